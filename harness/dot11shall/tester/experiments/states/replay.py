"""Replays the table of transitions over the event log: which states may the DUT be in now?"""

from collections.abc import Iterable

from dot11shall.checkers.states import frame_classes
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import (
    ASSOCIATION_REQUESTS,
    FILS_SHARED_KEY,
    TEARDOWNS,
    Algorithm,
    Kind,
    Status,
)
from dot11shall.tester import transitions
from dot11shall.tester.events import Event, Exchanged
from dot11shall.tester.experiments.states.history import (
    DirectLinkSetUp,
    FramesSent,
    StateReached,
    TornDown,
    Triggered,
)
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.session import Session
from dot11shall.tester.stimuli import Stimulus
from dot11shall.tester.trace import Seen
from dot11shall.tester.transitions import Link, Row, Trigger

# The algorithm and sequence number of each frame that ends an authentication.
_LAST_FRAMES = {
    (Algorithm.OPEN_SYSTEM, 2),
    (Algorithm.SHARED_KEY, 4),
    (Algorithm.FT, 2),
    (Algorithm.SAE, 2),
    *((algorithm, 2) for algorithm in FILS_SHARED_KEY),
}


def link_with(peer: Peer) -> Link:
    return Link(peer.setup.role.partner, peer.setup.security, peer.bench.edition, peer.setup.mfp)


def as_probed(states: Iterable[int]) -> set[int]:
    """States 2 and 5 allow the same frames, so the probes and the peers know both as State 2."""
    return {2 if state == 5 else state for state in states}


def shown_by(teardown: Seen) -> set[int]:
    """The state that the DUT names by sending this frame."""
    return as_probed(transitions.states_owing(teardown.frame.kind))


def permitted_states(session: Session, peer: Peer) -> frozenset[int]:
    """It knows nothing of what the DUT did unasked, or while no step was waiting for it."""
    link = link_with(peer)
    states = link.states & {link.initial_state}
    for _, event in session.log.entries:
        states = _after_event(session, peer, states, event)
    return states


def rows_for(session: Session, stimulus: Stimulus, states: Iterable[int]) -> list[Row]:
    """What the frame's class calls for, in each of these states."""
    peer = stimulus.peer
    direct = any(event.peer is peer for event in session.log.all(DirectLinkSetUp))
    context = frame_classes.Context.of(peer.setup)._replace(dls=direct)
    number = frame_classes.frame_class(stimulus.copies[0].frame, context)
    if number is None:
        return []
    trigger = transitions.of_class(number, group_addressed=stimulus.group)
    return [row for state in states for row in transitions.rows(link_with(peer), state, trigger)]


def _after_event(
    session: Session, peer: Peer, states: frozenset[int], event: Event
) -> frozenset[int]:
    link = link_with(peer)
    if isinstance(event, StateReached) and event.peer is peer:
        return frozenset(state for state in link.states if event.state in as_probed([state]))
    if isinstance(event, Triggered) and event.peer is peer:
        return transitions.after(link, states, event.trigger)
    if isinstance(event, TornDown) and event.peer is peer:
        return _after_teardown(link, states, event.kind, protected=event.protected)
    if isinstance(event, Exchanged) and event.exchange.requests[0].frame.ta == peer.address:
        reply = event.exchange.reply
        if reply and _grants_authentication(reply.frame):
            return transitions.after(link, states, Trigger.AUTHENTICATION)
        return transitions.after(link, states, Trigger.FAILED_AUTHENTICATION)
    if isinstance(event, FramesSent):
        for stimulus in event.stimuli:
            if stimulus.peer is peer:
                states = _after_frame(session, stimulus, states)
    return states


def _grants_authentication(frame: Frame) -> bool:
    return frame.status == Status.SUCCESS and (frame.algorithm, frame.transaction) in _LAST_FRAMES


def _after_teardown(
    link: Link, states: Iterable[int], kind: Kind, *, protected: bool
) -> frozenset[int]:
    found: set[int] = set()
    for state in states:
        trigger = transitions.of_teardown(kind, protected=protected)
        # Where no protection is in force, an unprotected teardown is one like any other.
        if not transitions.rows(link, state, trigger):
            trigger = transitions.of_teardown(kind)
        found |= transitions.after(link, [state], trigger)
    return frozenset(found)


def _after_frame(session: Session, stimulus: Stimulus, states: frozenset[int]) -> frozenset[int]:
    """A frame that its class lets pass may also be a teardown, or a request that is granted."""
    link, frame = link_with(stimulus.peer), stimulus.copies[0].frame
    passing = {
        state
        for state in states
        if not any(row.discarded for row in rows_for(session, stimulus, [state]))
    }
    if frame.kind in TEARDOWNS:
        moved = _after_teardown(link, passing, frame.kind, protected=frame.protected)
    elif outcomes := _outcomes(frame):
        moved = frozenset().union(*(transitions.after(link, passing, each) for each in outcomes))
    else:
        return states
    # Nothing shows that a group addressed frame arrived, or that the DUT took it for its own.
    return moved | (states if stimulus.group else states - passing)


def _outcomes(request: Frame) -> list[Trigger]:
    """Both of them, as no step has waited for the answer."""
    if request.transaction == 1:
        return [Trigger.AUTHENTICATION, Trigger.FAILED_AUTHENTICATION]
    if request.kind in ASSOCIATION_REQUESTS:
        again = request.kind is Kind.REASSOCIATION_REQUEST
        return [transitions.of_association(reassociation=again, success=s) for s in (True, False)]
    return []
