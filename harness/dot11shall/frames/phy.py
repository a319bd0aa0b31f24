"""Channels and data rates, and the elements in which a STA states its own."""

import struct
from functools import lru_cache
from typing import NamedTuple

from dot11shall.bss import Phy, PhyType, Width
from dot11shall.frames.elements import Id, element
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
# The usual 20 MHz channels, by number.
CHANNELS = {number: 2407 + 5 * number for number in range(1, 14)} | {
    number: 5000 + 5 * number
    for number in (*range(36, 65, 4), *range(100, 145, 4), *range(149, 178, 4))
}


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


def rates(frequency: int, highest: PhyType = PhyType.HT) -> bytes:
    """Every non-HT rate of the band, with the mandatory ones marked basic."""
    if frequency >= 5000:
        return element(Id.SUPPORTED_RATES, bytes([0x8C, 18, 0x98, 36, 0xB0, 72, 96, 108]))
    dsss = bytes([0x82, 0x84, 0x8B, 0x96])
    if highest is PhyType.HR_DSSS:
        return element(Id.SUPPORTED_RATES, dsss)
    first_eight = element(Id.SUPPORTED_RATES, dsss + bytes([12, 18, 24, 36]))
    return first_eight + element(Id.EXTENDED_SUPPORTED_RATES, bytes([48, 72, 96, 108]))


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
    mcs_map = 0xFFFF << 2 * own.streams & 0xFFFF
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
