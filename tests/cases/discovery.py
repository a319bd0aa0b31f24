"""Cases for FILS Discovery. The frames are written octet by octet, not by the project's layers."""

import struct
import zlib
from dataclasses import replace

from air import AP, Air
from cases.registry import case
from dot11shall.bss import Phy, PhyType, Role, Security, Setup, Width
from dot11shall.edition import Edition
from dot11shall.frames import build
from dot11shall.frames.kinds import BROADCAST, Kind
from dot11shall.units import TU, US

# Channel 36 with its second segment at 155, two streams, AP-CSN 7 and a free public network.
BSS = Setup(Role.AP, Security.FILS_SHA256, phy=Phy(PhyType.VHT, Width.MHZ_80_80, 2))
BSS = replace(BSS, access_network=3)
FIELDS = {
    "control": struct.pack("<H", 0x1FA4),
    "time": bytes(8) + b"\x64\x00",
    "ssid": b"shall",
    "length": b"\x0c",
    "capability": struct.pack("<H", 0x0C2F),
    "operating_class": bytes([130]),
    "primary_channel": bytes([36]),
    "ap_csn": b"\x07",
    "ano": b"\x03",
    "rsn": bytes.fromhex("0000c44f04"),
    "ccfs_1": bytes([155]),
    "elements": bytes.fromhex("c905 00018224ff f004 0802d469 dd04 025a1101"),
}


class DiscoveryAir(Air):
    def __init__(self):
        super().__init__()
        self.started = self.time

    def tbtt(self, mark=None, bss=BSS, csn=7):
        """A Beacon at the next TBTT. `put` adds 10 ms to every frame's time."""
        self.time += -(self.time - self.started) % (100 * TU)
        tsf = (self.time - self.started) // US
        return self.put(build.beacon(bss, 5180, AP, AP, tsf, bytes([239, 1, csn])), mark)

    def discovery(self, mark=None, **changes):
        body = b"\x04\x22" + b"".join((FIELDS | changes).values())
        return self.send(Kind.ACTION, AP, BROADCAST, body, mark)


def between_beacons(rule, name, *frames, **wrong):
    def write(breach):
        return (
            DiscoveryAir().tbtt("before").discovery("bad", **wrong if breach else {}).tbtt("after")
        )

    write.__name__ = name
    case(rule, AP, "bad", *frames)(write)


def alone(rule, name, **wrong):
    between_beacons(rule, name, **wrong)


def compared(rule, name, **wrong):
    between_beacons(rule, name, "before", "after", **wrong)


def control(flipped):
    return struct.pack("<H", 0x1FA4 ^ flipped)


def capability(flipped):
    return struct.pack("<H", 0x0C2F ^ flipped)


SHORT_SSID = struct.pack("<I", zlib.crc32(b"shall"))
alone("FD-01", "vendor_element_first", elements=bytes.fromhex("dd04 025a1101 f004 0802d469"))
alone("FD-01", "element_cut_off", elements=FIELDS["elements"][:-2])
alone("FD-01", "realm_missing", elements=bytes.fromhex("f002 0802"))
alone("FD-02", "field_without_its_bit", control=control(0x100))
alone("FD-02", "bit_without_its_field", ano=b"", length=b"\x0b")
compared("FD-02", "fields_change_places", ap_csn=b"\x03", ano=b"\x07")
alone("FD-03", "length_not_less_one", control=control(1))
alone("FD-03", "short_ssid_with_length_4", control=control(0x40), ssid=SHORT_SSID)
compared("FD-04", "another_ssid", ssid=b"other")
compared("FD-04", "short_ssid_reversed", control=control(0x47), ssid=SHORT_SSID[::-1])
alone("FD-06", "length_counts_itself", length=b"\x0d")
compared("FD-07", "no_privacy", capability=capability(0x02))
compared("FD-08", "too_narrow", capability=capability(0x04))
compared("FD-08", "one_stream", capability=capability(0x20))
compared("FD-08", "only_ht", capability=capability(0x400))
compared("FD-09", "multiple_bssids", capability=capability(0x200))
alone("FD-10", "reserved_rate", capability=capability(0xA000))
compared("FD-11", "another_primary", primary_channel=bytes([40]))
compared("FD-11", "class_of_another_band", operating_class=bytes([81]))
alone("FD-11", "no_operating_class", operating_class=b"", length=b"\x0b")
compared("FD-12", "first_segment", ccfs_1=bytes([42]))
compared("FD-13", "old_csn", ap_csn=b"\x06")
compared("FD-13", "private_network", ano=b"\x00")
compared("FD-14", "tkip", rsn=bytes.fromhex("0000c24f04"))
alone("FD-14", "four_octets", rsn=bytes.fromhex("0000f414"), length=b"\x0b")
alone("FD-15", "reserved_control_bit", control=control(0x4000))
alone("FD-15", "reserved_capability_bit", capability=capability(0x100))


@case("FD-13", AP, "before", "bad", "after")
def csn_ahead_of_the_beacons(breach):
    air = DiscoveryAir().tbtt("before").discovery("bad", ap_csn=b"\x08")
    return air.tbtt("after", csn=7 if breach else 8).discovery(
        ap_csn=b"\x08" if not breach else b"\x07"
    )


@case("FD-05", AP, "before", "bad", "after", edition=Edition.DRAFT)
def offset_rounded_up(breach):
    air = DiscoveryAir().tbtt("before")
    for mark in ("bad", None, None, None):
        # Half a TU off the boundary, with the 10 ms that `put` adds to it and to the Beacon.
        air.time += TU // 2 - (air.time - air.started) % TU
        offset = 100 - (air.time - air.started) // TU - (not breach)
        body = b"\x04\x22\x04\x00shall" + bytes([offset])
        air.send(Kind.ACTION, AP, BROADCAST, body, mark)
    return air.tbtt("after")
