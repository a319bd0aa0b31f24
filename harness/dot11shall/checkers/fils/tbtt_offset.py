"""FD-05: the Next TBTT Offset that a FILS Discovery frame should carry, by the Beacons' clock."""

from typing import NamedTuple

from dot11shall.checkers.observed import Observed
from dot11shall.frames import phy
from dot11shall.frames.phy import Rate
from dot11shall.units import TU, US

TOLERANCE = 100 * US
_LARGEST = 255
# `air_time` adds an FCS, so this stands for the 24 octets before the Timestamp field.
_HEADER = 20


class Expectation(NamedTuple):
    values: set[int]
    # How loosely the capture places the frame in time.
    uncertainty: int


def _tsf_minus_clock(beacon: Observed) -> int:
    return int.from_bytes(beacon.frame.body[:8], "little") * US - beacon.time


def expected(seen: Observed, beacons: list[Observed], beacon_interval: int) -> Expectation:
    """A capture stamps either the start or the end of its frames, and either may be meant."""
    offsets = list(map(_tsf_minus_clock, beacons))
    slack = TOLERANCE + max(offsets) - min(offsets)
    rates = [rate if rate and rate.kbps else None for rate in (seen.rate, beacons[0].rate)]
    slowest = Rate.non_ht(1000 if seen.frequency < 5000 else 6000)
    own = phy.air_time(len(seen.frame.data), rates[0] or slowest)
    beacon = phy.air_time(len(beacons[0].frame.data), rates[1] or slowest)
    header = phy.air_time(_HEADER, rates[1] or slowest)
    spans = [(-header, own - header), (beacon - header - own, beacon - header)]
    if None in rates:
        spans = [(-header - own, max(own, beacon))]
    interval, tsf, values = beacon_interval * TU, seen.time + offsets[0], set[int]()
    uncertainty = spans[0][1] - spans[0][0] + 2 * slack
    if uncertainty >= interval:
        return Expectation(set(range(_LARGEST + 1)), uncertainty)
    for first, last in spans:
        moments = [*range(tsf + first - slack, tsf + last + slack, TU), tsf + last + slack]
        values |= {min((interval - moment % interval) // TU, _LARGEST) for moment in moments}
    return Expectation(values, uncertainty)
