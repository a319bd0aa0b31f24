"""Finds an AP's state for a peer from how it treats that peer's frames.

Each probe rests on a CLASS rule that the DUT may break. So probes narrow down a set of possible
states, and a probe that draws nothing leaves the question to the next.
"""

import contextlib
from dataclasses import dataclass, field

from dot11shall.frames import build
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import ASSOCIATION_RESPONSES, TEARDOWNS, Kind, Status
from dot11shall.tester.experiments.evidence import listed
from dot11shall.tester.experiments.states import replay
from dot11shall.tester.experiments.states.history import Triggered
from dot11shall.tester.liveness import prove_alive
from dot11shall.tester.outcomes import Basis, Breach, Inconclusive, NotTested
from dot11shall.tester.peers.base import is_message
from dot11shall.tester.peers.station import StationPeer
from dot11shall.tester.session import Session
from dot11shall.tester.stimuli import Stimulus
from dot11shall.tester.trace import Seen, numbers
from dot11shall.tester.transitions import Trigger


def _is_eapol(frame: Frame) -> bool:
    return frame.msdu is not None and frame.msdu[0] == build.EAPOL


@dataclass
class _Inquiry:
    session: Session
    peer: StationPeer
    expected: set[int]
    possible: set[int]
    observations: list[str] = field(default_factory=list)
    frames: list[int] = field(default_factory=list)
    # A teardown sets the state that it reports, so no later probe could contradict it.
    torn_down: bool = False
    refusal: Seen | None = None

    @property
    def decided(self) -> bool:
        return self.possible <= self.expected or not self.possible & self.expected

    def learn(self, shown: set[int], observation: str, frames: list[Seen | None]) -> None:
        # A sign that contradicts the earlier ones replaces them.
        self.possible = (self.possible & shown) or shown
        self.observations.append(observation)
        self.frames += numbers(frames)

    def learn_from_teardown(self, copies: list[Seen], since: int) -> bool:
        teardown = self.peer.first(since, lambda frame: frame.kind in TEARDOWNS)
        if teardown:
            self.learn(
                replay.shown_by(teardown), f"{copies[0]} drew {teardown}", [copies[0], teardown]
            )
            self.torn_down = True
        return self.torn_down

    def data_passed(self, probe: Stimulus) -> bool:
        assert probe.token
        with contextlib.suppress(NotTested):
            return bool(probe.answer()) or self.session.bench.was_delivered(probe.token)
        return False

    def probe_with_data(self) -> None:
        peer, since = self.peer, self.session.bench.position
        probe, handshaking = Stimulus(peer, Kind.QOS_DATA), peer.message_1 is not None

        def send() -> None:
            probe.send()
            peer.send_message_2()

        def message_3() -> Seen | None:
            return peer.first(since, lambda frame: is_message(frame, 3))

        self.session.bench.insist(
            send, lambda: peer.teardowns(since) or self.data_passed(probe) or message_3()
        )
        if self.learn_from_teardown(probe.copies, since):
            return
        sent = probe.copies[0]
        if self.data_passed(probe):
            peer.data_passed = True
            relayed = probe.answer()
            outcome = f"relayed in frame {relayed.number}" if relayed else "delivered"
            self.learn({4}, f"{sent} was {outcome}", [sent, relayed])
        elif reply := message_3():
            self.learn({3}, f"it went on with the 4-way handshake in frame {reply.number}", [reply])
        else:
            peer.require_ack(probe.copies)
            alive = prove_alive(self.session)
            ruled_out = {4} if peer.data_passed else set()
            before = ", unlike earlier data" if peer.data_passed else ""
            if handshaking:
                before += ", and message 2 of the 4-way handshake drew no message 3"
            self.learn(
                {1, 2, 3, 4} - ruled_out - ({3} if handshaking else set()),
                f"the data in {listed(probe.copies)} was acknowledged but not delivered{before}, "
                f"though the DUT was still there in frame {alive.number}",
                list(probe.copies),
            )

    def probe_with_other_class_3_frames(self) -> None:
        since = self.session.bench.position
        names = [Kind.NULL] if self.peer.setup.role.dmg else [Kind.NULL, Kind.PS_POLL]
        probes = [Stimulus(self.peer, name) for name in names]
        self.session.bench.insist(
            lambda: [probe.send() for probe in probes], lambda: self.peer.teardowns(since)
        )
        self.learn_from_teardown(probes[0].copies, since)

    def probe_with_queued_traffic(self) -> None:
        """An AP that takes a peer's data but sends it none is filtering badly, not associated."""
        with contextlib.suppress(NotTested):
            if self.possible == {4} and not self.peer.queued_traffic():
                self.possible = {1, 2}
                self.observations.append("traffic queued for the peer was not sent")

    def look_for_eapol(self) -> None:
        """In an RSNA no data passes in State 3 either, but there the AP begins to set up keys."""
        peer, log = self.peer, self.session.log
        if peer.ever_granted(log.configured_at, ASSOCIATION_RESPONSES):
            return
        if sent := peer.first(log.stimulated_at, _is_eapol):
            self.learn({3}, f"it began to set up keys in frame {sent.number}", [sent])

    def probe_with_association(self) -> None:
        since = self.session.bench.position
        exchange = self.peer.request_association()
        if self.learn_from_teardown(exchange.requests, since) or exchange.reply is None:
            return
        if exchange.reply.frame.status != Status.SUCCESS:
            self.refusal = exchange.reply
            return
        self.session.log.add(Triggered(self.peer, Trigger.ASSOCIATION))
        observation = f"{exchange.requests[0]} was accepted in frame {exchange.reply.number}"
        self.learn({2, 3, 4}, observation, [exchange.requests[0], exchange.reply])
        if self.possible == {2, 4} and not self.peer.data_passed:
            # If data passes only now, it was not State 4 before.
            probe = Stimulus(self.peer, Kind.QOS_DATA)
            if self.session.bench.insist(probe.send, lambda: self.data_passed(probe)):
                self.learn({2}, "data passed only after that", [probe.copies[0]])


def confirm(session: Session, peer: StationPeer, expected: set[int]) -> None:
    # Also those that the link may not have, as a wrong DUT has them all the same.
    possible = {1, 2, 3, 4} if peer.setup.security.rsna else {1, 2, 4}
    inquiry = _Inquiry(session, peer, expected, possible)
    unassociated = expected <= {1, 2}
    if session.doubts_class_3_probe and unassociated:
        # The Class 3 probe has already shown that the peer is not associated.
        inquiry.possible = {1, 2}
        inquiry.probe_with_association()
    if not inquiry.decided:
        inquiry.probe_with_data()
    # Data that passes, unlike a teardown, may come from a broken filter and not from the state.
    for probe in (inquiry.probe_with_other_class_3_frames, inquiry.probe_with_queued_traffic):
        if not inquiry.possible <= expected and not inquiry.torn_down:
            probe()
    for probe in (inquiry.look_for_eapol, inquiry.probe_with_association):
        if unassociated and not inquiry.decided:
            probe()
    if inquiry.possible <= expected:
        return
    shown = f"{peer.states(inquiry.possible)}: {'; '.join(inquiry.observations)}"
    if not inquiry.decided:
        raise Inconclusive(f"no probe narrows the state down beyond {shown}", inquiry.frames)
    if inquiry.refusal and inquiry.possible == {1} and peer.setup.security.fils:
        # Without a new authentication, FILS keys may be gone and the request rightly refused.
        raise Inconclusive(
            f"the DUT answered a Class 2 frame with {inquiry.refusal}, and then showed {shown}",
            [inquiry.refusal.number, *inquiry.frames],
        )
    if expected == {3} and not inquiry.torn_down and not peer.data_passed:
        # A message 2 may also go unanswered for a wrong key. A new association tells.
        peer.reach(4)
    session.doubts_class_3_probe |= inquiry.torn_down
    message = f"expected {peer.states(expected)} for {peer.address}; the DUT shows {shown}"
    raise Breach(message, inquiry.frames, Basis.RACE)
