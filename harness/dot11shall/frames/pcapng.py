"""Writes pcapng with nanosecond times and packet comments."""

import struct
from collections.abc import Iterable

_SECTION_HEADER, _INTERFACE_DESCRIPTION, _ENHANCED_PACKET = 0x0A0D0D0A, 1, 6
_BYTE_ORDER_MAGIC = 0x1A2B3C4D
_LINKTYPE_RADIOTAP = 127
_OPT_COMMENT, _IF_TSRESOL = 1, 9
_END_OF_OPTIONS = bytes(4)


def _padded(value: bytes) -> bytes:
    return value + bytes(-len(value) % 4)


def _option(code: int, value: bytes) -> bytes:
    return struct.pack("<HH", code, len(value)) + _padded(value) + _END_OF_OPTIONS


def _block(block_type: int, body: bytes) -> bytes:
    length = len(body) + 12
    return struct.pack("<II", block_type, length) + body + struct.pack("<I", length)


def encode(packets: Iterable[tuple[int, bytes, str]]) -> bytes:
    """A whole file from (time, radiotap packet, comment) triples."""
    interface = struct.pack("<HHI", _LINKTYPE_RADIOTAP, 0, 0) + _option(_IF_TSRESOL, b"\x09")
    blocks = [
        _block(_SECTION_HEADER, struct.pack("<IHHq", _BYTE_ORDER_MAGIC, 1, 0, -1)),
        _block(_INTERFACE_DESCRIPTION, interface),
    ]
    for time, packet, comment in packets:
        head = struct.pack("<5I", 0, time >> 32, time & 0xFFFFFFFF, len(packet), len(packet))
        options = _option(_OPT_COMMENT, comment.encode()[:0xFFF0]) if comment else b""
        blocks.append(_block(_ENHANCED_PACKET, head + _padded(packet) + options))
    return b"".join(blocks)
