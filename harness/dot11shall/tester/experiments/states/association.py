"""Has a DUT join, roam or leave, and judges its requests and responses."""

from collections.abc import Callable, Container

from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import ASSOCIATION_RESPONSES, TEARDOWNS, Kind, Status
from dot11shall.tester.events import TeardownsExplained
from dot11shall.tester.outcomes import Basis, Breach, Disturbed, Inconclusive, NotTested
from dot11shall.tester.peers.access_point import AccessPointPeer, Answer
from dot11shall.tester.session import Session
from dot11shall.tester.trace import Seen, a, numbers


def prompt(ap: AccessPointPeer, *, roam: bool) -> None:
    if roam:
        ap.invite_to_roam()
    else:
        ap.invite()


def accept(session: Session, ap: AccessPointPeer, *, roam: bool) -> Seen:
    return _answer(session, ap, Answer.ACCEPT, roam=roam)


def refuse(session: Session, ap: AccessPointPeer, *, roam: bool) -> Seen:
    return _answer(session, ap, Answer.REFUSE, roam=roam)


def _answer(session: Session, ap: AccessPointPeer, answer: Answer, *, roam: bool) -> Seen:
    since = session.bench.position
    request = session.request = ap.answer_request(answer, lambda: prompt(ap, roam=roam))
    if roam and (left := _first_before(session.teardowns(since), request)):
        message = f"the DUT was told to reassociate, and first ended its association with {left}"
        raise Disturbed(message, left.numbers)
    if roam and request.frame.kind is not Kind.REASSOCIATION_REQUEST:
        raise Inconclusive(f"the DUT was told to reassociate, and sent {request}", request.numbers)
    session.settle()
    return request


def accept_again(session: Session, ap: AccessPointPeer) -> None:
    """From a DUT that is associated with `ap`, whichever request it chooses."""
    ap.answer_request(Answer.ACCEPT, ap.invite_to_roam)
    session.settle()
    session.log.add(TeardownsExplained(), after_frame=ap.changed_at)


def _first_before(teardowns: list[Seen], request: Seen) -> Seen | None:
    return next((seen for seen in teardowns if seen.number < request.number), None)


def expect_reassociation_only_if_associated(session: Session, ap: AccessPointPeer) -> None:
    """The DUT, associated with the tester, has been told to reassociate with `ap`."""
    since, current = session.log.stimulated_at, session.tester.address
    request = ap.answer_request(Answer.ACCEPT, lambda: None)
    if request.frame.kind is not Kind.REASSOCIATION_REQUEST:
        session.notes.append("told to reassociate, the DUT chose a new association, as it may")
        return
    if left := _first_before(session.tester.teardowns(since), request):
        raise Breach(
            f"expected an Association Request once the DUT had ended its association with {left}; "
            f"it sent {request}",
            numbers([left, request]),
        )
    session.request = request
    expect_request(session, f"{current} as the current AP", lambda f: f.current_ap == current)


def expect_request(session: Session, expected: str, fits: Callable[[Frame], bool]) -> None:
    request = session.request
    if not fits(request.frame):
        current = request.frame.current_ap
        named = f", naming {current} as its current AP" if current else ""
        message = f"expected {expected}; the DUT sent {request}{named}"
        raise Breach(message, request.numbers, Basis.RACE)


def is_acceptance(frame: Frame) -> bool:
    return frame.kind in ASSOCIATION_RESPONSES and frame.status == Status.SUCCESS


def expect_accepted(session: Session) -> None:
    stimulus = session.stimuli[-1]
    peer, sent = stimulus.peer, stimulus.copies[0]
    reply = peer.wait(
        sent.number,
        lambda frame: frame.kind in ASSOCIATION_RESPONSES or frame.kind is Kind.DEAUTHENTICATION,
        session.bench.window,
    )
    if reply and is_acceptance(reply.frame):
        return
    if reply and reply.frame.kind is Kind.DEAUTHENTICATION:
        raise Breach(
            f"expected the DUT to take {sent.place} as from a STA in State 2; it sent {reply}",
            numbers([sent, reply]),
            Basis.TEARDOWN,
        )
    outcome = f"refused it with {reply}" if reply else "did not answer"
    raise Inconclusive(f"the tester sent {sent}; the DUT {outcome}", numbers([sent, reply]))


def order_teardown(session: Session, kind: Kind, accepted: Container[Kind]) -> None:
    bench, peer, since = session.bench, session.tester, session.bench.position
    if kind is Kind.DEAUTHENTICATION:
        bench.control.deauthenticate(peer.address)
    else:
        bench.control.disassociate(peer.address)
    sent = peer.wait(since, lambda frame: frame.kind in TEARDOWNS, bench.pixit.join_timeout)
    if sent is None or sent.frame.kind not in accepted:
        raise Inconclusive(f"the DUT was told to send {a(kind)}, and sent {sent or 'none'}")
    session.settle()
    if isinstance(peer, AccessPointPeer):
        peer.changed_at = sent.number


def await_teardown(session: Session) -> None:
    """Whoever it is for."""
    bench = session.bench
    until = bench.now + bench.pixit.join_timeout
    if not bench.radio.first(lambda seen: seen.frame.kind in TEARDOWNS, bench.position, until):
        raise NotTested("the DUT did not end the link within pixit.join_timeout_ms")
    session.settle()
    session.log.add(TeardownsExplained())
