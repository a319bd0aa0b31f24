"""The account of each FAIL, and of whatever stayed undecided."""

from collections import defaultdict

from dot11shall import requirements
from dot11shall.reports import entries, folder, securities, wording
from dot11shall.reports.document.blocks import (
    Account,
    Block,
    Case,
    Decoded,
    Figures,
    Heading,
    Table,
    Text,
)
from dot11shall.reports.entries import Context, Contexts
from dot11shall.reports.exhibits.selection import expected_and_observed
from dot11shall.reports.pictures import gallery
from dot11shall.units import SECOND
from dot11shall.verdicts import Exhibit, Finding, Record, RequirementResult, ScenarioResult, Verdict

_IN_FULL, _MOST_IN_PASSING, _MOST_CITED = 2, 3, 24


def _frames(finding: Finding) -> str:
    more = len(finding.frames) - _MOST_CITED
    return ", ".join(map(str, finding.frames[:_MOST_CITED])) + (
        f" and {more} more" if more > 0 else ""
    )


def _decoded(exhibit: Exhibit) -> list[Decoded]:
    return [
        Decoded(
            f"Frame {frame.number} at {frame.time / SECOND:.6f} s: {frame.name}",
            frame.number == exhibit.marked,
            frame.fields,
            frame.octets,
        )
        for frame in exhibit.decoded
    ]


def _alike(scenario: ScenarioResult) -> list[str]:
    """The captures of its other runs that ended the same."""
    return [r.capture.path for r in scenario.repeats if r.capture and r.verdict is scenario.verdict]


def _account(
    rule: str, finding: Finding, context: Context, *, brief: bool, proven: bool
) -> Account:
    scenario, exhibit = context.scenario, context.exhibit
    own = None if context.in_passing else scenario
    title = finding.scenario or f"Device {finding.device}"
    facts = {
        "Found": "by the passive checkers, during this scenario" if context.in_passing else "",
        "Security": scenario and securities.of_scenario(scenario),
        "Capture": finding.capture,
        "Frames": _frames(finding),
        "Excerpt": exhibit and exhibit.excerpt,
        "Occurrences": (f"{finding.count:,}; the first is shown" if finding.count > 1 else ""),
        "Attempts": own and own.attempts > 1 and str(own.attempts),
        "Confirmed by": own and "\n".join(_alike(own)),
        "Measured": own and "; ".join(map(str, own.measurements)),
    }
    evidence = (exhibit and exhibit.excerpt) or finding.capture
    figures = [
        Figures(gallery.histograms(rule, own), small=True),
        Figures(gallery.timelines(exhibit) + gallery.ladders(exhibit, proven=proven)),
    ]
    steps = scenario.steps if scenario else []
    return Account(
        title,
        [(step, bool(own and index == own.steps_passed)) for index, step in enumerate(steps)],
        *expected_and_observed(finding.message),
        facts=[(name, value) for name, value in facts.items() if value],
        evidence=evidence if evidence.startswith(f"{folder.EVIDENCE}/") else "",
        command=context.command,
        decrypt=entries.decrypt_command(scenario),
        frames=_decoded(exhibit) if exhibit else [],
        figures=[each for each in figures if each.pictures],
        brief=brief,
    )


def _tells_again(context: Context, earlier: list[Context]) -> bool:
    """Whether its scenario ended like this under an earlier security."""
    own = context.scenario
    return own is not None and any(
        other.scenario
        and other.scenario.plain_name == own.plain_name
        and other.scenario.ended_like(own)
        for other in earlier
    )


def _case(record: Record, result: RequirementResult, verdict: Verdict, contexts: Contexts) -> Case:
    failed = verdict is Verdict.FAIL
    findings = result.findings if failed else entries.undecided(result)
    placed = [(finding, contexts.of(result.id, finding)) for finding in findings]
    passing = [pair for pair in placed if pair[1].in_passing]
    told, again = list[tuple[Finding, Context]](), list[tuple[Finding, Context]]()
    for finding, context in placed:
        if not context.in_passing:
            alike = _tells_again(context, [each for _, each in told])
            (again if alike else told).append((finding, context))
    told += passing[:_MOST_IN_PASSING]
    listed = again + passing[_MOST_IN_PASSING:]
    further = [[f.scenario or "", f.capture, _frames(f)] for f, _ in listed]
    heading = "Also found in" if again else "Also found in passing, during"
    source = requirements.area_of(result.id).source
    facts = [
        ("Clause", result.clause + (f" of {source}" if source else "")),
        ("Level", result.level),
    ]
    if failed and (under := securities.fails_under(record, result)):
        facts.append(("Securities", under))
    if rulings := [ruling.id for ruling in record.rulings if ruling.bears_on(result.id)]:
        facts.append(("Rulings", ", ".join(rulings)))
    facts += [
        ("Waiver", f"{waiver.reason} ({wording.waiver_state(waiver)})")
        for waiver in record.waivers
        if waiver.id == result.id and failed
    ]
    return Case(
        f"{verdict}-{result.id}".lower(),
        result.id,
        result.label if failed else verdict,
        result.rule,
        facts,
        [
            _account(result.id, *pair, brief=i >= _IN_FULL, proven=failed)
            for i, pair in enumerate(told)
        ],
        Table([heading, "Capture", "Frames"], further, "ttn") if further else None,
    )


def failures(record: Record) -> list[Block]:
    contexts = Contexts(record)
    failed = [result for result in record.requirements if result.verdict is Verdict.FAIL]
    if not failed:
        return [Text("No requirement failed.")]
    key = Text(
        "Frames are numbered as in Wireshark. In a ladder diagram, a filled arrowhead stands for "
        "the Ack, a dashed arrow for a group addressed frame, and bold type for a frame that the "
        "finding cites. Beacons are left out unless they matter. The states are those that the "
        "frames lead to; where the device showed another, the finding says so."
    )
    return [key, *(_case(record, result, Verdict.FAIL, contexts) for result in failed)]


def undecided(record: Record) -> list[Block]:
    contexts, errors = Contexts(record), defaultdict[str, list[str]](list)
    blocks: list[Block] = [
        _case(record, result, Verdict.INCONCLUSIVE, contexts)
        for result in record.requirements
        if entries.undecided(result)
    ]
    for entry in entries.of_record(record):
        if entry.result.verdict is Verdict.ERROR:
            errors[entry.result.message].append(entry.requirement.id)
    if errors:
        rows = [[why, str(len(ids)), ", ".join(dict.fromkeys(ids))] for why, ids in errors.items()]
        blocks += [
            Heading("Errors"),
            Text("The rig or the suite broke. That says nothing of the DUT."),
            Table(["Error", "Test cases", "Requirements"], rows, "tnt"),
        ]
    return blocks
