"""Shared Key authentication."""

from dot11shall.bss import Security, Setup
from dot11shall.frames import build, elements
from dot11shall.frames.elements import Id, element
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Algorithm, Kind, Status
from dot11shall.model.authentication import AuthenticationMethod
from dot11shall.model.mac import Mac


class SharedKey(AuthenticationMethod):
    algorithms = frozenset({Algorithm.SHARED_KEY})

    def __init__(self, mac: Mac) -> None:
        super().__init__(mac)
        self._challenges: dict[str, bytes] = {}

    @classmethod
    def called_for(cls, setup: Setup) -> bool:
        return setup.security is Security.SHARED_KEY

    def requested(self, request: Frame, algorithm: int, peer: str) -> None:
        challenge = self._challenges[peer] = self.context.random.randbytes(128)
        text = element(Id.CHALLENGE_TEXT, challenge)
        self.mac.send_authentication(peer, algorithm, 2, Status.SUCCESS, text)

    def continued(self, frame: Frame, peer: str) -> None:
        challenge = self._challenges.pop(peer, None)
        if challenge is None:
            return
        right = self.came_under_wep_key(frame) and self.challenge_met(frame, challenge)
        status = Status.SUCCESS if right else Status.CHALLENGE_FAILURE
        self.mac.conclude(peer, Algorithm.SHARED_KEY, 4, status)

    def came_under_wep_key(self, frame: Frame) -> bool:
        return self.mac.received_protected and not frame.protected

    def challenge_met(self, frame: Frame, challenge: bytes) -> bool:
        return elements.find(frame.elements, Id.CHALLENGE_TEXT) == challenge

    def first_frame(self, peer: str) -> tuple[Algorithm, bytes]:
        return Algorithm.SHARED_KEY, b""

    def answered(self, frame: Frame, peer: str) -> None:
        if (frame.algorithm, frame.transaction) != (Algorithm.SHARED_KEY, 2):
            super().answered(frame, peer)
            return
        assert self.mac.wep
        body = build.authentication_body(Algorithm.SHARED_KEY, 3)
        body += elements.whole(frame.elements, Id.CHALLENGE_TEXT)
        third = build.management(Kind.AUTHENTICATION, peer, self.address, peer, body)
        self.mac.send(self.mac.wep.protect(third))
