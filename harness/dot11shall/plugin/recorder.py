"""Gathers each scenario's result as it is reported, and writes the record at the end."""

from pathlib import Path

import pytest

from dot11shall.plugin import cases, record
from dot11shall.plugin.items import CASE, RESULT_PROPERTY, RUN
from dot11shall.plugin.run import Run
from dot11shall.verdicts import Record, ScenarioResult


class Recorder:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.record: Record | None = None
        self._collected: list[cases.Case] = []

    def pytest_configure(self, config: pytest.Config) -> None:
        config.stash[RUN] = self.run

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        if CASE in item.stash:
            self._collected.append(item.stash[CASE])

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        reported = dict(report.user_properties).get(RESULT_PROPERTY)
        if report.when == "call" and isinstance(reported, str):
            result = ScenarioResult.model_validate_json(reported)
            self.run.results[result.name] = result

    def pytest_keyboard_interrupt(self) -> None:
        self.run.interrupted = True

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        run, config = self.run, session.config
        run.rig.close()
        in_xdist_worker = hasattr(config, "workerinput")
        if in_xdist_worker or not run.settings.out or not run.results:
            return
        # Scenarios that were not collected still count, as the untested part of a requirement.
        known = {case.name: case for case in (*cases.shipped(), *self._collected)}
        allure = config.getoption("allure_report_dir", None)
        self.record = record.finish(run, list(known.values()), allure and Path(allure))
