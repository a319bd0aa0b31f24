"""Brings a pair of STAs into a state, and shows which state they are in."""

import contextlib
from collections.abc import Iterable
from dataclasses import replace

from dot11shall.bss import Security
from dot11shall.frames.kinds import TEARDOWNS, Kind
from dot11shall.suites import Rsn
from dot11shall.tester import transitions
from dot11shall.tester.configuration import configure
from dot11shall.tester.events import SubjectChosen, TeardownsExplained
from dot11shall.tester.experiments.states import (
    ap_state,
    association,
    history,
    replay,
    sta_state,
    traffic,
)
from dot11shall.tester.experiments.states.history import StateReached, Triggered
from dot11shall.tester.liveness import prove_alive
from dot11shall.tester.outcomes import (
    Basis,
    Breach,
    Disturbed,
    Inconclusive,
    Misstep,
    NotApplicable,
    NotTested,
)
from dot11shall.tester.peers.access_point import AccessPointPeer
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.peers.station import StationPeer
from dot11shall.tester.session import Session
from dot11shall.tester.stimuli import Stimulus
from dot11shall.tester.trace import numbers
from dot11shall.tester.transitions import Trigger


def establish(session: Session, peer: Peer, state: int) -> None:
    """State 4 is also shown, so that data is known to pass before anything rests on its absence."""
    link, (state,) = replay.link_with(peer), replay.as_probed([state])
    if not isinstance(peer, AccessPointPeer | StationPeer):
        raise Misstep(f"it does not fit a DUT in the {link.role} role")
    if state not in replay.as_probed(link.states) or state < link.initial_state:
        raise Misstep(
            f"a DUT in the {link.role} role, using {link.security}, is not brought to State {state}"
        )
    peer.reach(state)
    session.log.add(StateReached(peer, state))
    if state > 1:
        session.settle()
    if state == 4 and can_be_shown(peer):
        confirm(session, peer, {4})


def establish_within_bss(session: Session, state: int) -> None:
    """From now on "the peer" is one in `state` whose frames carry the BSSID of the DUT's BSS."""
    tester = session.tester
    if not isinstance(tester, AccessPointPeer) or state in (3, 4):
        establish(session, tester, state)
        session.log.add(SubjectChosen(tester))
        return
    second = session.peer_as("the second peer", AccessPointPeer)
    if state == replay.link_with(second).initial_state:
        second.become_member(tester.bssid)
        establish(session, tester, 4)
    elif state == 1:
        raise Misstep(f"a DUT in the {session.setup.role} role is not brought to State 1")
    else:
        # A non-AP STA is in State 2 with another STA only after it has roamed away from it.
        establish(session, second, 4)
        association.accept(session, tester, roam=True)
        association.set_up_keys(session, tester)
        second.become_member(tester.bssid)
    # Any member has the GTK, so only the class of its group addressed data stands in the way.
    second.own_group_keys = tester.own_group_keys
    session.log.add(SubjectChosen(second))


def add_fellow_member(session: Session) -> None:
    """From now on "the peer" is another STA of the tester's BSS."""
    member = session.peer_as("the second peer", AccessPointPeer)
    session.log.add(SubjectChosen(member))
    member.become_member(session.tester.bssid)


def can_be_shown(peer: Peer) -> bool:
    """The probes rest on data, which outside an infrastructure BSS says nothing of the state."""
    return peer.setup.role.infrastructure


def confirm_as_table_has_it(session: Session, peer: Peer, before: int) -> None:
    """The state that the table gives for the latest procedure, which began in State `before`."""
    triggers = [event.trigger for event in session.log.all(Triggered) if event.peer is peer]
    if not triggers:
        raise Misstep(
            "it needs an earlier step such as 'When the DUT fails to reassociate with the tester'"
        )
    link = replay.link_with(peer)
    begun_in = [state for state in link.states if before in replay.as_probed([state])]
    expected = transitions.after(link, begun_in, triggers[-1])
    if before not in replay.as_probed(expected):
        raise Misstep(f"no edition has State {before} last when {triggers[-1].lower()}")
    confirm(session, peer, expected, unchanged=True)


def confirm_state_3_unless_told(session: Session, peer: Peer) -> None:
    """Which of the two teardowns the DUT may use is another rule's matter."""
    if not any(e.peer is peer and e.state == 3 for e in session.log.all(StateReached)):
        raise Misstep("it needs an earlier step such as 'Given it is in State 3 with the tester'")
    if peer.teardowns(session.log.configured_at):
        confirm(session, peer, [s for kind in TEARDOWNS for s in transitions.states_owing(kind)])
    else:
        confirm(session, peer, {3})


def confirm(
    session: Session, peer: Peer, states: Iterable[int], *, unchanged: bool = False
) -> None:
    """`unchanged` means that the rule forbids the stimulus to lower the state."""
    if not (can_be_shown(peer) and isinstance(peer, AccessPointPeer | StationPeer)):
        raise Misstep(
            f"it does not fit a DUT in the {session.setup.role} role, whose data shows no state"
        )
    expected = replay.as_probed(states)
    history.await_obedience(session)
    if unchanged and not session.bench.careful:
        # A probe that comes before the DUT has acted would see the old state, and pass.
        session.bench.radio.idle(max(session.bench.window - session.bench.pixit.settle, 0))
    for teardown in peer.teardowns(session.log.explained_until):
        if min(replay.shown_by(teardown)) >= min(expected):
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
    else:
        ap_state.confirm(session, peer, expected)
    session.log.add(TeardownsExplained())


def require_data_without_security(session: Session) -> None:
    """Data that passes in no BSS may only show that the rig reads the wrong interface."""
    try:
        configure(
            session, replace(session.setup, security=Security.OPEN, pfs_group=None, rsn=Rsn())
        )
    except (NotApplicable, NotTested):
        raise Inconclusive(
            "no data passes, and the DUT cannot be tried without security; check the rig"
        ) from None
    with contextlib.suppress(Breach):
        establish(session, session.tester, 4)
        tester = session.tester
        if traffic.passes(Stimulus(tester, Kind.QOS_DATA)) and tester.queued_traffic():
            return
    raise Inconclusive("data does not pass without security either, so the rig may be at fault")


def confirm_rsna(session: Session, peer: Peer) -> None:
    """After a whole 4-way handshake, which has shown that both ends hold the same PMK."""
    if Triggered(peer, Trigger.HANDSHAKE) not in session.log.all(Triggered):
        raise Misstep("it needs an earlier step such as 'When the 4-way handshake completes'")
    try:
        confirm(session, peer, {4})
    except Inconclusive as doubt:
        probe = Stimulus(peer, Kind.QOS_DATA)
        if type(doubt) is not Inconclusive or traffic.passes(probe) or peer.queued_traffic():
            raise
        peer.require_ack(probe.copies)
        alive = prove_alive(session)
        require_data_without_security(session)
        raise Breach(
            f"expected State 4 after the 4-way handshake; the DUT did not deliver the MSDU in "
            f"{probe.copies[0].place} or send any, though it was still there in frame "
            f"{alive.number}, and data passes without security",
            numbers(probe.copies),
            Basis.SILENCE,
        ) from None
