"""The DILS, Authentication Control and S1G Capabilities elements, each within its own frame."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from dot11shall.bss import DacParameters
from dot11shall.checkers.settings import Activated
from dot11shall.edition import Edition
from dot11shall.frames import dils, s1g
from dot11shall.frames.dils import EMPTY_QUEUE, HIGH_PRIORITY, LOW_PRIORITY, Dils
from dot11shall.frames.elements import Id
from dot11shall.frames.fields import MalformedField

# A rule that was exercised, and what breaks it if anything does.
_Problem = tuple[str, str | None]


class Announcement(NamedTuple):
    """What one frame says that may hold a STA back."""

    dils: Dils | None = None
    threshold: int | None = None


class Contents(NamedTuple):
    """What these elements of one frame say, and what is wrong with them."""

    announcement: Announcement
    capabilities: s1g.Capabilities | None
    problems: list[_Problem]
    doubts: list[tuple[str, str]]


IDS = frozenset({Id.DILS, Id.S1G_CAPABILITIES, Id.AUTHENTICATION_CONTROL})


def _dils(element: Dils) -> Iterator[_Problem]:
    yield "DILS-01", None
    yield "DILS-02", None if element.filsc_type & 7 else "the FILSC Type field names no condition"
    length, octet = element.pattern_length, element.mac_address_filter
    unused = (octet or 0) >> 3 & 0x1F >> length
    defects = {
        "the FILSC Type field has reserved bits set": element.filsc_type >> 3,
        "the FILS User Priority field has reserved bits set": (element.user_priority or 0) >> 3,
        f"the Bit Pattern Length field is {length}": octet is not None and not 1 <= length <= 5,
        f"the Bit Pattern field has bits set beyond its {length}": unused,
    }
    yield "DILS-03", next((problem for problem, found in defects.items() if found), None)
    if (bits := element.user_priority) is not None:
        behind = bits & (LOW_PRIORITY | EMPTY_QUEUE) and not bits & HIGH_PRIORITY
        problem = "the FILS User Priority field admits other STAs ahead of priority 4 to 7"
        yield "DILS-04", problem if behind else None


def control_problem(control: s1g.Centralized | DacParameters) -> str | None:
    if isinstance(control, s1g.Centralized):
        problem = f"the Authentication Control element has {control.reserved:05b} in its reserved"
        return f"{problem} B5 to B1" if control.reserved else None
    # The default of 256 does not fit the field, and 0 may stand for it.
    problem = (
        f"the Minimum Transmission Interval field is {control.minimum}, above the Maximum "
        f"Transmission Interval field's {control.maximum}"
    )
    return problem if 0 < control.maximum < control.minimum else None


def format_rules(element_id: int, body: bytes) -> tuple[str, ...]:
    """The rules that an element breaks when it is malformed, or its frame ends inside it."""
    if element_id == Id.DILS:
        return ("DILS-01",)
    if element_id == Id.S1G_CAPABILITIES:
        return ("CAC-03", "DAC-01")
    distributed = len(body) > 0 and body[0] & 1
    return ("DAC-02",) if distributed else ("CAC-02",)


def _bits(
    bits: s1g.Capabilities | None, kinds: set[type], on: Activated, contents: Contents
) -> Iterator[_Problem]:
    """A bit is held to what is known of its sender, or else to the elements beside it."""
    limits, assigns = s1g.Centralized in kinds, DacParameters in kinds
    centralized = on.cac if on.cac is not None or bits is None else bits.centralized
    if centralized is not None and (limits or not centralized):
        problem = "an Authentication Control element has Control = 0, with centralized control off"
        yield "CAC-01", problem if limits and not centralized else None
    for rule, name, bit, known, used in (
        ("CAC-03", "Centralized", bits and bits.centralized, on.cac, limits),
        ("DAC-01", "Distributed", bits and bits.distributed, on.dac, assigns),
    ):
        said = f"the {name} Authentication Control bit is {int(bool(bit))}"
        if bits and known is not None:
            yield rule, None if bit == known else f"{said}, with it {'on' if known else 'off'}"
        elif bits and used and bit:
            yield rule, None
        elif bits and used:
            contents.doubts.append((rule, f"{said}, beside an element of that kind"))


@lru_cache(maxsize=512)
def judge(ours: tuple[tuple[int, bytes], ...], edition: Edition, on: Activated) -> Contents:
    contents, kinds = Contents(Announcement(), None, [], []), set[type]()
    announced, capabilities = Announcement(), None
    for element_id, body in ours:
        try:
            if element_id == Id.DILS:
                announced = announced._replace(dils=(element := dils.read(body)))
                contents.problems.extend(_dils(element))
            elif element_id == Id.S1G_CAPABILITIES:
                capabilities = s1g.read_capabilities(body, edition)
            elif not (len(body) == 2 and _defers(body, edition)):
                control = s1g.read_control(body)
                kinds.add(type(control))
                (rule,) = format_rules(element_id, body)
                contents.problems.append((rule, control_problem(control)))
                if isinstance(control, s1g.Centralized):
                    announced = announced._replace(threshold=control.threshold)
        except MalformedField as defect:
            rules = format_rules(element_id, body)
            contents.problems.extend((rule, str(defect)) for rule in rules)
    contents.problems.extend(_bits(capabilities, kinds, on, contents))
    return contents._replace(announcement=announced, capabilities=capabilities)


def _defers(body: bytes, edition: Edition) -> bool:
    return not body[0] & 1 and s1g.Centralized(0, body[0] >> 1).defers(edition)
