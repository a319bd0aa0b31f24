"""The rules for a frame that was sent in an A-BFT."""

from dot11shall.checkers.dmg.dmg_schedule import Training
from dot11shall.checkers.dmg.sweep_findings import Findings
from dot11shall.checkers.observed import Observed
from dot11shall.checkers.settings import Stamp, SweepSettings
from dot11shall.frames import dmg
from dot11shall.frames.dmg_timing import SSW_STEP, SSW_TIME, microseconds
from dot11shall.frames.kinds import Kind


def judge(
    findings: Findings, settings: SweepSettings, seen: Observed, ap: str, abft: Training
) -> None:
    sender, given = seen.frame.ta, seen.frame.duration
    if seen.frame.kind is Kind.SSW_FEEDBACK and sender == ap:
        findings.hold("SLS-04", ap)
        if given > 1:
            findings.fail("SLS-03", seen, "a Duration of 0 in the A-BFT", f"with {given} us")
        else:
            findings.hold("SLS-03", ap)
    elif seen.frame.kind is Kind.SSW and sender != ap:
        if dmg.read_ssw(seen.frame).from_responder:
            findings.hold("SLS-04", sender)
            _slot_duration(findings, settings, seen, abft)
        elif seen.time < abft.end - abft.slack - SSW_TIME:
            findings.fail("SLS-04", seen, "only the AP to initiate in the A-BFT", "as initiator")


def _slot_duration(
    findings: Findings, settings: SweepSettings, seen: Observed, abft: Training
) -> None:
    """Unless the slot's edges are exact, the frame may be any of those that a slot holds."""
    given, places = seen.frame.duration, range(abft.layout.frames_per_slot)
    wanted = [abft.slot - SSW_TIME - place * SSW_STEP for place in places]
    if not abft.slack and settings.stamp is Stamp.END:
        wanted = [(abft.start - seen.time) % abft.slot]
    leeway = 0 if abft.slack else settings.tolerance
    if any(
        microseconds(each - leeway) - 1 <= given <= microseconds(each + leeway) + 1
        for each in wanted
    ):
        findings.hold("SLS-01", seen.frame.ta)
    else:
        choices = " or ".join(str(microseconds(each)) for each in wanted)
        expected = f"a Duration of {choices} us, to the end of its SSW slot"
        findings.fail("SLS-01", seen, expected, f"with {given} us")
