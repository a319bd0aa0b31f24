"""S1G authentication control, centralized and distributed."""

from pytest_bdd import given, parsers, step, then, when

from dot11shall.bss import DacParameters, Role, Setup
from dot11shall.frames.kinds import Kind
from dot11shall.tester.configuration import configure
from dot11shall.tester.experiments.admission import (
    announcements,
    centralized,
    distributed,
    draws,
    joining,
    ranges,
)
from dot11shall.tester.own_security import secured
from dot11shall.tester.session import Session
from dot11shall.tester.vocabulary import USING

CONTROLS = "(?P<on>neither control|centralized control|distributed control|both controls)"
INTERVALS = r"TImin (?P<minimum>\d+) and TImax (?P<maximum>\d+)"
PARAMETERS = rf"a slot of (?P<slot>\d+) TU, {INTERVALS}"
SLOTS = r"(?:slots of (?P<slot>\d+) TU|the advertised slots)"
SHARE = r"at most (?P<part>\d+) in (?P<whole>[1-9]\d*)"


def setup(role: Role, on: str, assigned: DacParameters | None = None) -> Setup:
    return Setup(
        role,
        centralized_control=on in ("centralized control", "both controls"),
        distributed_control=on in ("distributed control", "both controls"),
        dac_parameters=assigned,
    )


def parameters(slot: str | None, minimum: str, maximum: str) -> DacParameters | None:
    if slot is None:
        return None
    assigned = DacParameters(int(slot), int(minimum), int(maximum))
    ranges.require_parameters(assigned)
    return assigned


def number(digits: str | None) -> int | None:
    return None if digits is None else int(digits)


# The DUT as an AP


@given(
    parsers.re(rf"the DUT is an S1G AP with {CONTROLS} on(?:, which assigns {PARAMETERS})?{USING}")
)
def s1g_ap(
    session: Session, on: str, slot: str | None, minimum: str, maximum: str, security: str | None
) -> None:
    wanted = setup(Role.S1G_AP, on, parameters(slot, minimum, maximum))
    configure(session, secured(session, wanted, security))


@given(
    parsers.re(
        "the DUT is an S1G AP with the controls that it ships with"
        rf"(?P<off>, but centralized control off)?{USING}"
    )
)
def s1g_ap_as_shipped(session: Session, off: str | None, security: str | None) -> None:
    wanted = secured(session, Setup(Role.S1G_AP), security)
    announcements.configure_own_controls(session, wanted, centralized=not off)


@step(parsers.re(r"its operator sets the threshold to (?P<threshold>\d+)"))
def set_threshold(session: Session, threshold: str) -> None:
    announcements.set_threshold(session, int(threshold))


# The DUT as a STA


@given(
    parsers.re(
        rf"the DUT is an S1G STA with {CONTROLS} on"
        rf"(?:, which asks to join at threshold (?P<threshold>\d+))?{USING}"
    )
)
def s1g_sta(session: Session, on: str, threshold: str | None, security: str | None) -> None:
    wanted = secured(session, setup(Role.S1G_STA, on), security)
    if threshold is None:
        joining.begin(session, wanted)
    else:
        centralized.begin_at(session, wanted, int(threshold))


# Centralized control at a STA


@given(parsers.re(r"its operator sets its value to (?P<value>\d+)"))
def set_value(session: Session, value: str) -> None:
    centralized.set_value(session, int(value))


@step(
    parsers.re(
        r"(?P<ap>the tester|an AP of another ESS) announces "
        rf"(?:threshold (?P<threshold>\d+)|no threshold)(?:, with {PARAMETERS})?"
        r"(?:, in (?P<kind>Beacon|Probe Response)s only)?"
    )
)
def announces(
    session: Session,
    ap: str,
    threshold: str | None,
    slot: str | None,
    minimum: str,
    maximum: str,
    kind: str | None,
) -> None:
    assigned, only_in = parameters(slot, minimum, maximum), Kind(kind) if kind else None
    if ap == "the tester":
        assigned = assigned or centralized.assigned_parameters(session)
        centralized.announce(session, number(threshold), assigned, only_in)
    else:
        centralized.announce_from_another_ap(session, number(threshold), assigned, only_in)


@when(
    parsers.re(
        r"the threshold falls from (?P<first>\d+) to (?P<second>\d+) "
        "while the DUT waits for its slot"
    )
)
def falls_before_the_slot(session: Session, first: str, second: str) -> None:
    centralized.lower_threshold_before_its_slot(session, int(first), int(second))


@when("a sweep of the threshold finds its value")
def sweep(session: Session) -> None:
    centralized.sweep(session)


@when(
    parsers.re(
        "the tester announces a threshold "
        r"(?:equal to|(?P<above>\d+) above|(?P<below>\d+) below) that value"
    )
)
def beside_the_value(session: Session, above: str | None, below: str | None) -> None:
    centralized.announce_beside_value(session, int(above or 0) - int(below or 0))


@then("the DUT sends no Authentication request")
def held(session: Session) -> None:
    centralized.expect_held(session)


@then("the DUT sends an Authentication request")
def free(session: Session) -> None:
    centralized.expect_free(session)


@then(parsers.re(r"it joins the tester at threshold (?P<threshold>\d+)"))
def joins_at(session: Session, threshold: str) -> None:
    centralized.expect_joins_at(session, int(threshold))


@when(
    parsers.re(
        "the DUT is initialized many times, and each time "
        r"the threshold rises in steps of (?P<size>\d+)"
    )
)
def sample_values(session: Session, size: str) -> None:
    centralized.sample_values(session, int(size))


@then(parsers.re(r"its values spread evenly over 0 to (?P<highest>\d+)"))
def values_spread(session: Session, highest: str) -> None:
    centralized.expect_values_spread(session, int(highest))


@when(
    parsers.re(
        "the DUT is initialized many times, and each time "
        r"hears (?P<beacons>\d+) Beacons at threshold (?P<threshold>\d+)"
    )
)
def sample_redraws(session: Session, beacons: str, threshold: str) -> None:
    centralized.sample_redraws(session, int(threshold), int(beacons))


@then(parsers.re(rf"{SHARE} of its joins are held at first and go ahead later"))
def stays_held(session: Session, part: str, whole: str) -> None:
    centralized.expect_stays_held(session, int(part) / int(whole))


# Distributed control at a STA


@given(parsers.re(rf"the tester advertises distributed control with (?:no element|{PARAMETERS})"))
def advertises(session: Session, slot: str | None, minimum: str, maximum: str) -> None:
    distributed.advertise(session, parameters(slot, minimum, maximum))


@given(
    parsers.re(
        "the tester advertises distributed control with "
        rf"a slot of (?P<percent>\d+)% of its beacon interval, {INTERVALS}"
    )
)
def advertises_long_slots(session: Session, percent: str, minimum: str, maximum: str) -> None:
    distributed.advertise_long_slots(session, int(percent), int(minimum), int(maximum))


@given("the testbed's timing is fine enough for that slot")
def fine_timing(session: Session) -> None:
    distributed.require_fine_timing(session)


@when("the DUT is initialized and told to join, many times")
def first_requests(session: Session) -> None:
    distributed.sample_first_requests(session)


@when("the DUT is initialized and told to join within a slot, often enough to draw every slot")
def every_slot(session: Session) -> None:
    distributed.sample_every_slot(session)


@when(parsers.re(r"the tester ignores its first (?P<count>\d) requests, many times over"))
def after_failures(session: Session, count: str) -> None:
    distributed.sample_after_failures(session, int(count))


@when(
    parsers.re(
        "the tester ignores request after request"
        rf"(?:, and after the first (?:gives {PARAMETERS}|(?P<drops>drops the element)))?"
    )
)
def request_after_request(
    session: Session, slot: str | None, minimum: str, maximum: str, drops: str | None
) -> None:
    if drops:
        distributed.sample_without_the_element(session)
    else:
        distributed.sample_at_the_cap(session, parameters(slot, minimum, maximum))


@then(parsers.re(r"its (?:next )?requests spread evenly over beacon intervals 0 to (?P<last>\d+)"))
def intervals_spread(session: Session, last: str) -> None:
    draws.expect_intervals_spread(session, int(last))


@then(parsers.re(r"some requests come no (?P<side>earlier|later) than beacon interval (?P<m>\d+)"))
def interval_reached(session: Session, side: str, m: str) -> None:
    draws.expect_interval_reached(session, int(m), from_below=side == "earlier")


@then(parsers.re(rf"its requests come at the starts of {SLOTS}"))
def slot_starts(session: Session, slot: str | None) -> None:
    draws.expect_slot_starts(session, number(slot))


@then(parsers.re(rf"its requests keep to no coarser grid than {SLOTS}"))
def no_longer_slot(session: Session, slot: str | None) -> None:
    draws.expect_no_longer_slot(session, number(slot))


@then(parsers.re(rf"its requests spread evenly over {SLOTS}"))
def slots_spread(session: Session, slot: str | None) -> None:
    draws.expect_slots_spread(session, number(slot))


@then(parsers.re(rf"some requests come in the (?P<end>first|last whole) one of {SLOTS}"))
def end_slot(session: Session, end: str, slot: str | None) -> None:
    draws.expect_end_slot_used(session, number(slot), last=end != "first")


@when(
    parsers.re(
        "the DUT is told many times to join the tester, whose capability bit is 0"
        rf"(?:, and which sends {PARAMETERS})?"
        "(?P<neighbor>, beside an AP of another ESS whose bit is 1)?"
    )
)
def joins_without_dac(
    session: Session, slot: str | None, minimum: str, maximum: str, neighbor: str | None
) -> None:
    sent = parameters(slot, minimum, maximum)
    distributed.sample_joins_without_dac(session, sent, beside_dac_ap=neighbor is not None)


@then(parsers.re(rf"{SHARE} of its joins take longer than with distributed control off"))
def prompt_joins(session: Session, part: str, whole: str) -> None:
    distributed.expect_prompt_joins(session, int(part) / int(whole))
