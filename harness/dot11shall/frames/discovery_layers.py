"""scapy layers for the FILS Discovery Information field, in the draft and the published layout.

SSID Length and Length are worked out unless they are given. The elements are the payload.
"""

from functools import lru_cache
from typing import Any

from scapy.fields import (
    AnyField,
    ByteField,
    ConditionalField,
    LELongField,
    LEShortField,
    PacketField,
    StrFixedLenField,
    StrLenField,
)
from scapy.packet import Packet

from dot11shall.bss import BEACON_INTERVAL_TU, FdOption
from dot11shall.edition import Edition
from dot11shall.frames import actions
from dot11shall.frames.discovery import BITS, NO_SUITE
from dot11shall.frames.kinds import Action
from dot11shall.frames.scapy_fields import Subfields, built, little_endian, octets

PRESENCE = {
    FdOption.MOBILITY_DOMAIN: "mobility_domain_present",
    FdOption.LENGTH: "length_present",
    FdOption.RSN: "rsn_present",
    FdOption.PRIMARY_CHANNEL: "primary_channel_present",
    FdOption.CCFS_1: "ccfs_1_present",
    FdOption.ANO: "ano_present",
    FdOption.AP_CSN: "ap_csn_present",
    FdOption.SHORT_SSID: "short_ssid",
    FdOption.CAPABILITY: "capability_present",
}


class FdCapability(Subfields):
    name = "FD Capability"
    fields_desc = little_endian(
        *(("minimum_rate", 0, 3), ("phy_type", 0, 3), ("multiple_bssids", 0, 1)),
        *(("reserved", 0, 1), ("streams", 0, 3), ("width", 0, 3), ("privacy", 0, 1), ("ess", 1, 1)),
    )


class FdRsnInformation(Subfields):
    name = "FD RSN Information"
    fields_desc = [  # noqa: RUF012 - scapy's interface
        LEShortField("capabilities", 0),
        *little_endian(
            *(("akm", 0, 6), ("pairwise", NO_SUITE, 6)),
            *(("group_management", NO_SUITE, 6), ("group_data", NO_SUITE, 6)),
        ),
    ]


def _control(reserved_bits: int) -> list[AnyField]:
    flags = [(name, 0, 1) for name in PRESENCE.values()][reserved_bits - 2 :]
    return little_endian(("reserved", 0, reserved_bits), *flags, ("ssid_length", None, 5))


def _if(option: FdOption, field: AnyField) -> AnyField:
    return ConditionalField(field, lambda layer: bool(layer.getfieldval(PRESENCE[option])))


_SSID = StrLenField("ssid", b"\0", length_from=lambda layer: layer.ssid_length + 1)
_LENGTH = _if(FdOption.LENGTH, ByteField("length", None))
_CAPABILITY = _if(FdOption.CAPABILITY, PacketField("capability", FdCapability(), FdCapability))
_OPERATING_CLASS = _if(FdOption.PRIMARY_CHANNEL, ByteField("operating_class", 0))
_PRIMARY_CHANNEL = _if(FdOption.PRIMARY_CHANNEL, ByteField("primary_channel", 0))
_AP_CSN = _if(FdOption.AP_CSN, ByteField("ap_csn", 0))
_ANO = _if(FdOption.ANO, ByteField("ano", 0))
_RSN = _if(FdOption.RSN, PacketField("rsn", FdRsnInformation(), FdRsnInformation))
_CCFS_1 = _if(FdOption.CCFS_1, ByteField("ccfs_1", 0))


class _FilsDiscovery(Packet):
    # Octets before the Length field, apart from the SSID.
    _fixed_octets = 0

    def post_build(self, pkt: bytes, pay: bytes) -> bytes:
        octets = bytearray(pkt)
        if self.ssid_length is None:
            octets[0] |= len(self.ssid) - 1
        if self.length_present and self.length is None:
            at = self._fixed_octets + len(self.ssid)
            octets[at] = len(octets) - at - 1
        return bytes(octets) + pay


class DraftFilsDiscovery(_FilsDiscovery):
    name = "FILS Discovery (draft)"
    _fixed_octets = 3
    fields_desc = [  # noqa: RUF012 - scapy's interface
        *_control(reserved_bits=3),
        *(_SSID, ByteField("next_tbtt_offset", 0), _LENGTH, _CAPABILITY, _OPERATING_CLASS),
        *(_AP_CSN, _ANO, _PRIMARY_CHANNEL, _RSN, _CCFS_1),
    ]


class PublishedFilsDiscovery(_FilsDiscovery):
    name = "FILS Discovery"
    _fixed_octets = 12
    fields_desc = [  # noqa: RUF012 - scapy's interface
        *_control(reserved_bits=2),
        *(LELongField("timestamp", 0), LEShortField("beacon_interval", BEACON_INTERVAL_TU)),
        *(_SSID, _LENGTH, _CAPABILITY, _OPERATING_CLASS, _PRIMARY_CHANNEL),
        *(_AP_CSN, _ANO, _RSN, _CCFS_1),
        _if(FdOption.MOBILITY_DOMAIN, StrFixedLenField("mobility_domain", bytes(3), 3)),
    ]


def layer(edition: Edition) -> type[Packet]:
    return PublishedFilsDiscovery if edition.fils_discovery_has_timestamp else DraftFilsDiscovery


@lru_cache(maxsize=2048)
def body(edition: Edition, options: frozenset[FdOption], **values: Any) -> bytes:
    """The Action field without elements. `capability` and `rsn` are tuples of name and value."""
    for name, subfields in (("capability", FdCapability), ("rsn", FdRsnInformation)):
        if name in values:
            values[name] = built(subfields, **dict(values[name]))
    values |= {PRESENCE[option]: 1 for option in options}
    return actions.body(Action.FILS_DISCOVERY, octets(layer(edition)(**values)))


def timed(action: bytes, edition: Edition, tsf: int, next_tbtt_offset: int) -> bytes:
    """The same Action field with its edition's time in it, which is known only at transmission."""
    if edition.fils_discovery_has_timestamp:
        return action[:4] + tsf.to_bytes(8, "little") + action[12:]
    at = 4 + (4 if action[2] >> BITS[FdOption.SHORT_SSID] & 1 else (action[2] & 0x1F) + 1)
    return action[:at] + bytes([next_tbtt_offset]) + action[at + 1 :]


def shortest(edition: Edition, ssid: str) -> bytes:
    return body(edition, frozenset(), ssid=ssid.encode())
