"""Gathers each scenario's result as it is reported, and writes the record at the end."""

import re
from collections.abc import Callable

import pytest

from dot11shall.plugin import allure_view, securities, workers
from dot11shall.plugin.items import CASE, RESULT_PROPERTY, RUNS
from dot11shall.runner import cases, record
from dot11shall.runner.journal import Entry
from dot11shall.runner.run import Run
from dot11shall.verdicts import Record, ScenarioResult


def _last_words(report: pytest.TestReport) -> str:
    if isinstance(report.longrepr, tuple):
        return report.longrepr[-1]
    crash = getattr(report.longrepr, "reprcrash", None)
    return str(crash.message if crash else report.longrepr).strip().partition("\n")[0]


class Recorder:
    """Of one testbed. It is in the process that was started, and not in its workers."""

    def __init__(self, run: Run, label: str = "") -> None:
        self.run, self.label = run, label
        self.record: Record | None = None
        # For a display of the progress.
        self.on_start: Callable[[str], None] = lambda name: None
        self.on_result: Callable[[ScenarioResult], None] = lambda result: None
        self._collected: list[cases.Case] = []
        self._began = False
        # A test is named after its scenario, then its testbed's label and its xdist group. A file
        # outside pytest's root folder has no path there.
        suffix = re.escape(f" [{label}]") if label else ""
        self._node_id = re.compile(
            rf"(?:.*?\.feature)?::(.*?){suffix}(?:@{workers.GROUP_PREFIX}\S*)?"
        )

    def pytest_configure(self, config: pytest.Config) -> None:
        config.stash.setdefault(RUNS, {})[self.label] = self.run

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
        found = self._node_id.fullmatch(node_id)
        return found[1] if found else None

    def pytest_runtest_logstart(self, nodeid: str) -> None:
        if name := self._scenario(nodeid):
            self._began = True
            self.on_start(name)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        reported = dict(report.user_properties).get(RESULT_PROPERTY + self.label)
        if report.when == "call" and isinstance(reported, str):
            self.run.take(entry := Entry.model_validate_json(reported))
            self.run.keep(reported)
            if entry.result:
                self.on_result(entry.result)
        elif not report.passed and (name := self._scenario(report.nodeid)):
            self.run.mishaps.setdefault(name, f"it ended without a verdict: {_last_words(report)}")

    def pytest_internalerror(self, excinfo: pytest.ExceptionInfo[BaseException]) -> None:
        broke = dict.fromkeys(self.run.owed, f"the suite broke: {excinfo.value!r}")
        self.run.mishaps = broke | self.run.mishaps

    def pytest_keyboard_interrupt(self) -> None:
        self.run.interrupted = True

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        run = self.run
        if not run.settings.out or not (self._began or run.results):
            return
        # Scenarios that were not collected still count, as the untested part of a requirement.
        known = {case.name: case for case in (*cases.known(), *self._collected) if not case.under}
        also = allure_view.replacement(session.config, run)
        self.record = record.finish(run, securities.cases_of(run, known.values()), also)
        run.close_journal()
