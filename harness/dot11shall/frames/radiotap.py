"""Radiotap headers, as far as a live radio needs them."""

from dataclasses import dataclass
from functools import cache

from scapy.layers.dot11 import RadioTap

from dot11shall.frames.frame import MalformedFrame

_FCS_AT_END, _BAD_FCS = 0x10, 0x40
_TX_FAILED, _TX_NO_ACK, _TX_KEEP_SEQUENCE, _TX_KEEP_ORDER = 0x01, 0x08, 0x10, 0x20


@dataclass(frozen=True, slots=True)
class Packet:
    """A monitor interface's packet, taken apart."""

    mpdu: bytes
    bad_fcs: bool
    tx_status: bool
    tx_failed: bool


@cache
def for_injection(*, expects_ack: bool) -> bytes:
    flags = _TX_KEEP_SEQUENCE | _TX_KEEP_ORDER | (0 if expects_ack else _TX_NO_ACK)
    return bytes(RadioTap(present="TXFlags", TXFlags=flags))


@cache
def for_channel(frequency: int) -> bytes:
    return bytes(RadioTap(present="Channel", ChannelFrequency=frequency))


def split(packet: bytes) -> Packet:
    length = int.from_bytes(packet[2:4], "little")
    if packet[:1] != b"\0" or not 8 <= length <= len(packet):
        raise MalformedFrame("no radiotap header")
    try:
        header = RadioTap(packet[:length])
    except Exception as error:  # scapy raises whatever its field parsers do
        raise MalformedFrame(f"unreadable radiotap header: {error}") from error
    flags = int(header.Flags or 0)
    return Packet(
        mpdu=packet[length : -4 if flags & _FCS_AT_END else None],
        bad_fcs=bool(flags & _BAD_FCS),
        tx_status=header.TXFlags is not None,
        tx_failed=bool(int(header.TXFlags or 0) & _TX_FAILED),
    )
