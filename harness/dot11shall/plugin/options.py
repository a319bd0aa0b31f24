"""Lets plain `pytest features` take the options of `shall run`."""

import contextlib
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest

from dot11shall.cli import arguments, streams
from dot11shall.errors import InputError
from dot11shall.plugin import bdd
from dot11shall.plugin.recorder import Recorder
from dot11shall.plugin.run import Run, Settings
from dot11shall.reports import folder, terminal
from dot11shall.reports.publish import Outputs
from dot11shall.requirements import extension

pytest_plugins = ["dot11shall.plugin.hooks"]

_RECORDERS = pytest.StashKey[list[Recorder]]()
_OUT = pytest.StashKey[Path]()


def pytest_addoption(parser: pytest.Parser) -> None:
    arguments.add_run_options(parser.getgroup("shall").addoption)


def _runs(config: pytest.Config, names: list[str], out: Path) -> dict[str, Run]:
    """Each of several testbeds gets a folder of its own, named after its file."""
    labels = [re.sub(r"[^\w.-]", "-", Path(name).stem) for name in names] if names[1:] else [""]
    if len(set(labels)) < len(labels):
        raise InputError("testbeds that run side by side need files with different names")
    return {
        label: Run(
            replace(Settings.from_arguments(config.option, name), out=out / label),
            outputs=Outputs.from_arguments(config.option),
        )
        for label, name in zip(labels, names, strict=True)
    }


@pytest.hookimpl(tryfirst=True)
def pytest_configure(config: pytest.Config) -> None:
    # Before pytest's terminal takes the stream.
    output = contextlib.ExitStack()
    output.enter_context(streams.forgiving())
    config.add_cleanup(output.close)
    names: list[str] = config.option.testbed or [Settings.testbed]
    worker: dict[str, Any] | None = getattr(config, "workerinput", None)
    out = Path(worker["shall_out"]) if worker else config.option.out
    config.stash[_OUT] = (out or folder.new_name("several" if names[1:] else names[0])).absolute()
    try:
        extension.add(config.option.extension)
        bdd.step_modules()
        runs = _runs(config, names, config.stash[_OUT])
        for label in runs if out and not worker else ():
            folder.claim(out / label)
    except InputError as error:
        raise pytest.UsageError(str(error)) from None
    if names[1:] or runs[""].testbed.kind == "lab":
        # A radio serves one process, so all of its scenarios go to one worker.
        config.option.loadgroup = True
        if getattr(config.option, "dist", "no") != "no":
            config.option.dist = "loadgroup"
    config.stash[_RECORDERS] = [Recorder(run, label) for label, run in runs.items()]
    for recorder in config.stash[_RECORDERS]:
        config.pluginmanager.register(recorder)


@pytest.hookimpl(optionalhook=True)
def pytest_configure_node(node: Any) -> None:
    node.workerinput["shall_out"] = str(node.config.stash[_OUT])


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
