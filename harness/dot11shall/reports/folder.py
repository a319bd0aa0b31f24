"""The results folder: `results.json`, and a capture of each scenario under `evidence/`."""

import os
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryFile

from dot11shall.errors import InputError
from dot11shall.frames import pcapng
from dot11shall.verdicts import Capture, Record

RESULTS, EVIDENCE, ALLURE = "results.json", "evidence", "allure-results"


def new_name(testbed: str) -> Path:
    """The process ID keeps apart runs that start in the same second."""
    return Path("reports", f"{datetime.now():%Y%m%d-%H%M%S}-{Path(testbed).stem}-{os.getpid()}")


def claim(folder: Path) -> None:
    """Make the folder, before any time is spent on a run that could not be stored."""
    try:
        if any((folder / name).exists() for name in (RESULTS, EVIDENCE, ALLURE)):
            raise InputError(f"{folder} holds an earlier run; name another folder or remove it")
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None


def write_capture(
    folder: Path, requirement: str, slug: str, packets: list[tuple[int, bytes, str]]
) -> Capture:
    path = f"{EVIDENCE}/{requirement}/{slug}.pcapng"
    (folder / path).parent.mkdir(parents=True, exist_ok=True)
    (folder / path).write_bytes(pcapng.encode(packets))
    return Capture(path=path, frames=len(packets))


def write_record(folder: Path, record: Record) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    partial = folder / f"{RESULTS}.part"
    partial.write_text(record.model_dump_json(indent=1) + "\n", encoding="utf-8")
    partial.replace(folder / RESULTS)
