"""Association and reassociation, requested by the tester or by the DUT."""

from pytest_bdd import given, parsers, step, then, when

from dot11shall.frames.kinds import Kind
from dot11shall.tester.events import SubjectChosen
from dot11shall.tester.experiments.states import association, replies
from dot11shall.tester.peers.access_point import AccessPointPeer
from dot11shall.tester.peers.ad_hoc import MeshPeer
from dot11shall.tester.peers.station import StationPeer
from dot11shall.tester.session import Session
from dot11shall.tester.vocabulary import PEER

ANOTHER_AP = "02:5a:11:00:00:a2"


@step(parsers.re(rf"{PEER} associates"))
def associate(session: Session, peer: str) -> None:
    session.peer_as(peer, StationPeer).associate()
    session.settle()


@when(parsers.re("the tester reassociates from (?P<old>another|this same) AP"))
def reassociate(session: Session, old: str) -> None:
    tester = session.peer_as("the tester", StationPeer)
    tester.associate(ANOTHER_AP if old == "another" else tester.dut)
    session.settle()


@when(parsers.re("the tester fails to (?P<again>re)?associate, naming another SSID"))
def fail_to_associate(session: Session, again: str | None) -> None:
    tester = session.peer_as("the tester", StationPeer)
    tester.request_association(tester.dut if again else None, "another-ess").require(success=False)
    session.settle()


@when("the 4-way handshake completes")
def handshake(session: Session) -> None:
    session.tester.complete_handshake()
    session.settle()


@step("the tester peers with the DUT")
def mesh_peering(session: Session) -> None:
    session.peer_as("the tester", MeshPeer).connect()
    session.settle()


@given("the peer is a neighbor that opens a peering and does not confirm it")
def half_a_peering(session: Session) -> None:
    neighbor = session.peer_as("the second peer", MeshPeer)
    session.log.add(SubjectChosen(neighbor))
    neighbor.introduce()
    neighbor.connect(confirms=False)
    session.settle()


@when(parsers.re(rf"the DUT is told to (?P<verb>join|reassociate with) {PEER}"))
def told_to_join(session: Session, verb: str, peer: str) -> None:
    association.prompt(session.peer_as(peer, AccessPointPeer), roam=verb != "join")


@step(parsers.re(rf"the DUT (?P<again>re)?associates with {PEER}"))
def dut_associates(session: Session, again: str | None, peer: str) -> None:
    association.accept(session, session.peer_as(peer, AccessPointPeer), roam=bool(again))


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
    session.peer_as("the tester", StationPeer).connect()


@then("its request was an Association Request")
def did_not_reassociate(session: Session) -> None:
    association.expect_request(
        session, "an Association Request", lambda frame: frame.kind is Kind.ASSOCIATION_REQUEST
    )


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
    what = "successful (Re)Association Response"
    replies.expect_never_sent(session, what, association.is_acceptance)
