"""What version 0.2.0 stored and offered still works. The samples were made by that version."""

import gzip
import json
import runpy
import sys
import tarfile
from unittest import mock

import pytest

from dot11shall import api, faults
from dot11shall.testbeds import config
from support import ROOT, by_id, record, scenarios, shall

SAMPLES = ROOT / "tests" / "samples" / "0.2.0"
NAMES = json.loads(gzip.decompress((SAMPLES / "names.json.gz").read_bytes()))


@pytest.fixture
def folders(tmp_path):
    """`signed` has a waived FAIL and pictures. `killed` ended after five of its scenarios."""
    with tarfile.open(SAMPLES / "folders.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path


def test_a_signed_folder_verifies_and_gives_its_reports_again(folders):
    signed = folders / "signed"
    assert shall("verify", signed, "--key", SAMPLES / "lab.pub").returncode == 0
    assert shall("report", signed, "--out", folders / "again").returncode == 0
    page = (folders / "again" / "report.html").read_text(encoding="utf-8")
    assert "The fix is due in 2.4." in page
    assert page.count("<svg") == (signed / "report.html").read_text(encoding="utf-8").count("<svg")
    assert shall("verify", signed, "--key", SAMPLES / "lab.pub").returncode == 0


def test_its_waivers_still_excuse_the_same_run_which_does_not_differ(folders):
    options = ("--only", record(folders / "signed")["only"], "--fault", "mesh-associates")
    options += ("--waivers", SAMPLES / "waivers.toml", "--out", folders / "new")
    assert shall("run", *options).returncode == 0
    assert by_id(folders / "new")["STATE-04"]["waived"]
    assert shall("diff", folders / "signed", folders / "new").returncode == 0


def test_a_journal_is_resumed(folders):
    lines = (folders / "killed" / "journal.jsonl").read_text().splitlines()
    kept = {result["name"]: result for result in (json.loads(line)["result"] for line in lines[1:])}
    assert shall("run", "--resume", folders / "killed").returncode == 0
    results = {scenario["name"]: scenario for scenario in scenarios(folders / "killed")}
    assert (len(kept), record(folders / "killed")["seed"]) == (5, 7)
    assert len(results) > 5
    assert all(results[name]["seconds"] == result["seconds"] for name, result in kept.items())


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("testbeds/*")), ids=lambda path: path.stem)
def test_a_testbed_file_opens(path):
    assert config.load(str(path)).dut.name in path.read_text(encoding="utf-8")
    assert path.stem in config.shipped() or (ROOT / "testbeds" / "examples" / path.name).exists()


def test_an_extension_runs(tmp_path):
    done = shall("run", "--extension", SAMPLES / "acme", "--only", "ACME", "--out", tmp_path)
    assert (done.returncode, [s["verdict"] for s in scenarios(tmp_path)]) == (0, ["PASS", "PASS"])


def test_plug_ins_drive_an_instrument(monkeypatch):
    monkeypatch.setitem(sys.modules, "acme", acme := mock.MagicMock())
    given = api.PlugInSettings("02:00:00:00:00:0d", 60480, ("02:00:00:00:01:00",), {"port": "p"})
    control = runpy.run_path(str(SAMPLES / "acme_control.py"))["AcmeControl"](given)
    control.configure(api.Setup(api.Role.AP))
    acme.Console("p").start_ap.assert_called_with("shall", 60480)
    assert (control.can("deauthenticate"), control.can("join")) == (True, False)
    air = runpy.run_path(str(SAMPLES / "acme_air.py"))["AcmeAir"](given)
    ack = b"\xd4\0\0\0\2\0\0\0\1\0"
    air.radio.receive.return_value = [mock.Mock(end_ns=5, mpdu=ack, radiotap=b"")]
    assert [(each.time, each.frame.kind) for each in air.listen(9)] == [(5, "Ack")]
    assert isinstance(air, api.TimedAir)


def test_the_public_names_are_there():
    names = "AckReport AggregatingAir Air Control Frame NotTested PlugInSettings RigError Role"
    assert {*names.split(), "Sample", "Security", "Setup", "Tester", "TimedAir"} <= set(api.__all__)


def test_each_fault_and_variant_keeps_its_name():
    assert NAMES["faults"].items() <= {n: f.requirement for n, f in faults.FAULTS.items()}.items()
    assert set(NAMES["variants"]) <= faults.VARIANTS.keys()


@pytest.mark.parametrize("edition", ["draft", "published"])
def test_each_scenario_keeps_its_name_and_its_verdict_on_the_model(model_runs, edition):
    now = by_id(model_runs[edition][0])
    for requirement, earlier in NAMES["verdicts"][edition].items():
        verdicts = {each["name"]: each["verdict"] for each in now[requirement]["scenarios"]}
        assert earlier.items() <= verdicts.items()
