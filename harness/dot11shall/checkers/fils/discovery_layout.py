"""Whether a FILS Discovery frame adds up, and which rule it breaks if it does not.

One wrong bit or length shifts everything behind it. So a frame that does not add up is read again
under each single mistake, and the reading that agrees best with the Beacon names the rule.
"""

import contextlib
from collections.abc import Iterator

from dot11shall.bss import FdOption
from dot11shall.checkers.fils import discovery_values
from dot11shall.checkers.fils.bss_description import Description
from dot11shall.checkers.fils.discovery_values import Assessment
from dot11shall.edition import Edition
from dot11shall.frames import discovery, elements, fils
from dot11shall.frames.discovery import BITS, Field, FilsDiscovery
from dot11shall.frames.elements import Id
from dot11shall.frames.fields import Fields, MalformedField

_LISTED: tuple[int, ...] = (Id.REDUCED_NEIGHBOR_REPORT, Id.FILS_INDICATION, Id.VENDOR_SPECIFIC)


def judge(
    body: bytes, edition: Edition, bss: Description | None
) -> tuple[FilsDiscovery | None, list[Assessment]]:
    """The frame, if its fields can be told apart, and what its layout shows."""
    if len(body) < 4:
        return None, [("FD-02", f"the {Field.CONTROL} field is cut off")]
    control = int.from_bytes(body[2:4], "little")
    first_reserved = BITS[FdOption.MOBILITY_DOMAIN] + edition.extends_fils_discovery
    reserved = [f"B{bit}" for bit in range(first_reserved, 16) if control >> bit & 1]
    set_bits = f"its {Field.CONTROL} field has reserved {' and '.join(reserved)} set"
    assessments: list[Assessment] = [("FD-15", set_bits if reserved else None)]
    frame = _adds_up(body, edition)
    if misnamed := _misnamed(body, edition, frame, bss):
        return None, [*assessments, misnamed]
    if frame is None:
        # A reserved bit may announce a field of some later amendment.
        return None, assessments if reserved else [*assessments, _diagnosis(body, edition, bss)]
    assessments += [("FD-01", _element_problem(frame, edition)), ("FD-02", None), ("FD-03", None)]
    return frame, [*assessments, ("FD-06", None)] if Field.LENGTH in frame.fields else assessments


def _read(body: bytes, edition: Edition, octets: dict[Field, int]) -> FilsDiscovery | None:
    with contextlib.suppress(MalformedField):
        return discovery.read(body, edition, octets)
    return None


def _after_length(frame: FilsDiscovery) -> int:
    sizes = list(map(len, frame.fields.values()))
    return sum(sizes[list(frame.fields).index(Field.LENGTH) + 1 :])


def _length_fits(frame: FilsDiscovery) -> bool:
    return Field.LENGTH not in frame.fields or frame.number(Field.LENGTH) == _after_length(frame)


def _cut_element(frame: FilsDiscovery) -> MalformedField | None:
    try:
        elements.require_whole(frame.elements)
    except MalformedField as defect:
        return defect
    return None


def _adds_up(
    body: bytes, edition: Edition, octets: dict[Field, int] | None = None
) -> FilsDiscovery | None:
    frame = _read(body, edition, octets or {})
    return frame if frame and _length_fits(frame) and not _cut_element(frame) else None


def _names(frame: FilsDiscovery | None, ssid: bytes) -> bool:
    return frame is not None and frame.fields[Field.SSID] in (ssid, discovery.short_ssid(ssid))


def _misnamed(
    body: bytes, edition: Edition, frame: FilsDiscovery | None, bss: Description | None
) -> Assessment | None:
    """Mistakes that show at the SSID, even in a frame that happens to add up."""
    ssid_length = body[2] & 0x1F
    if body[2] >> BITS[FdOption.SHORT_SSID] & 1 and ssid_length != 3:
        return "FD-03", f"its SSID Length is {ssid_length}, and a Short SSID calls for 3"
    if bss is None or bss.ssid is None or _names(frame, bss.ssid):
        return None
    size = len(bss.ssid)
    if size != ssid_length + 1 and _names(_adds_up(body, edition, {Field.SSID: size}), bss.ssid):
        return "FD-03", f"its SSID Length is {ssid_length}, and its SSID has {size} octets"
    (other,) = set(Edition) - {edition}
    if _names(_adds_up(body, other), bss.ssid):
        return "FD-02", f"its fields are laid out as in the {other} edition"
    return None


def _mistakes(body: bytes, edition: Edition) -> Iterator[tuple[FilsDiscovery | None, Assessment]]:
    """Each single mistake, the likeliest first, and the frame as it then reads."""
    if frame := _read(body, edition, {}):
        cut = _cut_element(frame)
        if not cut:
            said, counted = frame.number(Field.LENGTH), _after_length(frame)
            yield frame, ("FD-06", f"its Length is {said}, and {counted} octets of fields follow")
        elif _length_fits(frame) and frame.elements[0] in _LISTED:
            yield frame, ("FD-01", str(cut))
    control = int.from_bytes(body[2:4], "little")
    for option, bit in BITS.items():
        flipped = body[:2] + (control ^ 1 << bit).to_bytes(2, "little") + body[4:]
        state = "1, and the field is absent" if control >> bit & 1 else "0, and the field is there"
        if option is not FdOption.MOBILITY_DOMAIN or edition.extends_fils_discovery:
            yield _adds_up(flipped, edition), ("FD-02", f"its presence bit for {option} is {state}")
    pair = "its Primary Channel bit announces two fields, and {} is absent"
    for field, size, ruling in (
        (Field.RSN, 4, ("FD-14", "its FD RSN Information field has 4 octets, not 5")),
        (Field.OPERATING_CLASS, 0, ("FD-11", pair.format(Field.OPERATING_CLASS))),
        (Field.PRIMARY_CHANNEL, 0, ("FD-11", pair.format(Field.PRIMARY_CHANNEL))),
    ):
        if shorter := _adds_up(body, edition, {field: size}):
            rest = {name: value for name, value in shorter.fields.items() if name is not field}
            yield shorter._replace(fields=rest), ruling


def _diagnosis(body: bytes, edition: Edition, bss: Description | None) -> Assessment:
    readings = [
        (discovery_values.disagreements(frame, bss, edition) if bss else 0, ruling)
        for frame, ruling in _mistakes(body, edition)
        if frame
    ]
    if readings:
        return min(readings, key=lambda reading: reading[0])[1]
    try:
        frame = discovery.read(body, edition)
    except MalformedField as defect:
        return "FD-03" if defect.field.startswith(Field.SSID) else "FD-02", str(defect)
    return "FD-02", f"what follows its {list(frame.fields)[-1]} field is no whole element"


def _element_problem(frame: FilsDiscovery, edition: Edition) -> str | None:
    latest = _LISTED[0]
    for found, body in elements.parse(frame.elements):
        name = elements.name(found, body)
        if found not in _LISTED:
            if edition.extends_fils_discovery:
                continue
            return f"it holds the {name}, which this frame does not carry"
        if _LISTED.index(found) < _LISTED.index(latest):
            return f"its {name} comes after its {elements.name(latest)}"
        latest = found
        try:
            _check_contents(found, body, name)
        except MalformedField as defect:
            return str(defect)
    return None


def _check_contents(element_id: int, body: bytes, name: str) -> None:
    fields = Fields(body, name)
    if element_id == Id.FILS_INDICATION:
        fils.check_indication(body)
    elif element_id == Id.VENDOR_SPECIFIC:
        fields.take(3, "Organization Identifier")
    else:
        while fields.rest:
            count_and_type, size = fields.take(2, "TBTT Information Header")
            fields.take(2, "Operating Class and Channel Number")
            fields.take(((count_and_type >> 4) + 1) * size, "TBTT Information Set")
