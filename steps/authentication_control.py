"""S1G authentication control, centralized and distributed."""

from pytest_bdd import given, parsers, step, then, when

from dot11shall.bss import DacParameters, Role, Setup
from dot11shall.frames import admission_layers, s1g
from dot11shall.frames.kinds import Kind
from dot11shall.tester.events import Settled
from dot11shall.tester.experiments import passive
from dot11shall.tester.experiments.admission import announcements, centralized, distributed, joining
from dot11shall.tester.experiments.admission.distributed import Experiment
from dot11shall.tester.outcomes import Basis
from dot11shall.tester.peers.access_point import Answer, is_request
from dot11shall.tester.session import Session
from dot11shall.tester.vocabulary import one_of

CONTROLS = {
    "neither control": (False, False),
    "centralized control": (True, False),
    "distributed control": (False, True),
    "both controls": (True, True),
}
PARAMETERS = r"a slot of (?P<slot>\d+) TU, TImin (?P<minimum>\d+) and TImax (?P<maximum>\d+)"
RULES = {
    "no element with Control = 0 is among its frames": "CAC-01",
    "each element with Control = 0 has two octets, and its reserved bits clear": "CAC-02",
    "its Centralized Authentication Control bit says whether that is on": "CAC-03",
    "its Distributed Authentication Control bit says whether that is on": "DAC-01",
    "each element with Control = 1 has three octets": "DAC-02",
}


def parameters(slot: str | None, minimum: str, maximum: str) -> DacParameters | None:
    return DacParameters(int(slot), int(minimum), int(maximum)) if slot else None


@given(
    parsers.re(
        rf"the DUT is an (?P<role>S1G AP|S1G STA) with (?P<on>{one_of(CONTROLS)}) on"
        rf"(?:, which assigns {PARAMETERS})?"
    )
)
def s1g_role(
    session: Session, role: str, on: str, slot: str | None, minimum: str, maximum: str
) -> None:
    setup = Setup(
        Role(role),
        centralized_control=CONTROLS[on][0],
        distributed_control=CONTROLS[on][1],
        dac_parameters=parameters(slot, minimum, maximum),
    )
    if setup.role is Role.S1G_STA:
        joining.begin(session, setup)
    else:
        session.configure(setup)


# What the DUT advertises


@step(parsers.re(r"its operator sets the threshold to (?P<threshold>\d+)"))
def set_threshold(session: Session, threshold: str) -> None:
    session.bench.control.set_threshold(int(threshold))


@then(parsers.re(rf"(?P<phrase>{one_of(RULES)})"))
def advertises(session: Session, phrase: str) -> None:
    passive.expect_rule(session, RULES[phrase])


@then(parsers.re(r"they give threshold (?P<threshold>\d+)"))
def gives_threshold(session: Session, threshold: str) -> None:
    announcements.expect_control(session, s1g.Centralized(int(threshold)))


@then("they give those parameters, each in its own field")
def gives_parameters(session: Session) -> None:
    assert session.setup.dac_parameters
    announcements.expect_control(session, session.setup.dac_parameters)


# Centralized control at a STA


@given("the DUT is an S1G STA with centralized control on, which asks to join at threshold 1023")
def joins_at_highest(session: Session) -> None:
    centralized.require_request_at_highest(session, Setup(Role.S1G_STA, centralized_control=True))


@when("it is initialized again, and told to join an AP that never sends the element")
def initialized_again(session: Session) -> None:
    ap = joining.restart(session)
    centralized.announce(session, ap, None)
    ap.invite()


@then("the DUT asks to join that AP too")
def free_from_the_start(session: Session) -> None:
    centralized.expect_free_from_the_start(session)


@given(parsers.re(r"its operator sets its value to (?P<value>\d+)"))
def set_value(session: Session, value: str) -> None:
    session.bench.control.set_control_value(int(value))


@step(
    parsers.re(
        r"(?P<ap>the tester|an AP of another ESS) announces "
        r"(?:threshold (?P<threshold>\d+)|no threshold)"
        r"(?:, in (?P<kind>Beacon|Probe Response)s only)?"
    )
)
def announces(session: Session, ap: str, threshold: str | None, kind: str | None) -> None:
    sender = joining.tester(session) if ap == "the tester" else joining.another_ap(session)
    only_in = Kind(kind) if kind else None
    centralized.announce(session, sender, int(threshold) if threshold else None, only_in)


@when("the tester announces the parameters of distributed control in its place")
def announces_other_kind(session: Session) -> None:
    session.log.add(Settled())
    joining.announce(joining.tester(session), admission_layers.distributed(DacParameters(10, 1, 1)))


@given("the tester's Distributed Authentication Control bit is set")
def distributed_too(session: Session) -> None:
    centralized.advertise_distributed_control(session)


@when("the threshold falls from 1023 to 0 while the DUT waits for its slot")
def falls_before_the_slot(session: Session) -> None:
    centralized.lower_threshold_before_its_slot(session)


@then("the DUT lets that slot pass")
def slot_unused(session: Session) -> None:
    centralized.expect_slot_unused(session)


@when("a sweep of the threshold finds its value")
def sweep(session: Session) -> None:
    session.found = centralized.sweep(session)


@when(parsers.re("the tester announces a threshold (?P<where>equal to|one above) that value"))
def at_the_value(session: Session, where: str) -> None:
    assert isinstance(session.found, int)
    centralized.announce(session, joining.tester(session), session.found + (where != "equal to"))


@when(parsers.re("the tester (?P<answer>ignores|refuses) its Authentication request"))
def first_request(session: Session, answer: str) -> None:
    ap = joining.tester(session)
    ap.on_authentication = Answer(answer)
    ap.expect(session.log.configured_at, is_request, "Authentication frame")
    ap.on_authentication = Answer.IGNORE


@then(parsers.re("the DUT (?P<still>still )?sends no Authentication request"))
def held(session: Session, still: str | None) -> None:
    why = "as its value is not below the tester's latest threshold"
    centralized.expect_held(session, why, Basis.RACE if still else Basis.ACT)


@then("the DUT sends an Authentication request")
def free(session: Session) -> None:
    centralized.expect_free(session, "as the tester's latest frames do not hold it back")


@then(parsers.re(r"it joins the tester at threshold (?P<threshold>\d+)"))
def joins_at(session: Session, threshold: str) -> None:
    centralized.announce(session, joining.tester(session), int(threshold))
    joining.expect_joins(session, session.log.configured_at, session.bench.pixit.join_timeout)


@then("over many initializations, sweeps find its value spread evenly from 0 to 1022")
def uniform(session: Session) -> None:
    centralized.expect_uniform(session)


@then("over many initializations, Beacons with a low threshold never wear it down")
def no_redraw(session: Session) -> None:
    centralized.expect_no_redraw(session)


# Distributed control at a STA


def experiment(session: Session) -> Experiment:
    assert isinstance(session.found, Experiment)
    return session.found


@given(parsers.re(rf"the tester advertises distributed control with (?:no element|{PARAMETERS})"))
def advertises_dac(session: Session, slot: str | None, minimum: str, maximum: str) -> None:
    session.found = Experiment(session, parameters(slot, minimum, maximum))


@given(
    parsers.re(
        r"the tester advertises distributed control with "
        r"TImin (?P<minimum>\d+) and TImax (?P<maximum>\d+)"
    )
)
def advertises_intervals(session: Session, minimum: str, maximum: str) -> None:
    advertises_dac(session, str(distributed.DEFAULTS.slot), minimum, maximum)


@given("the testbed's timing is fine enough for that slot")
def fine_timing(session: Session) -> None:
    experiment(session).require_fine_timing()


@when("the DUT is initialized and told to join, many times")
def first_requests(session: Session) -> None:
    experiment(session).sample_first_requests()


@when("the DUT is initialized and told to join, many times, with slots so long that few fit")
def wide_slots(session: Session) -> None:
    experiment(session).sample_wide_slots()


@when("the tester ignores request after request, and after the first drops the element")
def without_the_element(session: Session) -> None:
    experiment(session).sample_without_the_element()


@when(parsers.re(r"the tester ignores its first (?P<count>\d) requests, many times over"))
def after_failures(session: Session, count: str) -> None:
    experiment(session).sample_after_failures(int(count))


@when(
    parsers.re(
        rf"the tester ignores request after request(?:, and after the first gives {PARAMETERS})?"
    )
)
def at_the_cap(session: Session, slot: str | None, minimum: str, maximum: str) -> None:
    experiment(session).sample_at_the_cap(parameters(slot, minimum, maximum))


@then(parsers.re(r"its (?:next )?requests spread evenly over beacon intervals 0 to (?P<last>\d+)"))
def spread(session: Session, last: str) -> None:
    experiment(session).expect_spread_over(int(last))


@then("some come in the current beacon interval, and some in the last that TI allows")
def both_ends(session: Session) -> None:
    experiment(session).expect_both_ends()


@then("some come in the first slot of a beacon interval, and some in the last whole one")
def both_end_slots(session: Session) -> None:
    experiment(session).expect_both_end_slots()


@then("they come at the starts of those slots")
def slot_starts(session: Session) -> None:
    experiment(session).expect_slot_starts()


@then("they come at the starts of slots of 10 TU, and of no longer ones")
def default_slot(session: Session) -> None:
    experiment(session).expect_slot_starts()
    experiment(session).expect_no_longer_slot()


@then("they spread evenly over the slots of a beacon interval")
def slots_spread(session: Session) -> None:
    experiment(session).expect_slots_spread()


@then(
    parsers.re(
        "it does not wait for a slot when the tester's capability bit is 0, though "
        "(?P<case>the tester sends parameters|an AP of another ESS has the bit set)"
    )
)
def unbound(session: Session, case: str) -> None:
    neighbor = case.startswith("an AP")
    element = b"" if neighbor else admission_layers.distributed(DacParameters(10, 64, 64))
    distributed.expect_unbound(session, element, neighbor=neighbor)
