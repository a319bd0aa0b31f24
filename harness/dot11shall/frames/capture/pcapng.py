"""Writes pcapng with nanosecond times and packet comments."""

import struct
from collections.abc import Iterable, Sequence

_SECTION_HEADER, _INTERFACE_DESCRIPTION, _ENHANCED_PACKET = 0x0A0D0D0A, 1, 6
_BYTE_ORDER_MAGIC = 0x1A2B3C4D
_LINKTYPE_RADIOTAP = 127
_OPT_COMMENT, _IF_TSRESOL = 1, 9
_END_OF_OPTIONS = bytes(4)
_LONGEST_OPTION = 0xFFF0


def _padded(value: bytes) -> bytes:
    return value + bytes(-len(value) % 4)


def _option(code: int, value: bytes) -> bytes:
    return struct.pack("<HH", code, len(value)) + _padded(value) + _END_OF_OPTIONS


def _block(block_type: int, body: bytes) -> bytes:
    length = len(body) + 12
    return struct.pack("<II", block_type, length) + body + struct.pack("<I", length)


def _comment(text: str) -> bytes:
    """Cut to what an option holds, and not within a character."""
    octets = text.encode(errors="backslashreplace")
    if len(octets) > _LONGEST_OPTION:
        octets = octets[:_LONGEST_OPTION].decode(errors="ignore").encode()
    return _option(_OPT_COMMENT, octets) if text else b""


def encode(
    packets: Iterable[tuple[int, bytes, str]],
    comment: str = "",
    link_type: int = _LINKTYPE_RADIOTAP,
    lengths: Sequence[int] = (),
) -> bytes:
    """A whole file from (time, packet, comment) triples. `lengths` are those before any cut."""
    interface = struct.pack("<HHI", link_type, 0, 0) + _option(_IF_TSRESOL, b"\x09")
    section = struct.pack("<IHHq", _BYTE_ORDER_MAGIC, 1, 0, -1) + _comment(comment)
    blocks = [_block(_SECTION_HEADER, section), _block(_INTERFACE_DESCRIPTION, interface)]
    for index, (time, packet, text) in enumerate(packets):
        length = lengths[index] if lengths else len(packet)
        stamp = (time >> 32 & 0xFFFFFFFF, time & 0xFFFFFFFF)
        head = struct.pack("<5I", 0, *stamp, len(packet), length)
        options = _comment(text) if text else b""
        blocks.append(_block(_ENHANCED_PACKET, head + _padded(packet) + options))
    return b"".join(blocks)
