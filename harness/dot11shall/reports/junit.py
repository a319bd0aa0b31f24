"""`junit.xml`: a suite for each requirement, and a case for each test case."""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from dot11shall.reports import entries, wording
from dot11shall.reports.entries import Entry
from dot11shall.verdicts import NOT_RUN, Record, Verdict

_COUNTED = {"failures": "failure", "errors": "error", "skipped": "skipped"}


def _outcome(record: Record, entry: Entry) -> str | None:
    """Red exactly where the exit status is."""
    verdict = entry.result.verdict
    harmless_doubt = verdict is Verdict.INCONCLUSIVE and record.from_captures
    if entry.waived or harmless_doubt or verdict in NOT_RUN:
        return "skipped"
    return {Verdict.PASS: None, Verdict.FAIL: "failure"}.get(verdict, "error")


def _properties(parent: Element, values: dict[str, object]) -> None:
    properties = SubElement(parent, "properties")
    for name, value in values.items():
        SubElement(properties, "property", name=name, value=str(value))


def _case(suite: Element, record: Record, entry: Entry, contexts: entries.Contexts) -> None:
    result, requirement = entry.result, entry.requirement
    case = SubElement(suite, "testcase", classname=requirement.id, name=result.name)
    case.set("time", f"{result.seconds:.3f}")
    if result.security:
        suites = {"suites": result.suites} if result.suites else {}
        _properties(case, {"security": result.security, **suites})
    if outcome := _outcome(record, entry):
        details = SubElement(case, outcome, message=entry.message, type=result.verdict)
        more = [] if result.verdict in NOT_RUN else entries.details(record, entry, contexts)
        # GitLab shows the text, and not the attribute.
        details.text = "\n".join([entry.message, *more])
    if result.warnings:
        SubElement(case, "system-out").text = "\n".join(f"Warning: {w}" for w in result.warnings)


def _count(element: Element) -> None:
    element.set("tests", str(len(element.findall(".//testcase"))))
    for attribute, tag in _COUNTED.items():
        element.set(attribute, str(len(element.findall(f".//testcase/{tag}"))))


def render(record: Record) -> bytes:
    root = Element("testsuites", name=f"{wording.subject(record)}: {record.conclusion}")
    contexts = entries.Contexts(record)
    for requirement in record.requirements:
        suite = SubElement(root, "testsuite", name=requirement.id)
        suite.set("timestamp", f"{record.started:%Y-%m-%dT%H:%M:%S}")
        suite.set("time", f"{sum(scenario.seconds for scenario in requirement.scenarios):.3f}")
        fields = ("verdict", "partial", "waived", "clause", "rule")
        security = {"security": record.security} if record.security else {}
        _properties(suite, requirement.model_dump(mode="json", include=set(fields)) | security)
        for entry in entries.of_requirement(requirement):
            _case(suite, record, entry, contexts)
        _count(suite)
    _count(root)
    root.set("time", f"{(record.finished - record.started).total_seconds():.3f}")
    ElementTree.indent(root, " ")
    document: bytes = ElementTree.tostring(root, "utf-8", xml_declaration=True)
    return document + b"\n"
