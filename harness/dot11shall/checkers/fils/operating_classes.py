"""The global operating classes (Table E-4): which primary channels each has, and how wide it is."""

from collections.abc import Container
from typing import NamedTuple

from dot11shall.bss import Width


class OperatingClass(NamedTuple):
    width: Width
    primaries: Container[int]
    six_ghz: bool = False
    # Given where the primary channel does not imply it.
    secondary_above: bool | None = None


_5_GHZ = {*range(36, 65, 4), *range(100, 145, 4), *range(149, 178, 4)}
_6_GHZ = range(1, 234, 4)

GLOBAL = {
    81: OperatingClass(Width.MHZ_20, range(1, 14)),
    82: OperatingClass(Width.MHZ_20, {14}),
    83: OperatingClass(Width.MHZ_40, range(1, 10), secondary_above=True),
    84: OperatingClass(Width.MHZ_40, range(5, 14), secondary_above=False),
    115: OperatingClass(Width.MHZ_20, range(36, 49, 4)),
    116: OperatingClass(Width.MHZ_40, {36, 44}),
    117: OperatingClass(Width.MHZ_40, {40, 48}),
    118: OperatingClass(Width.MHZ_20, range(52, 65, 4)),
    119: OperatingClass(Width.MHZ_40, {52, 60}),
    120: OperatingClass(Width.MHZ_40, {56, 64}),
    121: OperatingClass(Width.MHZ_20, range(100, 145, 4)),
    122: OperatingClass(Width.MHZ_40, range(100, 141, 8)),
    123: OperatingClass(Width.MHZ_40, range(104, 145, 8)),
    124: OperatingClass(Width.MHZ_20, range(149, 162, 4)),
    125: OperatingClass(Width.MHZ_20, range(149, 178, 4)),
    126: OperatingClass(Width.MHZ_40, range(149, 174, 8)),
    127: OperatingClass(Width.MHZ_40, range(153, 178, 8)),
    128: OperatingClass(Width.MHZ_80, _5_GHZ),
    129: OperatingClass(Width.MHZ_160, _5_GHZ),
    130: OperatingClass(Width.MHZ_80_80, _5_GHZ),
    131: OperatingClass(Width.MHZ_20, _6_GHZ, six_ghz=True),
    132: OperatingClass(Width.MHZ_40, _6_GHZ, six_ghz=True),
    133: OperatingClass(Width.MHZ_80, _6_GHZ, six_ghz=True),
    134: OperatingClass(Width.MHZ_160, _6_GHZ, six_ghz=True),
    135: OperatingClass(Width.MHZ_80_80, _6_GHZ, six_ghz=True),
    136: OperatingClass(Width.MHZ_20, {2}, six_ghz=True),
    137: OperatingClass(Width.MHZ_320, _6_GHZ, six_ghz=True),
}
