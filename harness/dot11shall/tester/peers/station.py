"""The tester as a non-AP STA, toward a DUT that is an AP or a PCP."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from dot11shall.bss import Security, Setup
from dot11shall.frames import build, elements, rsne
from dot11shall.frames.elements import Id
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import (
    ASSOCIATION_RESPONSES,
    BROADCAST,
    TEARDOWNS,
    TO_DS,
    Algorithm,
    Kind,
    Status,
)
from dot11shall.security import sae
from dot11shall.security.ciphers import WepKey
from dot11shall.security.handshake import EapolKey, Supplicant
from dot11shall.security.hierarchy import KeyHierarchy, psk
from dot11shall.tester.bench import Bench
from dot11shall.tester.outcomes import Breach, Disturbed, Inconclusive, NotTested
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.trace import Seen, numbers

_TEST_LLC = build.llc(build.TEST_ETHERTYPE, b"")


@dataclass(frozen=True)
class Exchange:
    """The copies of one request, and what the DUT answered."""

    requests: list[Seen]
    reply: Seen | None

    @property
    def frames(self) -> list[int]:
        return numbers([*self.requests, self.reply])

    def answer(self) -> Seen:
        """The reply, for a scenario that cannot go on without one."""
        if self.reply is None:
            raise Inconclusive(f"the DUT did not answer {self.requests[0]}", self.frames)
        if self.reply.frame.kind in TEARDOWNS:
            raise Disturbed(f"the DUT met {self.requests[0]} with {self.reply}", self.frames)
        if self.reply.frame.status is None and not self.reply.frame.protected:
            message = f"expected a status in answer to {self.requests[0].place}; the DUT sent"
            raise Breach(
                f"{message} {self.reply}, cut off before its Status Code field", self.frames
            )
        return self.reply

    def require(self, *, success: bool) -> Seen:
        reply = self.answer()
        if (reply.frame.status == Status.SUCCESS) != success:
            wanted = "accept" if success else "refuse"
            message = f"the scenario needs the DUT to {wanted} {self.requests[0]}; it sent {reply}"
            raise Inconclusive(message, self.frames)
        return reply


class Originator(Peer):
    """A peer that starts authentications."""

    def start_authentication(self, algorithm: int) -> Exchange:
        rest = b""
        if algorithm == Algorithm.SAE:
            rest = sae.commit_fields(self.bench.random)
        elif algorithm == Algorithm.FT:
            ft = replace(self.setup, security=Security.FT)
            rest = rsne.with_pmkids(rsne.of(ft), self.bench.random.randbytes(16))
            rest += elements.mobility_domain(ft)
            rest += elements.fast_bss_transition(b"tester", snonce=self.bench.random.randbytes(32))
        frame = self.management(Kind.AUTHENTICATION, build.authentication_body(algorithm, 1) + rest)
        # In an IBSS the DUT may start an Open System authentication of its own at any moment.
        copies, reply = self.request(
            frame,
            {Kind.AUTHENTICATION},
            lambda answer: (answer.algorithm, answer.transaction) != (Algorithm.OPEN_SYSTEM, 1),
        )
        return Exchange(copies, reply)

    def answer_challenge(self, challenge: Seen, wep_key: bytes, text: bytes = b"") -> Exchange:
        """Send Shared Key frame 3, by default with the right text. With no key it is clear."""
        body = build.authentication_body(Algorithm.SHARED_KEY, 3)
        text = text or elements.find(challenge.frame.elements, Id.CHALLENGE_TEXT) or b""
        body += elements.element(Id.CHALLENGE_TEXT, text)
        third = self.management(Kind.AUTHENTICATION, body)
        third = WepKey(wep_key).protect(third) if wep_key else third
        return Exchange(*self.request(third, {Kind.AUTHENTICATION}, lambda f: f.transaction != 2))

    def answer_unasked(self) -> None:
        """Report the success of an authentication that the DUT never started."""
        body = build.authentication_body(Algorithm.OPEN_SYSTEM, 2)
        self.require_ack([self.send(self.management(Kind.AUTHENTICATION, body))])

    def authenticate(self) -> None:
        if self.setup.security is Security.SAE:
            raise NotTested("the tester goes no further into SAE than Commit")
        if self.setup.security is Security.SHARED_KEY:
            challenge = self.start_authentication(Algorithm.SHARED_KEY).require(success=True)
            self.answer_challenge(challenge, self.setup.wep_key).require(success=True)
        else:
            self.start_authentication(Algorithm.OPEN_SYSTEM).require(success=True)


class StationPeer(Originator):
    def __init__(self, bench: Bench, address: str, dut_setup: Setup) -> None:
        super().__init__(bench, address, dut_setup, bench.dut.address)
        self.ds = 0 if dut_setup.role.pbss else TO_DS
        self.aid = 1
        self.message_1: EapolKey | None = None
        self._supplicant: Supplicant | None = None
        self._completes_handshake = False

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

    def request_association(self, current_ap: str | None = None, ssid: str = "") -> Exchange:
        setup = replace(self.setup, ssid=ssid or self.setup.ssid)
        kind = Kind.REASSOCIATION_REQUEST if current_ap else Kind.ASSOCIATION_REQUEST
        body = build.association_request_body(setup, self.frequency, current_ap)
        body += self.request_elements()
        request = self.management(kind, self.protect_association(body))
        return Exchange(*self.request(request, ASSOCIATION_RESPONSES))

    def associate(self, current_ap: str | None = None) -> Seen:
        return self.require_association(self.request_association(current_ap))

    def require_association(self, exchange: Exchange) -> Seen:
        return exchange.require(success=True)

    def hear_frame(self, frame: Frame) -> None:
        if frame.kind in ASSOCIATION_RESPONSES and frame.status == Status.SUCCESS:
            self.aid = frame.aid or self.aid
            if self.setup.security.rsna:
                self.start_rsna(frame)

    def start_rsna(self, response: Frame) -> None:
        fte = elements.whole(response.elements, Id.FAST_BSS_TRANSITION)
        pmk = psk(self.setup.passphrase, self.setup.ssid)
        keys = KeyHierarchy(self.setup, pmk, self.dut, self.address, fte)
        self._supplicant = Supplicant(keys, self.bench.random)
        self.key = self.message_1 = None
        self._completes_handshake = False

    def hear_eapol(self, key: EapolKey) -> None:
        if key.message == 1:
            self.message_1 = key
        if self._supplicant and self._completes_handshake:
            if reply := self._supplicant.receive(key):
                self.send_eapol(reply)
            if self._supplicant.pairwise_key:
                self.key, self.group_key = self._supplicant.pairwise_key, self._supplicant.group_key
                self.message_1 = None

    def send_message_2(self) -> None:
        """Answer the latest message 1, if one is waiting."""
        if self._supplicant and self.message_1:
            self.send_eapol(self._supplicant.receive(self.message_1) or b"")

    def await_message_1(self, since: int) -> None:
        self._await(since, lambda: self.message_1, "start the 4-way handshake")

    def complete_handshake(self) -> None:
        since = self.bench.position
        self.await_message_1(since)
        self._completes_handshake = True
        self.send_message_2()
        self._await(since, lambda: self.key, "finish the 4-way handshake")

    def _await(self, since: int, result: Callable[[], object], what: str) -> None:
        until = self.bench.now + self.bench.pixit.join_timeout
        self.bench.radio.wait_for(lambda: result() or self.teardowns(since), until)
        if result():
            return
        if teardowns := self.teardowns(since):
            raise Disturbed(f"the DUT did not {what}, and sent {teardowns[0]}", numbers(teardowns))
        raise Inconclusive(f"the DUT did not {what}")

    def reach(self, state: int) -> None:
        if state > 1 and not self.setup.role.dmg:
            self.authenticate()
        if state > 2:
            response = self.associate()
            if self.setup.security.rsna:
                self.await_message_1(response.number)
                if state == 4:
                    self.complete_handshake()
