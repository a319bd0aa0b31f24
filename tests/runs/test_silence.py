"""Silence needs proof: a DUT that has stopped gets neither PASS nor FAIL."""

import json
import subprocess
import sys

import pytest

from support import ROOT, give_way

pytestmark = pytest.mark.xdist_group("spare time")


@pytest.mark.parametrize(
    ("how", "when", "verdict"),
    [
        ("dead", "start", "INCONCLUSIVE"),
        ("dead", "stimulus", "INCONCLUSIVE"),
        ("hung", "start", "INCONCLUSIVE"),
        ("hung", "stimulus", "INCONCLUSIVE"),
        ("unreachable", "stimulus", "ERROR"),
    ],
)
def test_no_scenario_judges_a_dut_that_has_stopped(how, when, verdict):
    script = [sys.executable, ROOT / "tests" / "dying_dut.py", how, when]
    done = subprocess.run(script, capture_output=True, check=True, preexec_fn=give_way)
    verdicts = json.loads(done.stdout)
    assert len(verdicts) > 400
    # Its frames come before the stimulus, and an open BSS has no FD RSN Information to judge.
    assert verdicts.pop("AP sums up its RSNE, with its usual settings") in (
        verdict,
        "NOT_APPLICABLE",
    )
    assert {name: v for name, v in verdicts.items() if v != verdict} == {}
