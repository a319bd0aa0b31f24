"""The suite's own tail probabilities, against scipy's."""

import pytest
from scipy import special

from dot11shall.tester import statistics


@pytest.mark.parametrize("count", [1, 2, 30, 48, 1500])
def test_smirnov_tail(count):
    for distance in (0, 1e-9, 0.01, 1 / count, 0.125, 1 / 3, 0.5, 0.9, 1):
        wanted = special.smirnov(count, distance)
        assert statistics.smirnov_tail(count, distance) == pytest.approx(wanted, 1e-9, 1e-300)


@pytest.mark.parametrize("trials", [1, 16, 48, 1500])
@pytest.mark.parametrize("chance", [0, 1 / 1023, 64 / 1023, 0.5, 1])
def test_binomial_tail(trials, chance):
    for events in (0, 1, trials // 2, trials):
        wanted = special.bdtrc(events - 1, trials, chance)
        tail = statistics.binomial_tail(events, trials, chance)
        assert tail == pytest.approx(wanted, 1e-9, 1e-300)
