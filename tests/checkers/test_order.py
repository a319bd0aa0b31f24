"""No checker depends on whether another has had a frame before it."""

from random import Random

import pytest

from air import AP, STA, Air, judge
from cases import CASES
from dot11shall.checkers import registry
from dot11shall.frames.kinds import Kind

CHECKERS = registry.checker_classes()


@pytest.fixture
def in_both_orders(monkeypatch):
    def run(frames, only, **options):
        results = []
        for order in (CHECKERS, CHECKERS[::-1]):
            monkeypatch.setattr(registry, "checker_classes", lambda order=order: order)
            results.append(judge(frames, only, **options))
        return results

    return run


def test_a_reassociation_is_judged_although_it_makes_the_state_unknown(in_both_orders):
    """Both STAs' numbers have a gap, so CLASS-03 stops following the state at this very frame."""
    air = Air().join().teardown(Kind.DEAUTHENTICATION).sign_of_life(mark="missed")
    air.sign_of_life(STA, "missed too").teardown(Kind.DEAUTHENTICATION).request(current=AP)
    usual, reverse = in_both_orders(air.without("missed", "missed too"), ["STATE-16", "CLASS-03"])
    assert usual == reverse
    assert usual["STATE-16"].verdict == "INCONCLUSIVE"


def test_the_breach_of_each_case_is_found_alike_though_frames_are_missed(in_both_orders):
    random = Random(0)
    for name, case in CASES.items():
        frames = [each for each in case.write(True).frames if random.random() > 0.1]
        usual, reverse = in_both_orders(frames, list(registry.judged_rules()), **case.options)
        assert usual == reverse, name
