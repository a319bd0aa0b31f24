"""What the tests of the reports share: made-up records, and ways to read each view."""

import contextlib
import html
import io
import json
import re
import subprocess
from datetime import UTC, datetime
from types import SimpleNamespace
from unittest import mock

from air import AP, STA, Air, packets, pcap
from dot11shall import requirements
from dot11shall.cli.main import main
from dot11shall.frames import elements
from dot11shall.frames.kinds import Kind
from dot11shall.reports import folder
from dot11shall.reports.publish import Outputs, publish
from dot11shall.verdicts import (
    Capture,
    Event,
    Record,
    Repeat,
    RequirementResult,
    ScenarioResult,
    Verdict,
    Waiver,
    combine,
)
from support import require, shall

STARTED = datetime(2027, 1, 15, 9, 30, tzinfo=UTC)
# HTML, Typst, rich, Markdown and terminal markup, then a byte that is not UTF-8.
MARKUP = '<img src=x id=a>#panic("b")[bold]*c*|&amp;\x1b[31m\udcff'
AS_TEXT = r'<img src=x id=a>#panic("b")[bold]*c*|&amp;\x1b[31m\xff'


def command(*arguments):
    """`shall` in this process, for the commands that need no pytest of their own."""
    out, err = io.StringIO(), io.StringIO()
    with (
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        mock.patch("signal.signal"),
        mock.patch("gc.set_threshold"),
    ):
        status = main(list(map(str, arguments)))
    return SimpleNamespace(returncode=status, stdout=out.getvalue(), stderr=err.getvalue())


def requirement(name, *verdicts):
    """Its scenarios are named "ID 1", "ID 2" and so on."""
    capture = Capture(path=f"evidence/{name}/made-up.pcapng", frames=0)
    scenarios = [
        ScenarioResult(
            name=f"{name} {number}",
            verdict=verdict,
            message="" if verdict == "PASS" else f"why {name} {number} is {verdict}",
            capture=capture if verdict in ("FAIL", "INCONCLUSIVE") else None,
        )
        for number, verdict in enumerate(verdicts, 1)
    ]
    return combine(requirements.catalogue()[name], scenarios, AP)


def made_up(verdicts, **fields):
    """Each requirement has the verdicts of its scenarios in one text. The rest do not apply."""
    results = [
        requirement(name, *verdicts[name].split())
        if name in verdicts
        else RequirementResult.of(each, Verdict.NOT_APPLICABLE, reason="made up")
        for name, each in requirements.catalogue().items()
    ]
    usual = {"edition": "draft", "edition_source": "made up", "rig": "lab", "pixit": {}}
    usual |= {"versions": {"dot11shall": "0"}, "started": STARTED, "finished": STARTED}
    return Record(**usual | fields, captures=[], requirements=results)


def every_verdict(out):
    """A real run with failures, to which an ERROR, an INCONCLUSIVE and a resumption are added."""
    only = "STATE-03,STATE-04,STATE-12,CLASS-03"
    shall(
        "run", "--only", only, "--fault", "mesh-associates", "--edition", "published", "--out", out
    )
    record = folder.read_record(out)
    added = {
        "FILS-01": requirement("FILS-01", "ERROR", "ERROR", "PASS"),
        "FILS-02": requirement("FILS-02", "INCONCLUSIVE", "PASS"),
        "FILS-03": requirement("FILS-03", "PASS", "NOT_TESTED"),
        "FILS-04": requirement("FILS-04", "FAIL"),
    }
    added["FILS-02"].scenarios[1].repeats = [Repeat(verdict="ERROR", message="the radio hung")]
    record.requirements = [added.get(result.id, result) for result in record.requirements]
    record.events = [Event(time=STARTED, message="the DUT was power cycled")]
    waivers = (Waiver(id="FILS-04", reason="fixed in 2.1"), Waiver(id="STATE-03", reason="old"))
    return publish(out, record, Outputs(waivers=waivers))


def unauthenticated_request(ssid=b"shall"):
    """A capture in which a STA that was deauthenticated asks to associate, in frame 12."""
    air = Air().join().teardown(Kind.DEAUTHENTICATION, STA, AP).wait()
    air.send(Kind.ASSOCIATION_REQUEST, STA, AP, bytes(4) + elements.element(0, ssid), "bad")
    return pcap(packets(air.sign_of_life(STA).frames))


def full_of_markup(directory):
    """`shall check` with markup in the SSID, in the DUT's name and in a waiver's reason."""
    octets = MARKUP.encode(errors="surrogateescape")
    (directory / "air").write_bytes(unauthenticated_request(b"S" + octets))
    reason = json.dumps("W" + MARKUP[:-1])[:-1].encode() + b'\xff"'
    (directory / "waivers").write_bytes(b'[[waiver]]\nid = "CLASS-03"\nreason = ' + reason)
    options = ("--dut-name", "D" + MARKUP, "--waivers", directory / "waivers")
    return shall("check", directory / "air", *options, "--out", directory / "out")


def pdf_text(out, *options):
    require("pdftotext")
    arguments = ["pdftotext", *options, out / "report.pdf", "-"]
    return subprocess.run(arguments, capture_output=True, text=True, check=True).stdout


def html_text(out):
    page = (out / "report.html").read_text(encoding="utf-8")
    return html.unescape(re.sub(r"<[^>]*>", " ", page))


def squeezed(text):
    """Without what a line break may have put in or taken out."""
    return re.sub(r"[\s\u200b]", "", text)


def allure_results(out):
    return [json.loads(path.read_bytes()) for path in out.glob("allure-results/*-result.json")]
