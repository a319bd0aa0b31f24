"""The Basic Multi-Link element, by which an AP says that it is one link of an MLD."""

from typing import NamedTuple

from dot11shall.frames import elements
from dot11shall.frames.elements import Extension, Id

_TYPE, _BASIC, _HAS_LINK_ID = 0x07, 0, 0x10


class MultiLink(NamedTuple):
    mld_address: str
    link_id: int | None


def read(among: bytes) -> MultiLink | None:
    """None too for one that is cut off. Other variants of the element may come before it."""
    for element_id, body in elements.parse(among):
        if element_id != Id.EXTENSION or len(body) < 10 or body[0] != Extension.MULTI_LINK:
            continue
        # Multi-Link Control has two octets, and Common Info begins with its length.
        control, address, rest = body[1], body[4:10], body[10:]
        if control & _TYPE == _BASIC:
            link_id = rest[0] & 0x0F if control & _HAS_LINK_ID and rest else None
            return MultiLink(address.hex(":"), link_id)
    return None
