"""SLS-06 to SLS-09 and SLS-13: how an ISS begins, counts down, repeats and restarts."""

import itertools
from collections import Counter

from dot11shall.checkers.dmg.sweep_findings import us
from dot11shall.checkers.dmg.sweep_reading import Reading
from dot11shall.checkers.dmg.sweeps import Sls
from dot11shall.frames.dmg_timing import (
    FEEDBACK_TIME,
    MBIFS,
    SBIFS,
    SIFS,
    SSW_STEP,
    SSW_TIME,
)

# From the end of an ISS to the end of its SLS.
_SHORTEST_REST = SSW_TIME + 2 * FEEDBACK_TIME + 3 * MBIFS


def judge(reading: Reading, rx_antennas: int | None, *, restarts_bind: bool) -> None:
    _iss_start(reading)
    _countdown(reading)
    _repetitions(reading, rx_antennas)
    _not_split(reading, rx_antennas)
    if restarts_bind:
        _restart(reading)
        _restart_after_the_sp(reading)


def _iss_start(reading: Reading) -> None:
    sls, block = reading.sls, reading.sls.block
    if block is None or (block.sp and not block.sp.training):
        return
    right = reading.kind("SLS-06", sls.iss, txss=block.sp is None or block.sp.initiator_txss)
    if right and (block.sp is None or abs(reading.offset(sls.iss) or 0) <= reading.margin):
        reading.findings.hold("SLS-06", sls.initiator)


def _countdown(reading: Reading) -> None:
    iss = reading.sls.iss
    for earlier, later in itertools.pairwise(iss):
        most = (later.seen.time - earlier.seen.time + reading.settings.tolerance) // SSW_STEP
        if not 1 <= earlier.ssw.cdown - later.ssw.cdown <= most:
            expected = f"CDOWN to fall by 1 a frame from the {earlier.ssw.cdown} of {{}}"
            reading.findings.fail(
                "SLS-08",
                later.seen,
                expected,
                f"with {later.ssw.cdown}",
                earlier.seen,
            )
            return
    if len(iss) > 1 and iss[-1].ssw.cdown == 0:
        reading.findings.hold("SLS-08", reading.sls.initiator)


def _repetitions(reading: Reading, rx_antennas: int | None) -> None:
    sls, timing = reading.sls, reading.timing
    if not sls.block or sls.block.sp or sls.granted or (rx_antennas or 1) == 1:
        return
    counts = Counter(heard.ssw.beam for heard in sls.iss)
    if (most := max(counts.values())) > (rx_antennas or 1):
        expected = f"one repetition for each of the responder's {rx_antennas} antennas"
        reading.findings.fail("SLS-07", sls.iss[0].seen, expected, f"in an ISS of {most}")
        return
    # A sector comes round once in each repetition, and CDOWN tells how long that takes.
    beam = counts.most_common(1)[0][0]
    rounds = [heard.ssw.cdown for heard in sls.iss if heard.ssw.beam == beam]
    if most != rx_antennas or (period := rounds[0] - rounds[1]) <= 0:
        return
    apart = False
    for earlier, later in itertools.pairwise(sls.iss):
        if earlier.ssw.cdown - 1 == later.ssw.cdown and not earlier.ssw.cdown % period:
            gap = timing.start(later.seen) - timing.end(earlier.seen)
            apart |= not timing.near(gap, SBIFS)
            if timing.near(gap, SBIFS):
                expected = f"an LBIFS of {us(reading.settings.lbifs)} between repetitions"
                reading.findings.fail(
                    "SLS-07",
                    later.seen,
                    expected,
                    f"{us(gap)} after {{}}",
                    earlier.seen,
                )
                return
    if apart:
        reading.findings.hold("SLS-07", sls.initiator)


def _begins_afresh(cut: Sls, later: Sls, rx_antennas: int | None) -> bool:
    """A whole ISS may be shorter than the one before, and then starts at a lower CDOWN too."""
    sps = (each.block and each.block.sp for each in (cut, later))
    asked = {sp.rxss_length if sp and not sp.initiator_txss else None for sp in sps}
    if asked != {None}:
        return len(asked) > 1
    sent = cut.iss if (rx_antennas or 1) == 1 else cut.iss[:1]
    return later.iss[0].ssw.beam in {heard.ssw.beam for heard in sent}


def _not_split(reading: Reading, rx_antennas: int | None) -> None:
    sls, before, offset = reading.sls, reading.sls.earlier, reading.offset(reading.sls.iss)
    if offset is None:
        return
    first = sls.iss[0]
    if before and before.iss and before.block and before.block.precedes(sls.block):
        cut, left = before.iss[-1], before.iss[0].ssw.cdown - first.ssw.cdown
        ran_out = cut.seen.time + (cut.ssw.cdown + 1) * SSW_STEP > before.block.end
        if (
            ran_out
            and not _begins_afresh(before, sls, rx_antennas)
            and first.ssw.cdown < cut.ssw.cdown
            and offset + reading.margin < left * SSW_STEP
        ):
            expected = "an ISS that its allocation cut off after {} to begin again"
            found = f"with CDOWN {first.ssw.cdown}, {us(offset)} into a later allocation"
            reading.findings.fail("SLS-09", first.seen, expected, found, cut.seen)
            return
    if sls.iss[-1].ssw.cdown == 0:
        reading.findings.hold("SLS-09", sls.initiator)


def _restart(reading: Reading) -> None:
    """Only in an SP, as in a CBAP a second ISS may be a new SLS."""
    sls, before, first = reading.sls, reading.sls.earlier, reading.sls.iss[0].seen
    limit, wait = reading.settings.retry_limit, reading.settings.txss_time
    if not (before and sls.restarts and sls.block and sls.block.sp):
        return
    end, certain = reading.timing.sweep_end(before.iss)
    gap = reading.timing.start(first) - end
    unanswered = reading.live or gap + reading.settings.tolerance < _SHORTEST_REST
    excuse = "" if unanswered else "the rest of the earlier SLS may have been missed"
    if limit is not None and sls.restarts > limit:
        expected, found = f"at most {limit} restarts of an ISS", f"in restart {sls.restarts}"
        reading.findings.fail("SLS-13", first, expected, found, excuse=excuse)
    elif wait is not None and certain and not before.rss and (reading.live or gap < 2 * wait):
        late = gap - wait - SIFS
        if late >= wait or (
            reading.live and late > 4 * SSW_STEP and reading.timing.whole_frames(late)
        ):
            reading.findings.doubt(
                "SLS-13", first, f"{{}} is {us(late)} late, unless frames were missed"
            )
        else:
            reading.follows("SLS-13", first, before.iss[-1].seen, end, wait + SIFS, excuse)


def _restart_after_the_sp(reading: Reading) -> None:
    """It may be a new SLS, but that too has to begin with an allocation."""
    sls, before, wait = reading.sls, reading.sls.earlier, reading.settings.txss_time
    if not (before and sls.follows_testers_sp and before.iss) or before.rss or sls.restarts:
        return
    if (offset := reading.offset(sls.iss)) is None:
        found = "outside its allocations"
    # Missed frames, or a whole ISS that was missed, could fill the time before it.
    elif (
        sls.block
        and sls.block.sp
        and reading.margin < offset < (wait or 0)
        and not reading.timing.whole_frames(offset)
    ):
        found = f"{us(offset)} into it"
    else:
        return
    expected = "the unanswered ISS of {} to restart in its SP, or at the start of the next"
    reading.findings.fail("SLS-13", sls.iss[0].seen, expected, found, before.iss[-1].seen)
