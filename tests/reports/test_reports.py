"""What the reports say, that they agree, and what becomes of them when things go wrong."""

import io
import json
import re
import shlex
import shutil
import subprocess
import sys
import zipfile
from collections import Counter
from xml.etree import ElementTree

import jsonschema
import pytest
from rich.console import Console

from dot11shall import requirements
from dot11shall.reports import folder, page, pdf, terminal
from dot11shall.reports.publish import Outputs, publish
from dot11shall.text import command_line
from reporting import (
    AS_TEXT,
    MARKUP,
    allure_results,
    command,
    every_verdict,
    full_of_markup,
    html_text,
    made_up,
    pdf_text,
    squeezed,
    unauthenticated_request,
)
from support import ROOT, by_id, record, scenarios, shall, shipped_testbed

VERDICTS = ["FAIL", "ERROR", "INCONCLUSIVE", "PASS", "NOT_TESTED", "NOT_APPLICABLE"]
SCHEMA = ROOT / "harness" / "dot11shall" / "reports" / "results.schema.json"
SAMPLES = ROOT / "tests" / "samples"


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    out = tmp_path_factory.mktemp("mixed")
    every_verdict(out)
    return out


def printed(out):
    console = Console(file=io.StringIO(), width=200, markup=False)
    terminal.summary(console, folder.read_record(out), out)
    return console.file.getvalue()


def test_counts_agree_in_every_view(mixed):
    results = record(mixed)["requirements"]
    of_requirements = Counter(result["verdict"] for result in results)
    of_cases = Counter(scenario["verdict"] for scenario in scenarios(mixed))
    of_cases.update(result["verdict"] for result in results if not result["scenarios"])
    # The fault breaks both of these in passing too.
    of_cases["FAIL"] += len(["STATE-04", "CLASS-03"])
    assert set(of_requirements) == set(of_cases) == set(VERDICTS)

    summary = (mixed / "summary.md").read_text(encoding="utf-8").replace("|", " ")
    tables = [pdf_text(mixed, "-layout", "-l", "1"), html_text(mixed), summary]
    environment = (mixed / "allure-results" / "environment.properties").read_text()
    for what, tally in (("Requirements", of_requirements), ("Test cases", of_cases)):
        for text in tables:
            (row,) = re.findall(rf"{what}((?:\s+\d+){{7}})", text)
            assert list(map(int, row.split())) == [tally.total(), *(tally[v] for v in VERDICTS)]
        words = ", ".join(f"{tally[verdict]} {verdict}" for verdict in VERDICTS)
        assert f"{tally.total()} {what.lower()}: {words}\n" in printed(mixed)
        assert f"{what.replace(' ', '_')}={words}\n" in environment

    junit = ElementTree.parse(mixed / "junit.xml").getroot()
    suites = junit.iterfind("testsuite/properties/property[@name='verdict']")
    assert Counter(each.get("value") for each in suites) == of_requirements
    outcomes = [case.find("*[@type]") for case in junit.iter("testcase")]
    assert Counter("PASS" if each is None else each.get("type") for each in outcomes) == of_cases
    broken, skipped = (
        of_cases["ERROR"] + of_cases["INCONCLUSIVE"],
        of_cases["NOT_TESTED"] + of_cases["NOT_APPLICABLE"],
    )
    totals = [int(junit.get(name)) for name in ("tests", "failures", "errors", "skipped")]
    waived = 1
    assert totals == [of_cases.total(), of_cases["FAIL"] - waived, broken, skipped + waived]
    assert Counter(result["status"] for result in allure_results(mixed)) == {
        "passed": of_cases["PASS"],
        "failed": of_cases["FAIL"],
        "broken": broken,
        "skipped": skipped,
    }


@pytest.mark.parametrize(
    ("verdicts", "interrupted", "conclusion"),
    [
        ({"FD-01": "PASS NOT_APPLICABLE"}, False, "conforms"),
        ({"FD-01": "PASS"}, True, "incomplete"),
        ({"FD-01": "PASS NOT_TESTED"}, False, "incomplete"),
        ({"FD-01": "PASS", "FD-02": "NOT_TESTED"}, False, "incomplete"),
        ({"FD-01": "PASS", "FD-02": "INCONCLUSIVE"}, False, "incomplete"),
        ({"FD-01": "PASS", "FD-02": "ERROR"}, False, "incomplete"),
        ({}, False, "incomplete"),
        ({"FD-01": "FAIL", "FD-02": "ERROR"}, True, "does not conform"),
    ],
)
def test_the_conclusion(verdicts, interrupted, conclusion):
    assert made_up(verdicts, interrupted=interrupted).conclusion == conclusion


def test_the_first_page_says_who_tested_what_and_hides_no_secret(tmp_path):
    identity = 'vendor = "Vendor V"\nmodel = "Model M"\nfirmware = "7.1-rc2"\nserial = "SN-42"\n'
    text = shipped_testbed("model").replace("[dut]\n", f"[dut]\n{identity}").replace('"SAE", ', "")
    text += '[lab]\nname = "Lab L"\noperator = "Shift 1"\n[server]\nsecret = "not-for-reports"\n'
    (tmp_path / "lab.toml").write_text(text)
    out, given = (
        tmp_path / "out",
        ("--operator", "Shift 2", "--report-number", "TR-7", "--seed", 31),
    )
    shall("run", "--testbed", tmp_path / "lab.toml", "--only", "FILS-06", *given, "--out", out)
    first = pdf_text(out, "-layout", "-l", "1")
    for text in (first, html_text(out)):
        for fact in ("Vendor V Model M", "7.1-rc2", "SN-42", "Lab L", "Shift 2", "TR-7", "MODEL:"):
            assert fact in text
        assert re.search(r"Seed\s+31", text)
        assert "Result: incomplete" in text
        assert "not a Wi-Fi Alliance or IEEE certification" in text
    assert re.search(r"Approved by.*Signature.*Page 1 of \d+", first, re.S)
    for text in (pdf_text(out, "-layout"), html_text(out)):
        assert re.search(r"no\s+SAE", text)
        assert re.search(r"yes\s+FT", text)
        assert re.search(r"reply_timeout_ms\s+500", text)
        assert "Is status 1 good enough" in text
        assert "Is TImin above" not in text
    assert "not-for-reports" not in pdf_text(out)
    assert not [p for p in out.rglob("*.*") if b"not-for-reports" in p.read_bytes()]


def test_a_fail_can_be_repeated_from_the_report_alone(mixed, tmp_path):
    finding = by_id(mixed)["STATE-04"]["findings"][0]
    (scenario,) = (s for s in scenarios(mixed) if s["name"] == finding["scenario"])
    expected, observed = finding["message"].removeprefix("expected ").split("; ", 1)
    octets = scenario["exhibit"]["decoded"][0]["octets"]
    rule = requirements.catalogue()["STATE-04"].rule
    for text in (pdf_text(mixed, "-raw"), html_text(mixed)):
        for part in (rule, *scenario["steps"], expected, observed, finding["capture"], octets):
            assert squeezed(part) in squeezed(text)
    (repeat, *_) = re.findall(r"Repeat with\s+shall (run .*?--only \S+)", html_text(mixed))
    assert shall(*shlex.split(repeat), "--out", tmp_path).returncode == 1
    assert by_id(tmp_path)["STATE-04"]["findings"][0] == finding


def test_what_befell_the_run_is_shown(mixed):
    for text in (pdf_text(mixed, "-raw"), html_text(mixed)):
        for part in ("the DUT was power cycled", "the radio hung", "why FILS-01 2 is ERROR"):
            assert part in text
        for part in ("why FILS-02 1 is INCONCLUSIVE", "why FILS-03 2 is NOT_TESTED"):
            assert part in text
        for part in ("FAIL (waived)", "fixed in 2.1", "STALE: the requirement no longer fails"):
            assert part in text
    assert "the DUT was power cycled" in printed(mixed)
    assert "repeated: 1, of which 1 changed" in printed(mixed)


def test_the_reports_are_rebuilt_from_the_record_alone(mixed, tmp_path):
    shutil.copy(mixed / "results.json", tmp_path)
    assert command("report", tmp_path).returncode == 0
    for name in folder.REPORTS:
        assert (tmp_path / name).read_bytes() == (mixed / name).read_bytes(), name
    assert len(allure_results(tmp_path)) == len(allure_results(mixed))


def test_markup_and_stray_bytes_stay_text(tmp_path):
    done, out = full_of_markup(tmp_path), tmp_path / "out"
    assert (done.returncode, "is not UTF-8" in done.stderr) == (0, True)
    for text in (pdf_text(out, "-raw"), html_text(out)):
        for where in "SDW":
            assert squeezed(where + AS_TEXT) in squeezed(text)
    assert "W" + AS_TEXT in done.stdout
    assert "<img" not in (out / "report.html").read_text(encoding="utf-8")
    junit = ElementTree.parse(out / "junit.xml").getroot()
    assert junit.get("name").startswith("D" + AS_TEXT)
    assert "W" + AS_TEXT in junit.find(".//skipped[@type='FAIL']").text
    summary = (out / "summary.md").read_text(encoding="utf-8")
    assert summary.count(r'\<img src=x id=a\>\#panic("b")\[bold\]\*c\*\|\&amp;\\x1b\[31m\\xff') == 2
    compared = command("diff", SAMPLES / "check-0.1.0", out).stdout
    assert "D" + AS_TEXT in compared
    assert "\x1b" not in done.stdout + compared + summary + html_text(out)


def test_raw_control_characters_in_a_record_reach_no_view(tmp_path):
    publish(
        tmp_path,
        made_up({"FD-01": "FAIL"}, dut="a\x1b\x00\u202eb\udcff", lab="x" * 3000),
        Outputs(),
    )
    assert r"a\x1b\x00\u202eb\xff" in ElementTree.parse(tmp_path / "junit.xml").getroot().get(
        "name"
    )
    assert r"a\x1b\x00\u202eb\xff" in pdf_text(tmp_path)


def test_a_character_that_no_font_has_appears_as_its_code(tmp_path):
    publish(tmp_path, made_up({}, dut="Prüf ①② \N{CUNEIFORM SIGN ZUM}"), Outputs())
    assert re.search(r"Prüf ①② (\\U0001236e|\N{CUNEIFORM SIGN ZUM})", pdf_text(tmp_path))


@pytest.mark.parametrize("word", [MARKUP, "it's $HOME `id`", "a\\\n'b"])
def test_a_command_gives_the_shell_each_word_as_it_was(word):
    line = command_line(["printf", "%s", word])
    echoed = subprocess.run(["bash", "-c", line], capture_output=True, check=True).stdout
    assert echoed == word.encode(errors="surrogateescape")
    assert line.isprintable()


@pytest.mark.parametrize("broken", ["report.pdf", "report.html", "junit.xml"])
def test_a_report_that_fails_loses_nothing_else(tmp_path, monkeypatch, capsys, broken):
    if broken == "report.pdf":
        monkeypatch.setattr(pdf, "_TYPESETTER", tmp_path / "missing")
    elif broken == "report.html":
        monkeypatch.setattr(page, "render", lambda *_: 1 / 0)
    else:
        (tmp_path / broken).mkdir()
    assert publish(tmp_path, made_up({"FD-01": "FAIL"}), Outputs()).exit_status == 1
    assert f"{broken} was not written" in capsys.readouterr().err
    assert by_id(tmp_path)["FD-01"]["verdict"] == "FAIL"
    assert {name for name in folder.REPORTS if not (tmp_path / name).is_file()} == {broken}
    assert command("verify", tmp_path).returncode == 0
    again = command("report", tmp_path)
    assert (again.returncode, f"{broken} was not written" in again.stderr) == (2, True)


@pytest.mark.parametrize("name", ["results.json", "report.pdf", "SHA256SUMS", "journal.jsonl"])
def test_no_part_of_an_earlier_run_is_overwritten(tmp_path, name):
    (tmp_path / "air").write_bytes(unauthenticated_request())
    (tmp_path / name).write_text("earlier")
    done = command("check", tmp_path / "air", "--out", tmp_path)
    assert (done.returncode, "earlier run" in done.stderr) == (2, True)
    assert (tmp_path / name).read_text() == "earlier"


def test_the_published_schema_is_the_records_and_fits_old_and_new(mixed):
    assert command("schema").stdout == SCHEMA.read_text(encoding="utf-8"), (
        f"shall schema > {SCHEMA}"
    )
    schema = json.loads(SCHEMA.read_bytes())
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    for out in (mixed, *SAMPLES.glob("*-0.1.0")):
        validator.validate(record(out))
    assert set(record(mixed)) == set(schema["properties"])
    wrong = record(mixed)
    wrong["requirements"][0]["verdict"] = "MAYBE"
    assert not validator.is_valid(wrong)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[:900], "not valid JSON"),
        (lambda text: "", "not valid JSON"),
        (lambda text: "[" * 100_000, "not valid JSON"),
        (lambda text: "[]", "no format number"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "format 2, which needs a newer"),
        (lambda text: text.replace('"FAIL"', '"MAYBE"'), "requirements.3.verdict"),
        (lambda text: text.replace('"started"', '"begun"'), "started: Field required"),
        (None, "it has no results.json"),
    ],
)
def test_a_damaged_or_newer_folder_exits_2(tmp_path, damage, cause):
    sample = SAMPLES / "run-0.1.0"
    if damage:
        (tmp_path / "results.json").write_text(damage((sample / "results.json").read_text()))
    for arguments in (["report"], ["verify"], ["diff", sample]):
        done = command(*arguments, tmp_path)
        assert (done.returncode, cause in done.stderr) == (2, True), done.stderr
    assert not (tmp_path / "report.html").exists()


def test_a_killed_run_is_told_how_to_finish(tmp_path):
    (tmp_path / "journal.jsonl").touch()
    done = command("report", tmp_path)
    assert (done.returncode, f"shall run --resume {tmp_path}" in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("sample", "failed", "shown"),
    [
        (
            "run-0.1.0",
            "STATE-04",
            ["Given the DUT", "is the offending frame", "--fault mesh-associates"],
        ),
        ("check-0.1.0", "CLASS-05", ["CAPTURE:", "shall check -"]),
    ],
)
def test_a_folder_from_before_the_reports_opens(tmp_path, sample, failed, shown):
    out = shutil.copytree(SAMPLES / sample, tmp_path / "out")
    unsealed = command("verify", out)
    assert (unsealed.returncode, "before Shall kept a manifest" in unsealed.stderr) == (2, True)
    assert command("report", out).returncode == 0
    assert (out / "results.json").read_bytes() == (SAMPLES / sample / "results.json").read_bytes()
    observed = [f["message"].split("; ", 1)[1] for f in by_id(out)[failed]["findings"]]
    for text in (pdf_text(out, "-raw"), html_text(out)):
        for part in (requirements.catalogue()[failed].rule, *observed, *shown):
            assert squeezed(part) in squeezed(text)
    assert command("verify", out).returncode == 0
    assert command("diff", out, SAMPLES / sample).returncode == 0


def test_a_record_cannot_have_other_files_attached(tmp_path):
    (tmp_path / "private").write_text("private")
    (tmp_path / "out" / "evidence").mkdir(parents=True)
    (tmp_path / "out" / "evidence" / "link").symlink_to(tmp_path / "private")
    (tmp_path / "out" / "evidence" / "own").write_text("own")
    assert folder.read_evidence(tmp_path / "out", "evidence/own") == b"own"
    for path in ("evidence/../../private", "evidence/link", str(tmp_path / "private"), "a\0"):
        assert folder.read_evidence(tmp_path / "out", path) is None


def test_allure_has_hierarchy_steps_links_and_attachments(mixed):
    results = {result["name"]: result for result in allure_results(mixed)}
    finding = by_id(mixed)["STATE-04"]["findings"][0]
    failed = results[finding["scenario"]]
    labels = {label["name"]: label["value"] for label in failed["labels"]}
    assert (labels["parentSuite"], labels["severity"]) == ("Station states", "normal")
    assert labels["suite"].startswith("STATE-04: A mesh STA")
    assert "Clause 10.3.1" in failed["links"][0]["name"]
    statuses = " ".join(step["status"] for step in failed["steps"])
    assert re.fullmatch("(passed )+failed( skipped)*", statuses)
    assert {"Ladder diagram", finding["capture"]} <= {a["name"] for a in failed["attachments"]}
    assert results["FILS-03 2"]["statusDetails"]["message"].endswith("why FILS-03 2 is NOT_TESTED")
    assert results["CLASS-03, judged in passing"]["status"] == "failed"


def test_plain_pytest_gives_its_alluredir_the_same_results(tmp_path):
    options = ["--out", tmp_path / "out", "--alluredir", tmp_path / "allure-results"]
    feature = "features/states/state_variable.feature"
    arguments = [
        sys.executable,
        "-m",
        "pytest",
        "-p",
        "no:cacheprovider",
        feature,
        "-m",
        "STATE-03",
    ]
    subprocess.run([*arguments, *options], cwd=ROOT, check=True, capture_output=True)
    own, other = ({r["uuid"]: r for r in allure_results(at)} for at in (tmp_path / "out", tmp_path))
    assert own == other
    assert "passed" in {result["status"] for result in other.values()}


def test_every_ruling_and_area_belongs_to_the_catalogue():
    known = {*requirements.catalogue(), *requirements.families()}
    rulings = requirements.rulings_on(requirements.catalogue())
    text = (ROOT / "harness" / "dot11shall" / "requirements" / "rulings.toml").read_text("utf-8")
    assert len(rulings) == text.count("\n[R-")
    assert all(set(ruling.applies) <= known for ruling in rulings)
    assert all(requirements.area_of(family).source for family in requirements.families())


def test_the_wheel_carries_the_templates_and_the_schema(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    data = [SCHEMA, *SCHEMA.parent.glob("templates/*"), *ROOT.glob("harness/*/requirements/*.toml")]
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {p.relative_to(ROOT / "harness").as_posix() for p in data} <= set(wheel.namelist())
