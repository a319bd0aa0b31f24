"""The EAP Re-authentication Protocol (RFC 6696), with cryptosuite 2: its keys and its packets."""

import struct
from dataclasses import dataclass, field
from random import Random
from typing import Protocol

from cryptography.hazmat.primitives.kdf.hkdf import HKDFExpand

from dot11shall.frames.fields import Fields, MalformedField
from dot11shall.security.hashing import SHA256, hmac

INITIATE, FINISH = 5, 6
_NAMES = {INITIATE: "EAP-Initiate/Re-auth packet", FINISH: "EAP-Finish/Re-auth packet"}
_REAUTH, _KEY_NAME_NAI, _CRYPTOSUITE, _TAG_OCTETS = 2, 1, 2, 16
_FAILURE, _LIFETIMES_WANTED = 0x80, 0x20
# rRK Lifetime and rMSK Lifetime have four octets and no Length.
_LIFETIMES = (2, 3)


@dataclass(frozen=True)
class Reauth:
    identifier: int
    failure: bool
    sequence: int
    key_name: bytes
    raw: bytes

    @classmethod
    def read(cls, packet: bytes, code: int) -> "Reauth":
        name = _NAMES[code]
        fields = Fields(packet, name)
        found, identifier, length, kind = struct.unpack(">BBHB", fields.take(5, "Header"))
        if (found, kind) != (code, _REAUTH):
            raise MalformedField(name, f"has Code {found} and Type {kind}")
        if length != len(packet):
            raise MalformedField(f"Length field of the {name}", f"is {length}, not {len(packet)}")
        flags, sequence = fields.number(1, "Flags"), int.from_bytes(fields.take(2, "SEQ"), "big")
        while (attribute := fields.number(1, "keyName-NAI")) != _KEY_NAME_NAI:
            fields.take(4 if attribute in _LIFETIMES else fields.number(1, "TLV"), "TLV")
        key_name = fields.take(fields.number(1, "keyName-NAI"), "keyName-NAI")
        return cls(identifier, bool(flags & _FAILURE), sequence, key_name, packet)

    def finish(self, keys: "ErpKeys | None", *, failure: bool) -> bytes:
        """The answer to this request. Without keys it carries no tag."""
        flags = _FAILURE if failure else 0
        return _packet(FINISH, self.identifier, flags, self.sequence, self.key_name, keys)


@dataclass(frozen=True)
class Decision:
    """An authentication server's answer: an EAP packet and, if it accepts, the MSK or rMSK."""

    packet: bytes
    msk: bytes | None = field(default=None, repr=False)
    # Set while a conversation goes on. It must come back with the next packet.
    state: bytes = b""


class Backend(Protocol):
    def __call__(self, packet: bytes, state: bytes = b"", /) -> Decision | None:
        """Takes an EAP packet to the authentication server. None is silence."""


def _derive(key: bytes, label: str, octets: int, context: bytes = b"") -> bytes:
    """The PRF+ of RFC 5295 is HKDF's expansion step."""
    seed = label.encode() + b"\0" + context + octets.to_bytes(2, "big")
    return HKDFExpand(SHA256, octets, seed).derive(key)


class ErpKeys:
    """What a STA and its server keep from a full EAP authentication."""

    def __init__(self, emsk: bytes, session_id: bytes, realm: str) -> None:
        self.emsk_name = _derive(session_id, "EMSK", 8).hex().encode()
        self.key_name = self.emsk_name + f"@{realm}".encode()
        self._rrk = _derive(emsk, "EAP Re-authentication Root Key@ietf.org", 64)
        label = "Re-authentication Integrity Key@ietf.org"
        self._rik = _derive(self._rrk, label, 64, bytes([_CRYPTOSUITE]))
        self._next_sequence = 0

    @classmethod
    def generate(cls, realm: str, random: Random) -> "ErpKeys":
        return cls(random.randbytes(64), random.randbytes(33), realm)

    def initiate(self) -> bytes:
        sequence, self._next_sequence = self._next_sequence, self._next_sequence + 1
        return _packet(INITIATE, 0, _LIFETIMES_WANTED, sequence, self.key_name, self)

    def rmsk(self, sequence: int) -> bytes:
        label = "Re-authentication Master Session Key@ietf.org"
        return _derive(self._rrk, label, 64, sequence.to_bytes(2, "big"))

    def tag(self, text: bytes) -> bytes:
        return hmac(SHA256, self._rik, text)[:_TAG_OCTETS]

    def protects(self, packet: Reauth) -> bool:
        return self.tag(packet.raw[:-_TAG_OCTETS]) == packet.raw[-_TAG_OCTETS:]


def _packet(
    code: int, identifier: int, flags: int, sequence: int, key_name: bytes, keys: ErpKeys | None
) -> bytes:
    rest = struct.pack(">BBHBB", _REAUTH, flags, sequence, _KEY_NAME_NAI, len(key_name)) + key_name
    if keys is None:
        return struct.pack(">BBH", code, identifier, 4 + len(rest)) + rest
    head = struct.pack(">BBH", code, identifier, 4 + len(rest) + 1 + _TAG_OCTETS)
    text = head + rest + bytes([_CRYPTOSUITE])
    return text + keys.tag(text)
