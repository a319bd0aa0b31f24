"""scapy layers for DMG frames and elements. Both editions have the same layouts.

Each frame's layer starts at Frame Control, as scapy's Dot11 misplaces the control frame extension
and has no DMG Beacon. A count that the air carries less one is named `..._less_1`.
"""
# ruff: noqa: RUF012 - fields_desc is scapy's interface

from scapy.fields import (
    AnyField,
    ByteField,
    ConditionalField,
    FieldLenField,
    LEIntField,
    LELongField,
    LEShortField,
    MACField,
    PacketListField,
    StrFixedLenField,
)
from scapy.packet import Packet

from dot11shall.frames.elements import Id
from dot11shall.frames.kinds import ACTION_CODES, CODES, Action, Kind
from dot11shall.frames.scapy_fields import Subfields, little_endian


def _start(kind: Kind, *addresses: str) -> list[AnyField]:
    frame_type, subtype, extension = CODES[kind]
    control = little_endian(
        *(("flags", 0, 4), ("extension", extension, 4)),
        *(("subtype", subtype, 4), ("type", frame_type, 2), ("version", 0, 2)),
    )
    return [*control, LEShortField("duration", 0), *(MACField(name, None) for name in addresses)]


def _sector_sweep() -> list[AnyField]:
    return little_endian(
        *(("rxss_length", 0, 6), ("antenna", 0, 2), ("sector", 0, 6)),
        *(("cdown", 0, 9), ("direction", 0, 1)),
    )


def _selection() -> list[AnyField]:
    """The SSW Feedback field outside an ISS."""
    return little_endian(
        *(("reserved", 0, 7), ("poll_required", 0, 1), ("snr_report", 0, 8)),
        *(("antenna_select", 0, 2), ("sector_select", 0, 6)),
    )


def _bf_control() -> list[AnyField]:
    """If both sweeps are a TXSS, a Grant has sector and antenna counts from `rxss_length` up."""
    return little_endian(
        *(("bf_reserved", 0, 6), ("rxss_tx_rate", 0, 1), ("rxss_length", 0, 6)),
        *(("responder_txss", 0, 1), ("initiator_txss", 0, 1), ("training", 0, 1)),
    )


def _dynamic_allocation() -> list[AnyField]:
    return little_endian(
        *(("reserved", 0, 1), ("allocation_duration", 0, 16), ("destination_aid", 0, 8)),
        *(("source_aid", 0, 8), ("allocation_type", 0, 3), ("tid", 0, 4)),
    )


def _feedback(kind: Kind) -> list[AnyField]:
    last = [LEIntField("brp_request", 0), ByteField("link_maintenance", 0)]
    return [*_start(kind, "ra", "ta"), *_selection(), *last]


class InitiatorSsw(Packet):
    name = "SSW of an ISS"
    fields_desc = [
        *_start(Kind.SSW, "ra", "ta"),
        *_sector_sweep(),
        *little_endian(
            *(("reserved", 0, 7), ("poll_required", 0, 1), ("unused", 0, 5)),
            *(("rx_antennas", 0, 2), ("total_sectors", 0, 9)),
        ),
    ]


class ResponderSsw(Packet):
    name = "SSW of an RSS"
    fields_desc = [*_start(Kind.SSW, "ra", "ta"), *_sector_sweep(), *_selection()]


class SswFeedback(Packet):
    name = "SSW-Feedback"
    fields_desc = _feedback(Kind.SSW_FEEDBACK)


class SswAck(Packet):
    name = "SSW-Ack"
    fields_desc = _feedback(Kind.SSW_ACK)


class Grant(Packet):
    fields_desc = [*_start(Kind.GRANT, "ra", "ta"), *_dynamic_allocation(), *_bf_control()]


class GrantAck(Packet):
    name = "Grant Ack"
    fields_desc = [
        *_start(Kind.GRANT_ACK, "ra", "ta"),
        StrFixedLenField("reserved", bytes(5), 5),
        *_bf_control(),
    ]


class Spr(Packet):
    name = "SPR"
    fields_desc = [*_start(Kind.SPR, "ra", "ta"), *_dynamic_allocation(), *_bf_control()]


class Poll(Packet):
    fields_desc = [*_start(Kind.POLL, "ra", "ta"), LEShortField("response_offset", 0)]


class DmgCts(Packet):
    name = "DMG CTS"
    fields_desc = _start(Kind.DMG_CTS, "ra", "ta")


class DmgDts(Packet):
    name = "DMG DTS"
    fields_desc = _start(Kind.DMG_DTS, "ra", "nav_sa", "nav_da")


class DmgBeacon(Packet):
    """Its elements are the payload."""

    name = "DMG Beacon"
    fields_desc = [
        *_start(Kind.DMG_BEACON, "bssid"),
        LELongField("timestamp", 0),
        *_sector_sweep(),
        LEShortField("beacon_interval", 100),
        *little_endian(
            *(("reserved", 0, 4), ("pcp_ready", 0, 1), ("abfts_per_antenna", 0, 6)),
            *(("abft_count", 0, 6), ("intervals_per_abft", 1, 4), ("txss_span", 1, 7)),
            *(("fragmented_txss", 0, 1), ("next_abft", 0, 4), ("responder_txss", 1, 1)),
            *(("fss_less_1", 0, 4), ("abft_length_less_1", 0, 3), ("ati", 0, 1)),
            *(("next_beacon", 0, 4), ("discovery", 0, 1), ("has_clustering", 0, 1)),
        ),
        ByteField("parameters", 0),
        ConditionalField(LELongField("clustering", 0), lambda beacon: bool(beacon.has_clustering)),
    ]


class Brp(Packet):
    """The body of the Action No Ack frame, with its DMG Beam Refinement element."""

    name = "BRP"
    fields_desc = [
        ByteField("category", ACTION_CODES[Action.BRP][0]),
        ByteField("action", ACTION_CODES[Action.BRP][1]),
        *(ByteField("dialog_token", 1), LEIntField("brp_request", 0)),
        *(ByteField("element_id", Id.DMG_BEAM_REFINEMENT), ByteField("length", 5)),
        *little_endian(
            *(("reserved", 0, 2), ("capability_request", 0, 1), ("feedback", 0, 36)),
            ("initiator", 0, 1),
        ),
    ]


class AllocationField(Subfields):
    name = "Allocation"
    fields_desc = [
        *little_endian(("control", 0, 9), ("allocation_type", 0, 3), ("allocation_id", 1, 4)),
        *_bf_control(),
        *(ByteField("source_aid", 0), ByteField("destination_aid", 0), LEIntField("start", 0)),
        *(LEShortField("block_duration", 0), ByteField("blocks", 1), LEShortField("period", 0)),
    ]


class ExtendedSchedule(Packet):
    name = "Extended Schedule element"
    fields_desc = [
        ByteField("element_id", Id.EXTENDED_SCHEDULE),
        FieldLenField("length", None, "allocations", "B"),
        PacketListField("allocations", [], AllocationField, length_from=lambda e: e.length),
    ]


class DmgCapabilities(Packet):
    name = "DMG Capabilities element"
    fields_desc = [
        *(ByteField("element_id", Id.DMG_CAPABILITIES), ByteField("length", 22)),
        *(MACField("address", None), ByteField("aid", 0)),
        *little_endian(
            *(("other", 0, 44), ("rxss_length", 0, 6), ("sectors_less_1", 0, 7)),
            *(("fast_link_adaptation", 0, 1), ("rx_antennas_less_1", 0, 2), ("first", 0, 4)),
        ),
        *(LEShortField("ap_information", 0), StrFixedLenField("later", bytes(5), 5)),
    ]


class DmgOperation(Packet):
    name = "DMG Operation element"
    fields_desc = [
        *(ByteField("element_id", Id.DMG_OPERATION), ByteField("length", 10)),
        *(LEShortField("information", 0), ByteField("ps_request_suspension", 0)),
        *(LEShortField("min_bhi_duration", 0), ByteField("broadcast_sta_info_duration", 0)),
        *(ByteField("assoc_resp_confirm_time", 0), ByteField("min_pp_duration", 0)),
        *(ByteField("sp_idle_timeout", 0), ByteField("max_lost_beacons", 0)),
    ]


class _Delimiter(Packet):
    """No public implementation confirms the bit positions or the CRC of either delimiter."""

    def post_build(self, pkt: bytes, pay: bytes) -> bytes:
        return pkt[:2] + bytes([_crc_8(pkt[:2]) if self.crc is None else self.crc]) + pkt[3:] + pay


def _crc_8(octets: bytes) -> int:
    """x^8 + x^2 + x + 1 over the bits in the order of sending, from all ones and inverted."""
    register = 0xFF
    for octet in octets:
        register ^= octet
        for _ in range(8):
            register = register >> 1 ^ (0xE0 if register & 1 else 0)
    return register ^ 0xFF


class DmgDelimiter(_Delimiter):
    name = "DMG A-MPDU delimiter"
    fields_desc = [
        *little_endian(("length", 0, 13), ("reserved", 0, 3)),
        *(ByteField("crc", None), ByteField("signature", 0x4E)),
    ]


class NonDmgDelimiter(_Delimiter):
    name = "non-DMG A-MPDU delimiter"
    fields_desc = [
        *little_endian(
            ("length_low", 0, 12), ("length_high", 0, 2), ("reserved", 0, 1), ("eof", 0, 1)
        ),
        *(ByteField("crc", None), ByteField("signature", 0x4E)),
    ]
