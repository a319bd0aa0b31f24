"""Every fault is caught, no legal DUT fails, and the selftest itself can fail."""

import re

import pytest

from dot11shall import faults
from dot11shall.cli import selftest
from dot11shall.model.mac import Mac
from dot11shall.requirements import catalogue
from dot11shall.runner.run import Settings
from dot11shall.verdicts import ScenarioResult, Verdict, combine
from support import by_id, give_way, shall


@pytest.mark.xdist_group("spare time")
def test_selftest_passes():
    done = shall("selftest", preexec_fn=give_way)
    assert done.returncode == 0, done.stdout
    assert f"{len(faults.FAULTS)} of {len(faults.FAULTS)} faults caught" in done.stdout
    assert len(set(re.findall(r"no FAIL lossy \(\w+, seed (\d+)\)", done.stdout))) == 4
    caught, tried = re.search(r"(\d+) of (\d+) faults caught under SAE", done.stdout).groups()
    assert int(caught) == int(tried) >= 70


def test_under_another_security_a_fault_is_caught_or_cannot_exist():
    done = shall("selftest", "--security", "owe", "--only", "STATE-04,STATE-16", "--seeds", 1)
    assert done.returncode == 0, done.stdout
    assert re.search(r"absent +STATE-04 +mesh-associates \(under OWE\)", done.stdout)
    assert re.search(r"caught +STATE-16 .*under OWE", done.stdout)
    assert shall("selftest", "--security", "WPA9").returncode == 2


def test_a_fault_that_hides_under_sae_is_missed_and_not_absent(monkeypatch):
    class HidesUnderSae(Mac):
        def reject_in_state_1(self, frame, peer):
            if frame.msdu and not self.setup.security.sae:
                self.deliver(frame, frame.msdu[1])
            super().reject_in_state_1(frame, peer)

    fault = faults.Deviation("hides", "", "CLASS-07", patch=HidesUnderSae)
    monkeypatch.setitem(faults.FAULTS, "hides", fault)
    planned = [t for t in selftest.plan("CLASS-07", 1) if t.fault == "hides" and not t.variant]
    missed = {trial.security: bool(trouble) for trial, trouble, _ in selftest.outcomes(planned)}
    assert missed == {None: False, "SAE": True}


def test_rules_that_rest_on_silence_stand_20_lossy_seeds():
    done = shall("selftest", "--seeds", 20, "--only", "STATE-06,STATE-17,CLASS-10", fresh=True)
    assert done.returncode == 0, done.stdout
    assert len(set(re.findall(r"no FAIL lossy \(\w+, seed (\d+)", done.stdout))) == 20


def test_a_sta_that_falls_back_on_a_long_default_interval_is_waited_for(tmp_path):
    """With this seed its first late request comes after 42 beacon intervals, where 2 are due."""
    options = ("--only", "DAC-07", "--edition", "draft", "--seed", 16, "--out", tmp_path)
    assert shall("run", "--fault", "parameters-lapse", *options).returncode == 1


@pytest.mark.parametrize(
    ("trial", "verdict", "wrong"),
    [
        (Settings(fault="mesh-associates"), Verdict.FAIL, False),
        (Settings(fault="mesh-associates"), Verdict.PASS, True),
        (Settings(fault="mesh-associates"), Verdict.INCONCLUSIVE, True),
        (Settings(variant="lossy"), Verdict.INCONCLUSIVE, False),
        (Settings(variant="lossy"), Verdict.FAIL, True),
        (Settings(variant="lossy"), Verdict.ERROR, True),
        (Settings(variant="slow"), Verdict.INCONCLUSIVE, True),
        (Settings(), Verdict.INCONCLUSIVE, True),
    ],
)
def test_which_outcomes_of_a_trial_are_wrong(trial, verdict, wrong):
    result = combine(catalogue()["STATE-04"], [ScenarioResult(name="x", verdict=verdict)], "")
    assert bool(selftest.problem(trial, [result])) is wrong


@pytest.mark.parametrize(
    "fault",
    [
        "no-deauthentication-in-state-1",
        "disassociation-in-state-1",
        "no-disassociation-in-state-2",
        "deauthentication-in-state-2",
        "delivers-data-in-state-1",
        "state-2-filters-nothing",
    ],
)
def test_a_broken_probe_fails_no_state_rule(tmp_path, fault):
    shall("run", "--only", "STATE", "--fault", fault, "--out", tmp_path)
    verdicts = [result["verdict"] for result in by_id(tmp_path).values()]
    assert "FAIL" not in verdicts
    assert verdicts.count("PASS") >= 15
