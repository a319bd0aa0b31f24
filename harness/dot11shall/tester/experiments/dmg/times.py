"""When a frame of the DUT's SLS begins and ends."""

from dataclasses import replace
from enum import StrEnum

from dot11shall.checkers.dmg.sweep_findings import us
from dot11shall.frames.dmg_timing import FEEDBACK_TIME, MBIFS, SSW_STEP
from dot11shall.tester.experiments.dmg import measuring, sweeps
from dot11shall.tester.experiments.dmg.measuring import Measuring, Subject
from dot11shall.tester.experiments.dmg.presence import NEW_SLS
from dot11shall.tester.experiments.dmg.spans import Span
from dot11shall.tester.experiments.dmg.trial import Phase, Which, transmissions
from dot11shall.tester.outcomes import NotTested
from dot11shall.tester.session import Session


class Reference(StrEnum):
    """What a gap is counted from."""

    ISS = "the ISS"
    RSS = "the RSS"
    FEEDBACK = "the SSW-Feedback"
    ACK = "the SSW-Ack"
    # Where it would have ended.
    MISSING_ACK = "the missing SSW-Ack"
    # It runs from the end of an ISS that gets no RSS.
    TXSS_TIME = "dot11BFTXSSTime"


_COUNTED_FROM = {
    Reference.ISS: Phase.ISS,
    Reference.RSS: Phase.RSS,
    Reference.FEEDBACK: Phase.FEEDBACK,
    Reference.ACK: Phase.ACK,
    Reference.MISSING_ACK: Phase.FEEDBACK,
    Reference.TXSS_TIME: Phase.ISS,
}


def _first_unless_named(subject: Subject) -> Subject:
    """A repeat has a time of its own."""
    which = subject.selection.which or Which.FIRST
    return replace(subject, selection=replace(subject.selection, which=which))


def _wait(session: Session, reference: Reference) -> int:
    """From the end of the frame that it is counted from."""
    if reference is Reference.TXSS_TIME:
        if (txss_time := session.bench.sweep_settings.txss_time) is None:
            raise NotTested("the testbed gives no dut.dmg.bf_txss_time_us")
        return txss_time
    return MBIFS + FEEDBACK_TIME if reference is Reference.MISSING_ACK else 0


def expect_gap(session: Session, subject: Subject, gap: Span, reference: Reference) -> None:
    sweeps.trials(session)
    phase, wait = _COUNTED_FROM[reference], _wait(session, reference)

    def gap_before(at: Measuring) -> None:
        restarts = subject.selection.phase is Phase.ISS and at.repeat > 0
        sls = at.sls.earlier if restarts else at.sls
        if sls is None or (reference is Reference.TXSS_TIME and sls.rss):
            return
        before = [each for each in transmissions(sls, phase) if each.frames[0].id < at.first.id]
        if not before:
            return
        last, sweep = before[-1].frames[-1], before[-1].sweep
        end, certain = at.reading.sweep_end(sweep) if sweep else (at.timing.end(last), True)
        if not certain:
            return
        late = at.timing.start(at.first) - end - wait - gap.length
        if restarts and _may_hide_an_iss(at, late, wait):
            at.doubt(f"{{}} is {us(late)} late, unless frames were missed")
        else:
            excuse = NEW_SLS if restarts and not (sls.block and sls.block.sp) else ""
            at.follows(last, end, wait + gap.length, excuse)

    what, owed_if = f"begins {gap.name} after {reference}", measuring.after(phase)
    measuring.expect(session, _first_unless_named(subject), what, gap_before, owed_if=owed_if)


def _may_hide_an_iss(at: Measuring, late: int, wait: int) -> bool:
    return 0 < wait <= late or (late > 4 * SSW_STEP and at.timing.whole_frames(late))


def expect_at_start_of_allocation(session: Session, subject: Subject) -> None:
    """A frame that is owed fails by never being on time, an optional one by being provably late."""

    def start(at: Measuring) -> None:
        if at.sls.block is None:
            return
        offset, txss_time = (
            at.timing.start(at.first) - at.sls.block.start,
            at.timing.settings.txss_time,
        )
        if abs(offset) <= at.reading.margin:
            at.hold()
            return
        # Missed frames, or a whole ISS that was missed, could fill the time before it.
        restarts = subject.selection.phase is Phase.ISS and offset >= (txss_time or 0)
        if subject.optional and not restarts and not at.timing.whole_frames(offset):
            expected = f"{subject} to begin with its allocation"
            at.fail(at.first, expected, f"{us(offset)} into it")

    owed_if = measuring.after(subject.selection.phase.answers)
    what = "begins with its allocation"
    measuring.expect(session, _first_unless_named(subject), what, start, owed_if=owed_if)


def expect_within_allocation(session: Session, subject: Subject, room: Span | None = None) -> None:
    """With `room`, that much of the allocation has to be left after it."""
    spare = f" with room for {room.name}" if room else ""

    def end(at: Measuring) -> None:
        if at.sls.block is None:
            return
        last = at.frames[-1]
        over = at.timing.end(last) + (room.length if room else 0) - at.sls.block.end
        if over <= at.reading.margin:
            at.hold()
            return
        excuse = "" if at.reading.live else "a frame that extended the allocation may be missing"
        expected = f"{subject} to end within its allocation{spare}"
        at.fail(last, expected, f"{us(over)} too late for that", excuse=excuse)

    measuring.expect(session, subject, f"ends within its allocation{spare}", end)
