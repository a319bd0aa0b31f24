"""A FILS link with the DUT in either role: its association, and the protected data after it."""

import contextlib

from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import (
    ASSOCIATION_REQUESTS,
    DATA,
    FILS_SHARED_KEY,
    Algorithm,
    Kind,
    Status,
)
from dot11shall.tester.events import TeardownsExplained
from dot11shall.tester.experiments.fils.offers import method_of, require_fils
from dot11shall.tester.experiments.states import association, state, traffic
from dot11shall.tester.experiments.states.authentication import note_extent
from dot11shall.tester.liveness import prove_alive
from dot11shall.tester.outcomes import Basis, Breach, Disturbed, Inconclusive, Misstep, NotTested
from dot11shall.tester.peers.access_point import AccessPointPeer, Answer
from dot11shall.tester.peers.base import Peer, eapol_key
from dot11shall.tester.peers.station import StationPeer
from dot11shall.tester.session import Session
from dot11shall.tester.stimuli import Stimulus
from dot11shall.tester.trace import Seen, numbers


def _is_handshake(frame: Frame) -> bool:
    key = eapol_key(frame)
    return key is not None and key.message is not None


def use_keys_early(peer: Peer) -> None:
    peer.key = method_of(peer).require_keys().temporal_key


def _require_association_request(session: Session, peer: Peer) -> None:
    require_fils(peer)
    if not any(
        seen.frame.kind in ASSOCIATION_REQUESTS and peer.address in (seen.frame.ta, seen.frame.ra)
        for seen in session.bench.radio.trace.frames[session.log.configured_at :]
    ):
        dut_asks = isinstance(peer, AccessPointPeer)
        step = "the DUT associates with the tester" if dut_asks else "the tester associates"
        raise Misstep(f"it needs an earlier step such as 'When {step}'")


def expect_state_4(session: Session, peer: Peer) -> None:
    _require_association_request(session, peer)
    since, probe = session.bench.position, Stimulus(peer, Kind.QOS_DATA)
    delivered = traffic.passes(probe)
    sent = peer.queued_traffic()
    if started := peer.first(session.log.stimulated_at, _is_handshake):
        message = f"expected no 4-way handshake after a FILS association; the DUT sent {started}"
        raise Breach(f"{message}, which holds a pairwise EAPOL-Key frame", started.numbers)
    if sent and not sent.key:
        raise Breach(f"expected data under the TK; the DUT sent {sent} in the clear", sent.numbers)
    if unread := peer.first(since, lambda frame: frame.type == DATA and frame.protected):
        message = f"expected data under the TK; the DUT sent {unread} under another key"
        raise Breach(message, unread.numbers)
    for seen in session.bench.radio.from_dut(since, lambda seen: seen.frame.group_addressed):
        if peer.group_keys.gtk and seen.frame.type == DATA and seen.frame.protected:
            message = f"expected group data under the GTK that the DUT delivered; it sent {seen}"
            raise Breach(f"{message} under another key", seen.numbers)
    if delivered and sent:
        return
    peer.require_ack(probe.copies)
    teardown = next(iter(peer.teardowns(since)), None)
    alive = prove_alive(session)
    if delivered:
        missing = f"sent none of the traffic queued after frame {since}"
    else:
        missing = f"did not deliver the MSDU in {probe.copies[0].place}"
    state.require_data_without_security(session)
    raise Breach(
        f"expected State 4 after a FILS association; the DUT {missing}, though data passes without "
        f"security. It sent {teardown or alive}",
        numbers([*probe.copies, teardown]),
        Basis.SILENCE,
    )


def expect_group_data_delivered(session: Session, ap: AccessPointPeer) -> None:
    """Once individually addressed data has passed."""
    _require_association_request(session, ap)
    bench, key, probe = (
        session.bench,
        ap.own_group_keys.gtk,
        Stimulus(ap, Kind.QOS_DATA, group=True),
    )
    if key is None:
        raise Inconclusive("the DUT has no GTK, as no association succeeded")
    if bench.insist(lambda: probe.copies.append(ap.send(key.protect(probe.frame()))), probe.effect):
        return
    alive = prove_alive(session)
    raise Breach(
        f"expected the DUT to deliver {probe.copies[0]}, under the GTK of frame {ap.changed_at}; "
        f"it delivered no copy, though it was still there in frame {alive.number}",
        numbers(probe.copies),
        Basis.SILENCE,
    )


def expect_wrong_key_auth_refused(session: Session, peer: Peer) -> None:
    """The frame is encrypted as it should be. Afterwards the tester confirms its keys rightly."""
    method = method_of(peer)
    method.wrong_key_auth = True
    if isinstance(peer, StationPeer):
        method.require_keys()
        exchange = peer.request_association()
        peer.require_ack(exchange.requests)
        reply = exchange.reply
        taken = reply if reply and reply.frame.status == Status.SUCCESS else None
        wrong = exchange.requests[0].number
    else:
        assert isinstance(peer, AccessPointPeer)
        association.accept(session, peer, roam=False)
        wrong, taken = peer.changed_at, peer.queued_traffic()
    if taken:
        message = f"expected no association from frame {wrong}, whose Key-Auth field is wrong"
        raise Breach(f"{message}; the DUT sent {taken}", [wrong, *taken.numbers])
    method.wrong_key_auth = False
    # A STA that has left by itself may no longer be listening.
    if not any(seen.frame.kind is Kind.DEAUTHENTICATION for seen in peer.teardowns(wrong)):
        peer.tear_down(Kind.DEAUTHENTICATION)
    session.settle()
    session.log.add(TeardownsExplained())
    peer.connect()
    session.settle()
    peer.require_traffic()


def expect_first_frame(session: Session, ap: AccessPointPeer) -> None:
    """The tester answers it, which is what reads its fields."""
    require_fils(ap)
    first = ap.expect(
        session.log.stimulated_at, lambda f: f.algorithm is not None, "Authentication"
    )
    frame = first.frame
    if frame.algorithm == Algorithm.OPEN_SYSTEM:
        raise Inconclusive(f"the DUT chose not to use FILS, and sent {first}", first.numbers)
    if frame.algorithm not in FILS_SHARED_KEY or (frame.transaction, frame.status) != (1, 0):
        raise Breach(f"expected FILS frame 1; the DUT sent {first}", first.numbers)
    if ap.setup.pfs_group and frame.algorithm != Algorithm.FILS_PFS:
        raise Inconclusive(f"the DUT was set up with PFS, and sent {first}", first.numbers)
    note_extent(session, Algorithm.FILS)


def expect_association_served(session: Session, peer: Peer) -> None:
    """A request and its response are the Class 2 frames that State 5 exists for."""
    method = method_of(peer)
    if isinstance(peer, AccessPointPeer):
        _expect_response_heeded(session, peer)
        return
    assert isinstance(peer, StationPeer)
    method.require_keys()
    exchange = peer.request_association()
    reply = exchange.reply
    if reply and reply.frame.kind is not Kind.DEAUTHENTICATION:
        exchange.answer()
        return
    peer.require_ack(exchange.requests)
    alive = prove_alive(session)
    raise Breach(
        f"expected an Association Response to {exchange.requests[0].place}; the DUT sent "
        f"{reply or f'none, though it was still there in frame {alive.number}'}",
        exchange.frames,
        Basis.TEARDOWN if reply else Basis.SILENCE,
    )


def _expect_response_heeded(session: Session, ap: AccessPointPeer) -> None:
    request = association.accept(session, ap, roam=False)
    with contextlib.suppress(NotTested):
        if ap.queued_traffic():
            return
    if teardowns := ap.teardowns(request.number):
        raise Disturbed(f"the DUT sent {teardowns[0]} unasked", teardowns[0].numbers)
    ap.on_authentication = ap.on_association = Answer.IGNORE
    again: Seen | None = ap.wait(
        ap.changed_at, lambda f: f.kind is request.frame.kind, session.bench.pixit.join_timeout
    )
    if again is None:
        raise Inconclusive("nothing shows whether the DUT took the Association Response")
    raise Breach(
        f"expected the DUT to act on the Association Response in frame {ap.changed_at}; it sent "
        f"no data, and repeated its request with {again}",
        [ap.changed_at, *again.numbers],
        Basis.SILENCE,
    )
