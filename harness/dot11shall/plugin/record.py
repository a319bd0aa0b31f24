"""Turns what a run has gathered into the result record."""

import platform
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

from dot11shall import requirements
from dot11shall.plugin import allure_view
from dot11shall.plugin.cases import Case
from dot11shall.plugin.run import Run
from dot11shall.reports import folder
from dot11shall.reports.publish import publish
from dot11shall.requirements import OTHER_EDITION, Requirement
from dot11shall.tester.attempts import Attempts, Judgement
from dot11shall.text import printable
from dot11shall.verdicts import Finding, Record, RequirementResult, ScenarioResult, Verdict, combine


def scenario_result(
    run: Run, case: Case, attempts: Attempts, judgement: Judgement, repeat: int = 0
) -> ScenarioResult:
    result = ScenarioResult(name=case.name, attempts=attempts.count, **vars(judgement))
    if attempts.trace and run.settings.out:
        if judgement.verdict is Verdict.FAIL and judgement.frames:
            seen = attempts.trace.frames[judgement.frames[0] - 1]
            seen.comment = f"{seen.comment}\nFAIL: {judgement.message}".strip()
        out, requirement = run.settings.out, case.requirement.id
        packets = [(seen.time, seen.packet, seen.comment) for seen in attempts.trace.frames]
        slug = f"{case.slug}.{repeat + 1}" if repeat else case.slug
        result.capture = folder.write_capture(out, requirement, slug, packets)
    for rule, entries in attempts.in_passing.breaches.items():
        entry = next(iter(entries.by_device.values()))
        result.in_passing[rule] = Finding(
            capture=result.capture.path if result.capture else "",
            frames=sorted(set(entry.ids)),
            message=entry.wording(lambda number: f"frame {number}"),
            device=entry.device,
            count=entry.count,
            scenario=case.name,
        )
    return result


def judge(run: Run, requirement: Requirement, cases: list[Case]) -> RequirementResult:
    result = _judge_by_scenarios(run, requirement, cases)
    # A scenario that has failed the rule itself has said what its checker would say.
    reported = {finding.scenario for finding in result.findings}
    in_passing = [
        scenario.in_passing[requirement.id]
        for scenario in run.results.values()
        if requirement.id in scenario.in_passing and scenario.name not in reported
    ]
    if in_passing and requirement.id in run.selected:
        result.verdict, result.partial, result.reason = Verdict.FAIL, False, ""
        result.findings += in_passing
    elif in_passing:
        first = in_passing[0]
        result.warnings.append(f"not selected, but broken in {first.capture}: {first.message}")
    return result


def _judge_by_scenarios(run: Run, requirement: Requirement, cases: list[Case]) -> RequirementResult:
    own = [case for case in cases if case.requirement is requirement]
    if any(case.name in run.results for case in own):
        results = [_result(run, case) for case in own]
        return combine(requirement, results, run.testbed.dut.address)
    if not requirement.holds_in(run.edition):
        return RequirementResult.of(requirement, Verdict.NOT_APPLICABLE, reason=OTHER_EDITION)
    reason = _why_not_run(run, requirement) if own else "the suite has no scenarios for it"
    return RequirementResult.of(requirement, Verdict.NOT_TESTED, reason=reason)


def _result(run: Run, case: Case) -> ScenarioResult:
    if case.name in run.results:
        return run.results[case.name]
    if not case.holds_in(run.edition):
        return ScenarioResult(name=case.name, verdict=Verdict.NOT_APPLICABLE, message=OTHER_EDITION)
    reason = _why_not_run(run, case.requirement)
    return ScenarioResult(name=case.name, verdict=Verdict.NOT_TESTED, message=reason)


def _why_not_run(run: Run, requirement: Requirement) -> str:
    if run.interrupted and requirement.id in run.selected:
        return "the run was interrupted"
    return "not selected"


def of(run: Run, cases: list[Case]) -> Record:
    judged = [judge(run, requirement, cases) for requirement in requirements.catalogue().values()]
    versions = {name: version(name) for name in ("dot11shall", "pytest-bdd", "scapy")}
    return Record(
        edition=run.edition,
        edition_source=run.edition.source,
        seed=run.settings.seed,
        testbed=printable(run.settings.testbed),
        only=run.settings.only,
        dut=run.testbed.dut.name,
        dut_address=run.testbed.dut.address,
        dut_is_model=run.testbed.dut_is_model,
        rig=run.testbed.kind,
        fault=run.settings.fault,
        variant=run.settings.variant,
        pixit=run.testbed.pixit.model_dump(),
        versions=versions | {"python": platform.python_version()} | run.rig.versions,
        started=run.started,
        finished=datetime.now(UTC),
        interrupted=run.interrupted,
        events=run.events,
        captures=[s.capture for r in judged for s in r.scenarios if s.capture],
        requirements=judged,
    )


def finish(run: Run, cases: list[Case], allure_results: Path | None) -> Record:
    """Write the record and every view of it."""
    assert run.settings.out
    record = of(run, cases)
    if allure_results:
        text = allure_view.environment(record)
        (allure_results / "environment.properties").write_text(text, encoding="ascii")
    return publish(run.settings.out, record, run.outputs)
