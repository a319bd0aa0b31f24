"""Notes how far a scenario's steps got, for the record."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import pytest

from dot11shall.plugin.cases import Case
from dot11shall.tester.attempts import Attempts


@dataclass
class _Progress:
    attempt: int = 0
    passed: int = 0


_progress = WeakKeyDictionary[Attempts, _Progress]()
_OPEN = pytest.StashKey[_Progress | None]()


def open_step(item: pytest.Item, attempts: Attempts) -> None:
    # A control attempt only bears out the one before it.
    progress = None if attempts.is_control else _progress.setdefault(attempts, _Progress())
    if progress and progress.attempt != attempts.count:
        progress.attempt, progress.passed = attempts.count, 0
    item.stash[_OPEN] = progress


def close_step(item: pytest.Item) -> None:
    if progress := item.stash.get(_OPEN, None):
        progress.passed += 1


def passed(attempts: Attempts) -> int:
    return _progress.get(attempts, _Progress()).passed


def gherkin(case: Case) -> list[str]:
    """Each step, with the rows of its table as further lines."""
    return [
        f"{step.keyword} {step.name}"
        + "".join(
            f"\n  | {' | '.join(map(str, row))} |"
            for row in (step.datatable.raw() if step.datatable else ())
        )
        for step in case.scenario.steps
    ]
