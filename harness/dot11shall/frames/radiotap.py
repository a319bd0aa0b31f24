"""Radiotap headers: a fast reader of the few fields that matter, and two headers to send."""

from functools import cache, lru_cache
from typing import NamedTuple

from dot11shall.frames.frame import MalformedFrame

_FLAGS, _CHANNEL, _RX_FLAGS, _TX_FLAGS = 1, 3, 14, 15
# Alignment and size of fields 0 to 15.
_FIELDS = [(8, 8), (1, 1), (1, 1), (2, 4), (2, 2), (1, 1), (1, 1), (2, 2)]
_FIELDS += [(2, 2), (2, 2), (1, 1), (1, 1), (1, 1), (1, 1), (2, 2), (2, 2)]
_FCS_AT_END, _DATA_PAD, _BAD_FCS, _BAD_PLCP = 0x10, 0x20, 0x40, 0x02
_TX_FAILED, _TX_NO_ACK, _TX_KEEP_SEQUENCE, _TX_KEEP_ORDER = 0x01, 0x08, 0x10, 0x20


class Header(NamedTuple):
    """What precedes an 802.11 frame in a capture, and what it says of the frame."""

    length: int
    fcs: bool = False
    damaged: bool = False
    padded: bool = False
    # The capturing radio sent the frame itself.
    transmitted: bool = False
    tx_failed: bool = False
    frequency: int = 0


@lru_cache(maxsize=256)
def _offsets(present: int, start: int) -> tuple[int, int, int, int]:
    """Where Flags, Channel, RX Flags and TX Flags are; 0 for one that is absent."""
    found = {}
    for bit, (alignment, size) in enumerate(_FIELDS):
        if present >> bit & 1:
            found[bit] = start = start + -start % alignment
            start += size
    flags, channel, rx, tx = (found.get(bit, 0) for bit in (_FLAGS, _CHANNEL, _RX_FLAGS, _TX_FLAGS))
    return flags, channel, rx, tx


def read(packet: bytes) -> Header:
    length = int.from_bytes(packet[2:4], "little")
    if not 8 <= length <= len(packet) or packet[0]:
        raise MalformedFrame("no radiotap header")
    # The first presence word's fields come first, whatever namespaces the other words open.
    start = 8
    while packet[start - 1] & 0x80 and start + 4 <= length:
        start += 4
    flags_at, channel_at, rx_at, tx_at = _offsets(packet[4] | packet[5] << 8, start)
    if max(flags_at, channel_at + 3, rx_at + 1, tx_at + 1) >= length:
        raise MalformedFrame("the radiotap header is shorter than its fields")
    flags = packet[flags_at] if flags_at else 0
    return Header(
        length,
        bool(flags & _FCS_AT_END),
        bool(flags & _BAD_FCS or (rx_at and packet[rx_at] & _BAD_PLCP)),
        bool(flags & _DATA_PAD),
        bool(tx_at),
        bool(tx_at and packet[tx_at] & _TX_FAILED),
        packet[channel_at] | packet[channel_at + 1] << 8 if channel_at else 0,
    )


def mpdu(packet: bytes) -> bytes:
    """The frame in a packet whose header is to be believed, without its FCS."""
    header = read(packet)
    return packet[header.length : -4 if header.fcs else None]


@cache
def for_injection(*, expects_ack: bool) -> bytes:
    from scapy.layers.dot11 import RadioTap  # slow to import, and reading does without it

    flags = _TX_KEEP_SEQUENCE | _TX_KEEP_ORDER | (0 if expects_ack else _TX_NO_ACK)
    return bytes(RadioTap(present="TXFlags", TXFlags=flags))


@cache
def for_channel(frequency: int) -> bytes:
    from scapy.layers.dot11 import RadioTap

    return bytes(RadioTap(present="Channel", ChannelFrequency=frequency))
