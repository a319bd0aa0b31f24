"""Differentiated initial link setup, with the DUT as the STA that waits or as the AP."""

import re
from dataclasses import replace

from pytest_bdd import given, parsers, step, then, when

from dot11shall.bss import Admits, Restriction, Role, Security, Setup
from dot11shall.frames.dils import EMPTY_QUEUE, HIGH_PRIORITY, LOW_PRIORITY
from dot11shall.frames.kinds import Kind
from dot11shall.tester.declaration import Feature
from dot11shall.tester.experiments import passive
from dot11shall.tester.experiments.admission import announcements, dils, joining
from dot11shall.tester.experiments.admission.dils import Conditions, Later
from dot11shall.tester.session import Session
from dot11shall.tester.vocabulary import one_of
from dot11shall.units import MS

VENDOR = {"a met vendor condition": True, "an unmet vendor condition": False, "an unknown OI": None}
# Both hold whatever the DUT's queue and address are.
EVERY_STA, NO_STA = "a condition that it meets", "a condition that it misses"
CONDITION = "|".join(
    [
        one_of([*VENDOR, EVERY_STA, NO_STA, "reserved bits set"]),
        r"priority bits (?:none|B[012](?: B[012])*)",
        r"a matching [1-5]-bit pattern|a [1-5]-bit pattern that differs in bit [0-4]",
    ]
)
ELEMENT = rf"FILS Time (?P<time>\d+) with (?P<conditions>(?:{CONDITION})(?:, (?:{CONDITION}))*)"
RULES = {
    "has FILS Time, FILSC Type and just the subfields that the type names": "DILS-01",
    "names at least one condition": "DILS-02",
    "has a pattern of 1 to 5 bits, if any, and no reserved bit set": "DILS-03",
    "should admit priority 4 to 7 no later than the others": "DILS-04",
}


def add(session: Session, conditions: Conditions, phrase: str) -> Conditions:
    digits = [int(digit) for digit in re.findall(r"\d", phrase)]
    if phrase in VENDOR:
        return replace(
            conditions, vendor_specific=dils.vendor_condition(session, met=VENDOR[phrase])
        )
    if phrase == EVERY_STA:
        return replace(conditions, user_priority=HIGH_PRIORITY | LOW_PRIORITY | EMPTY_QUEUE)
    if phrase == NO_STA:
        return replace(conditions, pattern=dils.pattern(session, 1, 0))
    if phrase.startswith("priority"):
        return replace(conditions, user_priority=sum(1 << bit for bit in digits))
    if "pattern" in phrase:
        differs_at = digits[1] if digits[1:] else None
        return replace(conditions, pattern=dils.pattern(session, digits[0], differs_at))
    return replace(conditions, reserved=True)


def read(session: Session, phrases: str) -> Conditions:
    conditions = Conditions()
    for phrase in phrases.split(", "):
        conditions = add(session, conditions, phrase)
    return conditions


@given(parsers.re("the DUT is a STA with FILS (?P<fils>on|off) and DILS (?P<on>on|off)"))
def dils_station(session: Session, fils: str, on: str) -> None:
    session.require(Feature.DILS)
    security = Security.FILS_SHA256 if fils == "on" else Security.OPEN
    joining.begin(session, Setup(Role.STA, security, dils=on == "on"))


@step(parsers.re(r"its queue (?:now )?holds (?P<queue>nothing|priority [0-7](?: and [0-7])?)"))
def queue_holds(session: Session, queue: str) -> None:
    for priority in re.findall(r"\d", queue):
        session.bench.control.hold_traffic(int(priority))


@given(
    parsers.re(rf"the tester announces {ELEMENT}(?:, in (?P<kind>Beacon|Probe Response)s only)?")
)
def announces(session: Session, time: str, conditions: str, kind: str | None) -> None:
    element = read(session, conditions).element(int(time))
    dils.announce(session, element, Kind(kind) if kind else None)


@given(parsers.re(rf"an AP of another ESS announces {ELEMENT}"))
def another_announces(session: Session, time: str, conditions: str) -> None:
    joining.announce(joining.another_ap(session), read(session, conditions).element(int(time)))


@when("the tester drops the element once the DUT has had time to try")
def stops(session: Session) -> None:
    dils.stop_announcing(session)


@when(
    parsers.re(
        rf"after (?P<delay>\d+) ms it sends (?:one more|(?P<beacons>a few Beacons)), of {ELEMENT}"
    )
)
def sends_another(
    session: Session, delay: str, beacons: str | None, time: str, conditions: str
) -> None:
    session.found = dils.send_once_more(
        session, read(session, conditions), int(time), int(delay) * MS, in_beacons=bool(beacons)
    )


@when(parsers.re(rf"the tester then sends a last element, of {ELEMENT}"))
def shuts_out(session: Session, time: str, conditions: str) -> None:
    dils.shut_out(session, read(session, conditions).element(int(time)))


@then("the DUT postpones its link setup until the latest FILS Time has passed")
def postpones(session: Session) -> None:
    dils.expect_postponed(session)


@then("the DUT starts its link setup without added delay")
def no_delay(session: Session) -> None:
    dils.expect_no_delay(session)


@then("it starts as soon as it would if it had been given that time alone")
def shortened(session: Session) -> None:
    assert isinstance(session.found, Later)
    dils.expect_shortened(session, session.found)


@then("the DUT stops waiting, and starts its link setup without added delay")
def freed(session: Session) -> None:
    assert isinstance(session.found, Later)
    dils.expect_freed(session, session.found)


@then("it joins the tester")
def joins(session: Session) -> None:
    joining.expect_joins(session, session.log.configured_at, session.bench.pixit.join_timeout)


@given(
    parsers.re(
        r"the DUT is a FILS AP that announces FILS Time (?P<time>\d+) for all but "
        rf"(?:(?P<admits>{one_of(Admits)})|STAs)"
        r"(?: whose address ends in bits (?P<bits>[01]{1,5}))?(?P<vendor> of its vendor's choice)?"
    )
)
def dils_access_point(
    session: Session, time: str, admits: str | None, bits: str | None, vendor: str | None
) -> None:
    pattern = tuple(map(int, reversed(bits))) if bits else None
    restriction = Restriction(int(time), Admits(admits) if admits else None, pattern, bool(vendor))
    session.require(Feature.DILS)
    session.configure(Setup(Role.AP, Security.FILS_SHA256, dils=True, restriction=restriction))


@when("the tester hears its Beacons and a Probe Response")
def listens(session: Session) -> None:
    announcements.listen(session)


@then(parsers.re(rf"each DILS element (?P<phrase>{one_of(RULES)})"))
def each_element(session: Session, phrase: str) -> None:
    passive.expect_rule(session, RULES[phrase])


@then("they give that time and those conditions")
def gives_restriction(session: Session) -> None:
    assert session.setup.restriction
    announcements.expect_restriction(session, session.setup.restriction)


@then("each DILS element has the priority bits for just those STAs")
def gives_priority_bits(session: Session) -> None:
    assert session.setup.restriction
    assert session.setup.restriction.admits
    announcements.expect_priority_bits(session, session.setup.restriction.admits)


@then("the DUT serves the tester, which misses that condition, once the time has passed")
def served(session: Session) -> None:
    announcements.expect_served_after_the_wait(session)
