"""Turns what a run has gathered into the result record."""

import platform
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

from dot11shall import requirements
from dot11shall.bss import Role, Security
from dot11shall.reports.publish import publish
from dot11shall.requirements import OTHER_EDITION, Requirement, extension
from dot11shall.runner import evidence, folding, keys
from dot11shall.runner.cases import Case
from dot11shall.runner.run import Run
from dot11shall.security import profile
from dot11shall.tester.attempts import Attempts, Judgement
from dot11shall.tester.declaration import Dut, Feature
from dot11shall.tester.events import Configured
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
    _name_security(result, attempts)
    if case.under:
        result.security = str(case.under)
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


def _name_security(result: ScenarioResult, attempts: Attempts) -> None:
    if not (attempts.count and attempts.session.configured):
        return
    session = attempts.session
    first = session.log.all(Configured)[0].setup
    result.security = str(first.security)
    if first.security.rsna:
        # A peer's setup has what was picked from the DUT's offer.
        used = (peer.setup for peer in session.peers if peer.setup.security is first.security)
        result.suites = profile.describe(next(used, first))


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
        results, _ = folding.fold([_result(run, case) for case in own])
        return combine(requirement, results, run.testbed.dut.address)
    if not requirement.holds_in(run.edition):
        return RequirementResult.of(requirement, Verdict.NOT_APPLICABLE, reason=OTHER_EDITION)
    reason = _NOT_SELECTED if own else "the suite has no scenarios for it"
    return RequirementResult.of(requirement, Verdict.NOT_TESTED, reason=reason)


def _result(run: Run, case: Case) -> ScenarioResult:
    if case.name in run.results:
        return run.results[case.name]
    if not case.holds_in(run.edition):
        verdict, message = Verdict.NOT_APPLICABLE, OTHER_EDITION
    elif case.name not in run.owed:
        verdict, message = Verdict.NOT_TESTED, _NOT_SELECTED
    else:
        usual = "the run was interrupted" if run.interrupted else "the run ended before its result"
        verdict, message = Verdict.ERROR, printable(run.mishaps.get(case.name, usual))
    security = str(case.under) if case.under else None
    return ScenarioResult(name=case.name, verdict=verdict, message=message, security=security)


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


def _security_option(run: Run) -> str | None:
    """An open run needs none, unless something else would give it a security."""
    defaults = [run.testbed.own_security.security, *(each.security for each in run.deviations)]
    is_open = all(name in (None, Security.OPEN) for name in (run.security_name, *defaults))
    return None if is_open else run.security_name


def of(run: Run, cases: list[Case]) -> Record:
    settings, testbed = run.settings, run.testbed
    # A case bears on another requirement only through a breach in passing.
    breaching = {name for name, result in run.results.items() if result.in_passing}
    judged = [
        judge(run, each, [c for c in cases if c.requirement is each or c.name in breaching])
        for each in requirements.catalogue().values()
    ]
    versions = {name: version(name) for name in ("dot11shall", "pytest-bdd", "scapy")}
    given = {name: getattr(settings, name) for name in ("seed", "fault", "variant")}
    extensions = [str(each.folder) for each in extension.ADDED]
    command = ["shall", "run", *(word for path in extensions for word in ("--extension", path))]
    repeating = {"testbed": settings.testbed, "edition": run.edition, **given}
    _, left_out = folding.fold([run.results[c.name] for c in cases if c.name in run.results])
    listed = [scenario for requirement in judged for scenario in requirement.scenarios]
    return Record(
        lab=testbed.lab.name,
        operator=testbed.lab.operator,
        edition=run.edition,
        edition_source=run.edition.source,
        testbed=printable(settings.testbed),
        only=settings.only,
        extensions=list(map(printable, extensions)),
        security=run.security_name,
        securities=list(map(str, run.securities)),
        left_out=folding.summary(left_out),
        command=command_line(command, **repeating, security=_security_option(run)),
        dut=testbed.dut.name,
        dut_address=testbed.dut.address,
        dut_identity=Identity(**testbed.dut.model_dump(include=set(Identity.model_fields))),
        dut_is_model=testbed.dut_is_model,
        rig=testbed.kind,
        place=run.backend.place,
        equipment=testbed.equipment | _joined(run.equipment),
        pics=_pics(testbed.declared_dut),
        pixit=testbed.pixit.model_dump(),
        versions=versions | {"python": platform.python_version()} | _joined(run.versions),
        started=run.started,
        finished=datetime.now(UTC),
        interrupted=run.interrupted,
        events=run.events,
        captures=[capture for scenario in (*listed, *left_out) for capture in scenario.captures],
        requirements=judged,
        **given,
    )


def finish(
    run: Run, cases: list[Case], also: Callable[[Record, Path], None] | None = None
) -> Record:
    """Write the record and every view of it, and what `also` adds to them."""
    assert run.settings.out
    record = of(run, cases)
    keys.write(run.settings.out, record)
    return publish(run.settings.out, record, run.outputs, also)
