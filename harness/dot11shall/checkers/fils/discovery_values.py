"""The values in a FILS Discovery frame and in a Beacon, by name, and how the two compare."""

from collections.abc import Callable, Container, Iterable
from functools import lru_cache
from typing import NamedTuple

from dot11shall.bss import FdOption, Width
from dot11shall.checkers.fils import operating_classes
from dot11shall.checkers.fils.bss_description import Description
from dot11shall.edition import Edition
from dot11shall.frames import discovery, rsne
from dot11shall.frames.discovery import BITS, NO_SUITE, VENDOR_SUITE, Field, FilsDiscovery
from dot11shall.frames.elements import IEEE_OUI
from dot11shall.frames.fields import MalformedField

Value = int | bytes

_WIDTH_CODES = dict(zip(Width, (0, 1, 2, 3, 3, 4), strict=True))
_RESERVED_SELECTORS = range(14, VENDOR_SUITE)
_NO_GROUP_TRAFFIC = 7
# The suite types of which each AKM selector promises at least one. 0 refers to the Beacon.
_AKM_SELECTORS = {1: {14}, 2: {15}, 3: {14, 15}, 4: {17}}
_LOWEST_6_GHZ = 5925
_RSN_OCTETS = 5
# The operating classes that each country numbers for itself.
_NATIONAL_CLASSES = range(1, 81)


class Finding(NamedTuple):
    """Something was put to the test, and it held unless there is a problem."""

    problem: str | None = None
    # Whether the problem shows only beside the Beacon, which may be out of date.
    by_beacon: bool = False


def _shown(value: Value) -> str:
    if isinstance(value, int):
        return str(value)
    return repr(value.decode()) if value.isascii() else value.hex(" ")


class FrameField(NamedTuple):
    """A field of the frame, or some bits of one."""

    name: str
    # The field that holds it, and for a subfield its first bit and its width.
    field: Field
    bits: tuple[int, int] | None = None
    # For the two forms of the SSID field: the value of the Short SSID Indicator.
    short: bool | None = None

    def octets(self, frame: FilsDiscovery) -> bytes | None:
        """Those of the field that holds it. None if the frame lacks it."""
        if self.field is Field.CONTROL:
            return frame.control.to_bytes(2, "little")
        if self.short not in (None, frame.has(FdOption.SHORT_SSID)):
            return None
        return frame.fields.get(self.field)

    def number(self, frame: FilsDiscovery) -> int:
        whole = int.from_bytes(self.octets(frame) or b"", "little")
        if self.bits is None:
            return whole
        first, width = self.bits
        return whole >> first & (1 << width) - 1

    def value(self, frame: FilsDiscovery) -> Value:
        return frame.fields[Field.SSID] if self.field is Field.SSID else self.number(frame)

    def said(self, frame: FilsDiscovery) -> str:
        return f"its {self.name} is {_shown(self.value(frame))}"


FRAME_FIELDS = {
    each.name: each
    for each in (
        *(FrameField(field, field) for field in Field if field is not Field.SSID),
        FrameField("SSID/Short SSID", Field.SSID),
        FrameField("SSID", Field.SSID, short=False),
        FrameField("Short SSID", Field.SSID, short=True),
        FrameField("SSID Length", Field.CONTROL, (0, 5)),
        FrameField("Frame Control B13", Field.CONTROL, (BITS[FdOption.MOBILITY_DOMAIN], 1)),
        FrameField("Frame Control B14-B15", Field.CONTROL, (14, 2)),
        FrameField("ESS bit", Field.CAPABILITY, (0, 1)),
        FrameField("Privacy bit", Field.CAPABILITY, (1, 1)),
        FrameField("BSS Operating Channel Width", Field.CAPABILITY, (2, 3)),
        FrameField("Maximum Number of Spatial Streams", Field.CAPABILITY, (5, 3)),
        FrameField("FD Capability B8", Field.CAPABILITY, (8, 1)),
        FrameField("Multiple BSSIDs bit", Field.CAPABILITY, (9, 1)),
        FrameField("Maximum PHY Type", Field.CAPABILITY, (10, 3)),
        FrameField("FILS Minimum Rate", Field.CAPABILITY, (13, 3)),
        FrameField("RSN Capability", Field.RSN, (0, 16)),
        FrameField("Group Data selector", Field.RSN, (16, 6)),
        FrameField("Group Management selector", Field.RSN, (22, 6)),
        FrameField("Pairwise selector", Field.RSN, (28, 6)),
        FrameField("AKM selector", Field.RSN, (34, 6)),
    )
}


class BeaconDefect(Exception):
    """The Beacon lacks what the frame claims to repeat, or holds it in a malformed element."""


class BeaconValue(NamedTuple):
    """Something that a Beacon says of its BSS."""

    name: str
    # Each value that codes it rightly in a FILS Discovery frame. Empty if the Beacon is silent.
    codes: Callable[[Description, Edition], Iterable[Value]]
    # Whether the other members of a multiple BSSID set have it in common with this one.
    shared: bool = False
    # The values on which a Beacon has no bearing.
    beyond: Callable[[Description], Container[Value]] = lambda _: ()


def _stated(value: Value | None) -> list[Value]:
    return [] if value is None else [value]


def _number(octets: bytes | None) -> list[Value]:
    return [] if octets is None else [int.from_bytes(octets, "little")]


def _short_ssid(bss: Description, edition: Edition) -> list[Value]:
    return [discovery.short_ssid(bss.ssid)] if bss.ssid else []


def _with_phy(bss: Description) -> Description:
    if bss.defect:
        raise BeaconDefect(f"in the Beacon {bss.defect}")
    return bss


def _widths(bss: Description, edition: Edition) -> list[Value]:
    channel = _with_phy(bss).channel
    return [_WIDTH_CODES[width] for width in (channel.width, channel.eht_width) if width]


def _second_segment(bss: Description, edition: Edition) -> list[Value]:
    return [bss.channel.second_segment] if bss.channel.width is Width.MHZ_80_80 else []


def _operating_classes(bss: Description, edition: Edition) -> list[Value]:
    """Its own, and each global one that has its channel and is no wider."""
    channel = bss.channel
    if channel.primary is None:
        return []
    return _stated(bss.operating_class) + [
        number
        for number, known in operating_classes.GLOBAL.items()
        if channel.primary in known.primaries
        and _WIDTH_CODES[known.width] <= _WIDTH_CODES[channel.eht_width or channel.width]
        and {known.secondary_above, channel.secondary_above} != {True, False}
        and (not bss.frequency or known.six_ghz == (bss.frequency >= _LOWEST_6_GHZ))
    ]


def _rsne(bss: Description) -> rsne.Rsne:
    if bss.rsne is None:
        raise BeaconDefect("the Beacon has no RSNE")
    try:
        return rsne.read(bss.rsne)
    except MalformedField as defect:
        raise BeaconDefect(f"in the Beacon {defect}") from None


def _selector(suite: bytes) -> int:
    """A suite type that has no selector of its own can only go as vendor specific."""
    listed = suite[:3] == IEEE_OUI and suite[3] < _RESERVED_SELECTORS.start
    return suite[3] if listed else VENDOR_SUITE


def _group_data(bss: Description, edition: Edition) -> list[Value]:
    selector = _selector(_rsne(bss).group_data)
    return [selector, NO_SUITE] if selector == _NO_GROUP_TRAFFIC else [selector]


def _group_management(bss: Description, edition: Edition) -> list[Value]:
    element = _rsne(bss)
    selector = _selector(element.group_management)
    return [selector] if element.capabilities & rsne.MFP_CAPABLE else [selector, NO_SUITE]


def _pairwise(bss: Description, edition: Edition) -> list[Value]:
    selectors: list[Value] = [_selector(suite) for suite in _rsne(bss).pairwise]
    return selectors if len(selectors) == 1 else [*selectors, NO_SUITE]


def _akms(bss: Description, edition: Edition) -> list[Value]:
    suites = _rsne(bss).akms
    types = {suite[3] for suite in suites if suite[:3] == IEEE_OUI}
    by_table = [code for code, promised in _AKM_SELECTORS.items() if promised & types]
    by_type = [
        selector
        for selector in map(_selector, suites)
        if selector == VENDOR_SUITE or not edition.fd_akm_selector_is_defined
    ]
    return [0, NO_SUITE, *by_table, *by_type]


BEACON_VALUES = {
    each.name: each
    for each in (
        BeaconValue("SSID", lambda bss, _: _stated(bss.ssid)),
        BeaconValue("SSID as a CRC-32", _short_ssid),
        BeaconValue("Beacon Interval", lambda bss, _: [bss.beacon_interval], shared=True),
        BeaconValue("ESS bit", lambda bss, _: [int(bss.ess)]),
        BeaconValue("Privacy bit", lambda bss, _: [int(bss.privacy)]),
        BeaconValue(
            "presence of a Multiple BSSID element",
            lambda bss, _: [int(bss.multiple_bssids)],
            shared=True,
        ),
        BeaconValue("channel width", _widths, shared=True),
        BeaconValue(
            "number of spatial streams",
            lambda bss, _: [min(streams, 5) - 1 for streams in _with_phy(bss).streams],
            shared=True,
        ),
        BeaconValue(
            "highest PHY type", lambda bss, _: map(int, _with_phy(bss).phy_types), shared=True
        ),
        BeaconValue(
            "operating class",
            _operating_classes,
            shared=True,
            beyond=lambda bss: _NATIONAL_CLASSES if bss.country else (),
        ),
        BeaconValue("primary channel", lambda bss, _: _stated(bss.channel.primary), shared=True),
        BeaconValue("second frequency segment", _second_segment, shared=True),
        BeaconValue("AP-CSN", lambda bss, _: _number(bss.ap_csn)),
        BeaconValue("Access Network Options", lambda bss, _: _number(bss.access_network)),
        BeaconValue("RSN Capabilities", lambda bss, _: [_rsne(bss).capabilities]),
        BeaconValue("group data cipher suite", _group_data),
        BeaconValue("group management cipher suite", _group_management),
        BeaconValue("pairwise cipher suite", _pairwise),
        BeaconValue("AKM suite", _akms),
    )
}
# The value of the Beacon that each part of the frame repeats.
SOURCES = {
    FRAME_FIELDS[field]: BEACON_VALUES[value]
    for field, value in {
        "SSID": "SSID",
        "Short SSID": "SSID as a CRC-32",
        "ESS bit": "ESS bit",
        "Privacy bit": "Privacy bit",
        "BSS Operating Channel Width": "channel width",
        "Maximum Number of Spatial Streams": "number of spatial streams",
        "Multiple BSSIDs bit": "presence of a Multiple BSSID element",
        "Maximum PHY Type": "highest PHY type",
        "Operating Class": "operating class",
        "Primary Channel": "primary channel",
        "AP-CSN": "AP-CSN",
        "Access Network Options": "Access Network Options",
        "RSN Capability": "RSN Capabilities",
        "Group Data selector": "group data cipher suite",
        "Group Management selector": "group management cipher suite",
        "Pairwise selector": "pairwise cipher suite",
        "AKM selector": "AKM suite",
        "CCFS-1": "second frequency segment",
    }.items()
}
REPEATED = frozenset(part.field for part in SOURCES)


def names(frame: FilsDiscovery, bss: Description) -> bool:
    """Whether the frame has the Beacon's SSID, in either form."""
    if bss.ssid is None:
        return False
    return frame.fields.get(Field.SSID) in (bss.ssid, discovery.short_ssid(bss.ssid))


@lru_cache(maxsize=1024)
def _codes(value: BeaconValue, bss: Description, edition: Edition) -> frozenset[Value]:
    return frozenset(value.codes(bss, edition))


def compare(
    field: FrameField, value: BeaconValue, frame: FilsDiscovery, bss: Description, edition: Edition
) -> Finding | None:
    """None if the Beacon has no bearing on what the field holds."""
    said = field.value(frame)
    if said in value.beyond(bss):
        return None
    if bss.other_members and not value.shared and not names(frame, bss):
        return None  # another member of a multiple BSSID set has its own name and security
    try:
        codes = _codes(value, bss, edition)
    except BeaconDefect as defect:
        return Finding(f"{field.said(frame)}, and {defect}", by_beacon=True)
    if not codes:
        return None
    if said in codes:
        return Finding()
    wanted = " or ".join(map(_shown, sorted(codes)))
    problem = f"{field.said(frame)}, where the Beacon's {value.name} calls for {wanted}"
    return Finding(problem, by_beacon=True)


def disagreements(
    frame: FilsDiscovery, bss: Description, edition: Edition, only: Field | None = None
) -> int:
    """How many of the frame's values, or of those in one field, are not the Beacon's."""
    count = 0
    for part, value in SOURCES.items():
        if only not in (None, part.field) or (octets := part.octets(frame)) is None:
            continue
        if part.field is Field.RSN and len(octets) < _RSN_OCTETS:
            continue
        finding = compare(part, value, frame, bss, edition)
        if finding and finding.problem:
            count += 1
    return count
