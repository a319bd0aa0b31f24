"""Authentication from either side, and the frames of its exchange."""

from collections.abc import Callable, Container

from dot11shall.bss import Role, Security
from dot11shall.frames import elements, rsne
from dot11shall.frames.elements import Id
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import ASSOCIATION_REQUESTS, BUSY_STATUSES, Algorithm, Kind, Status
from dot11shall.tester.authentication.open_system import OpenSystemAccessPoint
from dot11shall.tester.events import Exchanged
from dot11shall.tester.exchange import Exchange
from dot11shall.tester.experiments.evidence import listed
from dot11shall.tester.experiments.states import history
from dot11shall.tester.experiments.states.history import RequestOrdered, Triggered
from dot11shall.tester.liveness import prove_alive
from dot11shall.tester.outcomes import Basis, Breach, Disturbed, Inconclusive, Misstep, NotTested
from dot11shall.tester.peers.access_point import AccessPointPeer, Answer, is_request
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.peers.station import Originator, StationPeer
from dot11shall.tester.session import Session
from dot11shall.tester.trace import Seen, numbers
from dot11shall.tester.transitions import Trigger

UNASSIGNED_ALGORITHM = 0x0100
# Authentications in a row after which a STA is not merely unlucky.
_ROUNDS = 3
_EXTENT: dict[int, str] = {
    Algorithm.OPEN_SYSTEM: "Open System was exercised in full",
    Algorithm.SHARED_KEY: "Shared Key was exercised in full",
    Algorithm.FILS: "FILS shared key authentication was exercised in full; public key was not",
    Algorithm.SAE: "SAE runs in full; only its dispatch is judged",
    Algorithm.FT: "FT runs in full over the air; only its dispatch is judged",
}


def authenticate(session: Session, peer: Originator) -> None:
    """With the algorithm that the DUT's security calls for, to the end."""
    since = session.bench.position
    peer.authenticate()
    history.log_procedure(session, peer, since, Kind.AUTHENTICATION)
    session.log.add(Triggered(peer, Trigger.AUTHENTICATION))
    session.settle()


def _start(session: Session, peer: Originator, algorithm: int) -> Exchange:
    exchange = peer.start_authentication(algorithm)
    session.log.add(Exchanged(exchange))
    return exchange


def _answer_challenge(
    session: Session, peer: Originator, challenge: Seen, wep_key: bytes, text: bytes = b""
) -> Exchange:
    exchange = peer.answer_challenge(challenge, wep_key, text)
    session.log.add(Exchanged(exchange))
    return exchange


def _draw_challenge(session: Session, peer: Originator) -> Seen:
    return _start(session, peer, Algorithm.SHARED_KEY).require(success=True)


def start(session: Session, peer: Originator, algorithm: int) -> None:
    """Send the first frame, whatever comes of it."""
    peer.require_ack(_start(session, peer, algorithm).requests)
    session.settle()


def fail_by_algorithm(session: Session, peer: Originator) -> None:
    _start(session, peer, UNASSIGNED_ALGORITHM).require(success=False)
    session.settle()


def fail_by_key(session: Session, peer: Originator) -> None:
    exchange = _answer_challenge(session, peer, _draw_challenge(session, peer), b"wrong")
    peer.require_ack(exchange.requests)
    # A receiver may drop the frame for its ICV, and then the authentication times out.
    if exchange.reply:
        exchange.require(success=False)
    session.settle()


def fail_by_timeout(session: Session, peer: Originator) -> None:
    _draw_challenge(session, peer)
    session.bench.radio.idle(session.bench.window)


def fail_in_the_clear(session: Session, peer: Originator) -> None:
    exchange = _answer_challenge(session, peer, _draw_challenge(session, peer), b"")
    peer.require_ack(exchange.requests)
    session.settle()


def answer_unasked(session: Session, peer: Originator) -> None:
    since = session.bench.position
    peer.answer_unasked()
    history.log_procedure(session, peer, since, Kind.AUTHENTICATION)
    session.settle()


def answer_challenge(session: Session, peer: Originator, *, right_text: bool) -> None:
    text = b"" if right_text else session.bench.random.randbytes(128)
    challenge = require_answer(session)
    if challenge.frame.algorithm != Algorithm.SHARED_KEY:
        step = "When the tester starts Shared Key authentication"
        raise Misstep(f"it needs an earlier step such as '{step}'")
    _answer_challenge(session, peer, challenge, session.setup.wep_key, text)


def require_answer(session: Session) -> Seen:
    return session.log.require(Exchanged).exchange.answer()


def _starts(frame: Frame) -> bool:
    return frame.transaction == 1


def note_extent(session: Session, algorithm: int) -> None:
    if algorithm in _EXTENT:
        session.notes.append(_EXTENT[algorithm])


def _has_challenge(frame: Frame) -> bool:
    return len(elements.find(frame.elements, Id.CHALLENGE_TEXT) or b"") == 128


def expect_no_stray_answer(session: Session) -> None:
    """Silence decides nothing, but answers that go to another address do."""
    exchange, bench = session.log.require(Exchanged).exchange, session.bench
    if exchange.reply:
        return
    senders = {seen.frame.ta for seen in bench.radio.trace.frames}

    def strays(since: int) -> list[Seen]:
        return bench.radio.from_dut(
            since, lambda s: s.frame.kind is Kind.AUTHENTICATION and s.frame.ra not in senders
        )

    answers = {found[0] for request in exchange.requests if (found := strays(request.number))}
    # A challenge is good once, so only the first copy of an encrypted frame 3 is answered.
    if len(answers) < (1 if exchange.requests[0].on_air.protected else len(exchange.requests)):
        return
    # Answers to a STA that the tester cannot hear would go on without its requests.
    request, quiet_from = exchange.requests[0], bench.position
    bench.radio.idle(bench.now - request.time)
    if not strays(quiet_from):
        stray = strays(request.number)[0]
        raise Breach(
            f"expected the answer to {request.place} to go to {request.frame.ta}; the DUT sent "
            f"{stray} to {stray.frame.ra}, from which no frame had come",
            numbers([request, stray]),
            Basis.SILENCE,
        )


def expect_decision_told(session: Session) -> None:
    """An AP that is silent may still be deciding, but not if it then grants an association."""
    exchange, peer = session.log.require(Exchanged).exchange, session.tester
    expect_no_stray_answer(session)
    if exchange.reply or not isinstance(peer, StationPeer):
        return
    request, granted = exchange.requests[0], peer.request_association().reply
    late = peer.first(request.number, lambda frame: frame.kind is Kind.AUTHENTICATION)
    if granted and granted.frame.status == Status.SUCCESS and not late:
        raise Breach(
            f"expected an answer to {request.place}; the DUT sent none, yet it took the peer for "
            f"authenticated and sent {granted}",
            numbers([*exchange.requests, granted]),
            Basis.SILENCE,
        )


def expect_status(session: Session, status: int) -> None:
    expect_decision_told(session)
    expected = f"frame 2 with status {status}"
    expect_answer(session, expected, lambda f: (f.transaction, f.status) == (2, status))


def expect_frame(
    session: Session, expected: str, algorithm: int, number: int, statuses: Container[int] | None
) -> None:
    """Without `statuses`, any failure will do that shows the algorithm to be known."""

    def fits(frame: Frame) -> bool:
        if (frame.algorithm, frame.transaction) != (algorithm, number) or frame.status is None:
            return False
        if statuses is None:
            return frame.status not in (Status.SUCCESS, Status.UNSUPPORTED_ALGORITHM)
        return frame.status in statuses

    expect_decision_told(session)
    expect_answer(session, expected, fits)
    note_extent(session, algorithm)


def expect_challenge(session: Session) -> None:
    expect_answer(session, "a 128-octet challenge", _has_challenge)


def expect_answer(session: Session, expected: str, fits: Callable[[Frame], bool]) -> None:
    exchange = session.log.require(Exchanged).exchange
    expect_no_stray_answer(session)
    reply = exchange.answer()
    if not fits(reply.frame):
        status = reply.frame.status
        if _has_challenge(reply.frame) and session.setup.security is not Security.SHARED_KEY:
            raise NotTested("the DUT is set up to take Shared Key authentication in this BSS too")
        if len(exchange.requests) > 1 and exchange.requests[0].on_air.protected:
            # A challenge is good once, so this may answer the repeat of a frame that succeeded.
            raise Disturbed(f"the DUT sent {reply} only after a repeat", exchange.frames)
        accepting = reply.frame.with_body(reply.frame.body[:4] + bytes(2), protected=False)
        if status in BUSY_STATUSES or (status == Status.UNSPECIFIED_FAILURE and fits(accepting)):
            raise Disturbed(f"the DUT chose to refuse with {reply}, as it may", exchange.frames)
        raise Breach(
            f"expected {expected} in answer to {exchange.requests[0].place}; the DUT sent {reply}",
            exchange.frames,
        )


def _require_originator(session: Session) -> None:
    role = session.setup.role
    if role.accepts_associations or role in (Role.MESH_STA, Role.OCB_STA):
        raise Misstep(f"it does not fit a DUT in the {role} role")


def _log_outcome(session: Session, peer: Peer) -> None:
    """Of the DUT's authentications so far. Only an AP of the tester's keeps track of that."""
    if isinstance(peer, AccessPointPeer):
        trigger = Trigger.AUTHENTICATION if peer.state > 1 else Trigger.FAILED_AUTHENTICATION
        session.log.add(Triggered(peer, trigger))


def order(session: Session, peer: Peer) -> None:
    """Have the DUT authenticate, and wait until the outcome is known to it."""
    _require_originator(session)
    bench, since = session.bench, session.bench.position
    bench.control.authenticate(peer.address)
    if not peer.wait(since, _starts, bench.pixit.join_timeout):
        raise Inconclusive("the DUT was told to authenticate, and sent no Authentication frame")
    session.log.add(RequestOrdered(peer, since))
    if isinstance(peer, AccessPointPeer) and peer.on_authentication is Answer.IGNORE:
        bench.radio.idle(4 * bench.window)  # past its AuthenticateFailureTimeout
    session.settle()
    _log_outcome(session, peer)


def expect_order_obeyed(session: Session, peer: Peer) -> None:
    """For a peer that the DUT already exchanges data with, so that it need not search for it."""
    _require_originator(session)
    bench, since = session.bench, session.bench.position
    for _ in range(_ROUNDS):
        bench.control.authenticate(peer.address)
        if peer.wait(since, _starts, bench.pixit.join_timeout // _ROUNDS):
            return
    alive = prove_alive(session)
    raise Breach(
        f"expected a first Authentication frame to {peer.address}; the DUT was told {_ROUNDS} "
        f"times after frame {since} and sent none, though it was there in frame {alive.number}",
        [since, alive.number],
        Basis.SILENCE,
    )


def _require_no_cached_pmksa(ap: AccessPointPeer) -> None:
    """A STA that holds one from an earlier scenario rightly begins with Open System."""
    request = ap.answer_request(Answer.IGNORE, ap.invite)
    if rsne.pmkids(request.frame.elements):
        message = f"the DUT chose a cached PMKSA over SAE, and named it in {request}"
        raise Inconclusive(message, request.numbers)


def expect_first_frame(session: Session, ap: AccessPointPeer, name: str, algorithm: int) -> None:
    session.log.require(RequestOrdered)
    first = ap.expect(
        session.log.stimulated_at, lambda f: f.algorithm is not None, "Authentication"
    )
    frame = first.frame
    if algorithm == Algorithm.FT and (frame.algorithm, frame.transaction) == (
        Algorithm.OPEN_SYSTEM,
        1,
    ):
        raise Inconclusive(f"the DUT chose not to use FT, and sent {first}", first.numbers)
    if algorithm == Algorithm.SAE and frame.algorithm == Algorithm.OPEN_SYSTEM:
        _require_no_cached_pmksa(ap)
    statuses = (Status.SUCCESS, Status.SAE_HASH_TO_ELEMENT, Status.SAE_PK)
    if (frame.algorithm, frame.transaction) != (algorithm, 1) or frame.status not in statuses:
        raise Breach(f"expected {name} frame 1; the DUT sent {first}", first.numbers)
    note_extent(session, algorithm)


def expect_challenge_returned(session: Session, ap: AccessPointPeer) -> None:
    session.log.require(RequestOrdered)
    third = ap.expect(
        session.log.stimulated_at,
        lambda frame: frame.kind is Kind.AUTHENTICATION and not _starts(frame),
        "third Authentication frame",
    )
    frame = third.frame
    if not isinstance(ap.method, OpenSystemAccessPoint):
        raise Misstep(f"it does not fit a DUT using {ap.setup.security}")
    if not third.key:
        fault = "under another key" if frame.protected else "in the clear"
    elif (frame.algorithm, frame.transaction) != (Algorithm.SHARED_KEY, 3):
        fault = "instead"
    elif elements.find(frame.elements, Id.CHALLENGE_TEXT) != ap.method.challenge:
        fault = "with another text"
    else:
        return
    message = f"expected the challenge, encrypted, in Shared Key frame 3; the DUT sent {third}"
    raise Breach(f"{message} {fault}", third.numbers)


def _associates(requests: list[Seen]) -> bool:
    return any(seen.frame.kind in ASSOCIATION_REQUESTS for seen in requests)


def _await_requests(session: Session, ap: AccessPointPeer) -> list[Seen]:
    """Wait until the DUT associates or keeps authenticating, and prompt it if it gives up."""
    session.log.require(RequestOrdered)
    bench, since = session.bench, session.log.stimulated_at

    def enough() -> bool:
        requests = ap.heard(since, is_request)
        return _associates(requests) or len(requests) > _ROUNDS

    until = bench.now + bench.pixit.join_timeout
    while bench.now < until and not bench.radio.wait_for(enough, bench.now + 4 * bench.window):
        ap.invite()
    _log_outcome(session, ap)
    return ap.heard(since, is_request)


def expect_association_next(session: Session, ap: AccessPointPeer) -> None:
    since = session.log.stimulated_at
    requests = _await_requests(session, ap)
    if _associates(requests):
        if ap.state == 1:
            raise Inconclusive("the DUT asked to associate before it was authenticated")
        return
    if ap.state == 1 and ap.method.trouble:
        message = f"the DUT was not authenticated: {ap.method.trouble}"
        raise Inconclusive(message, numbers(requests))
    # Where the edition lets a DMG STA insist on authentication, that shows nothing of its state.
    may_insist = ap.setup.role.dmg and session.bench.edition.dmg_authenticates
    if len(requests) <= _ROUNDS or may_insist or ap.teardowns(since):
        raise Inconclusive("the DUT sent no Association Request", numbers(requests))
    raise Breach(
        f"expected an Association Request, as from a STA in State 2; the DUT only authenticates "
        f"again and again ({listed(requests)})",
        numbers(requests),
        Basis.SILENCE,
    )


def await_second_try(session: Session, ap: AccessPointPeer) -> list[Seen]:
    """The DUT's requests, up to where its first authentication has surely failed."""
    requests = _await_requests(session, ap)
    if len(requests) < 2:
        raise Inconclusive("the DUT made no second request", numbers(requests))
    return requests


def expect_authentication_next(session: Session, ap: AccessPointPeer) -> None:
    requests = await_second_try(session, ap)
    for request in requests:
        if not _starts(request.frame):
            raise Breach(
                f"expected State 1 after the authentication in frame {requests[0].number} failed; "
                f"the DUT sent {request}",
                numbers([requests[0], request]),
            )
