"""Finds a non-AP STA's state for an AP from what it sends next."""

from dot11shall.frames.kinds import CLASS_REASONS, TEARDOWNS, Kind
from dot11shall.tester.experiments.states import replay
from dot11shall.tester.liveness import prove_alive
from dot11shall.tester.outcomes import Basis, Breach, Disturbed, Inconclusive
from dot11shall.tester.peers.access_point import AccessPointPeer, is_request
from dot11shall.tester.peers.base import is_message
from dot11shall.tester.session import Session
from dot11shall.tester.stimuli import Stimulus
from dot11shall.tester.trace import Seen, numbers


def _shown(peer: AccessPointPeer, expected: set[int], state: set[int], sign: Seen) -> None:
    if not state & expected:
        raise Breach(
            f"expected {peer.states(expected)} toward {peer.address}; the DUT shows "
            f"{peer.states(state)}: it sent {sign}",
            sign.numbers,
            Basis.RACE,
        )


def confirm(session: Session, peer: AccessPointPeer, expected: set[int], since: int) -> None:
    """`since` is the number of the frame after which the state should hold."""
    if expected <= {1, 2}:
        _confirm_unassociated(session, peer, expected, since)
    else:
        _confirm_associated(session, peer, expected, since)


def _confirm_associated(
    session: Session, peer: AccessPointPeer, expected: set[int], since: int
) -> None:
    bench, token, start = session.bench, session.bench.token(), session.bench.position

    def prompt() -> None:
        bench.control.queue(peer.address, token, peer.dut)
        if 3 in expected:
            peer.send_message_1()

    def sign() -> Seen | None:
        data = peer.first(start, lambda frame: token in frame.body)
        return data or peer.first(start, lambda frame: 3 in expected and is_message(frame, 2))

    if found := bench.insist(prompt, sign):
        peer.data_passed |= token in found.frame.body
        _shown(peer, expected, {4} if token in found.frame.body else {3}, found)
        return
    if teardowns := peer.teardowns(start):
        if 3 in expected and teardowns[0].frame.reason in CLASS_REASONS:
            # By its reason code it answers message 1, which is a Class 3 frame.
            raise Breach(
                f"expected {peer.states(expected)} toward {peer.address}; the DUT shows "
                f"{peer.states(replay.shown_by(teardowns[0]))}: message 1 of the 4-way handshake "
                f"drew {teardowns[0]}",
                teardowns[0].numbers,
                Basis.TEARDOWN,
            )
        raise Disturbed(f"the DUT sent {teardowns[0]} unasked", teardowns[0].numbers)
    alive = prove_alive(session)
    # An Association Request or a new authentication could come from any state; with the data
    # gone too, they show that the association has.
    rejoining = peer.first(since, is_request)
    if not rejoining and not peer.data_passed:
        _probe_with_class_3(peer, expected)
        raise Inconclusive("the DUT sent neither queued data nor anything that shows its state")
    instead = f", and it sent {rejoining}" if rejoining else ""
    raise Breach(
        f"expected {peer.states(expected)} toward {peer.address}; the DUT no longer acts as "
        f"associated: it sent none of the traffic queued after frame {start}{instead}, though it "
        f"was still there in frame {alive.number}",
        [start, *(rejoining or alive).numbers],
        Basis.SILENCE,
    )


def _probe_with_class_3(peer: AccessPointPeer, expected: set[int]) -> None:
    """For a STA that sends nothing by itself. A teardown names the state that it is in."""
    probe, since = Stimulus(peer, Kind.NULL), peer.bench.position
    if teardowns := peer.bench.insist(probe.send, lambda: peer.teardowns(since)):
        shown = replay.shown_by(teardowns[0])
        raise Breach(
            f"expected {peer.states(expected)} toward {peer.address}; the DUT shows "
            f"{peer.states(shown)}: {probe.copies[0]} drew {teardowns[0]}",
            numbers([probe.copies[0], teardowns[0]]),
            Basis.TEARDOWN,
        )


def _confirm_unassociated(
    session: Session, peer: AccessPointPeer, expected: set[int], since: int
) -> None:
    bench, token, start = session.bench, session.bench.token(), session.bench.position

    def still_associated() -> Seen | None:
        return peer.first(start, lambda frame: token in frame.body or is_message(frame, 2))

    bench.control.queue(peer.address, token, peer.dut)
    if peer.setup.security.rsna and not peer.key:
        peer.send_message_1()
    if not bench.radio.wait_for(
        lambda: still_associated() or peer.first(since, is_request), bench.now + bench.window
    ):
        peer.invite()
        peer.expect(since, is_request, "Authentication or Association Request")
    bench.radio.idle(bench.pixit.settle)
    request = peer.first(since, is_request)
    if sign := still_associated():
        if request and request.number < sign.number:
            message = f"the DUT's signs disagree: it sent {request}, and then {sign}"
            raise Inconclusive(message, [request.number, sign.number])
        _shown(peer, expected, {4} if token in sign.frame.body else {3}, sign)
    assert request
    if request.frame.kind is Kind.REASSOCIATION_REQUEST:
        # It is authenticated, whatever else is wrong with such a request (STATE-16).
        _shown(peer, expected, {2, 3, 4}, request)
    elif request.frame.kind is Kind.ASSOCIATION_REQUEST:
        _shown(peer, expected, {2}, request)
    elif 1 not in expected:
        teardown = peer.first(since, lambda frame: frame.kind in TEARDOWNS)
        if teardown and teardown.number < request.number:
            raise Disturbed(f"the DUT sent {teardown} unasked", teardown.numbers)
        raise Inconclusive(
            f"the DUT sent {request}, which it may do in State 1 and in State 2", request.numbers
        )
