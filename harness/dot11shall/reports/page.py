"""`report.html`: one file that needs no other."""

import base64
import hashlib
from pathlib import Path

import jinja2

from dot11shall.reports import entries, folder, securities
from dot11shall.reports.document import matrix
from dot11shall.reports.document.blocks import Document
from dot11shall.reports.pictures import gallery
from dot11shall.verdicts import Record, Verdict

_TEMPLATES = Path(__file__).with_name("templates")


def render(document: Document, record: Record) -> bytes:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.tests["evidence"] = lambda path: path.startswith(f"{folder.EVIDENCE}/")
    script = (_TEMPLATES / "report.js").read_text(encoding="utf-8")
    page = environment.get_template("report.html.jinja").render(
        document=document,
        record=record,
        verdicts=list(Verdict),
        example=matrix.example,
        ladders=gallery.ladders,
        security_of=securities.of_scenario,
        undecided=entries.undecided,
        style=(_TEMPLATES / "report.css").read_text(encoding="utf-8"),
        script=script,
        # The page's policy lets this script run, and nothing else run or load.
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return page.encode()
