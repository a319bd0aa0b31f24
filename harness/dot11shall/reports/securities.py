"""What every view says alike of the securities of a run."""

from collections import Counter
from collections.abc import Iterable

from dot11shall.verdicts import Record, RequirementResult, ScenarioResult, Verdict


def of_run(record: Record) -> str | None:
    if record.has_several_securities:
        return f"{record.security} ({', '.join(record.securities)})"
    return record.security


def of_scenario(scenario: ScenarioResult) -> str:
    if scenario.suites:
        return f"{scenario.security} ({scenario.suites})"
    return scenario.security or ""


def _scenarios(record: Record) -> list[ScenarioResult]:
    return [scenario for requirement in record.requirements for scenario in requirement.scenarios]


def _in_order(record: Record, names: Iterable[str | None]) -> list[str]:
    """The run's own first, then those that only scenarios name."""
    found = {name for name in names if name}
    return [name for name in record.securities if name in found] + sorted(
        found - set(record.securities)
    )


def failing(record: Record, requirement: RequirementResult) -> list[str]:
    """The securities under which it was broken, in its own scenarios or in passing."""
    names = {finding.scenario for finding in requirement.findings}
    if not names:
        return []
    return _in_order(record, (s.security for s in _scenarios(record) if s.name in names))


def fails_under(record: Record, requirement: RequirementResult) -> str:
    """Empty unless the run had several."""
    failed = failing(record, requirement) if record.has_several_securities else []
    if not failed:
        return ""
    passed = _in_order(
        record, (s.security for s in requirement.scenarios if s.verdict is Verdict.PASS)
    )
    held = [name for name in passed if name not in failed]
    return f"Fails under {', '.join(failed)}" + (f"; holds under {', '.join(held)}" if held else "")


def tallies(record: Record) -> dict[str, Counter[Verdict]]:
    """The verdicts of the scenarios that have each security."""
    scenarios = _scenarios(record)
    return {
        name: Counter(s.verdict for s in scenarios if s.security == name)
        for name in _in_order(record, (s.security for s in scenarios))
    }


def negotiated(record: Record, security: str) -> list[str]:
    own = (s.suites for s in _scenarios(record) if s.security == security and s.suites)
    return [suites for suites, _ in Counter(own).most_common()]
