"""Testbed files as a user would write them, against hostapd on another computer, over real SSH."""

import argparse
import contextlib
import re
import signal
import subprocess
import time

import pytest
from guest import DUT, PYTHON, lab_computer

from dot11shall.cli import init, init_listening, lab_arguments
from dot11shall.errors import RigError
from dot11shall.testbeds import config, doctor
from dot11shall.testbeds.doctor import joining
from dot11shall.testbeds.doctor.examination import Examination
from dot11shall.testbeds.equipment import Equipment
from support import SHALL, by_id, record, require, scenarios, shall

pytestmark = [pytest.mark.lab, pytest.mark.xdist_group("remote lab")]

TESTBED = """format = 1
kind = "lab"

[dut]
name = "Bench AP"
address = "{dut}"
roles = ["AP"]
features = ["PSK", "block ack setup"]

[pixit]
join_timeout_ms = 3000

[radio]
phy = "wlan1"
frequency = 2437
addresses = ["02:5a:11:00:01:00", "02:5a:11:00:02:00"]
sniffer = "hwsim0"
ssh = {ssh}
python = "{python}"
{radio}

[control]
{control}
"""
CONTROLS = {
    "none": 'kind = "none"\nbss = {{ ssid = "Bench" }}',
    "shell": '''kind = "shell"
ssh = {ssh}
[control.commands]
configure = """
case {{security}} in
    'no security') start-ap {{ssid}} {{channel}} ;;
    PSK) start-ap {{ssid}} {{channel}} {{passphrase}} ;;
    *) exit 77 ;;
esac"""
deauthenticate = "hostapd_cli -p /run/hostapd deauthenticate {{peer}}"''',
    "hostapd": 'kind = "hostapd"\nssh = {ssh}\nsocket = "/run/hostapd/wlan0"',
}
STATE_OF_RADIOS = (
    "iw dev | grep Interface; iw reg get | grep country; cat /sys/class/net/hwsim0/flags"
)


@pytest.fixture(scope="module")
def computer(tmp_path_factory):
    for program in ("qemu-system-x86_64", "apt-get", "ssh"):
        require(program)
    with lab_computer(tmp_path_factory.mktemp("keys")) as started:
        yield started


@pytest.fixture
def lab(computer, tmp_path):
    """Writes a testbed file. The AP is on."""
    computer.run("start-ap Bench 6")

    def write(kind="none", more="", **changes):
        ssh = computer.ssh()
        fields = {"dut": DUT, "ssh": ssh, "python": PYTHON, "radio": ""}
        fields["control"] = CONTROLS[kind].format(ssh=ssh)
        path = tmp_path / f"{kind}.toml"
        path.write_text(TESTBED.format(**fields | changes) + more)
        return path

    return write


def test_the_verdicts_agree_whatever_the_control(lab, tmp_path):
    verdicts = {}
    for kind in CONTROLS:
        only = "STATE-05,CLASS-05"
        shall("run", "--testbed", lab(kind), "--only", only, "--out", tmp_path / kind)
        ran = [s for s in scenarios(tmp_path / kind) if not s["verdict"].startswith("NOT_")]
        verdicts[kind] = {scenario["name"]: scenario["verdict"] for scenario in ran}
    assert set(verdicts["none"].values()) == {"PASS", "FAIL"}
    assert verdicts["none"].items() < verdicts["shell"].items()
    assert verdicts["shell"].items() <= verdicts["hostapd"].items()


def failures(done):
    assert done.returncode == 1, done.stdout
    return re.findall(r"^FAIL +(.*)\n +Fix: (.*)", done.stdout, re.M)


def test_doctor_passes_a_sound_rig_and_leaves_it_as_it_was(lab, computer):
    before = computer.run(STATE_OF_RADIOS)
    done = shall("doctor", "--testbed", lab(radio='country = "de"'))
    assert (done.returncode, "skip" in done.stdout) == (0, False), done.stdout
    assert "free in the domain DE" in done.stdout
    assert computer.run(STATE_OF_RADIOS) == before


WITHOUT_PRIVILEGES = f"setpriv --bounding-set=-net_admin,-net_raw {PYTHON}"
STOP = 'kill -9 "$(cat /run/ap.pid)"; busybox ip link set wlan0 down'


@pytest.mark.parametrize(
    ("script", "changes", "seen", "fix"),
    [
        ("start-ap Bench 11", {}, "wrong channel: the DUT is on channel 11", "2462"),
        (STOP, {}, "the DUT is off", "Switch it"),
        (
            ":",
            {"dut": "02:00:00:00:09:00"},
            f"wrong address: 'Bench' comes from {DUT}",
            "dut.address",
        ),
        (":", {"radio": "active = false"}, "no Acks: the tester's address", "radio.active"),
        (STOP, {"kind": "hostapd"}, "the Control is down: hostapd at", "ctrl_interface"),
    ],
    ids=["wrong channel", "DUT off", "wrong address", "no Acks", "Control down"],
)
def test_doctor_names_the_fault(lab, computer, script, changes, seen, fix):
    testbed = config.load(str(lab(**changes)))
    computer.run(script)
    equipment = Equipment(testbed, computer.folder, testbed.default_edition, (), print)
    # An agent of its own would take the emulator longer to start than the checks take.
    equipment.beside_radio = computer
    try:
        first = next(result for result in doctor.examine(equipment) if result.status == "FAIL")
    finally:
        equipment.close()
        computer.call("close")
    assert (seen in first.seen, fix in first.fix) == (True, True), first


def test_doctor_names_missing_privileges(lab):
    ((seen, fix),) = failures(shall("doctor", "--testbed", lab(python=WITHOUT_PRIVILEGES)))
    assert ("no privileges" in seen, "sudo" in fix) == (True, True)


def test_an_unknown_host_key_is_refused(lab, computer):
    ((seen, _),) = failures(shall("doctor", "--testbed", lab(ssh=computer.ssh("no_known_hosts"))))
    assert "Its host key is unknown or has changed" in seen
    assert not (computer.folder / "no_known_hosts").exists()


def test_a_run_outlives_its_dut_and_its_own_death(lab, computer, tmp_path):
    out, before = tmp_path / "out", computer.run(STATE_OF_RADIOS)
    testbed = lab(more=f'[recovery]\nreset = "start-ap Bench 6"\nssh = {computer.ssh()}')
    command = [*SHALL, "run", "--testbed", testbed, "--only", "STATE-02,STATE-05,STATE-09,STATE-13"]
    with subprocess.Popen([*command, "--out", out], stdout=subprocess.PIPE, text=True) as run:
        assert any("STATE-05" in line for line in run.stdout)
        computer.run(STOP)
        assert any("The DUT is reset" in line for line in run.stdout)
        assert any("STATE-09" in line for line in run.stdout)
        run.send_signal(signal.SIGSTOP)
        try:
            with pytest.raises(RigError, match="another run is using the radio"):
                computer.call(
                    "open_radio", "x", {"phy": "phy1", "frequency": 2412, "addresses": []}
                )
            assert "still writing" in shall("run", "--resume", out).stderr
        finally:
            run.kill()
    for _ in range(100):
        if computer.run(STATE_OF_RADIOS) == before:
            break
        time.sleep(0.2)
    else:
        pytest.fail("the killed run has left its interfaces behind")
    assert shall("run", "--resume", out).returncode == 0
    assert {result["verdict"] for result in by_id(out).values() if result["scenarios"]} == {"PASS"}
    reset, resumed = (event["message"] for event in record(out)["events"])
    assert reset.startswith("The DUT is reset: the DUT is off")
    assert resumed.startswith("The run was resumed")


AT_6_GHZ = """printf '%s\\n' interface=wlan0 ssid=Bench ignore_broadcast_ssid=1 country_code=DE \\
    hw_mode=a op_class=131 channel=5 he_oper_centr_freq_seg0_idx=5 ieee80211ax=1 wmm_enabled=1 \\
    wpa=2 wpa_key_mgmt=SAE rsn_pairwise=GCMP-256 ieee80211w=2 sae_pwe=1 sae_password=hunter2 \\
    >/run/ap.conf
iw reg set DE; sleep 1; hostapd -B -P /run/ap.pid /run/ap.conf; sleep 1"""


def test_a_hidden_ap_at_6_ghz_is_found_and_joined(computer, tmp_path, monkeypatch):
    computer.run(f"start-ap Bench 6; {STOP}; {AT_6_GHZ}")
    monkeypatch.setattr(init_listening, "start_agent", lambda _: contextlib.nullcontext(computer))
    path = tmp_path / "heard.toml"
    options = ["--listen", "--ssid", "Bench", "--band", "6", "--country", "DE", "--phy", "phy1"]
    parser = argparse.ArgumentParser()
    lab_arguments.add_commands(parser.add_subparsers().add_parser)

    def security_check(passphrase):
        monkeypatch.setenv("SHALL_PASSPHRASE", passphrase)
        testbed = config.load(str(path))
        equipment = Equipment(testbed, computer.folder, testbed.default_edition, (), print)
        equipment.beside_radio = computer
        with contextlib.closing(equipment):
            return joining.joins(Examination(equipment))

    try:
        assert init.main(parser.parse_args(["init", str(path), *options])) == 0
        assert "GCMP-256, MFP with BIP-CMAC-128, hash-to-element" in security_check("hunter2")
        with pytest.raises(joining.WrongCredentials, match="wrong passphrase"):
            security_check("hunter3")
    finally:
        computer.call("close")
        computer.run(f"{STOP}; iw reg set 00")
