"""`shall run`."""

import argparse
import contextlib
import os
import shlex
from dataclasses import replace
from pathlib import Path

import pytest

from dot11shall.errors import InputError
from dot11shall.runner import cases
from dot11shall.runner import journal
from dot11shall.plugin import launch
from dot11shall.plugin.items import CASE
from dot11shall.runner.record import finish
from dot11shall.plugin.recorder import Recorder
from dot11shall.runner.run import Run
from dot11shall.runner.run import Settings
from dot11shall.plugin.second_core import SecondCore
from dot11shall.reports import folder, progress, terminal
from dot11shall.reports.publish import Outputs
from dot11shall.requirements import extension
from dot11shall.text import printable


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
        if result := self._run.results.get(item.name):
            self._view.finished(item.stash[CASE].requirement.id, result)


def main(options: argparse.Namespace) -> int:
    extension.add(options.extension)
    with contextlib.ExitStack() as stack:
        return _finish((_resume if options.resume else _begin)(options, stack))


def _hold(out: Path, stack: contextlib.ExitStack) -> None:
    """Keep --resume off a folder whose run is still going."""
    if os.name == "posix":
        import fcntl

        stack.callback(os.close, held := os.open(out, os.O_RDONLY))
        try:
            fcntl.flock(held, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"another run is still writing to {out}") from None
        except OSError:
            pass  # a file system without locks


def _begin(options: argparse.Namespace, stack: contextlib.ExitStack) -> Run:
    settings = Settings.from_arguments(options, options.testbed and options.testbed[-1])
    out = settings.out or folder.new_name(settings.testbed)
    run = Run(replace(settings, out=out), outputs=Outputs.from_arguments(options))
    launch.check_features()
    folder.claim(out)
    _hold(out, stack)
    run.keep()
    return run


def _resume(options: argparse.Namespace, stack: contextlib.ExitStack) -> Run:
    out = options.out if options.resume is True else Path(options.resume)
    if out is None or options.out not in (None, out):
        raise InputError("--resume needs the one folder of the run to finish")
    heading, _ = journal.read(out)
    _hold(out, stack)
    extension.add(map(Path, heading.extensions))
    kept = heading.model_dump(include={"edition", "only", "seed", "fault", "variant"})
    for name, value in kept.items():
        if getattr(options, name) not in (None, value):
            raise InputError(f"--{name} differs from that of the run in {out}; leave it out")
    same = str(Path(heading.testbed).absolute()) == heading.path
    testbed = options.testbed[-1] if options.testbed else heading.testbed if same else heading.path
    run = Run(Settings(testbed, out=out, **kept), outputs=Outputs.from_arguments(options))
    launch.check_features()
    try:
        run.resume(*journal.read(out))
    except OSError as error:
        raise InputError(f"cannot write to {out}: {error.strerror}") from None
    return run


def _finish(run: Run) -> int:
    out = run.settings.out
    assert out
    console = terminal.console()
    view, recorder = progress.LiveProgress(console), Recorder(run)
    run.backend.tell = view.tell
    shown = _Progress(run, view)
    second_core = SecondCore(run, [recorder, shown], shown.pytest_runtest_teardown)
    run.owed = {case.name for case in cases.known() if run.has_yet_to_run(case)}
    try:
        launch.run_pytest([recorder, shown, second_core])
    except InputError:
        if not recorder.record:  # else it has an ERROR for each scenario that pytest did not reach
            raise
    finally:
        view.stop()
        run.backend.close()
    record = recorder.record or finish(run, cases.known(), None)
    run.close_journal()
    terminal.summary(console, record, out)
    if (out / journal.NAME).exists():
        console.print(printable(f"To run what is left: shall run --resume {shlex.quote(str(out))}"))
    return record.exit_status
