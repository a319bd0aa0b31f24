"""The statements that every report makes in the same words."""

from datetime import UTC, datetime

from dot11shall.text import counted
from dot11shall.verdicts import Conclusion, Record, Verdict, Waiver, WaiverState

TITLE = "IEEE 802.11 MAC conformance test report"
DISCLAIMER = (
    "This report is not a Wi-Fi Alliance or IEEE certification. Its rules come from working-group "
    "drafts, not from the ratified standard, and its results hold only for the device, the "
    "firmware and the conditions that it states."
)
# For the records that do not say it.
_PLACES = {
    "model": "the in-process model",
    "virtual": "simulated radios",
    "lab": "a physical radio",
    "capture": "capture files",
}
_RIG_NOTES = ("Clock", "FILS Discovery frames")
_MOST_NAMED = 16


def moment(time: datetime) -> str:
    return f"{time.astimezone(UTC) if time.tzinfo else time:%Y-%m-%d %H:%M:%S} UTC"


def place(record: Record) -> str:
    return record.place or _PLACES.get(record.rig, record.rig)


def subject(record: Record) -> str:
    return record.dut or record.dut_address or "Every device in the capture"


def explanation(record: Record) -> str:
    """Why the conclusion is what it is."""
    results = record.requirements
    if record.conclusion is Conclusion.DOES_NOT_CONFORM:
        failed = [
            r.id + (" (waived)" if r.waived else "") for r in results if r.verdict is Verdict.FAIL
        ]
        more = f" and {len(failed) - _MOST_NAMED} more" if len(failed) > _MOST_NAMED else ""
        named = ", ".join(failed[:_MOST_NAMED])
        return f"{counted(len(failed), 'requirement')} failed: {named}{more}."
    if record.conclusion is Conclusion.CONFORMS:
        passed = sum(result.verdict is Verdict.PASS for result in results)
        return f"Every requirement that applies was exercised in full and passed: {passed} in all."
    open_verdicts = (Verdict.ERROR, Verdict.INCONCLUSIVE, Verdict.NOT_TESTED)
    gaps = {str(verdict): sum(r.verdict is verdict for r in results) for verdict in open_verdicts}
    gaps["passed only in part"] = sum(result.partial for result in results)
    if not any(gaps.values()):
        return "The run was interrupted." if record.interrupted else "No requirement applies."
    listed = ", ".join(f"{count} {what}" for what, count in gaps.items() if count)
    return f"Nothing failed, but not every requirement that applies was decided: {listed}."


def marks(record: Record) -> list[str]:
    """What a reader must know before taking the result for a device's."""
    judged = record.dut_address or "every device in them"
    found = {
        "MODEL: the DUT was Shall's own software model. No device was tested.": record.dut_is_model,
        "SIMULATED RADIOS: the DUT's software ran on simulated radios, with no radio hardware.": (
            record.on_simulated_radios
        ),
        f"FAULT: the model was broken on purpose, by the fault {record.fault}.": record.fault,
        f"CAPTURE: recorded frames were judged, for {judged}. No stimulus was sent.": (
            record.from_captures
        ),
        "INTERRUPTED: the run was cut short, and its results are incomplete.": record.interrupted,
    }
    return [text for text, holds in found.items() if holds]


def rig_notes(record: Record) -> dict[str, str]:
    """What of the equipment bears on how the verdicts are to be read."""
    return {name: record.equipment[name] for name in _RIG_NOTES if name in record.equipment}


def waiver_state(waiver: Waiver) -> str:
    return {
        WaiverState.APPLIED: "applied" + (f", until {waiver.expires}" if waiver.expires else ""),
        WaiverState.EXPIRED: f"STALE: it expired on {waiver.expires}",
        WaiverState.UNNEEDED: "STALE: the requirement no longer fails",
        WaiverState.UNDECIDED: "not used: this run does not decide the requirement",
    }[waiver.state]
