"""Has the DUT and a second device sweep, on a testbed that only listens."""

from collections.abc import Callable

from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import ASSOCIATION_RESPONSES, DATA, Kind, Status
from dot11shall.tester.experiments.dmg.access_periods import AccessPeriod, Cbap, LongSp
from dot11shall.tester.experiments.dmg.driver import SlsDriver
from dot11shall.tester.outcomes import NEEDS_INJECTION, Inconclusive, NotTested
from dot11shall.tester.peers.sweeper import SweepOptions
from dot11shall.tester.ports import Partner
from dot11shall.tester.session import Session
from dot11shall.units import TU


class ObservedPair(SlsDriver):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        assert self.bench.partner
        self._dut, self._other = Partner(self.bench.dut, self.bench.control), self.bench.partner
        self._dut_is_ap = session.setup.role.accepts_associations
        ap, sta = (self._dut, self._other) if self._dut_is_ap else (self._other, self._dut)
        sta.control.join(session.setup.ssid, ap.device.address)
        if not self._await(
            session.log.configured_at, _shows_association, self.bench.pixit.join_timeout
        ):
            self._other.control.check()
            raise Inconclusive("the sniffer did not hear the two devices associate")
        session.settle()

    @property
    def address(self) -> str:
        return self._other.device.address

    @property
    def ap(self) -> str:
        return self._dut.device.address if self._dut_is_ap else self.address

    def _await(self, since: int, accept: Callable[[Frame], bool], timeout: int) -> bool:
        """A frame between the two, in either direction."""
        pair, radio = {self._dut.device.address, self._other.device.address}, self.bench.radio

        def heard() -> bool:
            nonlocal since
            frames, since = [seen.frame for seen in radio.trace.frames[since:]], len(radio.trace)
            return any({frame.ta, frame.ra} == pair and accept(frame) for frame in frames)

        return bool(radio.wait_for(heard, self.bench.now + timeout))

    def _train(self, *, dut_initiates: bool, in_sp: bool) -> None:
        ends, since = (self._dut, self._other), self.bench.position
        initiator, responder = ends if dut_initiates else ends[::-1]
        initiator.control.train(responder.device.address, in_sp=in_sp)
        timeout = self.bench.window + 2 * self.session.setup.beacon_interval * TU
        self._await(since, lambda frame: frame.kind is Kind.SSW_ACK, timeout)
        self.bench.settle()
        self._other.control.check()

    def run(self, period: AccessPeriod, options: SweepOptions) -> None:
        if options != SweepOptions():
            raise NotTested(NEEDS_INJECTION)
        match period:
            case Cbap(time_left=None, brp_after=None):
                self._train(dut_initiates=period.dut_initiates, in_sp=False)
            case LongSp() if period.dut_initiates == self._dut_is_ap:
                self._train(dut_initiates=period.dut_initiates, in_sp=True)
            case LongSp():
                raise NotTested(
                    "this testbed only listens, and an SP for a non-AP STA to initiate in needs an "
                    "injected schedule"
                )
            case _:
                raise NotTested(NEEDS_INJECTION)

    def prove_alive(self) -> None:
        """A sniffer misses most beams, whatever the DUT does."""


def _shows_association(frame: Frame) -> bool:
    accepted = frame.kind in ASSOCIATION_RESPONSES and frame.status == Status.SUCCESS
    return accepted or frame.type == DATA
