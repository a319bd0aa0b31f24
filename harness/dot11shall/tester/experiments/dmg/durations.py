"""The Duration field of the frames of the DUT's SLS."""

import itertools

from dot11shall.checkers.observed import Observed
from dot11shall.checkers.settings import Stamp
from dot11shall.frames.dmg_timing import SSW_STEP, SSW_TIME, microseconds
from dot11shall.tester.experiments.dmg import measuring
from dot11shall.tester.experiments.dmg.measuring import Measuring, Subject
from dot11shall.tester.experiments.dmg.spans import Span
from dot11shall.tester.experiments.dmg.trial import Place
from dot11shall.tester.outcomes import Misstep
from dot11shall.tester.session import Session
from dot11shall.units import US


def _within(seen: Observed, least: int, most: int) -> bool:
    """A Duration is rounded up to a microsecond, and may be one off."""
    return microseconds(least) - 1 <= seen.frame.duration <= microseconds(most) + 1


def _rest_of_sweep(at: Measuring) -> list[tuple[Observed, int, int]]:
    """Each frame, the time from its end to the sweep's, and by how much that may be off."""
    sweep, timing = at.sweep, at.timing
    if any(a.ssw.cdown <= b.ssw.cdown for a, b in itertools.pairwise(sweep)):
        return []  # its end cannot be told
    end, certain = timing.sweep_end(sweep)
    if not certain and end - timing.end(sweep[-1].seen) != sweep[-1].ssw.cdown * SSW_STEP:
        return []  # that would rest on LBIFS
    reserved = timing.end(sweep[-1].seen) + sweep[-1].seen.frame.duration * US
    if not certain and at.sls.block and abs(reserved - at.sls.block.end) <= at.reading.margin + US:
        return []  # a Duration that the allocation cuts short hides the antenna changes to come
    rests = []
    for seen, ssw in sweep:
        rest, unbroken = end - timing.end(seen), ssw.cdown * SSW_STEP
        if timing.near(rest, unbroken):
            rests.append((seen, unbroken, 0))
        else:
            rests.append((seen, rest, timing.settings.tolerance))
    return rests


def expect_covers(
    session: Session, subject: Subject, span: Span, *, rest_of_sweep: bool, capped: bool
) -> None:
    """The span comes after the frame, or after its sweep. If `capped`, the allocation ends it."""
    if rest_of_sweep and not subject.selection.phase.is_sweep:
        raise Misstep(f"an {subject.selection.phase} is no part of a sweep")
    what = f"the rest of the sweep and {span.name}" if rest_of_sweep else span.name

    def durations(at: Measuring) -> None:
        rests = _rest_of_sweep(at) if rest_of_sweep else [(seen, 0, 0) for seen in at.frames]
        block, margin = at.sls.block, at.reading.margin
        for seen, rest, leeway in rests:
            reach, reason = rest + span.length, what
            least, most = reach - leeway, reach + leeway
            if capped and block:
                left = block.end - at.timing.end(seen)
                least, most = min(least, left - margin), min(most, left + margin)
                if left < reach:
                    reach, reason = left, "the rest of the allocation"
            if _within(seen, least, most):
                at.hold()
            elif capped and not block and seen.frame.duration * US <= reach:
                at.doubt("the Duration of {} is short, but the end of its allocation is not known")
            else:
                expected = f"a Duration of {microseconds(reach)} us"
                if not expected.endswith(f" {reason}"):
                    expected += f", for {reason}"
                at.fail(seen, expected, f"with {seen.frame.duration} us")

    claim = f"has a Duration that covers {what}"
    measuring.expect(session, subject, claim, durations, timed=rest_of_sweep)


def expect_covers_rest_of_slot(session: Session, subject: Subject) -> None:
    """Unless the slot's edges are exact, a frame may be any of those that a slot holds."""
    if subject.selection.place is not Place.ABFT:
        raise Misstep(f"only a frame '{Place.ABFT}' has an SSW slot")

    def durations(at: Measuring) -> None:
        abft, settings = at.abft, at.timing.settings
        assert abft
        leeway = 0 if abft.slack else settings.tolerance
        for seen in at.frames:
            if not abft.slack and settings.stamp is Stamp.END:
                wanted = [(abft.start - seen.time) % abft.slot]
            else:
                places = range(abft.layout.frames_per_slot)
                wanted = [abft.slot - SSW_TIME - place * SSW_STEP for place in places]
            if any(_within(seen, each - leeway, each + leeway) for each in wanted):
                at.hold()
            else:
                choices = " or ".join(str(microseconds(each)) for each in wanted)
                expected = f"a Duration of {choices} us, to the end of its SSW slot"
                at.fail(seen, expected, f"with {seen.frame.duration} us")

    claim = "has a Duration that covers the rest of its SSW slot"
    measuring.expect(session, subject, claim, durations, timed=False)
