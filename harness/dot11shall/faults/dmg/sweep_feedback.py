"""Faults in the SSW-Feedback, the SSW-Ack and the frames around an SLS: SLS-14 to SLS-19."""

from dot11shall.faults.registry import fault
from dot11shall.frames import elements
from dot11shall.frames.dmg import Ssw
from dot11shall.frames.dmg_timing import FEEDBACK_TIME, MBIFS, SIFS
from dot11shall.frames.elements import Id
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.model.dmg.roles import DmgMac, DmgStation
from dot11shall.model.dmg.sector_sweep import (
    BF_RETRY_LIMIT,
    Block,
    Training,
)
from dot11shall.units import US


def _txop_limit_is_0(beacon: Frame) -> bool:
    parameters = elements.find(beacon.elements, Id.EDCA_PARAMETER_SET)
    return parameters is not None and not any(parameters[4:6])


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
