"""The elements and fields of admission control that a scenario can name, and how each is read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from dot11shall.bss import DacParameters
from dot11shall.edition import Edition
from dot11shall.frames import dils, s1g
from dot11shall.frames.elements import Id
from dot11shall.tester.bench import Bench

# A number, or the last bits of an address.
Value = int | str
# The ways in which a field may be read. There is none if the element lacks the field.
Readings = tuple[Value, ...]


@dataclass(frozen=True)
class Field:
    read: Callable[[bytes, Bench], Readings]
    # Whether an operator chooses its value. A frame may then have crossed the change.
    settable: bool = False
    # A value as a step would give it.
    words: Callable[[Value], str] = str


@dataclass(frozen=True)
class Element:
    name: str
    id: Id
    # Raises MalformedField.
    parse: Callable[[bytes, Edition], object]
    fields: Mapping[str, Field]
    # Tells it from others with the same Element ID.
    selects: Callable[[bytes, Edition], bool] = lambda body, edition: True


def _dils(read: Callable[[dils.Dils], Value | None], *, settable: bool = False) -> Field:
    def readings(body: bytes, bench: Bench) -> Readings:
        value = read(dils.read(body))
        return () if value is None else (value,)

    return Field(readings, settable)


def _user_priority(element: dils.Dils) -> int | None:
    return None if element.user_priority is None else element.user_priority & 0b111


def _set_bits(value: Value) -> str:
    return " ".join(f"B{bit}" for bit in range(8) if int(value) >> bit & 1) or "0"


def _pattern_length(element: dils.Dils) -> int | None:
    return None if element.mac_address_filter is None else element.pattern_length


def _vendor_specific(element: dils.Dils) -> str | None:
    return None if element.vendor_specific is None else element.vendor_specific.hex()


def _reserved_bits(element: dils.Dils) -> int:
    """Those of FILSC Type, of FILS User Priority and beyond the pattern, five each, joined."""
    unused = (element.mac_address_filter or 0) >> 3 & 0x1F >> element.pattern_length
    return element.filsc_type >> 3 | (element.user_priority or 0) >> 3 << 5 | unused << 10


def _bit_pattern(body: bytes, bench: Bench) -> Readings:
    """As the end of an address is written. Without `dut.dils.b7`, either order is a reading."""
    element = dils.read(body)
    if element.mac_address_filter is None:
        return ()
    from_b7 = "".join(map(str, element.pattern))
    if bench.dut.dils.b7 is None:
        return from_b7[::-1], from_b7
    return (from_b7 if bench.dut.dils.b7 == "most significant" else from_b7[::-1],)


def _capabilities(read: Callable[[s1g.Capabilities], bool]) -> Field:
    return Field(lambda body, bench: (int(read(s1g.read_capabilities(body, bench.edition))),))


def _centralized(read: Callable[[s1g.Centralized], int], *, settable: bool = False) -> Field:
    def readings(body: bytes, bench: Bench) -> Readings:
        control = s1g.read_control(body)
        return (read(control),) if isinstance(control, s1g.Centralized) else ()

    return Field(readings, settable)


def _distributed(read: Callable[[DacParameters], int]) -> Field:
    def readings(body: bytes, bench: Bench) -> Readings:
        control = s1g.read_control(body)
        return (read(control),) if isinstance(control, DacParameters) else ()

    return Field(readings, settable=True)


def _has_control_1(body: bytes, edition: Edition) -> bool:
    return bool(body and body[0] & 1)


def _has_control_0(body: bytes, edition: Edition) -> bool:
    """One with Deferral = 1 lies outside the draft, and is not judged."""
    defers = len(body) == 2 and s1g.Centralized(0, body[0] >> 1).defers(edition)
    return not (defers or _has_control_1(body, edition))


LENGTH = Field(lambda body, bench: (len(body),))

DILS = Element(
    "DILS element",
    Id.DILS,
    lambda body, edition: dils.read(body),
    {
        "Length": LENGTH,
        "FILS Time": _dils(lambda element: element.fils_time, settable=True),
        "FILSC Type": _dils(lambda element: element.filsc_type & 0b111),
        "FILS User Priority": replace(_dils(_user_priority, settable=True), words=_set_bits),
        "MAC Address Filter": _dils(lambda element: element.mac_address_filter, settable=True),
        "Bit Pattern Length": _dils(_pattern_length),
        "Bit Pattern": Field(_bit_pattern, settable=True, words=lambda bits: f"bits {bits}"),
        "Vendor Specific": _dils(_vendor_specific, settable=True),
        "Reserved": _dils(_reserved_bits),
    },
)
S1G_CAPABILITIES = Element(
    "S1G Capabilities element",
    Id.S1G_CAPABILITIES,
    s1g.read_capabilities,
    {
        "Length": LENGTH,
        "Centralized Authentication Control": _capabilities(lambda bits: bits.centralized),
        "Distributed Authentication Control": _capabilities(lambda bits: bits.distributed),
    },
)
CENTRALIZED_CONTROL = Element(
    "Authentication Control element with Control = 0",
    Id.AUTHENTICATION_CONTROL,
    lambda body, edition: s1g.read_control(body),
    {
        "Length": LENGTH,
        "Authentication Control Threshold": _centralized(
            lambda control: control.threshold, settable=True
        ),
        "Reserved": _centralized(lambda control: control.reserved),
    },
    _has_control_0,
)
DISTRIBUTED_CONTROL = Element(
    "Authentication Control element with Control = 1",
    Id.AUTHENTICATION_CONTROL,
    lambda body, edition: s1g.read_control(body),
    {
        "Length": LENGTH,
        "Authentication Slot Duration": _distributed(lambda control: control.slot),
        "Maximum Transmission Interval": _distributed(lambda control: control.maximum),
        "Minimum Transmission Interval": _distributed(lambda control: control.minimum),
    },
    _has_control_1,
)
ELEMENTS = (DILS, S1G_CAPABILITIES, CENTRALIZED_CONTROL, DISTRIBUTED_CONTROL)
