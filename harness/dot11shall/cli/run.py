"""`shall run`."""

import argparse
from dataclasses import replace

import pytest

from dot11shall.plugin import cases, launch
from dot11shall.plugin.items import CASE
from dot11shall.plugin.record import finish
from dot11shall.plugin.recorder import Recorder
from dot11shall.plugin.run import Run, Settings
from dot11shall.reports import folder, progress, terminal
from dot11shall.reports.publish import Outputs


class _Progress:
    def __init__(self, run: Run, view: progress.LiveProgress) -> None:
        self._run, self._view = run, view

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        if notice := self._run.sampling_notice([item.stash[CASE] for item in session.items]):
            self._view.tell(notice)
        self._view.start(len(session.items))

    def pytest_runtest_setup(self, item: pytest.Item) -> None:
        self._view.running(item.stash[CASE].requirement.id, item.name)

    def pytest_runtest_teardown(self, item: pytest.Item) -> None:
        self._view.finished(item.stash[CASE].requirement.id, self._run.results[item.name])


def main(options: argparse.Namespace) -> int:
    settings = Settings.from_arguments(options)
    out = settings.out or folder.new_name(settings.testbed)
    run = Run(replace(settings, out=out), outputs=Outputs.from_arguments(options))
    launch.check_features()
    folder.claim(out)
    console = terminal.console()
    view, recorder = progress.LiveProgress(console), Recorder(run)
    run.rig.tell = view.tell
    allure = ("-p", "allure_pytest.plugin", f"--alluredir={out / folder.ALLURE}")
    try:
        launch.run_pytest([recorder, _Progress(run, view)], *allure, "--allure-no-capture")
    finally:
        view.stop()
        run.rig.close()
    record = recorder.record or finish(run, cases.shipped(), None)
    terminal.summary(console, record, out)
    return record.exit_status
