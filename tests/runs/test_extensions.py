"""A user's own requirements, features and steps, starting from the example in the docs."""

import re
import shutil
import subprocess
import sys

import pytest

from dot11shall.errors import InputError
from dot11shall.plugin import bdd
from dot11shall.requirements import extension
from support import ROOT, by_id, record, scenarios, shall, tshark

PAGE = (ROOT / "docs" / "extensions.md").read_text(encoding="utf-8")
FILES = {
    "toml": "requirements.toml",
    "gherkin": "features/probing.feature",
    "python": "steps/probing.py",
}
EXAMPLE = {kind: re.search(rf"```{kind}\n(.*?)```", PAGE, re.S)[1] for kind in FILES}
MORE = {
    "toml": """
[ACME-03]
clause = "1"
level = "shall"
rule = "Every way to end."
[ACME-04]
clause = "2"
level = "should"
rule = "It is advice."
""",
    "gherkin": """
  @ACME-03
  Rule: Endings
    Scenario Outline: Ends by <how>
      Given the DUT is an AP
      When the tester probes for any SSID
      Then it ends by <how>
      Examples:
        | how |
        | silence |
        | an act |
        | a value |
        | doubt |
        | assertion |
        | forgery |
    Scenario: 自分の定義
      Given the DUT is an AP
      When the tester disassociates
  @ACME-04
  Rule: Advice
    Scenario: Ignores advice
      Given the DUT is an AP
      When the tester probes for any SSID
      Then it ends by an act
""",
    "python": """
from pytest_bdd import parsers

@when("the tester disassociates")
def own_definition(tester):
    tester.inconclusive("mine came first")

@then(parsers.parse("it ends by {how}"))
def ends(tester, how):
    def is_response(frame):
        return frame.kind == "Probe Response"
    if how == "silence":
        tester.expect("an ATIM", lambda frame: frame.kind == "ATIM")
    if how == "an act":
        tester.expect_no("Probe Response", is_response)
    if how == "a value":
        tester.fail("too long", tester.expect("a Probe Response", is_response))
    if how == "doubt":
        tester.inconclusive("who knows")
    if how == "forgery":
        tester.send(bytes(Dot11(addr1=tester.dut, addr2="02:11:11:11:11:11")))
    assert not how
""",
}


def write(folder, texts, encoding="utf-8"):
    for kind, name in FILES.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        own = "utf-8" if kind == "python" else encoding
        (folder / name).write_text(texts[kind], encoding=own, newline="\r\n")
    return folder


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own rules")
    acme = write(folder / "acme", {kind: EXAMPLE[kind] + MORE[kind] for kind in FILES}, "utf-16")
    done = shall("run", "--extension", acme, "--only", "ACME,STATE-17", "--out", folder / "out")
    assert done.returncode == 1, done.stderr
    return folder / "out"


def test_the_example_passes_and_the_report_names_its_folder(out):
    assert [by_id(out)[name]["verdict"] for name in ("ACME-01", "ACME-02")] == ["PASS", "PASS"]
    assert f"--extension '{out.parent / 'acme'}'" in record(out)["command"]
    page = (out / "report.html").read_text(encoding="utf-8")
    assert ("Extended with" in page, "Product spec 4.2" in page) == (True, True)
    assert shall("report", out, "--out", out.parent / "again").returncode == 0
    assert (out.parent / "again" / "report.html").read_text(encoding="utf-8") == page


@pytest.mark.parametrize(
    ("how", "verdict", "message"),
    [
        ("silence", "FAIL", "expected an ATIM to .* none came, nor after .* still there"),
        ("an act", "FAIL", "expected no Probe Response; the DUT sent a Probe Response in frame"),
        ("a value", "FAIL", r"too long \(frame \d+\)"),
        ("doubt", "INCONCLUSIVE", "who knows"),
        ("assertion", "ERROR", r"the step at probing.py:\d+ broke: AssertionError"),
        ("forgery", "ERROR", "must go from 02:00:00:00:01:00"),
    ],
)
def test_each_way_to_end_a_scenario(out, how, verdict, message):
    (result,) = (each for each in scenarios(out) if each["name"] == f"Ends by {how}")
    assert result["verdict"] == verdict
    assert re.search(message, result["message"]), result["message"]


def test_a_finding_names_the_frame_that_the_step_judged(out):
    (finding,) = (f for f in by_id(out)["ACME-03"]["findings"] if "too long" in f["message"])
    where = f"frame.number == {finding['frames'][0]}"
    (frame,) = tshark(out / finding["capture"], "wlan.fc.type_subtype", where=where)
    assert int(frame["wlan.fc.type_subtype"], 0) == 5


def test_a_breach_of_a_should_is_a_warning(out):
    result = by_id(out)["ACME-04"]
    assert (result["verdict"], len(result["warnings"])) == ("PASS", 1)


def test_a_users_definition_serves_that_users_features_alone(out):
    (own,) = (each for each in scenarios(out) if each["name"] == "自分の定義")
    assert own["message"] == "mine came first"
    assert (out / own["capture"]["path"]).stem == "自分の定義"
    shipped = by_id(out)["STATE-17"]
    assert "When the tester disassociates" in {s for e in shipped["scenarios"] for s in e["steps"]}
    assert shipped["verdict"] == "PASS"


def test_plain_pytest_takes_an_extension(tmp_path):
    acme = write(tmp_path / "acme", EXAMPLE)
    options = ["-p", "dot11shall.plugin.options", "--extension", acme, "--out", tmp_path / "out"]
    command = [sys.executable, "-m", "pytest", "-q", acme / "features", *options]
    done = subprocess.run(command, capture_output=True, text=True, check=False, cwd=tmp_path)
    assert "2 passed" in done.stdout, done.stdout + done.stderr


def test_a_resumed_run_has_its_extension_again(out):
    shutil.copytree(out, again := out.parent / "resumed")
    assert shall("run", "--resume", again, fresh=True).returncode == 1
    assert "resumed" in record(again)["events"][0]["message"]
    assert by_id(again)["ACME-01"]["verdict"] == "PASS"


def test_the_steps_that_are_to_last_exist():
    rows = re.findall(r"^\| (Given|When|Then) (.*?) \|", PAGE.replace("*", ""), re.M)
    assert len(rows) >= 11
    bdd.step_modules()
    for keyword, text in rows:
        fitting = (d for d in bdd.definitions() if d.type in (None, keyword.lower()))
        assert any(definition.parser.is_matching(text) for definition in fitting), text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ACME-01", "STATE-99", "the family STATE is taken"),
        ("[ACME-01]", '["../x"]', "with an ID for its name"),
        ("clause", "claus", "unknown key 'claus'; did you mean 'clause'"),
        ('"shall"', '"must"', "unknown level 'must'"),
        ('"Product spec 4.2"', "4.2", "clause is missing, or is not a text"),
        ('"shall"', "“shall”", "curly quotes"),
    ],
)
def test_a_wrong_catalogue_names_the_cause(tmp_path, old, new, message):
    write(tmp_path, EXAMPLE | {"toml": EXAMPLE["toml"].replace(old, new)})
    with pytest.raises(InputError, match=f"requirements.toml: .*{message}"):
        extension.add([tmp_path])


def test_a_folder_without_features_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"has no \.feature file"):
        extension.add([tmp_path])


def test_a_step_file_that_does_not_load_exits_2(tmp_path):
    write(tmp_path, EXAMPLE | {"python": "x = 1\nimport nothing_of_the_kind"})
    done = shall("run", "--extension", tmp_path, "--out", tmp_path / "out")
    assert done.returncode == 2
    assert "probing.py:2: ModuleNotFoundError" in done.stderr
    assert not (tmp_path / "out").exists()
