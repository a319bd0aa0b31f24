"""Deauthentication and disassociation, by either side."""

from collections.abc import Container

from dot11shall.frames.kinds import TEARDOWNS, Kind
from dot11shall.tester.events import TeardownsExplained
from dot11shall.tester.experiments.states import history, state
from dot11shall.tester.experiments.states.history import ProcedureRun, Prompted, TornDown
from dot11shall.tester.outcomes import Basis, Breach, Inconclusive, NotTested
from dot11shall.tester.peers.access_point import AccessPointPeer
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.session import Session
from dot11shall.tester.stimuli import RecordedStimulus, Stimulus
from dot11shall.tester.trace import a


def send(session: Session, peer: Peer, kind: Kind, *, protect: bool = True) -> None:
    sent = peer.tear_down(kind, protect=protect)
    # The DUT would drop an exact copy of a protected frame as a replay.
    if sent.on_air.protected:
        session.log.add(ProcedureRun(Stimulus(peer, kind, copies=[sent])))
    else:
        session.log.add(ProcedureRun(RecordedStimulus(peer, [sent])))
    session.log.add(TornDown(peer, kind, protected=protect))
    session.settle()


def feign_protection(session: Session, peer: Peer, kind: Kind) -> None:
    """No receiver can decrypt it, so it is no teardown."""
    since = session.bench.position
    peer.feign_protection(kind)
    history.log_procedure(session, peer, since, kind)
    session.settle()


def broadcast(session: Session, ap: AccessPointPeer, kind: Kind, *, protect: bool = True) -> None:
    since = session.bench.position
    ap.tear_down_all(kind, protect=protect)
    history.log_procedure(session, ap, since, kind)
    session.log.add(TornDown(ap, kind, protected=protect))
    session.settle()


def order(session: Session, kind: Kind) -> None:
    """One that goes to another STA must leave an association with the tester as it was."""
    peer, since = session.tester, session.bench.position
    try:
        _order(session, kind, accepted={kind})
    except Inconclusive:
        sent = session.bench.radio.from_dut(since, lambda seen: seen.frame.kind in TEARDOWNS)
        if not sent or peer.teardowns(since) or not peer.data_passed:
            raise
        if not state.can_be_shown(peer):
            raise
        try:
            state.confirm(session, peer, {4}, unchanged=True)
        except Breach as breach:
            message = f"the DUT sent {sent[0]} to {sent[0].frame.ra} alone, so {breach.message}"
            raise Breach(message, [sent[0].number, *breach.frames], Basis.SILENCE) from None
        raise


def order_either(session: Session) -> None:
    """Have the DUT end its link with the tester, by whichever frame it uses for that."""
    _order(session, Kind.DEAUTHENTICATION, accepted=TEARDOWNS)


def _order(session: Session, kind: Kind, accepted: Container[Kind]) -> None:
    bench, peer, since = session.bench, session.tester, session.bench.position
    if kind is Kind.DEAUTHENTICATION:
        bench.control.deauthenticate(peer.address)
    else:
        bench.control.disassociate(peer.address)
    sent = peer.wait(since, lambda frame: frame.kind in TEARDOWNS, bench.pixit.join_timeout)
    if sent is None or sent.frame.kind not in accepted:
        raise Inconclusive(f"the DUT was told to send {a(kind)}, and sent {sent or 'none'}")
    session.log.add(Prompted(peer, since))
    session.log.add(TornDown(peer, sent.frame.kind))
    session.settle()
    if isinstance(peer, AccessPointPeer):
        peer.changed_at = sent.number


def await_any(session: Session) -> None:
    """Wait for a teardown, whoever it is for."""
    bench, since = session.bench, session.bench.position
    until = bench.now + bench.pixit.join_timeout
    if not bench.radio.first(lambda seen: seen.frame.kind in TEARDOWNS, since, until):
        raise NotTested("the DUT did not end the link within pixit.join_timeout_ms")
    session.settle()
    for peer in session.peers:
        for sent in peer.teardowns(since):
            session.log.add(TornDown(peer, sent.frame.kind))
    session.log.add(TeardownsExplained())
