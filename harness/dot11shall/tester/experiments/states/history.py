"""What the steps of this area log, and which of it a later step is to judge."""

from dataclasses import dataclass

from dot11shall.frames.kinds import Kind
from dot11shall.tester.events import Configured, Event, Exchanged, StimulusBegan
from dot11shall.tester.outcomes import Inconclusive, Misstep
from dot11shall.tester.peers.access_point import is_request
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.session import Session
from dot11shall.tester.stimuli import RecordedStimulus, Stimulus
from dot11shall.tester.trace import Seen
from dot11shall.tester.transitions import Trigger


@dataclass(frozen=True)
class FramesSent(Event):
    """Single frames, whose outcome the step has not waited for."""

    step = "When the tester sends an individually addressed QoS Data frame"
    stimuli: tuple[Stimulus, ...]


@dataclass(frozen=True)
class ProcedureRun(Event):
    """The tester has authenticated, associated or torn a link down, with this frame."""

    stimulus: Stimulus


@dataclass(frozen=True)
class Prompted(Event):
    """The DUT has had a reason to act since frame `since`, but no frame that could be repeated."""

    peer: Peer
    since: int


@dataclass(frozen=True)
class TrafficQueued(Prompted):
    """The DUT has an MSDU for the peer."""


@dataclass(frozen=True)
class RequestOrdered(Prompted):
    """The DUT was told to join, roam or authenticate. It may have yet to begin."""

    step = "When the DUT is told to join the tester"


@dataclass(frozen=True)
class RequestAnswered(Event):
    """The tester has answered this (Re)Association Request of the DUT."""

    step = "When the DUT associates with the tester"
    request: Seen


@dataclass(frozen=True)
class StateReached(Event):
    """A precondition has brought the DUT's state for the peer to this one."""

    peer: Peer
    state: int


@dataclass(frozen=True)
class Triggered(Event):
    """A procedure has ended in a way that the table of transitions has rows for."""

    peer: Peer
    trigger: Trigger


@dataclass(frozen=True)
class TornDown(Event):
    """Either side has sent the other a Deauthentication or a Disassociation."""

    peer: Peer
    kind: Kind
    # False if the frame lacked the protection that the link gives it, if it gives any.
    protected: bool = True


@dataclass(frozen=True)
class DirectLinkSetUp(Event):
    peer: Peer


@dataclass(frozen=True)
class Cause:
    """What the DUT's next frames are put down to."""

    peer: Peer
    # The DUT's frames after this one count.
    since: int
    # The tester's frames. An order or queued traffic has none.
    stimuli: tuple[Stimulus, ...] = ()
    # Whether they began a procedure, whose outcome the step has already waited for.
    procedure: bool = False

    @property
    def to_repeat(self) -> tuple[Stimulus, ...]:
        """An answer shows that a request arrived, and a second one would start over."""
        if self.procedure and self.stimuli[0].answer():
            return ()
        return self.stimuli


_Act = FramesSent | ProcedureRun | Exchanged | Prompted


def _acts(session: Session) -> list[_Act]:
    """Those that are no precondition, the latest first."""
    acts: list[_Act] = []
    for _, event in reversed(session.log.entries):
        if isinstance(event, Configured | StimulusBegan):
            break
        if isinstance(event, _Act):
            acts.append(event)
    return acts


def cause(session: Session) -> Cause:
    """The latest procedure or order, or else the single frames that were sent after it.

    A frame from before a procedure is left out: a repeat would meet another state.
    """
    acts = _acts(session)
    if not acts:
        raise Misstep(f"it needs an earlier step such as '{FramesSent.step}'")
    stimuli: tuple[Stimulus, ...] = ()
    for act in acts:
        if isinstance(act, FramesSent):
            stimuli = act.stimuli + stimuli
        elif not isinstance(act, TrafficQueued):
            break
    latest = acts[0]
    if isinstance(latest, Prompted) and not stimuli:
        await_obedience(session)
        return Cause(latest.peer, latest.since)
    if isinstance(latest, Exchanged):
        requests = latest.exchange.requests
        sender = next(peer for peer in session.peers if peer.address == requests[0].frame.ta)
        stimuli = (RecordedStimulus(sender, requests, latest.exchange.reply),)
    elif isinstance(latest, ProcedureRun):
        stimuli = (latest.stimulus,)
    procedure = isinstance(latest, Exchanged | ProcedureRun)
    return Cause(stimuli[0].peer, stimuli[0].copies[0].number, stimuli, procedure)


def frames(session: Session) -> tuple[Stimulus, ...]:
    """For a step that asks what became of the tester's frames."""
    if stimuli := cause(session).stimuli:
        return stimuli
    raise Misstep(f"it needs an earlier step that sends a frame, such as '{FramesSent.step}'")


def await_obedience(session: Session) -> None:
    """An order is no frame. It is in the capture only once the DUT has acted on it.

    The step that gives it cannot wait for that, as admission control may hold the DUT back.
    """
    order = next((act for act in _acts(session) if isinstance(act, RequestOrdered)), None)
    if order is None:
        return
    peer, pixit = order.peer, session.bench.pixit
    # A STA may join a PBSS without any request.
    shows_it = (lambda _: True) if peer.setup.role.pbss else is_request
    if peer.first(order.since, shows_it):
        return
    if not peer.wait(order.since, shows_it, pixit.join_timeout):
        raise Inconclusive(
            f"the DUT was told to join {peer.address}, and sent it no request within "
            f"{pixit.join_timeout_ms} ms"
        )
    session.settle()


def log_procedure(session: Session, peer: Peer, since: int, kind: Kind) -> None:
    """Log the frames of this kind that the peer has sent after frame `since`."""
    sent = [
        seen
        for seen in session.bench.radio.trace.frames[since:]
        if seen.frame.ta == peer.address and seen.frame.kind is kind and not seen.duplicate
    ]
    session.log.add(ProcedureRun(RecordedStimulus(peer, sent)))
