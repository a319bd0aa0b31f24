"""Builds DMG frames and elements from their layers, each distinct one once."""

import struct
from functools import lru_cache

from dot11shall.bss import Beams
from dot11shall.frames import dmg_layers as layers
from dot11shall.frames.dmg import ASSOCIATION_TIME_UNIT_MS, Abft, Allocation, Ssw
from dot11shall.frames.elements import Id, element, pack_address
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import ACTION_CODES, Action, Kind
from dot11shall.frames.scapy_fields import built, octets

_CONTROL_FRAMES = {
    Kind.SSW: layers.InitiatorSsw,
    Kind.SSW_FEEDBACK: layers.SswFeedback,
    Kind.SSW_ACK: layers.SswAck,
    Kind.GRANT: layers.Grant,
    Kind.GRANT_ACK: layers.GrantAck,
    Kind.SPR: layers.Spr,
    Kind.POLL: layers.Poll,
    Kind.DMG_CTS: layers.DmgCts,
}
KINDS = frozenset({*_CONTROL_FRAMES, Kind.DMG_DTS})
_CBAP_ONLY = 0x04


def _lasting(frame: bytes, duration: int) -> Frame:
    return Frame(frame[:2] + struct.pack("<H", min(duration, 0x7FFF)) + frame[4:])


def control(kind: Kind, ra: str, ta: str, duration: int = 0) -> Frame:
    """With every field of its body 0."""
    if kind is Kind.DMG_DTS:
        return _lasting(built(layers.DmgDts, ra=ra, nav_sa=ta, nav_da=ra), duration)
    return _lasting(built(_CONTROL_FRAMES[kind], ra=ra, ta=ta), duration)


def grant(kind: Kind, ra: str, ta: str, duration: int) -> Frame:
    """A Grant or Grant Ack frame for beamforming with a TXSS each way."""
    asked = {"training": 1, "initiator_txss": 1, "responder_txss": 1}
    return _lasting(built(_CONTROL_FRAMES[kind], ra=ra, ta=ta, **asked), duration)


def ssw(ra: str, ta: str, duration: int, field: Ssw, own: Beams) -> Frame:
    fields = field._asdict()
    if fields.pop("from_responder"):
        return _lasting(built(layers.ResponderSsw, ra=ra, ta=ta, direction=1, **fields), duration)
    # Implementations differ on these two counts. Nothing here reads them.
    counts = {"total_sectors": own.total - 1, "rx_antennas": own.antennas - 1}
    return _lasting(built(layers.InitiatorSsw, ra=ra, ta=ta, **fields, **counts), duration)


def beacon(
    bssid: str,
    tsf: int,
    interval: int,
    parameters: int,
    rest: bytes,
    *,
    duration: int = 0,
    cdown: int = 0,
    abft: Abft | None = None,
    allocations: tuple[Allocation, ...] = (),
) -> Frame:
    fixed = built(
        layers.DmgBeacon,
        bssid=bssid,
        beacon_interval=interval,
        parameters=parameters & ~_CBAP_ONLY if allocations else parameters,
        cdown=cdown,
        sector=cdown % 64,
        next_abft=0 if abft else 1,
        abft_length_less_1=abft.slots - 1 if abft else 0,
        fss_less_1=abft.frames_per_slot - 1 if abft else 0,
    )
    stamped = fixed[:10] + struct.pack("<Q", tsf) + fixed[18:]
    return _lasting(stamped + rest + schedule(allocations), duration)


@lru_cache(maxsize=64)
def schedule(allocations: tuple[Allocation, ...]) -> bytes:
    fields = [
        layers.AllocationField(
            allocation_id=number,
            allocation_type=int(each.cbap),
            training=int(each.training),
            initiator_txss=int(each.initiator_txss),
            responder_txss=int(each.responder_txss),
            rxss_length=each.rxss_length,
            source_aid=each.source,
            destination_aid=each.destination,
            start=each.start & 0xFFFFFFFF,
            block_duration=each.duration,
            blocks=each.blocks,
            period=each.period,
        )
        for number, each in enumerate(allocations, 1)
    ]
    return octets(layers.ExtendedSchedule(allocations=list(map(octets, fields)))) if fields else b""


def capabilities(address: str, own: Beams, aid: int = 0) -> bytes:
    counts = {"sectors_less_1": own.total - 1, "rx_antennas_less_1": own.antennas - 1}
    return built(layers.DmgCapabilities, address=address, aid=aid, **counts)


def operation(association_time_ms: int) -> bytes:
    units = -(-association_time_ms // ASSOCIATION_TIME_UNIT_MS)
    return built(layers.DmgOperation, assoc_resp_confirm_time=units)


def edca_parameters(txop_limit: int) -> bytes:
    """The same limit, in units of 32 us, for each access category."""
    records = (struct.pack("<BBH", category << 5 | 3, 0xA4, txop_limit) for category in range(4))
    return element(Id.EDCA_PARAMETER_SET, bytes(2) + b"".join(records))


def brp(*, initiator: bool) -> bytes:
    """The frame that opens the BRP setup, or its answer."""
    return built(layers.Brp, initiator=int(initiator), capability_request=int(initiator))


def information(action: Action, subject: str, provided: bytes = b"") -> bytes:
    """An Information Request for a STA's DMG Capabilities element, or the Response."""
    wanted = element(Id.REQUEST, bytes([Id.DMG_CAPABILITIES]))
    return bytes(ACTION_CODES[action]) + pack_address(subject) + wanted + provided
