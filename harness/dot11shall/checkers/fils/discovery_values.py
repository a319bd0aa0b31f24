"""The values in a FILS Discovery frame: by themselves, and beside a Beacon of the same BSS."""

import itertools
from collections.abc import Callable, Iterable, Iterator

from dot11shall.bss import FdOption, PhyType, Width
from dot11shall.checkers.fils import operating_classes
from dot11shall.checkers.fils.bss_description import Description
from dot11shall.edition import Edition
from dot11shall.frames import discovery, rsne
from dot11shall.frames.discovery import (
    NO_SUITE,
    VENDOR_SUITE,
    Capability,
    Field,
    FilsDiscovery,
    RsnInformation,
)
from dot11shall.frames.elements import IEEE_OUI
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.phy import Rate

# A rule that was exercised, and what breaks it if anything does.
Assessment = tuple[str, str | None]

_WIDTH_CODES = dict(zip(Width, (0, 1, 2, 3, 3, 4), strict=True))
_RESERVED_SELECTORS = range(14, VENDOR_SUITE)
_NO_GROUP_TRAFFIC = 7
# The suite types of which each AKM selector promises at least one. 0 refers to the Beacon.
_AKM_SELECTORS = {1: {14}, 2: {15}, 3: {14, 15}, 4: {17}}
_LOWEST_6_GHZ = 5925
_SHARED_BY_MEMBERS = ("FD-08", "FD-09", "FD-11", "FD-12")


def _unless(holds: object, problem: str) -> str | None:
    return None if holds else problem


def by_itself(frame: FilsDiscovery, rate: Rate | None, edition: Edition) -> Iterator[Assessment]:
    if capability := frame.capability:
        yield from _reserved_capabilities(capability, edition)
    if Field.RSN in frame.fields:
        selectors = RsnInformation.read(frame.fields[Field.RSN])._asdict()
        for name, selector in list(selectors.items())[1:]:
            if selector in _RESERVED_SELECTORS:
                yield "FD-14", f"its {_title(name)} selector is {selector}, which is reserved"
    # No capture marks a non-HT duplicate, but another format than non-HT OFDM rules one out.
    if rate and rate.format is not PhyType.ERP_OFDM:
        ppdu = f"though its PPDU is {rate.format.label}, and no non-HT duplicate"
        if edition.limits_primary_channel_to_duplicates:
            absent = Field.PRIMARY_CHANNEL not in frame.fields
            yield "FD-11", _unless(absent, f"it has a Primary Channel field, {ppdu}")
        yield "FD-12", _unless(Field.CCFS_1 not in frame.fields, f"it has a CCFS-1 field, {ppdu}")


def _reserved_capabilities(capability: Capability, edition: Edition) -> Iterator[Assessment]:
    extended = edition.extends_fils_discovery
    for name, value, highest in (
        ("BSS Operating Channel Width", capability.width, 4 if extended else 3),
        ("Maximum Number of Spatial Streams", capability.streams, 4),
        ("Maximum PHY Type", capability.phy_type, PhyType.EHT if extended else PhyType.VHT),
    ):
        if value > highest:
            yield "FD-08", f"its {name} is {value}, which is reserved"
    reserved = f"its FILS Minimum Rate is {capability.minimum_rate}, which is reserved"
    yield "FD-10", _unless(capability.minimum_kbps, f"{reserved} for its PHY type")
    yield "FD-15", _unless(not capability.reserved, "B8 of its FD Capability field is set")


def _title(name: str) -> str:
    return "AKM" if name == "akm" else name.replace("_", " ").title()


def beside(frame: FilsDiscovery, bss: Description, edition: Edition) -> list[Assessment]:
    """Values that all agree once their fields change places break FD-02, and nothing else."""
    assessments = list(_compare(frame, bss, edition))
    if not _problems(assessments):
        return assessments
    judged = [field for field in frame.fields if field in _COMPARISONS]
    if sum(_problems(_COMPARISONS[field](frame, bss, edition)) > 0 for field in judged) < 2:
        return assessments
    for order in itertools.permutations(judged):
        octets, fields = b"".join(frame.fields[field] for field in judged), dict(frame.fields)
        for field in order:
            size = len(fields[field])
            fields[field], octets = octets[:size], octets[size:]
        if not _problems(_compare(frame._replace(fields=fields), bss, edition)):
            return [("FD-02", f"its fields agree with it only in the order {', '.join(order)}")]
    return assessments


def disagreements(frame: FilsDiscovery, bss: Description, edition: Edition) -> int:
    return _problems(_compare(frame, bss, edition))


def _problems(assessments: Iterable[Assessment]) -> int:
    return sum(problem is not None for _, problem in assessments)


def _compare(frame: FilsDiscovery, bss: Description, edition: Edition) -> Iterator[Assessment]:
    named = list(_ssid(frame, bss))
    # Another member of a multiple BSSID set has its own name and security, in any of its Beacons.
    for_another = bss.other_members and (_problems(named) or not named)
    yield from () if for_another else named
    for field, compare in _COMPARISONS.items():
        assessments = compare(frame, bss, edition) if field in frame.fields else ()
        yield from (r for r in assessments if not for_another or r[0] in _SHARED_BY_MEMBERS)
    if bss.defect:
        return
    if Field.CCFS_1 not in frame.fields and bss.channel.width is not Width.MHZ_80_80:
        yield "FD-12", None
    if edition.limits_primary_channel_to_duplicates and bss.channel.width is Width.MHZ_20:
        problem = "it has a Primary Channel field, though a 20 MHz BSS sends no duplicate PPDU"
        yield "FD-11", _unless(Field.PRIMARY_CHANNEL not in frame.fields, problem)


def _ssid(frame: FilsDiscovery, bss: Description) -> Iterator[Assessment]:
    if bss.ssid is None:
        return
    field = frame.fields[Field.SSID]
    if frame.has(FdOption.SHORT_SSID):
        wanted = discovery.short_ssid(bss.ssid)
        problem = (
            f"its Short SSID is {field.hex(' ')}, and that of {bss.ssid!r} is {wanted.hex(' ')}"
        )
    else:
        wanted, problem = bss.ssid, f"its SSID is {field!r}, and the Beacon's is {bss.ssid!r}"
    yield "FD-04", _unless(field == wanted, problem)


def _capability(frame: FilsDiscovery, bss: Description, edition: Edition) -> Iterator[Assessment]:
    said = Capability.read(frame.fields[Field.CAPABILITY])
    for rule, name, bit, wanted in (
        ("FD-07", "ESS", said.ess, bss.ess),
        ("FD-07", "Privacy", said.privacy, bss.privacy),
        ("FD-09", "Multiple BSSIDs", said.multiple_bssids, bss.multiple_bssids),
    ):
        problem = f"its {name} bit is {bit}, where the Beacon calls for {int(wanted)}"
        yield rule, _unless(bit == wanted, problem)
    if bss.defect:
        yield "FD-08", f"in the Beacon {bss.defect}"
        return
    widths = filter(None, (bss.channel.width, bss.channel.eht_width))
    for name, value, meanings in (
        ("BSS Operating Channel Width", said.width, {_WIDTH_CODES[w]: str(w) for w in widths}),
        ("Maximum PHY Type", said.phy_type, {int(kind): kind.label for kind in bss.phy_types}),
        (
            "Maximum Number of Spatial Streams",
            said.streams,
            {min(n, 5) - 1: f"{n} streams" if n > 1 else f"{n} stream" for n in bss.streams},
        ),
    ):
        # A BSS without HT states no number of streams.
        if meanings:
            right = " or ".join(f"{code} ({meanings[code]})" for code in sorted(meanings))
            problem = f"its {name} is {value}, where the Beacon calls for {right}"
            yield "FD-08", _unless(value in meanings, problem)


def _operating_class(
    frame: FilsDiscovery, bss: Description, edition: Edition
) -> Iterator[Assessment]:
    number, channel = frame.number(Field.OPERATING_CLASS), bss.channel
    known = operating_classes.GLOBAL.get(number)
    # A number below 81 belongs to some country's table.
    if channel.primary is None or (bss.country and 0 < number < 81):
        return
    fits = (
        known
        and channel.primary in known.primaries
        and _WIDTH_CODES[known.width] <= _WIDTH_CODES[channel.eht_width or channel.width]
        and {known.secondary_above, channel.secondary_above} != {True, False}
        and (not bss.frequency or known.six_ghz == (bss.frequency >= _LOWEST_6_GHZ))
    )
    problem = f"its Operating Class {number} lacks the BSS's {channel.width} channel"
    yield "FD-11", _unless(fits or number == bss.operating_class, f"{problem} {channel.primary}")


def _primary_channel(
    frame: FilsDiscovery, bss: Description, edition: Edition
) -> Iterator[Assessment]:
    said, primary = frame.number(Field.PRIMARY_CHANNEL), bss.channel.primary
    if primary is not None:
        problem = f"its Primary Channel is {said}, and the BSS's is {primary}"
        yield "FD-11", _unless(said == primary, problem)


def _ccfs_1(frame: FilsDiscovery, bss: Description, edition: Edition) -> Iterator[Assessment]:
    said, width, segment = frame.number(Field.CCFS_1), bss.channel.width, bss.channel.second_segment
    if width is Width.MHZ_80_80:
        yield "FD-12", _unless(said == segment, f"its CCFS-1 is {said}, and the BSS's is {segment}")
    elif not bss.defect:
        yield "FD-12", f"it has a CCFS-1 field, though the BSS is {width} wide, not 80+80 MHz"


def _repeats(frame: FilsDiscovery, field: Field, in_beacon: bytes | None) -> Iterator[Assessment]:
    if in_beacon is not None:
        said = frame.fields[field]
        problem = f"its {field} is 0x{said.hex()}, and the Beacon's is 0x{in_beacon.hex()}"
        yield "FD-13", _unless(said == in_beacon, problem)


def _selector(suite: bytes) -> int:
    """A suite type that has no selector of its own can only go as vendor specific."""
    listed = suite[:3] == IEEE_OUI and suite[3] < _RESERVED_SELECTORS.start
    return suite[3] if listed else VENDOR_SUITE


def _rsn(frame: FilsDiscovery, bss: Description, edition: Edition) -> Iterator[Assessment]:
    if bss.rsne is None:
        yield "FD-14", "it has FD RSN Information, and the Beacon has no RSNE"
        return
    try:
        beacon = rsne.read(bss.rsne)
    except MalformedField as defect:
        yield "FD-14", f"in the Beacon {defect}"
        return
    said, group_data = RsnInformation.read(frame.fields[Field.RSN]), _selector(beacon.group_data)
    akm_types = {suite[3] for suite in beacon.akms if suite[:3] == IEEE_OUI}
    akms = {0, NO_SUITE} | {code for code, types in _AKM_SELECTORS.items() if types & akm_types}
    akms |= {
        selector
        for selector in map(_selector, beacon.akms)
        if selector == VENDOR_SUITE or not edition.fd_akm_selector_is_defined
    }
    may_be_none = {
        "group_data": group_data == _NO_GROUP_TRAFFIC,
        "group_management": not beacon.capabilities & rsne.MFP_CAPABLE,
        "pairwise": len(beacon.pairwise) != 1,
    }
    for name, right in {
        "capabilities": {beacon.capabilities},
        "group_data": {group_data},
        "group_management": {_selector(beacon.group_management)},
        "pairwise": set(map(_selector, beacon.pairwise)),
        "akm": akms,
    }.items():
        value, allowed = (
            getattr(said, name),
            right | ({NO_SUITE} if may_be_none.get(name) else set()),
        )
        subfield = "RSN Capability" if name == "capabilities" else f"{_title(name)} selector"
        wanted = " or ".join(map(str, sorted(allowed)))
        problem = f"its {subfield} is {value}, where the Beacon's RSNE calls for {wanted}"
        yield "FD-14", _unless(value in allowed, problem)


_COMPARISONS: dict[Field, Callable[[FilsDiscovery, Description, Edition], Iterator[Assessment]]] = {
    Field.CAPABILITY: _capability,
    Field.OPERATING_CLASS: _operating_class,
    Field.PRIMARY_CHANNEL: _primary_channel,
    Field.AP_CSN: lambda frame, bss, _: _repeats(frame, Field.AP_CSN, bss.ap_csn),
    Field.ANO: lambda frame, bss, _: _repeats(frame, Field.ANO, bss.access_network),
    Field.RSN: _rsn,
    Field.CCFS_1: _ccfs_1,
}
