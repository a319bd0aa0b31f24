"""The statistical tests, and the time that sampling for them may take."""

import math
from collections.abc import Iterator, Sequence

from dot11shall.tester.bench import Bench
from dot11shall.tester.outcomes import Inconclusive, NotTested
from dot11shall.units import SECOND
from dot11shall.verdicts import Statistic

# A sound DUT fails some test in at most 1 of 10,000 runs, as long as a run has no more than these.
MOST_TESTS = 25
SIGNIFICANCE = 1e-4 / MOST_TESTS
# With the first, a draw from half the range always fails. Below the second it could pass.
SAMPLES, FEWEST_SAMPLES = 48, 30

# The lowest and the highest value that a draw may have had.
Bracket = tuple[int, int]


def sampling(bench: Bench, seconds_each: float, wanted: int, fewest: int) -> Iterator[int]:
    """Counts samples off, within the testbed's budget."""
    budget = bench.pixit.sampling_budget_s
    if fewest * seconds_each > budget:
        raise NotTested(
            f"too slow for real time: its {fewest} samples would take about "
            f"{fewest * seconds_each:.0f} s, and pixit.sampling_budget_s is {budget}"
        )
    expected = min(wanted * seconds_each, budget)
    bench.tell(f"  Sampling: up to {wanted} samples, about {expected:.0f} s")
    until = bench.now + budget * SECOND
    for count in range(wanted):
        if bench.now >= until:
            if count < fewest:
                raise Inconclusive(f"{budget} s gave {count} samples, and the test needs {fewest}")
            return
        yield count


def uniformity(name: str, samples: Sequence[Bracket], highest: int) -> Statistic:
    """Against equal chances for 0 to `highest`. Each sample counts as kindly as it can."""
    lower = sorted(min(max(low, 0), highest) / (highest + 1) for low, _ in samples)
    upper = sorted((min(high, highest) + 1) / (highest + 1) for _, high in samples)
    count = len(samples)
    too_small = max(rank / count - share for rank, share in enumerate(upper, 1))
    too_large = max(share - rank / count for rank, share in enumerate(lower))
    p_value = 2 * smirnov_tail(count, max(too_small, too_large))
    return _result(name, "Kolmogorov-Smirnov", p_value, samples)


def excess(name: str, events: Sequence[bool], chance: float) -> Statistic:
    """Whether something happens more often than it does by `chance` at most."""
    if chance ** len(events) >= SIGNIFICANCE:
        raise Inconclusive(f"{len(events)} samples are too few for the test of {name} to fail")
    p_value = binomial_tail(sum(events), len(events), chance)
    return _result(name, "binomial", p_value, [(int(event), int(event)) for event in events])


def fewest_significant(trials: int, chance: float) -> int | None:
    """The fewest events in so many trials that `excess` fails, if any number does."""
    counts = range(trials + 1)
    return next((n for n in counts if binomial_tail(n, trials, chance) < SIGNIFICANCE), None)


# scipy has the next two, but takes 0.3 s and 30 MB to import. The tests hold them against it.


def binomial_tail(events: int, trials: int, chance: float) -> float:
    """The chance of at least so many events."""
    return math.fsum(_binomial(count, trials, chance) for count in range(events, trials + 1))


def smirnov_tail(count: int, distance: float) -> float:
    """The chance of at least this one-sided distance, by Birnbaum and Tingey's exact formula."""
    if distance <= 0:
        return 1.0
    shares = (distance + rank / count for rank in range(count))
    return distance * math.fsum(
        _binomial(rank, count, share) / share for rank, share in enumerate(shares) if share < 1
    )


def _binomial(events: int, trials: int, chance: float) -> float:
    """In logarithms, as the coefficient may be too large for a float."""
    if chance in (0, 1):
        return float(events == chance * trials)
    ways = math.log(math.comb(trials, events))
    return math.exp(ways + events * math.log(chance) + (trials - events) * math.log1p(-chance))


def _result(name: str, test: str, p_value: float, samples: Sequence[Bracket]) -> Statistic:
    return Statistic(
        name=name,
        test=test,
        sample_size=len(samples),
        p_value=min(p_value, 1.0),
        significance=SIGNIFICANCE,
        samples=list(samples),
    )
