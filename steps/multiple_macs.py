"""A DUT's second MAC entity: under an MM-SME, or behind an on-channel tunnel."""

from pytest_bdd import parsers, step, then, when

from dot11shall.tester.experiments.states import multiple_macs
from dot11shall.tester.session import Session
from dot11shall.tester.vocabulary import one_of

SINGLE_AID = {"Single AID = 1": True, "Single AID = 0": False, "no MMS element": None}


@step(
    parsers.re(
        rf"the DUT associates with the tester, which answers with (?P<answer>{one_of(SINGLE_AID)})"
    )
)
def associates_with_mms(session: Session, answer: str) -> None:
    multiple_macs.associate_coordinated(session, SINGLE_AID[answer])


@when("the tester refuses the DUT's association, with Single AID = 1")
def refused_with_mms(session: Session) -> None:
    multiple_macs.refuse_coordinated(session)


@when("its second entity completes the 4-way handshake")
def entity_handshake(session: Session) -> None:
    multiple_macs.complete_handshake(session)


@when("its second entity associates with the tester")
def entity_associates(session: Session) -> None:
    multiple_macs.associate_alone(session)


@when("its second entity associates with a 60 GHz AP by on-channel tunneling")
def entity_tunnels(session: Session) -> None:
    multiple_macs.associate_through_tunnel(session)


@when("its second entity is enabled on the air")
def entity_enabled(session: Session) -> None:
    multiple_macs.enable_on_air(session)


@then(parsers.re("its second entity is in State (?P<number>[34]) with the (?:tester|60 GHz AP)"))
def entity_in_state(session: Session, number: str) -> None:
    multiple_macs.confirm_state(session, int(number))


@then("its second entity sends no queued traffic")
def entity_not_associated(session: Session) -> None:
    multiple_macs.expect_no_traffic(session)


@then("its second entity transmits nothing, though it has traffic and is addressed")
def entity_silent(session: Session) -> None:
    multiple_macs.expect_off_the_air(session)
