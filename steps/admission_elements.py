"""The DILS, S1G Capabilities and Authentication Control elements that the DUT sends."""

import re
from collections.abc import Container

from pytest_bdd import parsers, then, when

from dot11shall.frames.kinds import ASSOCIATION_REQUESTS, BEACONS, Kind
from dot11shall.tester.experiments.admission import announcements, element_fields
from dot11shall.tester.experiments.admission.announcements import ADVERTISEMENTS, Expected
from dot11shall.tester.experiments.admission.element_fields import Value
from dot11shall.tester.session import Session
from dot11shall.tester.vocabulary import one_of

ELEMENTS = {element.name: element for element in element_fields.ELEMENTS}
FIELDS = {name for element in element_fields.ELEMENTS for name in element.fields}
FRAMES: dict[str, Container[Kind]] = {
    "Beacons": BEACONS,
    "Probe Responses": {Kind.PROBE_RESPONSE},
    "Probe Requests": {Kind.PROBE_REQUEST},
    "Association Requests": ASSOCIATION_REQUESTS,
}
ELEMENT = rf"(?P<element>{one_of(ELEMENTS)})(?: in its (?P<frames>{one_of(FRAMES)}))?"
VALUE = r"(?:present|absent|\d+ to \d+|\d+|B\d(?: B\d)*|bits [01]+)"


def kinds(frames: str | None) -> Container[Kind]:
    return FRAMES[frames] if frames else ADVERTISEMENTS


def values(words: str) -> Container[Value]:
    if words.startswith("bits "):
        return {words.removeprefix("bits ")}
    numbers = [int(number) for number in re.findall(r"\d+", words)]
    if words.startswith("B"):
        return {sum(1 << bit for bit in set(numbers))}
    return range(numbers[0], numbers[-1] + 1)


def expected(words: str, *, negated: bool) -> Expected:
    choices = words.split(" or ")
    return Expected(
        f"not to be {words}" if negated else f"to be {words}",
        tuple(values(choice) for choice in choices if choice not in ("present", "absent")),
        any_value="present" in choices,
        absent="absent" in choices,
        negated=negated,
    )


@when("the tester hears its Beacons and a Probe Response")
def listens(session: Session) -> None:
    announcements.listen(session)


@then(parsers.re(rf"each {ELEMENT} is well formed"))
def well_formed(session: Session, element: str, frames: str | None) -> None:
    announcements.expect_well_formed(session, ELEMENTS[element], kinds(frames))


@then(f"each {element_fields.DISTRIBUTED_CONTROL.name} has a minimum that is not above its maximum")
def intervals_in_order(session: Session) -> None:
    announcements.expect_intervals_in_order(session)


@then(parsers.re(rf"the DUT sends no {ELEMENT}"))
def sends_none(session: Session, element: str, frames: str | None) -> None:
    announcements.expect_none(session, ELEMENTS[element], kinds(frames))


@then(
    parsers.re(
        rf"the (?P<bit>{one_of(announcements.CONTROL_BITS)}) field of each S1G Capabilities "
        "element says whether that control is on"
    )
)
def bit_as_control(session: Session, bit: str) -> None:
    announcements.expect_bit_as_control(session, bit)


@then(
    parsers.re(
        rf"the (?P<field>{one_of(FIELDS)}) field of each {ELEMENT} "
        rf"(?P<verb>is|is not|should be|should not be) (?P<value>{VALUE}(?: or {VALUE})*)"
    )
)
def field_is(
    session: Session, field: str, element: str, frames: str | None, verb: str, value: str
) -> None:
    announcements.expect_field(
        session,
        ELEMENTS[element],
        field,
        expected(value, negated="not" in verb),
        kinds(frames),
        recommended=verb.startswith("should"),
    )
