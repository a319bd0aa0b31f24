"""Keeps each result as it comes, so that a run which is killed can be finished.

The journal is a line of JSON for the run, then one for each scenario. It goes when `results.json`
has taken its place, unless something is left to run again.
"""

import contextlib
import os
import sys
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

from dot11shall.edition import Edition
from dot11shall.errors import InputError
from dot11shall.testbeds.config import Testbed, shipped
from dot11shall.text import printable
from dot11shall.verdicts import Event, ScenarioResult

NAME = "journal.jsonl"


class Heading(BaseModel):
    format: Literal[1] = 1
    started: datetime
    # As it was given, and where that file is.
    testbed: str
    path: str
    edition: Edition
    only: str | None
    seed: int
    fault: str | None
    variant: str | None
    security: str | None = None
    extensions: list[str] = []
    # What the verdicts so far rest on.
    declaration: dict[str, Any]


class Entry(BaseModel):
    result: ScenarioResult | None = None
    events: list[Event] = []
    versions: dict[str, str] = {}
    equipment: dict[str, str] = {}


def declaration(testbed: Testbed) -> dict[str, Any]:
    return testbed.model_dump(mode="json", include={"kind", "dut", "pixit"}, exclude_defaults=True)


def belongs_to(heading: Heading, testbed: Testbed) -> bool:
    """A testbed that ships with the suite may have gained features since, with a new version."""
    now = declaration(testbed)
    then = heading.declaration.get("dut", {}).get("features", [])
    if heading.path in shipped() and then and set(then) <= set(testbed.dut.features):
        now["dut"]["features"] = then
    return heading.declaration == now


def append(folder: Path, lines: list[str], *, durably: bool) -> None:
    """Once it has begun, a full disk does not end the run, which also has its results in memory."""
    path = folder / NAME
    begun = path.exists()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with path.open("a", encoding="utf-8") as journal:
            journal.writelines(f"{line}\n" for line in lines)
            if durably:
                journal.flush()
                os.fsync(journal.fileno())
    except OSError as error:
        problem = f"cannot write {path}: {error.strerror}"
        if not begun:
            raise InputError(problem) from None
        print(f"shall: {printable(problem)}", file=sys.stderr)
        with contextlib.suppress(OSError):
            mend(folder)


def read(folder: Path) -> tuple[Heading, list[Entry]]:
    path = folder / NAME
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        done = (folder / "results.json").exists()
        why = "its run is complete" if done else f"it has no {NAME}"
        raise InputError(f"{folder} holds nothing to resume: {why}") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    # What follows the last line end was being written when the run ended.
    first, *rest = content.split(b"\n")[:-1] or [b""]
    try:
        return Heading.model_validate_json(first), list(map(Entry.model_validate_json, rest))
    except ValidationError:
        raise InputError(f"{path} is damaged, or from a newer version of Shall") from None


def mend(folder: Path) -> None:
    """Cut a last line off that is not whole, before more are added."""
    with (folder / NAME).open("r+b") as journal:
        journal.truncate(journal.read().rfind(b"\n") + 1)
