"""`report.pdf`. Typst reads the document as JSON, so no text in it can be markup."""

import contextlib
import json
import subprocess
import sys
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryFile

from dot11shall.reports.document.blocks import Document

_TYPESETTER = Path(__file__).with_name("typesetter.py")


def _as_json(block: object) -> dict[str, object]:
    public = {name: value for name, value in vars(block).items() if not name.startswith("_")}
    return public | {"kind": type(block).__name__}


@contextlib.contextmanager
def typesetting(document: Document, made: datetime) -> Iterator[Callable[[], bytes]]:
    """Starts Typst in a process of its own, and gives the function that waits for the PDF."""
    command = [sys.executable, "-P", str(_TYPESETTER), str(int(made.timestamp()))]
    with TemporaryFile() as source:
        source.write(json.dumps(document, default=_as_json, ensure_ascii=False).encode())
        source.seek(0)
        pipe = subprocess.PIPE
        process = subprocess.Popen(command, stdin=source, stdout=pipe, stderr=pipe)

    def result() -> bytes:
        pdf, errors = process.communicate()
        if process.returncode:
            lines = errors.decode(errors="replace").strip().splitlines()
            raise ChildProcessError(
                lines[-1] if lines else f"Typst ended with {process.returncode}"
            )
        return pdf

    with process:
        try:
            yield result
        finally:
            process.kill()
