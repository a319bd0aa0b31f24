"""One SLS under one reading of its timestamps, and the measures that several rules share."""

import itertools
from collections.abc import Callable

from dot11shall.checkers.dmg.sweep_findings import Findings, us
from dot11shall.checkers.dmg.sweeps import Heard, Sls, Timing
from dot11shall.checkers.observed import Observed
from dot11shall.frames.dmg_timing import (
    FEEDBACK_TIME,
    MBIFS,
    PIFS,
    SSW_STEP,
)
from dot11shall.units import US

# From one SSW-Feedback frame to the next.
FEEDBACK_PERIOD = 2 * FEEDBACK_TIME + MBIFS + PIFS


def is_txss(sweep: list[Heard]) -> bool | None:
    """An RXSS repeats one sector, so two frames in a row tell."""
    moves = [
        earlier.ssw.beam != later.ssw.beam
        for earlier, later in itertools.pairwise(sweep)
        if later.seen.time - earlier.seen.time < SSW_STEP * 3 // 2
    ]
    return any(moves) if moves else None


class Reading:
    def __init__(
        self, findings: Findings, timing: Timing, sls: Sls, complete: Callable[[str], bool]
    ) -> None:
        self.findings, self.sls, self.complete = findings, sls, complete
        # One end is the tester, which knows the schedule and all that it has sent.
        self.live = complete(sls.initiator) or complete(sls.responder)
        self.timing, self.settings = timing, timing.settings
        self.margin = timing.settings.tolerance + (sls.block.slack if sls.block else 0)

    def offset(self, sweep: list[Heard]) -> int | None:
        """From the start of the allocation."""
        block = self.sls.block
        return self.timing.start(sweep[0].seen) - block.start if block else None

    def sweep_end(self, sweep: list[Heard]) -> tuple[int, bool]:
        """The tester's LBIFS is known, so its Duration is proof even across antenna changes."""
        (end, certain), last = self.timing.sweep_end(sweep), sweep[-1].seen
        spare = self.timing.end(last) + last.frame.duration * US - MBIFS - end
        return end, certain or (self.complete(last.frame.ta or "") and 0 <= spare < US)

    def kind(self, rule: str, sweep: list[Heard], *, txss: bool) -> bool:
        """Whether it shows that it is the kind of sweep that was called for."""
        found = None if self.sls.granted else is_txss(sweep)
        if found is not None and found != txss:
            wanted, sent = ("a TXSS", "on one sector") if txss else ("an RXSS", "through sectors")
            known = self.live or (self.sls.block and self.sls.block.sp)
            excuse = "" if known else "a Grant that asked for it may have been missed"
            self.findings.fail(rule, sweep[0].seen, wanted, f"in a sweep {sent}", excuse=excuse)
        return found == txss

    def follows(
        self, rule: str, seen: Observed, earlier: Observed, end: int, gap: int, excuse: str = ""
    ) -> None:
        timing = self.timing
        late = timing.start(seen) - end - gap
        if timing.near(late, 0):
            self.findings.hold(rule, seen.frame.ta)
            return
        if seen in self.sls.feedbacks or seen in self.sls.acks:
            periods = round(late / FEEDBACK_PERIOD)
            missed = periods > 0 and timing.near(late, periods * FEEDBACK_PERIOD)
        else:
            missed = timing.whole_frames(late)
        if not missed:
            found = f"after {us(late + gap)}"
            expected = f"a gap of {us(gap)}, within {us(self.settings.tolerance)}, after "
            expected += "{}" if end == timing.end(earlier) else "the sweep of {}"
            self.findings.fail(rule, seen, expected, found, earlier, excuse=excuse)
