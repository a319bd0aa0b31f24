"""Mesh peering, which takes the place of association."""

from dot11shall.tester.events import SubjectChosen
from dot11shall.tester.experiments.states.history import Prompted
from dot11shall.tester.peers.ad_hoc import MeshPeer
from dot11shall.tester.session import Session


def peer_with_dut(session: Session, neighbor: MeshPeer) -> None:
    since = session.bench.position
    neighbor.connect()
    session.log.add(Prompted(neighbor, since))
    session.settle()


def leave_unconfirmed(session: Session, neighbor: MeshPeer) -> None:
    """From now on "the peer" is this neighbor, which opens a peering and does not confirm it."""
    session.log.add(SubjectChosen(neighbor))
    neighbor.introduce()
    neighbor.connect(confirms=False)
    session.settle()
