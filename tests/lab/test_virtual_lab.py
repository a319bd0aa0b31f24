"""Real hostapd and wpa_supplicant, judged in the virtual lab."""

import contextlib
import os
import re
import select
import signal
import subprocess
import time
import tomllib
import zlib
from pathlib import Path
from random import Random

import psutil
import pytest
from confirming import DUT, attempt_around, confirm_block_ack_action, confirm_every_fail, dissect

from dot11shall.bss import Role, Setup
from dot11shall.edition import Edition
from dot11shall.testbeds import config
from dot11shall.testbeds.backend import backend_for
from dot11shall.tester.attempts import Attempts
from dot11shall.tester.configuration import configure
from dot11shall.units import SECOND
from support import SHALL, by_id, record, require, scenarios, shall, shipped_testbed, tshark

pytestmark = pytest.mark.lab

WHOLE_RUNS = pytest.mark.xdist_group("whole runs")
TESTBEDS = ["virtual-hostapd", "virtual-wpa-supplicant"]
SECRET = "correct horse battery"


@pytest.fixture(scope="module", autouse=True)
def _tools():
    require("qemu-system-x86_64")
    require("apt-get")
    require("mergecap")


def run_with(folder, testbed, virtual, *arguments):
    path = folder / f"{testbed}.toml"
    path.write_text(f"{shipped_testbed(testbed)}[virtual]\n{virtual}\n")
    return shall("run", "--testbed", path, *arguments, "--out", folder / testbed).returncode


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """The whole suite, in lock-step even where KVM works: other tests keep the host busy."""
    folder = tmp_path_factory.mktemp("whole")
    assert [run_with(folder, name, 'clock = "lockstep"') for name in TESTBEDS] == [1, 1]
    return {name: folder / name for name in TESTBEDS}


def expected(testbed):
    return tomllib.loads(Path(__file__).with_name(f"{testbed}.toml").read_text(encoding="utf-8"))


@WHOLE_RUNS
@pytest.mark.parametrize("testbed", TESTBEDS)
def test_verdicts_are_the_reviewed_ones(runs, testbed):
    reviewed, judged = expected(testbed), scenarios(runs[testbed])
    for verdict in ("FAIL", "INCONCLUSIVE", "ERROR", "NOT_TESTED"):
        found = {s["name"]: s["message"] for s in judged if s["verdict"] == verdict}
        assert set(found) == set(reviewed["scenarios"].get(verdict, [])), found
    verdicts = {
        name: result["verdict"] + " (partial)" * result["partial"]
        for name, result in by_id(runs[testbed]).items()
        if result["scenarios"]
    }
    assert verdicts == reviewed["requirements"]


@WHOLE_RUNS
@pytest.mark.parametrize("testbed", TESTBEDS)
def test_tshark_confirms_every_fail(runs, testbed):
    assert confirm_every_fail(runs[testbed]) == len(expected(testbed)["scenarios"]["FAIL"])


@WHOLE_RUNS
@pytest.mark.parametrize("testbed", TESTBEDS)
def test_the_captures_judged_offline_agree_with_the_live_run(runs, testbed, tmp_path):
    live = by_id(runs[testbed])
    captures = [runs[testbed] / capture["path"] for capture in record(runs[testbed])["captures"]]
    whole = tmp_path / "whole.pcapng"
    subprocess.run(["mergecap", "-w", whole, *captures], check=True)
    for name, files in (("apart", captures), ("whole", [whole])):
        shall("check", *files, "--dut", DUT, "--out", tmp_path / name)
        offline = by_id(tmp_path / name)
        failed = {rule for rule, result in offline.items() if result["verdict"] == "FAIL"}
        assert failed == set(expected(testbed)["offline"]["FAIL"])
        assert all(live[rule]["verdict"] == "FAIL" for rule in failed)
        assert all("it sent the DELBA" in f["message"] for f in offline["CLASS-05"]["findings"])


@WHOLE_RUNS
@pytest.mark.parametrize("testbed", TESTBEDS)
def test_breaches_in_passing_are_the_reviewed_ones(runs, testbed):
    in_passing = {rule for scenario in scenarios(runs[testbed]) for rule in scenario["in_passing"]}
    always = set(expected(testbed)["in_passing"]["always"])
    assert always <= in_passing <= always | set(expected(testbed)["offline"]["FAIL"])


@WHOLE_RUNS
@pytest.mark.parametrize(
    ("testbed", "daemon"), [(TESTBEDS[0], "hostapd"), (TESTBEDS[1], "wpasupplicant")]
)
def test_the_reports_name_what_ran_and_its_clock(runs, testbed, daemon):
    versions = record(runs[testbed])["versions"]
    assert versions["linux"].startswith("6.12.")
    assert versions.keys() & {"hostapd", "wpasupplicant", "iwd"} == {daemon}
    for report in ("report.html", "summary.md", "allure-results/environment.properties"):
        text = (runs[testbed] / report).read_text()
        assert "lockstep" in text
        assert ("relay sent them" in text) == (daemon == "hostapd")


@WHOLE_RUNS
def test_tshark_reads_the_relayed_discovery_frames_as_the_suite_does(runs):
    judged = by_id(runs[TESTBEDS[0]])
    assert sum(name[:2] == "FD" and r["verdict"] == "PASS" for name, r in judged.items()) >= 11
    fields = ("radiotap.datarate", "wlan.fixed.timestamp", "wlan.fils_discovery.short_ssid")
    fields += ("wlan.fils_discovery.capability.privacy", "_ws.malformed")
    for scenario, privacy in zip(judged["FD-07"]["scenarios"], (0, 0, 1), strict=True):
        capture = runs[TESTBEDS[0]] / scenario["capture"]["path"]
        frames = tshark(capture, *fields, where=f"wlan.fixed.publicact == 34 && wlan.ta == {DUT}")
        rate, stamp, short_ssid, bit, malformed = zip(*map(dict.values, frames[-12:]), strict=True)
        assert (set(rate), {int(each, 0) for each in bit}, set(malformed)) == (
            {"6"},
            {privacy},
            {""},
        )
        assert {int(each, 0).to_bytes(4) for each in short_ssid} == {
            zlib.crc32(b"shall").to_bytes(4, "little")
        }
        assert abs(int(stamp[-1]) - int(stamp[0]) - 11 * 20 * 1024) < 2000


def test_a_rule_on_the_relays_timing_is_not_tested(tmp_path):
    run_with(tmp_path, TESTBEDS[0], "", "--edition", "draft", "--only", "FD-05")
    result = by_id(tmp_path / TESTBEDS[0])["FD-05"]
    assert (result["verdict"], "relay times" in result["reason"]) == ("NOT_TESTED", True)


def test_real_time_gives_the_verdicts_of_lock_step(tmp_path):
    run_with(tmp_path, TESTBEDS[0], 'clock = "real"', "--only", "STATE-05,STATE-06,FD-04")
    out, reviewed = tmp_path / TESTBEDS[0], expected(TESTBEDS[0])["scenarios"]["FAIL"]
    assert record(out)["equipment"]["Clock"].startswith("real")
    ran = {s["name"]: s["verdict"] for s in scenarios(out) if s["verdict"] != "NOT_APPLICABLE"}
    assert len(ran) == 13
    assert ran == {name: "FAIL" if name in reviewed else "PASS" for name in ran}


def test_linux_6_1_still_answers_an_addba_request_in_state_2(tmp_path):
    run_with(
        tmp_path,
        TESTBEDS[0],
        'kernel = "linux-image-amd64/bookworm"',
        "--only",
        "STATE-05,CLASS-09",
    )
    out = tmp_path / TESTBEDS[0]
    assert record(out)["versions"]["linux"].startswith("6.1.")
    assert by_id(out)["STATE-05"]["verdict"] == "PASS"
    findings = by_id(out)["CLASS-09"]["findings"]
    assert len(findings) == 2
    for finding in findings:
        frames = dissect(out / finding["capture"])
        confirm_block_ack_action(finding, *attempt_around(frames, finding["frames"][0]))


def test_the_model_passes_behind_a_radio_slots_and_all(tmp_path):
    done = shall("run", "--testbed", "virtual-model", "--only", "DILS,CAC,DAC", "--out", tmp_path)
    assert [record(tmp_path)[key] for key in ("rig", "dut_is_model")] == ["virtual", True]
    assert {scenario["verdict"] for scenario in scenarios(tmp_path)} == {"PASS"}, done.stdout
    assert sum(bool(result["scenarios"]) for result in by_id(tmp_path).values()) == 30


def test_a_sta_that_ignores_its_slot_fails_there(tmp_path):
    options = ("--only", "DAC-05", "--fault", "contends-anywhere-in-the-slot", "--out", tmp_path)
    assert shall("run", "--testbed", "virtual-model", *options).returncode == 1


@pytest.mark.parametrize("testbed", ["virtual-model", "virtual-wpa-supplicant"])
def test_a_sta_that_does_not_postpone_fails(testbed, tmp_path):
    declared = tmp_path / "declared.toml"
    declared.write_text(shipped_testbed(testbed).replace("features = [", 'features = ["DILS",'))
    fault = ["--fault", "does-not-postpone"] if testbed == "virtual-model" else []
    shall("run", "--testbed", declared, "--only", "DILS-06", *fault, "--out", tmp_path / "out")
    (finding,) = (
        finding
        for finding in by_id(tmp_path / "out")["DILS-06"]["findings"]
        if finding["scenario"] == "STA waits out FILS Time 255"
    )
    capture, first = tmp_path / "out" / finding["capture"], finding["frames"][0]
    element, request = (
        float(tshark(capture, "frame.time_relative", where=where)[0]["frame.time_relative"])
        for where in (
            f"frame.number == {first} && wlan.tag.number == 241",
            f"frame.number > {first} && wlan.fixed.auth_seq == 1",
        )
    )
    assert request - element < 2.5


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    """A run on one radio that drops a fifth of all frames, with no sniffer or data interface."""
    folder = tmp_path_factory.mktemp("bare")
    text = re.sub("(sniffer|data_interface) = .*", "", shipped_testbed(TESTBEDS[0]))
    text += f'[server]\nport = 1812\nsecret = "{SECRET}"\n[virtual]\nloss = 0.2'
    (folder / "bare.toml").write_text(text)
    only = "STATE-05,STATE-13,STATE-23,CLASS-09,CLASS-10,FILS-06"
    done = shall("run", "--testbed", folder / "bare.toml", "--only", only, "--out", folder / "out")
    return folder / "out", done


@pytest.mark.xdist_group("bare rig")
def test_no_secret_is_in_the_output_or_the_results(bare):
    out, done = bare
    assert by_id(out)["FILS-06"]["verdict"] == "FAIL"
    written = b"".join(path.read_bytes() for path in out.rglob("*") if path.is_file())
    everything = written + (done.stdout + done.stderr).encode()
    for hidden in (*SECRET.split(), Setup(Role.AP).passphrase):
        assert hidden.encode() not in everything


@pytest.mark.xdist_group("bare rig")
def test_one_poor_radio_fails_only_what_a_good_rig_fails(bare):
    out, _ = bare
    failed = {s["name"] for s in scenarios(out) if s["verdict"] == "FAIL"}
    assert failed <= set(expected(TESTBEDS[0])["scenarios"]["FAIL"])
    assert sum(s["verdict"] == "PASS" for s in scenarios(out)) >= 12
    result = by_id(out)["CLASS-10"]
    assert result["verdict"] == "FAIL"
    assert "acknowledged, as the radio reports" in str(result["findings"])
    assert "NOT_TESTED" in {s["verdict"] for s in by_id(out)["CLASS-09"]["scenarios"]}


def test_iwd_is_judged_through_shell_commands(tmp_path):
    shall("run", "--testbed", "virtual-iwd", "--only", "STATE-05", "--out", tmp_path)
    ran = [s["verdict"] for s in scenarios(tmp_path) if not s["verdict"].startswith("NOT_")]
    assert ran == ["PASS", "PASS"]
    assert record(tmp_path)["versions"].keys() & {"hostapd", "wpasupplicant", "iwd"} == {"iwd"}


def guests_of(run):
    with contextlib.suppress(psutil.NoSuchProcess):
        return [child.pid for child in psutil.Process(run.pid).children() if "qemu" in child.name()]
    return []


def test_ctrl_c_ends_the_guest_and_keeps_what_was_judged(tmp_path):
    out, scratch = tmp_path / "out", tmp_path / "scratch"
    scratch.mkdir()
    command = [*SHALL, "run", "--testbed", TESTBEDS[0], "--out", out]
    environment = os.environ | {"TMPDIR": str(scratch)}
    # A test run in the background inherits an ignored SIGINT, which a terminal's job would not.
    terminal = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL), "text": True}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, **terminal) as run:
        assert any("STATE-02" in line for line in run.stdout)
        (guest,) = guests_of(run)
        run.send_signal(signal.SIGINT)
        assert "interrupted" in run.stdout.read()
    assert run.returncode == 3
    assert not psutil.pid_exists(guest)
    assert not list(scratch.iterdir())
    assert record(out)["interrupted"]
    assert by_id(out)["STATE-01"]["verdict"] == "PASS"
    unreached = by_id(out)["CLASS-08"]
    assert (unreached["verdict"], unreached["reason"]) == ("ERROR", "the run was interrupted")


def test_a_killed_run_leaves_no_guest(tmp_path):
    command = [*SHALL, "run", "--testbed", TESTBEDS[0], "--out", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as run:
        assert any("Booting" in line for line in run.stdout)
        while not (guests := guests_of(run)):
            assert run.poll() is None
            time.sleep(0.1)
        ended = os.pidfd_open(guests[0])
        run.kill()
    assert select.select([ended], [], [], 60)[0]
    os.close(ended)


def test_a_daemon_that_dies_mid_scenario_is_an_error_and_is_started_again():
    testbed = config.load(TESTBEDS[0])
    rig, random = backend_for(testbed, Edition.PUBLISHED), Random(0)

    def judge(command):
        attempts = Attempts(
            lambda: rig.connect(random), testbed.dut, testbed.pixit, rig.edition, random
        )

        def steps():
            configure(attempts.session, Setup(Role.AP))
            rig.equipment.here.call("request", testbed.control.socket, command)
            rig.equipment.here.sleep(SECOND)
            attempts.session.tester.authenticate()

        return attempts.judge(steps)

    with contextlib.closing(rig):
        judgement = judge("TERMINATE")
        assert judgement.verdict == "ERROR"
        assert "hostapd at /run/hostapd/wlan0 does not answer" in judgement.message
        assert rig.recover()
        assert judge("PING").verdict == "PASS"
    assert [event.message[:16] for event in rig.events] == ["The DUT is reset"]


def test_each_worker_has_a_guest(tmp_path):
    options = ("--only", "STATE-05,STATE-13", "--jobs", 2, "--out", tmp_path)
    done = shall("run", "--testbed", TESTBEDS[0], *options, fresh=True)
    assert done.returncode == 0
    assert done.stderr.count("Booting the virtual lab") >= 2
    assert record(tmp_path)["versions"]["linux"].startswith("6.12.")
