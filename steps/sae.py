"""What only SAE has: a Confirm that does not verify, and a PMKSA that outlives its link."""

from pytest_bdd import given, when

from dot11shall.tester.experiments.states import sae
from dot11shall.tester.peers.access_point import AccessPointPeer
from dot11shall.tester.peers.station import StationPeer
from dot11shall.tester.session import Session


@when("the tester fails to authenticate with the wrong passphrase")
def fail_by_passphrase(session: Session) -> None:
    sae.fail_by_passphrase(session, session.peer_as("the tester", StationPeer))


@given("the tester sends a Confirm that does not verify")
def spoil_confirms(session: Session) -> None:
    sae.spoil_confirms(session.peer_as("the tester", AccessPointPeer))


@given("it shares an SAE PMKSA with the tester")
def leave_pmksa(session: Session) -> None:
    sae.leave_pmksa(session, session.peer_as("the tester", StationPeer))


@when("the tester associates by its cached PMKSA")
def associate_by_cache(session: Session) -> None:
    sae.associate_by_cache(session, session.peer_as("the tester", StationPeer))
