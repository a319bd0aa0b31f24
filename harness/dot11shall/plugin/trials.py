"""Runs the features many times in one pytest session, each time on another version of the model."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import zip_longest

import pytest

from dot11shall import requirements
from dot11shall.edition import Edition
from dot11shall.plugin import launch
from dot11shall.plugin.items import ATTEMPTS, CASE, RUNS
from dot11shall.runner import cases, record
from dot11shall.runner.run import Run, Settings
from dot11shall.security.profile import Profile
from dot11shall.testbeds.model_control import ModelControl
from dot11shall.verdicts import RequirementResult, ScenarioResult, Verdict

Report = Callable[[Settings, list[RequirementResult]], None]


def catches(level: str, result: ScenarioResult) -> bool:
    return bool(result.warnings) if level == "should" else result.verdict is Verdict.FAIL


class _Loop:
    def __init__(self, trials: Iterable[Settings], report: Report) -> None:
        self._trials, self._report = trials, report
        # The model's classes that each scenario has built on its way to a PASS.
        self._built = defaultdict[tuple[Edition, Profile, str], set[type]](set)
        self._in_use: set[type] = set()
        self._caught_by: dict[str | None, pytest.Item] = {}

    def pytest_configure(self, config: pytest.Config) -> None:
        config.stash[RUNS] = {"": Run(Settings())}

    def pytest_bdd_after_scenario(self, request: pytest.FixtureRequest) -> None:
        session = request.node.stash[ATTEMPTS].session
        control = session.bench.control if session.configured else None
        self._in_use = control.built if isinstance(control, ModelControl) else set()

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        own = defaultdict(list)
        for case in cases.shipped():
            own[case.requirement.id].append(case)
        for settings in self._trials:
            run = session.config.stash[RUNS][""] = Run(settings)
            self._try(run, session.items)
            selected = (r for r in requirements.catalogue().values() if r.id in run.selected)
            judged = (record.judge(run, each, own[each.id]) for each in selected)
            self._report(settings, [result for result in judged if result.scenarios])
        return True

    def _try(self, run: Run, collected: list[pytest.Item]) -> None:
        """A fault is tried until it is caught, and first where it was caught before."""
        fault = run.settings.fault
        items = [item for item in collected if self._may_differ(run, item.stash[CASE])]
        items.sort(key=lambda item: item is not self._caught_by.get(fault))
        for item, following in zip_longest(items, [] if fault else items[1:]):
            item.ihook.pytest_runtest_protocol(item=item, nextitem=following)
            result = run.results[item.name]
            if result.verdict is Verdict.PASS:
                self._built[run.edition, run.security, item.name] |= self._in_use
            if fault and catches(item.stash[CASE].requirement.level, result):
                self._caught_by[fault] = item
                return

    def _may_differ(self, run: Run, case: cases.Case) -> bool:
        """Where a variant changes no class in use, the plain model's run has said it all."""
        if case.requirement.id not in run.selected:
            return False
        built = self._built.get((run.edition, run.security, case.name))
        if not (built and run.deviations):
            return True
        return any(deviation.changes(mac) for deviation in run.deviations for mac in built)


def run_all(trials: Iterable[Settings], report: Report) -> None:
    launch.run_pytest([_Loop(trials, report)])
