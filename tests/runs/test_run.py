"""`shall run` and `shall list` against the command-line and results contract."""

import json
import os
import re
import signal
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from support import SHALL, by_id, record, scenarios, shall, shipped_testbed, tshark

FAMILIES = {"STATE": 26, "CLASS": 11, "FILS": 8, "FD": 15, "DILS": 12}
FAMILIES |= {"CAC": 10, "DAC": 8, "SLS": 20, "DMG": 9}
IN_SCOPE = {f"{name}-{n + 1:02}" for name in FAMILIES for n in range(FAMILIES[name])}


@pytest.mark.parametrize("edition", ["draft", "published"])
def test_the_model_passes_everything_that_has_scenarios(model_runs, edition):
    folder, done = model_runs[edition]
    draft_only = {"STATE-12", "FD-05", "SLS-13", "DMG-09"} if edition == "published" else set()
    assert done.returncode == 0
    assert record(folder)["edition"] == edition
    for name, result in by_id(folder).items():
        expected = "PASS" if name in IN_SCOPE else "NOT_TESTED"
        assert result["verdict"] == ("NOT_APPLICABLE" if name in draft_only else expected), name
        assert not result["partial"]
        assert not result["warnings"]
        assert result["verdict"] == "PASS" or result["reason"]


def test_list_has_every_requirement_and_a_fault_for_each_with_scenarios():
    listed = json.loads(shall("list", "--json").stdout)
    expected = [f"{name}-{n:02}" for name, count in FAMILIES.items() for n in range(1, count + 1)]
    assert [entry["id"] for entry in listed] == expected
    assert {entry["id"] for entry in listed if entry["scenarios"]} == IN_SCOPE
    assert {entry["id"] for entry in listed if entry["faults"]} == IN_SCOPE
    (class_08,) = (entry for entry in listed if entry["id"] == "CLASS-08")
    assert (class_08["clause"], class_08["level"]) == ("10.3.4.1", "shall")


def test_a_fail_names_frames_that_tshark_finds_in_the_capture(tmp_path):
    done = shall(
        "run", "--only", "CLASS-08", "--fault", "no-deauthentication-in-state-1", "--out", tmp_path
    )
    assert done.returncode == 1
    finding = by_id(tmp_path)["CLASS-08"]["findings"][0]
    assert finding["message"] in done.stdout
    sent, ack = re.match(
        r"expected a Deauthentication to 02:00:00:00:01:00 within 500 ms of frame (\d+) "
        r"\(acknowledged in frame (\d+)\); none came",
        finding["message"],
    ).groups()
    assert finding["frames"][:2] == [int(sent), int(ack)]
    frames = tshark(tmp_path / finding["capture"], "wlan.fc.type_subtype", "frame.comment")
    assert frames[int(sent) - 1]["wlan.fc.type_subtype"] == "0x0000"
    assert "FAIL: expected a Deauthentication" in frames[int(sent) - 1]["frame.comment"]
    assert frames[int(ack) - 1]["wlan.fc.type_subtype"] == "0x001d"
    assert {"path": finding["capture"], "frames": len(frames)} in record(tmp_path)["captures"]


def evidence(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.glob("evidence/*/*.pcapng")}


def test_a_seed_gives_the_same_frames_whatever_else_is_selected(model_runs, tmp_path):
    shall("run", "--only", "state-13", "--out", tmp_path / "same")
    shall("run", "--only", "STATE-13", "--seed", 1, "--out", tmp_path / "other")
    same, other = evidence(tmp_path / "same"), evidence(tmp_path / "other")
    assert len(same) == len(by_id(tmp_path / "same")["STATE-13"]["scenarios"])
    assert same.items() <= evidence(model_runs["draft"][0]).items()
    assert all(other[path] != data for path, data in same.items())


def test_allure_shows_each_scenario_with_steps_requirement_and_capture(model_runs):
    folder, _ = model_runs["published"]
    results = [json.loads(p.read_text()) for p in folder.glob("allure-results/*-result.json")]
    statuses = {"PASS": "passed", "NOT_APPLICABLE": "skipped"}
    assert Counter((r["name"], r["status"]) for r in results) == Counter(
        (s["name"], statuses[s["verdict"]]) for s in scenarios(folder)
    )
    (one,) = (
        r for r in results if r["name"] == "AP in State 1 answers Null with a Deauthentication"
    )
    assert [(step["name"], step["status"]) for step in one["steps"]] == [
        ("Given the DUT's role is AP", "passed"),
        ("And a peer within its BSS is in State 1", "passed"),
        ("When the peer sends an individually addressed Null frame", "passed"),
        ("Then the DUT sends the peer a Deauthentication", "passed"),
    ]
    labels = {label["name"]: label["value"] for label in one["labels"]}
    assert (labels["requirement"], labels["clause"]) == ("CLASS-08", "10.3.4.1")
    (attachment,) = one["attachments"]
    attached = (folder / "allure-results" / attachment["source"]).read_bytes()
    assert attached == (folder / attachment["name"]).read_bytes()


def test_nothing_judged_exits_3_and_still_writes_the_record(tmp_path):
    options = ("--testbed", "model-pair", "--only", "DMG-08")
    assert shall("run", *options, "--out", tmp_path).returncode == 3
    assert {result["verdict"] for result in by_id(tmp_path).values()} == {"NOT_TESTED"}


def test_what_the_dut_does_not_declare_is_not_applicable(tmp_path):
    testbed = tmp_path / "ap.toml"
    testbed.write_text(re.sub(r"roles = [^]]*]", 'roles = ["AP"]', shipped_testbed("model")))
    done = shall("run", "--testbed", testbed, "--only", "STATE-03,STATE-05", cwd=tmp_path)
    (folder,) = (tmp_path / "reports").iterdir()
    assert done.returncode == 0
    results = by_id(folder)
    assert results["STATE-03"]["verdict"] == "NOT_APPLICABLE"
    assert "OCB STA" in results["STATE-03"]["reason"]
    assert (results["STATE-05"]["verdict"], results["STATE-05"]["partial"]) == ("PASS", False)


@pytest.mark.parametrize(
    ("variant", "warning"),
    [("repeats-teardowns", "reason code 1"), ("rejects-group-frames", "group addressed")],
)
def test_what_is_odd_but_allowed_is_a_warning_on_a_pass(tmp_path, variant, warning):
    assert (
        shall("run", "--only", "CLASS-08", "--variant", variant, "--out", tmp_path).returncode == 0
    )
    (text,) = by_id(tmp_path)["CLASS-08"]["warnings"]
    assert warning in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "--testbed", "virtual-hostpad"], "did you mean 'virtual-hostapd'"),
        (["run", "--testbed", "nowhere/lab.toml"], "No such file"),
        (["run", "--only", "CLASS-8"], "did you mean 'CLASS-08'"),
        (["run", "--only", "STATE,DLIS"], "did you mean 'DILS'"),
        (["run", "--only", ","], "names no requirement"),
        (["run", "--fault", "mesh-asociates"], "did you mean 'mesh-associates'"),
        (["run", "--variant", "slo"], "did you mean 'slow'"),
        (["run", "--testbed", "virtual-hostapd", "--fault", "mesh-associates"], "the model"),
        (["run", "--edition", "final"], "invalid choice"),
        (["selftest", "--only", "STAET"], "did you mean 'STATE'"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(tmp_path, arguments, message):
    done = shall(*arguments, cwd=tmp_path)
    assert done.returncode == 2
    assert message in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="finds the worker through /proc")
def test_a_run_whose_worker_dies_has_the_same_results(model_runs, tmp_path):
    command = [*SHALL, "run", "--only", "STATE,FILS,DILS,DMG", "--jobs", "2", "--out", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as run:
        assert any("STATE-05" in line for line in run.stdout)
        child, _ = Path(f"/proc/{run.pid}/task/{run.pid}/children").read_text().split()
        os.kill(int(child), signal.SIGKILL)
        run.stdout.read()
    assert run.returncode == 0
    # The worker that takes over a requirement does not know that a pass has illustrated it.
    varying = {"seconds": 0, "exhibit": None}
    whole = {each["name"]: each | varying for each in scenarios(model_runs["draft"][0])}
    assert len(scenarios(tmp_path)) > 300
    assert all(whole[each["name"]] == each | varying for each in scenarios(tmp_path))


def test_an_earlier_run_is_not_overwritten(model_runs):
    folder, _ = model_runs["draft"]
    before = (folder / "results.json").read_bytes()
    done = shall("run", "--out", folder)
    assert (done.returncode, "earlier run" in done.stderr) == (2, True)
    assert (folder / "results.json").read_bytes() == before


def test_a_name_with_markup_stays_text(tmp_path):
    testbed = tmp_path / "named.toml"
    name = r"[bold]x[/] \u001b[31m"
    testbed.write_text(shipped_testbed("model").replace("Shall reference model", name))
    done = shall("run", "--testbed", testbed, "--only", "STATE-03", "--out", tmp_path / "out")
    assert r"[bold]x[/] \x1b[31m" in done.stdout
    assert "\x1b" not in done.stdout


def test_a_console_that_knows_only_ascii(tmp_path):
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii", "COLUMNS": "60"}
    done = shall("run", "--only", "STATE-04", "--out", tmp_path, env=ascii_only, fresh=True)
    assert done.returncode == 0


def test_a_missing_radio_is_an_error_and_no_verdict(tmp_path):
    testbed = tmp_path / "lab.toml"
    text = shipped_testbed("virtual-hostapd").replace('"virtual"', '"lab"')
    testbed.write_text(text.replace("phy1", "no-such-phy"))
    done = shall("run", "--testbed", testbed, "--only", "CLASS-08", "--out", tmp_path / "out")
    assert done.returncode == 3
    assert {s["verdict"] for s in scenarios(tmp_path / "out")} == {"ERROR", "NOT_APPLICABLE"}
    assert re.search("no radio 'no-such-phy'|need Linux", done.stdout)


def test_a_missing_qemu_gets_the_command_that_installs_it(tmp_path):
    arguments = ("--testbed", "virtual-hostapd", "--only", "STATE-05", "--out", tmp_path)
    done = shall("run", *arguments, env={"PATH": str(tmp_path)})
    assert done.returncode == 3
    assert "sudo apt-get install qemu-system-x86" in done.stdout
