"""Reads a FILS Discovery frame as it is really laid out, and names the mistake if there is one.

One wrong bit or length shifts everything behind it. So a frame that does not add up is read again
under each single mistake, and the reading that agrees best with the Beacon stands.
"""

import contextlib
from collections.abc import Iterator
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from dot11shall.bss import FdOption
from dot11shall.checkers.fils import discovery_values
from dot11shall.checkers.fils.bss_description import Description
from dot11shall.edition import Edition
from dot11shall.frames import discovery, elements
from dot11shall.frames.discovery import BITS, Field, FilsDiscovery
from dot11shall.frames.elements import Id
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.phy import Rate

CARRIED = (Id.REDUCED_NEIGHBOR_REPORT, Id.FILS_INDICATION, Id.VENDOR_SPECIFIC)
_SHORT_SSID_OCTETS = 4


class Mistake(Enum):
    # The fields are not those that Frame Control announces.
    PRESENCE = auto()
    ORDER = auto()
    # A field has another size than it should, or than a count gives it.
    SIZE = auto()
    ELEMENT = auto()
    # A reserved bit is set, and may announce a field of some later amendment.
    EXTENSION = auto()


class Defect(NamedTuple):
    mistake: Mistake
    text: str
    # Whether it shows only beside the Beacon, which may be out of date.
    by_beacon: bool = False


class Reading(NamedTuple):
    """One frame beside one Beacon, or beside none."""

    edition: Edition
    bss: Description | None
    rate: Rate | None
    # Its Frame Control as sent, with the fields that are really there, as far as they are known.
    frame: FilsDiscovery
    # With one, the values of the fields mean nothing.
    defect: Defect | None


_Diagnosis = tuple[FilsDiscovery, Defect]


def read(body: bytes, edition: Edition, bss: Description | None, rate: Rate | None) -> Reading:
    frame = _adds_up(body, edition)
    if diagnosis := _misnamed(body, edition, frame, bss):
        return Reading(edition, bss, rate, *diagnosis)
    if frame is None:
        return Reading(edition, bss, rate, *_diagnose(body, edition, bss))
    repeated = tuple(each for each in frame.fields.items() if each[0] in discovery_values.REPEATED)
    defect = _misordered(frame.control, repeated, bss, edition) if bss else None
    return Reading(edition, bss, rate, frame, defect)


def octets_after(frame: FilsDiscovery, field: Field) -> int:
    sizes = [len(value) for value in frame.fields.values()]
    return sum(sizes[list(frame.fields).index(field) + 1 :])


def _control_alone(body: bytes) -> FilsDiscovery:
    return FilsDiscovery(int.from_bytes(body[2:4], "little"), {}, b"")


def _parse(body: bytes, edition: Edition, octets: dict[Field, int]) -> FilsDiscovery | None:
    with contextlib.suppress(MalformedField):
        return discovery.read(body, edition, octets)
    return None


def _length_fits(frame: FilsDiscovery) -> bool:
    if Field.LENGTH not in frame.fields:
        return True
    return frame.number(Field.LENGTH) == octets_after(frame, Field.LENGTH)


def _cut_element(frame: FilsDiscovery) -> MalformedField | None:
    try:
        elements.require_whole(frame.elements)
    except MalformedField as defect:
        return defect
    return None


def _adds_up(
    body: bytes, edition: Edition, octets: dict[Field, int] | None = None
) -> FilsDiscovery | None:
    frame = _parse(body, edition, octets or {})
    return frame if frame and _length_fits(frame) and not _cut_element(frame) else None


def _with_ssid(body: bytes, ssid: bytes) -> _Diagnosis:
    """The frame as far as an SSID field of another size than SSID Length gives."""
    text = f"its SSID Length is {body[2] & 0x1F}, and its {Field.SSID} has {len(ssid)} octets"
    return _control_alone(body)._replace(fields={Field.SSID: ssid}), Defect(Mistake.SIZE, text)


def _in_other_edition(body: bytes, edition: Edition) -> _Diagnosis | None:
    (other,) = set(Edition) - {edition}
    if frame := _adds_up(body, other):
        return frame, Defect(Mistake.ORDER, f"its fields are laid out as in the {other} edition")
    return None


def _from_ssid_on(body: bytes, edition: Edition) -> bytes:
    return body[14 if edition.fils_discovery_has_timestamp else 4 :]


def _misnamed(
    body: bytes, edition: Edition, frame: FilsDiscovery | None, bss: Description | None
) -> _Diagnosis | None:
    """Mistakes that show at the SSID, even in a frame that happens to add up."""
    if len(body) < 4:
        return None
    announced = (body[2] & 0x1F) + 1
    if _control_alone(body).has(FdOption.SHORT_SSID) and announced != _SHORT_SSID_OCTETS:
        return _with_ssid(body, bytes(_SHORT_SSID_OCTETS))
    if bss is None or bss.ssid is None or (frame and discovery_values.names(frame, bss)):
        return None
    resized = _adds_up(body, edition, {Field.SSID: len(bss.ssid)})
    if resized and discovery_values.names(resized, bss):
        return _with_ssid(body, bss.ssid)
    other = _in_other_edition(body, edition)
    return other if other and discovery_values.names(other[0], bss) else None


def _diagnose(body: bytes, edition: Edition, bss: Description | None) -> _Diagnosis:
    bare = _control_alone(body)
    if len(body) < 4:
        return bare, Defect(Mistake.PRESENCE, f"the {Field.CONTROL} field is cut off")
    first_reserved = BITS[FdOption.MOBILITY_DOMAIN] + int(edition.extends_fils_discovery)
    if bare.control >> first_reserved:
        return bare, Defect(Mistake.EXTENSION, "it has a reserved bit set, and does not add up")

    def misfit(diagnosis: _Diagnosis) -> int:
        return discovery_values.disagreements(diagnosis[0], bss, edition) if bss else 0

    if best := min(_single_mistakes(body, edition), key=misfit, default=None):
        return best
    try:
        last = list(discovery.read(body, edition).fields)[-1]
    except MalformedField as defect:
        if defect.field.startswith(Field.SSID):
            return _with_ssid(body, _from_ssid_on(body, edition))
        return bare, Defect(Mistake.PRESENCE, str(defect))
    return bare, Defect(Mistake.PRESENCE, f"what follows its {last} field is no whole element")


def _single_mistakes(body: bytes, edition: Edition) -> Iterator[_Diagnosis]:
    """Each that makes the frame add up, the likeliest first."""
    if frame := _parse(body, edition, {}):
        cut = _cut_element(frame)
        if not cut:
            said, counted = frame.number(Field.LENGTH), octets_after(frame, Field.LENGTH)
            text = f"its Length is {said}, and {counted} octets of fields follow"
            yield frame, Defect(Mistake.SIZE, text)
        elif _length_fits(frame) and frame.elements[0] in CARRIED:
            yield frame, Defect(Mistake.ELEMENT, str(cut))
    control = _control_alone(body).control
    for option, bit in BITS.items():
        if option is FdOption.MOBILITY_DOMAIN and not edition.extends_fils_discovery:
            continue
        flipped = body[:2] + (control ^ 1 << bit).to_bytes(2, "little") + body[4:]
        state = "1, and the field is absent" if control >> bit & 1 else "0, and the field is there"
        if frame := _adds_up(flipped, edition):
            text = f"its presence bit for {option} is {state}"
            yield frame._replace(control=control), Defect(Mistake.PRESENCE, text)
    for field, size in ((Field.RSN, 4), (Field.OPERATING_CLASS, 0), (Field.PRIMARY_CHANNEL, 0)):
        if frame := _adds_up(body, edition, {field: size}):
            fields = {name: value for name, value in frame.fields.items() if value}
            text = f"its {field} field has {size} octets" if size else f"it lacks {field}"
            yield frame._replace(fields=fields), Defect(Mistake.SIZE, text)
    if other := _in_other_edition(body, edition):
        yield other[0]._replace(control=control), other[1]


@lru_cache(maxsize=256)
def _misordered(
    control: int, repeated: tuple[tuple[Field, bytes], ...], bss: Description, edition: Edition
) -> Defect | None:
    """Several wrong values that all agree once their fields change places are one mistake."""
    frame = FilsDiscovery(control, dict(repeated), b"")

    def agrees(field: Field, value: bytes) -> bool:
        changed = frame._replace(fields=frame.fields | {field: value})
        return not discovery_values.disagreements(changed, bss, edition, only=field)

    def orders(fields: list[Field], octets: bytes) -> Iterator[list[Field]]:
        if not fields:
            yield []
        for first in fields:
            size, others = len(frame.fields[first]), [f for f in fields if f is not first]
            if agrees(first, octets[:size]):
                yield from ([first, *rest] for rest in orders(others, octets[size:]))

    optional: list[Field] = [field for field in frame.fields if field != Field.SSID]
    wrong = [field for field in optional if not agrees(field, frame.fields[field])]
    if len(wrong) < 2 or not agrees(Field.SSID, frame.fields[Field.SSID]):
        return None
    for order in orders(optional, b"".join(frame.fields[field] for field in optional)):
        text = f"its fields agree with it only in the order {', '.join(order)}"
        return Defect(Mistake.ORDER, text, by_beacon=True)
    return None
