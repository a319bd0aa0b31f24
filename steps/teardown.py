"""Deauthentication and disassociation, by either side."""

from pytest_bdd import given, parsers, when

from dot11shall.frames.kinds import Kind
from dot11shall.tester.experiments.states import teardown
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
    teardown.send(session, session.peer(peer), kind, protect=not unprotected)


@when("the tester sends a Deauthentication that is only marked as protected")
def feigns_protection(session: Session) -> None:
    teardown.feign_protection(session, session.tester, Kind.DEAUTHENTICATION)


@when(
    parsers.re(
        "the tester broadcasts a (?P<kind>Deauthentication|Disassociation)"
        "(?P<unprotected> without protecting the frame)?"
    )
)
def ap_tears_down_all(session: Session, kind: str, unprotected: str | None) -> None:
    ap = session.peer_as("the tester", AccessPointPeer)
    teardown.broadcast(session, ap, Kind(kind), protect=not unprotected)


@when(parsers.re("the DUT is told to send the tester a (?P<kind>Deauthentication|Disassociation)"))
def dut_tears_down(session: Session, kind: str) -> None:
    teardown.order(session, Kind(kind))


@when("the DUT is told to end its link with the tester")
def dut_ends_link(session: Session) -> None:
    teardown.order_either(session)


@given("it has given up the 4-way handshake, which the tester left unanswered")
def dut_gives_up(session: Session) -> None:
    teardown.await_any(session)
