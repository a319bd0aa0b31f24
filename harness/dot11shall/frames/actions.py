"""Bodies of Action frames."""

import struct

from dot11shall.bss import BEACON_INTERVAL_TU, Setup
from dot11shall.frames import elements, phy
from dot11shall.frames.elements import Id, element, pack_address
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import ACTION_CODES, CODES, Action, Kind, Reason, Status

_DIALOG_TOKEN = b"\x01"
# Immediate Block Ack for TID 0 with 8 buffers.
_BLOCK_ACK_PARAMETERS = struct.pack("<H", 0x0002 | 8 << 6)
# An uplink EDCA stream with TSID 0, then its traffic specification.
_TS_INFO = b"\x80\x00\x00"
_TSPEC = _TS_INFO + struct.pack("<HH44xHH", 200, 200, 0x2000, 0)
_DMG_ATTRIBUTES = bytes(2)
_CHANNEL_LOAD = 3
_INCAPABLE = 0x02

# What follows Category and Action, for frames whose fields depend on nothing.
_FIELDS = {
    Action.ADDTS_REQUEST: _DIALOG_TOKEN,
    Action.ADDTS_RESPONSE: _DIALOG_TOKEN + struct.pack("<H", Status.REQUEST_DECLINED),
    Action.DELTS: _TS_INFO + struct.pack("<H", Reason.UNSPECIFIED),
    Action.ADDBA_REQUEST: _DIALOG_TOKEN + _BLOCK_ACK_PARAMETERS + bytes(4),
    Action.ADDBA_RESPONSE: _DIALOG_TOKEN + bytes(2) + _BLOCK_ACK_PARAMETERS + bytes(2),
    Action.BSS_COEXISTENCE: element(Id.BSS_COEXISTENCE, b"\x00"),
    Action.RADIO_MEASUREMENT_REQUEST: _DIALOG_TOKEN
    + bytes(2)
    + element(Id.MEASUREMENT_REQUEST, struct.pack("<5BHH", 1, 0, _CHANNEL_LOAD, 81, 6, 0, 10)),
    Action.RADIO_MEASUREMENT_REPORT: _DIALOG_TOKEN
    + element(Id.MEASUREMENT_REPORT, bytes([1, _INCAPABLE, _CHANNEL_LOAD])),
    Action.LINK_MEASUREMENT_REQUEST: _DIALOG_TOKEN + bytes([10, 20]),
    Action.LINK_MEASUREMENT_REPORT: _DIALOG_TOKEN + element(Id.TPC_REPORT, bytes(2)) + bytes(4),
    Action.NOTIFY_CHANNEL_WIDTH: b"\x00",
    Action.SA_QUERY_REQUEST: b"\x01\x00",
    Action.SA_QUERY_RESPONSE: b"\x01\x00",
    Action.ANNOUNCE: struct.pack("<QH", 0, BEACON_INTERVAL_TU),
}


def body(action: Action, fields: bytes) -> bytes:
    return bytes(ACTION_CODES[action]) + fields


def plain(action: Action, setup: Setup) -> bytes:
    """A well-formed frame of this kind, for when its fields do not matter."""
    fields = _FIELDS[action]
    if action in (Action.ADDTS_REQUEST, Action.ADDTS_RESPONSE):
        fields += element(Id.TSPEC, _TSPEC + (_DMG_ATTRIBUTES if setup.role.dmg else b""))
    return body(action, fields)


def sa_query_response(request: Frame) -> bytes:
    return body(Action.SA_QUERY_RESPONSE, request.body[2:4])


def addba_response(request: Frame) -> bytes:
    """It accepts the request's token, parameters and timeout."""
    accepted = struct.pack("<H", Status.SUCCESS)
    return body(Action.ADDBA_RESPONSE, request.body[2:3] + accepted + request.body[3:7])


def dls_request(destination: str, source: str, frequency: int) -> bytes:
    addresses = pack_address(destination) + pack_address(source)
    return body(Action.DLS_REQUEST, addresses + bytes(4) + phy.rates(frequency))


def dls_source(request: Frame) -> str:
    return request.body[8:14].hex(":")


def dls_response(request: Frame, frequency: int) -> bytes:
    accepted = struct.pack("<H", Status.SUCCESS) + request.body[2:14]
    return body(Action.DLS_RESPONSE, accepted + bytes(2) + phy.rates(frequency))


def _mesh_profile(setup: Setup, frequency: int) -> bytes:
    return phy.rates(frequency) + elements.mesh_id(setup.ssid) + elements.MESH_CONFIGURATION


def mesh_peering_open(setup: Setup, frequency: int, link_id: int) -> bytes:
    fields = bytes(2) + _mesh_profile(setup, frequency) + elements.mesh_peering(link_id)
    return body(Action.MESH_PEERING_OPEN, fields)


def mesh_peering_confirm(setup: Setup, frequency: int, link_id: int, opened: Frame) -> bytes:
    management = elements.find(opened.body[4:], Id.MESH_PEERING_MANAGEMENT) or b""
    peering = elements.mesh_peering(link_id, int.from_bytes(management[2:4], "little"))
    fields = struct.pack("<HH", 0, 1) + _mesh_profile(setup, frequency) + peering
    return body(Action.MESH_PEERING_CONFIRM, fields)


def mesh_peering_close(setup: Setup) -> bytes:
    peering_canceled = 52
    management = element(Id.MESH_PEERING_MANAGEMENT, struct.pack("<HHH", 0, 1, peering_canceled))
    return body(Action.MESH_PEERING_CLOSE, elements.mesh_id(setup.ssid) + management)


def tunnel(kind: Kind, mmpdu_body: bytes, bssid: str, sta: str) -> bytes:
    """An On-channel Tunnel Request that carries a frame between `sta` and its BSS."""
    frame_control = CODES[kind][1] << 4
    mmpdu = struct.pack("<HH", len(mmpdu_body), frame_control) + mmpdu_body
    return body(Action.ON_CHANNEL_TUNNEL_REQUEST, mmpdu + elements.multi_band(bssid, sta))


def untunnel(frame: Frame, *, from_ap: bool) -> Frame | None:
    """The frame inside an On-channel Tunnel Request, with the addresses it would have on air."""
    end = 6 + int.from_bytes(frame.body[2:4], "little")
    ends = elements.read_multi_band(frame.body[end:])
    if frame.action is not Action.ON_CHANNEL_TUNNEL_REQUEST or not ends or frame.body[4] & 0x0F:
        return None
    bssid, sta = map(pack_address, ends)
    addresses = (sta + bssid if from_ap else bssid + sta) + bssid
    return Frame(frame.body[4:5] + bytes(3) + addresses + bytes(2) + frame.body[6:end])
