"""Fills in what a record lacks that was written before Shall made reports."""

import io
from collections import defaultdict
from pathlib import Path

from dot11shall import requirements
from dot11shall.checkers.settings import SweepSettings
from dot11shall.errors import InputError
from dot11shall.frames.capture.capture_file import CaptureFile
from dot11shall.reports import folder
from dot11shall.reports.exhibits import captures
from dot11shall.reports.publish import Outputs, complete
from dot11shall.text import command_line
from dot11shall.verdicts import Finding, Record

_NOTICE = (
    "This record was written before Shall made reports. The texts of rules, scenarios and rulings "
    "are those of the version that made this report, and any frames are from the folder's captures."
)


def _command(record: Record) -> str:
    if not record.from_captures:
        given = record.model_dump(include={"testbed", "edition", "seed", "fault", "variant"})
        return command_line(["shall", "run"], **given)
    return command_line(
        ["shall", "check", *(capture.path for capture in record.captures)],
        edition=record.edition,
        dut=record.dut_address,
        reply_timeout=record.pixit.get("reply_timeout_ms"),
    )


def _show_findings(record: Record, out: Path) -> None:
    by_capture = defaultdict[str, list[Finding]](list)
    for result in record.requirements:
        for finding in result.findings:
            by_capture[finding.capture].append(finding)
    for path, findings in by_capture.items():
        try:
            if contents := folder.read_evidence(out, path):
                for excerpt in captures.excerpts(CaptureFile(io.BytesIO(contents), path), findings):
                    excerpt.show(record.edition, SweepSettings())
        except InputError as error:
            record.warnings.append(str(error))


def fill_in(record: Record, out: Path, gherkin: dict[str, list[str]]) -> None:
    complete(record, Outputs())
    record.command = _command(record)
    record.warnings.append(_NOTICE)
    for result in record.requirements:
        known = requirements.catalogue().get(result.id)
        result.rule = known.rule if known else ""
        for scenario in result.scenarios:
            scenario.steps = gherkin.get(scenario.name, [])
    _show_findings(record, out)
