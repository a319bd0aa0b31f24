"""The tester as an AP or a PCP, toward a DUT that is a non-AP STA."""

import contextlib
from collections.abc import Callable
from enum import StrEnum

from dot11shall.bss import Setup
from dot11shall.frames import build, elements
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import (
    ASSOCIATION_REQUESTS,
    BROADCAST,
    CONTROL,
    FROM_DS,
    TEARDOWNS,
    Algorithm,
    Kind,
    Reason,
    Status,
)
from dot11shall.security.handshake import Authenticator, EapolKey, GroupKeys
from dot11shall.tester.authentication import choice
from dot11shall.tester.authentication.method import LinkKeys, Reply
from dot11shall.tester.bench import Bench
from dot11shall.tester.exchange import unsound
from dot11shall.tester.outcomes import Disturbed, Inconclusive, NotTested
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.peers.discovery_sender import DiscoverySender
from dot11shall.tester.trace import Seen, numbers

_COMEBACK_TU = 1500
_HANDSHAKE_TRIES = 3


def is_request(frame: Frame) -> bool:
    """Whether this is a step toward joining: a first Authentication frame, or a (Re)Association."""
    return frame.transaction == 1 or frame.kind in ASSOCIATION_REQUESTS


class Answer(StrEnum):
    ACCEPT = "accepts"
    REFUSE = "refuses"
    IGNORE = "ignores"
    # Status 30 with a comeback time holds a STA in State 2 without making it give up.
    POSTPONE = "postpones"


class Shortfall(StrEnum):
    """How an authentication that began with status 0 still does not succeed."""

    CHALLENGE = "refuses the answer to its challenge"
    ALGORITHM = "reports success for another algorithm"
    CONFIRM = "sends its Commit and no Confirm"


class AccessPointPeer(Peer):
    def __init__(self, bench: Bench, address: str, dut_setup: Setup) -> None:
        super().__init__(bench, address, dut_setup, address)
        self.ds = 0 if dut_setup.role.pbss else FROM_DS
        self.beaconing = True
        self.on_authentication = self.on_association = Answer.IGNORE
        self.shortfall: Shortfall | None = None
        # None leaves the MMS element out of the Association Response.
        self.single_aid: bool | None = None
        # What the DUT's state for this AP must be, from the frames so far.
        self.state = self.initial_state
        # The number of the latest frame that bore on that state.
        self.changed_at = bench.position
        self.method = choice.for_access_point(self)
        self.discovery: DiscoverySender | None = None
        self._authenticator: Authenticator | None = None
        self._completing = False
        self._sent_back: list[Frame] = []

    @property
    def initial_state(self) -> int:
        return 2 if self.setup.role.dmg else 1

    def hold(self) -> None:
        """Answer nothing more, so that a DUT which loses its state cannot quietly regain it."""
        self.on_authentication = Answer.IGNORE
        if self.on_association is not Answer.POSTPONE:
            self.on_association = Answer.IGNORE

    def become_member(self, bssid: str, *, keeps_key: bool = False) -> None:
        """Stop being an AP, and send frames as a STA of another AP's BSS."""
        self.beaconing, self.bssid, self.ds = False, bssid, 0
        if not keeps_key:
            self.key = None
        self.state = min(self.state, 2)
        self.on_authentication = self.on_association = Answer.IGNORE

    def tear_down(self, kind: Kind, *, protect: bool = True) -> Seen:
        if protect:
            self._lower_state(kind)
        sent = super().tear_down(kind, protect=protect)
        self.changed_at = sent.number
        return sent

    def tear_down_all(self, kind: Kind, *, protect: bool = True) -> None:
        """To the broadcast address, and repeated, as nothing acknowledges that."""
        if protect:
            self._lower_state(kind)
        frame = self.management(kind, build.reason_body(Reason.UNSPECIFIED), BROADCAST)
        copies = [self.send(frame, protect=protect) for _ in range(self.bench.radio.copies)]
        self.changed_at = copies[0].number
        self.keys_in_force &= not protect

    def _lower_state(self, kind: Kind) -> None:
        self.state = min(self.state, self.initial_state if kind is Kind.DEAUTHENTICATION else 2)

    def tick(self, now: int) -> int | None:
        next_tbtt = super().tick(now)
        if next_tbtt is None or self.discovery is None:
            return next_tbtt
        return min(next_tbtt, self.discovery.tick(now, next_tbtt))

    # Answers

    def hear_frame(self, frame: Frame) -> None:
        if frame.kind in TEARDOWNS:
            self._lower_state(frame.kind)
        elif frame.kind is Kind.AUTHENTICATION and self.on_authentication is not Answer.IGNORE:
            self.answer_authentication(frame)
        elif frame.kind in ASSOCIATION_REQUESTS and self.on_association is not Answer.IGNORE:
            self.answer_association(frame)

    def answer_authentication(self, request: Frame) -> None:
        if self.on_authentication is Answer.REFUSE:
            reply = self.method.refuse(request)
        else:
            reply = self._fall_short(request) or self.method.answer(request)
        if reply and reply.completes and self.shortfall is Shortfall.CONFIRM:
            return
        if reply:
            if reply.completes:
                self.state = max(self.state, 2)
            self.changed_at = self.send(self.management(Kind.AUTHENTICATION, reply.body)).number

    def _fall_short(self, request: Frame) -> Reply | None:
        algorithm, transaction = request.algorithm, request.transaction
        if algorithm is None or transaction not in (1, 3):
            return None
        if self.shortfall is Shortfall.CHALLENGE and transaction == 3:
            return Reply(algorithm, 4, Status.CHALLENGE_FAILURE)
        if self.shortfall is Shortfall.ALGORITHM and algorithm != Algorithm.OPEN_SYSTEM:
            return Reply(Algorithm.OPEN_SYSTEM, transaction + 1)
        return None

    def answer_association(self, request: Frame) -> None:
        if not self.method.takes_association(request):
            return
        status: int
        security = None
        if self.on_association is Answer.POSTPONE:
            status, extra = Status.REFUSED_TEMPORARILY, elements.association_comeback(_COMEBACK_TU)
        elif self.on_association is Answer.REFUSE:
            status, extra = Status.UNSPECIFIED_FAILURE, b""
        elif status := self.method.association_status(request):
            extra = b""
            self._sent_back.append(request)
        else:
            extra, security = self.response_elements(), self.method.response_elements(request)
            self.record_association()
        offered = elements.read_mms(request.elements)
        if offered and self.single_aid is not None:
            extra += elements.mms(offered[0], single_aid=self.single_aid)
        reassociation = request.kind is Kind.REASSOCIATION_REQUEST
        kind = Kind.REASSOCIATION_RESPONSE if reassociation else Kind.ASSOCIATION_RESPONSE
        body = build.association_response_body(
            self.setup, self.frequency, status, 1, extra, security
        )
        body = self.method.protect_association(body, associated=self.state == 4)
        self.changed_at = self.send(self.management(kind, body)).number

    def response_elements(self) -> bytes:
        return b""

    def record_association(self) -> None:
        if not self.setup.security.rsna:
            self.state = 4
            return
        keying = self.method.keying()
        if isinstance(keying, LinkKeys):
            self.state, self.own_group_keys, self._authenticator = 4, keying.group, None
            self.install(keying.pairwise)
            return
        random, self.keys_in_force = self.bench.random, False
        self.state, self.key, self.own_group_keys = 3, None, GroupKeys.generate(self.setup, random)
        self._authenticator = Authenticator(keying, self.own_group_keys, random) if keying else None

    # The 4-way handshake

    def send_message_1(self) -> None:
        self._require_pmk()
        if self._authenticator:
            self.send_eapol(self._authenticator.message_1())

    def hear_eap(self, eapol: bytes) -> None:
        if keys := self.method.hear_eap(eapol):
            self._authenticator = Authenticator(keys, self.own_group_keys, self.bench.random)

    def _require_pmk(self) -> None:
        """With 802.1X, State 3 begins without one."""
        if self.state == 3 and self._authenticator is None:
            self.method.run_eap()

    def complete_handshake(self) -> None:
        self._require_pmk()
        if self._authenticator is None:
            if self.state == 3:
                raise Inconclusive(f"the DUT came to no PMK: {self.method.trouble}")
            return
        since, self._completing = self.bench.position, True
        for _ in range(_HANDSHAKE_TRIES):
            self.send_message_1()
            until = self.bench.now + 2 * self.bench.window
            if self.bench.radio.wait_for(lambda: self.key or self.teardowns(since), until):
                break
        self._completing = False
        if teardowns := self.teardowns(since):
            raise Disturbed(f"the DUT ended the handshake with {teardowns[0]}", numbers(teardowns))
        if not self.key:
            raise Inconclusive("the DUT did not finish the 4-way handshake")

    def hear_eapol(self, key: EapolKey) -> None:
        if self._authenticator and self._completing:
            if reply := self._authenticator.receive(key):
                self.send_eapol(reply)
            if self._authenticator.pairwise_key:
                self.install(self._authenticator.pairwise_key)
                self.state = 4

    # Preconditions

    def invite(self) -> None:
        if self.discovery:
            # A minimum rate binds a slow DUT only once it has acted on a FILS Discovery frame.
            self.bench.radio.idle(self.bench.window)
        self.method.provision()
        self.bench.control.join(self.setup.ssid, self.bssid)

    def invite_to_roam(self) -> None:
        self.method.provision()
        self.bench.control.roam(self.bssid)

    def expect(self, since: int, accept: Callable[[Frame], object], what: str) -> Seen:
        """Wait for a frame that the DUT was prompted to send, and that no rule obliges it to."""
        timeout = self.bench.pixit.join_timeout
        seen = self.wait(since, lambda frame: accept(frame) or self.method.defect, timeout)
        if seen is None:
            waited = self.bench.pixit.join_timeout_ms
            why = f": {self.method.trouble}" if self.method.trouble else ""
            raise Inconclusive(f"the DUT sent no {what} to {self.address} within {waited} ms{why}")
        if defect := self.method.defect:
            wrong = self.heard(0, lambda frame: frame is defect.frame)[0]
            raise unsound(wrong, defect.problem, wrong.numbers, self.method.name)
        return seen

    def answer_request(self, answer: Answer, prompt: Callable[[], None]) -> Seen:
        """Prompt the DUT, authenticate it, and answer one (Re)Association Request."""
        since = self.bench.position
        self.on_authentication, self.on_association = Answer.ACCEPT, answer
        prompt()
        # The method may send it back first, for another group or a new authentication.
        request = self.expect(
            since,
            lambda frame: frame.kind in ASSOCIATION_REQUESTS and frame not in self._sent_back,
            "(Re)Association Request",
        )
        self.hold()
        self._require_pmk()
        return request

    def reach(self, state: int) -> None:
        if state == 3 and not self.method.has_state_3:
            raise Inconclusive(f"a link with {self.setup.security} has no State 3")
        if state == 1:
            since = self.bench.position
            self.invite()
            self.expect(since, lambda frame: frame.kind is Kind.AUTHENTICATION, "Authentication")
        else:
            self.answer_request(Answer.ACCEPT if state > 2 else Answer.POSTPONE, self.invite)
        if state == 4:
            self.complete_handshake()

    def introduce(self) -> None:
        """Have a PBSS STA join, whether or not it chooses to associate."""
        self.on_authentication = self.on_association = Answer.ACCEPT
        self.invite()
        self.require_traffic()

    def complete_pending_handshake(self) -> None:
        if self.state == 3:
            self.complete_handshake()

    def await_attention(self) -> None:
        """A STA in no BSS may switch its receiver off, except while it waits for an answer."""
        if self.state > 2 or not self.beaconing or self.on_association is not Answer.IGNORE:
            return
        since = self.bench.position
        self.invite()
        self.expect(since, is_request, "Authentication or Association Request")

    def sign_of_life(self) -> Seen | None:
        since, radio = self.bench.position, self.bench.radio

        def anything() -> Seen | None:
            return next(iter(radio.from_dut(since, lambda seen: seen.frame.type != CONTROL)), None)

        with contextlib.suppress(NotTested):
            if self.state == 4 and (carried := self.queued_traffic()):
                return carried
        if self.state == 3 and (found := self.bench.insist(self.send_message_1, anything)):
            return found
        until = self.bench.now + self.bench.pixit.join_timeout
        while not anything() and self.bench.now < until:
            with contextlib.suppress(NotTested):
                self.bench.control.scan()
            radio.wait_for(anything, self.bench.now + self.bench.window)
        return anything()
