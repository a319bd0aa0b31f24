"""The plain readers of the DMG frames and elements that beamforming uses."""

from functools import lru_cache
from typing import NamedTuple

from dot11shall.frames import elements
from dot11shall.frames.elements import Id
from dot11shall.frames.fields import Fields
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Action, Kind

AP_AID = 0
SWEEP_KINDS = frozenset({Kind.SSW, Kind.SSW_FEEDBACK, Kind.SSW_ACK})
ASSOCIATION_TIME_UNIT_MS = 50
_ALLOCATION_OCTETS = 15
# Category, action and Subject Address.
_INFORMATION_FIELDS = 8


def _bits(value: int, first: int, count: int = 1) -> int:
    return value >> first & (1 << count) - 1


def receive_sectors(rxss_length: int) -> int:
    return 2 * (rxss_length + 1)


class Ssw(NamedTuple):
    from_responder: bool
    cdown: int
    sector: int = 0
    antenna: int = 0
    rxss_length: int = 0

    @property
    def beam(self) -> tuple[int, int]:
        return self.antenna, self.sector


def read_ssw(frame: Frame) -> Ssw:
    bits = Fields(frame.body).number(3, "SSW")
    layout = ((1, 9), (10, 6), (16, 2), (18, 6))
    return Ssw(bool(bits & 1), *(_bits(bits, *place) for place in layout))


class Allocation(NamedTuple):
    """One Allocation field. Its times are microseconds, and `start` is the TSF's low 32 bits."""

    source: int
    destination: int
    start: int
    duration: int
    blocks: int = 1
    period: int = 0
    cbap: bool = False
    training: bool = True
    initiator_txss: bool = True
    responder_txss: bool = True
    rxss_length: int = 0

    def offsets(self, tsf: int) -> list[int]:
        """When each block starts, in microseconds after this value of the TSF."""
        first = (self.start - tsf + (1 << 31)) % (1 << 32) - (1 << 31)
        return [first + block * self.period for block in range(self.blocks)]


def _allocation(fields: Fields) -> Allocation:
    control, training = fields.number(2, "Allocation Control"), fields.number(2, "BF Control")
    return Allocation(
        source=fields.number(1, "Source AID"),
        destination=fields.number(1, "Destination AID"),
        start=fields.number(4, "Allocation Start"),
        duration=fields.number(2, "Allocation Block Duration"),
        blocks=fields.number(1, "Number of Blocks"),
        period=fields.number(2, "Allocation Block Period"),
        cbap=_bits(control, 4, 3) == 1,
        training=bool(training & 1),
        initiator_txss=bool(training & 2),
        responder_txss=bool(training & 4),
        rxss_length=0 if training & 6 == 6 else _bits(training, 3, 6),
    )


@lru_cache(maxsize=64)
def _allocations(among: bytes) -> tuple[Allocation, ...]:
    """Each DMG Beacon of a BTI has the same."""
    found = []
    for element_id, body in elements.parse(among):
        if element_id == Id.EXTENDED_SCHEDULE:
            schedule = Fields(body, "Extended Schedule element")
            found += [_allocation(schedule) for _ in body[::_ALLOCATION_OCTETS]]
    return tuple(found)


def asks_for_rxss(grant: Frame) -> bool:
    """From the BF Control field of a Grant or Grant Ack frame."""
    control = int.from_bytes(grant.body[5:7], "little")
    return bool(control & 1) and control & 6 != 6


class Abft(NamedTuple):
    slots: int
    frames_per_slot: int


class Beacon(NamedTuple):
    tsf: int
    # In TUs.
    interval: int
    # None if this beacon interval has none.
    abft: Abft | None
    cbap_only: bool
    allocations: tuple[Allocation, ...]


def read_beacon(frame: Frame) -> Beacon:
    fields = Fields(frame.body)
    tsf, _ = fields.number(8, "Timestamp"), fields.take(3, "Sector Sweep")
    interval = fields.number(2, "Beacon Interval")
    control = fields.number(6, "Beacon Interval Control")
    cbap_only = bool(fields.number(1, "DMG Parameters") & 4)
    allocations = _allocations(frame.elements)
    abft = Abft(_bits(control, 7, 3) + 1, _bits(control, 10, 4) + 1)
    return Beacon(tsf, interval, None if _bits(control, 15, 4) else abft, cbap_only, allocations)


class Capabilities(NamedTuple):
    address: str
    aid: int
    # Over all its antennas.
    sectors: int
    rx_antennas: int


def capabilities(frame: Frame) -> tuple[Capabilities, ...]:
    """From each DMG Capabilities element in it that is long enough to tell."""
    informs = frame.action is Action.INFORMATION_RESPONSE
    return _capabilities(frame.body[_INFORMATION_FIELDS:] if informs else frame.elements)


@lru_cache(maxsize=64)
def _capabilities(among: bytes) -> tuple[Capabilities, ...]:
    found = []
    for element_id, body in elements.parse(among):
        if element_id == Id.DMG_CAPABILITIES and len(body) >= 15:
            bits = int.from_bytes(body[7:15], "little")
            counts = _bits(bits, 7, 7) + 1, _bits(bits, 4, 2) + 1
            found.append(Capabilities(body[:6].hex(":"), body[6], *counts))
    return tuple(found)


def subject(information_request: Frame) -> str:
    return information_request.body[2:_INFORMATION_FIELDS].hex(":")


def association_time_ms(operation: bytes) -> int:
    """AssocRespConfirmTime, from the body of a DMG Operation element."""
    fields = Fields(operation, "DMG Operation element")
    fields.take(2, "DMG Operation Information")
    return fields.take(8, "DMG BSS Parameter Configuration")[4] * ASSOCIATION_TIME_UNIT_MS
