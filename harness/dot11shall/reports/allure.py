"""`allure-results/`: a result for each test case, with its attachments."""

import json
import uuid
from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any

from dot11shall import requirements
from dot11shall.bss import Security
from dot11shall.reports import entries, folder, securities, wording
from dot11shall.reports.entries import Contexts, Entry
from dot11shall.reports.exhibits.selection import expected_and_observed
from dot11shall.reports.pictures import gallery
from dot11shall.verdicts import ALL_SECURITIES, NOT_RUN, Record, ScenarioResult, Verdict

File = tuple[str, bytes]

_STATUSES = {Verdict.PASS: "passed", Verdict.FAIL: "failed"} | dict.fromkeys(NOT_RUN, "skipped")
_SEVERITIES = {"shall": "critical", "def": "normal", "may": "minor", "should": "minor"}
_TYPES = {"pcapng": "application/x-pcapng", "svg": "image/svg+xml", "txt": "text/plain"}
# By how a result's message begins.
_CATEGORIES = [
    {"name": name, "matchedStatuses": [status], "messageRegex": rf"^{start}[\s\S]*"}
    for name, status, start in (
        ("DUT failures", "failed", "FAIL:"),
        ("Waived DUT failures", "failed", r"FAIL \(waived\)"),
        ("Rig errors", "broken", "ERROR"),
        ("Inconclusive", "broken", "INCONCLUSIVE"),
        ("Not tested", "skipped", "NOT_TESTED"),
        ("Not applicable", "skipped", "NOT_APPLICABLE"),
    )
]
_MOST_DRAWN = 3


def _status(verdict: Verdict) -> str:
    return _STATUSES.get(verdict, "broken")


def _identifier(*parts: object) -> str:
    return str(uuid.uuid5(uuid.NAMESPACE_OID, json.dumps(parts)))


def _named(values: dict[str, Any]) -> list[dict[str, str]]:
    return [{"name": name, "value": str(value)} for name, value in values.items()]


def _step_status(result: ScenarioResult, index: int) -> str:
    if result.steps_passed is None:
        return "unknown"
    if index == result.steps_passed:
        return _status(result.verdict)
    return "passed" if index < result.steps_passed else "skipped"


def _steps(result: ScenarioResult) -> list[dict[str, str]]:
    steps = []
    for index, step in enumerate(result.steps):
        title, *rows = step.split("\n")
        cells = ", ".join(row.strip("| ").replace(" | ", ", ") for row in rows)
        status = _step_status(result, index)
        steps.append(
            {"name": title + (f": {cells}" if rows else ""), "status": status, "stage": "finished"}
        )
    return steps


def _attachments(
    record: Record, entry: Entry, contexts: Contexts, out: Path
) -> Iterator[tuple[str, str, bytes]]:
    """Each with its name and its extension."""
    result = entry.result
    findings = entry.findings[:_MOST_DRAWN]
    exhibits = [result.exhibit, *(contexts.of(entry.requirement.id, f).exhibit for f in findings)]
    pictures = gallery.histograms(entry.requirement.id, result)
    for exhibit in exhibits:
        pictures += gallery.timelines(exhibit) + gallery.ladders(exhibit)
    yield from ((picture.title, "svg", picture.svg.encode()) for picture in pictures)
    captures = [capture.path for capture in result.captures]
    captures += [(f.exhibit and f.exhibit.excerpt) or f.capture for f in findings]
    for path in captures:
        if contents := folder.read_evidence(out, path):
            yield path, "pcapng", contents
    texts = {
        "warnings": result.warnings,
        "notes": result.notes,
        "breaches in passing": [f"{rule}: {f.message}" for rule, f in result.in_passing.items()],
        "measurements": [str(each) for each in (*result.measurements, *result.statistics)],
        "earlier runs": [f"{repeat.verdict} {repeat.message}" for repeat in result.repeats],
    }
    yield from ((name, "txt", "\n".join(lines).encode()) for name, lines in texts.items() if lines)


def _result(record: Record, entry: Entry, contexts: Contexts, start: int) -> dict[str, Any]:
    result, requirement = entry.result, entry.requirement
    area, rule = requirements.area_of(requirement.id), f"{requirement.id}: {requirement.rule}"
    labels = {"parentSuite": area.title, "suite": rule, "epic": area.title, "feature": rule}
    labels |= {"severity": _SEVERITIES.get(requirement.level, "normal"), "tag": result.verdict}
    labels |= {"requirement": requirement.id, "clause": requirement.clause}
    # History joins the runs that agree in these.
    parameters = {"testbed": record.testbed or record.rig, "edition": record.edition}
    if record.security and record.security not in (ALL_SECURITIES, Security.OPEN):
        parameters["security"] = record.security
    clause = f"Clause {requirement.clause} ({requirement.level})"
    details: dict[str, object] = {"message": entry.message, "known": entry.waived}
    if result.verdict not in (Verdict.PASS, *NOT_RUN):
        details["trace"] = "\n".join(entries.details(record, entry, contexts))
        expected, observed = expected_and_observed(result.message)
        details |= {"expected": expected, "actual": observed} if expected else {}
    shown = {"security": result.security, "suites": result.suites}
    return {
        "uuid": _identifier(
            record.started.isoformat(), record.report_number, requirement.id, result.name
        ),
        "testCaseId": _identifier(requirement.id, result.name),
        "historyId": _identifier(requirement.id, result.name, parameters),
        "name": result.name,
        "fullName": f"{requirement.id}: {result.name}",
        "descriptionHtml": f"<p>{escape(rule)}</p><p>{escape(clause)}</p>",
        "status": _status(result.verdict),
        "statusDetails": {} if result.verdict is Verdict.PASS else details,
        "stage": "finished",
        "start": start,
        "stop": start + round(result.seconds * 1000),
        "labels": _named(labels),
        "parameters": _named(parameters | {name: at for name, at in shown.items() if at}),
        "links": ([{"name": f"{clause} of {area.source}", "url": area.url}] if area.url else []),
        "steps": _steps(result),
        "attachments": [],
    }


def _environment(record: Record) -> bytes:
    facts = {
        "Report": record.report_number,
        "Result": record.conclusion,
        "Note": " ".join([*wording.marks(record), wording.DISCLAIMER]),
        **{
            what.capitalize(): entries.in_words(tally)
            for what, tally in entries.counts(record).items()
        },
        "DUT": wording.subject(record),
        **record.dut_identity.model_dump(),
        "Security": securities.of_run(record),
        "DUT_is_the_model": "yes" if record.dut_is_model else "no",
        **record.model_dump(
            include={"lab", "operator", "rig", "edition", "seed", "fault", "variant"}
        ),
        **record.versions,
        **wording.rig_notes(record),
    }
    # A Java properties file has JSON's escapes.
    lines = (
        "=".join(json.dumps(text)[1:-1] for text in (key.replace(" ", "_"), str(value))) + "\n"
        for key, value in facts.items()
        if value not in (None, "")
    )
    return "".join(lines).encode()


def files(record: Record, out: Path) -> Iterator[File]:
    """`out` is the results folder, whose captures are attached."""
    contexts, clock = Contexts(record), int(record.started.timestamp() * 1000)
    for entry in entries.of_record(record):
        result = _result(record, entry, contexts, clock)
        clock = result["stop"]
        for index, (name, extension, contents) in enumerate(
            _attachments(record, entry, contexts, out)
        ):
            source = f"{result['uuid']}-{index}-attachment.{extension}"
            result["attachments"].append(
                {"name": name, "source": source, "type": _TYPES[extension]}
            )
            yield source, contents
        yield f"{result['uuid']}-result.json", json.dumps(result).encode()
    yield "environment.properties", _environment(record)
    # Allure 2 finds its categories in the first of these, and Allure 3 is given the second.
    yield "categories.json", json.dumps(_CATEGORIES, indent=1).encode()
    configuration = {"name": wording.TITLE, "categories": {"rules": _CATEGORIES}}
    yield "allurerc.json", json.dumps(configuration, indent=1).encode()


def write(target: Path, record: Record, out: Path) -> None:
    target.mkdir(parents=True, exist_ok=True)
    for name, contents in files(record, out):
        (target / name).write_bytes(contents)
