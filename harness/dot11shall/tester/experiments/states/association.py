"""Association and reassociation from either side, with their requests and responses."""

from collections.abc import Callable

from dot11shall.frames import ft
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import ASSOCIATION_REQUESTS, ASSOCIATION_RESPONSES, Kind, Status
from dot11shall.tester import transitions
from dot11shall.tester.events import TeardownsExplained
from dot11shall.tester.experiments.states import history, replay, replies, sta_state
from dot11shall.tester.experiments.states.history import (
    ProcedureRun,
    Prompted,
    RequestAnswered,
    RequestOrdered,
    Triggered,
)
from dot11shall.tester.outcomes import Basis, Breach, Disturbed, Inconclusive, Misstep
from dot11shall.tester.peers.access_point import AccessPointPeer, Answer
from dot11shall.tester.peers.base import Peer, eapol_key
from dot11shall.tester.peers.station import StationPeer
from dot11shall.tester.session import Session
from dot11shall.tester.stimuli import RecordedStimulus, Stimulus
from dot11shall.tester.trace import Seen, numbers
from dot11shall.tester.transitions import Trigger

ANOTHER_AP = "02:5a:11:00:00:a2"
ANOTHER_ESS = "another-ess"


def associate(session: Session, sta: StationPeer, current_ap: str | None = None) -> None:
    """Associate with the DUT or, from `current_ap`, reassociate."""
    guarded = sta.keys_in_force and sta.setup.mfp
    exchange = sta.insist_on_association(current_ap)
    response = sta.require_association(exchange)
    if guarded:
        # An AP whose SA Query has failed may end the old association before it grants the new.
        session.log.add(TeardownsExplained(), after_frame=response.number)
    _log_request(session, sta, exchange.requests, success=True)


def set_up_keys(session: Session, peer: Peer) -> None:
    """After an association, whatever its security still needs for State 4."""
    if peer.setup.security.rsna and not peer.keys_in_force:
        peer.complete_pending_handshake()
        session.log.add(Triggered(peer, Trigger.HANDSHAKE))
        session.settle()


def fail_to_associate(session: Session, sta: StationPeer, *, reassociation: bool) -> None:
    """The request names another SSID."""
    exchange = sta.request_association(sta.dut if reassociation else None, ANOTHER_ESS)
    exchange.require(success=False)
    _log_request(session, sta, exchange.requests, success=False)


def _log_request(session: Session, sta: StationPeer, copies: list[Seen], *, success: bool) -> None:
    session.log.add(ProcedureRun(RecordedStimulus(sta, copies)))
    log_outcome(session, sta, copies[0], success=success)
    session.settle()


def log_outcome(session: Session, peer: Peer, request: Seen, *, success: bool) -> None:
    """Of a (Re)Association Request from the DUT to the peer, or from the peer to the DUT."""
    reassociation = request.frame.kind is Kind.REASSOCIATION_REQUEST
    trigger = transitions.of_association(reassociation=reassociation, success=success)
    if success and ft.is_transition(request.frame):
        trigger = Trigger.FAST_TRANSITION
    session.log.add(Triggered(peer, trigger))
    if reassociation and success and isinstance(peer, AccessPointPeer):
        for other in session.peers:
            if other is not peer and other.dut == peer.dut:
                session.log.add(Triggered(other, Trigger.REASSOCIATION_ELSEWHERE))


def complete_handshake(session: Session, peer: Peer) -> None:
    link, since = replay.link_with(peer), session.bench.position
    if 3 not in link.states:
        raise Misstep(f"a DUT in the {link.role} role, using {link.security}, has no State 3")
    peer.complete_handshake()
    if peer.key is None:
        raise Misstep("it needs an earlier step such as 'Given it is in State 3 with the tester'")
    session.log.add(Prompted(peer, since))
    session.log.add(Triggered(peer, Trigger.HANDSHAKE))
    session.settle()


def prompt(session: Session, ap: AccessPointPeer, *, roam: bool) -> None:
    """Tell the DUT to join or to roam. `history.await_obedience` waits for it to begin."""
    since = session.bench.position
    if roam:
        ap.invite_to_roam()
    else:
        ap.invite()
    session.log.add(RequestOrdered(ap, since))


def accept(session: Session, ap: AccessPointPeer, *, roam: bool) -> Seen:
    return _answer(session, ap, Answer.ACCEPT, roam=roam)


def refuse(session: Session, ap: AccessPointPeer, *, roam: bool) -> Seen:
    return _answer(session, ap, Answer.REFUSE, roam=roam)


def _answer(session: Session, ap: AccessPointPeer, answer: Answer, *, roam: bool) -> Seen:
    since = session.bench.position
    request = _answer_request(session, ap, answer, lambda: prompt(session, ap, roam=roam))
    if roam and (left := _first_before(session.teardowns(since), request)):
        message = f"the DUT was told to reassociate, and first ended its association with {left}"
        raise Disturbed(message, left.numbers)
    if roam and request.frame.kind is not Kind.REASSOCIATION_REQUEST:
        raise Inconclusive(f"the DUT was told to reassociate, and sent {request}", request.numbers)
    session.settle()
    return request


def _answer_request(
    session: Session, ap: AccessPointPeer, answer: Answer, prompt: Callable[[], None]
) -> Seen:
    request = ap.answer_request(answer, prompt)
    session.log.add(RequestAnswered(request))
    # The tester accepts whatever authentication comes first, and a DUT in State 1 needs one.
    session.log.add(Triggered(ap, Trigger.AUTHENTICATION))
    log_outcome(session, ap, request, success=answer is Answer.ACCEPT)
    return request


def accept_again(session: Session, ap: AccessPointPeer) -> None:
    """From a DUT that is associated with `ap`, whichever request it chooses."""
    _answer_request(session, ap, Answer.ACCEPT, lambda: prompt(session, ap, roam=True))
    session.settle()
    session.log.add(TeardownsExplained(), after_frame=ap.changed_at)
    try:
        set_up_keys(session, ap)
    except Inconclusive as doubt:
        # A STA that answered message 1 before, and now answers none, is not in State 3.
        if type(doubt) is Inconclusive and not ap.first(ap.changed_at, eapol_key):
            sta_state.confirm(session, ap, {3}, ap.changed_at)
        raise


def _first_before(teardowns: list[Seen], request: Seen) -> Seen | None:
    return next((seen for seen in teardowns if seen.number < request.number), None)


def expect_reassociation_only_if_associated(session: Session, ap: AccessPointPeer) -> None:
    """The DUT, associated with the tester, has been told to reassociate with `ap`."""
    session.log.require(RequestOrdered)
    since, current = session.log.stimulated_at, session.tester.address
    request = _answer_request(session, ap, Answer.ACCEPT, lambda: None)
    if request.frame.kind is not Kind.REASSOCIATION_REQUEST:
        session.notes.append("told to reassociate, the DUT chose a new association, as it may")
        return
    if left := _first_before(session.tester.teardowns(since), request):
        raise Breach(
            f"expected an Association Request once the DUT had ended its association with {left}; "
            f"it sent {request}",
            numbers([left, request]),
        )
    _expect_fits(request, f"{current} as the current AP", lambda f: f.current_ap == current)


def expect_no_reassociation(session: Session) -> None:
    request = session.log.require(RequestAnswered).request
    _expect_fits(request, "an Association Request", lambda f: f.kind is Kind.ASSOCIATION_REQUEST)


def _expect_fits(request: Seen, expected: str, fits: Callable[[Frame], bool]) -> None:
    if not fits(request.frame):
        current = request.frame.current_ap
        named = f", naming {current} as its current AP" if current else ""
        message = f"expected {expected}; the DUT sent {request}{named}"
        raise Breach(message, request.numbers, Basis.RACE)


def _is_acceptance(frame: Frame) -> bool:
    return frame.kind in ASSOCIATION_RESPONSES and frame.status == Status.SUCCESS


def _latest_request(session: Session) -> Stimulus:
    for stimulus in reversed(history.frames(session)):
        if stimulus.name in ASSOCIATION_REQUESTS:
            return stimulus
    step = "When the tester sends an individually addressed Association Request frame"
    raise Misstep(f"it needs an earlier step such as '{step}'")


def expect_not_accepted(session: Session) -> None:
    _latest_request(session)
    replies.expect_never_sent(session, "successful (Re)Association Response", _is_acceptance)


def expect_accepted(session: Session) -> None:
    stimulus = _latest_request(session)
    peer, sent = stimulus.peer, stimulus.copies[0]
    reply = peer.wait(
        sent.number,
        lambda frame: frame.kind in ASSOCIATION_RESPONSES or frame.kind is Kind.DEAUTHENTICATION,
        session.bench.window,
    )
    if reply and _is_acceptance(reply.frame):
        return
    if reply and reply.frame.kind is Kind.DEAUTHENTICATION:
        raise Breach(
            f"expected the DUT to take {sent.place} as from a STA in State 2; it sent {reply}",
            numbers([sent, reply]),
            Basis.TEARDOWN,
        )
    outcome = f"refused it with {reply}" if reply else "did not answer"
    raise Inconclusive(f"the tester sent {sent}; the DUT {outcome}", numbers([sent, reply]))
