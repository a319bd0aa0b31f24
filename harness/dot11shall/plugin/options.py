"""Lets plain `pytest features` take the options of `shall run`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest

from dot11shall.cli import arguments
from dot11shall.errors import InputError
from dot11shall.plugin.recorder import Recorder
from dot11shall.plugin.run import Run, Settings
from dot11shall.reports import folder, terminal
from dot11shall.reports.publish import Outputs

pytest_plugins = ["dot11shall.plugin.hooks"]

_RECORDER = pytest.StashKey[Recorder]()


def pytest_addoption(parser: pytest.Parser) -> None:
    arguments.add_run_options(parser.getgroup("shall").addoption)


def pytest_configure(config: pytest.Config) -> None:
    settings = Settings.from_arguments(config.option)
    worker: dict[str, Any] | None = getattr(config, "workerinput", None)
    try:
        if worker:
            settings = replace(settings, out=Path(worker["shall_out"]))
        run = Run(
            replace(settings, out=(settings.out or folder.new_name(settings.testbed)).absolute()),
            outputs=Outputs.from_arguments(config.option),
        )
        if run.testbed.kind == "lab" and config.getoption("numprocesses", None):
            raise InputError("a lab has one radio and one DUT, so it cannot run with -n")
        if settings.out and not worker:
            folder.claim(settings.out)
    except InputError as error:
        raise pytest.UsageError(str(error)) from None
    config.stash[_RECORDER] = Recorder(run)
    config.pluginmanager.register(config.stash[_RECORDER])


@pytest.hookimpl(optionalhook=True)
def pytest_configure_node(node: Any) -> None:
    node.workerinput["shall_out"] = str(node.config.stash[_RECORDER].run.settings.out)


@pytest.hookimpl(trylast=True)
def pytest_sessionfinish(session: pytest.Session) -> None:
    """A breach in passing fails no test of its own, but must fail the run."""
    record = session.config.stash[_RECORDER].record
    if record and record.exit_status == 1 and session.exitstatus == pytest.ExitCode.OK:
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


def pytest_terminal_summary(config: pytest.Config) -> None:
    recorder = config.stash[_RECORDER]
    if recorder.record and recorder.run.settings.out:
        terminal.summary(terminal.console(), recorder.record, recorder.run.settings.out)
