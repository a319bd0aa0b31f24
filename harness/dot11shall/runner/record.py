"""Turns what a run has gathered into the result record."""

import platform
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

from dot11shall import requirements
from dot11shall.bss import Role
from dot11shall.reports.publish import publish
from dot11shall.requirements import OTHER_EDITION, Requirement, extension
from dot11shall.runner import evidence
from dot11shall.runner.cases import Case
from dot11shall.runner.run import Run
from dot11shall.tester.attempts import Attempts, Judgement
from dot11shall.tester.declaration import Dut, Feature
from dot11shall.text import command_line, printable
from dot11shall.verdicts import (
    Finding,
    Identity,
    Pics,
    Record,
    RequirementResult,
    ScenarioResult,
    Verdict,
    combine,
)

_NOT_SELECTED = "not selected"


def scenario_result(
    run: Run, case: Case, attempts: Attempts, judgement: Judgement, repeat: int = 0
) -> ScenarioResult:
    # A message may quote whatever bytes a DUT's Control answered.
    judgement = replace(judgement, message=printable(judgement.message))
    result = ScenarioResult(name=case.name, attempts=attempts.count, **vars(judgement))
    for rule, entries in attempts.in_passing.breaches.items():
        entry = next(iter(entries.by_device.values()))
        result.in_passing[rule] = Finding(
            capture="",
            frames=sorted(set(entry.ids)),
            message=entry.wording(lambda number: f"frame {number}"),
            device=entry.device,
            count=entry.count,
            scenario=case.name,
        )
    if not run.settings.out:
        return result
    result.steps, result.steps_passed = case.gherkin, attempts.steps_passed
    if attempts.trace:
        slug = f"{case.slug}.{repeat + 1}" if repeat else case.slug
        result.capture = evidence.keep(run, run.settings.out, case, attempts, result, slug)
        for finding in result.in_passing.values():
            finding.capture = result.capture.path
    return result


def judge(run: Run, requirement: Requirement, cases: list[Case]) -> RequirementResult:
    result = _judge_by_scenarios(run, requirement, cases)
    # A scenario that has failed the rule itself has said what its checker would say.
    reported = {finding.scenario for finding in result.findings}
    # Workers finish in any order.
    in_order = [run.results[case.name] for case in cases if case.name in run.results]
    in_passing = [
        scenario.in_passing[requirement.id].model_copy(update={"exhibit": None})
        for scenario in in_order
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
    if any(
        case.name in run.results or (case.name in run.owed and case.holds_in(run.edition))
        for case in own
    ):
        results = [_result(run, case) for case in own]
        return combine(requirement, results, run.testbed.dut.address)
    if not requirement.holds_in(run.edition):
        return RequirementResult.of(requirement, Verdict.NOT_APPLICABLE, reason=OTHER_EDITION)
    reason = _NOT_SELECTED if own else "the suite has no scenarios for it"
    return RequirementResult.of(requirement, Verdict.NOT_TESTED, reason=reason)


def _result(run: Run, case: Case) -> ScenarioResult:
    if case.name in run.results:
        return run.results[case.name]
    if not case.holds_in(run.edition):
        return ScenarioResult(name=case.name, verdict=Verdict.NOT_APPLICABLE, message=OTHER_EDITION)
    if case.name not in run.owed:
        return ScenarioResult(name=case.name, verdict=Verdict.NOT_TESTED, message=_NOT_SELECTED)
    usual = "the run was interrupted" if run.interrupted else "the run ended before its result"
    reason = printable(run.mishaps.get(case.name, usual))
    return ScenarioResult(name=case.name, verdict=Verdict.ERROR, message=reason)


def _pics(dut: Dut) -> Pics:
    declared = dut.model_dump(mode="json", include={"second_address", "dils", "dmg"})
    values = {"second_address": declared.pop("second_address")}
    values |= {f"{table}.{key}": at for table in declared for key, at in declared[table].items()}
    return Pics(
        roles={role: role in dut.roles for role in Role},
        features={feature: feature in dut.features for feature in Feature},
        values={f"dut.{key}": str(value) for key, value in values.items() if value is not None},
    )


def _joined(gathered: dict[str, list[str]]) -> dict[str, str]:
    return {name: printable("; ".join(values)) for name, values in gathered.items()}


def of(run: Run, cases: list[Case]) -> Record:
    settings, testbed = run.settings, run.testbed
    judged = [judge(run, requirement, cases) for requirement in requirements.catalogue().values()]
    versions = {name: version(name) for name in ("dot11shall", "pytest-bdd", "scapy")}
    given = {name: getattr(settings, name) for name in ("seed", "fault", "variant")}
    extensions = [str(each.folder) for each in extension.ADDED]
    command = ["shall", "run", *(word for path in extensions for word in ("--extension", path))]
    return Record(
        lab=testbed.lab.name,
        operator=testbed.lab.operator,
        edition=run.edition,
        edition_source=run.edition.source,
        testbed=printable(settings.testbed),
        only=settings.only,
        extensions=list(map(printable, extensions)),
        command=command_line(command, testbed=settings.testbed, edition=run.edition, **given),
        dut=testbed.dut.name,
        dut_address=testbed.dut.address,
        dut_identity=Identity(**testbed.dut.model_dump(include=set(Identity.model_fields))),
        dut_is_model=testbed.dut_is_model,
        rig=testbed.kind,
        place=run.backend.place,
        equipment=testbed.equipment | _joined(run.equipment),
        pics=_pics(testbed.dut),
        pixit=testbed.pixit.model_dump(),
        versions=versions | {"python": platform.python_version()} | _joined(run.versions),
        started=run.started,
        finished=datetime.now(UTC),
        interrupted=run.interrupted,
        events=run.events,
        captures=[capture for r in judged for s in r.scenarios for capture in s.captures],
        requirements=judged,
        **given,
    )


def finish(
    run: Run, cases: list[Case], also: Callable[[Record, Path], None] | None = None
) -> Record:
    """Write the record and every view of it, and what `also` adds to them."""
    assert run.settings.out
    return publish(run.settings.out, of(run, cases), run.outputs, also)
