"""Reads a FILS Discovery frame as it is really laid out, beside the Beacons around it."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from dot11shall.bss import FdOption
from dot11shall.checkers.fils import bss_description, discovery_layout, discovery_values
from dot11shall.checkers.fils.bss_description import Description
from dot11shall.edition import Edition
from dot11shall.frames import discovery, elements
from dot11shall.frames.discovery import BITS, Field, FilsDiscovery
from dot11shall.frames.elements import Id
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.kinds import Action, Kind
from dot11shall.tester.session import Session
from dot11shall.tester.trace import Seen
from dot11shall.units import TU

# A Beacon more than so many intervals from a frame says nothing about it.
_REACH = 10
# What follows the fields is taken for an element that is cut off only if it starts as one of these.
_CARRIED = (Id.REDUCED_NEIGHBOR_REPORT, Id.FILS_INDICATION, Id.VENDOR_SPECIFIC)


class Beacon(NamedTuple):
    seen: Seen
    bss: Description


@dataclass(frozen=True)
class Reading:
    """One frame beside one Beacon, or beside none."""

    seen: Seen
    edition: Edition
    bss: Description | None
    # Its Frame Control as sent, with the fields that are really there. None if no reading fits.
    frame: FilsDiscovery | None
    # What is wrong with its layout. Its values then mean nothing.
    defect: str | None = None
    misordered: bool = False

    @property
    def first_reserved_bit(self) -> int:
        bit = BITS[FdOption.MOBILITY_DOMAIN]
        return bit + 1 if self.edition.extends_fils_discovery else bit

    @property
    def control(self) -> int:
        return int.from_bytes(self.seen.frame.body[2:4], "little")

    @property
    def may_be_extended(self) -> bool:
        """A reserved bit may announce a field of some later amendment."""
        return bool(self.control >> self.first_reserved_bit)


class Heard(NamedTuple):
    """One frame, the Beacons before and after it, and a reading beside each."""

    seen: Seen
    beacons: list[Beacon]
    readings: list[Reading]


def is_discovery(seen: Seen) -> bool:
    return seen.frame.action is Action.FILS_DISCOVERY


def heard(session: Session) -> list[Heard]:
    """Every FILS Discovery frame of the DUT's BSS since the DUT took up its role."""
    bench, since = session.bench, session.log.configured_at
    own = bench.radio.from_dut(since, lambda s: s.frame.ta == s.frame.bssid == bench.dut.address)
    beacons = [
        Beacon(seen, bss)
        for seen in own
        if seen.frame.kind is Kind.BEACON
        and (bss := bss_description.describe(seen.frame, bench.radio.air.frequency))
    ]
    found = []
    for seen in filter(is_discovery, own):
        near = _around(seen, beacons)
        readings = [_reading(seen, bench.edition, beacon.bss) for beacon in near]
        found.append(Heard(seen, near, readings or [_reading(seen, bench.edition, None)]))
    return found


def _around(seen: Seen, beacons: list[Beacon]) -> list[Beacon]:
    before = [beacon for beacon in beacons if beacon.seen.number < seen.number]
    after = beacons[len(before) :]
    return [
        beacon
        for beacon in before[-1:] + after[:1]
        if abs(seen.time - beacon.seen.time) < _REACH * beacon.bss.beacon_interval * TU
    ]


def _reading(seen: Seen, edition: Edition, bss: Description | None) -> Reading:
    frame, rulings = discovery_layout.judge(seen.frame.body, edition, bss)
    reading = Reading(seen, edition, bss, frame)
    if frame is None:
        problems = [problem for _, problem in rulings if problem]
        broken = replace(reading, defect=problems[-1])
        return broken if broken.may_be_extended else _mended(broken)
    if bss:
        # Where another order of the fields explains several disagreements, it is given as one.
        problems = [text for _, text in discovery_values.beside(frame, bss, edition) if text]
        if len(problems) < discovery_values.disagreements(frame, bss, edition):
            return replace(reading, defect=problems[0], misordered=True)
    return reading


def octets_after(frame: FilsDiscovery, field: Field) -> int:
    sizes = [len(value) for value in frame.fields.values()]
    return sum(sizes[list(frame.fields).index(field) + 1 :])


def _mended(broken: Reading) -> Reading:
    """One mistake shifts all behind it. Of the single mistakes, take what best fits the Beacon."""

    def disagreements(reading: Reading) -> int:
        if not (reading.frame and reading.bss):
            return 0
        fields = dict(reading.frame.fields)
        if len(fields.get(Field.RSN, b"")) < 5:
            fields.pop(Field.RSN, None)
        frame = reading.frame._replace(fields=fields)
        return discovery_values.disagreements(frame, reading.bss, reading.edition)

    return min(_single_mistakes(broken), key=disagreements, default=broken)


def _single_mistakes(broken: Reading) -> Iterator[Reading]:
    """The likeliest first."""
    body, edition, control = broken.seen.frame.body, broken.edition, broken.control
    frame = _read(body, edition)
    if frame and (_ends_whole(frame) or (_length_fits(frame) and frame.elements[0] in _CARRIED)):
        yield replace(broken, frame=frame)
    alternatives = [
        _read(body[:2] + (control ^ 1 << bit).to_bytes(2, "little") + body[4:], edition)
        for option, bit in BITS.items()
        if option is not FdOption.SHORT_SSID
    ]
    sizes = [
        (Field.SSID, 4),
        (Field.RSN, 4),
        (Field.OPERATING_CLASS, 0),
        (Field.PRIMARY_CHANNEL, 0),
    ]
    if broken.bss and broken.bss.ssid:
        sizes.append((Field.SSID, len(broken.bss.ssid)))
    alternatives += [_read(body, edition, {field: size}) for field, size in sizes]
    for frame in alternatives:
        if frame and _length_fits(frame) and _ends_whole(frame):
            fields = {field: value for field, value in frame.fields.items() if value}
            yield replace(broken, frame=FilsDiscovery(control, fields, frame.elements))
    (other,) = set(Edition) - {edition}
    if (frame := _read(body, other)) and _length_fits(frame) and _ends_whole(frame):
        yield replace(broken, frame=frame, misordered=True)


def _read(
    body: bytes, edition: Edition, octets: dict[Field, int] | None = None
) -> FilsDiscovery | None:
    with contextlib.suppress(MalformedField):
        return discovery.read(body, edition, octets)
    return None


def _length_fits(frame: FilsDiscovery) -> bool:
    if Field.LENGTH not in frame.fields:
        return True
    return frame.number(Field.LENGTH) == octets_after(frame, Field.LENGTH)


def _ends_whole(frame: FilsDiscovery) -> bool:
    return sum(2 + len(body) for _, body in elements.parse(frame.elements)) == len(frame.elements)
