"""One run: its settings, its rig, and the results that it gathers."""

import argparse
import math
import platform
from dataclasses import dataclass, field, fields, replace
from datetime import UTC, datetime
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from random import Random

from dot11shall import faults, requirements
from dot11shall.edition import Edition
from dot11shall.errors import InputError, unknown
from dot11shall.faults import Deviation
from dot11shall.plugin.cases import Case
from dot11shall.requirements import OTHER_EDITION, Requirement
from dot11shall.testbeds import config
from dot11shall.testbeds.rig import Rig
from dot11shall.tester.attempts import Attempts
from dot11shall.tester.declaration import Feature
from dot11shall.text import printable
from dot11shall.verdicts import Record, RequirementResult, ScenarioResult, Verdict, combine


@dataclass(frozen=True)
class Settings:
    testbed: str = "model"
    edition: Edition | None = None
    only: str | None = None
    seed: int = 0
    fault: str | None = None
    variant: str | None = None
    # None keeps no evidence.
    out: Path | None = None

    @classmethod
    def from_arguments(cls, arguments: argparse.Namespace) -> "Settings":
        settings = cls(**{option.name: getattr(arguments, option.name) for option in fields(cls)})
        return replace(settings, edition=arguments.edition and Edition(arguments.edition))


@dataclass
class Run:
    settings: Settings
    results: dict[str, ScenarioResult] = field(default_factory=dict)
    interrupted: bool = False

    def __post_init__(self) -> None:
        self.testbed = config.load(self.settings.testbed)
        self.selected = requirements.select(self.settings.only)
        self.deviations = (
            *self._deviation("fault", self.settings.fault, faults.FAULTS),
            *self._deviation("variant", self.settings.variant, faults.VARIANTS),
        )
        self.edition = self.settings.edition or self.testbed.default_edition
        self.started = datetime.now(UTC)

    def _deviation(
        self, what: str, name: str | None, known: dict[str, Deviation]
    ) -> list[Deviation]:
        if name is None:
            return []
        if name not in known:
            raise unknown(what, name, known)
        if not self.testbed.dut_is_model:
            raise InputError(f"--{what} changes the model, which {self.settings.testbed} is not")
        if self.testbed.kind != "model" and (known[name].loss or known[name].neighbors):
            raise InputError(f"{name} changes the air, which only the testbed `model` simulates")
        return [known[name]]

    @cached_property
    def rig(self) -> Rig:
        return Rig(self.testbed, self.edition, self.deviations)

    def attempts(self, case: Case) -> Attempts:
        # Seeded by name, so that a scenario's frames do not depend on what else is selected.
        random = Random(f"{self.settings.seed} {case.name}")
        dut, pixit = self.testbed.dut, self.testbed.pixit
        return Attempts(lambda: self.rig.connect(random), dut, pixit, self.edition, random)

    def sampling_notice(self, cases: list[Case]) -> str | None:
        """How long the statistical scenarios among these may take, if that is real time."""
        features, budget = self.testbed.dut.features, self.testbed.pixit.sampling_budget_s
        declared = {"CAC": Feature.CAC in features, "DAC": Feature.DAC in features}
        count = sum(case.sampled and declared.get(case.requirement.family, True) for case in cases)
        if self.testbed.kind == "model" or not count:
            return None
        return (
            f"{count} statistical scenario{'s' * (count > 1)} may sample for {budget} s each, "
            f"which is at most {math.ceil(count * budget / 60)} min (pixit.sampling_budget_s)"
        )

    def judge(self, requirement: Requirement, cases: list[Case]) -> RequirementResult:
        result = self._judge_by_scenarios(requirement, cases)
        # A scenario that has failed the rule itself has said what its checker would say.
        reported = {finding.scenario for finding in result.findings}
        in_passing = [
            scenario.in_passing[requirement.id]
            for scenario in self.results.values()
            if requirement.id in scenario.in_passing and scenario.name not in reported
        ]
        if in_passing and requirement.id in self.selected:
            result.verdict, result.partial, result.reason = Verdict.FAIL, False, ""
            result.findings += in_passing
        elif in_passing:
            first = in_passing[0]
            result.warnings.append(f"not selected, but broken in {first.capture}: {first.message}")
        return result

    def _judge_by_scenarios(self, requirement: Requirement, cases: list[Case]) -> RequirementResult:
        own = [case for case in cases if case.requirement is requirement]
        if any(case.name in self.results for case in own):
            results = [self._result(case) for case in own]
            return combine(requirement, results, self.testbed.dut.address)
        if not requirement.holds_in(self.edition):
            return RequirementResult.of(requirement, Verdict.NOT_APPLICABLE, reason=OTHER_EDITION)
        reason = self._why_not_run(requirement) if own else "the suite has no scenarios for it"
        return RequirementResult.of(requirement, Verdict.NOT_TESTED, reason=reason)

    def _result(self, case: Case) -> ScenarioResult:
        if case.name in self.results:
            return self.results[case.name]
        if not case.holds_in(self.edition):
            return ScenarioResult(
                name=case.name, verdict=Verdict.NOT_APPLICABLE, message=OTHER_EDITION
            )
        reason = self._why_not_run(case.requirement)
        return ScenarioResult(name=case.name, verdict=Verdict.NOT_TESTED, message=reason)

    def _why_not_run(self, requirement: Requirement) -> str:
        if self.interrupted and requirement.id in self.selected:
            return "the run was interrupted"
        return "not selected"

    def record(self, cases: list[Case]) -> Record:
        judged = [
            self.judge(requirement, cases) for requirement in requirements.catalogue().values()
        ]
        versions = {name: version(name) for name in ("dot11shall", "pytest-bdd", "scapy")}
        return Record(
            edition=self.edition,
            edition_source=self.edition.source,
            seed=self.settings.seed,
            testbed=printable(self.settings.testbed),
            dut=self.testbed.dut.name,
            dut_address=self.testbed.dut.address,
            dut_is_model=self.testbed.dut_is_model,
            rig=self.testbed.kind,
            fault=self.settings.fault,
            variant=self.settings.variant,
            pixit=self.testbed.pixit.model_dump(),
            versions=versions | {"python": platform.python_version()} | self.rig.versions,
            started=self.started,
            finished=datetime.now(UTC),
            interrupted=self.interrupted,
            captures=[s.capture for r in judged for s in r.scenarios if s.capture],
            requirements=judged,
        )
