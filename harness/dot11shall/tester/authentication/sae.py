"""SAE."""

from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Algorithm
from dot11shall.security import sae
from dot11shall.tester.authentication.method import Reply, start
from dot11shall.tester.authentication.open_system import OpenSystemAccessPoint, OpenSystemStation
from dot11shall.tester.exchange import Exchange
from dot11shall.tester.outcomes import NotTested


class SaeStation(OpenSystemStation):
    algorithm = Algorithm.SAE

    def start(self) -> Exchange:
        return start(self.peer, self.algorithm, sae.commit_fields(self.peer.bench.random))

    def authenticate(self) -> None:
        raise NotTested("the tester goes no further into SAE than Commit")


class SaeAccessPoint(OpenSystemAccessPoint):
    def answer(self, request: Frame) -> Reply | None:
        if (request.algorithm, request.transaction) != (Algorithm.SAE, 1):
            return None
        return Reply(Algorithm.SAE, 1, rest=sae.commit_fields(self.peer.bench.random))
