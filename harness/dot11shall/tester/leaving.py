"""Leaves an AP that keeps running. With MFP it obeys a teardown only under the keys."""

import contextlib

from dot11shall.errors import RigError
from dot11shall.frames.kinds import Kind
from dot11shall.tester.outcomes import Outcome
from dot11shall.tester.peers.station import StationPeer
from dot11shall.tester.session import Session


def finish_handshakes(session: Session) -> None:
    """After a scenario. Linux ignores an unprotected teardown even before the keys are there."""
    if not (session.configured and session.setup.mfp and session.bench.control.leaves_running):
        return
    for peer in session.peers:
        if isinstance(peer, StationPeer) and peer.in_state_3:
            session.bench.radio.trace.comment("The scenario is over; keys are made for leaving")
            with contextlib.suppress(Outcome, RigError):  # the verdict stands
                peer.try_to_finish_handshake()


def replace_old_keys(session: Session) -> None:
    """Before the first scenario, if the AP may still hold keys of an earlier run."""
    bench = session.bench
    bench.radio.trace.comment("Joining and leaving, in case the DUT holds keys of an earlier run")
    for index in range(1, len(bench.radio.air.addresses)):
        session.add_peer(index)
    for peer in session.peers:
        peer.connect()
        session.settle()
        peer.tear_down(Kind.DEAUTHENTICATION)
    session.settle()
    bench.control.may_hold_old_keys = False
