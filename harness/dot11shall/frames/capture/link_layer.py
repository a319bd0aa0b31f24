"""Finds the 802.11 frame in a captured packet, and decides what its last four octets are."""

import struct
import zlib
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from dot11shall.frames import radiotap
from dot11shall.frames.frame import Frame, MalformedFrame
from dot11shall.frames.radiotap import Header

IEEE_802_11, PRISM, RADIOTAP, AVS, PPI, COOKED, COOKED_2 = 105, 119, 127, 163, 192, 113, 276
_NAMES = {0: "loopback", 1: "Ethernet", 101: "raw IP", 228: "raw IPv4", 229: "raw IPv6"}
_NAMES |= {COOKED: "Linux cooked packets", COOKED_2: "Linux cooked packets"}
_AVS_MAGIC = b"\x80\x21\x10"
_PPI_COMMON = 2
# The CRC-32 of any frame together with its correct FCS.
_CRC_RESIDUE = 0x2144DF1C
_NO_FCS = bytes(4)
# So many frames without one correct FCS show that the announcement is wrong, not the frames.
_TOO_MANY_MISMATCHES = 3


def _plain(packet: bytes) -> Header:
    return Header(0)


def _avs(packet: bytes) -> Header:
    return Header(int.from_bytes(packet[4:8], "big"))


def _prism(packet: bytes) -> Header:
    """Drivers write either header under this link type, and Prism's in their own byte order."""
    if packet.startswith(_AVS_MAGIC):
        return _avs(packet)
    return Header(min(int.from_bytes(packet[4:8], order) for order in ("little", "big")))


def _ppi(packet: bytes) -> Header:
    _, aligned, length, link_type = struct.unpack_from("<BBHI", packet)
    if link_type != IEEE_802_11:
        return _inner(_READERS.get(link_type) if link_type != PPI else None, packet, length)
    offset = 8
    while offset + 4 <= length:
        field, size = struct.unpack_from("<HH", packet, offset)
        if field == _PPI_COMMON:
            flags, _, frequency = struct.unpack_from("<HHH", packet, offset + 12)
            return Header(length, bool(flags & 1), bool(flags & 0x0C), frequency=frequency)
        offset += 4 + size + (-size % 4 if aligned & 1 else 0)
    return Header(length)


def _inner(read: Callable[[bytes], Header] | None, packet: bytes, offset: int) -> Header:
    if read is None or offset < 8:
        raise MalformedFrame("not an 802.11 packet")
    header = read(packet[offset:])
    return header._replace(length=offset + header.length)


# By ARPHRD type.
_COOKED_READERS = {801: _plain, 802: _prism, 803: radiotap.read}
_READERS: dict[int, Callable[[bytes], Header]] = {
    IEEE_802_11: _plain,
    PRISM: _prism,
    RADIOTAP: radiotap.read,
    AVS: _avs,
    PPI: _ppi,
}
_WRAPPERS: dict[int, Callable[[bytes], Header]] = {
    COOKED: lambda p: _inner(_COOKED_READERS.get(int.from_bytes(p[2:4], "big")), p, 16),
    COOKED_2: lambda p: _inner(_COOKED_READERS.get(int.from_bytes(p[8:10], "big")), p, 20),
}


class Decoded(NamedTuple):
    frame: Frame
    header: Header
    # The snapshot length took the end off its body.
    cut: bool


class Interface:
    """One source of packets in a capture."""

    def __init__(self, link_type: int, snapshot_length: int = 0) -> None:
        self.link_type, self.snapshot_length = link_type, snapshot_length
        self.name = _NAMES.get(link_type, f"link type {link_type}")
        self._read = _READERS.get(link_type) or _WRAPPERS.get(link_type)
        self.may_be_wireless = self._read is not None
        # For a wrapper, only once it has carried an 802.11 packet.
        self.wireless = link_type in _READERS and link_type != PPI
        # A timestamp counts units of `tick / tick_divisor` nanoseconds.
        self.tick, self.tick_divisor, self.time_offset = 1000, 1, 0
        # Frames by whether an FCS was announced, whether they were sent, and whether one was right.
        self._checks: Counter[tuple[bool, bool, bool]] = Counter()

    def header(self, packet: bytes) -> Header | None:
        try:
            header = self._read(packet) if self._read else None
        except (MalformedFrame, struct.error):
            return None
        self.wireless |= header is not None
        return header

    def learn(self, packet: bytes, length: int) -> None:
        """Note whether a packet ends in a correct FCS, before any frame is judged."""
        header = self.header(packet)
        if header and not header.damaged and len(packet) >= length:
            data = packet[header.length :]
            if len(data) >= 14 and not data.endswith(_NO_FCS):
                self._checks[header.fcs, header.transmitted, _fcs_right(data, header)] += 1

    def decode(self, packet: bytes, length: int) -> Decoded | None:
        """None for what is no 802.11 frame, or a damaged one."""
        header = self.header(packet)
        if header is None or header.damaged:
            return None
        data, missing = packet[header.length :], length - len(packet)
        if missing > 0:
            # With an FCS, the first four missing octets are no loss to the body.
            kept = len(data) + missing - 4 if header.fcs else len(data) + missing
            data, cut = data[:kept], len(data) < kept
        else:
            checked, cut = self._without_fcs(data, header), False
            if checked is None:
                return None
            data = checked
        try:
            return Decoded(Frame(_unpadded(data) if header.padded else data), header, cut)
        except MalformedFrame:
            return None

    def _without_fcs(self, data: bytes, header: Header) -> bytes | None:
        fcs, sent = header.fcs, header.transmitted
        if _fcs_right(data, header):
            self._checks[fcs, sent, True] += 1
            return data[:-4]
        if data.endswith(_NO_FCS):  # a simulator's stand-in for one
            return data[:-4] if fcs else data
        right, wrong = self._checks[fcs, sent, True], self._checks[fcs, sent, False]
        self._checks[fcs, sent, False] += 1
        if fcs:
            return data if not right and wrong >= _TOO_MANY_MISMATCHES else None
        # Nothing announces an FCS, but an interface that mostly has one has one here too.
        return None if right and 4 * right >= wrong else data


def _fcs_right(data: bytes, header: Header) -> bool:
    if zlib.crc32(data) == _CRC_RESIDUE:
        return True
    return header.padded and zlib.crc32(_unpadded(data)) == _CRC_RESIDUE


def _unpadded(data: bytes) -> bytes:
    """Without the octets that a driver put after the MAC header to align the body."""
    try:
        length = len(Frame(data).header)
    except MalformedFrame:
        return data
    return data[:length] + data[length + -length % 4 :]
