"""Whether the DUT is still there, and has been all along."""

from dot11shall.bss import Role
from dot11shall.frames.kinds import Kind
from dot11shall.tester.outcomes import Inconclusive
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.session import Session
from dot11shall.tester.trace import Seen


def prove_alive(session: Session, *, patient: bool = False) -> Seen:
    """Without this, no silence counts for or against the DUT."""
    until = session.bench.now + (session.bench.pixit.join_timeout if patient else 0)
    # A DUT that has roamed, or that filters one peer's frames, still answers the other.
    while not (sign := next(filter(None, (p.sign_of_life() for p in _witnesses(session))), None)):
        session.bench.control.check()
        if session.bench.now >= until:
            raise Inconclusive("the DUT gives no sign of life, so its silence proves nothing")
    return sign


def _witnesses(session: Session) -> list[Peer]:
    main = [peer for peer in session.peers if peer.dut == session.dut.address]
    if session.setup.role.partner.accepts_associations:
        return [max(main, key=lambda peer: getattr(peer, "state", 0))]
    return main


def sign_of_restart(session: Session) -> Seen | None:
    """The Beacon by which an AP shows that it has started anew since it was set up."""
    if not (session.configured and session.setup.role is Role.AP):
        return None
    beacons = session.bench.radio.from_dut(
        session.log.configured_at, lambda s: s.frame.kind is Kind.BEACON
    )
    timers = [int.from_bytes(seen.frame.body[:8], "little") for seen in beacons]
    return next(
        (seen for seen, a, b in zip(beacons[1:], timers, timers[1:], strict=False) if b < a),
        None,
    )
