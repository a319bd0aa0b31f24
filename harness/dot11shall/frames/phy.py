"""Channels and data rates, and the elements in which a STA states its own."""

import struct
from dataclasses import replace
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from dot11shall.bss import Phy, PhyType, Width
from dot11shall.frames import elements
from dot11shall.frames.elements import Extension, Id, element
from dot11shall.units import MS, US

DSSS_KBPS = (1000, 2000, 5500, 11_000)
OFDM_KBPS = (6000, 9000, 12_000, 18_000, 24_000, 36_000, 48_000, 54_000)
# One spatial stream in 20 MHz, with the long guard interval.
MCS_KBPS = (6500, 13_000, 19_500, 26_000, 39_000, 52_000, 58_500, 65_000, 78_000, 86_667)
_DATA_SUBCARRIERS = {20: 52, 40: 108, 80: 234, 160: 468}
# Wide BSSs are built upward from their primary channel; a second segment is at 5775 MHz.
SECOND_SEGMENT = 155


class Rate(NamedTuple):
    """A PPDU's format and, where it is known, its data rate."""

    format: PhyType
    kbps: int | None

    @classmethod
    def non_ht(cls, kbps: int) -> "Rate":
        return cls(PhyType.HR_DSSS if kbps in DSSS_KBPS else PhyType.ERP_OFDM, kbps)

    @classmethod
    def of_mcs(cls, ppdu: PhyType, mcs: int, streams: int, megahertz: int) -> "Rate":
        if not streams or mcs >= len(MCS_KBPS):
            return cls(ppdu, None)
        return cls(ppdu, MCS_KBPS[mcs] * streams * _DATA_SUBCARRIERS[megahertz] // 52)

    def __str__(self) -> str:
        return self.format.label + (f" at {self.kbps / 1000:g} Mb/s" if self.kbps else "")


@lru_cache(maxsize=1024)
def air_time(octets: int, rate: Rate) -> int:
    """Roughly: the preamble, then the frame and its FCS."""
    preamble = {PhyType.HR_DSSS: 192, PhyType.ERP_OFDM: 20}.get(rate.format, 40) * US
    return preamble + (octets + 4) * 8 * MS // (rate.kbps or OFDM_KBPS[0])


_BELOW_DMG = 56_160
# The usual 20 MHz channels at 2.4 and 5 GHz, by number.
CHANNELS = {number: 2407 + 5 * number for number in range(1, 14)} | {
    number: 5000 + 5 * number
    for number in (*range(36, 65, 4), *range(100, 145, 4), *range(149, 178, 4))
}
# Their numbers begin anew, so a number alone does not name a channel.
CHANNELS_6_GHZ = {2: 5935} | {number: 5950 + 5 * number for number in range(1, 234, 4)}
FREQUENCIES = (*CHANNELS.values(), *CHANNELS_6_GHZ.values())
# A STA that knows of no AP in the 6 GHz band scans only these preferred scanning channels.
PSCS = tuple(CHANNELS_6_GHZ[number] for number in range(5, 230, 16))
BANDS = ("2.4", "5", "6")


def band(frequency: int) -> str:
    """In GHz."""
    if frequency > _BELOW_DMG:
        return "60"
    if in_6_ghz(frequency):
        return "6"
    return "5" if frequency >= 4000 else "2.4"


def in_6_ghz(frequency: int) -> bool:
    return 5925 <= frequency <= 7125


def channel_number(frequency: int) -> int:
    if frequency == 2484:
        return 14
    if frequency > _BELOW_DMG:
        return (frequency - _BELOW_DMG) // 2160
    if frequency == 5935:
        return 2
    starts = (5950, 5000, 4000)
    return (frequency - next((start for start in starts if frequency >= start), 2407)) // 5


def channel_name(frequency: int) -> str:
    """Its number, and its band where that could be mistaken."""
    return f"{channel_number(frequency)}{' at 6 GHz' if in_6_ghz(frequency) else ''}"


def operating_class_6_ghz(frequency: int) -> int:
    """The global operating class of a 20 MHz channel."""
    return 136 if frequency == CHANNELS_6_GHZ[2] else 131


class Selector(IntEnum):
    """A BSS membership selector. It stands among the basic rates, for what a member must have."""

    EHT = 121
    HE = 122
    HASH_TO_ELEMENT = 123
    VHT = 126
    HT = 127


_BASIC = 0x80
_WITH_A_SELECTOR = (PhyType.HT, PhyType.VHT, PhyType.HE)
_TRANSMIT_POWER_ENVELOPE = 195


def rates(frequency: int, highest: PhyType = PhyType.HT, *selectors: Selector) -> bytes:
    """Every non-HT rate of the band, with the mandatory ones marked basic."""
    if frequency >= 5000:
        listed = [0x8C, 18, 0x98, 36, 0xB0, 72, 96, 108]
    else:
        listed = [0x82, 0x84, 0x8B, 0x96]
        listed += [] if highest is PhyType.HR_DSSS else [12, 18, 24, 36, 48, 72, 96, 108]
    listed += [_BASIC | selector for selector in selectors]
    more = element(Id.EXTENDED_SUPPORTED_RATES, bytes(listed[8:])) if len(listed) > 8 else b""
    return element(Id.SUPPORTED_RATES, bytes(listed[:8])) + more


def selectors(among: bytes) -> set[Selector]:
    """Those of the BSS that these elements describe."""
    listed = elements.find(among, Id.SUPPORTED_RATES) or b""
    listed += elements.find(among, Id.EXTENDED_SUPPORTED_RATES) or b""
    return {selector for selector in Selector if _BASIC | selector in listed}


def to_join(own: Phy, among: bytes) -> Phy:
    """The least that a STA must claim in the BSS that these elements describe.

    It claims no more, or the AP might send in a format that the tester's radio cannot receive.
    """
    required = selectors(among)
    types = [kind for kind in _WITH_A_SELECTOR if Selector[kind.name] in required]
    basic_ht = (elements.find(among, Id.HT_OPERATION) or b"")[6:10]
    streams = [stream for stream, mcs in enumerate(basic_ht, 1) if mcs]
    basic_vht = (elements.find(among, Id.VHT_OPERATION) or b"")[3:5]
    basic_he = (elements.find_extension(among, Extension.HE_OPERATION) or b"")[4:6]
    for basic in (basic_vht, basic_he):
        # Many APs leave the map at 0, which read as it stands would ask for eight streams.
        if len(basic) == 2 and (mcs_map := int.from_bytes(basic, "little")):
            streams += [n + 1 for n in range(8) if mcs_map >> 2 * n & 3 != 3]
    return replace(own, type=max([own.type, *types]), streams=max([own.streams, *streams]))


def in_band(own: Phy, frequency: int) -> Phy:
    """Every STA in the 6 GHz band is an HE STA."""
    return replace(own, type=max(own.type, PhyType.HE)) if in_6_ghz(frequency) else own


def _mcs_map(streams: int) -> int:
    """MCS 0 to 7 on each stream."""
    return 0xFFFF << 2 * streams & 0xFFFF


def ht(own: Phy, frequency: int = 0) -> bytes:
    """HT Capabilities and, given the frequency of its BSS, HT Operation."""
    if own.type < PhyType.HT:
        return b""
    wide = own.width is not Width.MHZ_20
    no_sm_power_save, forty_megahertz, secondary_above_and_in_use = 0x0C, 0x02, 0x05
    information = no_sm_power_save | (forty_megahertz if wide else 0)
    mcs_set = b"\xff" * min(own.streams, 4)
    capabilities = element(Id.HT_CAPABILITIES, struct.pack("<Hx23s", information, mcs_set))
    if not frequency:
        return capabilities
    channel = (channel_number(frequency), secondary_above_and_in_use if wide else 0)
    return capabilities + element(Id.HT_OPERATION, struct.pack("BB20x", *channel))


def vht(own: Phy, frequency: int = 0) -> bytes:
    """VHT Capabilities and, given the frequency of its BSS, VHT Operation."""
    if own.type < PhyType.VHT:
        return b""
    mcs_map = _mcs_map(own.streams)
    width_set = {Width.MHZ_160: 1, Width.MHZ_80_80: 2}.get(own.width, 0)
    information = struct.pack("<IH2xH2x", width_set << 2, mcs_map, mcs_map)
    capabilities = element(Id.VHT_CAPABILITIES, information)
    if not frequency:
        return capabilities
    center = channel_number(frequency) + 6
    segments = {
        Width.MHZ_80: (1, center, 0),
        Width.MHZ_160: (1, center, center + 8),
        Width.MHZ_80_80: (1, center, SECOND_SEGMENT),
    }.get(own.width, (0, 0, 0))
    return capabilities + element(Id.VHT_OPERATION, struct.pack("<3BH", *segments, 0xFFFC))


def he(own: Phy, frequency: int, *, of_bss: bool) -> bytes:
    """The HE elements of a STA, or those of a BSS. Both are 20 MHz wide."""
    if own.type < PhyType.HE:
        return b""
    # An AP must have these two, whatever its BSS uses.
    ht_control, up_to_80_mhz = 0x01, 0x04
    mac = ht_control if of_bss else 0
    widths = up_to_80_mhz if of_bss and frequency >= 5000 else 0
    mcs_map = _mcs_map(own.streams)
    information = struct.pack("<B5xB10xHH", mac, widths, mcs_map, mcs_map)
    found = elements.extension(Extension.HE_CAPABILITIES, information)
    if of_bss:
        found += _he_operation(frequency)
    if not in_6_ghz(frequency):
        return found
    no_sm_power_save = struct.pack("<H", 0x0600)
    found += elements.extension(Extension.HE_6_GHZ_BAND_CAPABILITIES, no_sm_power_save)
    client_psd, no_limit = 0x18, 127
    envelope = element(_TRANSMIT_POWER_ENVELOPE, bytes([client_psd, no_limit]))
    return envelope + found if of_bss else found


def _he_operation(frequency: int) -> bytes:
    no_rts_threshold, has_6_ghz_information, color = 0x3FF0, 0x02, 1
    information = b""
    if in_6_ghz(frequency):
        channel, indoor_at_20_mhz, minimum_mbps = channel_number(frequency), 0, 6
        information = bytes([channel, indoor_at_20_mhz, channel, 0, minimum_mbps])
    flags = has_6_ghz_information if information else 0
    fixed = struct.pack("<HBBH", no_rts_threshold, flags, color, _mcs_map(1))
    return elements.extension(Extension.HE_OPERATION, fixed + information)
