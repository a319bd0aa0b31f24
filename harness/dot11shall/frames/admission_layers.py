"""scapy layers for the DILS, Authentication Control and S1G Capabilities elements.

Each begins with its Element ID. Length is worked out unless it is given.
"""

# ruff: noqa: RUF012 - scapy's interface has the fields in a list
from functools import lru_cache
from typing import Any

from scapy.fields import (
    AnyField,
    ByteField,
    ConditionalField,
    FieldLenField,
    LEIntField,
    LEShortField,
    PacketField,
    StrFixedLenField,
    StrLenField,
)
from scapy.packet import Packet

from dot11shall.bss import DacParameters
from dot11shall.edition import Edition
from dot11shall.frames.elements import Id
from dot11shall.frames.scapy_fields import Subfields, little_endian, octets


class _Element(Packet):
    def post_build(self, pkt: bytes, pay: bytes) -> bytes:
        return (pkt if self.len is not None else pkt[:1] + bytes([len(pkt) - 2]) + pkt[2:]) + pay


def _head(element_id: Id) -> list[AnyField]:
    return [ByteField("ID", element_id), ByteField("len", None)]


class UserPriority(Subfields):
    fields_desc = little_endian(("reserved", 0, 5), ("empty", 0, 1), ("low", 0, 1), ("high", 0, 1))


class MacAddressFilter(Subfields):
    fields_desc = little_endian(("bit_pattern", 0, 5), ("bit_pattern_length", 1, 3))


class VendorSpecific(Subfields):
    fields_desc = [
        ByteField("ID", Id.VENDOR_SPECIFIC),
        FieldLenField("len", None, length_of="info", fmt="B"),
        StrLenField("info", bytes(3), length_from=lambda layer: layer.len),
    ]


def _optional(name: str, layer: type[Packet]) -> AnyField:
    field = PacketField(name, layer(), layer)
    return ConditionalField(field, lambda dils: bool(dils.getfieldval(f"has_{name}")))


class DilsElement(_Element):
    """The same in both editions."""

    name = "Differentiated Initial Link Setup"
    fields_desc = [
        *_head(Id.DILS),
        ByteField("fils_time", 0),
        *little_endian(
            *(("reserved", 0, 5), ("has_vendor_specific", 0, 1)),
            *(("has_mac_address_filter", 0, 1), ("has_user_priority", 0, 1)),
        ),
        _optional("user_priority", UserPriority),
        _optional("mac_address_filter", MacAddressFilter),
        _optional("vendor_specific", VendorSpecific),
    ]


class DraftCentralizedControl(_Element):
    name = "Authentication Control (draft, Control = 0)"
    fields_desc = [
        *_head(Id.AUTHENTICATION_CONTROL),
        *little_endian(("threshold", 0, 10), ("reserved", 0, 5), ("control", 0, 1)),
    ]


class PublishedCentralizedControl(_Element):
    name = "Authentication Control (Control = 0)"
    fields_desc = [
        *_head(Id.AUTHENTICATION_CONTROL),
        *little_endian(
            ("threshold", 0, 10), ("reserved", 0, 4), ("deferral", 0, 1), ("control", 0, 1)
        ),
    ]


class DistributedControl(_Element):
    """The same in both editions."""

    name = "Authentication Control (Control = 1)"
    fields_desc = [
        *_head(Id.AUTHENTICATION_CONTROL),
        *little_endian(("slot", 10, 7), ("control", 1, 1)),
        *(ByteField("maximum", 255), ByteField("minimum", 8)),
    ]


_CONTROL_BITS = (("others", 0, 6), ("distributed", 0, 1), ("centralized", 0, 1))


class DraftS1gCapabilities(_Element):
    name = "S1G Capabilities (draft)"
    fields_desc = [
        *_head(Id.S1G_CAPABILITIES),
        ByteField("b0_b7", 0),
        *little_endian(*_CONTROL_BITS),
    ]


class PublishedS1gCapabilities(_Element):
    name = "S1G Capabilities"
    fields_desc = [
        *_head(Id.S1G_CAPABILITIES),
        StrFixedLenField("b0_b39", bytes(5), 5),
        *little_endian(*_CONTROL_BITS),
        StrFixedLenField("b48_b79", bytes(4), 4),
        # One spatial stream, up to MCS 7.
        StrFixedLenField("mcs_and_nss_set", bytes.fromhex("fd00fa0100"), 5),
    ]


class S1gBeaconCompatibility(_Element):
    name = "S1G Beacon Compatibility"
    fields_desc = [
        *_head(Id.S1G_BEACON_COMPATIBILITY),
        *(LEShortField("compatibility", 1), LEShortField("beacon_interval", 100)),
        LEIntField("tsf_completion", 0),
    ]


@lru_cache(maxsize=1024)
def dils(
    fils_time: int,
    user_priority: int | None = None,
    pattern: tuple[int, ...] | None = None,
    vendor_specific: bytes | None = None,
    *,
    reserved: bool = False,
) -> bytes:
    """`pattern` runs from B7 down. `reserved` sets every reserved bit."""
    ones = 0x1F if reserved else 0
    present: dict[str, Any] = {}
    if user_priority is not None:
        present["user_priority"] = UserPriority(bytes([user_priority | ones << 3]))
    if pattern is not None:
        bits = sum(bit << 4 - at for at, bit in enumerate(pattern)) | ones >> len(pattern)
        filtered = MacAddressFilter(bit_pattern=bits, bit_pattern_length=len(pattern))
        present["mac_address_filter"] = filtered
    if vendor_specific is not None:
        present["vendor_specific"] = VendorSpecific(info=vendor_specific)
    present |= {f"has_{name}": 1 for name in present}
    return octets(DilsElement(fils_time=fils_time, reserved=ones, **present))


@lru_cache(maxsize=2048)
def centralized(edition: Edition, threshold: int) -> bytes:
    published = edition.has_authentication_deferral
    return bytes(
        (PublishedCentralizedControl if published else DraftCentralizedControl)(threshold=threshold)
    )


@lru_cache(maxsize=256)
def distributed(parameters: DacParameters) -> bytes:
    slot, maximum, minimum = parameters.slot, parameters.maximum, parameters.minimum
    return bytes(DistributedControl(slot=slot, maximum=maximum, minimum=minimum))


@lru_cache(maxsize=8)
def s1g_capabilities(edition: Edition, *, centralized: bool, distributed: bool) -> bytes:
    layer = PublishedS1gCapabilities if edition.has_long_s1g_capabilities else DraftS1gCapabilities
    return bytes(layer(centralized=centralized, distributed=distributed))
