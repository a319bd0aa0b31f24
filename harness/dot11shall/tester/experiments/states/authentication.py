"""Judges the frames of an authentication exchange."""

from collections.abc import Callable

from dot11shall.bss import Security
from dot11shall.frames import elements
from dot11shall.frames.elements import Id
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import ASSOCIATION_REQUESTS, BUSY_STATUSES, Algorithm, Kind, Status
from dot11shall.tester.events import Exchanged
from dot11shall.tester.experiments.evidence import listed
from dot11shall.tester.outcomes import Basis, Breach, Disturbed, Inconclusive, NotTested
from dot11shall.tester.peers.access_point import AccessPointPeer, Answer, is_request
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.peers.station import StationPeer
from dot11shall.tester.session import Session
from dot11shall.tester.trace import Seen, numbers

# Authentications in a row after which a STA is not merely unlucky.
_ROUNDS = 3
_EXTENT: dict[int, str] = {
    Algorithm.OPEN_SYSTEM: "Open System was exercised in full",
    Algorithm.SHARED_KEY: "Shared Key was exercised in full",
    Algorithm.FILS: "FILS shared key authentication was exercised in full; public key was not",
    Algorithm.SAE: "SAE was exercised as far as Commit; no Confirm was exchanged",
    Algorithm.FT: "FT was exercised as far as the dispatch of its request; no transition completed",
}


def _starts(frame: Frame) -> bool:
    return frame.transaction == 1


def note_extent(session: Session, algorithm: int) -> None:
    if algorithm in _EXTENT:
        session.notes.append(_EXTENT[algorithm])


def has_challenge(frame: Frame) -> bool:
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


def expect_answer(session: Session, expected: str, fits: Callable[[Frame], bool]) -> None:
    exchange = session.log.require(Exchanged).exchange
    expect_no_stray_answer(session)
    reply = exchange.answer()
    if not fits(reply.frame):
        status = reply.frame.status
        if has_challenge(reply.frame) and session.setup.security is not Security.SHARED_KEY:
            raise NotTested("the DUT is set up to take Shared Key authentication in this BSS too")
        if exchange.requests[1:] and exchange.requests[0].on_air.protected:
            # A challenge is good once, so this may answer the repeat of a frame that succeeded.
            raise Disturbed(f"the DUT sent {reply} only after a repeat", exchange.frames)
        accepting = reply.frame.with_body(reply.frame.body[:4] + bytes(2), protected=False)
        if status in BUSY_STATUSES or (status == Status.UNSPECIFIED_FAILURE and fits(accepting)):
            raise Disturbed(f"the DUT chose to refuse with {reply}, as it may", exchange.frames)
        raise Breach(
            f"expected {expected} in answer to {exchange.requests[0].place}; the DUT sent {reply}",
            exchange.frames,
        )


def order(session: Session, peer: Peer) -> None:
    """Have the DUT authenticate, and wait until the outcome is known to it."""
    bench, since = session.bench, session.bench.position
    bench.control.authenticate(peer.address)
    if not peer.wait(since, _starts, bench.pixit.join_timeout):
        raise Inconclusive("the DUT was told to authenticate, and sent no Authentication frame")
    if isinstance(peer, AccessPointPeer) and peer.on_authentication is Answer.IGNORE:
        bench.radio.idle(4 * bench.window)  # past its AuthenticateFailureTimeout
    session.settle()


def expect_order_obeyed(session: Session, peer: Peer) -> None:
    """For a peer that the DUT already exchanges data with, so that it need not search for it."""
    bench, since = session.bench, session.bench.position
    for _ in range(_ROUNDS):
        bench.control.authenticate(peer.address)
        if peer.wait(since, _starts, bench.pixit.join_timeout // _ROUNDS):
            return
    alive = session.prove_alive()
    raise Breach(
        f"expected a first Authentication frame to {peer.address}; the DUT was told {_ROUNDS} "
        f"times after frame {since} and sent none, though it was there in frame {alive.number}",
        [since, alive.number],
        Basis.SILENCE,
    )


def expect_first_frame(session: Session, ap: AccessPointPeer, name: str, algorithm: int) -> None:
    first = ap.expect(
        session.log.stimulated_at, lambda f: f.algorithm is not None, "Authentication"
    )
    frame = first.frame
    if algorithm == Algorithm.FT and (frame.algorithm, frame.transaction) == (
        Algorithm.OPEN_SYSTEM,
        1,
    ):
        raise Inconclusive(f"the DUT chose not to use FT, and sent {first}", first.numbers)
    statuses = (Status.SUCCESS, Status.SAE_HASH_TO_ELEMENT, Status.SAE_PK)
    if (frame.algorithm, frame.transaction) != (algorithm, 1) or frame.status not in statuses:
        raise Breach(f"expected {name} frame 1; the DUT sent {first}", first.numbers)


def expect_challenge_returned(session: Session, ap: AccessPointPeer) -> None:
    third = ap.expect(
        session.log.stimulated_at,
        lambda frame: frame.kind is Kind.AUTHENTICATION and not _starts(frame),
        "third Authentication frame",
    )
    frame = third.frame
    if not third.key:
        fault = "under another key" if frame.protected else "in the clear"
    elif (frame.algorithm, frame.transaction) != (Algorithm.SHARED_KEY, 3):
        fault = "instead"
    elif elements.find(frame.elements, Id.CHALLENGE_TEXT) != ap.challenge:
        fault = "with another text"
    else:
        return
    message = f"expected the challenge, encrypted, in Shared Key frame 3; the DUT sent {third}"
    raise Breach(f"{message} {fault}", third.numbers)


def _associates(requests: list[Seen]) -> bool:
    return any(seen.frame.kind in ASSOCIATION_REQUESTS for seen in requests)


def _await_requests(ap: AccessPointPeer, since: int) -> list[Seen]:
    """Wait until the DUT associates or keeps authenticating, and prompt it if it gives up."""
    bench = ap.bench

    def enough() -> bool:
        requests = ap.heard(since, is_request)
        return _associates(requests) or len(requests) > _ROUNDS

    until = bench.now + bench.pixit.join_timeout
    while bench.now < until and not bench.radio.wait_for(enough, bench.now + 4 * bench.window):
        ap.invite()
    return ap.heard(since, is_request)


def expect_association_next(session: Session, ap: AccessPointPeer) -> None:
    since = session.log.stimulated_at
    requests = _await_requests(ap, since)
    if _associates(requests):
        if ap.state == 1:
            raise Inconclusive("the DUT asked to associate before it was authenticated")
        return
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
    requests = _await_requests(ap, session.log.stimulated_at)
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
