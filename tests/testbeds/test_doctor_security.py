"""What `shall doctor` and the start of a run say of a DUT's security, band and links."""

import re
from unittest import mock

import pytest

from bench_plug_ins import DUT, MLD, install, write_testbed
from dot11shall.bss import Role
from dot11shall.errors import RigError
from dot11shall.testbeds.doctor import computer
from dot11shall.testbeds.doctor.examination import Caution, Trouble
from dot11shall.testbeds.tables import RadioConfig
from support import scenarios, shall

RIGHT, WRONG = "the lab's own", "not the lab's"


def fixed_ap(folder, has, declared, passphrase, more=""):
    key = f', passphrase = "{passphrase}"' if passphrase else ""
    control = f'kind = "none"\nbss = {{ ssid = "Büro, 1", security = "{declared}"{key} }}'
    options, features = f'security = "{has}"', '"block ack setup"'
    return write_testbed(folder, control, options, features=features, more=more)


def doctor(folder, *ap):
    done = shall("doctor", "--testbed", fixed_ap(folder, *ap), env=install(folder))
    assert "lab's" not in done.stdout + done.stderr
    return done, re.findall(r"^(FAIL|warn) +(.*?)  +(.*)\n +Fix: (.*)", done.stdout, re.M)


def test_it_joins_with_the_suites_that_the_ap_has(tmp_path):
    done, ((status, _, seen, fix),) = doctor(tmp_path, "PSK-SHA256 with GCMP-256", "PSK", RIGHT)
    assert "the tester joins it with PSK (AKM PSK-SHA256, GCMP-256, MFP" in done.stdout
    assert (done.returncode, status) == (0, "warn")
    assert ("PSK-SHA256, which is not declared" in seen, "Add 'PSK-SHA256'" in fix) == (True, True)


@pytest.mark.parametrize(("security", "sign"), [("PSK", "no message 3"), ("SAE", "Confirm")])
def test_it_names_a_wrong_passphrase(tmp_path, security, sign):
    done, ((status, check, seen, fix),) = doctor(tmp_path, security, security, WRONG)
    assert (done.returncode, status, check) == (1, "FAIL", "security")
    assert (seen[:16], sign in seen) == ("wrong passphrase", True)
    assert fix == "Correct control.bss.passphrase."


def test_it_says_what_the_ap_offers_instead(tmp_path):
    _, ((status, _, seen, fix),) = doctor(tmp_path, "OWE", "SAE", RIGHT)
    assert (status, "should have SAE" in seen, "It offers OWE" in fix) == ("FAIL", True, True)


def run(folder, *ap):
    testbed = fixed_ap(folder, *ap, '[recovery]\nreset = "touch was-reset"')
    options = ("--testbed", testbed, "--only", "CLASS-08", "--out", folder / "out")
    done = shall("run", *options, env=install(folder))
    assert not (folder / "was-reset").exists()
    return done, {each["verdict"] for each in scenarios(folder / "out")}


def test_a_run_with_a_wrong_passphrase_stops_at_its_start(tmp_path):
    done, verdicts = run(tmp_path, "PSK", "PSK", WRONG)
    assert (done.returncode, verdicts) == (3, {"ERROR", "NOT_APPLICABLE"})
    assert ("wrong passphrase" in done.stdout, "lab's" in done.stdout) == (True, False)


def test_one_with_sae_and_no_passphrase_does_what_it_can(tmp_path):
    done, verdicts = run(tmp_path, "SAE", "SAE", "")
    assert "no passphrase is given" in done.stdout + done.stderr
    assert ("PASS" in verdicts, verdicts & {"FAIL", "ERROR"}) == (True, set())


@pytest.mark.parametrize(("security", "sign"), [("PSK", "bad MIC"), ("SAE", "Confirm")])
def test_a_sta_that_keeps_another_passphrase_is_named(tmp_path, security, sign):
    control = 'kind = "bench"\noptions = { passphrase = "its own one" }'
    testbed = write_testbed(tmp_path, control, roles='"STA"', features='"block ack setup"')
    testbed.write_text(testbed.read_text().replace("[dut]", f'[dut]\nsecurity = "{security}"'))
    done = shall("doctor", "--testbed", testbed, env=install(tmp_path))
    assert re.search(f"FAIL +security +wrong passphrase: .*{sign}", done.stdout), done.stdout


@pytest.mark.parametrize(
    ("address", "said"),
    [
        (DUT, f"as one link of the multi-link AP {MLD}"),
        (MLD, f"is the MLD address.*\n.*: {DUT} on"),
    ],
)
def test_a_multi_link_ap_is_tested_on_a_link(tmp_path, address, said):
    testbed = fixed_ap(tmp_path, "SAE", "SAE", RIGHT)
    text = testbed.read_text(encoding="utf-8").replace(DUT, address)
    testbed.write_text(text.replace("options = {", 'options = { quirk = "multi-link",'), "utf-8")
    done = shall("doctor", "--testbed", testbed, env=install(tmp_path))
    assert re.search(said, done.stdout), done.stdout
    assert done.returncode == (address == MLD)


def at_6_ghz(frequency, channels):
    radio = {"interfaces": {}, "channels": dict.fromkeys(map(str, channels), "")}
    facts = {"radios": {"phy1": radio}, "country": "DE"}
    examination = mock.Mock(radio=RadioConfig(phy="phy1", frequency=frequency), computer=facts)
    examination.dut.roles = (Role.STA,)
    return examination


def test_an_adapter_without_the_band_is_named():
    examination = at_6_ghz(5975, [2412, 5180])
    type(examination.equipment).air = mock.PropertyMock(side_effect=RigError("cannot tune"))
    with pytest.raises(Trouble, match="phy1 has no 6 GHz band"):
        computer.opens(examination)


def test_a_sta_is_sent_to_a_preferred_scanning_channel():
    assert "channel 5 at 6 GHz (5975 MHz) is free" in computer.domain(at_6_ghz(5975, [5975]))
    with pytest.raises(Caution, match="no preferred scanning channel") as raised:
        computer.domain(at_6_ghz(6035, [6035]))
    assert "6055" in raised.value.fix
