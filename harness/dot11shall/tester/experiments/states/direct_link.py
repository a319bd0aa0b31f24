"""Direct link setup, as the AP forwards it."""

from dot11shall.frames import actions
from dot11shall.frames.kinds import Action, Kind
from dot11shall.tester.exchange import Exchange
from dot11shall.tester.experiments.states.history import DirectLinkSetUp
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.session import Session


def set_up(session: Session, ap: Peer, initiator: Peer) -> None:
    request = ap.management(
        Kind.ACTION, actions.dls_request(ap.dut, initiator.address, ap.frequency)
    )
    copies, reply = ap.request(request, {Kind.ACTION}, lambda f: f.action is Action.DLS_RESPONSE)
    Exchange(copies, reply).require(success=True)
    session.log.add(DirectLinkSetUp(initiator))
