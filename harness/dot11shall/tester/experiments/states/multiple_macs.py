"""Associates a DUT's second MAC entity, and watches it."""

from dataclasses import dataclass, replace

from dot11shall.bss import Role
from dot11shall.frames import actions, build, elements
from dot11shall.frames.kinds import DATA, Action, Kind, Status
from dot11shall.tester.declaration import Feature
from dot11shall.tester.events import Event, SubjectChosen
from dot11shall.tester.experiments.states import association, replies, state, traffic
from dot11shall.tester.experiments.states.history import Prompted, Triggered
from dot11shall.tester.liveness import prove_alive
from dot11shall.tester.outcomes import Breach, Inconclusive, Misstep, NotTested
from dot11shall.tester.peers.access_point import AccessPointPeer, Answer
from dot11shall.tester.session import Session
from dot11shall.tester.stimuli import Stimulus
from dot11shall.tester.trace import Seen, numbers
from dot11shall.tester.transitions import Trigger


@dataclass(frozen=True)
class EntityFaced(Event):
    """This AP of the tester's faces the DUT's second MAC entity."""

    step = "When the DUT associates with the tester, which answers with Single AID = 1"
    ap: AccessPointPeer


@dataclass(frozen=True)
class EntityTunneled(EntityFaced):
    step = "When its second entity associates with a 60 GHz AP by on-channel tunneling"


def _coordinated_ap(session: Session) -> AccessPointPeer:
    main = session.peer_as("the tester", AccessPointPeer)
    if not session.setup.mms:
        step = "Given the DUT is a DMG STA with two MAC entities"
        raise Misstep(f"it needs an earlier step such as '{step}'")
    return main


def _face(session: Session, event: EntityFaced) -> None:
    session.log.add(event)
    session.log.add(SubjectChosen(event.ap))


def _toward_entity(session: Session, index: int, role: Role) -> AccessPointPeer:
    entity = session.bench.dut.second_address
    if entity is None:
        raise NotTested("the testbed names no second_address for the DUT")
    ap = session.add_peer(index, replace(session.setup, role=role))
    assert isinstance(ap, AccessPointPeer)
    ap.dut, ap.beaconing = entity, False
    return ap


def associate_coordinated(session: Session, single_aid: bool | None) -> None:
    """Accept the DUT's association. With None the response has no MMS element."""
    main = _coordinated_ap(session)
    other = _toward_entity(session, 0, session.setup.role)
    main.single_aid = single_aid
    _require_listed(association.accept(session, main, roam=False), other)
    if single_aid:
        other.record_association()
        session.log.add(Triggered(other, Trigger.ASSOCIATION))
        # Both entities have one traffic source, so what one of them sends vouches for it.
        other.data_passed = main.state == 4 and bool(main.queued_traffic())
    _face(session, EntityFaced(other))


def refuse_coordinated(session: Session) -> None:
    """The refusal has Single AID = 1."""
    main = _coordinated_ap(session)
    other, main.single_aid = _toward_entity(session, 0, session.setup.role), True
    _require_listed(association.refuse(session, main, roam=False), other)
    _face(session, EntityFaced(other))


def _require_listed(request: Seen, other: AccessPointPeer) -> None:
    offered = elements.read_mms(request.frame.elements)
    if not offered or other.dut not in offered[0]:
        raise Inconclusive(f"{request} has no MMS element that lists {other.dut}", request.numbers)


def associate_alone(session: Session) -> None:
    _coordinated_ap(session)
    ap, bench = session.log.require(EntityFaced).ap, session.bench
    since = bench.position
    request = ap.answer_request(
        Answer.ACCEPT, lambda: bench.control.join_entity(ap.dut, ap.bssid, tunneled=False)
    )
    session.log.add(Prompted(ap, since))
    association.log_outcome(session, ap, request, success=True)
    session.settle()


def complete_handshake(session: Session) -> None:
    association.complete_handshake(session, session.log.require(EntityFaced).ap)


def confirm_state(session: Session, number: int) -> None:
    state.confirm(session, session.log.require(EntityFaced).ap, {number})


def expect_no_traffic(session: Session) -> None:
    ap = session.log.require(EntityFaced).ap
    traffic.queue(session, ap)
    replies.expect_never_sent(
        session,
        f"Data frame from the unassociated entity {ap.dut}",
        lambda frame: frame.type == DATA and frame.ta == ap.dut,
    )


def associate_through_tunnel(session: Session) -> None:
    if session.setup.role is not Role.STA or session.setup.security.fils:
        raise Misstep("it fits only a DUT in the STA role that does not use FILS")
    session.require(Feature.OCT)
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
    session.log.add(Prompted(carrier, since))
    session.log.add(Triggered(ap, Trigger.ASSOCIATION))
    session.settle()
    _face(session, EntityTunneled(ap))


def enable_on_air(session: Session) -> None:
    ap, since = session.log.require(EntityTunneled).ap, session.bench.position
    session.bench.control.enable_on_air(ap.dut)
    session.log.add(Prompted(ap, since))


def expect_off_the_air(session: Session) -> None:
    ap = session.log.require(EntityTunneled).ap
    traffic.queue(session, ap)
    request = Stimulus(ap, Action.ADDBA_REQUEST)
    request.send()
    session.bench.radio.idle(session.bench.window)
    sent = session.bench.radio.from_dut(session.log.configured_at, lambda s: s.frame.ta == ap.dut)
    if sent or request.copies[0].acknowledged:
        act = f"sent {sent[0]}" if sent else f"acknowledged {request.copies[0].place}"
        raise Breach(
            f"expected nothing from {ap.dut} before it is on-the-air enabled; it {act}",
            sent[0].numbers if sent else numbers(request.copies),
        )
    prove_alive(session)
