"""Shows that frames do pass: requests are answered, data is delivered, queued traffic is sent."""

import contextlib

from dot11shall.frames.kinds import Action, Kind
from dot11shall.tester.experiments.evidence import listed, none_came
from dot11shall.tester.outcomes import Basis, Breach, Inconclusive, NotTested
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.session import Session
from dot11shall.tester.stimuli import Stimulus
from dot11shall.tester.trace import a, numbers


def queue(peer: Peer) -> None:
    token = peer.bench.token()
    for _ in range(peer.bench.radio.copies):
        peer.bench.control.queue(peer.address, token, peer.dut)


def passes(stimulus: Stimulus) -> bool:
    """Whether the DUT acts on a frame, which is repeated as often as the loss calls for."""
    peer = stimulus.peer
    if stimulus.name == Kind.BLOCK_ACK_REQ:
        # Only a recipient that has agreed to block ack owes a BlockAck.
        passes(Stimulus(peer, Action.ADDBA_REQUEST))
    if not peer.bench.insist(stimulus.send, stimulus.effect):
        return False
    peer.data_passed |= stimulus.token is not None
    return True


def expect_acted_on(session: Session, stimulus: Stimulus) -> None:
    if passes(stimulus):
        return
    peer = stimulus.peer
    peer.require_ack(stimulus.copies)
    alive = session.prove_alive()
    if stimulus.token is None:
        message = none_came(f"an answer to the {stimulus.name}", peer, stimulus.copies, alive)
    else:
        _require_data_path(session, peer)
        message = (
            f"expected the DUT to deliver the MSDU in {stimulus.copies[0].place}; it delivered "
            f"no copy of it ({listed(stimulus.copies)}), though data passes otherwise"
        )
    raise Breach(message, numbers(stimulus.copies), Basis.SILENCE)


def _require_data_path(session: Session, peer: Peer) -> None:
    """An MSDU that never arrives may only show that the rig reads the wrong interface."""
    if any(other.data_passed for other in session.peers) or peer.queued_traffic():
        return
    with contextlib.suppress(Inconclusive, NotTested):
        peer.connect()
        session.settle()
        if passes(Stimulus(peer, Kind.QOS_DATA)):
            return
    raise Inconclusive("no data was seen to pass in either direction, so the rig may be at fault")


def require_contrast(session: Session, discarded: Stimulus) -> None:
    """A discard means something only if the same frame is acted on where it is allowed."""
    peer = session.tester
    if session.subject is peer:
        peer.connect()
        session.settle()
    stimulus = Stimulus(peer, discarded.name, discarded.group)
    if not passes(stimulus):
        raise Inconclusive(
            f"the DUT does not act on {a(discarded.name)} even where it is allowed, "
            "so discarding one shows nothing",
            numbers(stimulus.copies),
        )
