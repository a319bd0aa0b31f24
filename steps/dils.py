"""Differentiated initial link setup, with the DUT as the STA that waits or as the AP."""

import re
from dataclasses import replace

from pytest_bdd import given, parsers, step, then, when

from dot11shall.bss import Admits, Restriction, Role, Security, Setup
from dot11shall.frames.dils import EMPTY_QUEUE, HIGH_PRIORITY, LOW_PRIORITY
from dot11shall.frames.kinds import Kind
from dot11shall.tester.declaration import Dut
from dot11shall.tester.experiments.admission import announcements, dils, dils_conditions, joining
from dot11shall.tester.experiments.admission.dils_conditions import Conditions
from dot11shall.tester.own_security import secured
from dot11shall.tester.peers.access_point import Answer
from dot11shall.tester.session import Session
from dot11shall.tester.vocabulary import USING, one_of
from dot11shall.units import MS

CONDITION = "|".join(
    [
        r"a condition that it (?:meets|misses)",
        r"priority bits (?:none|B[012](?: B[012])*)",
        r"a matching [1-5]-bit pattern|a [1-5]-bit pattern that differs in bit [0-4]",
        r"a met vendor condition|an unmet vendor condition|an unknown OI",
        r"reserved bits set",
    ]
)
ELEMENT = rf"FILS Time (?P<time>\d+) with (?P<conditions>(?:{CONDITION})(?:, (?:{CONDITION}))*)"
FRAMES = "in (?P<frames>a Probe Response|a few Beacons)"


def add(dut: Dut, conditions: Conditions, phrase: str) -> Conditions:
    digits = [int(digit) for digit in re.findall(r"\d", phrase)]
    # These two hold whatever the DUT's queue and address are.
    if phrase == "a condition that it meets":
        return replace(conditions, user_priority=HIGH_PRIORITY | LOW_PRIORITY | EMPTY_QUEUE)
    if phrase == "a condition that it misses":
        return replace(conditions, pattern=dils_conditions.pattern(dut, 1, differs_at=0))
    if phrase.startswith("priority bits"):
        return replace(conditions, user_priority=sum(1 << bit for bit in set(digits)))
    if "pattern" in phrase:
        return replace(conditions, pattern=dils_conditions.pattern(dut, *digits))
    if phrase.endswith("vendor condition"):
        met = phrase.startswith("a met")
        return replace(conditions, vendor_specific=dils_conditions.vendor_condition(dut, met=met))
    if phrase == "an unknown OI":
        return replace(conditions, vendor_specific=dils_conditions.unknown_vendor_condition(dut))
    return replace(conditions, reserved=True)


def read(session: Session, phrases: str) -> Conditions:
    conditions = Conditions()
    for phrase in phrases.split(", "):
        conditions = add(session.bench.dut, conditions, phrase)
    return conditions


# The DUT as a STA


@given(parsers.re("the DUT is a STA with FILS on and DILS (?P<on>on|off)"))
def fils_station(session: Session, on: str) -> None:
    dils.begin(session, Setup(Role.STA, Security.FILS_SHA256, dils=on == "on"))


@given(parsers.re(f"the DUT is a STA with FILS off and DILS (?P<on>on|off){USING}"))
def station_without_fils(session: Session, on: str, security: str | None) -> None:
    plain = Setup(Role.STA, dils=on == "on")
    wanted = secured(session, plain, security)
    dils.begin(session, plain if wanted.security.fils else wanted)


@step(parsers.re(r"its queue (?:now )?holds (?P<queue>nothing|priority [0-7](?: and [0-7])?)"))
def queue_holds(session: Session, queue: str) -> None:
    dils.queue(session, map(int, re.findall(r"\d", queue)))


@given(
    parsers.re(rf"the tester announces {ELEMENT}(?:, in (?P<kind>Beacon|Probe Response)s only)?")
)
def announces(session: Session, time: str, conditions: str, kind: str | None) -> None:
    dils.announce(session, int(time), read(session, conditions), Kind(kind) if kind else None)


@given(parsers.re(rf"an AP of another ESS announces {ELEMENT}"))
def another_announces(session: Session, time: str, conditions: str) -> None:
    dils.announce_from_another_ap(session, int(time), read(session, conditions))


@when("the tester drops the element once the DUT has had time to try")
def drops(session: Session) -> None:
    dils.drop_element(session)


@when(parsers.re(rf"after (?P<delay>\d+) ms of its wait the tester sends {ELEMENT}, {FRAMES}"))
def sends_during_wait(
    session: Session, delay: str, time: str, conditions: str, frames: str
) -> None:
    in_beacons = frames == "a few Beacons"
    dils.send_during_wait(
        session, int(time), read(session, conditions), int(delay) * MS, in_beacons=in_beacons
    )


@when(parsers.re("the tester (?P<answer>ignores|refuses) its Authentication request"))
def turns_down(session: Session, answer: str) -> None:
    joining.turn_down_request(session, Answer(answer))


@when(parsers.re(rf"after that request the tester sends {ELEMENT}, {FRAMES}"))
def sends_after_request(session: Session, time: str, conditions: str, frames: str) -> None:
    in_beacons = frames == "a few Beacons"
    dils.send_after_request(session, int(time), read(session, conditions), in_beacons=in_beacons)


@then(parsers.re(r"the DUT postpones its link setup for (?P<wait>\d+) ms from the latest element"))
def postpones(session: Session, wait: str) -> None:
    dils.expect_postponed(session, int(wait) * MS)


@then("the DUT starts its link setup without added delay")
def no_delay(session: Session) -> None:
    dils.expect_no_delay(session)


@then("it starts as soon as it does when it is given that element alone")
def shortened(session: Session) -> None:
    dils.expect_shortened(session)


@then("it joins the tester")
def joins(session: Session) -> None:
    joining.expect_joins(session)


# The DUT as an AP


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
    announcements.configure_dils(session, restriction)


@given(parsers.re(f"the DUT is an AP that announces DILS conditions of its own choice{USING}"))
def dils_as_shipped(session: Session, security: str | None) -> None:
    announcements.configure_own_dils(session, secured(session, Setup(Role.AP), security))


@when("the tester waits out the DUT's FILS Time and starts Open System authentication")
def waits_out(session: Session) -> None:
    announcements.authenticate_after_fils_time(session)


@then("the DUT accepts that request, if it does so without DILS")
def served(session: Session) -> None:
    announcements.expect_served(session)
