"""Deauthentication and disassociation, by either side."""

from pytest_bdd import given, parsers, when

from dot11shall.frames.kinds import TEARDOWNS, Kind
from dot11shall.tester.experiments.states import association, state
from dot11shall.tester.peers.access_point import AccessPointPeer
from dot11shall.tester.session import Session
from dot11shall.tester.vocabulary import PEER


@when(
    parsers.re(
        rf"{PEER} (?P<verb>deauthenticates|disassociates)"
        r"(?P<unprotected> without protecting the frame)?"
    )
)
def peer_tears_down(session: Session, peer: str, verb: str, unprotected: str | None) -> None:
    kind = Kind.DEAUTHENTICATION if verb == "deauthenticates" else Kind.DISASSOCIATION
    session.peer(peer).tear_down(kind, protect=not unprotected)
    session.settle()


@when("the tester sends a Deauthentication that is only marked as protected")
def feigns_protection(session: Session) -> None:
    session.tester.feign_protection(Kind.DEAUTHENTICATION)
    session.settle()


@when(parsers.re("the tester broadcasts a (?P<kind>Deauthentication|Disassociation)"))
def ap_tears_down_all(session: Session, kind: str) -> None:
    session.peer_as("the tester", AccessPointPeer).tear_down_all(Kind(kind))
    session.settle()


@when(parsers.re("the DUT is told to send the tester a (?P<kind>Deauthentication|Disassociation)"))
def dut_tears_down(session: Session, kind: str) -> None:
    state.order_teardown(session, Kind(kind))


@when("the DUT is told to end its link with the tester")
def dut_ends_link(session: Session) -> None:
    association.order_teardown(session, Kind.DEAUTHENTICATION, accepted=TEARDOWNS)


@given("it has given up the 4-way handshake, which the tester left unanswered")
def dut_gives_up(session: Session) -> None:
    association.await_teardown(session)
