"""Radiotap headers: a fast reader of the few fields that matter, and the headers to send."""

from functools import cache, lru_cache
from typing import NamedTuple

from dot11shall.bss import PhyType
from dot11shall.frames.frame import MalformedFrame
from dot11shall.frames.phy import Rate

_FLAGS, _RATE, _CHANNEL, _RX_FLAGS, _TX_FLAGS, _MCS, _VHT, _HE = 1, 2, 3, 14, 15, 19, 21, 23
# Alignment and size of fields 0 to 23.
_FIELDS = [(8, 8), (1, 1), (1, 1), (2, 4), (2, 2), (1, 1), (1, 1), (2, 2)]
_FIELDS += [(2, 2), (2, 2), (1, 1), (1, 1), (1, 1), (1, 1), (2, 2), (2, 2)]
_FIELDS += [(1, 1), (1, 1), (4, 8), (1, 3), (4, 8), (2, 12), (8, 12), (2, 12)]
_FCS_AT_END, _DATA_PAD, _BAD_FCS, _BAD_PLCP = 0x10, 0x20, 0x40, 0x02
# In the `known` masks. Without its bandwidth, an MCS gives no rate.
_MCS_AND_BANDWIDTH, _VHT_BANDWIDTH = 0x03, 0x40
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
def _places(present: int, start: int) -> dict[int, int]:
    found = {}
    for bit, (alignment, size) in enumerate(_FIELDS):
        if present >> bit & 1:
            found[bit] = start = start + -start % alignment
            start += size
    return found


@lru_cache(maxsize=256)
def _offsets(present: int, start: int) -> tuple[int, int, int, int]:
    """Where Flags, Channel, RX Flags and TX Flags are; 0 for one that is absent."""
    found = _places(present, start)
    flags, channel, rx, tx = (found.get(bit, 0) for bit in (_FLAGS, _CHANNEL, _RX_FLAGS, _TX_FLAGS))
    return flags, channel, rx, tx


def _first_field(packet: bytes, length: int) -> int:
    """The first presence word's fields come first, whatever namespaces the other words open."""
    start = 8
    while packet[start - 1] & 0x80 and start + 4 <= length:
        start += 4
    return start


def read(packet: bytes) -> Header:
    length = int.from_bytes(packet[2:4], "little")
    if not 8 <= length <= len(packet) or packet[0]:
        raise MalformedFrame("no radiotap header")
    start = _first_field(packet, length)
    flags_at, channel_at, rx_at, tx_at = _offsets(packet[4] | packet[5] << 8, start)
    if max(flags_at, channel_at + 3, rx_at + 1, tx_at + 1) >= length:
        raise MalformedFrame("the radiotap header is shorter than its fields")
    return _header(
        length,
        packet[flags_at] if flags_at else 0,
        packet[rx_at] if rx_at else 0,
        packet[tx_at] if tx_at else None,
        packet[channel_at] | packet[channel_at + 1] << 8 if channel_at else 0,
    )


@lru_cache(maxsize=256)
def _header(length: int, flags: int, rx_flags: int, tx_flags: int | None, frequency: int) -> Header:
    return Header(
        length,
        fcs=bool(flags & _FCS_AT_END),
        damaged=bool(flags & _BAD_FCS or rx_flags & _BAD_PLCP),
        padded=bool(flags & _DATA_PAD),
        transmitted=tx_flags is not None,
        tx_failed=bool(tx_flags and tx_flags & _TX_FAILED),
        frequency=frequency,
    )


def rate(packet: bytes) -> Rate | None:
    """The PPDU's format and data rate, if a header that `read` has accepted shows them."""
    length = int.from_bytes(packet[2:4], "little")
    places = _places(int.from_bytes(packet[4:7], "little"), _first_field(packet, length))
    found = {
        bit: packet[at : at + _FIELDS[bit][1]]
        for bit, at in places.items()
        if at + _FIELDS[bit][1] <= length
    }
    if _HE in found:
        return Rate(PhyType.HE, None)
    if vht := found.get(_VHT):
        # A PPDU in part of a wide channel is taken at the whole width, which can only flatter it.
        megahertz = 20 << sum(vht[3] & 0x1F >= first for first in (1, 4, 11))
        streams = vht[4] & 0x0F if vht[0] & _VHT_BANDWIDTH else 0
        return Rate.of_mcs(PhyType.VHT, vht[4] >> 4, streams, megahertz)
    if ht := found.get(_MCS):
        known = ht[0] & _MCS_AND_BANDWIDTH == _MCS_AND_BANDWIDTH
        streams = ht[2] // 8 + 1 if known and ht[2] < 32 else 0
        return Rate.of_mcs(PhyType.HT, ht[2] % 8, streams, 40 if ht[1] & 3 == 1 else 20)
    half_megabits = found.get(_RATE, b"\0")[0]
    return Rate.non_ht(half_megabits * 500) if 0 < half_megabits <= 108 else None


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
def for_relaying(kbps: int) -> bytes:
    """For a group addressed frame that is to be numbered among those of its sender's interface."""
    from scapy.layers.dot11 import RadioTap

    return bytes(RadioTap(present="Rate+TXFlags", Rate=kbps / 1000, TXFlags=_TX_NO_ACK))


@cache
def for_channel(frequency: int, sent_at: Rate | None = None) -> bytes:
    """An HT PPDU is written as MCS 0 in 20 MHz."""
    from scapy.layers.dot11 import RadioTap

    header = RadioTap(present="Channel", ChannelFrequency=frequency)
    if sent_at and sent_at.format is PhyType.HT:
        header.present, header.knownMCS, header.MCS_index = "Channel+MCS", _MCS_AND_BANDWIDTH, 0
    elif sent_at and sent_at.kbps:
        header.present, header.Rate = "Rate+Channel", sent_at.kbps / 1000
    return bytes(header)
