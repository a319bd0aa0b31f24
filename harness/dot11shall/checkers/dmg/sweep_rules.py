"""The SLS rules of the DTI, applied to one sweep once it is over.

A sniffer misses most beams, so no rule here fails for a frame that is not there. A gap that missed
frames could fill is neither a breach nor evidence that the rule held.
"""

from collections.abc import Callable

from dot11shall.checkers.dmg import duration_rules, iss_rules, sweep_reply_rules
from dot11shall.checkers.dmg.sweep_findings import Findings, us
from dot11shall.checkers.dmg.sweep_reading import Reading, is_txss
from dot11shall.checkers.dmg.sweeps import Sls, Timing, read_timestamps
from dot11shall.checkers.observed import Cite
from dot11shall.checkers.settings import SweepSettings
from dot11shall.checkers.tally import Tally

_GRANTED = "a Grant asked for an RXSS before {}, and the draft has no rule for that"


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
    if not (sls.iss or sls.block or sls.acks or sls.follows_testers_sp):
        return  # it may be an A-BFT whose DMG Beacons were missed
    readings, fine = read_timestamps(sls, settings, complete)

    def apply(findings: Findings, timing: Timing) -> Findings:
        reading = Reading(findings, timing, sls, complete)
        duration_rules.judge_feedbacks(reading)
        if fine:
            _timed_rules(reading, rx_antennas, restarts_bind=restarts_bind)
        else:
            _too_coarse(reading)
        return findings

    def breaches(timing: Timing) -> int:
        return len(apply(Findings(Tally()), timing).tally.breaches)

    apply(findings, min(readings, key=breaches) if len(readings) > 1 else readings[0])


def _timed_rules(reading: Reading, rx_antennas: int | None, *, restarts_bind: bool) -> None:
    sls = reading.sls
    for sweep in filter(None, (sls.iss, sls.rss)):
        duration_rules.judge_sweep(reading, sweep)
    if reading.live:
        _cannot_tell(reading)
        _within_the_sp(reading)
    if sls.iss:
        iss_rules.judge(reading, rx_antennas, restarts_bind=restarts_bind)
    sweep_reply_rules.judge(reading)
    _nothing_else(reading)


def _too_coarse(reading: Reading) -> None:
    sls = reading.sls
    first = sls.frames()[0]

    def wording(cite: Cite) -> str:
        return (
            f"the sweep from {cite(first.id)} on is not spaced by SBIFS and an LBIFS of "
            f"{us(reading.settings.lbifs)}, within {us(reading.settings.tolerance)}, or its frames "
            "overlap; the timestamps are too coarse, or a setting is wrong"
        )

    for rules, sender, exercised in (
        (("SLS-02", "SLS-08"), sls.initiator, sls.iss),
        (("SLS-02", "SLS-11"), sls.responder, sls.rss),
        (("SLS-14",), sls.initiator, sls.feedbacks),
        (("SLS-15",), sls.responder, sls.acks),
    ):
        if exercised:
            for rule in rules:
                reading.findings.tally.doubt(rule, sender, [first.id], wording)


def _cannot_tell(reading: Reading) -> None:
    """The tester takes a rule that never holds for a frame that is owed and missing."""
    sls = reading.sls
    if sls.iss and sls.granted:
        for rule in ("SLS-06", "SLS-07"):
            reading.findings.doubt(rule, sls.iss[0].seen, _GRANTED)
    elif sls.iss and sls.iss[-1].ssw.cdown == 0 and is_txss(sls.iss) is None:
        for rule in ("SLS-06", "SLS-08")[: 1 + (len(sls.iss) == 1)]:
            reading.findings.doubt(rule, sls.iss[0].seen, "the ISS of {} is too short to tell")


def _within_the_sp(reading: Reading) -> None:
    """Not from a capture, where a frame that extended the SP may be missing."""
    block = reading.sls.block
    for rule, sweep in (("SLS-09", reading.sls.iss), ("SLS-12", reading.sls.rss)):
        if block and block.sp and sweep:
            over = reading.timing.end(sweep[-1].seen) - block.end
            if over > reading.margin:
                expected = "a sweep to stay within its allocation"
                found = f"until {us(over)} after its end"
                reading.findings.fail(rule, sweep[-1].seen, expected, found)


def _nothing_else(reading: Reading) -> None:
    """A later frame of the sweep proves that it was not over."""
    sls = reading.sls
    swept = [heard.seen for heard in sls.iss + sls.rss]
    # The responder may have sent an SSW-Ack that the initiator and the sniffer both missed.
    first = sls.feedbacks[:1] if reading.complete(sls.initiator) else []
    proof = {sls.initiator: swept + sls.feedbacks, sls.responder: swept + first}
    # In a CBAP, a responder at which no sector has pointed yet knows of no SLS.
    warned = reading.live or (sls.block and sls.block.sp)
    for seen in sls.others:
        answered = sls.rss and sls.rss[0].seen.id < seen.id
        if seen.frame.ta == sls.responder and not (warned or answered):
            continue
        later = [each for each in proof[seen.frame.ta or ""] if each.id > seen.id]
        if later and sls.iss and sls.iss[0].seen.time < seen.time:
            found = "between {} and {}"
            expected = "no other frame until the SLS is complete"
            reading.findings.fail("SLS-17", seen, expected, found, sls.iss[0].seen, later[0])
    if sls.iss and sls.acks:
        for end in (sls.initiator, sls.responder):
            reading.findings.hold("SLS-17", end)
