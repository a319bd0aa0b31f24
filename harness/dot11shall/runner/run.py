"""One run: its settings, its rig, and the results that it gathers."""

import argparse
import math
import re
from dataclasses import dataclass, field, fields, replace
from datetime import UTC, datetime
from pathlib import Path
from random import Random

from dot11shall import faults, requirements
from dot11shall.edition import Edition
from dot11shall.errors import InputError, unknown
from dot11shall.faults import Deviation
from dot11shall.reports import folder
from dot11shall.reports.publish import Outputs
from dot11shall.requirements import extension
from dot11shall.runner import journal, securities
from dot11shall.runner.cases import Case
from dot11shall.runner.journal import Entry
from dot11shall.security.profile import Profile
from dot11shall.testbeds import config
from dot11shall.testbeds.backend import backend_for
from dot11shall.tester.attempts import Attempts
from dot11shall.tester.declaration import Feature
from dot11shall.text import counted, printable
from dot11shall.units import SECOND
from dot11shall.verdicts import ALL_SECURITIES, Event, ScenarioResult, Verdict


@dataclass(frozen=True)
class Settings:
    testbed: str = "model"
    edition: Edition | None = None
    only: str | None = None
    seed: int = 0
    fault: str | None = None
    variant: str | None = None
    security: str | None = None
    # None keeps no evidence.
    out: Path | None = None

    @classmethod
    def from_arguments(cls, arguments: argparse.Namespace, testbed: str | None) -> "Settings":
        given = {option.name: getattr(arguments, option.name) for option in fields(cls)}
        given |= {"testbed": testbed, "edition": arguments.edition and Edition(arguments.edition)}
        return cls(**{name: value for name, value in given.items() if value is not None})


def _gather(known: dict[str, list[str]], stated: dict[str, str]) -> None:
    for name, value in stated.items():
        if value not in known.setdefault(name, []):
            known[name].append(value)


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
        implied = next((each.security for each in self.deviations if each.security), None)
        asked = implied if self.settings.security is None else self.settings.security
        self.securities = securities.chosen(self.testbed, asked)
        self.security = self.securities[0]
        # As --security takes it.
        self.security_name = securities.spelt(asked) or str(self.security)
        home = config.locate(self.settings.testbed).parent
        self.backend = backend_for(self.testbed, self.edition, self.deviations, home)
        for each in self.deviations:
            if (each.loss or each.neighbors) and not self.backend.traits.simulates_air:
                raise InputError(
                    f"{each.name} changes the air, which this testbed does not simulate"
                )
        self.started = datetime.now(UTC)
        # The rules that were broken in passing, and then again.
        self.breaches_in_passing: set[str] = set()
        # What the rig has said of itself. A run that was resumed may have met two.
        self.versions: dict[str, list[str]] = {}
        self.equipment: dict[str, list[str]] = {}
        # The scenarios that are to run, by name, and what is known of why one gave no result.
        self.owed: set[str] = set()
        self.mishaps: dict[str, str] = {}
        self._journal_begun = False

    @property
    def has_several_securities(self) -> bool:
        return self.security_name == ALL_SECURITIES

    def security_of(self, case: Case) -> Profile:
        return case.under or self.security

    def has_yet_to_run(self, case: Case) -> bool:
        return case.requirement.id in self.selected and case.name not in self.results

    def take(self, entry: Entry) -> None:
        if entry.result:
            self.results[entry.result.name] = entry.result
            self.breaches_in_passing |= entry.result.in_passing.keys()
        self.events += entry.events
        _gather(self.versions, entry.versions)
        _gather(self.equipment, entry.equipment)

    def keep(self, *lines: str) -> None:
        """Add to the journal, which begins with the first call."""
        if out := self.settings.out:
            heading = [] if self._journal_begun else [self._heading().model_dump_json()]
            journal.append(out, [*heading, *lines], durably=not self.backend.traits.repeatable)
            self._journal_begun = True

    def close_journal(self) -> None:
        """Once the record is written."""
        errors = any(result.verdict is Verdict.ERROR for result in self.results.values())
        missing = self.owed - self.results.keys()
        if self.settings.out and not (self.interrupted or errors or missing):
            (self.settings.out / journal.NAME).unlink(missing_ok=True)

    def _heading(self) -> journal.Heading:
        name = self.settings.testbed
        return journal.Heading.model_validate(
            vars(self.settings)
            | {
                "started": self.started,
                "edition": self.edition,
                "security": self.security_name,
                "testbed": printable(name),
                "path": name if name in config.shipped() else printable(str(Path(name).absolute())),
                "extensions": [printable(str(each.folder)) for each in extension.ADDED],
                "declaration": journal.declaration(self.testbed),
            }
        )

    def resume(self, heading: journal.Heading, entries: list[Entry]) -> None:
        """An ERROR is no result, so its scenario runs again."""
        assert self.settings.out
        if not journal.belongs_to(heading, self.testbed):
            raise InputError(
                f"{self.settings.testbed}: its [dut] or [pixit] table is not that of the run in "
                f"{self.settings.out}, so the results would not belong together"
            )
        for entry in entries:
            self.take(entry)
        kept = {name: r for name, r in self.results.items() if r.verdict is not Verdict.ERROR}
        self.results, self.started, self._journal_begun = kept, heading.started, True
        message = f"The run was resumed, with the results of {len(kept)} scenarios"
        resumed = Entry(events=[Event(time=datetime.now(UTC), message=message)])
        journal.mend(self.settings.out)
        self.take(resumed)
        self.keep(resumed.model_dump_json())

    def _deviation(
        self, what: str, name: str | None, known: dict[str, Deviation]
    ) -> list[Deviation]:
        if name is None:
            return []
        if name not in known:
            raise unknown(what, name, known)
        if not self.testbed.dut_is_model:
            raise InputError(f"--{what} changes the model, which {self.settings.testbed} is not")
        return [known[name]]

    def attempts(self, case: Case, repeat: int = 0) -> Attempts:
        # Seeded by name, so that a scenario's frames do not depend on what else is selected.
        # By its plain name, so that `--security NAME` repeats what `--security all` has found.
        random = Random(" ".join([str(self.settings.seed), case.plain_name, *["again"] * repeat]))
        dut, pixit = self.testbed.declared_dut, self.testbed.pixit
        limit = None
        if not self.backend.traits.repeatable:
            limit = self.testbed.recovery.scenario_limit_s * SECOND
            limit += pixit.sampling_budget if case.sampled else 0
        return Attempts(
            lambda: self.backend.connect(random),
            dut,
            pixit,
            self.edition,
            random,
            limit,
            self.security_of(case),
        )

    def sampling_notice(self, cases: list[Case]) -> str | None:
        """How long the statistical scenarios among these may take, if that is real time."""
        features, budget = self.testbed.dut.features, self.testbed.pixit.sampling_budget_s
        declared = {"CAC": Feature.CAC in features, "DAC": Feature.DAC in features}
        count = sum(case.sampled and declared.get(case.requirement.family, True) for case in cases)
        if self.backend.traits.skips_idle_time or not count:
            return None
        return (
            f"{counted(count, 'statistical scenario')} may sample for {budget} s each, "
            f"which is at most {math.ceil(count * budget / 60)} min (pixit.sampling_budget_s)"
        )


def runs_for(arguments: argparse.Namespace) -> dict[str, Run]:
    """By a label. Each of several testbeds gets a folder of its own, named after its file."""
    names: list[str] = arguments.testbed or [Settings.testbed]
    several = len(names) > 1
    labels = [re.sub(r"[^\w.-]", "-", Path(name).stem) for name in names] if several else [""]
    if len(set(labels)) < len(labels):
        raise InputError("testbeds that run side by side need files with different names")
    out = arguments.out or folder.new_name("several" if several else names[0])
    return {
        label: Run(
            replace(Settings.from_arguments(arguments, name), out=out / label),
            outputs=Outputs.from_arguments(arguments),
        )
        for label, name in zip(labels, names, strict=True)
    }
