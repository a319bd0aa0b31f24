"""`--security NAME|all`: what may be chosen, what runs, and what the reports say of it."""

import json
import shlex
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from bench_plug_ins import install, write_testbed
from dot11shall import faults
from dot11shall.bss import Security
from dot11shall.errors import InputError
from dot11shall.runner import folding, securities
from dot11shall.testbeds import config
from dot11shall.verdicts import Capture, ScenarioResult, Verdict
from reporting import html_text, pdf_text, squeezed
from support import ROOT, by_id, record, scenarios, shall, shipped_testbed

FEATURES = '"Shared Key", "PSK", "SAE", "OWE", "FILS-SHA256"'
FIXED = (
    'kind = "none"\nbss = {{ ssid = "Büro, 1", security = "{}", passphrase = "the lab\'s own" }}'
)
OPERATOR = 'kind = "operator"'
OPEN = 'kind = "none"\nbss = { ssid = "Büro, 1" }'
# It follows the run, and the fault below breaks it.
DISCARDS = "AP in State 2 discards individually addressed Data"


def bench(folder, control, **more):
    path = write_testbed(folder, control, features=FEATURES, **more)
    text = path.read_text(encoding="utf-8").replace('kind = "bench"', 'phy = "phy0"')
    return config.parse(text.replace("options = {  }", ""), path)


def small_model(folder, own=""):
    """With three securities, and two roles that do not have them all."""
    path = folder / "small.toml"
    head = shipped_testbed("model").split("roles = ")[0]
    roles = 'roles = ["AP", "DMG AP", "OCB STA"]\nfeatures = ["PSK", "MFP", "SAE"]\n'
    path.write_text(head + roles + (f'security = "{own}"\n' if own else ""), encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("control", "frequency", "expected"),
    [
        (OPERATOR, 2437, "no security, Shared Key, PSK, SAE, OWE, FILS-SHA256"),
        (OPERATOR, 5975, "SAE, OWE, FILS-SHA256 with MFP"),
        (FIXED.format("SAE"), 2437, "SAE, PSK, OWE, FILS-SHA256"),
        (OPEN, 2437, "no security"),
    ],
)
def test_all_is_what_the_dut_declares_and_can_have_here(tmp_path, control, frequency, expected):
    testbed = bench(tmp_path, control, frequency=frequency, radio='country = "DE"')
    assert ", ".join(map(str, securities.chosen(testbed, "All"))) == expected
    assert securities.chosen(testbed, None) == securities.chosen(testbed, "all")[:1]


@pytest.mark.parametrize(
    ("control", "frequency", "name", "cause"),
    [
        (OPERATOR, 2437, "WPA9", "unknown security 'WPA9'"),
        (OPERATOR, 2437, "", "unknown security ''"),
        (OPERATOR, 2437, "SAE with group 5", "SAE has no option 'group 5'"),
        (OPERATOR, 2437, "FT", "does not declare it.*has 'no security', 'Shared Key'"),
        (OPERATOR, 5975, "PSK", "6 GHz band does not allow it"),
        (FIXED.format("SAE"), 2437, "open", "stays as it is set up, with SAE"),
        (OPEN, 2437, "SAE", "stays as it is set up, with no security"),
    ],
)
def test_a_security_that_cannot_be_had_is_refused(tmp_path, control, frequency, name, cause):
    testbed = bench(tmp_path, control, frequency=frequency, radio='country = "DE"')
    with pytest.raises(InputError, match=cause):
        securities.chosen(testbed, name)


def test_it_is_refused_before_anything_is_written(tmp_path):
    options = ("--testbed", small_model(tmp_path), "--out", tmp_path / "out")
    done = shall("run", "--security", "OWE", *options)
    assert (done.returncode, "cannot run under OWE" in done.stderr) == (2, True)
    assert not (tmp_path / "out").exists()


@pytest.fixture(scope="module")
def broken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("all")
    options = ("--testbed", small_model(folder), "--only", "STATE-03,STATE-13,CLASS-09")
    options += ("--fault", "delivers-data-in-state-2", "--out", folder / "out")
    done = shall("run", "--security", "all", "--jobs", 2, *options)
    assert done.returncode == 1
    return folder / "out", done.stdout


def test_all_repeats_the_scenarios_that_follow_the_run(broken):
    out, _ = broken
    whole, found = record(out), {each["name"]: each for each in scenarios(out)}
    assert (whole["security"], whole["securities"]) == (
        "all",
        ["no security", "PSK", "PSK with MFP", "SAE"],
    )
    own = [each for name, each in found.items() if name.startswith(DISCARDS)]
    assert [each["name"].removeprefix(DISCARDS) for each in own] == [
        *("", " [PSK]", " [PSK with MFP]", " [SAE]")
    ]
    assert [each["security"] for each in own] == whole["securities"]
    assert own[-1]["suites"] == "AKM SAE, CCMP-128, MFP with BIP-CMAC-128, hash-to-element"
    assert len({each["capture"]["path"] for each in own}) == 4
    named = [each for name, each in found.items() if name.startswith("AP using PSK moves to")]
    assert [each["security"] for each in named] == ["PSK"]
    captures = {path.relative_to(out).as_posix() for path in out.glob("evidence/*/*.pcapng")}
    assert captures == {each["path"] for each in whole["captures"]}


def test_all_counts_what_cannot_exist_and_lets_it_spoil_no_verdict(broken):
    out, _ = broken
    assert not any(each["name"].endswith("]") for each in by_id(out)["STATE-03"]["scenarios"])
    assert [by_id(out)[rule]["partial"] for rule in ("STATE-03", "STATE-13")] == [False, False]
    left_out = {(each["security"], each["reason"]) for each in record(out)["left_out"]}
    assert ("SAE", "the tester has no SAE toward the DMG AP role") in left_out
    assert ("PSK", "outside a BSS there is no PSK") in left_out


def test_all_draws_a_finding_once_and_says_where_it_fails(broken):
    out, printed = broken
    own = [each for each in scenarios(out) if each["name"].startswith(DISCARDS)]
    assert [(each["verdict"], bool(each["exhibit"])) for each in own] == [
        ("FAIL", True),
        *[("FAIL", False)] * 3,
    ]
    summary = (out / "summary.md").read_text(encoding="utf-8")
    for text in (printed, summary, html_text(out), pdf_text(out)):
        assert squeezed("Fails under no security, PSK, PSK with MFP, SAE") in squeezed(text)


def test_the_command_of_a_finding_repeats_it_frame_for_frame(broken, tmp_path):
    out, _ = broken
    case = ElementTree.parse(out / "junit.xml").find(
        f".//testcase[@name='{DISCARDS} [PSK with MFP]']"
    )
    assert case.find(".//property[@name='security']").get("value") == "PSK with MFP"
    command = case.find("failure").text.split("Repeat with: ")[1]
    assert command.endswith("--security 'PSK with MFP' --only CLASS-09")
    assert shall(*shlex.split(command)[1:], "--out", tmp_path).returncode == 1
    (again,) = (each for each in scenarios(tmp_path) if each["name"] == DISCARDS)
    (first,) = (each for each in scenarios(out) if each["name"] == f"{DISCARDS} [PSK with MFP]")
    assert (again["message"], again["keys"]) == (first["message"], first["keys"])
    assert "security: all -> PSK with MFP" in shall("diff", out, tmp_path).stdout


def test_every_view_names_the_testbeds_own_security(tmp_path):
    name, out = "SAE with group 20 and GCMP-256", tmp_path / "out"
    done = shall(
        "run", "--testbed", small_model(tmp_path, name), "--only", "STATE-05", "--out", out
    )
    assert record(out)["command"].endswith(f"--security '{name}'")
    results = (json.loads(path.read_bytes()) for path in out.glob("allure-results/*-result.json"))
    views = [done.stdout, html_text(out), pdf_text(out), json.dumps(list(results))]
    views += [(out / file).read_text(encoding="utf-8") for file in ("summary.md", "junit.xml")]
    for text in views:
        assert squeezed(name) in squeezed(text)
        assert squeezed("AKM SAE, GCMP-256") in squeezed(text)


def test_all_under_a_testbeds_own_security_is_whole_where_a_role_lacks_that(tmp_path):
    options = ("--testbed", small_model(tmp_path, "SAE"), "--only", "CLASS-09")
    shall("run", "--security", "all", *options, "--out", tmp_path / "out")
    result = by_id(tmp_path / "out")["CLASS-09"]
    assert (result["verdict"], result["partial"]) == ("PASS", False)
    assert f"{DISCARDS} [no security]" in [each["name"] for each in result["scenarios"]]


def test_what_the_rig_lacks_under_one_security_stays_a_gap():
    def result(security, verdict, message=""):
        touched = Capture(path="evidence/a", frames=0)
        fields = {"verdict": verdict, "message": message, "attempts": 1, "capture": touched}
        return ScenarioResult(name=f"a [{security}]", security=security, **fields)

    results = [result("PSK", Verdict.PASS)]
    results += [result(each, Verdict.NOT_TESTED, "no RADIUS") for each in ("802.1X", "FILS-SHA256")]
    assert folding.fold(results) == (results[:2], results[2:])


def test_a_killed_run_of_all_is_resumed_with_its_securities_and_keys(tmp_path):
    def run(options, *arguments):
        write_testbed(tmp_path, options=options, features='"SAE"')
        return shall("run", *arguments, env=install(tmp_path))

    out, lab = tmp_path / "out", tmp_path / "lab.toml"
    begin = ("--testbed", lab, "--security", "ALL", "--only", "STATE-01", "--out", out)
    assert run('events = { 24 = "kills the suite" }', *begin).returncode == -9
    lines = (out / "journal.jsonl").read_text(encoding="utf-8").splitlines()[1:]
    keys = [key for line in lines for key in json.loads(line)["result"]["keys"]]
    assert "--security differs" in run("", "--resume", out, "--security", "SAE").stderr
    assert run("", "--resume", out, "--security", "all").returncode == 0
    assert record(out)["securities"] == [Security.OPEN, Security.SAE]
    assert keys
    assert all(key in (out / "evidence" / "80211_keys").read_text() for key in keys)


def test_plain_pytest_takes_all(tmp_path):
    command = [sys.executable, "-m", "pytest", "features/states/state_variable.feature", "-q"]
    command += ["--testbed", small_model(tmp_path), "--security", "all", "-m", "STATE-01"]
    command += ["-p", "no:cacheprovider", "--out", tmp_path / "out"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout
    passed = {each["security"] for each in scenarios(tmp_path / "out") if each["verdict"] == "PASS"}
    assert passed == {"no security", "PSK", "PSK with MFP", "SAE"}


def test_a_fault_brings_its_security(tmp_path):
    fault = next(each for each in faults.FAULTS.values() if each.security == "SAE")
    done = shall("run", "--fault", fault.name, "--only", fault.requirement, "--out", tmp_path)
    assert (done.returncode, record(tmp_path)["security"]) == (1, "SAE")
    assert f"{fault.description} (under SAE)" in shall("list", "--faults").stdout
