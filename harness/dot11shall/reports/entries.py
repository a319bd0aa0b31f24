"""What every view counts and explains alike: test cases, and findings with their context."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from dot11shall.reports import securities, wireshark
from dot11shall.text import command_line
from dot11shall.verdicts import Exhibit, Finding, Record, RequirementResult, ScenarioResult, Verdict

_MOST_DETAILED = 20


@dataclass(frozen=True)
class Entry:
    """A test case: a scenario, or a verdict on a requirement that none of its scenarios carries."""

    requirement: RequirementResult
    result: ScenarioResult
    # Those of a checker.
    findings: tuple[Finding, ...] = ()

    @property
    def waived(self) -> bool:
        return self.requirement.waived and self.result.verdict is Verdict.FAIL

    @property
    def message(self) -> str:
        label = self.result.verdict + (" (waived)" if self.waived else "")
        return f"{label}: {self.result.message}" if self.result.message else label


def in_passing(requirement: RequirementResult) -> list[Finding]:
    failed = {s.name for s in requirement.scenarios if s.verdict is Verdict.FAIL}
    return [finding for finding in requirement.findings if finding.scenario not in failed]


def of_requirement(requirement: RequirementResult) -> list[Entry]:
    entries = [Entry(requirement, scenario) for scenario in requirement.scenarios]
    findings = in_passing(requirement) or requirement.doubts
    if findings or not entries:
        result = ScenarioResult(
            name=f"{requirement.id}, judged in passing" if entries else requirement.id,
            verdict=requirement.verdict,
            message=findings[0].message if findings else requirement.reason,
            warnings=[] if entries else requirement.warnings,
            notes=[] if entries else requirement.notes,
        )
        entries.append(Entry(requirement, result, tuple(findings)))
    return entries


def of_record(record: Record) -> list[Entry]:
    return [entry for requirement in record.requirements for entry in of_requirement(requirement)]


def counts(record: Record) -> dict[str, Counter[Verdict]]:
    """Without scenarios, the test cases are the requirements again, and are not counted apart."""
    found = {"requirements": Counter(requirement.verdict for requirement in record.requirements)}
    if any(requirement.scenarios for requirement in record.requirements):
        found["test cases"] = Counter(entry.result.verdict for entry in of_record(record))
    return found


def in_words(tally: Counter[Verdict]) -> str:
    return ", ".join(f"{tally[verdict]} {verdict}" for verdict in Verdict if tally[verdict])


def undecided(requirement: RequirementResult) -> list[Finding]:
    return requirement.doubts + [
        Finding(
            capture=s.capture.path, frames=s.frames, message=s.message, device="", scenario=s.name
        )
        for s in requirement.scenarios
        if s.verdict is Verdict.INCONCLUSIVE and s.capture
    ]


def repeat_command(
    record: Record,
    requirements: Iterable[str],
    device: str = "",
    scenario: ScenarioResult | None = None,
) -> str:
    if not record.command:
        return ""
    command, security = record.command, None
    if record.has_several_securities and scenario:
        command = command.removesuffix(f" --security {record.security}")
        further = scenario.name != scenario.plain_name
        security = scenario.security if further else next(iter(record.securities), None)
    dut = device if device and record.from_captures and not record.dut_address else None
    only = ",".join(dict.fromkeys(requirements))
    return f"{command} {command_line([], security=security, dut=dut, only=only)}"


def decrypt_command(scenario: ScenarioResult | None) -> str:
    """For the results folder. Empty if its capture has no protected frames."""
    if scenario and scenario.capture and scenario.keys:
        return wireshark.command(scenario.capture.path, scenario.keys)
    return ""


@dataclass(frozen=True)
class Context:
    scenario: ScenarioResult | None
    # The checkers found it during a scenario that is about something else.
    in_passing: bool
    exhibit: Exhibit | None
    command: str


class Contexts:
    def __init__(self, record: Record) -> None:
        self._record = record
        self._scenarios = {s.name: (r.id, s) for r in record.requirements for s in r.scenarios}

    def of(self, rule: str, finding: Finding) -> Context:
        owner, scenario = self._scenarios.get(finding.scenario or "", (rule, None))
        exhibit, passing = finding.exhibit, False
        if scenario:
            passing = (owner, scenario.message) != (rule, finding.message)
            holder = scenario.in_passing.get(rule) if passing else scenario
            exhibit = exhibit or (holder.exhibit if holder else None)
        command = repeat_command(self._record, [rule, owner], finding.device, scenario)
        return Context(scenario, passing, exhibit, command)


def details(record: Record, entry: Entry, contexts: Contexts) -> list[str]:
    """For a CI page: the rule, where the frames are, and what repeats it."""
    result, requirement = entry.result, entry.requirement
    lines = [f"{requirement.id}, clause {requirement.clause}: {requirement.rule}"]
    lines += [
        f"Waiver: {w.reason}" for w in record.waivers if entry.waived and w.id == requirement.id
    ]

    def place(capture: str, frames: list[int]) -> str:
        return f"Capture: {capture}" + (f", frames {', '.join(map(str, frames))}" if frames else "")

    if result.security:
        lines.append(f"Security: {securities.of_scenario(result)}")
    if result.capture:
        lines += [*result.steps, place(result.capture.path, result.frames)]
    if decrypt := decrypt_command(result):
        lines.append(f"Decrypt with: {decrypt}")
    for repeat in result.repeats:
        where = f" ({repeat.capture.path})" if repeat.capture else ""
        lines.append(f"An earlier run gave {repeat.verdict} {repeat.message}".rstrip() + where)
    for finding in entry.findings[:_MOST_DETAILED]:
        lines += [finding.message, place(finding.capture, finding.frames)]
    command = repeat_command(record, [requirement.id], scenario=result)
    if entry.findings:
        command = contexts.of(requirement.id, entry.findings[0]).command
    return lines + ([f"Repeat with: {command}"] if command else [])
