"""Association and reassociation, requested by the tester or by the DUT."""

from pytest_bdd import given, parsers, step, then, when

from dot11shall.tester.experiments.states import association, mesh, traffic
from dot11shall.tester.peers.access_point import AccessPointPeer
from dot11shall.tester.peers.ad_hoc import MeshPeer
from dot11shall.tester.peers.station import StationPeer
from dot11shall.tester.session import Session
from dot11shall.tester.vocabulary import PEER

_AND_KEYS = "(?P<keys>, and sets up any keys)?"


@step(parsers.re(rf"{PEER} associates{_AND_KEYS}"))
def associate(session: Session, peer: str, keys: str | None) -> None:
    association.associate(session, session.peer_as(peer, StationPeer))
    if keys:
        association.set_up_keys(session, session.peer(peer))


@when(parsers.re("the tester reassociates from (?P<old>another|this same) AP"))
def reassociate(session: Session, old: str) -> None:
    tester = session.peer_as("the tester", StationPeer)
    current_ap = association.ANOTHER_AP if old == "another" else tester.dut
    association.associate(session, tester, current_ap)


@when(parsers.re("the tester fails to (?P<again>re)?associate, naming another SSID"))
def fail_to_associate(session: Session, again: str | None) -> None:
    tester = session.peer_as("the tester", StationPeer)
    association.fail_to_associate(session, tester, reassociation=bool(again))


@when("the 4-way handshake completes")
def handshake(session: Session) -> None:
    association.complete_handshake(session, session.tester)


@step("the tester peers with the DUT")
def mesh_peering(session: Session) -> None:
    mesh.peer_with_dut(session, session.peer_as("the tester", MeshPeer))


@given("the peer is a neighbor that opens a peering and does not confirm it")
def half_a_peering(session: Session) -> None:
    mesh.leave_unconfirmed(session, session.peer_as("the second peer", MeshPeer))


@when(parsers.re(rf"the DUT is told to (?P<verb>join|reassociate with) {PEER}"))
def told_to_join(session: Session, verb: str, peer: str) -> None:
    association.prompt(session, session.peer_as(peer, AccessPointPeer), roam=verb != "join")


@step(parsers.re(rf"the DUT (?P<again>re)?associates with {PEER}{_AND_KEYS}"))
def dut_associates(session: Session, again: str | None, peer: str, keys: str | None) -> None:
    association.accept(session, session.peer_as(peer, AccessPointPeer), roam=bool(again))
    if keys:
        association.set_up_keys(session, session.peer(peer))


@when("the DUT renews its association with the tester")
def dut_associates_again(session: Session) -> None:
    association.accept_again(session, session.peer_as("the tester", AccessPointPeer))


@when(parsers.re(rf"the DUT fails to (?P<again>re)?associate with {PEER}"))
def dut_is_refused(session: Session, again: str | None, peer: str) -> None:
    association.refuse(session, session.peer_as(peer, AccessPointPeer), roam=bool(again))


@then("the DUT associates once the tester accepts its authentication")
def associates_when_allowed(session: Session) -> None:
    association.accept(session, session.peer_as("the tester", AccessPointPeer), roam=False)


@then("the DUT answers an Association Request once the tester has authenticated")
def answers_when_allowed(session: Session) -> None:
    traffic.connect(session, session.peer_as("the tester", StationPeer))


@then("its request was an Association Request")
def did_not_reassociate(session: Session) -> None:
    association.expect_no_reassociation(session)


@then(
    parsers.re(
        rf"any Reassociation Request to {PEER} comes during that association, and names its AP"
    )
)
def reassociated_while_associated(session: Session, peer: str) -> None:
    ap = session.peer_as(peer, AccessPointPeer)
    association.expect_reassociation_only_if_associated(session, ap)


@then("the DUT accepts the association")
def accepted(session: Session) -> None:
    association.expect_accepted(session)


@then("the DUT does not accept the association")
def not_accepted(session: Session) -> None:
    association.expect_not_accepted(session)
