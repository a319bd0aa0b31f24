"""Lets plain `pytest features` take the options of `shall run`."""

import contextlib
from dataclasses import replace

import pytest

from dot11shall import streams
from dot11shall.errors import InputError
from dot11shall.plugin import bdd, workers
from dot11shall.plugin.recorder import Recorder
from dot11shall.reports import folder, terminal
from dot11shall.requirements import extension
from dot11shall.runner import arguments
from dot11shall.runner.run import runs_for

pytest_plugins = ["dot11shall.plugin.hooks"]

_RECORDERS = pytest.StashKey[list[Recorder]]()


def pytest_addoption(parser: pytest.Parser) -> None:
    arguments.add_run_options(parser.getgroup("shall").addoption)


@pytest.hookimpl(tryfirst=True)
def pytest_configure(config: pytest.Config) -> None:
    # Before pytest's terminal takes the stream.
    output = contextlib.ExitStack()
    output.enter_context(streams.forgiving())
    config.add_cleanup(output.close)
    config.stash[_RECORDERS] = []
    config.option.loadgroup = True
    if workers.is_worker(config):
        return
    try:
        extension.add(config.option.extension)
        bdd.step_modules()
        runs = runs_for(config.option)
        if config.option.out:
            for label in runs:
                folder.claim(config.option.out / label)
    except InputError as error:
        raise pytest.UsageError(str(error)) from None
    if getattr(config.option, "dist", "no") != "no":
        config.option.dist = "loadgroup"
    for label, run in runs.items():
        # A test may change the working directory.
        assert run.settings.out
        run.settings = replace(run.settings, out=run.settings.out.absolute())
        config.stash[_RECORDERS].append(recorder := Recorder(run, label))
        config.pluginmanager.register(recorder)


@pytest.hookimpl(trylast=True)
def pytest_sessionfinish(session: pytest.Session) -> None:
    """A breach in passing fails no test of its own, but must fail the run."""
    records = filter(None, (recorder.record for recorder in session.config.stash[_RECORDERS]))
    if session.exitstatus == pytest.ExitCode.OK and any(r.exit_status == 1 for r in records):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


def pytest_terminal_summary(config: pytest.Config) -> None:
    for recorder in config.stash[_RECORDERS]:
        if recorder.record and recorder.run.settings.out:
            with streams.forgiving():
                terminal.summary(terminal.console(), recorder.record, recorder.run.settings.out)
