"""`shall doctor` and the start of a run, toward an AP that is only switched on."""

import re

import pytest

from bench_plug_ins import install, write_testbed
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
