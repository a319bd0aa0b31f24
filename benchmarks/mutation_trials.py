"""Runs single scenarios on the model, each job in a fork of one pytest session."""

import gc
import multiprocessing
import resource
import time
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import pytest

from dot11shall.edition import Edition
from dot11shall.plugin import launch
from dot11shall.plugin.items import CASE, RUNS
from dot11shall.runner.cases import Case
from dot11shall.runner.run import Run, Settings
from dot11shall.verdicts import Verdict
from mutation_model import digest
from mutation_score import Outcome

T = TypeVar("T")

# Both editions, and whatever else makes the model take other paths.
SETTINGS = {
    "draft": Settings(edition=Edition.DRAFT),
    "published": Settings(edition=Edition.PUBLISHED),
    "other-options": Settings(edition=Edition.DRAFT, variant="other-options"),
    "partial-sweeps": Settings(edition=Edition.DRAFT, variant="partial-sweeps", only="SLS,DMG"),
    "lossy": Settings(edition=Edition.PUBLISHED, variant="lossy", only="STATE,CLASS,SLS,DMG"),
}
_MEMORY = 3 << 30


@dataclass(frozen=True)
class Trial:
    """One scenario under one of the settings."""

    setting: str
    run: Run
    item: pytest.Item

    @property
    def case(self) -> Case:
        return self.item.stash[CASE]

    @cached_property
    def name(self) -> str:
        return f"{self.case.requirement.id} {self.case.name} ({self.setting})"

    @cached_property
    def key(self) -> str:
        steps = [(s.name, s.datatable and s.datatable.raw()) for s in self.case.scenario.steps]
        return f"{self.name} {digest(steps)}"


class Runner:
    """A pytest plugin that hands the collected trials to `work`."""

    def __init__(self, work: Callable[["Runner"], None]) -> None:
        self._work = work
        self._error: BaseException | None = None
        self.trials: list[Trial] = []

    def start(self) -> None:
        launch.check_features()
        launch.run_pytest([self])

    def pytest_configure(self, config: pytest.Config) -> None:
        config.stash[RUNS] = {"": Run(Settings())}

    def pytest_runtest_makereport(self, call: pytest.CallInfo[None]) -> None:
        if call.when == "call":
            self._error = call.excinfo.value if call.excinfo else None

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        for setting, settings in SETTINGS.items():
            run = Run(settings)
            trials = (Trial(setting, run, item) for item in session.items)
            self.trials += [
                trial
                for trial in trials
                if trial.case.requirement.id in run.selected and trial.case.holds_in(run.edition)
            ]
        self._work(self)
        return True

    def judge(self, trial: Trial) -> tuple[Outcome, str, float]:
        """What the scenario makes of the model as it now is, why, and the CPU time that took."""
        started, item = time.process_time(), trial.item
        item.config.stash[RUNS][""] = trial.run
        item.ihook.pytest_runtest_protocol(item=item, nextitem=None)
        result, seconds = trial.run.results.pop(trial.case.name), time.process_time() - started
        if result.verdict is Verdict.FAIL:
            return Outcome.CAUGHT, result.message, seconds
        if result.warnings and trial.case.requirement.level == "should":
            return Outcome.CAUGHT, f"warning: {result.warnings[0]}", seconds
        for rule, finding in result.in_passing.items():
            return Outcome.CAUGHT, f"{rule} in passing: {finding.message}", seconds
        if result.verdict is Verdict.ERROR and self._raised_in_model():
            return Outcome.CRASHED, repr(self._error), seconds
        if result.verdict in (Verdict.ERROR, Verdict.INCONCLUSIVE):
            return Outcome.INCONCLUSIVE, f"{result.verdict}: {result.message}", seconds
        return Outcome.SURVIVED, "", seconds

    def _raised_in_model(self) -> bool:
        frames = traceback.walk_tb(self._error.__traceback__ if self._error else None)
        # What a mutant hands to the medium, such as a timer without an action, fails only there.
        packages = ("dot11shall.model.", "dot11shall.medium")
        return any(frame.f_globals.get("__name__", "").startswith(packages) for frame, _ in frames)


def forked(job: Callable[[], Iterator[T]]) -> tuple[list[T], int | None]:
    """What the job yielded in a copy of this process, and that copy's exit code."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    def child() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
        for value in job():
            sender.send(value)

    gc.freeze()
    process = context.Process(target=child, daemon=True)
    process.start()
    sender.close()
    values: list[Any] = []
    try:
        while True:
            values.append(receiver.recv())
    except EOFError:
        process.join()
    return values, process.exitcode
