"""Shows whether the DUT still holds a pairwise key, in both directions."""

from dot11shall.frames.kinds import Kind
from dot11shall.tester.experiments.states import traffic
from dot11shall.tester.outcomes import Basis, Breach, Inconclusive
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.session import Session
from dot11shall.tester.stimuli import Stimulus
from dot11shall.tester.trace import Seen, numbers


def _sent_under_key(peer: Peer) -> Seen | None:
    sent = peer.queued_traffic()
    return sent if sent and sent.key is peer.key else None


def establish(session: Session, peer: Peer) -> None:
    peer.introduce()
    if not traffic.passes(Stimulus(peer, Kind.QOS_DATA)) or not _sent_under_key(peer):
        raise Inconclusive("the handshakes finished, but protected data does not pass both ways")


def expect_deleted(session: Session, peer: Peer) -> None:
    probe = Stimulus(peer, Kind.QOS_DATA)
    if traffic.passes(probe):
        use, frames = f"delivered the MSDU that {probe.copies[0].place} protected", probe.copies
    elif sent := _sent_under_key(peer):
        use, frames = f"protected frame {sent.number}", [sent]
    else:
        peer.require_ack(probe.copies)
        session.prove_alive()
        return
    message = f"expected the DUT to have deleted its PTKSA; it {use} with the old key"
    raise Breach(message, numbers(frames), Basis.RACE)


def expect_kept(session: Session, peer: Peer) -> None:
    probe = Stimulus(peer, Kind.QOS_DATA)
    if not traffic.passes(probe):
        loss = f"no longer delivers data under it, such as {probe.copies[0].place}"
    elif not _sent_under_key(peer):
        loss = "no longer sends queued traffic under it"
    else:
        return
    peer.require_ack(probe.copies)
    alive = session.prove_alive()
    raise Breach(
        f"expected the DUT to keep its PTKSA; it {loss}, though it was still there in frame "
        f"{alive.number}",
        numbers(probe.copies),
        Basis.SILENCE,
    )
