"""Judges the sampled draws of distributed authentication control: m, and l.

Each function makes one statistical test. A `slot` is in TUs, and None is the advertised one.
"""

from dot11shall.frames import s1g
from dot11shall.frames.kinds import Kind
from dot11shall.tester import statistics
from dot11shall.tester.experiments.admission import joining, ranges
from dot11shall.tester.experiments.admission.events import DrawsSampled
from dot11shall.tester.outcomes import Inconclusive, NotTested
from dot11shall.tester.session import Session
from dot11shall.units import TU, US
from dot11shall.verdicts import Statistic

# The share of requests that a busy medium or a late timestamp may move, at most.
_DELAYED = 0.2
_TOLERANCES_IN_A_SLOT = 4


def require_fine_timing(session: Session, slot: int) -> None:
    if _TOLERANCES_IN_A_SLOT * session.bench.pixit.timing_tolerance > slot * TU:
        raise NotTested(f"pixit.timing_tolerance_us is too coarse for {slot} TU")


def chance_of_another_slot(beacon_interval: int, duration: int) -> float:
    """At most, for any one slot. L may be the last whole slot, or one more."""
    return 1 - (1 - _DELAYED) / (beacon_interval // duration + 1)


def _record(session: Session, result: Statistic, expected: str) -> None:
    requests = [draw.request for draw in session.log.require(DrawsSampled).draws]
    joining.record(session, result, expected, requests)


def expect_intervals_spread(session: Session, highest: int) -> None:
    draws = session.log.require(DrawsSampled).draws
    result = statistics.uniformity(f"m up to {highest}", [draw.m for draw in draws], highest)
    _record(session, result, f"m drawn evenly from 0 to {highest}")


def expect_interval_reached(session: Session, m: int, *, from_below: bool) -> None:
    """Some draws are at least `m`, or else at most `m`.

    A draw that starts at 1 or stops short of TI looks even, but for one missing value.
    """
    sampled = session.log.require(DrawsSampled)
    # Half a value's chance, as the tester or the STA may have missed a frame.
    chance = 1 - 0.5 / (sampled.transmission_interval + 1)
    if from_below:
        name, bound = f"m below {m}", "at least"
        missed = [draw.m[1] < m for draw in sampled.draws]
    else:
        name, bound = f"m above {m}", "at most"
        missed = [draw.m[1] > m for draw in sampled.draws]
    result = statistics.excess(name, missed, chance)
    _record(session, result, f"m to be {bound} {m} in some of the draws")


def _require_punctual_beacons(session: Session) -> None:
    """The DUT's grid is only as good as the timestamps that the tester gives it."""
    bench, tolerance = session.bench, session.bench.pixit.timing_tolerance
    late = sorted(
        seen.time - timing[0] * US
        for seen in bench.radio.trace.frames[session.log.position(DrawsSampled) :]
        if seen.frame.kind is Kind.S1G_BEACON and (timing := s1g.timing(seen.frame))
    )
    # The rest of the tolerance is the DUT's.
    if late and (usual := late[len(late) * 9 // 10]) > tolerance / 2:
        raise Inconclusive(
            f"one in ten of the tester's Beacons left {usual // US} us or more after its "
            "timestamp, which is over half of pixit.timing_tolerance_us"
        )


class _Grid:
    """The sampled requests that waited for a slot, laid over slots of one length."""

    def __init__(self, session: Session, slot: int | None) -> None:
        sampled = session.log.require(DrawsSampled)
        self.slot = sampled.slot if slot is None else slot
        ranges.require("the slot", self.slot, 1, sampled.beacon_interval // TU // 2)
        require_fine_timing(session, self.slot)
        _require_punctual_beacons(session)
        self.beacon_interval, self.duration = sampled.beacon_interval, self.slot * TU
        self.whole_slots = self.beacon_interval // self.duration
        self.offsets = [draw.offset for draw in sampled.draws if not draw.maybe_passed]
        if len(self.offsets) < statistics.FEWEST_SAMPLES:
            count = len(self.offsets)
            raise Inconclusive(f"only {count} requests waited for a later beacon interval")
        # The l of each.
        self.drawn = [(offset + self.duration // 2) // self.duration for offset in self.offsets]


def expect_slot_starts(session: Session, slot: int | None) -> None:
    grid, tolerance = _Grid(session, slot), session.bench.pixit.timing_tolerance
    off = [(offset + tolerance) % grid.duration > 2 * tolerance for offset in grid.offsets]
    result = statistics.excess(f"requests off a slot of {grid.slot} TU", off, _DELAYED)
    _record(session, result, f"each request at the start of a slot, within {tolerance // US} us")


def expect_slots_spread(session: Session, slot: int | None) -> None:
    """L may be the last whole slot, or one more."""
    grid = _Grid(session, slot)
    exact = with_one_more = [(each, each) for each in grid.drawn]
    if grid.beacon_interval % grid.duration == 0:
        # That one more starts at the next TBTT and looks like slot 0, which then counts twice.
        with_one_more = [(each + 1 if each else 0, each + 1) for each in grid.drawn]
    readings = [
        statistics.uniformity("l", exact, grid.whole_slots - 1),
        statistics.uniformity("l", with_one_more, grid.whole_slots),
    ]
    _record(session, max(readings, key=lambda r: r.p_value), "l drawn evenly from 0 to L")


def expect_end_slot_used(session: Session, slot: int | None, *, last: bool) -> None:
    """The first of a beacon interval, or the last whole one."""
    grid = _Grid(session, slot)
    end = grid.whole_slots - 1 if last else 0
    chance = chance_of_another_slot(grid.beacon_interval, grid.duration)
    result = statistics.excess(f"l other than {end}", [each != end for each in grid.drawn], chance)
    _record(session, result, f"l to be {end} in some of the draws")


def expect_no_longer_slot(session: Session, slot: int | None) -> None:
    """Slots twice or five times as long start on the same grid, and use only part of it."""
    grid = _Grid(session, slot)
    step = max((2, 3, 5), key=lambda step: sum(each % step == 0 for each in grid.drawn))
    on_coarser = [each % step == 0 for each in grid.drawn]
    # That chance is well above a sound STA's, which makes up for trying three steps.
    result = statistics.excess(f"l a multiple of {step}", on_coarser, 0.65)
    _record(session, result, f"a slot of {grid.slot} TU, not a multiple of that")
