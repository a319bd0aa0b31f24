"""`shall run`."""

import argparse
import contextlib
import os
import shlex
import sys
from pathlib import Path

from rich.console import Console

from dot11shall.errors import InputError
from dot11shall.plugin import launch, securities, workers
from dot11shall.plugin.recorder import Recorder
from dot11shall.reports import folder, progress, terminal
from dot11shall.reports.publish import Outputs
from dot11shall.requirements import extension
from dot11shall.runner import cases, journal
from dot11shall.runner.cases import Case
from dot11shall.runner.record import finish
from dot11shall.runner.run import Run, Settings, runs_for
from dot11shall.runner.securities import spelt
from dot11shall.text import printable

# Below this many scenarios, starting workers costs about what they save.
_WORTH_WORKERS = 300
_MOST_WORKERS_UNASKED = 4
# macOS has a fork too, but its system libraries do not survive one.
_CAN_FORK = sys.platform == "linux"


def main(options: argparse.Namespace) -> int:
    if options.jobs is not None and options.jobs < 1:
        raise InputError(f"--jobs is {options.jobs}, and must be 1 or more")
    extension.add(options.extension)
    with contextlib.ExitStack() as stack:
        return _finish((_resume if options.resume else _begin)(options, stack), options.jobs)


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


def _begin(options: argparse.Namespace, stack: contextlib.ExitStack) -> dict[str, Run]:
    runs = runs_for(options)
    launch.check_features()
    for run in runs.values():
        folder.claim(_out(run))
    for run in runs.values():
        _hold(_out(run), stack)
        run.keep()
    return runs


def _out(run: Run) -> Path:
    assert run.settings.out
    return run.settings.out


def _resume(options: argparse.Namespace, stack: contextlib.ExitStack) -> dict[str, Run]:
    out = options.out if options.resume is True else Path(options.resume)
    if out is None or options.out not in (None, out):
        raise InputError("--resume needs the one folder of the run to finish")
    if len(options.testbed or ()) > 1:
        raise InputError("--resume finishes the run on one testbed; name each folder in turn")
    heading, _ = journal.read(out)
    _hold(out, stack)
    extension.add(map(Path, heading.extensions))
    kept = heading.model_dump(include={"edition", "only", "seed", "fault", "variant", "security"})
    options.security = spelt(options.security)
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
    return {"": run}


def _cases(run: Run) -> list[Case]:
    return securities.cases_of(run, cases.known())


def _workers(runs: dict[str, Run], to_run: dict[str, list[Case]], jobs: int | None) -> int:
    """Never more than have work. A single rig stays in this process, with the terminal."""
    if jobs is None:
        long = sum(map(len, to_run.values())) >= _WORTH_WORKERS
        # On two cores, two workers that must import the suite again are no faster than none.
        useful = workers.cores() if _CAN_FORK else max(1, workers.cores() - 1)
        jobs = min(useful, _MOST_WORKERS_UNASKED) if long and _start_at_once(runs) else 1
    groups = {workers.group(runs[label], label, c) for label in runs for c in to_run[label]}
    return min(jobs, len(groups))


def _start_at_once(runs: dict[str, Run]) -> bool:
    return all(run.backend.traits.starts_at_once for run in runs.values())


def _forks(runs: dict[str, Run], jobs: int) -> contextlib.AbstractContextManager[None]:
    """Only where a worker's imports would be much of the run."""
    if jobs == 1 or not (_CAN_FORK and _start_at_once(runs)):
        return contextlib.nullcontext()
    from dot11shall.plugin import forks  # a run without workers does without execnet

    return forks.ready(jobs)


def _show(recorder: Recorder, to_run: list[Case], view: progress.LiveProgress) -> None:
    names = {case.name: f"{recorder.label} {case.requirement.id}".lstrip() for case in to_run}
    recorder.on_start = lambda name: view.running(names.get(name, ""), name)
    recorder.on_result = lambda result: view.finished(names[result.name], result)
    recorder.run.backend.tell = view.tell
    if notice := recorder.run.sampling_notice(to_run):
        view.tell(notice)


def _finish(runs: dict[str, Run], jobs: int | None) -> int:
    console = terminal.console()
    view, recorders = progress.LiveProgress(console), [Recorder(r, n) for n, r in runs.items()]
    to_run = {label: list(filter(run.has_yet_to_run, _cases(run))) for label, run in runs.items()}
    for recorder in recorders:
        recorder.run.owed = {case.name for case in to_run[recorder.label]}
        _show(recorder, to_run[recorder.label], view)
    jobs = _workers(runs, to_run, jobs)
    try:
        with _forks(runs, jobs):
            view.start(sum(map(len, to_run.values())))
            launch.run_pytest([*recorders], jobs=jobs)
    except InputError:
        # A record has an ERROR for each scenario that pytest did not reach.
        if not any(recorder.record for recorder in recorders):
            raise
    finally:
        view.stop()
        for run in runs.values():
            run.backend.close()
    statuses = {_conclude(recorder, console) for recorder in recorders}
    return 1 if 1 in statuses else max(statuses)


def _conclude(recorder: Recorder, console: Console) -> int:
    run, out = recorder.run, _out(recorder.run)
    record = recorder.record or finish(run, _cases(run))
    run.close_journal()
    terminal.summary(console, record, out)
    if (out / journal.NAME).exists():
        console.print(printable(f"To run what is left: shall run --resume {shlex.quote(str(out))}"))
    return record.exit_status
