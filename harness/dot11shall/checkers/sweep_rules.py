"""The SLS rules of the DTI, applied to one sweep once it is over.

A sniffer misses most beams, so no rule here fails for a frame that is not there. A gap that missed
frames could fill is neither a breach nor evidence that the rule held.
"""

import itertools
from collections import Counter
from collections.abc import Callable

from dot11shall.checkers.observed import Cite, Observed
from dot11shall.checkers.sweep_findings import Findings, us
from dot11shall.checkers.sweeps import Heard, Sls, SweepSettings, Timing, read_timestamps
from dot11shall.checkers.tally import Tally
from dot11shall.frames.dmg_timing import (
    FEEDBACK_TIME,
    MBIFS,
    PIFS,
    SBIFS,
    SIFS,
    SSW_STEP,
    SSW_TIME,
    microseconds,
)
from dot11shall.units import US

# From one SSW-Feedback frame to the next.
_FEEDBACK_PERIOD = 2 * FEEDBACK_TIME + MBIFS + PIFS
# From the end of an ISS to the end of its SLS.
_SHORTEST_REST = SSW_TIME + 2 * FEEDBACK_TIME + 3 * MBIFS
_GRANTED = "a Grant asked for an RXSS before {}, and the draft has no rule for that"


def _is_txss(sweep: list[Heard]) -> bool | None:
    """An RXSS repeats one sector, so two frames in a row tell."""
    moves = [
        earlier.ssw.beam != later.ssw.beam
        for earlier, later in itertools.pairwise(sweep)
        if later.seen.time - earlier.seen.time < SSW_STEP * 3 // 2
    ]
    return any(moves) if moves else None


def _begins_afresh(cut: Sls, later: Sls, rx_antennas: int | None) -> bool:
    """A whole ISS may be shorter than the one before, and then starts at a lower CDOWN too."""
    sps = (each.block and each.block.sp for each in (cut, later))
    asked = {sp.rxss_length if sp and not sp.initiator_txss else None for sp in sps}
    if asked != {None}:
        return len(asked) > 1
    sent = cut.iss if (rx_antennas or 1) == 1 else cut.iss[:1]
    return later.iss[0].ssw.beam in {heard.ssw.beam for heard in sent}


def judge(
    findings: Findings,
    settings: SweepSettings,
    sls: Sls,
    complete: Callable[[str], bool],
    rx_antennas: int | None,
    *,
    restarts_bind: bool,
) -> None:
    """By the kindest reading of the timestamps. `rx_antennas` is the responder's count.

    `complete` tells of an address whether none of its frames is missing.
    """
    readings, fine = read_timestamps(sls, settings)

    def breaches(timing: Timing) -> int:
        trial = Findings(Tally())
        _Judge(trial, timing, sls, complete, fine).judge(rx_antennas, restarts_bind)
        return len(trial.tally.breaches)

    kindest = min(readings, key=breaches) if readings[1:] else readings[0]
    _Judge(findings, kindest, sls, complete, fine).judge(rx_antennas, restarts_bind)


class _Judge:
    def __init__(
        self,
        findings: Findings,
        timing: Timing,
        sls: Sls,
        complete: Callable[[str], bool],
        fine: bool,
    ) -> None:
        self._findings, self._sls, self._complete = findings, sls, complete
        # One end is the tester, which knows the schedule and all that it has sent.
        self._live = complete(sls.initiator) or complete(sls.responder)
        self._timing, self._fine, self._settings = timing, fine, timing.settings
        self._margin = timing.settings.tolerance + (sls.block.slack if sls.block else 0)

    def judge(self, rx_antennas: int | None, restarts_bind: bool) -> None:
        sls = self._sls
        if not (sls.iss or sls.block or sls.acks):
            return  # it may be an A-BFT whose DMG Beacons were missed
        for seen in sls.feedbacks:
            self._duration("SLS-03", seen, MBIFS + FEEDBACK_TIME, "an SSW-Ack and MBIFS")
        if not self._fine:
            self._too_coarse()
            return
        for sweep in filter(None, (sls.iss, sls.rss)):
            self._sweep_durations(sweep)
        if self._live:
            self._cannot_tell()
            self._within_the_sp()
        if sls.iss:
            self._iss_start()
            self._countdown()
            self._repetitions(rx_antennas)
            self._not_split(rx_antennas)
            if restarts_bind:
                self._restart()
        if sls.rss:
            self._rss()
        if sls.feedbacks:
            self._feedback()
        for ack in sls.acks:
            if before := [seen for seen in sls.feedbacks if seen.id < ack.id]:
                self._follows("SLS-15", ack, before[-1], self._timing.end(before[-1]), MBIFS)
            elif self._complete(sls.initiator) and not (sls.earlier and sls.earlier.feedbacks):
                self._findings.fail(
                    "SLS-15",
                    ack,
                    "no SSW-Ack without an SSW-Feedback",
                    "though none came",
                )
        self._nothing_else()

    def _too_coarse(self) -> None:
        sls = self._sls
        first = sls.frames()[0]

        def wording(cite: Cite) -> str:
            return (
                f"the sweep from {cite(first.id)} on is not spaced by SBIFS and an LBIFS of "
                f"{us(self._settings.lbifs)}, within {us(self._settings.tolerance)}, or its frames "
                "overlap; the timestamps are too coarse, or a setting is wrong"
            )

        for rules, sender, exercised in (
            (("SLS-02", "SLS-08"), sls.initiator, sls.iss),
            (("SLS-02", "SLS-11"), sls.responder, sls.rss),
            (("SLS-14",), sls.initiator, sls.feedbacks),
            (("SLS-15",), sls.responder, sls.acks),
        ):
            for rule in rules if exercised else ():
                self._findings.tally.doubt(rule, sender, [first.id], wording)

    def _cannot_tell(self) -> None:
        """The tester takes a rule that never holds for a frame that is owed and missing."""
        sls = self._sls
        if sls.iss and sls.granted:
            for rule in ("SLS-06", "SLS-07"):
                self._findings.doubt(rule, sls.iss[0].seen, _GRANTED)
        elif sls.iss and sls.iss[-1].ssw.cdown == 0 and _is_txss(sls.iss) is None:
            for rule in ("SLS-06", "SLS-08")[: 1 + (len(sls.iss) == 1)]:
                self._findings.doubt(rule, sls.iss[0].seen, "the ISS of {} is too short to tell")

    def _within_the_sp(self) -> None:
        """Not from a capture, where a frame that extended the SP may be missing."""
        block = self._sls.block
        for rule, sweep in (("SLS-09", self._sls.iss), ("SLS-12", self._sls.rss)):
            if block and block.sp and sweep:
                over = self._timing.end(sweep[-1].seen) - block.end
                if over > self._margin:
                    expected = "a sweep to stay within its allocation"
                    found = f"until {us(over)} after its end"
                    self._findings.fail(rule, sweep[-1].seen, expected, found)

    # Durations

    def _duration(self, rule: str, seen: Observed, reach: int, what: str, leeway: int = 0) -> None:
        block, given = self._sls.block, seen.frame.duration
        allowed = [reach - leeway, reach + leeway]
        if block:
            left = block.end - self._timing.end(seen)
            allowed = [min(allowed[0], left - self._margin), min(allowed[1], left + self._margin)]
        if microseconds(allowed[0]) - 1 <= given <= microseconds(allowed[1]) + 1:
            self._findings.hold(rule, seen.frame.ta)
        elif block or given * US > reach:
            if block and left < reach:
                reach, what = left, "the rest of the allocation"
            expected = f"a Duration of {microseconds(reach)} us, for {what}"
            self._findings.fail(rule, seen, expected, f"with {given} us")
        else:
            why = "the Duration of {} is short, but the end of its allocation is not known"
            self._findings.doubt(rule, seen, why)

    def _sweep_durations(self, sweep: list[Heard]) -> None:
        timing, last = self._timing, sweep[-1]
        if any(a.ssw.cdown <= b.ssw.cdown for a, b in itertools.pairwise(sweep)):
            return  # its end cannot be told, and SLS-08 says why
        end, certain = timing.sweep_end(sweep)
        unseen = end - timing.end(last.seen)
        if not certain and unseen != last.ssw.cdown * SSW_STEP:
            return  # that would rest on LBIFS
        for seen, ssw in sweep:
            rest, unbroken = end - timing.end(seen), ssw.cdown * SSW_STEP
            exact = timing.near(rest, unbroken)
            reach, leeway = (unbroken, 0) if exact else (rest, self._settings.tolerance)
            self._duration("SLS-02", seen, reach + MBIFS, "the rest of the sweep and MBIFS", leeway)

    # The ISS

    def _offset(self, sweep: list[Heard]) -> int | None:
        """From the start of the allocation."""
        block = self._sls.block
        return self._timing.start(sweep[0].seen) - block.start if block else None

    def _kind(self, rule: str, sweep: list[Heard], *, txss: bool) -> bool:
        """Whether it shows that it is the kind of sweep that was called for."""
        found = None if self._sls.granted else _is_txss(sweep)
        if found is not None and found != txss:
            wanted, sent = ("a TXSS", "on one sector") if txss else ("an RXSS", "through sectors")
            known = self._live or (self._sls.block and self._sls.block.sp)
            excuse = "" if known else "a Grant that asked for it may have been missed"
            self._findings.fail(rule, sweep[0].seen, wanted, f"in a sweep {sent}", excuse=excuse)
        return found == txss

    def _iss_start(self) -> None:
        sls, block = self._sls, self._sls.block
        if block is None or (block.sp and not block.sp.training):
            return
        right = self._kind("SLS-06", sls.iss, txss=block.sp is None or block.sp.initiator_txss)
        if right and (block.sp is None or abs(self._offset(sls.iss) or 0) <= self._margin):
            self._findings.hold("SLS-06", sls.initiator)

    def _countdown(self) -> None:
        iss = self._sls.iss
        for earlier, later in itertools.pairwise(iss):
            most = (later.seen.time - earlier.seen.time + self._settings.tolerance) // SSW_STEP
            if not 1 <= earlier.ssw.cdown - later.ssw.cdown <= most:
                expected = f"CDOWN to fall by 1 a frame from the {earlier.ssw.cdown} of {{}}"
                self._findings.fail(
                    "SLS-08",
                    later.seen,
                    expected,
                    f"with {later.ssw.cdown}",
                    earlier.seen,
                )
                return
        if len(iss) > 1 and iss[-1].ssw.cdown == 0:
            self._findings.hold("SLS-08", self._sls.initiator)

    def _repetitions(self, rx_antennas: int | None) -> None:
        sls, timing = self._sls, self._timing
        if not sls.block or sls.block.sp or sls.granted or (rx_antennas or 1) == 1:
            return
        counts = Counter(heard.ssw.beam for heard in sls.iss)
        if (most := max(counts.values())) > (rx_antennas or 1):
            expected = f"one repetition for each of the responder's {rx_antennas} antennas"
            self._findings.fail("SLS-07", sls.iss[0].seen, expected, f"in an ISS of {most}")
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
                    expected = f"an LBIFS of {us(self._settings.lbifs)} between repetitions"
                    self._findings.fail(
                        "SLS-07",
                        later.seen,
                        expected,
                        f"{us(gap)} after {{}}",
                        earlier.seen,
                    )
                    return
        if apart:
            self._findings.hold("SLS-07", sls.initiator)

    def _not_split(self, rx_antennas: int | None) -> None:
        sls, before, offset = self._sls, self._sls.earlier, self._offset(self._sls.iss)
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
                and offset + self._margin < left * SSW_STEP
            ):
                expected = "an ISS that its allocation cut off after {} to begin again"
                found = f"with CDOWN {first.ssw.cdown}, {us(offset)} into a later allocation"
                self._findings.fail("SLS-09", first.seen, expected, found, cut.seen)
                return
        if sls.iss[-1].ssw.cdown == 0:
            self._findings.hold("SLS-09", sls.initiator)

    def _restart(self) -> None:
        """Only in an SP, as in a CBAP a second ISS may be a new SLS."""
        sls, before, first = self._sls, self._sls.earlier, self._sls.iss[0].seen
        limit, wait = self._settings.retry_limit, self._settings.txss_time
        if not (before and sls.restarts and sls.block and sls.block.sp):
            return
        end, certain = self._timing.sweep_end(before.iss)
        gap = self._timing.start(first) - end
        unanswered = self._live or gap + self._settings.tolerance < _SHORTEST_REST
        excuse = "" if unanswered else "the rest of the earlier SLS may have been missed"
        if limit is not None and sls.restarts > limit:
            expected, found = f"at most {limit} restarts of an ISS", f"in restart {sls.restarts}"
            self._findings.fail("SLS-13", first, expected, found, excuse=excuse)
        elif wait is not None and certain and not before.rss and (self._live or gap < 2 * wait):
            late = gap - wait - SIFS
            if late >= wait or (
                self._live and late > 4 * SSW_STEP and self._timing.whole_frames(late)
            ):
                self._findings.doubt(
                    "SLS-13", first, f"{{}} is {us(late)} late, unless frames were missed"
                )
            else:
                self._follows("SLS-13", first, before.iss[-1].seen, end, wait + SIFS, excuse)

    # What answers it

    def _follows(
        self, rule: str, seen: Observed, earlier: Observed, end: int, gap: int, excuse: str = ""
    ) -> None:
        timing = self._timing
        late = timing.start(seen) - end - gap
        if timing.near(late, 0):
            self._findings.hold(rule, seen.frame.ta)
            return
        if seen in self._sls.feedbacks or seen in self._sls.acks:
            periods = round(late / _FEEDBACK_PERIOD)
            missed = periods > 0 and timing.near(late, periods * _FEEDBACK_PERIOD)
        else:
            missed = timing.whole_frames(late)
        if not missed:
            found = f"after {us(late + gap)}"
            expected = f"a gap of {us(gap)}, within {us(self._settings.tolerance)}, after "
            expected += "{}" if end == timing.end(earlier) else "the sweep of {}"
            self._findings.fail(rule, seen, expected, found, earlier, excuse=excuse)

    def _rss(self) -> None:
        sls, block = self._sls, self._sls.block
        if not sls.iss:
            self._rss_without_iss()
            return
        end, certain = self._timing.sweep_end(sls.iss)
        if certain:
            self._follows("SLS-11", sls.rss[0].seen, sls.iss[-1].seen, end, MBIFS)
        if block is None:
            return
        txss = block.sp.responder_txss if block.sp else not sls.iss[-1].ssw.rxss_length
        if (block.sp is None or block.sp.training) and self._kind("SLS-10", sls.rss, txss=txss):
            self._findings.hold("SLS-10", sls.responder)
        self._findings.hold("SLS-12", sls.responder)

    def _rss_without_iss(self) -> None:
        sls, before, offset = self._sls, self._sls.earlier, self._offset(self._sls.rss)
        if offset is None or not (before and before.iss and before.block):
            return
        if not before.block.precedes(sls.block):
            return
        if self._complete(sls.initiator) or offset + self._margin < SSW_TIME + MBIFS:
            found = f"{us(offset)} into a later allocation, with no ISS before it"
            expected = "the RSS in the allocation of the ISS of {}, or not at all"
            self._findings.fail("SLS-12", sls.rss[0].seen, expected, found, before.iss[-1].seen)

    def _feedback(self) -> None:
        sls, timing, limit = self._sls, self._timing, self._settings.retry_limit
        first, *again = sls.feedbacks
        if sls.rss and (found := timing.sweep_end(sls.rss))[1]:
            self._follows("SLS-14", first, sls.rss[-1].seen, found[0], MBIFS)
        elif sls.iss and not sls.rss and self._complete(sls.responder):
            self._findings.fail(
                "SLS-14", first, "no SSW-Feedback without an RSS", "though none came"
            )
        for count, (earlier, later) in enumerate(zip(sls.feedbacks, again, strict=False), 1):
            needed = timing.end(later) + MBIFS + FEEDBACK_TIME
            if limit is not None and count > limit:
                expected = f"at most {limit} repeats of an SSW-Feedback"
                self._findings.fail("SLS-16", later, expected, f"as repeat {count}")
            elif sls.block and needed > sls.block.end + self._margin:
                found_short = f"with {us(needed - sls.block.end)} too little left"
                self._findings.fail(
                    "SLS-16", later, "a repeat only if its SSW-Ack fits", found_short
                )
            else:
                gap = _FEEDBACK_PERIOD - FEEDBACK_TIME
                self._follows("SLS-16", later, earlier, timing.end(earlier), gap)

    def _nothing_else(self) -> None:
        """A later frame of the sweep proves that it was not over."""
        sls = self._sls
        swept = [heard.seen for heard in sls.iss + sls.rss]
        # The responder may have sent an SSW-Ack that the initiator and the sniffer both missed.
        first = sls.feedbacks[:1] if self._complete(sls.initiator) else []
        proof = {sls.initiator: swept + sls.feedbacks, sls.responder: swept + first}
        # In a CBAP, a responder at which no sector has pointed yet knows of no SLS.
        warned = self._live or (sls.block and sls.block.sp)
        for seen in sls.others:
            answered = sls.rss and sls.rss[0].seen.id < seen.id
            if seen.frame.ta == sls.responder and not (warned or answered):
                continue
            later = [each for each in proof[seen.frame.ta or ""] if each.id > seen.id]
            if later and sls.iss and sls.iss[0].seen.time < seen.time:
                found = "between {} and {}"
                expected = "no other frame until the SLS is complete"
                self._findings.fail("SLS-17", seen, expected, found, sls.iss[0].seen, later[0])
        if sls.iss and sls.acks:
            for end in (sls.initiator, sls.responder):
                self._findings.hold("SLS-17", end)
