"""Keeps each FILS Discovery frame until the Beacons on both sides are known, and then judges it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

from dot11shall.bss import PhyType, Width
from dot11shall.checkers.checker import ALL_OF_IT, Checker, Rules, Services
from dot11shall.checkers.fils import discovery_claims as claims
from dot11shall.checkers.fils import discovery_evidence as evidence
from dot11shall.checkers.fils.bss_description import Description
from dot11shall.checkers.fils.discovery_claims import Claim
from dot11shall.checkers.fils.discovery_evidence import Beacon, Report, Weight
from dot11shall.checkers.fils.discovery_layout import CARRIED, Reading
from dot11shall.checkers.fils.discovery_values import BEACON_VALUES, FRAME_FIELDS, SOURCES
from dot11shall.checkers.fils.tbtt_offset import Countdown
from dot11shall.checkers.needs import CONTROL_KINDS, PAIR_KINDS, AfterTransition, Need, OnSent
from dot11shall.checkers.observed import Observed
from dot11shall.checkers.tracking.devices import Device
from dot11shall.checkers.tracking.pairs import Pair
from dot11shall.edition import Edition
from dot11shall.frames import discovery
from dot11shall.frames.discovery import Field
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.kinds import ACTIONS, CONTROL, FILS_ALGORITHMS, Action, Kind
from dot11shall.frames.phy import Rate

_MOST_PENDING = 64
_WIDTH, _STREAMS = "BSS Operating Channel Width", "Maximum Number of Spatial Streams"
_SELECTORS = [f"{name} selector" for name in ("Group Data", "Group Management", "Pairwise", "AKM")]
_CLASS, _PRIMARY = FRAME_FIELDS["Operating Class"], FRAME_FIELDS["Primary Channel"]
_CCFS_1, _LENGTH = FRAME_FIELDS["CCFS-1"], FRAME_FIELDS["Length"]


def _as_in_beacon(*names: str) -> list[Claim]:
    return [claims.EqualsBeacon(FRAME_FIELDS[name], SOURCES[FRAME_FIELDS[name]]) for name in names]


def _at_most(name: str, highest: int) -> Claim:
    return claims.Within(FRAME_FIELDS[name], 0, highest)


def _in_draft(claim: Claim) -> Claim:
    return claims.InEdition(Edition.DRAFT, claim)


# A frame that keeps any of a rule's claims has exercised the rule.
_CLAIMS: dict[str, list[Claim]] = {
    "FD-01": [claims.ElementsInOrder(CARRIED)],
    "FD-02": [claims.FieldsAsAnnounced(), claims.FieldsInOrder()],
    "FD-03": [claims.CountsOctetsOf(FRAME_FIELDS["SSID Length"], FRAME_FIELDS[Field.SSID], 1)],
    "FD-04": _as_in_beacon("SSID", "Short SSID"),
    "FD-06": [claims.CountsOctetsAfter(_LENGTH, _LENGTH)],
    "FD-07": _as_in_beacon("ESS bit", "Privacy bit"),
    "FD-08": _as_in_beacon(_WIDTH, _STREAMS, "Maximum PHY Type"),
    "FD-09": _as_in_beacon("Multiple BSSIDs bit"),
    "FD-10": [claims.NamesRate(FRAME_FIELDS["FILS Minimum Rate"])],
    # No capture marks a non-HT duplicate, but a narrow BSS or another format rules one out.
    "FD-11": [
        *_as_in_beacon("Operating Class", "Primary Channel"),
        _in_draft(claims.Absent(_PRIMARY, if_width=Width.MHZ_20)),
        _in_draft(claims.Absent(_PRIMARY, unless_ppdu=PhyType.ERP_OFDM)),
    ],
    "FD-12": [
        *_as_in_beacon("CCFS-1"),
        claims.Absent(_CCFS_1, unless_width=Width.MHZ_80_80),
        claims.Absent(_CCFS_1, unless_ppdu=PhyType.ERP_OFDM),
    ],
    "FD-13": _as_in_beacon("AP-CSN", "Access Network Options"),
    "FD-14": _as_in_beacon("RSN Capability", *_SELECTORS),
    "FD-15": [
        _in_draft(_at_most("Frame Control B13", 0)),
        _at_most("Frame Control B14-B15", 0),
        _at_most("FD Capability B8", 0),
    ],
}
# To keep these is too little for a PASS, as their rules are about agreeing with the Beacon.
_LIMITS: dict[str, list[Claim]] = {
    "FD-08": [
        _in_draft(_at_most(_WIDTH, 3)),
        _at_most(_WIDTH, 4),
        _at_most(_STREAMS, 4),
        _in_draft(_at_most("Maximum PHY Type", PhyType.VHT.value)),
        _at_most("Maximum PHY Type", PhyType.EHT.value),
    ],
    "FD-11": [claims.ComesWith(_CLASS, _PRIMARY), claims.ComesWith(_PRIMARY, _CLASS)],
    "FD-14": [
        claims.HasOctets(FRAME_FIELDS[Field.RSN], 5),
        *(claims.Outside(FRAME_FIELDS[name], 14, 61) for name in _SELECTORS),
    ],
}
_INTERVAL = claims.EqualsBeacon(FRAME_FIELDS["Beacon Interval"], BEACON_VALUES["Beacon Interval"])


@dataclass(slots=True)
class _History:
    """What is still open about one AP's FILS Discovery frames."""

    pending: list[Observed] = field(default_factory=list)
    countdown: Countdown = field(default_factory=Countdown)
    # The latest FILS Minimum Rate in kb/s and the ID of its frame; the first slower frame since.
    minimum: tuple[int, int] | None = None
    slow: Observed | None = None


class _Judged(NamedTuple):
    reading: Reading
    by_rule: dict[str, Weight]
    interval: Weight


def _weigh_rule(rule: str, readings: list[Reading]) -> Weight:
    weights = [evidence.weigh(claim, readings) for claim in _CLAIMS[rule]]
    held = any(weight.held for weight in weights)
    weights = [evidence.weigh(claim, readings) for claim in _LIMITS.get(rule, ())] + weights
    proofs = (weight for weight in weights if weight.proof)
    doubts = (weight for weight in weights if weight.doubt)
    return next(proofs, None) or next(doubts, None) or Weight(held)


@lru_cache(maxsize=1024)
def _judge_body(
    body: bytes, edition: Edition, descriptions: tuple[Description, ...], rate: Rate | None
) -> _Judged:
    readings = evidence.readings(body, edition, descriptions, rate)
    by_rule = {rule: _weigh_rule(rule, readings) for rule in _CLAIMS}
    return _Judged(readings[0], by_rule, evidence.weigh(_INTERVAL, readings))


def _judge_once(
    body: bytes, edition: Edition, descriptions: tuple[Description, ...], rate: Rate | None
) -> _Judged:
    """An AP's frames differ only in their Timestamp, so each is first judged without it.

    That stands unless those octets may be something else, in a frame that is laid out wrongly.
    """
    if edition.fils_discovery_has_timestamp and len(body) >= 12:
        judged = _judge_body(body[:4] + bytes(8) + body[12:], edition, descriptions, rate)
        name = judged.by_rule["FD-04"]
        if not (judged.reading.defect or name.proof or name.doubt):
            return judged
    return _judge_body(body, edition, descriptions, rate)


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
            countdown = history.countdown
            if countdown.held:
                self.tally.hold("FD-05", ap.address)
            if proof := countdown.proof:
                self.tally.fail("FD-05", ap.address, *proof, countdown.mistimed)
            elif doubt := countdown.doubt:
                self.tally.doubt("FD-05", ap.address, *doubt, max(countdown.mistimed, 1))
        self._histories.clear()

    def _settle(self, ap: Device, history: _History, following: Observed | None) -> None:
        beacons = evidence.described((ap.beacon, following))
        for seen in history.pending:
            self._judge(ap, history, seen, evidence.within_reach(seen, beacons))
        history.pending.clear()

    def _judge(self, ap: Device, history: _History, seen: Observed, beacons: list[Beacon]) -> None:
        descriptions = tuple(beacon.bss for beacon in beacons)
        judged = _judge_once(seen.frame.body, self.settings.edition, descriptions, seen.rate)
        for rule, (held, proof, doubt) in judged.by_rule.items():
            if held:
                self.tally.hold(rule, ap.address)
            elif proof:
                self.tally.fail(rule, ap.address, *evidence.report(seen, beacons, proof))
            elif doubt:
                unproven = evidence.report(seen, beacons, doubt).but(evidence.MAY_HAVE_CHANGED)
                self.tally.doubt(rule, ap.address, *unproven)
        if differs := judged.interval.proof:
            self.tally.warn("FD-02", ap.address, f"in a FILS Discovery frame, {differs.problem}")
        frame = judged.reading.frame
        if Field.NEXT_TBTT_OFFSET in frame.fields and not judged.reading.defect:
            said = frame.number(Field.NEXT_TBTT_OFFSET)
            history.countdown.add(seen, beacons, Field.NEXT_TBTT_OFFSET, said)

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
            unproven = _slower(seen, *history.minimum).but("it may not have heard that frame")
            self.tally.doubt("FD-10", seen.frame.ta or "", *unproven)

    def _too_slow(self, ap: Device, history: _History, *, confirmed: bool) -> None:
        if history.slow and history.minimum:
            slower = _slower(history.slow, *history.minimum)
            if confirmed:
                self.tally.fail("FD-10", ap.address, *slower)
            else:
                why = "no later frame shows that this minimum still held"
                self.tally.doubt("FD-10", ap.address, *slower.but(why))


def _slower(seen: Observed, kbps: int, announced_in: int) -> Report:
    return Report(
        [seen.id, announced_in],
        lambda cite: (
            f"expected at least the {kbps / 1000:g} Mb/s of the FILS Minimum Rate in "
            f"{cite(announced_in)}; {seen.frame.ta} sent {seen.cited(cite)} as {seen.rate}"
        ),
    )
