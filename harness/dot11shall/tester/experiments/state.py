"""Brings a pair of STAs into a state, and shows which state they are in."""

from dot11shall.frames.kinds import Kind
from dot11shall.tester.experiments import ap_state, association, sta_state
from dot11shall.tester.outcomes import Basis, Breach, Disturbed
from dot11shall.tester.peers.access_point import AccessPointPeer
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.peers.station import StationPeer
from dot11shall.tester.session import Session


def number(text: str) -> int:
    """States 2 and 5 allow the same frames, so one set of probes serves both."""
    return 2 if text == "5" else int(text)


def establish(session: Session, peer: Peer, state: int) -> None:
    """State 4 is also shown, so that data is known to pass before anything rests on its absence."""
    peer.reach(state)
    if state > 1:
        session.settle()
    if state == 4 and not peer.setup.role.pbss:
        confirm(session, peer, {4})


def establish_within_bss(session: Session, state: int) -> Peer:
    """A peer in `state` whose frames carry the BSSID of the DUT's BSS."""
    tester = session.tester
    if not isinstance(tester, AccessPointPeer) or state > 2:
        establish(session, tester, state)
        return tester
    second = session.peer_as("the second peer", AccessPointPeer)
    if state == second.initial_state:
        second.become_member(tester.bssid)
        establish(session, tester, 4)
        return second
    # A non-AP STA is in State 2 with another STA only after it has roamed away from it.
    establish(session, second, 4)
    association.accept(session, tester, roam=True)
    second.become_member(tester.bssid)
    return second


def confirm(session: Session, peer: Peer, expected: set[int], *, unchanged: bool = False) -> None:
    """`unchanged` means that the rule forbids the stimulus to lower the state."""
    if unchanged and not session.bench.careful:
        # A probe that comes before the DUT has acted would see the old state, and pass.
        session.bench.radio.idle(max(session.bench.window - session.bench.pixit.settle, 0))
    for teardown in peer.teardowns(session.excused_until):
        if (1 if teardown.frame.kind is Kind.DEAUTHENTICATION else 2) >= min(expected):
            continue
        if not unchanged:
            raise Disturbed(f"the DUT sent {teardown} unasked", teardown.numbers)
        raise Breach(
            f"expected {peer.states(expected)} to last; the DUT sent {teardown}",
            teardown.numbers,
            Basis.TEARDOWN,
        )
    if isinstance(peer, AccessPointPeer):
        sta_state.confirm(session, peer, expected, peer.changed_at)
    elif isinstance(peer, StationPeer):
        ap_state.confirm(session, peer, expected)
    else:
        raise TypeError(f"a DUT in the {session.setup.role} role keeps no state to show")
    session.excused_until = session.bench.position
