"""`report.pdf`. Typst reads the document as JSON, so no text in it can be markup."""

import json
import subprocess
import sys
from pathlib import Path

from dot11shall.reports.document.blocks import Document
from dot11shall.verdicts import Record

_TYPESETTER = str(Path(__file__).with_name("typesetter.py"))


def _as_json(block: object) -> dict[str, object]:
    public = {name: value for name, value in vars(block).items() if not name.startswith("_")}
    return public | {"kind": type(block).__name__}


def source(document: Document) -> str:
    return json.dumps(document, default=_as_json, ensure_ascii=False)


def typeset(data: str, record: Record) -> bytes:
    """In a process of its own, which runs beside the other views and takes its memory with it."""
    command = [sys.executable, "-P", _TYPESETTER, str(int(record.finished.timestamp()))]
    done = subprocess.run(command, input=data.encode(), capture_output=True, check=False)
    if done.returncode:
        lines = done.stderr.decode(errors="replace").strip().splitlines()
        raise ChildProcessError(
            lines[-1] if lines else f"Typst ended with status {done.returncode}"
        )
    return done.stdout
