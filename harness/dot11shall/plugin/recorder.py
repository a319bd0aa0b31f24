"""Gathers each scenario's result as it is reported, and writes the record at the end."""

import re
from pathlib import Path

import pytest

from dot11shall.plugin import cases, record
from dot11shall.plugin.items import CASE, RESULT_PROPERTY, RUNS
from dot11shall.plugin.journal import Entry
from dot11shall.plugin.run import Run
from dot11shall.verdicts import Record


def _last_words(report: pytest.TestReport) -> str:
    if isinstance(report.longrepr, tuple):
        return report.longrepr[-1]
    crash = getattr(report.longrepr, "reprcrash", None)
    return str(crash.message if crash else report.longrepr).strip().partition("\n")[0]


class Recorder:
    def __init__(self, run: Run, label: str = "") -> None:
        self.run, self.label = run, label
        self.record: Record | None = None
        self._collected: list[cases.Case] = []
        self._in_xdist_worker = self._began = False

    def pytest_configure(self, config: pytest.Config) -> None:
        config.stash.setdefault(RUNS, {})[self.label] = self.run
        self._in_xdist_worker = hasattr(config, "workerinput")

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        if CASE in item.stash:
            self._collected.append(item.stash[CASE])

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        self._select([item.nodeid for item in session.items if CASE in item.stash])

    @pytest.hookimpl(optionalhook=True)
    def pytest_xdist_node_collection_finished(self, ids: list[str]) -> None:
        self._select(ids)

    def _select(self, ids: list[str]) -> None:
        self.run.owed |= set(filter(None, map(self._scenario, ids)))

    def _scenario(self, node_id: str) -> str | None:
        """A test is named after its scenario, then its testbed's label and its xdist group.

        A file outside pytest's root folder has no path there.
        """
        label = re.escape(f" [{self.label}]" if self.label else "")
        group = re.escape(f"@{self.label or 'lab'}")
        found = re.fullmatch(rf"(?:.*?\.feature)?::(.*?){label}(?:{group})?", node_id)
        return found[1] if found else None

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if self._in_xdist_worker:
            return
        reported = dict(report.user_properties).get(RESULT_PROPERTY + self.label)
        if report.when == "call" and isinstance(reported, str):
            self.run.take(Entry.model_validate_json(reported))
            self.run.keep(reported)
        elif not report.passed and (name := self._scenario(report.nodeid)):
            last_words = _last_words(report)
            self.run.mishaps.setdefault(name, f"it ended without a verdict: {last_words}")

    def pytest_runtest_logstart(self, nodeid: str) -> None:
        self._began |= self._scenario(nodeid) is not None

    def pytest_internalerror(self, excinfo: pytest.ExceptionInfo[BaseException]) -> None:
        broke = dict.fromkeys(self.run.owed, f"the suite broke: {excinfo.value!r}")
        self.run.mishaps = broke | self.run.mishaps

    def pytest_keyboard_interrupt(self) -> None:
        self.run.interrupted = True

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        run = self.run
        run.rig.close()
        if self._in_xdist_worker or not run.settings.out or not (self._began or run.results):
            return
        # Scenarios that were not collected still count, as the untested part of a requirement.
        known = {case.name: case for case in (*cases.known(), *self._collected)}
        allure = session.config.getoption("allure_report_dir", None)
        self.record = record.finish(run, list(known.values()), allure and Path(allure))
        run.close_journal()
