"""Gathers each scenario's result as it is reported, and writes the record at the end."""

from pathlib import Path

import pytest

from dot11shall.plugin import cases, record
from dot11shall.plugin.items import CASE, RESULT_PROPERTY, RUNS
from dot11shall.plugin.journal import Entry
from dot11shall.plugin.run import Run
from dot11shall.verdicts import Record


class Recorder:
    def __init__(self, run: Run, label: str = "") -> None:
        self.run, self.label = run, label
        self.record: Record | None = None
        self._collected: list[cases.Case] = []
        self._in_xdist_worker = False

    def pytest_configure(self, config: pytest.Config) -> None:
        config.stash.setdefault(RUNS, {})[self.label] = self.run
        self._in_xdist_worker = hasattr(config, "workerinput")

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        if CASE in item.stash:
            self._collected.append(item.stash[CASE])

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        reported = dict(report.user_properties).get(RESULT_PROPERTY + self.label)
        if report.when == "call" and isinstance(reported, str) and not self._in_xdist_worker:
            self.run.take(Entry.model_validate_json(reported))
            self.run.keep(reported)

    def pytest_keyboard_interrupt(self) -> None:
        self.run.interrupted = True

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        run = self.run
        run.rig.close()
        if self._in_xdist_worker or not run.settings.out or not run.results:
            return
        # Scenarios that were not collected still count, as the untested part of a requirement.
        known = {case.name: case for case in (*cases.known(), *self._collected)}
        allure = session.config.getoption("allure_report_dir", None)
        self.record = record.finish(run, list(known.values()), allure and Path(allure))
        run.close_journal()
