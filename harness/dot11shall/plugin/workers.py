"""Hands the runs to the workers of pytest-xdist, and says which scenarios share one."""

import contextlib
import os
import pickle
import sys

import pytest

from dot11shall.requirements import extension
from dot11shall.runner.cases import Case
from dot11shall.runner.journal import Entry
from dot11shall.runner.run import Run
from dot11shall.text import printable

# xdist adds a group's name to the ID of each of its tests.
GROUP_PREFIX = "shall-"
INPUT_KEY = "shall"


def cores() -> int:
    """Those that this process may use, which in a container may be fewer than the computer has."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def is_worker(config: pytest.Config) -> bool:
    return hasattr(config, "workerinput")


def group(run: Run, label: str, case: Case) -> str:
    """Whole requirements at least, as a scenario's picture depends on those before it."""
    traits = run.backend.traits
    # Beside other testbeds, one that is slow to start keeps to one worker as a radio must.
    if not traits.parallel or (label and not traits.starts_at_once):
        return GROUP_PREFIX + label
    return f"{GROUP_PREFIX}{label}{case.requirement.id}"


def pack(runs: dict[str, Run]) -> bytes:
    """Pickled, since a path need not be valid text."""
    orders = {label: (run.settings, list(run.results.values())) for label, run in runs.items()}
    return pickle.dumps(([each.folder for each in extension.ADDED], orders))


def unpack(config: pytest.Config) -> dict[str, Run]:
    folders, orders = pickle.loads(vars(config)["workerinput"][INPUT_KEY])
    extension.add(folders)
    runs = {}
    for label, (settings, results) in orders.items():
        run = runs[label] = Run(settings)
        run.backend.tell = _tell
        for result in results:
            run.take(Entry(result=result))
    return runs


def _tell(message: str) -> None:
    """xdist has taken a worker's standard output."""
    with contextlib.suppress(OSError):
        print(printable(message), file=sys.stderr, flush=True)
