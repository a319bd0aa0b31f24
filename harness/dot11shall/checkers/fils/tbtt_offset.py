"""FD-05: the Next TBTT Offset that a FILS Discovery frame should carry, by the Beacons' clock."""

from dataclasses import dataclass
from typing import NamedTuple

from dot11shall.checkers.fils.discovery_evidence import Beacon, Report, report
from dot11shall.checkers.fils.discovery_values import Finding
from dot11shall.checkers.observed import Observed
from dot11shall.frames import phy
from dot11shall.frames.phy import Rate
from dot11shall.units import TU, US

TOLERANCE = 100 * US
_LARGEST = 255
# `air_time` adds an FCS, so this stands for the 24 octets before the Timestamp field.
_HEADER = 20
# One timestamp may be off. So many, and such a share of all, may not.
_FEWEST_MISTIMED, _SHARE_MISTIMED = 3, 0.25
ENOUGH_FRAMES = round(_FEWEST_MISTIMED / _SHARE_MISTIMED)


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


@dataclass(slots=True)
class Countdown:
    """How well the frames of one AP count down to its TBTTs."""

    timed: int = 0
    mistimed: int = 0
    first_mistimed: Report | None = None
    # Whether any frame was right and placed to within a TU, and the first that was not so placed.
    held: bool = False
    first_coarse: Report | None = None

    def add(self, seen: Observed, beacons: list[Beacon], field: str, said: int) -> None:
        intervals = {beacon.bss.beacon_interval for beacon in beacons}
        # Two Beacons also show how steady the capture's clock is. One does not.
        if len(beacons) < 2 or len(intervals) > 1:
            return
        values, uncertainty = expected(seen, [beacon.seen for beacon in beacons], *intervals)
        self.timed += 1
        if said not in values:
            self.mistimed += 1
            if self.first_mistimed is None:
                wanted = " or ".join(map(str, sorted(values)[:4]))
                problem = f"its {field} is {said}, where their timestamps call for {wanted}"
                self.first_mistimed = report(seen, beacons, Finding(problem, by_beacon=True))
        elif uncertainty < TU:
            self.held = True
        elif self.first_coarse is None:
            self.first_coarse = Report(
                [seen.id, *(beacon.seen.id for beacon in beacons)],
                lambda cite: (
                    f"the timestamps place {seen.cited(cite)} only within {uncertainty // US} us, "
                    "which is too coarse to judge an offset in TUs"
                ),
            )

    @property
    def proof(self) -> Report | None:
        enough = max(_FEWEST_MISTIMED, _SHARE_MISTIMED * self.timed)
        return self.first_mistimed if self.mistimed >= enough else None

    @property
    def doubt(self) -> Report | None:
        return self.first_mistimed or (None if self.held else self.first_coarse)
