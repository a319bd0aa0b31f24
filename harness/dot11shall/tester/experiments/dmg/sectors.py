"""How a sweep of the DUT goes through its sectors, and how its CDOWN counts them."""

import itertools
from collections import Counter
from collections.abc import Callable

from dot11shall.checkers.dmg.sweep_findings import us
from dot11shall.checkers.dmg.sweep_reading import is_txss
from dot11shall.frames.dmg_timing import SBIFS, SSW_STEP
from dot11shall.tester.experiments.dmg import measuring, sweeps
from dot11shall.tester.experiments.dmg.measuring import Measuring, Subject
from dot11shall.tester.experiments.dmg.spans import Span
from dot11shall.tester.experiments.dmg.trial import Phase, Trial, transmissions
from dot11shall.tester.outcomes import Misstep
from dot11shall.tester.session import Session

_GRANTED = "a Grant asked for an RXSS before {}, and the draft has no rule for that"
_TOO_SHORT = "the sweep of {} is too short to tell"


def _require_sweep(subject: Subject) -> None:
    if not subject.selection.phase.is_sweep:
        raise Misstep(f"an {subject.selection.phase} is no sweep")


def _once_begun(subject: Subject) -> Callable[[Trial], bool]:
    return lambda trial: bool(trial.select(subject.selection))


def expect_kind(session: Session, subject: Subject, *, txss: bool) -> None:
    _require_sweep(subject)
    is_iss = subject.selection.phase is Phase.ISS

    def kind(at: Measuring) -> None:
        block = at.sls.block
        if block is None and at.abft is None:
            return
        if block and block.sp and not block.is_testers_sp:
            announced = block.sp.initiator_txss if is_iss else block.sp.responder_txss
            if not block.sp.training or announced != txss:
                at.doubt("{} lies in an SP that was not scheduled for that kind of sweep")
                return
        if at.sls.granted:
            at.doubt(_GRANTED)
        elif is_txss(at.sweep) is None and at.sweep[-1].ssw.cdown == 0:
            at.doubt(_TOO_SHORT)
        elif at.is_of_kind(txss=txss):
            at.hold()

    measuring.expect(session, subject, "is a TXSS" if txss else "is an RXSS", kind)


def expect_countdown(session: Session, subject: Subject, last: int) -> None:
    """CDOWN falls by 1 a frame, and the time between two frames tells how many were missed."""
    _require_sweep(subject)

    def countdown(at: Measuring) -> None:
        for earlier, later in itertools.pairwise(at.sweep):
            most = (later.seen.time - earlier.seen.time + at.timing.settings.tolerance) // SSW_STEP
            if not 1 <= earlier.ssw.cdown - later.ssw.cdown <= most:
                expected = f"CDOWN to fall by 1 a frame from the {earlier.ssw.cdown} of {{}}"
                at.fail(later.seen, expected, f"with {later.ssw.cdown}", earlier.seen)
                return
        seen, ssw = at.sweep[-1]
        if ssw.cdown < last:
            at.fail(seen, f"CDOWN to end at {last}", f"with {ssw.cdown}")
        elif ssw.cdown == last and len(at.sweep) == 1:
            at.doubt(_TOO_SHORT)
        elif ssw.cdown == last:
            at.hold()

    what = f"counts CDOWN down to {last}"
    measuring.expect(session, subject, what, countdown, owed_if=_once_begun(subject))


def expect_rounds(session: Session, subject: Subject, rounds: int, gap: Span) -> None:
    """The sweep goes through its sectors so many times, with that gap between two rounds."""
    _require_sweep(subject)
    if rounds < 2:
        raise Misstep("a gap needs at least 2 rounds to lie between")

    def fits(at: Measuring, measured: int) -> bool:
        # The draft gives LBIFS no value, so only SBIFS is sure to be something else.
        if gap.length == at.timing.settings.lbifs:
            return not at.timing.near(measured, SBIFS)
        return at.timing.near(measured, gap.length)

    def count(at: Measuring) -> None:
        if at.sls.granted:
            at.doubt(_GRANTED)
            return
        beam, most = Counter(heard.ssw.beam for heard in at.sweep).most_common(1)[0]
        if most > rounds:
            at.fail(at.first, f"{rounds} rounds through its sectors", f"in a sweep of {most}")
            return
        # A sector comes once in each round, and CDOWN tells how long that takes.
        cdowns = [heard.ssw.cdown for heard in at.sweep if heard.ssw.beam == beam]
        if most < rounds or (period := cdowns[0] - cdowns[1]) <= 0:
            return
        for earlier, later in itertools.pairwise(at.sweep):
            if earlier.ssw.cdown - 1 == later.ssw.cdown and earlier.ssw.cdown % period == 0:
                measured = at.timing.start(later.seen) - at.timing.end(earlier.seen)
                if not fits(at, measured):
                    expected = f"{gap.name} between two rounds, which is {us(gap.length)}"
                    at.fail(later.seen, expected, f"{us(measured)} after {{}}", earlier.seen)
                    return
                at.hold()

    what = f"goes through its sectors {rounds} times, {gap.name} apart"
    measuring.expect(session, subject, what, count, owed_if=_once_begun(subject))


def expect_begins_afresh(session: Session, subject: Subject) -> None:
    """It does not go on where the end of an earlier allocation cut a sweep off."""
    _require_sweep(subject)
    sweeps.trials(session)
    one_round = sweeps.injector(session).sweeper.beams.antennas == 1

    def afresh(at: Measuring) -> None:
        before, block, first = at.sls.earlier, at.sls.block, at.sweep[0]
        if block is None:
            return
        if before and before.block and before.block.precedes(block):
            for _, cut, _ in transmissions(before, subject.selection.phase):
                last, offset = cut[-1], at.timing.start(first.seen) - block.start
                ran_out = last.seen.time + (last.ssw.cdown + 1) * SSW_STEP > before.block.end
                # A whole sweep may be shorter than the one before, and so start at a lower CDOWN.
                sent = {heard.ssw.beam for heard in (cut if one_round else cut[:1])}
                goes_on = first.ssw.cdown < last.ssw.cdown and (
                    first.ssw.beam not in sent or is_txss(cut) is is_txss(at.sweep) is False
                )
                missed = (cut[0].ssw.cdown - first.ssw.cdown) * SSW_STEP
                if ran_out and goes_on and offset + at.reading.margin < missed:
                    expected = "a sweep that its allocation cut off after {} to begin again"
                    found = f"with CDOWN {first.ssw.cdown}, {us(offset)} into a later allocation"
                    at.fail(first.seen, expected, found, last.seen)
                    return
        at.hold()

    measuring.expect(session, subject, "begins afresh", afresh)
