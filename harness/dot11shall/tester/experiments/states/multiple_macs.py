"""Associates a DUT's second MAC entity, and watches it."""

from dataclasses import replace

from dot11shall.bss import Role
from dot11shall.frames import actions, build, elements
from dot11shall.frames.kinds import DATA, Action, Kind, Status
from dot11shall.tester.experiments.states import association, replies, traffic
from dot11shall.tester.outcomes import Breach, Inconclusive, NotTested
from dot11shall.tester.peers.access_point import AccessPointPeer, Answer
from dot11shall.tester.session import Session
from dot11shall.tester.stimuli import Stimulus
from dot11shall.tester.trace import Seen, numbers


def _toward_entity(session: Session, index: int, role: Role) -> AccessPointPeer:
    entity = session.bench.dut.second_address
    if entity is None:
        raise NotTested("the testbed names no second_address for the DUT")
    ap = session.add_peer(index, replace(session.setup, role=role))
    assert isinstance(ap, AccessPointPeer)
    ap.dut, ap.beaconing = entity, False
    return ap


def associate_coordinated(session: Session, single_aid: bool | None) -> AccessPointPeer:
    """Accept the DUT's association, and return the same AP as its second entity sees it."""
    main = session.peer_as("the tester", AccessPointPeer)
    other = _toward_entity(session, 0, session.setup.role)
    main.single_aid = single_aid
    _require_listed(association.accept(session, main, roam=False), other)
    if single_aid:
        other.record_association()
        # Both entities have one traffic source, so what one of them sends vouches for it.
        other.data_passed = main.state == 4 and bool(main.queued_traffic())
    return other


def refuse_coordinated(session: Session) -> AccessPointPeer:
    """The refusal has Single AID = 1."""
    main = session.peer_as("the tester", AccessPointPeer)
    other, main.single_aid = _toward_entity(session, 0, session.setup.role), True
    _require_listed(association.refuse(session, main, roam=False), other)
    return other


def _require_listed(request: Seen, other: AccessPointPeer) -> None:
    offered = elements.read_mms(request.frame.elements)
    if not offered or other.dut not in offered[0]:
        raise Inconclusive(f"{request} has no MMS element that lists {other.dut}", request.numbers)


def associate_alone(session: Session) -> None:
    ap, control = session.peer_as("the peer", AccessPointPeer), session.bench.control
    ap.answer_request(Answer.ACCEPT, lambda: control.join_entity(ap.dut, ap.bssid, tunneled=False))
    session.settle()


def expect_no_traffic(session: Session) -> None:
    traffic.queue(session.subject)
    replies.expect_never_sent(
        session,
        f"Data frame from the unassociated entity {session.subject.dut}",
        lambda frame: frame.type == DATA and frame.ta == session.subject.dut,
    )


def associate_through_tunnel(session: Session) -> AccessPointPeer:
    carrier, since = session.peer_as("the tester", AccessPointPeer), session.bench.position
    ap = _toward_entity(session, 1, Role.DMG_STA)
    session.bench.control.join_entity(ap.dut, ap.bssid, tunneled=True)
    outer = carrier.expect(
        since, lambda f: f.action is Action.ON_CHANNEL_TUNNEL_REQUEST, "On-channel Tunnel Request"
    )
    inner = actions.untunnel(outer.frame, from_ap=False)
    if not inner or (inner.kind, inner.ta) != (Kind.ASSOCIATION_REQUEST, ap.dut):
        raise Inconclusive(f"{outer} tunnels no Association Request of {ap.dut}", outer.numbers)
    response = build.association_response_body(ap.setup, ap.frequency, Status.SUCCESS)
    body = actions.tunnel(Kind.ASSOCIATION_RESPONSE, response, ap.bssid, ap.dut)
    carrier.require_ack([carrier.send(carrier.management(Kind.ACTION, body))])
    ap.record_association()
    session.settle()
    return ap


def expect_off_the_air(session: Session) -> None:
    ap = session.peer_as("the peer", AccessPointPeer)
    traffic.queue(ap)
    request = Stimulus(ap, Action.ADDBA_REQUEST)
    request.send()
    session.bench.radio.idle(session.bench.window)
    sent = session.bench.radio.from_dut(session.log.configured_at, lambda s: s.frame.ta == ap.dut)
    if sent or request.copies[0].acknowledged:
        act = f"sent {sent[0]}" if sent else f"acknowledged {request.copies[0].place}"
        raise Breach(
            f"expected nothing from {ap.dut} before it is on-the-air enabled; it {act}",
            numbers(sent[:1] or request.copies),
        )
    session.prove_alive()
