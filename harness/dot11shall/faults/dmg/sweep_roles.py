"""Faults in the Duration fields, the roles and the planning of an SLS: SLS-01 to -05 and -20."""

from dot11shall.faults.registry import fault
from dot11shall.frames import dmg, dmg_build
from dot11shall.frames.dmg import Allocation
from dot11shall.frames.dmg_timing import FEEDBACK_TIME, MBIFS, SBIFS, SSW_STEP, SSW_TIME
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.model.dmg.roles import DmgAccessPoint, DmgMac, DmgStation
from dot11shall.model.dmg.sector_sweep import (
    Block,
    Planned,
    Training,
)


@fault("SLS-01")
class AbftDurationEndsWithTheSweep(DmgStation):
    """In the A-BFT, Duration reaches only the last SSW frame."""

    def abft_reach(self, slot: Block, sweep_end: int) -> int:
        return sweep_end


@fault("SLS-02")
class DurationLacksMbifs(DmgMac):
    """Duration reaches only the end of the sweep, as it did before the draft."""

    def ssw_reaches(self, sweep_end: int, block: Block) -> int:
        return min(sweep_end, block.end)


@fault("SLS-02")
class DurationOutlastsTheAllocation(DmgMac):
    """Duration reaches MBIFS past the sweep, wherever the allocation ends."""

    def ssw_reaches(self, sweep_end: int, block: Block) -> int:
        return sweep_end + MBIFS


@fault("SLS-02")
class RxssDurationIsTooLong(DmgMac):
    """In an RXSS, Duration covers two frames more than it has, as RXSS Length counts in pairs."""

    def send_sweep(self, sls: Training, sweep: list[Planned]) -> int:
        self.rxss_sent = len({ssw.beam for _, ssw in sweep}) < min(len(sweep), 2)
        return super().send_sweep(sls, sweep)

    def ssw_reaches(self, sweep_end: int, block: Block) -> int:
        return super().ssw_reaches(sweep_end + 2 * SSW_STEP * self.rxss_sent, block)


@fault("SLS-02")
class CbapHasNoEnd(DmgMac):
    """Only the end of an SP cuts a Duration short."""

    def ssw_reaches(self, sweep_end: int, block: Block) -> int:
        return super().ssw_reaches(sweep_end, block) if block.sp else sweep_end + MBIFS


@fault("SLS-03")
class FeedbackReservesTheAllocation(DmgMac):
    """The Duration of an SSW-Feedback frame reaches the end of the allocation."""

    def feedback_duration(self, block: Block) -> int:
        return block.end - self.now - FEEDBACK_TIME


@fault("SLS-03")
class AbftFeedbackAwaitsAnAck(DmgAccessPoint):
    """In the A-BFT too, the Duration of an SSW-Feedback frame covers an SSW-Ack."""

    def abft_feedback(self, peer: str) -> Frame:
        return dmg_build.control(Kind.SSW_FEEDBACK, peer, self.address, 28)


@fault("SLS-04")
class EitherEndOfAnSpInitiates(DmgMac):
    """The STA begins an ISS in an SP of which it is the destination."""

    def is_initiator(self, sp: Allocation) -> bool:
        return True


@fault("SLS-04")
class EverySpIsWithTheAp(DmgStation):
    """The STA sweeps toward its AP, whoever the destination of the SP is."""

    def address_of(self, aid: int) -> str | None:
        return self.bssid


@fault("SLS-04")
class AbftCountsAsCbap(DmgStation):
    """The STA contends for a TXOP as soon as the BTI is over."""

    def lay_out(self, beacon: dmg.Beacon, start: int, bti_end: int) -> None:
        super().lay_out(beacon, start, bti_end)
        self.blocks = [each if each.sp else each._replace(start=bti_end) for each in self.blocks]


@fault("SLS-05")
class TrainsWithoutAsking(DmgMac):
    """The STA begins an ISS toward a STA of which it knows nothing."""

    def must_ask_about(self, peer: str) -> bool:
        return False


@fault("SLS-05")
class AsksAndDoesNotWait(DmgStation):
    """The STA sends an Information Request, and begins its ISS before the answer."""

    asked = False

    def train(self, peer: str) -> None:
        self.asked = False
        super().train(peer)

    def must_ask_about(self, peer: str) -> bool:
        asked, self.asked = self.asked, True
        return not asked and super().must_ask_about(peer)


@fault("SLS-20")
class SpIsSizedForItsOwnSectors(DmgAccessPoint):
    """The AP takes the responder to have as many sectors as it has itself."""

    def sp_duration(self, peer: str) -> int:
        return 2 * self.setup.beams.total * (SSW_TIME + SBIFS) + 3 * MBIFS + 2 * FEEDBACK_TIME
