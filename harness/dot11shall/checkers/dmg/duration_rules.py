"""SLS-02 and SLS-03: the Duration fields of an SLS in the DTI."""

import itertools

from dot11shall.checkers.dmg.sweep_reading import Reading
from dot11shall.checkers.dmg.sweeps import Heard
from dot11shall.checkers.observed import Observed
from dot11shall.frames.dmg_timing import (
    FEEDBACK_TIME,
    MBIFS,
    SSW_STEP,
    microseconds,
)
from dot11shall.units import US


def judge_feedbacks(reading: Reading) -> None:
    for seen in reading.sls.feedbacks:
        _duration(reading, "SLS-03", seen, MBIFS + FEEDBACK_TIME, "an SSW-Ack and MBIFS")


def judge_sweep(reading: Reading, sweep: list[Heard]) -> None:
    timing, last = reading.timing, sweep[-1]
    if any(a.ssw.cdown <= b.ssw.cdown for a, b in itertools.pairwise(sweep)):
        return  # its end cannot be told, and SLS-08 says why
    end, certain = timing.sweep_end(sweep)
    unseen = end - timing.end(last.seen)
    if not certain and unseen != last.ssw.cdown * SSW_STEP:
        return  # that would rest on LBIFS
    block, reserved = reading.sls.block, timing.end(last.seen) + last.seen.frame.duration * US
    if not certain and block and abs(reserved - block.end) <= reading.margin + US:
        return  # a Duration that the allocation cuts short hides the antenna changes to come
    for seen, ssw in sweep:
        rest, unbroken = end - timing.end(seen), ssw.cdown * SSW_STEP
        exact = timing.near(rest, unbroken)
        reach, leeway = (unbroken, 0) if exact else (rest, reading.settings.tolerance)
        _duration(reading, "SLS-02", seen, reach + MBIFS, "the rest of the sweep and MBIFS", leeway)


def _duration(
    reading: Reading, rule: str, seen: Observed, reach: int, what: str, leeway: int = 0
) -> None:
    block, given = reading.sls.block, seen.frame.duration
    allowed = [reach - leeway, reach + leeway]
    if block:
        left = block.end - reading.timing.end(seen)
        allowed = [min(allowed[0], left - reading.margin), min(allowed[1], left + reading.margin)]
    if microseconds(allowed[0]) - 1 <= given <= microseconds(allowed[1]) + 1:
        reading.findings.hold(rule, seen.frame.ta)
    elif block or given * US > reach:
        if block and left < reach:
            reach, what = left, "the rest of the allocation"
        expected = f"a Duration of {microseconds(reach)} us, for {what}"
        reading.findings.fail(rule, seen, expected, f"with {given} us")
    else:
        why = "the Duration of {} is short, but the end of its allocation is not known"
        reading.findings.doubt(rule, seen, why)
