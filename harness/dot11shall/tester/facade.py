"""The tester as a user's own steps have it. Unlike the Session behind it, it is public."""

from collections.abc import Callable
from typing import NoReturn

from dot11shall.frames.frame import Frame
from dot11shall.tester.experiments.evidence import none_came
from dot11shall.tester.experiments.states import history, replies
from dot11shall.tester.experiments.states.history import FramesSent
from dot11shall.tester.liveness import prove_alive
from dot11shall.tester.outcomes import Basis, Breach, Inconclusive
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.session import Session
from dot11shall.tester.stimuli import GivenStimulus, Stimulus
from dot11shall.tester.trace import Seen, numbers

Accept = Callable[[Frame], object]


class Tester:
    __test__ = False  # pytest would take it for a class of tests

    def __init__(self, session: Session) -> None:
        self._session = session

    @property
    def _peer(self) -> Peer:
        return self._session.tester

    @property
    def address(self) -> str:
        return self._peer.address

    @property
    def dut(self) -> str:
        return self._peer.dut

    @property
    def bssid(self) -> str:
        return self._peer.bssid

    def send(self, mpdu: bytes) -> None:
        """Send a stimulus. It is numbered, protected if need be, and repeated against loss."""
        frame = Frame(bytes(mpdu))
        if frame.ta not in (self.address, None) or not (
            frame.ra == self.dut or frame.group_addressed
        ):
            raise ValueError(f"{frame!r} must go from {self.address} to {self.dut} or to a group")
        replies.send(self._session, [GivenStimulus(self._peer, frame)])

    def expect(self, what: str, accept: Accept) -> Frame:
        """The DUT's first frame since the When that `accept` takes. Without one it fails."""
        if found := self._watch(accept):
            return found.frame
        alive = prove_alive(self._session)
        if stimuli := self._stimuli():
            copies = stimuli[-1].copies
            raise Breach(none_came(what, self._peer, copies, alive), numbers(copies), Basis.SILENCE)
        waited = self._session.bench.pixit.reply_timeout_ms
        message = f"expected {what} within {waited} ms; none came before {alive}"
        raise Breach(message, alive.numbers, Basis.SILENCE)

    def expect_no(self, what: str, accept: Accept) -> None:
        if found := self._watch(accept):
            raise Breach(f"expected no {what}; the DUT sent {found}", found.numbers)

    def fail(self, message: str, frame: Frame) -> NoReturn:
        """`frame` is the proof, and came from `expect`."""
        trace = self._session.bench.radio.trace
        (proof,) = (seen for seen in trace.frames[::-1] if seen.frame is frame)
        raise Breach(f"{message} (frame {proof.number})", proof.numbers)

    def inconclusive(self, message: str) -> NoReturn:
        raise Inconclusive(message)

    def _stimuli(self) -> list[Stimulus]:
        return [each for sent in self._session.log.all(FramesSent) for each in sent.stimuli]

    def _watch(self, accept: Accept) -> Seen | None:
        session, own = self._session, self.address

        def wanted(seen: Seen) -> bool:
            return (seen.frame.ra == own or seen.frame.group_addressed) and bool(accept(seen.frame))

        def find() -> Seen | None:
            since = max(session.log.stimulated_at, session.log.configured_at)
            return next(iter(session.bench.radio.from_dut(since, wanted)), None)

        history.await_obedience(session)
        replies.watch(session, self._stimuli(), find)
        return find()
