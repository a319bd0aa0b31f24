"""Judges a FILS AP's answer to a first frame, and what it asked of the server."""

from dot11shall.frames import fils
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.fils import FilsFields
from dot11shall.frames.kinds import BUSY_STATUSES, FILS_SHARED_KEY, Algorithm, Status
from dot11shall.tester.authentication.fils_station import FilsStation, Group, Offer
from dot11shall.tester.exchange import Exchange, unsound
from dot11shall.tester.experiments.fils.offers import (
    Offered,
    ServerWaitedOut,
    method_as,
    require_server_consulted,
    require_server_reached,
)
from dot11shall.tester.experiments.states.authentication import expect_no_stray_answer, note_extent
from dot11shall.tester.liveness import prove_alive
from dot11shall.tester.outcomes import Basis, Breach, Disturbed, Inconclusive, Misstep
from dot11shall.tester.server import Policy
from dot11shall.tester.session import Session
from dot11shall.tester.trace import Seen, numbers


def _take_keys(offered: Offered) -> None:
    method_as(offered.peer, FilsStation).take_keys(offered.sent)


def _reply(session: Session) -> tuple[Exchange, Seen]:
    exchange = session.log.require(Offered).exchange
    if exchange.reply is None:
        expect_no_stray_answer(session)
        require_server_reached(session.log.require(Offered))
    reply = exchange.answer()
    if reply.frame.status in BUSY_STATUSES:
        raise Disturbed(f"the DUT chose to refuse with {reply}, as it may", exchange.frames)
    return exchange, reply


def expect_status(session: Session, status: int) -> None:
    exchange, reply = _reply(session)
    frame = reply.frame
    if frame.algorithm in FILS_SHARED_KEY and (frame.transaction, frame.status) == (2, status):
        return
    if status in (Status.SUCCESS, Status.CHALLENGE_FAILURE):
        require_server_reached(session.log.require(Offered))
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


def _cause_for_refusal(offer: Offer) -> str:
    if offer.group is Group.UNSUPPORTED:
        return "whose group is not assigned"
    if offer.bad_key:
        return "whose public key is not in the group"
    if offer.pmkids.match or offer.eap is Policy.ACCEPT:
        raise Misstep("it needs an earlier offer that the DUT has cause to refuse")
    if offer.eap is Policy.REJECT:
        return "which the server rejected"
    if offer.eap is Policy.SILENT:
        return "on which the server was silent"
    return "which has neither a known PMKID nor an EAP-Initiate"


def expect_not_accepted(session: Session) -> None:
    offered = session.log.require(Offered)
    cause = _cause_for_refusal(offered.offer)
    _expect_no_success(offered, cause)
    if offered.offer.eap is Policy.SILENT and not offered.exchange.reply:
        session.log.require(ServerWaitedOut)


def _expect_no_success(offered: Offered, why: str) -> None:
    exchange = offered.exchange
    answers = offered.peer.heard(exchange.requests[0].number, lambda f: f.transaction == 2)
    for answer in answers:
        if answer.frame.status == Status.SUCCESS:
            message = f"expected no success for {exchange.requests[0].place}, {why}"
            raise Breach(f"{message}; the DUT sent {answer}", [*exchange.frames, answer.number])


def expect_accepted_with_valid_key(session: Session) -> None:
    """The contrast, which shows that the key was what the DUT refused."""
    offered = session.log.require(Offered)
    if not offered.offer.bad_key:
        step = "When the tester starts it with a public key that is off the curve"
        raise Misstep(f"it needs an earlier step such as '{step}'")
    offered.peer.authenticate()


def expect_sound_answer(session: Session) -> None:
    _take_keys(session.log.require(Offered))
    note_extent(session, Algorithm.FILS)


def _group_of(offered: Offered) -> int:
    if (group := offered.sent.request.fields.group) is None:
        raise Misstep("it needs an earlier offer with a group")
    return group


def expect_group_refused_or_used(session: Session) -> None:
    """An AP may support more groups than it was set up with."""
    offered = session.log.require(Offered)
    group, (_, reply) = _group_of(offered), _reply(session)
    if reply.frame.status == Status.SUCCESS:
        _take_keys(offered)
        session.notes.append(f"the DUT also supports group {group}")
    elif reply.frame.status == Status.UNSUPPORTED_ALGORITHM and not session.setup.pfs_group:
        session.notes.append("without PFS, the DUT refuses the algorithm number that goes with it")
    else:
        expect_status(session, Status.UNSUPPORTED_GROUP)


def expect_ended(session: Session) -> None:
    """A DUT that carries on would by now have asked the server, or sent a second answer."""
    offered = session.log.require(Offered)
    offered.exchange.require(success=False)
    session.bench.settle()
    _expect_no_success(offered, "as its refusal ends the exchange")
    expect_server_not_asked(session)


def expect_server_not_asked(session: Session) -> None:
    offered = session.log.require(Offered)
    require_server_reached(offered)
    if requests := offered.server.requests:
        exchange = offered.exchange
        raise Breach(
            f"expected the DUT to decide on {exchange.requests[0].place} by itself; it sent the "
            f"server {requests[0].packet.hex()}",
            exchange.frames,
        )


def expect_forwarded(session: Session) -> None:
    offered = session.log.require(Offered)
    server, exchange = offered.server, offered.exchange
    packet, place = offered.sent.request.fields.wrapped_data, exchange.requests[0].place
    if packet is None:
        raise Misstep("it needs an earlier offer with an EAP-Initiate")
    if server.requests and all(request == packet for request, _ in server.requests):
        return
    wanted = f"expected the EAP-Initiate/Re-auth packet of {place} at the server, unchanged"
    if changed := [request for request, _ in server.requests if request != packet]:
        message = f"{wanted}; the tester sent {packet.hex()}, and the server got {changed[0].hex()}"
        raise Breach(message, exchange.frames)
    require_server_reached(offered)
    if exchange.reply is None:
        raise Inconclusive(
            f"the DUT did not answer {place}, and the server got nothing; it may be out of reach",
            exchange.frames,
        )
    _, reply = _reply(session)
    message = f"{wanted}; it got nothing, and the DUT sent {reply}"
    raise Breach(message, exchange.frames, Basis.SILENCE)


def _fields(session: Session) -> tuple[Exchange, Seen, FilsFields]:
    exchange = session.log.require(Offered).exchange
    reply = exchange.require(success=True)
    try:
        return exchange, reply, fils.read(reply.frame)
    except MalformedField as defect:
        raise unsound(reply, defect, exchange.frames) from None


def expect_pmkid_selected(session: Session) -> None:
    matching = session.log.require(Offered).sent.matching
    if matching is None:
        raise Misstep("it needs an earlier offer with a matching PMKID")
    exchange, reply, answer = _fields(session)
    if answer.pmkids != (matching.pmkid,):
        named = ", ".join(pmkid.hex() for pmkid in answer.pmkids) or "none"
        raise Breach(
            f"expected the PMKID List field to name {matching.pmkid.hex()} alone; the DUT "
            f"sent {reply}, which names {named}",
            exchange.frames,
        )


def expect_finish_returned(session: Session) -> None:
    offered = session.log.require(Offered)
    if offered.offer.eap is not Policy.ACCEPT:
        raise Misstep("it needs an earlier offer with an EAP-Initiate that the server accepts")
    exchange, reply, answer = _fields(session)
    require_server_consulted(session)
    decided = [decision.packet for _, decision in offered.server.requests if decision]
    if answer.wrapped_data not in decided:
        held = "is missing" if answer.wrapped_data is None else f"holds {answer.wrapped_data.hex()}"
        raise Breach(
            f"expected the server's EAP-Finish/Re-auth packet {decided[-1].hex()}; the DUT sent "
            f"{reply}, in which the FILS Wrapped Data element {held}",
            exchange.frames,
        )


def expect_keys_agree(session: Session) -> None:
    """Only an association shows which keys the DUT has derived."""
    offered = session.log.require(Offered)
    authentication, peer = offered.exchange, offered.peer
    _take_keys(offered)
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
    prove_alive(session)
    raise Breach(
        f"expected the DUT to hold the keys of the authentication that it accepted in frame "
        f"{authentication.answer().number}; {association.requests[0]}, which they protect, drew "
        f"{reply or 'no answer'}",
        [*authentication.frames, *association.frames],
        Basis.SILENCE,
    )


def expect_fresh_public_keys(session: Session) -> None:
    """Across every exchange of this scenario, the tester's own keys included."""
    latest = session.log.require(Offered)
    _group_of(latest)
    earlier: dict[bytes, Seen] = {}
    for exchange in (each.exchange for each in session.log.all(Offered)):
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
    _take_keys(latest)
