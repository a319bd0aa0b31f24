"""Shows that frames do pass: requests are answered, data is delivered, queued traffic is sent."""

import contextlib

from dot11shall.bss import Role
from dot11shall.frames.kinds import Action, Kind
from dot11shall.tester.experiments.evidence import listed, none_came
from dot11shall.tester.experiments.states import history
from dot11shall.tester.experiments.states.history import Prompted, StateReached, TrafficQueued
from dot11shall.tester.liveness import prove_alive
from dot11shall.tester.outcomes import Basis, Breach, Inconclusive, Misstep, NotTested
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.session import Session
from dot11shall.tester.stimuli import Stimulus
from dot11shall.tester.trace import a, numbers


def queue(session: Session, peer: Peer) -> None:
    bench = session.bench
    token, since = bench.token(), bench.position
    for _ in range(bench.radio.copies):
        bench.control.queue(peer.address, token, peer.dut)
    session.log.add(TrafficQueued(peer, since))


def take_part(session: Session, peer: Peer) -> None:
    """In the DUT's BSS. Toward an AP or a PCP, and outside any BSS, that takes no frame."""
    since = session.bench.position
    peer.introduce()
    if peer.beaconing:
        session.log.add(Prompted(peer, since))


def connect(session: Session, peer: Peer) -> None:
    """Do whatever this kind of BSS needs before Class 3 frames may pass."""
    peer.connect()
    session.log.add(StateReached(peer, 2 if session.setup.role is Role.IBSS_STA else 4))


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


def expect_acted_on(session: Session) -> None:
    """On the tester's latest frame."""
    stimulus = history.frames(session)[-1]
    if not stimulus.can_show_effect:
        raise Misstep(f"{a(stimulus.name)} draws no answer that would show it")
    _expect_passes(session, stimulus)


def expect_data_delivered(session: Session, peer: Peer) -> None:
    history.await_obedience(session)
    _expect_passes(session, Stimulus(peer, Kind.QOS_DATA))


def require_traffic_sent(session: Session, peer: Peer) -> None:
    peer.require_traffic()
    history.await_obedience(session)


def require_traffic_once_connected(session: Session, peer: Peer) -> None:
    """Holding traffic back means something only in a DUT that sends it when it may."""
    connect(session, peer)
    peer.require_traffic()


def _expect_passes(session: Session, stimulus: Stimulus) -> None:
    if passes(stimulus):
        return
    peer = stimulus.peer
    peer.require_ack(stimulus.copies)
    alive = prove_alive(session)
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
        connect(session, peer)
        session.settle()
        if passes(Stimulus(peer, Kind.QOS_DATA)):
            return
    raise Inconclusive("no data was seen to pass in either direction, so the rig may be at fault")


def require_contrast(session: Session) -> None:
    """A discard means something only if the same frame is acted on where it is allowed."""
    peer, discarded = session.tester, history.frames(session)[-1]
    if session.subject is peer:
        connect(session, peer)
        session.settle()
    stimulus = Stimulus(peer, discarded.name, discarded.group)
    if not passes(stimulus):
        raise Inconclusive(
            f"the DUT does not act on {a(discarded.name)} even where it is allowed, "
            "so discarding one shows nothing",
            numbers(stimulus.copies),
        )
