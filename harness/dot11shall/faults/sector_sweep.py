"""Faults against the SLS requirements, among them what the draft replaced."""

from dot11shall.edition import Edition
from dot11shall.faults.registry import fault
from dot11shall.frames import dmg, dmg_build, elements
from dot11shall.frames.dmg import Allocation, Ssw
from dot11shall.frames.dmg_timing import FEEDBACK_TIME, MBIFS, SBIFS, SIFS, SSW_STEP, SSW_TIME
from dot11shall.frames.elements import Id
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.model.dmg import DmgAccessPoint, DmgMac, DmgStation
from dot11shall.model.sector_sweep import (
    BF_RETRY_LIMIT,
    BF_TXSS_TIME,
    Block,
    Planned,
    Run,
    Training,
)
from dot11shall.units import US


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


@fault("SLS-06")
class IssBeginsLate(DmgMac):
    """The ISS begins MBIFS into the allocation."""

    def iss(self, sls: Training) -> list[Planned]:
        return self.plan(self.now + MBIFS, self.iss_runs(sls), responder=False)


@fault("SLS-06")
class IssIsAlwaysTransmit(DmgMac):
    """IsInitiatorTXSS is overlooked."""

    def iss_runs(self, sls: Training) -> list[Run]:
        return self.txss(sls.peer)


@fault("SLS-06")
class ApLeavesItsSpUnused(DmgAccessPoint):
    """The AP schedules an SP for beamforming, and begins no ISS in it."""

    def is_initiator(self, sp: Allocation) -> bool:
        return False


@fault("SLS-07")
class IssIsRepeatedOnceTooFew(DmgMac):
    """The ISS is sent k times, not k + 1."""

    def repetitions(self, peer: str) -> int:
        return max(super().repetitions(peer) - 1, 1)


@fault("SLS-07")
class RepetitionsAreSbifsApart(DmgMac):
    """There is no LBIFS for the responder to change its antenna in."""

    def antenna_gap(self) -> int:
        return SBIFS


@fault("SLS-07")
class FirstCapabilitiesAreKept(DmgMac):
    """A reassociation does not change the number of antennas that is known of a STA."""

    def learn(self, frame: Frame) -> None:
        known = self.capabilities.copy()
        super().learn(frame)
        self.capabilities |= known


@fault("SLS-08")
class CdownRestartsForEachAntenna(DmgMac):
    """CDOWN counts the sectors that are left of one antenna."""

    def plan(self, start: int, runs: list[Run], *, responder: bool) -> list[Planned]:
        return [
            Planned(at, ssw._replace(cdown=ssw.cdown % len(runs[0])))
            for at, ssw in super().plan(start, runs, responder=responder)
        ]


@fault("SLS-08")
class CdownEndsAtOne(DmgMac):
    """CDOWN includes the frame that carries it."""

    def plan(self, start: int, runs: list[Run], *, responder: bool) -> list[Planned]:
        planned = super().plan(start, runs, responder=responder)
        return [Planned(at, ssw._replace(cdown=ssw.cdown + 1)) for at, ssw in planned]


def _moved(sweep: list[Planned], start: int) -> list[Planned]:
    return [Planned(at - sweep[0].start + start, ssw) for at, ssw in sweep]


def _beyond(sweep: list[Planned], block: Block) -> list[Planned]:
    return [each for each in sweep if each.start + SSW_TIME > block.end]


@fault("SLS-09")
class IssIsSplit(DmgMac):
    """What does not fit of an ISS is sent in the next allocation."""

    rest: tuple[Planned, ...] = ()

    def begin_iss(self, sls: Training) -> None:
        sweep = _moved(list(self.rest), self.now) or self.iss(sls)
        self.send_sweep(sls, sweep)
        self.rest = tuple(_beyond(sweep, sls.block))
        self.next_at(sls, sls.block.end, self.finish)


@fault("SLS-10")
class RxssLengthIsOverlooked(DmgMac):
    """In a CBAP the RSS is always a TXSS."""

    def rss_runs(self, sls: Training) -> list[Run]:
        return super().rss_runs(sls) if sls.block.sp else self.txss(sls.peer)


@fault("SLS-10")
class RssFollowsTheKindOfIss(DmgMac):
    """The responder reads IsInitiatorTXSS for IsResponderTXSS."""

    def rss_runs(self, sls: Training) -> list[Run]:
        return self.iss_runs(sls) if sls.block.sp else super().rss_runs(sls)


@fault("SLS-10")
class RxssLengthCountsInAnSp(DmgMac):
    """The RXSS Length of the ISS overrides IsResponderTXSS."""

    def rss_runs(self, sls: Training) -> list[Run]:
        return self.rxss(sls.rxss_length) if sls.rxss_length else super().rss_runs(sls)


@fault("SLS-10")
class ScheduledCbapCountsAsSp(DmgMac):
    """Allocation Type is overlooked."""

    def lay_out(self, beacon: dmg.Beacon, start: int, bti_end: int) -> None:
        own = filter(self.takes_part, beacon.allocations)
        as_sps = tuple(a._replace(cbap=False, destination=self.aid) if a.cbap else a for a in own)
        super().lay_out(beacon._replace(allocations=as_sps), start, bti_end)


@fault("SLS-11")
class RssCutsIntoTheIss(DmgMac):
    """MBIFS is counted from the start of the ISS's last frame."""

    def sweep_end(self, frame: Frame, ssw: Ssw) -> int:
        return super().sweep_end(frame, ssw) - SSW_TIME * (not ssw.from_responder)


@fault("SLS-11")
class AntennaChangesAreForgotten(DmgMac):
    """The end of a sweep is worked out from CDOWN alone."""

    def sweep_end(self, frame: Frame, ssw: Ssw) -> int:
        return self.now + ssw.cdown * SSW_STEP


@fault("SLS-11")
class RssBeginsAfterSifs(DmgMac):
    """The RSS begins SIFS after the ISS."""

    def rss_gap(self) -> int:
        return SIFS


@fault("SLS-11")
class RssNeedsRoomForTheWholeSls(DmgMac):
    """The responder keeps quiet unless the SSW-Feedback and SSW-Ack fit too."""

    def begin_rss(self, sls: Training) -> None:
        if self.rss(sls)[-1].start + SSW_TIME + 2 * (MBIFS + FEEDBACK_TIME) <= sls.block.end:
            super().begin_rss(sls)
        else:
            self.finish(sls)


@fault("SLS-11")
class OnlyTheLastSswIsAnswered(DmgMac):
    """No RSS follows unless the frame with CDOWN = 0 was heard."""

    def sweep_frame_received(self, frame: Frame, peer: str, block: Block) -> None:
        if frame.kind is not Kind.SSW or not dmg.read_ssw(frame).cdown:
            super().sweep_frame_received(frame, peer, block)


@fault("SLS-11")
class GrantSilencesTheResponder(DmgMac):
    """It sets its NAV by a Grant to itself, and sends no RSS in that TXOP."""

    granted = False

    def grant_received(self, peer: str) -> None:
        self.granted = True

    def begin_rss(self, sls: Training) -> None:
        granted, self.granted = self.granted, False
        (self.finish if granted else super().begin_rss)(sls)


@fault("SLS-12")
class RssOutlastsTheSp(DmgMac):
    """The whole RSS is sent, wherever the SP ends."""

    def begin_rss(self, sls: Training) -> None:
        sls.block = sls.block._replace(end=sls.block.end + 500 * US)
        super().begin_rss(sls)


@fault("SLS-12")
class RssCarriesOn(DmgMac):
    """What does not fit of an RSS is sent in the next allocation, as it was before the draft."""

    rest: tuple[str, list[Planned]] | None = None

    def begin_rss(self, sls: Training) -> None:
        sweep = self.rss(sls)
        self.send_sweep(sls, sweep)
        self.rest = sls.peer, _beyond(sweep, sls.block)
        self.next_at(sls, sls.block.end, self.finish)

    def block_begins(self, block: Block) -> None:
        if self.rest and self.rest[1]:
            self.send_sweep(Training(self.rest[0], block, False), _moved(self.rest[1], self.now))
        self.rest = None
        super().block_begins(block)


@fault("SLS-12")
class RssWaitsForTheNextAllocation(DmgMac):
    """An RSS that does not fit is sent whole in the next allocation."""

    owed_to: str | None = None

    def begin_rss(self, sls: Training) -> None:
        self.owed_to = None if self.fits(self.rss(sls), sls.block) else sls.peer
        super().begin_rss(sls)

    def block_begins(self, block: Block) -> None:
        if self.owed_to:
            self.begin_rss(self.begin(self.owed_to, block, initiator=False))
        super().block_begins(block)


@fault("SLS-13", Edition.DRAFT)
class IssRestartsAfterMbifs(DmgMac):
    """The ISS is restarted MBIFS after dot11BFTXSSTime."""

    def restart_gap(self) -> int:
        return BF_TXSS_TIME + MBIFS


@fault("SLS-13", Edition.DRAFT)
class IssRestartsOnceTooOften(DmgMac):
    """The ISS is restarted dot11BFRetryLimit + 1 times."""

    def restart_limit(self) -> int:
        return BF_RETRY_LIMIT + 1


@fault("SLS-13", Edition.DRAFT)
class IssRestartsByTheClock(DmgMac):
    """The ISS is restarted after dot11BFTXSSTime, wherever the allocations begin and end."""

    def begin_iss(self, sls: Training) -> None:
        sls.block = sls.block._replace(end=sls.block.end + 2 * BF_TXSS_TIME * (not sls.restarts))
        super().begin_iss(sls)

    def initiate(self, peer: str, block: Block) -> None:
        if not self.training:
            super().initiate(peer, block)


@fault("SLS-14")
class FeedbackCutsIntoTheRss(DmgMac):
    """The SSW-Feedback follows the first frame that is heard of the RSS."""

    def sweep_end(self, frame: Frame, ssw: Ssw) -> int:
        return self.now - MBIFS if ssw.from_responder else super().sweep_end(frame, ssw)


@fault("SLS-14")
class FeedbackOutlastsTheSp(DmgMac):
    """The first SSW-Feedback is sent even when the allocation has ended."""

    def room_for_feedback(self, sls: Training) -> bool:
        return not sls.feedbacks or super().room_for_feedback(sls)


@fault("SLS-14")
class FeedbackBeginsAfterSifs(DmgMac):
    """The SSW-Feedback begins SIFS after the RSS."""

    def feedback_gap(self) -> int:
        return SIFS


@fault("SLS-14")
class FeedbackNeedsRoomToSpare(DmgMac):
    """The SSW-Feedback is put off unless a microsecond is left after the SSW-Ack."""

    def room_for_feedback(self, sls: Training) -> bool:
        return self.now + 2 * FEEDBACK_TIME + MBIFS + US <= sls.block.end


@fault("SLS-14")
class FeedbackWithoutRss(DmgMac):
    """An ISS that goes unanswered is followed by an SSW-Feedback."""

    def restart_iss(self, sls: Training) -> None:
        self.send_feedback(sls)


@fault("SLS-15")
class SswAckAfterSifs(DmgMac):
    """The SSW-Ack begins SIFS after the SSW-Feedback, as the SIFS list had it before the draft."""

    def ack_gap(self) -> int:
        return SIFS


@fault("SLS-15")
class SswAckComesByTheClock(DmgMac):
    """The SSW-Ack is sent when it would be due, whether or not an SSW-Feedback came."""

    def begin_rss(self, sls: Training) -> None:
        due = self.send_sweep(sls, self.rss(sls)) + MBIFS + FEEDBACK_TIME + 1
        self.next_at(sls, due, self.feedback_received)


@fault("SLS-15")
class SswAckIsNeverSent(DmgMac):
    """The SLS ends with the SSW-Feedback, as in the A-BFT."""

    def feedback_received(self, sls: Training) -> None:
        self.finish(sls)


@fault("SLS-15")
class OnlyTheFirstFeedbackIsAcknowledged(DmgMac):
    """An SSW-Feedback that is repeated or put off gets no SSW-Ack."""

    def sweep_frame_received(self, frame: Frame, peer: str, block: Block) -> None:
        if frame.kind is not Kind.SSW_FEEDBACK or self.training:
            super().sweep_frame_received(frame, peer, block)


@fault("SLS-16")
class FeedbackIsRepeatedAfterSifs(DmgMac):
    """The SSW-Feedback is repeated SIFS after the missing SSW-Ack."""

    def feedback_retry_gap(self) -> int:
        return MBIFS + FEEDBACK_TIME + SIFS


@fault("SLS-16")
class FeedbackIsRepeatedOnceTooOften(DmgMac):
    """The SSW-Feedback is repeated dot11BFRetryLimit + 1 times."""

    def feedback_limit(self) -> int:
        return BF_RETRY_LIMIT + 1


@fault("SLS-16")
class RepeatLeavesNoRoomForTheAck(DmgMac):
    """The SSW-Feedback is repeated whenever it fits by itself."""

    def room_for_feedback(self, sls: Training) -> bool:
        if sls.feedbacks:
            return self.now + FEEDBACK_TIME <= sls.block.end
        return super().room_for_feedback(sls)


@fault("SLS-16")
class RepeatsAreCountedAfresh(DmgMac):
    """Each allocation allows dot11BFRetryLimit more repeats of the same SSW-Feedback."""

    def initiate(self, peer: str, block: Block) -> None:
        self.feedback_due = dict.fromkeys(self.feedback_due, 0)
        super().initiate(peer, block)


@fault("SLS-16")
class SswAckIsOverlooked(DmgMac):
    """The SSW-Feedback is repeated although its SSW-Ack came."""

    def sweep_frame_received(self, frame: Frame, peer: str, block: Block) -> None:
        if frame.kind is not Kind.SSW_ACK:
            super().sweep_frame_received(frame, peer, block)


@fault("SLS-17")
class ResponderAwaitsOneFeedback(DmgMac):
    """The responder sends its data as soon as the first SSW-Feedback is overdue."""

    def begin_rss(self, sls: Training) -> None:
        overdue = self.send_sweep(sls, self.rss(sls)) + MBIFS + FEEDBACK_TIME + SIFS
        self.next_at(sls, overdue, self.finish)


@fault("SLS-17")
class OnlySpsHoldDataBack(DmgMac):
    """In a CBAP, queued data goes out in the middle of an SLS."""

    def send(self, frame: Frame) -> None:
        if self.training and not self.training.block.sp:
            self.transmit_at(self.now, self.lower.numbered(frame))
        else:
            super().send(frame)


@fault("SLS-17")
class DataCutsIntoTheSweep(DmgMac):
    """Queued data goes out in the middle of an SLS."""

    def send(self, frame: Frame) -> None:
        if self.waits_for_the_sweep(frame):
            self.transmit_at(self.now, self.lower.numbered(frame))
        else:
            super().send(frame)


def _txop_limit_is_0(beacon: Frame) -> bool:
    parameters = elements.find(beacon.elements, Id.EDCA_PARAMETER_SET)
    return parameters is not None and not any(parameters[4:6])


@fault("SLS-18")
class NoFeedbackWithoutTxopLimit(DmgStation):
    """Under a TXOP limit of 0, the STA takes its TXOP to end with the RSS."""

    single_frames = False

    def beacon_received(self, frame: Frame, ap: str, start: int) -> None:
        self.single_frames = _txop_limit_is_0(frame)
        super().beacon_received(frame, ap, start)

    def send_feedback(self, sls: Training) -> None:
        (self.finish if self.single_frames else super().send_feedback)(sls)


@fault("SLS-18")
class NoSweepsWithoutTxopLimit(DmgStation):
    """Under a TXOP limit of 0, the STA takes an ISS for a breach and does not answer it."""

    single_frames = False

    def beacon_received(self, frame: Frame, ap: str, start: int) -> None:
        self.single_frames = _txop_limit_is_0(frame)
        super().beacon_received(frame, ap, start)

    def begin_rss(self, sls: Training) -> None:
        (self.finish if self.single_frames else super().begin_rss)(sls)


@fault("SLS-19")
class BrpMustFollowAfterSifs(DmgMac):
    """A BRP frame is answered only if it begins SIFS after the SSW-Ack."""

    ack_end = 0

    def feedback_received(self, sls: Training) -> None:
        self.ack_end = self.now + MBIFS + FEEDBACK_TIME
        super().feedback_received(sls)

    def brp_received(self, peer: str, start: int) -> None:
        if start - self.ack_end <= SIFS:
            super().brp_received(peer, start)


@fault("SLS-20")
class SpIsSizedForItsOwnSectors(DmgAccessPoint):
    """The AP takes the responder to have as many sectors as it has itself."""

    def sp_duration(self, peer: str) -> int:
        return 2 * self.setup.beams.total * (SSW_TIME + SBIFS) + 3 * MBIFS + 2 * FEEDBACK_TIME
