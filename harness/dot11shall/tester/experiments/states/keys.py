"""Shows whether the DUT still holds a pairwise key, in both directions."""

from dataclasses import dataclass

from dot11shall.frames.kinds import Kind
from dot11shall.tester.events import Event
from dot11shall.tester.experiments.states import history, traffic
from dot11shall.tester.liveness import prove_alive
from dot11shall.tester.outcomes import Basis, Breach, Inconclusive, Misstep
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.session import Session
from dot11shall.tester.stimuli import Stimulus
from dot11shall.tester.trace import Seen, numbers


@dataclass(frozen=True)
class PtksaShown(Event):
    """Protected data has passed both ways."""

    step = "Given it holds a PTKSA with the tester"
    peer: Peer


def _holder(session: Session) -> Peer:
    """The peer whose PTKSA a stimulus may have ended."""
    peer = session.log.require(PtksaShown).peer
    history.cause(session)
    return peer


def _sent_under_key(peer: Peer) -> Seen | None:
    sent = peer.queued_traffic()
    return sent if sent and sent.key is peer.key else None


def establish(session: Session, peer: Peer) -> None:
    if not peer.setup.security.rsna:
        raise Misstep(f"a DUT using {peer.setup.security} has no PTKSA")
    peer.introduce()
    if not traffic.passes(Stimulus(peer, Kind.QOS_DATA)) or not _sent_under_key(peer):
        raise Inconclusive("the handshakes finished, but protected data does not pass both ways")
    session.log.add(PtksaShown(peer))


def expect_deleted(session: Session) -> None:
    peer = _holder(session)
    probe = Stimulus(peer, Kind.QOS_DATA)
    if traffic.passes(probe):
        use, frames = f"delivered the MSDU that {probe.copies[0].place} protected", probe.copies
    elif sent := _sent_under_key(peer):
        use, frames = f"protected frame {sent.number}", [sent]
    else:
        peer.require_ack(probe.copies)
        prove_alive(session)
        return
    message = f"expected the DUT to have deleted its PTKSA; it {use} with the old key"
    raise Breach(message, numbers(frames), Basis.RACE)


def expect_kept(session: Session) -> None:
    peer = _holder(session)
    probe = Stimulus(peer, Kind.QOS_DATA)
    if not traffic.passes(probe):
        loss = f"no longer delivers data under it, such as {probe.copies[0].place}"
    elif not _sent_under_key(peer):
        loss = "no longer sends queued traffic under it"
    else:
        return
    peer.require_ack(probe.copies)
    alive = prove_alive(session)
    raise Breach(
        f"expected the DUT to keep its PTKSA; it {loss}, though it was still there in frame "
        f"{alive.number}",
        numbers(probe.copies),
        Basis.SILENCE,
    )
