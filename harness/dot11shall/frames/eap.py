"""EAPOL frames that carry no key, EAP packets (RFC 3748), and the fragments of EAP-TLS."""

import struct
from dataclasses import dataclass
from enum import IntEnum

from dot11shall.frames.fields import Fields, MalformedField

_VERSION, _EAP_PACKET, _START = 2, 0, 1
_HEADER = struct.Struct(">BBH")
_LENGTH_INCLUDED, _MORE_FRAGMENTS, _TLS_START = 0x80, 0x40, 0x20

EAPOL_START = _HEADER.pack(_VERSION, _START, 0)


class Code(IntEnum):
    REQUEST = 1
    RESPONSE = 2
    SUCCESS = 3
    FAILURE = 4


class Type(IntEnum):
    IDENTITY = 1
    NOTIFICATION = 2
    NAK = 3
    TLS = 13


def to_eapol(packet: bytes) -> bytes:
    return _HEADER.pack(_VERSION, _EAP_PACKET, len(packet)) + packet


def is_start(eapol: bytes) -> bool:
    return len(eapol) >= _HEADER.size and eapol[1] == _START


@dataclass(frozen=True)
class Packet:
    code: int
    identifier: int
    # Success and Failure have neither.
    type: int | None = None
    data: bytes = b""

    @classmethod
    def read(cls, packet: bytes) -> "Packet":
        fields = Fields(packet, "EAP packet")
        code, identifier, length = _HEADER.unpack(fields.take(_HEADER.size, "Header"))
        typed = code not in (Code.SUCCESS, Code.FAILURE)
        if length < _HEADER.size + typed:
            raise MalformedField("Length field of the EAP packet", f"is {length}")
        body = fields.take(length - _HEADER.size, "Data")
        return cls(code, identifier, body[0], body[1:]) if typed else cls(code, identifier)

    @classmethod
    def within(cls, eapol: bytes) -> "Packet | None":
        """None for an EAPOL frame of another type, and for a broken one, which EAP discards."""
        if len(eapol) < _HEADER.size or eapol[1] != _EAP_PACKET:
            return None
        length = _HEADER.unpack_from(eapol)[2]
        try:
            return cls.read(eapol[_HEADER.size : _HEADER.size + length])
        except MalformedField:
            return None

    def __bytes__(self) -> bytes:
        body = b"" if self.type is None else bytes([self.type]) + self.data
        return _HEADER.pack(self.code, self.identifier, _HEADER.size + len(body)) + body

    @property
    def eapol(self) -> bytes:
        return to_eapol(bytes(self))


@dataclass(frozen=True)
class Fragment:
    """The data of an EAP-TLS packet (RFC 5216). An empty one acknowledges the other end's."""

    records: bytes = b""
    more: bool = False
    # The octets in all fragments of the message together.
    total: int | None = None
    start: bool = False

    @classmethod
    def read(cls, data: bytes) -> "Fragment":
        fields = Fields(data, "EAP-TLS packet")
        flags, total = fields.number(1, "Flags"), None
        if flags & _LENGTH_INCLUDED:
            total = int.from_bytes(fields.take(4, "TLS Message Length"), "big")
        return cls(fields.rest, bool(flags & _MORE_FRAGMENTS), total, bool(flags & _TLS_START))

    def __bytes__(self) -> bytes:
        flags = (_MORE_FRAGMENTS if self.more else 0) | (_TLS_START if self.start else 0)
        if self.total is None:
            return bytes([flags]) + self.records
        return struct.pack(">BI", flags | _LENGTH_INCLUDED, self.total) + self.records


def fragments(message: bytes, octets: int) -> list[Fragment]:
    if len(message) <= octets:
        return [Fragment(message)]
    return [
        Fragment(
            message[at : at + octets], at + octets < len(message), None if at else len(message)
        )
        for at in range(0, len(message), octets)
    ]
