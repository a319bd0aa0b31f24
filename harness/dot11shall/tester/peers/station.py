"""The tester as a non-AP STA, toward a DUT that is an AP or a PCP."""

from collections.abc import Callable
from dataclasses import replace

from dot11shall.bss import Setup
from dot11shall.frames import build, elements
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import (
    ASSOCIATION_RESPONSES,
    BROADCAST,
    TO_DS,
    Algorithm,
    Kind,
    Status,
)
from dot11shall.security.handshake import EapolKey, Supplicant
from dot11shall.tester.authentication import choice, open_system
from dot11shall.tester.authentication.method import LinkKeys
from dot11shall.tester.bench import Bench
from dot11shall.tester.exchange import Exchange, unsound
from dot11shall.tester.outcomes import Disturbed, Inconclusive
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.trace import Seen, numbers
from dot11shall.units import TU

# One for each finite cyclic group, and one more.
_ASSOCIATION_TRIES = 4
_TEST_LLC = build.llc(build.TEST_ETHERTYPE, b"")


def _comeback_time(exchange: Exchange) -> int | None:
    if not exchange.reply or exchange.reply.frame.status != Status.REFUSED_TEMPORARILY:
        return None
    time_units = elements.comeback_time(exchange.reply.frame.elements)
    return None if time_units is None else max(time_units, 1) * TU


class Originator(Peer):
    """A peer that starts authentications."""

    def __init__(self, bench: Bench, address: str, dut_setup: Setup, bssid: str) -> None:
        super().__init__(bench, address, dut_setup, bssid)
        self.method = choice.for_station(self)

    def start_authentication(self, algorithm: int) -> Exchange:
        """The first frame of any algorithm, whichever method this peer holds."""
        return choice.first_frame(self, algorithm)

    def answer_challenge(self, challenge: Seen, wep_key: bytes, text: bytes = b"") -> Exchange:
        """Send Shared Key frame 3, by default with the right text. With no key it is clear."""
        return open_system.answer_challenge(self, challenge, wep_key, text)

    def answer_unasked(self) -> None:
        """Report the success of an authentication that the DUT never started."""
        body = build.authentication_body(Algorithm.OPEN_SYSTEM, 2)
        self.require_ack([self.send(self.management(Kind.AUTHENTICATION, body))])

    def authenticate(self) -> None:
        self.method.authenticate()


class StationPeer(Originator):
    def __init__(self, bench: Bench, address: str, dut_setup: Setup) -> None:
        super().__init__(bench, address, dut_setup, bench.dut.address)
        self.ds = 0 if dut_setup.role.pbss else TO_DS
        self.aid = 1
        self.message_1: EapolKey | None = None
        self._latest_key_frame: EapolKey | None = None
        self._supplicant: Supplicant | None = None
        self._completes_handshake = self.in_state_3 = False

    def data(self, kind: Kind, msdu: bytes = b"", ra: str | None = None) -> Frame:
        # With To DS, Address 1 is the BSSID, so a group addressed frame would name no BSS.
        if ra == BROADCAST:
            return build.data(kind, 0, ra, self.address, self.bssid, msdu)
        if not self.ds:
            return super().data(kind, msdu, ra)
        # An AP relays a broadcast MSDU, which puts the proof of delivery into the capture.
        destination = BROADCAST if msdu.startswith(_TEST_LLC) else self.dut
        return build.data(kind, TO_DS, ra or self.dut, self.address, destination, msdu)

    def request_elements(self) -> bytes:
        return b""

    def association_request(self, current_ap: str | None = None, ssid: str = "") -> bytes:
        setup = replace(self.setup, ssid=ssid or self.setup.ssid)
        security = self.method.request_elements(reassociation=bool(current_ap))
        body = build.association_request_body(setup, self.frequency, current_ap, security)
        return self.method.protect_association(body + self.request_elements())

    def request_association(self, current_ap: str | None = None, ssid: str = "") -> Exchange:
        kind = Kind.REASSOCIATION_REQUEST if current_ap else Kind.ASSOCIATION_REQUEST
        for _ in range(_ASSOCIATION_TRIES):
            request = self.management(kind, self.association_request(current_ap, ssid))
            exchange = Exchange(*self.request(request, ASSOCIATION_RESPONSES))
            reply = exchange.reply and exchange.reply.frame
            if not (reply and reply.status and self.method.tries_again(reply)):
                break
        return exchange

    def associate(self, current_ap: str | None = None) -> Seen:
        return self.require_association(self.insist_on_association(current_ap))

    def insist_on_association(self, current_ap: str | None = None) -> Exchange:
        """An AP that guards an earlier association with an SA Query gives in once that fails."""
        self.answers_sa_query = False
        try:
            exchange = self.request_association(current_ap)
            until = self.bench.now + self.bench.pixit.join_timeout
            while (wait := _comeback_time(exchange)) and self.bench.now + wait < until:
                self.bench.radio.idle(wait + self.bench.pixit.settle)
                exchange = self._past_a_teardown(self.request_association(current_ap))
            return exchange
        finally:
            self.answers_sa_query = True

    def _past_a_teardown(self, exchange: Exchange) -> Exchange:
        """An AP whose SA Query has failed may end the old association before it answers."""
        if not (exchange.reply and exchange.reply.frame.kind is Kind.DISASSOCIATION):
            return exchange
        since = exchange.reply.number
        response = self.wait(since, lambda f: f.kind in ASSOCIATION_RESPONSES, self.bench.window)
        return Exchange(exchange.requests, response or exchange.reply)

    def require_association(self, exchange: Exchange) -> Seen:
        reply = exchange.require(success=True)
        if self.method.defect:
            raise unsound(reply, self.method.defect.problem, exchange.frames, self.method.name)
        if self.method.unusable:
            message = f"no keys can come of the association: in {reply} {self.method.unusable}"
            raise Inconclusive(message, exchange.frames)
        self.method.run_eap(prompts=False)
        return reply

    def hear_frame(self, frame: Frame) -> None:
        if frame.kind in ASSOCIATION_RESPONSES and frame.status == Status.SUCCESS:
            self.aid = frame.aid or self.aid
            if self.setup.security.rsna:
                self.start_rsna(frame)

    def start_rsna(self, response: Frame) -> None:
        keying = self.method.keying(response)
        if isinstance(keying, LinkKeys):
            self.install(keying.pairwise)
            self.group_keys, self.in_state_3 = keying.group, False
            self._supplicant = self.message_1 = None
        elif self.method.has_state_3:
            self._supplicant = Supplicant(keying, self.bench.random) if keying else None
            self.key = self.message_1 = None
            self._completes_handshake = self.keys_in_force = False
            self.in_state_3 = True

    def hear_eap(self, eapol: bytes) -> None:
        if keys := self.method.hear_eap(eapol):
            self._supplicant = Supplicant(keys, self.bench.random)

    def hear_eapol(self, key: EapolKey) -> None:
        self._latest_key_frame = key
        if key.message == 1:
            self.message_1 = key
        if self._supplicant and self._completes_handshake:
            if reply := self._supplicant.receive(key):
                self.send_eapol(reply, protect=key.message is None)
            if self._supplicant.pairwise_key:
                self.install(self._supplicant.pairwise_key)
                old, new = self.group_keys.gtk, self._supplicant.group_keys.gtk
                if old and new and old.key != new.key:
                    self.previous_gtk = old
                self.group_keys = self._supplicant.group_keys
                self.message_1, self.in_state_3 = None, False

    def send_message_2(self) -> None:
        """Answer the latest message 1, if one is waiting."""
        if self._supplicant and self.message_1:
            self.send_eapol(self._supplicant.receive(self.message_1) or b"")

    def await_message_1(self, since: int) -> None:
        self.method.run_eap(prompts=True)
        self._await(since, lambda: self.message_1, "start the 4-way handshake")

    def complete_handshake(self) -> None:
        since = self.bench.position
        self.await_message_1(since)
        self._completes_handshake = True
        self.send_message_2()
        self._await(since, lambda: self.key, "finish the 4-way handshake")

    def complete_pending_handshake(self) -> None:
        if self.in_state_3:
            self.complete_handshake()

    def try_to_finish_handshake(self) -> None:
        """From wherever it stands, and only for as long as a reply may take."""
        self._completes_handshake = True
        if self._latest_key_frame:
            self.hear_eapol(self._latest_key_frame)
        self.bench.radio.wait_for(lambda: self.key, self.bench.now + self.bench.window)
        self.bench.radio.idle(self.bench.pixit.settle)

    def _await(self, since: int, result: Callable[[], object], what: str) -> None:
        until = self.bench.now + self.bench.pixit.join_timeout
        self.bench.radio.wait_for(lambda: result() or self.teardowns(since), until)
        if result():
            return
        if self.method.trouble:
            raise Inconclusive(f"the DUT did not {what}: {self.method.trouble}")
        if teardowns := self.teardowns(since):
            raise Disturbed(f"the DUT did not {what}, and sent {teardowns[0]}", numbers(teardowns))
        raise Inconclusive(f"the DUT did not {what}")

    def reach(self, state: int) -> None:
        if state == 3 and not self.method.has_state_3:
            raise Inconclusive(f"a link with {self.setup.security} has no State 3")
        if state > 1 and not self.setup.role.dmg:
            self.authenticate()
        if state > 2:
            response = self.associate()
            if self.setup.security.rsna and self.method.has_state_3:
                self.await_message_1(response.number)
                if state == 4:
                    self.complete_handshake()
