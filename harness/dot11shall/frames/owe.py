"""The Diffie-Hellman Parameter element of OWE (RFC 8110)."""

from typing import NamedTuple

from dot11shall.frames import elements
from dot11shall.frames.elements import Extension
from dot11shall.frames.fields import Fields, MalformedField

NAME = "OWE DH Parameter element"


class DhParameter(NamedTuple):
    group: int
    # On an elliptic curve, the x coordinate alone.
    public_key: bytes

    @classmethod
    def read(cls, among: bytes) -> "DhParameter":
        body = elements.find_extension(among, Extension.OWE_DH_PARAMETER)
        if body is None:
            raise MalformedField(NAME, "is missing")
        fields = Fields(body, NAME)
        return cls(fields.number(2, "Group"), fields.rest)

    def encode(self) -> bytes:
        body = self.group.to_bytes(2, "little") + self.public_key
        return elements.extension(Extension.OWE_DH_PARAMETER, body)
