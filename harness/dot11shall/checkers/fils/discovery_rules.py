"""Keeps each FILS Discovery frame until the Beacons on both comparisons of it are known.

An AP may change its settings at any time, and a sniffer may miss the Beacon that says so. So a
disagreement is a breach only if the Beacon after the frame says what the one before it said.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

from dot11shall.checkers.checker import ALL_OF_IT, Checker, Rules, Services
from dot11shall.checkers.fils import (
    bss_description,
    discovery_layout,
    discovery_values,
    tbtt_offset,
)
from dot11shall.checkers.fils.bss_description import Description
from dot11shall.checkers.fils.discovery_values import Assessment
from dot11shall.checkers.needs import CONTROL_KINDS, PAIR_KINDS, AfterTransition, Need, OnSent
from dot11shall.checkers.observed import Cite, Observed, Wording
from dot11shall.checkers.tracking.devices import Device
from dot11shall.checkers.tracking.pairs import Pair
from dot11shall.edition import Edition
from dot11shall.frames import discovery
from dot11shall.frames.discovery import Field, FilsDiscovery
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.kinds import ACTIONS, CONTROL, FILS_ALGORITHMS, Action, Kind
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
class _History:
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


class _Judged(NamedTuple):
    frame: FilsDiscovery | None
    # What it shows by itself, and what it shows beside a Beacon.
    alone: list[Assessment]
    beside: list[Assessment]


@lru_cache(maxsize=1024)
def _judge_body(
    body: bytes, edition: Edition, bss: Description | None, rate: Rate | None
) -> _Judged:
    frame, assessments = discovery_layout.judge(body, edition, bss)
    if frame is None:
        return _Judged(None, assessments, [])
    assessments += discovery_values.by_itself(frame, rate, edition)
    return _Judged(frame, assessments, discovery_values.beside(frame, bss, edition) if bss else [])


def _judge_once(
    body: bytes, edition: Edition, bss: Description | None, rate: Rate | None
) -> _Judged:
    """An AP's frames differ only in their Timestamp, so without it a sound one is judged once."""
    if edition.fils_discovery_has_timestamp and len(body) >= 12:
        judged = _judge_body(body[:4] + bytes(8) + body[12:], edition, bss, rate)
        if not any(problem for _, problem in judged.alone + judged.beside):
            return judged
    return _judge_body(body, edition, bss, rate)


class DiscoveryChecker(Checker):
    rules: ClassVar[Rules] = {
        **dict.fromkeys([f"FD-{number:02}" for number in range(1, 16)], ALL_OF_IT),
        "FD-10": (
            "the value; in the draft edition also the AP's later rates, if the capture has them"
        ),
        "FD-11": "all but whether an OFDM PPDU of a wide BSS was a non-HT duplicate",
        "FD-12": "all but whether an OFDM PPDU of an 80+80 MHz BSS was a non-HT duplicate",
    }

    def __init__(self, services: Services) -> None:
        super().__init__(services)
        self._histories: dict[Device, _History] = {}

    def needs(self) -> Iterator[Need[Any]]:
        yield OnSent(self._action, ACTIONS)
        yield OnSent(self._beacon, {Kind.BEACON}, thinned=True)
        if self.settings.edition.fils_minimum_rate_binds:
            yield AfterTransition(self._later_frame, PAIR_KINDS - CONTROL_KINDS, thinned=True)

    def _action(self, ap: Device, seen: Observed) -> None:
        frame = seen.frame
        if frame.action is not Action.FILS_DISCOVERY or frame.bssid != frame.ta or seen.cut:
            return
        if ap not in self._histories:
            self._histories[ap] = _History()
            ap.attend_to(Kind.BEACON)
            self.tracker.reconsider_pairs()
        history = self._histories[ap]
        if self.settings.edition.fils_minimum_rate_binds:
            self._minimum_rate(ap, history, seen)
        if self.tally.concerns(ap.address):
            history.pending.append(seen)
        if len(history.pending) > _MOST_PENDING:
            self._settle(ap, history, None)

    def _beacon(self, ap: Device, seen: Observed) -> None:
        """`ap.beacon` is still the one before."""
        history = self._histories.get(ap)
        if history and history.pending and not seen.cut:
            self._settle(ap, history, seen)

    def finish(self) -> None:
        for ap, history in self._histories.items():
            self._settle(ap, history, None)
            self._too_slow(ap, history, confirmed=False)
            if history.first_mistimed:
                enough = max(_FEWEST_MISTIMED, _SHARE_MISTIMED * history.timed)
                report = self.tally.fail if history.mistimed >= enough else self.tally.doubt
                report("FD-05", ap.address, *history.first_mistimed, history.mistimed)
            elif history.first_coarse and not history.exact:
                self.tally.doubt("FD-05", ap.address, *history.first_coarse)
        self._histories.clear()

    def _settle(self, ap: Device, history: _History, following: Observed | None) -> None:
        beacons = [
            _Beacon(seen, bss)
            for seen in (ap.beacon, following)
            if seen and (bss := bss_description.describe(seen.frame, seen.frequency))
        ]
        for seen in history.pending:
            near = [
                beacon
                for beacon in beacons
                if abs(seen.time - beacon.seen.time) < _REACH * beacon.bss.beacon_interval * TU
            ]
            self._judge(ap, history, seen, near)
        history.pending.clear()

    def _judge(self, ap: Device, history: _History, seen: Observed, beacons: list[_Beacon]) -> None:
        body, edition, rate = seen.frame.body, self.settings.edition, seen.rate
        descriptions: list[Description | None] = [beacon.bss for beacon in beacons]
        judged = [_judge_once(body, edition, bss, rate) for bss in descriptions or [None]]
        frame, alone, _ = judged[0]
        for rule, problem in alone:
            if problem:
                self.tally.fail(rule, ap.address, [seen.id], _wording(seen, problem, []))
            else:
                self.tally.hold(rule, ap.address)
        if frame and beacons:
            self._compare(ap, seen, beacons, [each.beside for each in judged])
            self._timing(ap, history, seen, frame, beacons)

    def _compare(
        self,
        ap: Device,
        seen: Observed,
        beacons: list[_Beacon],
        comparisons: list[list[Assessment]],
    ) -> None:
        problems = [{rule: text for rule, text in reversed(each) if text} for each in comparisons]
        for rule in {rule for each in comparisons for rule, _ in each}:
            found = [each.get(rule) for each in problems]
            if not all(found):
                if any(
                    (rule, None) in each and not p
                    for each, p in zip(comparisons, found, strict=True)
                ):
                    self.tally.hold(rule, ap.address)
                continue
            ids = [beacon.seen.id for beacon in beacons]
            wording = _wording(seen, found[0] or "", ids)
            if len(found) == 2 and found[0] == found[1]:
                self.tally.fail(rule, ap.address, [seen.id, *ids], wording)
            else:
                why = "the BSS may have changed, in a Beacon that was missed"
                self.tally.doubt(rule, ap.address, [seen.id, *ids], _but(wording, why))

    def _timing(
        self,
        ap: Device,
        history: _History,
        seen: Observed,
        frame: FilsDiscovery,
        beacons: list[_Beacon],
    ) -> None:
        intervals, ids = {b.bss.beacon_interval for b in beacons}, [b.seen.id for b in beacons]
        if Field.BEACON_INTERVAL in frame.fields:
            said = frame.number(Field.BEACON_INTERVAL)
            if said not in intervals and len(beacons) == 2:
                text = f"its FILS Discovery frames give a Beacon Interval of {said} TU"
                self.tally.warn("FD-02", ap.address, f"{text}, and its Beacons {min(intervals)}")
            return
        # Two Beacons also show how steady the capture's clock is. One does not.
        if len(beacons) < 2 or len(intervals) > 1:
            return
        said = frame.number(Field.NEXT_TBTT_OFFSET)
        values, uncertainty = tbtt_offset.expected(seen, [b.seen for b in beacons], *intervals)
        history.timed += 1
        if said not in values:
            wanted = " or ".join(map(str, sorted(values)[:4]))
            problem = f"its Next TBTT Offset is {said}, where their timestamps call for {wanted}"
            history.mistimed += 1
            first = [seen.id, *ids], _wording(seen, problem, ids)
            history.first_mistimed = history.first_mistimed or first
        elif uncertainty < TU:
            self.tally.hold("FD-05", ap.address)
            history.exact = True
        else:
            history.first_coarse = history.first_coarse or (
                [seen.id, *ids],
                lambda cite: (
                    f"the timestamps place {seen.cited(cite)} only within {uncertainty // US} us, "
                    "which is too coarse to judge an offset in TUs"
                ),
            )

    # FD-10

    def _minimum_rate(self, ap: Device, history: _History, seen: Observed) -> None:
        try:
            capability = discovery.read(seen.frame.body, self.settings.edition).capability
        except MalformedField:
            capability = None
        kbps = capability.minimum_kbps if capability else None
        if history.minimum and history.minimum[0] == kbps:
            self._too_slow(ap, history, confirmed=True)
        history.minimum, history.slow = (kbps, seen.id) if kbps else None, None

    def _later_frame(self, pair: Pair, seen: Observed) -> None:
        """The minimum binds individually addressed frames between the AP and a FILS STA."""
        ap = pair.ap
        if ap is None or ap not in self._histories or seen.frame.type == CONTROL:
            return
        if not pair.fils and seen.frame.algorithm not in FILS_ALGORITHMS:
            return
        pair.attend()
        history, rate = self._histories[ap], seen.rate
        if not history.minimum or not rate or not rate.kbps or rate.kbps >= history.minimum[0]:
            return
        if seen.frame.ta == ap.address:
            history.slow = history.slow or seen
        else:
            wording = _but(_slower(seen, *history.minimum), "it may not have heard that frame")
            self.tally.doubt("FD-10", seen.frame.ta or "", [seen.id, history.minimum[1]], wording)

    def _too_slow(self, ap: Device, history: _History, *, confirmed: bool) -> None:
        if history.slow and history.minimum:
            ids, wording = (
                [history.slow.id, history.minimum[1]],
                _slower(history.slow, *history.minimum),
            )
            if confirmed:
                self.tally.fail("FD-10", ap.address, ids, wording)
            else:
                why = "no later frame shows that this minimum still held"
                self.tally.doubt("FD-10", ap.address, ids, _but(wording, why))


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
