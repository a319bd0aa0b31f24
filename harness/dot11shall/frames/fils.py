"""The fields of FILS Authentication frames, and the elements that advertise FILS.

The drafts give no layout, so both editions use the published one.
"""

import struct
from dataclasses import dataclass
from functools import cache

from dot11shall.bss import Setup
from dot11shall.frames import elements, rsne
from dot11shall.frames.elements import Extension, Id, element, extension
from dot11shall.frames.fields import Fields, MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Algorithm

NONCE_OCTETS, SESSION_OCTETS = 16, 8
# Octets in one coordinate of an elliptic curve group, by its IANA number.
COORDINATE_OCTETS = {19: 32, 20: 48, 21: 66, 25: 24, 26: 28, 27: 28, 28: 32, 29: 48, 30: 64}
# IANA has assigned none of these numbers, so no AP can support one.
UNASSIGNED_GROUPS = range(256, 1024)
_CAPABILITY_BIT = 72
CAPABLE = element(Id.EXTENDED_CAPABILITIES, (1 << _CAPABILITY_BIT).to_bytes(10, "little"))
_CACHE_ID, _HESSID, _SHARED_KEY, _WITH_PFS = 0x080, 0x100, 0x200, 0x400
# APs that name one cache share their PMKSAs, so a STA can roam among them without ERP.
_CACHE = b"\x5a\x11"


@dataclass(frozen=True)
class FilsFields:
    """What follows the Status Code of a shared key request, or of the answer that accepts it."""

    rsne: bytes
    nonce: bytes
    session: bytes
    wrapped_data: bytes | None = None
    group: int | None = None
    public_key: bytes = b""

    @property
    def algorithm(self) -> Algorithm:
        return Algorithm.FILS if self.group is None else Algorithm.FILS_PFS

    @property
    def pmkids(self) -> tuple[bytes, ...]:
        return rsne.read(self.rsne[2:]).pmkids

    def __bytes__(self) -> bytes:
        parts = [] if self.group is None else [struct.pack("<H", self.group), self.public_key]
        parts += [self.rsne, extension(Extension.FILS_NONCE, self.nonce), session(self.session)]
        if self.wrapped_data is not None:
            parts.append(extension(Extension.FILS_WRAPPED_DATA, self.wrapped_data))
        return b"".join(parts)


def session(identifier: bytes) -> bytes:
    return extension(Extension.FILS_SESSION, identifier)


def group_of(frame: Frame) -> int | None:
    if frame.algorithm != Algorithm.FILS_PFS:
        return None
    return Fields(frame.elements).number(2, "Finite Cyclic Group")


def sized(among: bytes, extension_id: Extension, octets: int) -> bytes:
    body = elements.find_extension(among, extension_id)
    if body is None or len(body) != octets:
        problem = "is missing" if body is None else f"holds {len(body)} octets, not {octets}"
        raise MalformedField(elements.name(Id.EXTENSION, bytes([extension_id])), problem)
    return body


def read(frame: Frame) -> FilsFields:
    group, public_key, among = group_of(frame), b"", frame.elements
    if group is not None:
        if group not in COORDINATE_OCTETS:
            raise MalformedField(
                "Finite Cyclic Group field", f"is {group}, which is no known curve"
            )
        fields = Fields(among[2:])
        public_key, among = fields.take(2 * COORDINATE_OCTETS[group], "Element"), fields.rest
    elements.require_whole(among)
    if not (whole_rsne := elements.whole(among, Id.RSN)):
        raise MalformedField("RSNE", "is missing")
    rsne.read(whole_rsne[2:])
    return FilsFields(
        whole_rsne,
        sized(among, Extension.FILS_NONCE, NONCE_OCTETS),
        sized(among, Extension.FILS_SESSION, SESSION_OCTETS),
        elements.find_extension(among, Extension.FILS_WRAPPED_DATA),
        group,
        public_key,
    )


@cache
def indication(setup: Setup) -> bytes:
    """A FILS Indication element with one realm, and a Cache Identifier."""
    from cryptography.hazmat.primitives import hashes  # reading a capture does without it

    realm = hashes.Hash(hashes.SHA256())
    realm.update(setup.realm.lower().encode())
    information = 1 << 3 | _CACHE_ID | _SHARED_KEY | (_WITH_PFS if setup.pfs_group else 0)
    body = struct.pack("<H", information) + _CACHE + realm.finalize()[:2]
    return element(Id.FILS_INDICATION, body)


def check_indication(body: bytes) -> None:
    """Whether the element holds all that its FILS Information field announces."""
    fields = Fields(body, "FILS Indication element")
    information = fields.number(2, "FILS Information")
    fields.take(2 if information & _CACHE_ID else 0, "Cache Identifier")
    fields.take(6 if information & _HESSID else 0, "HESSID")
    fields.take(2 * (information >> 3 & 7), "Realm Identifier")
    for _ in range(information & 7):
        fields.take(1, "Key Type")
        fields.take(fields.number(1, "Public Key Length"), "Public Key Indicator")


def capable(among: bytes) -> bool:
    extended = elements.find(among, Id.EXTENDED_CAPABILITIES) or b""
    return bool(int.from_bytes(extended, "little") >> _CAPABILITY_BIT & 1)
