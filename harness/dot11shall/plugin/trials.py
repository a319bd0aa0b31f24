"""Runs the features many times in one pytest session, each time on another version of the model."""

from collections.abc import Callable, Iterable

import pytest

from dot11shall import requirements
from dot11shall.plugin import cases, launch, record
from dot11shall.plugin.items import CASE, RUNS
from dot11shall.plugin.run import Run, Settings
from dot11shall.verdicts import RequirementResult

Report = Callable[[Settings, list[RequirementResult]], None]


class _Loop:
    def __init__(self, trials: Iterable[Settings], report: Report) -> None:
        self._trials, self._report = trials, report

    def pytest_configure(self, config: pytest.Config) -> None:
        config.stash[RUNS] = {"": Run(Settings())}

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        shipped = cases.shipped()
        for settings in self._trials:
            run = session.config.stash[RUNS][""] = Run(settings)
            items = [i for i in session.items if i.stash[CASE].requirement.id in run.selected]
            for item, following in zip(items, [*items[1:], None], strict=False):
                item.ihook.pytest_runtest_protocol(item=item, nextitem=following)
            judged = (record.judge(run, r, shipped) for r in requirements.catalogue().values())
            self._report(settings, [result for result in judged if result.scenarios])
        return True


def run_all(trials: Iterable[Settings], report: Report) -> None:
    launch.run_pytest([_Loop(trials, report)])
