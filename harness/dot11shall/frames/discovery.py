"""The plain reader of FILS Discovery frames. `discovery_layers` builds them."""

import zlib
from collections.abc import Mapping
from enum import StrEnum
from typing import NamedTuple

from dot11shall.bss import FdOption, PhyType
from dot11shall.edition import Edition
from dot11shall.frames.fields import Fields
from dot11shall.frames.phy import DSSS_KBPS, OFDM_KBPS

# The bits of FILS Discovery Frame Control, above the five of SSID Length.
BITS = {
    FdOption.CAPABILITY: 5,
    FdOption.SHORT_SSID: 6,
    FdOption.AP_CSN: 7,
    FdOption.ANO: 8,
    FdOption.CCFS_1: 9,
    FdOption.PRIMARY_CHANNEL: 10,
    FdOption.RSN: 11,
    FdOption.LENGTH: 12,
    FdOption.MOBILITY_DOMAIN: 13,
}
VENDOR_SUITE, NO_SUITE = 62, 63
# For MCS 0 to 4, the OFDM rates of the same modulation and coding. Each is a little slower.
_NON_HT_REFERENCE_KBPS = (6000, 12_000, 18_000, 24_000, 36_000)


class Field(StrEnum):
    CONTROL = "FILS Discovery Frame Control"
    TIMESTAMP = "Timestamp"
    BEACON_INTERVAL = "Beacon Interval"
    SSID = "SSID/Short SSID"
    NEXT_TBTT_OFFSET = "Next TBTT Offset"
    LENGTH = FdOption.LENGTH
    CAPABILITY = FdOption.CAPABILITY
    OPERATING_CLASS = "Operating Class"
    PRIMARY_CHANNEL = FdOption.PRIMARY_CHANNEL
    AP_CSN = FdOption.AP_CSN
    ANO = FdOption.ANO
    RSN = FdOption.RSN
    CCFS_1 = FdOption.CCFS_1
    MOBILITY_DOMAIN = FdOption.MOBILITY_DOMAIN


# Each field's octets, and the bit that announces it.
_SHAPES: dict[Field, tuple[int, FdOption | None]] = {
    Field.TIMESTAMP: (8, None),
    Field.BEACON_INTERVAL: (2, None),
    Field.SSID: (0, None),
    Field.NEXT_TBTT_OFFSET: (1, None),
    Field.LENGTH: (1, FdOption.LENGTH),
    Field.CAPABILITY: (2, FdOption.CAPABILITY),
    Field.OPERATING_CLASS: (1, FdOption.PRIMARY_CHANNEL),
    Field.PRIMARY_CHANNEL: (1, FdOption.PRIMARY_CHANNEL),
    Field.AP_CSN: (1, FdOption.AP_CSN),
    Field.ANO: (1, FdOption.ANO),
    Field.RSN: (5, FdOption.RSN),
    Field.CCFS_1: (1, FdOption.CCFS_1),
    Field.MOBILITY_DOMAIN: (3, FdOption.MOBILITY_DOMAIN),
}
_PUBLISHED = [field for field in _SHAPES if field is not Field.NEXT_TBTT_OFFSET]
_DRAFT = [
    *(Field.SSID, Field.NEXT_TBTT_OFFSET, Field.LENGTH, Field.CAPABILITY, Field.OPERATING_CLASS),
    *(Field.AP_CSN, Field.ANO, Field.PRIMARY_CHANNEL, Field.RSN, Field.CCFS_1),
]


def minimum_kbps(phy_type: int, minimum_rate: int) -> int | None:
    """None if FILS Minimum Rate is a reserved value for the PHY type."""
    table = {PhyType.HR_DSSS.value: DSSS_KBPS, PhyType.ERP_OFDM.value: OFDM_KBPS}
    rates = table.get(phy_type, _NON_HT_REFERENCE_KBPS)[:5]
    return rates[minimum_rate] if minimum_rate < len(rates) else None


class Capability(NamedTuple):
    ess: int
    privacy: int
    width: int
    streams: int
    reserved: int
    multiple_bssids: int
    phy_type: int
    minimum_rate: int

    @classmethod
    def read(cls, field: bytes) -> "Capability":
        return cls(*_subfields(field, 1, 1, 3, 3, 1, 1, 3, 3))

    @property
    def minimum_kbps(self) -> int | None:
        return minimum_kbps(self.phy_type, self.minimum_rate)


class RsnInformation(NamedTuple):
    capabilities: int
    group_data: int
    group_management: int
    pairwise: int
    akm: int

    @classmethod
    def read(cls, field: bytes) -> "RsnInformation":
        return cls(*_subfields(field, 16, 6, 6, 6, 6))


def _subfields(field: bytes, *widths: int) -> list[int]:
    value, found = int.from_bytes(field, "little"), []
    for width in widths:
        found.append(value & (1 << width) - 1)
        value >>= width
    return found


class FilsDiscovery(NamedTuple):
    control: int
    # In the frame's order.
    fields: dict[Field, bytes]
    elements: bytes

    def has(self, option: FdOption) -> bool:
        return bool(self.control >> BITS[option] & 1)

    def number(self, field: Field) -> int:
        return int.from_bytes(self.fields[field], "little")

    @property
    def capability(self) -> Capability | None:
        field = self.fields.get(Field.CAPABILITY)
        return Capability.read(field) if field else None


def short_ssid(ssid: bytes) -> bytes:
    return zlib.crc32(ssid).to_bytes(4, "little")


def read(body: bytes, edition: Edition, octets: Mapping[Field, int] | None = None) -> FilsDiscovery:
    """Read an Action field as its Frame Control announces it, or with other sizes of `octets`."""
    reader, fields = Fields(body[2:]), {}
    control = reader.number(2, Field.CONTROL)
    sizes = {Field.SSID: (control & 0x1F) + 1, **(octets or {})}
    for field in _PUBLISHED if edition.fils_discovery_has_timestamp else _DRAFT:
        size, option = _SHAPES[field]
        if option is None or control >> BITS[option] & 1:
            fields[field] = reader.take(sizes.get(field, size), field)
    return FilsDiscovery(control, fields, reader.rest)
