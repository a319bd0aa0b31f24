"""Fast BSS transition over the air."""

from pytest_bdd import parsers, step, then, when

from dot11shall.tester.experiments.states import fast_transition
from dot11shall.tester.peers.access_point import AccessPointPeer
from dot11shall.tester.peers.station import StationPeer
from dot11shall.tester.session import Session
from dot11shall.tester.vocabulary import PEER

FROM = "from (?P<old>another|this same) AP"


@when(parsers.re(f"the tester starts FT authentication {FROM}"))
def start(session: Session, old: str) -> None:
    tester = session.peer_as("the tester", StationPeer)
    fast_transition.start(session, tester, from_another_ap=old == "another")
    session.settle()


@then("the tester can complete the fast BSS transition")
def complete(session: Session) -> None:
    fast_transition.complete(session, session.peer_as("the tester", StationPeer))


@step(parsers.re(f"the tester makes a fast BSS transition {FROM}"))
def by_tester(session: Session, old: str) -> None:
    tester = session.peer_as("the tester", StationPeer)
    fast_transition.by_tester(session, tester, from_another_ap=old == "another")


@step(parsers.re(rf"the DUT makes a fast BSS transition to {PEER}"))
def by_dut(session: Session, peer: str) -> None:
    fast_transition.by_dut(session, session.peer_as(peer, AccessPointPeer))
