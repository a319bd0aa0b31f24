"""Streams the packets of a pcap or pcapng file, whatever it is named and whether or not gzipped.

scapy's readers need several times as long for each packet, and end silently at a damaged one.
"""

import gzip
import math
import struct
import zlib
from collections.abc import Callable, Iterator
from typing import BinaryIO, NoReturn

from dot11shall.errors import InputError
from dot11shall.frames.capture.link_layer import Interface
from dot11shall.units import SECOND

# Its interface, its time, its bytes, and how long it was before any cut at the snapshot length.
Packet = tuple[Interface, int, bytes, int]

_CHUNK = 1 << 18
# Wireshark's own limits.
_LARGEST_PACKET, _LARGEST_BLOCK = 1 << 18, 1 << 24

# Nanoseconds in a fraction of a second, and octets in a record's header.
_PCAP_MAGIC = {0xA1B2C3D4: (1000, 16), 0xA1B23C4D: (1, 16), 0xA1B2CD34: (1000, 24)}
_SECTION_HEADER = b"\x0a\x0d\x0d\x0a"
_BYTE_ORDERS = {b"\x4d\x3c\x2b\x1a": "<", b"\x1a\x2b\x3c\x4d": ">"}
_INTERFACE, _OBSOLETE_PACKET, _SIMPLE_PACKET, _ENHANCED_PACKET = 1, 2, 3, 6
# Journal entries and custom blocks hold no packet, but Wireshark gives them a frame number.
_NUMBERED_BLOCKS = (9, 0x00000BAD, 0x40000BAD)
_IF_TSRESOL, _IF_TSOFFSET = 9, 14
_OTHER_FORMATS = {
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
    b"\x04\x22\x4d\x18": "compressed with lz4",
    b"\xfd7zX": "compressed with xz",
    b"BZh": "compressed with bzip2",
    b"PK\x03\x04": "a zip archive",
}


class _Rewound:
    """A stream with its first octets put back, since a pipe cannot seek."""

    def __init__(self, head: bytes, stream: BinaryIO) -> None:
        self._head, self._stream = head, stream
        self.position = 0

    def read(self, size: int) -> bytes:
        if self._head:
            data, self._head = self._head[:size], self._head[size:]
        else:
            data = self._stream.read(size)
        self.position += len(data)
        return data

    def seek(self, offset: int) -> NoReturn:
        raise OSError("cannot seek")


class CaptureFile:
    """Reads the file's header at once, so that a file of the wrong kind is refused at once."""

    def __init__(self, stream: BinaryIO, name: str) -> None:
        self.name = name
        self.interfaces: list[Interface] = []
        self.cut_short = False
        self._consumed = 0
        head = self._guarded(stream.read, 2)
        self._raw = _Rewound(head, stream)
        self._read: Callable[[int], bytes] = self._raw.read
        if head == b"\x1f\x8b":
            self._read = gzip.GzipFile(fileobj=self._raw, mode="rb").read1
        self._packets = self._open(self._fill(b"", 24))

    @property
    def position(self) -> int:
        """How many octets of the file, as it is stored, have been read."""
        return self._raw.position

    def __iter__(self) -> Iterator[Packet]:
        return self._packets

    def _refuse(self, cause: str) -> NoReturn:
        raise InputError(f"{self.name}: {cause}")

    def _guarded(self, read: Callable[[int], bytes], size: int) -> bytes:
        try:
            return read(size)
        except EOFError:
            self.cut_short = True
            return b""
        except (gzip.BadGzipFile, zlib.error) as error:
            self._refuse(f"its gzip compression is damaged ({error})")
        except OSError as error:
            self._refuse(f"cannot be read: {error.strerror}")

    def _fill(self, rest: bytes, needed: int) -> bytes:
        """What is left of the buffer, with enough more to make `needed` octets if there are any."""
        parts, length = [rest], len(rest)
        while length < needed and (more := self._guarded(self._read, _CHUNK)):
            parts.append(more)
            length += len(more)
            self._consumed += len(more)
        return b"".join(parts)

    def _refill(self, rest: bytes, needed: int) -> bytes:
        """A buffer that holds the whole of the next record, or nothing at the file's end."""
        buffer = self._fill(rest, needed)
        if len(buffer) >= needed:
            return buffer
        self.cut_short |= bool(buffer)
        return b""

    def _open(self, start: bytes) -> Iterator[Packet]:
        if not start:
            self._refuse("the file is empty")
        if start.startswith(_SECTION_HEADER) and start[8:12] in _BYTE_ORDERS:
            return self._pcapng(start)
        for order in "<>":
            if (
                len(start) >= 4
                and (magic := struct.unpack_from(order + "I", start)[0]) in _PCAP_MAGIC
            ):
                if len(start) < 24:
                    self._refuse("it ends inside the pcap header")
                # The upper half of the field can describe the FCS.
                interface = Interface(struct.unpack_from(order + "I", start, 20)[0] & 0xFFFF)
                self.interfaces.append(interface)
                if not interface.may_be_wireless:
                    self.require_wireless()
                return self._pcap(start, order, *_PCAP_MAGIC[magic])
        for signature, what in _OTHER_FORMATS.items():
            if start.startswith(signature):
                self._refuse(f"it is {what}; unpack it first (only gzip is read directly)")
        raise InputError(f"{self.name}: not a pcap or pcapng capture")

    def require_wireless(self) -> None:
        """Refuse a file that has interfaces, none of which gave 802.11 frames."""
        if self.interfaces and not any(interface.wireless for interface in self.interfaces):
            kinds = ", ".join(dict.fromkeys(interface.name for interface in self.interfaces))
            self._refuse(f"it holds no 802.11 frames, only {kinds}; capture in monitor mode")

    def _absurd(self, what: str, length: int, buffer: bytes, offset: int) -> NoReturn:
        where = self._consumed - len(buffer) + offset
        self._refuse(
            f"the {what} at octet {where} claims a length of {length}; the file is damaged"
        )

    def _pcap(self, buffer: bytes, order: str, tick: int, header: int) -> Iterator[Packet]:
        interface, unpack = self.interfaces[0], struct.Struct(order + "IIII").unpack_from
        offset, size = 24, len(buffer)
        while buffer:
            needed = header
            while offset + header <= size:
                seconds, fraction, captured, length = unpack(buffer, offset)
                if captured > _LARGEST_PACKET:
                    self._absurd("record", captured, buffer, offset)
                start = offset + header
                end = start + captured
                if end > size:
                    needed += captured
                    break
                yield interface, seconds * SECOND + fraction * tick, buffer[start:end], length
                offset = end
            buffer = self._refill(buffer[offset:], needed)
            offset, size = 0, len(buffer)

    def _pcapng(self, buffer: bytes) -> Iterator[Packet]:
        section: list[Interface] = []
        order, time = "<", 0
        offset, size = 0, len(buffer)
        block, enhanced = (struct.Struct(order + fields).unpack_from for fields in ("II", "5I"))
        while buffer:
            needed = 12
            while offset + 12 <= size:
                kind, length = block(buffer, offset)
                if kind == 0x0A0D0D0A:
                    order = _BYTE_ORDERS.get(buffer[offset + 8 : offset + 12], "")
                    if not order:
                        self._refuse("a section header has no byte order; the file is damaged")
                    block, enhanced = (struct.Struct(order + f).unpack_from for f in ("II", "5I"))
                    length, section = block(buffer, offset)[1], []
                if length & 3 or not 12 <= length <= _LARGEST_BLOCK:
                    self._absurd("block", length, buffer, offset)
                end = offset + length
                if end > size:
                    needed = length
                    break
                try:
                    if kind == _ENHANCED_PACKET:
                        index, high, low, captured, original = enhanced(buffer, offset + 8)
                        if captured > length - 32:
                            self._absurd("packet", captured, buffer, offset)
                        interface, start = section[index], offset + 28
                        time = (high << 32 | low) * interface.tick // interface.tick_divisor
                        time += interface.time_offset
                        yield interface, time, buffer[start : start + captured], original
                    elif packet := self._other_block(
                        kind, buffer[offset + 8 : end - 4], order, section, time
                    ):
                        yield packet
                except (IndexError, struct.error):
                    self._refuse("a block is too short or names no interface; the file is damaged")
                offset = end
            buffer = self._refill(buffer[offset:], needed)
            offset, size = 0, len(buffer)

    def _other_block(
        self, kind: int, body: bytes, order: str, section: list[Interface], time: int
    ) -> Packet | None:
        """`time` is that of the packet before, for blocks that have none."""
        if kind == _INTERFACE:
            section.append(_interface(body, order))
            self.interfaces.append(section[-1])
        elif kind == _SIMPLE_PACKET:
            (original,) = struct.unpack_from(order + "I", body)
            captured = min(original, section[0].snapshot_length or original)
            return section[0], time, body[4 : 4 + captured], original
        elif kind == _OBSOLETE_PACKET:
            index, _, high, low, captured, original = struct.unpack_from(order + "HH4I", body)
            interface = section[index]
            time = (high << 32 | low) * interface.tick // interface.tick_divisor
            return interface, time + interface.time_offset, body[20 : 20 + captured], original
        elif kind in _NUMBERED_BLOCKS:
            return _NO_INTERFACE, time, b"", 0
        return None


_NO_INTERFACE = Interface(-1)


def _interface(body: bytes, order: str) -> Interface:
    link_type, snapshot_length = struct.unpack_from(order + "H2xI", body)
    interface = Interface(link_type, snapshot_length)
    offset = 8
    while offset + 4 <= len(body):
        code, length = struct.unpack_from(order + "HH", body, offset)
        if code == _IF_TSRESOL:
            resolution = body[offset + 4]
            per_second = 2 ** (resolution & 0x7F) if resolution & 0x80 else 10**resolution
            common = math.gcd(SECOND, per_second)
            interface.tick, interface.tick_divisor = SECOND // common, per_second // common
        elif code == _IF_TSOFFSET:
            interface.time_offset = struct.unpack_from(order + "q", body, offset + 4)[0] * SECOND
        offset += 4 + length + -length % 4
    return interface
