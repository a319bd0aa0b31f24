"""One run: its settings, its rig, and the results that it gathers."""

import argparse
import math
from dataclasses import dataclass, field, fields, replace
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from random import Random

from dot11shall import faults, requirements
from dot11shall.edition import Edition
from dot11shall.errors import InputError, unknown
from dot11shall.faults import Deviation
from dot11shall.plugin.cases import Case
from dot11shall.reports.publish import Outputs
from dot11shall.testbeds import config
from dot11shall.testbeds.rig import Rig
from dot11shall.tester.attempts import Attempts
from dot11shall.tester.declaration import Feature
from dot11shall.verdicts import Event, ScenarioResult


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
    outputs: Outputs = field(default_factory=Outputs)
    events: list[Event] = field(default_factory=list)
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
