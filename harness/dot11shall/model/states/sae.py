"""SAE."""

from dot11shall.bss import Security, Setup
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Algorithm, Status
from dot11shall.model.authentication import AuthenticationMethod
from dot11shall.security import sae


class Sae(AuthenticationMethod):
    """It sends a Commit, and never a Confirm."""

    algorithms = frozenset({Algorithm.SAE})

    @classmethod
    def called_for(cls, setup: Setup) -> bool:
        return setup.security is Security.SAE

    def requested(self, request: Frame, algorithm: int, peer: str) -> None:
        commit = sae.commit_fields(self.context.random)
        self.mac.send_authentication(peer, algorithm, 1, Status.SUCCESS, commit)

    def first_frame(self, peer: str) -> tuple[Algorithm, bytes]:
        return Algorithm.SAE, sae.commit_fields(self.context.random)

    def answers(self, frame: Frame) -> bool:
        return False
