"""The plain reader of the Differentiated Initial Link Setup element."""

from typing import NamedTuple

from dot11shall.frames.elements import Id
from dot11shall.frames.fields import Fields, MalformedField
from dot11shall.units import MS

FILS_TIME_UNIT = 10 * MS
USER_PRIORITY, MAC_ADDRESS_FILTER, VENDOR_SPECIFIC = 1, 2, 4
# The bits of FILS User Priority.
HIGH_PRIORITY, LOW_PRIORITY, EMPTY_QUEUE = 1, 2, 4
_NAME = "DILS element"


class Dils(NamedTuple):
    fils_time: int
    filsc_type: int
    user_priority: int | None
    mac_address_filter: int | None
    # From the OI on.
    vendor_specific: bytes | None

    @property
    def pattern_length(self) -> int:
        return (self.mac_address_filter or 0) & 7

    @property
    def pattern(self) -> list[int]:
        """The bits that are in use, from B7 down."""
        octet = self.mac_address_filter or 0
        return [octet >> 7 - at & 1 for at in range(min(self.pattern_length, 5))]


def read(body: bytes) -> Dils:
    fields = Fields(body, _NAME)
    fils_time, kind = fields.number(1, "FILS Time"), fields.number(1, "FILSC Type")
    priority = fields.number(1, "FILS User Priority") if kind & USER_PRIORITY else None
    address = fields.number(1, "MAC Address Filter") if kind & MAC_ADDRESS_FILTER else None
    vendor = None
    if kind & VENDOR_SPECIFIC:
        element_id, length = fields.take(2, "Vendor Specific")
        if element_id != Id.VENDOR_SPECIFIC or length < 3:
            problem = f"has ID {element_id} and Length {length}, not 221 and room for an OI"
            raise MalformedField(f"Vendor Specific field of the {_NAME}", problem)
        vendor = fields.take(length, "Vendor Specific")
    if fields.rest:
        problem = f"announces {len(body) - len(fields.rest)} octets, and there are {len(body)}"
        raise MalformedField(f"FILSC Type field of the {_NAME}", problem)
    return Dils(fils_time, kind, priority, address, vendor)


def address_bits(address: str, count: int) -> list[int]:
    """The last bits of an address, the least significant first."""
    return [int(address[-2:], 16) >> at & 1 for at in range(count)]
