"""FD-01 to FD-15: holds each FILS Discovery frame until the Beacons on both sides of it are known.

An AP may change its settings at any time, and a sniffer may miss the Beacon that says so. So a
disagreement is a breach only if the Beacon after the frame says what the one before it said.
"""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from dot11shall.checkers.devices import Device
from dot11shall.checkers.fils import (
    bss_description,
    discovery_layout,
    discovery_values,
    tbtt_offset,
)
from dot11shall.checkers.fils.bss_description import Description
from dot11shall.checkers.fils.discovery_values import Ruling
from dot11shall.checkers.observed import Cite, Observed, Wording
from dot11shall.checkers.tally import Tally
from dot11shall.edition import Edition
from dot11shall.frames import discovery
from dot11shall.frames.discovery import Field, FilsDiscovery
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.phy import Rate
from dot11shall.units import TU, US

_MOST_PENDING = 64
# A Beacon more than so many intervals from a frame says nothing about it.
_REACH = 10
# One timestamp may be off. So many, and such a share of all, may not.
_FEWEST_MISTIMED, _SHARE_MISTIMED = 3, 0.25


class _Beacon(NamedTuple):
    seen: Observed
    bss: Description


@dataclass(slots=True)
class Watch:
    """What is still open about one AP's FILS Discovery frames."""

    pending: list[Observed] = field(default_factory=list)
    timed: int = 0
    mistimed: int = 0
    first_mistimed: tuple[list[int], Wording] | None = None
    # Whether any frame was placed to within a TU, and the first that was not.
    exact: bool = False
    first_coarse: tuple[list[int], Wording] | None = None
    # The latest FILS Minimum Rate in kb/s and the ID of its frame; the first slower frame since.
    minimum: tuple[int, int] | None = None
    slow: Observed | None = None


# The frame, what it shows alone, and what it shows beside a Beacon.
_Reading = tuple[FilsDiscovery | None, list[Ruling], list[Ruling]]


@lru_cache(maxsize=1024)
def _read(body: bytes, edition: Edition, bss: Description | None, rate: Rate | None) -> _Reading:
    frame, rulings = discovery_layout.judge(body, edition, bss)
    if frame is None:
        return None, rulings, []
    rulings += discovery_values.by_itself(frame, rate, edition)
    return frame, rulings, discovery_values.beside(frame, bss, edition) if bss else []


def _reading(body: bytes, edition: Edition, bss: Description | None, rate: Rate | None) -> _Reading:
    """An AP's frames differ only in their Timestamp, so without it a sound one is judged once."""
    if edition.fils_discovery_has_timestamp and len(body) >= 12:
        reading = _read(body[:4] + bytes(8) + body[12:], edition, bss, rate)
        if not any(problem for _, problem in reading[1] + reading[2]):
            return reading
    return _read(body, edition, bss, rate)


class DiscoveryRules:
    def __init__(self, tally: Tally, edition: Edition) -> None:
        self._tally, self._edition = tally, edition
        self._watches: dict[Device, Watch] = {}

    def frame(self, ap: Device, seen: Observed) -> None:
        if seen.cut:
            return
        watch = self._watches.setdefault(ap, Watch())
        ap.sends_discovery, ap.beacon_length = True, 0
        if self._edition.fils_minimum_rate_binds:
            self._minimum_rate(ap, watch, seen)
        if self._tally.concerns(ap.address):
            watch.pending.append(seen)
        if len(watch.pending) > _MOST_PENDING:
            self._settle(ap, watch, None)

    def beacon(self, ap: Device, seen: Observed) -> None:
        if seen.cut:
            return
        if ap.sends_discovery and self._watches[ap].pending:
            self._settle(ap, self._watches[ap], seen)
        ap.beacon = seen

    def finish(self) -> None:
        for ap, watch in self._watches.items():
            self._settle(ap, watch, None)
            self._too_slow(ap, watch, confirmed=False)
            if watch.first_mistimed:
                enough = max(_FEWEST_MISTIMED, _SHARE_MISTIMED * watch.timed)
                report = self._tally.fail if watch.mistimed >= enough else self._tally.doubt
                report("FD-05", ap.address, *watch.first_mistimed, watch.mistimed)
            elif watch.first_coarse and not watch.exact:
                self._tally.doubt("FD-05", ap.address, *watch.first_coarse)
        self._watches.clear()

    def _settle(self, ap: Device, watch: Watch, following: Observed | None) -> None:
        beacons = [
            _Beacon(seen, bss)
            for seen in (ap.beacon, following)
            if seen and (bss := bss_description.describe(seen.frame, seen.frequency))
        ]
        for seen in watch.pending:
            near = [
                beacon
                for beacon in beacons
                if abs(seen.time - beacon.seen.time) < _REACH * beacon.bss.beacon_interval * TU
            ]
            self._judge(ap, watch, seen, near)
        watch.pending.clear()

    def _judge(self, ap: Device, watch: Watch, seen: Observed, beacons: list[_Beacon]) -> None:
        body, edition, rate = seen.frame.body, self._edition, seen.rate
        descriptions: list[Description | None] = [beacon.bss for beacon in beacons]
        readings = [_reading(body, edition, bss, rate) for bss in descriptions or [None]]
        frame, alone, _ = readings[0]
        for rule, problem in alone:
            if problem:
                self._tally.fail(rule, ap.address, [seen.id], _wording(seen, problem, []))
            else:
                self._tally.hold(rule, ap.address)
        if frame and beacons:
            self._compare(ap, seen, beacons, [beside for _, _, beside in readings])
            self._timing(ap, watch, seen, frame, beacons)

    def _compare(
        self, ap: Device, seen: Observed, beacons: list[_Beacon], sides: list[list[Ruling]]
    ) -> None:
        problems = [{rule: text for rule, text in reversed(side) if text} for side in sides]
        for rule in {rule for side in sides for rule, _ in side}:
            found = [side.get(rule) for side in problems]
            if not all(found):
                if any(
                    (rule, None) in side and not p for side, p in zip(sides, found, strict=True)
                ):
                    self._tally.hold(rule, ap.address)
                continue
            ids = [beacon.seen.id for beacon in beacons]
            wording = _wording(seen, found[0] or "", ids)
            if len(found) == 2 and found[0] == found[1]:
                self._tally.fail(rule, ap.address, [seen.id, *ids], wording)
            else:
                why = "the BSS may have changed, in a Beacon that was missed"
                self._tally.doubt(rule, ap.address, [seen.id, *ids], _but(wording, why))

    def _timing(
        self, ap: Device, watch: Watch, seen: Observed, frame: FilsDiscovery, beacons: list[_Beacon]
    ) -> None:
        intervals, ids = {b.bss.beacon_interval for b in beacons}, [b.seen.id for b in beacons]
        if Field.BEACON_INTERVAL in frame.fields:
            said = frame.number(Field.BEACON_INTERVAL)
            if said not in intervals and len(beacons) == 2:
                text = f"its FILS Discovery frames give a Beacon Interval of {said} TU"
                self._tally.warn("FD-02", ap.address, f"{text}, and its Beacons {min(intervals)}")
            return
        # Two Beacons also show how steady the capture's clock is. One does not.
        if len(beacons) < 2 or len(intervals) > 1:
            return
        said = frame.number(Field.NEXT_TBTT_OFFSET)
        values, uncertainty = tbtt_offset.expected(seen, [b.seen for b in beacons], *intervals)
        watch.timed += 1
        if said not in values:
            wanted = " or ".join(map(str, sorted(values)[:4]))
            problem = f"its Next TBTT Offset is {said}, where their timestamps call for {wanted}"
            watch.mistimed += 1
            first = [seen.id, *ids], _wording(seen, problem, ids)
            watch.first_mistimed = watch.first_mistimed or first
        elif uncertainty < TU:
            self._tally.hold("FD-05", ap.address)
            watch.exact = True
        else:
            watch.first_coarse = watch.first_coarse or (
                [seen.id, *ids],
                lambda cite: (
                    f"the timestamps place {seen.cited(cite)} only within {uncertainty // US} us, "
                    "which is too coarse to judge an offset in TUs"
                ),
            )

    # FD-10

    def _minimum_rate(self, ap: Device, watch: Watch, seen: Observed) -> None:
        try:
            capability = discovery.read(seen.frame.body, self._edition).capability
        except MalformedField:
            capability = None
        kbps = capability.minimum_kbps if capability else None
        if watch.minimum and watch.minimum[0] == kbps:
            self._too_slow(ap, watch, confirmed=True)
        watch.minimum, watch.slow = (kbps, seen.id) if kbps else None, None

    def later_frame(self, ap: Device, seen: Observed) -> None:
        """An individually addressed frame between the AP and a FILS STA."""
        watch, rate = self._watches[ap], seen.rate
        if not watch.minimum or not rate or not rate.kbps or rate.kbps >= watch.minimum[0]:
            return
        if seen.frame.ta == ap.address:
            watch.slow = watch.slow or seen
        else:
            wording = _but(_slower(seen, *watch.minimum), "it may not have heard that frame")
            self._tally.doubt("FD-10", seen.frame.ta or "", [seen.id, watch.minimum[1]], wording)

    def _too_slow(self, ap: Device, watch: Watch, *, confirmed: bool) -> None:
        if watch.slow and watch.minimum:
            ids, wording = [watch.slow.id, watch.minimum[1]], _slower(watch.slow, *watch.minimum)
            if confirmed:
                self._tally.fail("FD-10", ap.address, ids, wording)
            else:
                why = "no later frame shows that this minimum still held"
                self._tally.doubt("FD-10", ap.address, ids, _but(wording, why))


def _wording(seen: Observed, problem: str, beacons: list[int]) -> Wording:
    def wording(cite: Cite) -> str:
        places = " and ".join(map(cite, beacons))
        wanted = f"agree with the Beacon in {places}" if beacons else "be well-formed"
        return f"expected {seen.cited(cite)} from {seen.frame.ta} to {wanted}; {problem}"

    return wording


def _slower(seen: Observed, kbps: int, announced_in: int) -> Wording:
    return lambda cite: (
        f"expected at least the {kbps / 1000:g} Mb/s of the FILS Minimum Rate in "
        f"{cite(announced_in)}; {seen.frame.ta} sent {seen.cited(cite)} as {seen.rate}"
    )


def _but(wording: Wording, why: str) -> Wording:
    return lambda cite: f"{wording(cite)}, but {why}"
