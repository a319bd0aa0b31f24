"""802.1X, with the DUT as the Authenticator or as the Supplicant."""

from pytest_bdd import given, parsers, then, when

from dot11shall.tester.experiments.states import eap
from dot11shall.tester.peers.station import StationPeer
from dot11shall.tester.session import Session
from dot11shall.tester.vocabulary import PEER


@given("its links have 802.1X")
def with_8021x(session: Session) -> None:
    eap.require_8021x(session)


@when(parsers.re(rf"{PEER} sends an EAPOL-Start frame"))
def eapol_start(session: Session, peer: str) -> None:
    eap.send_start(session, session.peer_as(peer, StationPeer))


@when("the DUT and the tester associate, and the server rejects the EAP authentication")
def rejected(session: Session) -> None:
    eap.fail(session, session.tester)


@then("no data passes between them, though it does once the server accepts")
def port_blocked(session: Session) -> None:
    eap.expect_port_blocked(session, session.tester)
