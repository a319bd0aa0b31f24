"""The results folder: what it holds, and how its record is written and read."""

import json
import os
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryFile

from pydantic import ValidationError

from dot11shall.errors import InputError
from dot11shall.reports.cleaning import cleaned, showable
from dot11shall.verdicts import FORMAT, Record

RESULTS, EVIDENCE, ALLURE, JOURNAL = "results.json", "evidence", "allure-results", "journal.jsonl"
HTML, PDF, JUNIT, SUMMARY = "report.html", "report.pdf", "junit.xml", "summary.md"
MANIFEST, SIGNATURE, PUBLIC_KEY = "SHA256SUMS", "SHA256SUMS.sig", "SHA256SUMS.pub"
REPORTS = (HTML, PDF, JUNIT, SUMMARY)
_OURS = (RESULTS, EVIDENCE, ALLURE, JOURNAL, *REPORTS, MANIFEST, SIGNATURE, PUBLIC_KEY)


def new_name(testbed: str) -> Path:
    """The process ID keeps apart runs that start in the same second."""
    return Path("reports", f"{datetime.now():%Y%m%d-%H%M%S}-{Path(testbed).stem}-{os.getpid()}")


def claim(folder: Path) -> None:
    """Make the folder, before any time is spent on a run that could not be stored."""
    try:
        if found := next((name for name in _OURS if (folder / name).exists()), None):
            raise InputError(
                f"{folder} holds an earlier run, or its {found}; name another folder or remove it"
            )
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None


def write_capture(folder: Path, requirement: str, slug: str, contents: bytes) -> str:
    path = f"{EVIDENCE}/{requirement}/{slug}.pcapng"
    file = folder / path
    try:
        file.write_bytes(contents)
    except FileNotFoundError:  # the first capture of its requirement
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(contents)
    return path


def read_evidence(folder: Path, path: str) -> bytes | None:
    """A record may come from anyone, so nothing outside its folder's evidence is read."""
    try:
        file = os.path.realpath(folder / path)
        inside = file.startswith(f"{os.path.realpath(folder)}{os.sep}{EVIDENCE}{os.sep}")
        return read(Path(file)) if inside else None
    except (InputError, OSError, ValueError):
        return None


def read(path: Path) -> bytes | None:
    try:
        return path.read_bytes() if path.is_file() else None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def write(path: Path, contents: bytes) -> None:
    """The file is either whole or as it was."""
    partial = path.with_name(f"{path.name}.part")
    try:
        partial.unlink(missing_ok=True)
        partial.write_bytes(contents)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_record(folder: Path, record: Record) -> None:
    try:
        text = record.model_dump_json(indent=1)
    except ValueError:  # some text holds a byte that is not UTF-8
        text = showable(record).model_dump_json(indent=1)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        write(folder / RESULTS, text.encode() + b"\n")
    except OSError as error:
        raise InputError(f"cannot write {folder / RESULTS}: {error.strerror}") from None


def require_finished(folder: Path) -> None:
    if not folder.is_dir():
        problem = "it is a file; name its folder" if folder.exists() else "there is no such folder"
        raise InputError(f"{folder}: {problem}")
    if (folder / JOURNAL).exists() and not (folder / RESULTS).exists():
        raise InputError(
            f"{folder} holds a run that was killed before it wrote {RESULTS}; "
            f"`shall run --resume {folder}` finishes it"
        )


def read_record(folder: Path) -> Record:
    require_finished(folder)
    path = folder / RESULTS
    if (contents := read(path)) is None:
        raise InputError(f"{folder} is no results folder: it has no {RESULTS}")
    try:
        fields = cleaned(json.loads(contents))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged: it is not valid JSON ({error})") from None
    version = fields.get("format") if isinstance(fields, dict) else None
    if type(version) is not int or version < 1:
        raise InputError(f"{path} is damaged, or is not Shall's: it has no format number")
    if version > FORMAT:
        raise InputError(f"{path} has format {version}, which needs a newer version of Shall")
    try:
        record = Record.model_validate(fields)
    except ValidationError as error:
        problem = error.errors()[0]
        where = ".".join(map(str, problem["loc"]))
        raise InputError(f"{path} is damaged: {where}: {problem['msg']}") from None
    if not record.requirements:
        raise InputError(f"{path} is damaged: it lists no requirements")
    return record
