"""Which runs of a scenario make which verdict."""

from types import SimpleNamespace

import pytest

from dot11shall.runner import repeats
from dot11shall.testbeds import config
from dot11shall.testbeds.backend import Traits
from dot11shall.verdicts import Finding, ScenarioResult

FINDING = Finding(capture="c", frames=[1], message="m", device="d")


def settle(script, known=()):
    """A letter for each run: Pass, Fail, Inconclusive, p to pass with a breach in passing, or
    E for the Error of a rig that stays broken."""
    rig = SimpleNamespace(traits=Traits(), recover=lambda: False, working="E" not in script)
    run = SimpleNamespace(
        testbed=config.load("virtual-hostapd"), backend=rig, breaches_in_passing=set(known)
    )

    def once(number):
        letter = script[number]
        verdict = {"P": "PASS", "F": "FAIL", "I": "INCONCLUSIVE", "E": "ERROR"}[letter.upper()]
        passing = {"CLASS-05": FINDING} if letter == "p" else {}
        result = ScenarioResult(name="s", verdict=verdict, message=str(number), in_passing=passing)
        return result, SimpleNamespace(count=0, confirmed=False)

    final = repeats.settle(run, once)
    assert len(final.repeats) + 1 == len(script)
    return final


@pytest.mark.parametrize(
    ("script", "verdict"),
    [
        ("P", "PASS"),
        ("IP", "PASS"),
        ("II", "INCONCLUSIVE"),
        ("FF", "FAIL"),
        ("FPF", "FAIL"),
        ("FIF", "FAIL"),
        ("IFF", "FAIL"),
        ("FPP", "INCONCLUSIVE"),
        ("FE", "ERROR"),
    ],
)
def test_verdict(script, verdict):
    assert settle(script).verdict == verdict


def test_a_fail_that_does_not_come_again_is_kept_as_the_reason():
    final = settle("FPP")
    assert final.message == "it failed in one run of 3: 0"
    assert [repeat.verdict for repeat in final.repeats] == ["PASS", "PASS"]


def test_a_breach_in_passing_stands_once_it_has_come_twice():
    assert settle("pp").in_passing
    assert settle("p", known=["CLASS-05"]).in_passing
    once = settle("pP")
    assert (once.in_passing, "CLASS-05 seemed broken once" in once.notes[0]) == ({}, True)
