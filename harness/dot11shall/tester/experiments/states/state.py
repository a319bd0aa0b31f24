"""Brings a pair of STAs into a state, and shows which state they are in."""

import contextlib
from dataclasses import replace

from dot11shall.bss import Security
from dot11shall.frames.kinds import TEARDOWNS, Kind
from dot11shall.tester.events import TeardownsExplained
from dot11shall.tester.experiments.states import ap_state, association, sta_state, traffic
from dot11shall.tester.outcomes import Basis, Breach, Disturbed, Inconclusive
from dot11shall.tester.peers.access_point import AccessPointPeer
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.peers.station import StationPeer
from dot11shall.tester.session import Session
from dot11shall.tester.stimuli import Stimulus
from dot11shall.tester.trace import numbers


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
    for teardown in peer.teardowns(session.log.explained_until):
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
    session.log.add(TeardownsExplained())


def require_data_without_security(session: Session) -> None:
    """Data that passes in no BSS may only show that the rig reads the wrong interface."""
    session.configure(replace(session.setup, security=Security.OPEN, pfs_group=None))
    with contextlib.suppress(Breach):
        establish(session, session.tester, 4)
        tester = session.tester
        if traffic.passes(Stimulus(tester, Kind.QOS_DATA)) and tester.queued_traffic():
            return
    raise Inconclusive("data does not pass without security either, so the rig may be at fault")


def confirm_rsna(session: Session, peer: Peer) -> None:
    """After a whole 4-way handshake, which has shown that both ends hold the same PMK."""
    try:
        confirm(session, peer, {4})
    except Inconclusive as doubt:
        probe = Stimulus(peer, Kind.QOS_DATA)
        if type(doubt) is not Inconclusive or traffic.passes(probe) or peer.queued_traffic():
            raise
        peer.require_ack(probe.copies)
        alive = session.prove_alive()
        require_data_without_security(session)
        raise Breach(
            f"expected State 4 after the 4-way handshake; the DUT did not deliver the MSDU in "
            f"{probe.copies[0].place} or send any, though it was still there in frame "
            f"{alive.number}, and data passes without security",
            numbers(probe.copies),
            Basis.SILENCE,
        ) from None


def order_teardown(session: Session, kind: Kind) -> None:
    """One that goes to another STA must leave an association with the tester as it was."""
    peer, since = session.tester, session.bench.position
    try:
        association.order_teardown(session, kind, accepted={kind})
    except Inconclusive:
        sent = session.bench.radio.from_dut(since, lambda seen: seen.frame.kind in TEARDOWNS)
        if not sent or peer.teardowns(since) or not peer.data_passed:
            raise
        try:
            confirm(session, peer, {4}, unchanged=True)
        except Breach as breach:
            message = f"the DUT sent {sent[0]} to {sent[0].frame.ra} alone, so {breach.message}"
            raise Breach(message, [sent[0].number, *breach.frames], Basis.SILENCE) from None
        raise
