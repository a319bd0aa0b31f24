"""Every requirement with its verdict, and every scenario with its own."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator

from dot11shall import requirements
from dot11shall.reports import entries, securities
from dot11shall.reports.document.blocks import Block, Matrix, Row, Scenarios, Table, Text
from dot11shall.verdicts import NOT_RUN, Record, RequirementResult, ScenarioResult, Verdict


def _areas(record: Record) -> Iterator[tuple[str, list[RequirementResult]]]:
    families = itertools.groupby(record.requirements, lambda r: requirements.family_of(r.id))
    return (
        (f"{family}: {requirements.area_of(family).title}", list(own)) for family, own in families
    )


def by_area(record: Record) -> Table:
    rows = []
    for title, results in _areas(record):
        tally = Counter(result.verdict for result in results)
        rows.append([title, *(str(tally[verdict] or "·") for verdict in Verdict)])
    head = [
        "Requirements by area",
        *(verdict.replace("_", " ").capitalize() for verdict in Verdict),
    ]
    return Table(head, rows, "tnnnnnn")


def example(result: RequirementResult) -> ScenarioResult | None:
    """The pass that illustrates the requirement."""
    shown = [s for s in result.scenarios if s.exhibit and s.verdict is Verdict.PASS]
    return max(shown, key=lambda s: bool(s.exhibit and s.exhibit.charts), default=None)


def _row(record: Record, result: RequirementResult) -> Row:
    verdicts = [scenario.verdict for scenario in result.scenarios]
    ran = sum(verdict not in NOT_RUN for verdict in verdicts)
    statistics = {str(each) for scenario in result.scenarios for each in scenario.statistics}
    remarks = (
        [f"{'Partial' if result.partial else 'Reason'}: {result.reason}"] if result.reason else []
    )
    if under := securities.fails_under(record, result):
        remarks.append(f"{under}.")
    remarks += [f"Warning: {text}" for text in result.warnings]
    if result.verdict not in NOT_RUN:
        told = (*statistics, result.reason)
        remarks += [f"Note: {text}" for text in result.notes if text not in told]
    if result.verdict is Verdict.FAIL and entries.in_passing(result) and result.scenarios:
        remarks.append("Broken in passing, during scenarios that test something else.")
    return Row(
        result.id,
        result.clause,
        result.level,
        result.rule,
        result.label,
        f"{verdicts.count(Verdict.PASS)}/{ran}" if ran else "",
        remarks,
        result,
    )


def requirement_blocks(record: Record) -> list[Block]:
    key = (
        "A requirement takes the worst verdict of its scenarios: FAIL, then ERROR (the rig broke), "
        "INCONCLUSIVE (the evidence decides nothing) and PASS. NOT_TESTED applies but was not "
        "exercised; NOT_APPLICABLE is ruled out by the PICS or the edition."
    )
    if not record.from_captures:
        key += (
            " Passed counts the scenarios that passed, of those that ran. A test case is a "
            "scenario, or a requirement whose verdict none of its own scenarios carries."
        )
    areas = [(title, [_row(record, result) for result in own]) for title, own in _areas(record)]
    return [Text(key), Matrix(areas)]


def _by_outcome(record: Record, result: RequirementResult) -> list[tuple[str, str, list[str]]]:
    """A scenario that ended alike under several securities is named once."""
    under = defaultdict[tuple[Verdict, str, str], list[str]](list)
    for scenario in sorted(result.scenarios, key=lambda s: list(Verdict).index(s.verdict)):
        # Findings have sections of their own.
        reason = scenario.message if scenario.verdict in (*NOT_RUN, Verdict.ERROR) else ""
        own = under[scenario.verdict, reason, scenario.plain_name]
        if record.has_several_securities and scenario.security:
            own.append(scenario.security)
    names = defaultdict[tuple[Verdict, str], list[str]](list)
    for (verdict, reason, name), own in under.items():
        listed = f"Under {', '.join(own)}" if own else ""
        names[verdict, ": ".join(filter(None, (listed, reason)))].append(name)
    return [(*outcome, own) for outcome, own in names.items()]


def scenario_blocks(record: Record) -> list[Block]:
    groups = [(r.id, _by_outcome(record, r)) for r in record.requirements if r.scenarios]
    where = (
        "Each scenario that ran has its frames in the results folder, in evidence/ID/NAME.pcapng. "
        "ID is its requirement, and NAME its name in lower case, with hyphens."
    )
    if record.has_several_securities and record.securities:
        where += (
            f" Where a scenario is repeated under a security other than {record.securities[0]}, "
            "NAME ends with that security."
        )
    return [Text(where), Scenarios(groups)] if groups else []
