"""Judges a FILS AP's answer to a first frame, and what it asked of the server."""

from dot11shall.frames import fils
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.fils import FilsFields
from dot11shall.frames.kinds import BUSY_STATUSES, FILS_SHARED_KEY, Status
from dot11shall.tester.events import Exchanged
from dot11shall.tester.experiments.states.authentication import expect_no_stray_answer
from dot11shall.tester.outcomes import Basis, Breach, Disturbed, Inconclusive
from dot11shall.tester.peers.fils_station import FilsStationPeer, Offer, unsound
from dot11shall.tester.peers.station import Exchange
from dot11shall.tester.server import Policy
from dot11shall.tester.session import Session
from dot11shall.tester.trace import Seen, numbers


def offer(session: Session, peer: FilsStationPeer, offered: Offer) -> Exchange:
    """Afterwards the server's record holds this exchange alone, and the DUT has acted on it."""
    server = session.bench.server
    server.requests.clear()
    server.discarded.clear()
    exchange = peer.offer(offered)
    session.log.add(Exchanged(exchange))
    peer.require_ack(exchange.requests)
    session.settle()
    session.prove_alive()
    return exchange


def _reply(session: Session) -> tuple[Exchange, Seen]:
    exchange = session.log.require(Exchanged).exchange
    if exchange.reply is None:
        expect_no_stray_answer(session)
        _require_server_reached(session)
    reply = exchange.answer()
    if reply.frame.status in BUSY_STATUSES:
        raise Disturbed(f"the DUT chose to refuse with {reply}, as it may", exchange.frames)
    return exchange, reply


def _require_server_reached(session: Session) -> None:
    server = session.bench.server
    if server.discarded and not server.requests:
        raise Inconclusive(f"the server could not use what it was sent: {server.discarded[0]}")


def expect_status(session: Session, status: int) -> None:
    exchange, reply = _reply(session)
    frame = reply.frame
    if frame.algorithm in FILS_SHARED_KEY and (frame.transaction, frame.status) == (2, status):
        return
    if status in (Status.SUCCESS, Status.CHALLENGE_FAILURE):
        _require_server_reached(session)
    # Any request may be refused once for a passing cause, but a wrong refusal has none.
    raise Breach(
        f"expected FILS frame 2 with status {status} in answer to {exchange.requests[0].place}; "
        f"the DUT sent {reply}",
        exchange.frames,
        Basis.RACE if status == Status.SUCCESS else Basis.ACT,
    )


def expect_refusal(session: Session) -> None:
    """An acceptance is a matter for the rule that forbids it."""
    exchange, reply = _reply(session)
    frame = exchange.require(success=False).frame
    if frame.algorithm not in FILS_SHARED_KEY or frame.transaction != 2:
        raise Breach(
            f"expected FILS frame 2 in answer to {exchange.requests[0].place}; "
            f"the DUT sent {reply}",
            exchange.frames,
        )


def expect_not_accepted(session: Session, why: str) -> None:
    exchange = session.log.require(Exchanged).exchange
    answers = session.tester.heard(exchange.requests[0].number, lambda f: f.transaction == 2)
    for answer in answers:
        if answer.frame.status == Status.SUCCESS:
            message = f"expected no success for {exchange.requests[0].place}, {why}"
            raise Breach(f"{message}; the DUT sent {answer}", [*exchange.frames, answer.number])


def expect_group_refused_or_used(session: Session, peer: FilsStationPeer) -> None:
    """An AP may support more groups than it was set up with."""
    exchange, reply = _reply(session)
    if reply.frame.status == Status.SUCCESS:
        peer.take_keys(exchange)
        session.notes.append(f"the DUT also supports group {peer.offered.fields.group}")
    elif reply.frame.status == Status.UNSUPPORTED_ALGORITHM and not peer.setup.pfs_group:
        session.notes.append("without PFS, the DUT refuses the algorithm number that goes with it")
    else:
        expect_status(session, Status.UNSUPPORTED_GROUP)


def wait_out_the_server(session: Session) -> None:
    """An AP that gives up on its server may do so seconds later."""
    session.bench.radio.idle(session.bench.pixit.join_timeout)
    session.prove_alive()


def expect_ended(session: Session) -> None:
    """A DUT that carries on would by now have asked the server, or sent a second answer."""
    session.bench.settle()
    expect_not_accepted(session, "as its refusal ends the exchange")
    expect_server_not_asked(session)


def expect_server_not_asked(session: Session) -> None:
    _require_server_reached(session)
    if requests := session.bench.server.requests:
        exchange = session.log.require(Exchanged).exchange
        raise Breach(
            f"expected the DUT to decide on {exchange.requests[0].place} by itself; it sent the "
            f"server {requests[0][0].hex()}",
            exchange.frames,
        )


def expect_forwarded(session: Session, peer: FilsStationPeer) -> None:
    server, exchange = session.bench.server, session.log.require(Exchanged).exchange
    packet, place = peer.offered.fields.wrapped_data or b"", exchange.requests[0].place
    if server.requests and all(request == packet for request, _ in server.requests):
        return
    wanted = f"expected the EAP-Initiate/Re-auth packet of {place} at the server, unchanged"
    if changed := [request for request, _ in server.requests if request != packet]:
        message = f"{wanted}; the tester sent {packet.hex()}, and the server got {changed[0].hex()}"
        raise Breach(message, exchange.frames)
    _require_server_reached(session)
    if exchange.reply is None:
        raise Inconclusive(
            f"the DUT did not answer {place}, and the server got nothing; it may be out of reach",
            exchange.frames,
        )
    _, reply = _reply(session)
    message = f"{wanted}; it got nothing, and the DUT sent {reply}"
    raise Breach(message, exchange.frames, Basis.SILENCE)


def require_server_decided(session: Session) -> None:
    """A rule about the server's answer binds only a DUT that was given that answer."""
    server = session.bench.server
    _require_server_reached(session)
    if not server.requests:
        raise Inconclusive(
            "the DUT did not ask the server", session.log.require(Exchanged).exchange.frames
        )
    decision = server.requests[-1][1]
    if server.policy is Policy.ACCEPT and not (decision and decision.rmsk):
        message = "the server could not accept the packet that the DUT sent it"
        raise Inconclusive(message, session.log.require(Exchanged).exchange.frames)


def _fields(session: Session) -> tuple[Exchange, Seen, FilsFields]:
    exchange = session.log.require(Exchanged).exchange
    reply = exchange.require(success=True)
    try:
        return exchange, reply, fils.read(reply.frame)
    except MalformedField as defect:
        raise unsound(reply, defect, exchange.frames) from None


def expect_pmkid_selected(session: Session, peer: FilsStationPeer) -> None:
    exchange, reply, answer = _fields(session)
    assert peer.cached
    if answer.pmkids != (peer.cached.pmkid,):
        named = ", ".join(pmkid.hex() for pmkid in answer.pmkids) or "none"
        raise Breach(
            f"expected the PMKID List field to name {peer.cached.pmkid.hex()} alone; the DUT "
            f"sent {reply}, which names {named}",
            exchange.frames,
        )


def expect_finish_returned(session: Session) -> None:
    exchange, reply, answer = _fields(session)
    decided = [decision.packet for _, decision in session.bench.server.requests if decision]
    if answer.wrapped_data not in decided:
        held = "is missing" if answer.wrapped_data is None else f"holds {answer.wrapped_data.hex()}"
        raise Breach(
            f"expected the server's EAP-Finish/Re-auth packet {decided[-1].hex()}; the DUT sent "
            f"{reply}, in which the FILS Wrapped Data element {held}",
            exchange.frames,
        )


def expect_keys_agree(session: Session, peer: FilsStationPeer) -> None:
    """Only an association shows which keys the DUT has derived."""
    authentication = session.log.require(Exchanged).exchange
    peer.take_keys(authentication)
    association = peer.request_association()
    reply = association.reply
    if reply and reply.frame.status == Status.SUCCESS:
        peer.require_association(association)
        return
    if reply and reply.frame.status in BUSY_STATUSES:
        raise Disturbed(f"the DUT chose to refuse with {reply}, as it may", association.frames)
    if reply and reply.frame.status is None:
        association.answer()  # a teardown, or a response that is cut off
    peer.require_ack(association.requests)
    session.prove_alive()
    raise Breach(
        f"expected the DUT to hold the keys of the authentication that it accepted in frame "
        f"{authentication.answer().number}; {association.requests[0]}, which they protect, drew "
        f"{reply or 'no answer'}",
        [*authentication.frames, *association.frames],
        Basis.SILENCE,
    )


def expect_fresh_public_keys(session: Session, peer: FilsStationPeer) -> None:
    """Across every exchange of this scenario, the tester's own keys included."""
    earlier: dict[bytes, Seen] = {}
    for exchange in (each.exchange for each in session.log.all(Exchanged)):
        request, reply = exchange.requests[0], exchange.require(success=True)
        earlier[fils.read(request.frame).public_key] = request
        try:
            key = fils.read(reply.frame).public_key
        except MalformedField as defect:
            raise unsound(reply, defect, exchange.frames) from None
        if key and key in earlier:
            raise Breach(
                f"expected a fresh ephemeral key pair; the DUT sent {reply}, whose Element field "
                f"is that of frame {earlier[key].number}",
                numbers([earlier[key], reply]),
            )
        earlier[key] = reply
    peer.take_keys(session.log.require(Exchanged).exchange)
