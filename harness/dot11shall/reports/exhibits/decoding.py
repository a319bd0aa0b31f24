"""A frame in words: a few for the ladder diagram, and field by field for a finding."""

import contextlib
import itertools
from collections.abc import Iterator
from enum import IntEnum

from dot11shall.edition import Edition
from dot11shall.frames import dils, discovery, dmg, elements, radiotap, s1g
from dot11shall.frames.elements import Id
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import (
    ACTIONS,
    BSS_DESCRIPTIONS,
    DATA,
    MANAGEMENT,
    Action,
    Algorithm,
    Category,
    Kind,
    Reason,
    Status,
)
from dot11shall.reports.exhibits.frame_sequence import FrameSequence, Heard
from dot11shall.text import counted, from_octets
from dot11shall.units import MS
from dot11shall.verdicts import DecodedFrame

Field = tuple[str, str]

_EAPOL, _EAPOL_KEY = 0x888E, b"\x03"
_PAIRWISE, _KEY_ACK, _MIC, _SECURE = 0x08, 0x80, 0x100, 0x200
_FLAGS = ("To DS", "From DS", "More Fragments", "Retry", "Power Management", "More Data")
_FLAGS_BY_BIT = (*_FLAGS, "Protected", "Order")
_CAPITALS = {"FILS", "FT", "SAE", "PFS", "PASN", "PMKID", "PK", "BSS", "DLS", "HT", "SA", "DMG"}
_WITH_ELEMENTS = {Kind.DMG_BEACON, Kind.S1G_BEACON}
_MOST_ELEMENTS, _MOST_OCTETS, _LONGEST_VALUE = 24, 320, 20


def handshake_message(frame: Frame) -> int | None:
    """Which message of a 4-way handshake the frame carries."""
    ethertype, payload = frame.msdu or (None, b"")
    bits = int.from_bytes(payload[5:7], "big")
    if ethertype != _EAPOL or payload[1:2] != _EAPOL_KEY or not bits & _PAIRWISE:
        return None
    if bits & _KEY_ACK:
        return 3 if bits & _MIC else 1
    return 4 if bits & _SECURE else 2


def _meaning(value: int, names: type[IntEnum]) -> str:
    try:
        words = names(value).name.split("_")
    except ValueError:
        return ""
    return " ".join(word if word in _CAPITALS else word.lower() for word in words)


def _named(value: int, names: type[IntEnum]) -> str:
    return f"{value} ({meaning})" if (meaning := _meaning(value, names)) else str(value)


def _restriction(element_id: int, body: bytes) -> str:
    """How an element holds STAs back, if it is one that does."""
    if element_id == Id.DILS:
        return f"FILS Time {dils.read(body).fils_time * dils.FILS_TIME_UNIT // MS} ms"
    if element_id != Id.AUTHENTICATION_CONTROL:
        return ""
    control = s1g.read_control(body)
    if isinstance(control, s1g.Centralized):
        return f"threshold {control.threshold}"
    return f"slot {control.slot} TU, TI {control.minimum} to {control.maximum}"


def summary(heard: Heard) -> str:
    frame, parts = heard.frame, []
    if frame.algorithm is not None:
        algorithm = _meaning(frame.algorithm, Algorithm) or f"algorithm {frame.algorithm}"
        parts.append(f"{algorithm} {frame.transaction}")
    if frame.status is not None and frame.transaction != 1:
        parts.append(f"status {frame.status}")
    if frame.reason is not None:
        parts.append(f"reason {frame.reason}")
    if message := handshake_message(frame):
        parts.append(f"EAPOL-Key {message} of 4")
    if frame.kind is Kind.SSW and len(frame.body) >= 3:
        parts.append("RSS" if dmg.read_ssw(frame).from_responder else "ISS")
    if frame.kind in BSS_DESCRIPTIONS:
        with contextlib.suppress(MalformedField):
            parts += filter(None, itertools.starmap(_restriction, elements.parse(frame.elements)))
    if heard.on_air.protected:
        parts.append("protected")
    return ", ".join(parts)


def _hex(octets: bytes) -> str:
    more = f" … ({len(octets)} octets)" if len(octets) > _LONGEST_VALUE else ""
    return octets[:_LONGEST_VALUE].hex(" ") + more or "empty"


def _header(heard: Heard) -> Iterator[Field]:
    frame = heard.on_air
    if flags := [name for bit, name in enumerate(_FLAGS_BY_BIT) if frame.flags >> bit & 1]:
        yield "Flags", ", ".join(flags)
    if frame.kind is Kind.PS_POLL:
        yield "AID", str(frame.duration & 0x3FFF)
    else:
        yield "Duration", f"{frame.duration} µs"
    addresses = {"RA": frame.ra, "TA": frame.ta, "BSSID": frame.bssid}
    yield from ((name, address) for name, address in addresses.items() if address)
    if frame.sequence_control is not None:
        number, fragment = divmod(frame.sequence_control, 16)
        yield "Sequence Number", f"{number}" + (f", fragment {fragment}" if fragment else "")
    if frame.tid is not None:
        yield "TID", str(frame.tid)


def _fixed_fields(frame: Frame) -> Iterator[Field]:
    codes: dict[str, tuple[int | None, type[IntEnum]]] = {
        "Category": (frame.category, Category),
        "Algorithm": (frame.algorithm, Algorithm),
        "Status Code": (frame.status, Status),
        "Reason Code": (frame.reason, Reason),
    }
    yield from ((name, _named(at, known)) for name, (at, known) in codes.items() if at is not None)
    plain = {"Transaction": frame.transaction, "AID": frame.aid, "Current AP": frame.current_ap}
    yield from ((name, str(value)) for name, value in plain.items() if value is not None)


def _element(element_id: int, body: bytes) -> str:
    if element_id in (Id.SSID, Id.MESH_ID):
        return f'"{from_octets(body)}"'
    if restriction := _restriction(element_id, body):
        return f"{restriction}: {_hex(body)}"
    return _hex(body[1:] if element_id == Id.EXTENSION else body)


def _elements(among: bytes) -> Iterator[Field]:
    found = list(elements.parse(among))
    for element_id, body in found[:_MOST_ELEMENTS]:
        name = elements.name(element_id, body).removesuffix(" element")
        try:
            yield name, _element(element_id, body)
        except MalformedField:
            yield name, f"malformed: {_hex(body)}"
    if rest := found[_MOST_ELEMENTS:]:
        yield "…", counted(len(rest), "more element")
    elements.require_whole(among)


def _discovery(frame: Frame, edition: Edition) -> Iterator[Field]:
    read = discovery.read(frame.body, edition)
    yield discovery.Field.CONTROL.value, f"{read.control:#06x}"
    for name, octets in read.fields.items():
        text = f'"{from_octets(octets)}": ' if name is discovery.Field.SSID else ""
        yield name.value, text + _hex(octets)
    yield from _elements(read.elements)


def _dmg(frame: Frame) -> Iterator[Field]:
    if frame.kind is Kind.SSW:
        ssw = dmg.read_ssw(frame)
        yield "Direction", "1 (responder)" if ssw.from_responder else "0 (initiator)"
        yield "CDOWN", str(ssw.cdown)
        yield "Sector ID", str(ssw.sector)
        yield "DMG Antenna ID", str(ssw.antenna)
        yield "RXSS Length", str(ssw.rxss_length)
        return
    for each in dmg.read_beacon(frame).allocations:
        ends = f"AID {each.source} to {each.destination}"
        yield "CBAP" if each.cbap else "SP", f"{ends}, at TSF {each.start} for {each.duration} µs"


def _body(frame: Frame, edition: Edition) -> Iterator[Field]:
    if frame.protected:
        yield "Body", f"{counted(len(frame.body), 'octet')}, encrypted"
        return
    if frame.type == DATA:
        if msdu := frame.msdu:
            yield "MSDU", f"EtherType {msdu[0]:#06x}, {counted(len(msdu[1]), 'octet')}"
        return
    yield from _fixed_fields(frame)
    if frame.kind in (Kind.SSW, Kind.DMG_BEACON):
        yield from _dmg(frame)
    # Fields of their own, whose length depends on a group, come before these frames' elements.
    opaque = frame.algorithm in (Algorithm.SAE, Algorithm.FILS_PFS) or frame.kind in ACTIONS
    if frame.action is Action.FILS_DISCOVERY:
        yield from _discovery(frame, edition)
    elif frame.reason is not None:
        yield from _elements(frame.body[2:])
    elif not opaque and (frame.type == MANAGEMENT or frame.kind in _WITH_ELEMENTS):
        yield from _elements(frame.elements)
    elif frame.body and frame.kind is not Kind.SSW:
        yield "Body", _hex(frame.body)


def decoded(heard: Heard, sequence: FrameSequence) -> DecodedFrame:
    frame, fields = heard.frame, list(_header(heard))
    # Radiotap has no field for a DMG rate.
    if rate := not sequence.dmg and heard.radiotap and radiotap.rate(heard.radiotap):
        fields.append(("Rate", str(rate)))
    try:
        # One at a time, to keep those that come before a field that cannot be read.
        for field in _body(frame, sequence.edition):
            fields.append(field)
    except MalformedField as defect:
        fields.append(("Malformed", str(defect)))
    # What a Data frame carries is nobody's business in a report.
    octets = heard.on_air.header if frame.type == DATA else heard.on_air.data
    return DecodedFrame(
        number=heard.number,
        time=heard.time,
        name=frame.name,
        fields=fields,
        octets=octets[:_MOST_OCTETS].hex(" ") + (" …" if len(octets) > _MOST_OCTETS else ""),
    )
