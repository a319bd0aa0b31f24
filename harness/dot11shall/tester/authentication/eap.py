"""802.1X: Open System authentication, and after the association EAP-TLS or a cached PMKSA."""

from dot11shall.frames import build, eap, rsne
from dot11shall.frames.eap import Code, Packet, Type
from dot11shall.frames.frame import Frame
from dot11shall.security.eap_keys import EapHierarchy, EapKeys
from dot11shall.security.eap_tls import EapPeer
from dot11shall.security.handshake import EapolKey
from dot11shall.security.hierarchy import KeyHierarchy
from dot11shall.tester.authentication.method import Sender
from dot11shall.tester.authentication.open_system import OpenSystemAccessPoint, OpenSystemStation
from dot11shall.tester.authentication.requests import latest_request
from dot11shall.tester.outcomes import Disturbed, Inconclusive
from dot11shall.tester.server import Policy
from dot11shall.tester.trace import Seen, numbers

# Of EAPOL-Start, and of the request for an identity.
_OPENINGS = 3


class EapTrouble(Inconclusive):
    """A teardown that follows is its effect, so it is no reason for a new start."""

    def __init__(self, trouble: str, teardowns: list[Seen]) -> None:
        super().__init__(f"EAP-TLS did not succeed: {trouble}", numbers(teardowns))


def _is_key_frame(frame: Frame, peer: Sender) -> bool:
    ethertype, eapol = frame.msdu or (0, b"")
    return (frame.ra, ethertype) == (peer.address, build.EAPOL) and bool(EapolKey.parse(eapol))


class EapStation(OpenSystemStation):
    """The supplicant. Like a real STA, it offers the PMKSA of its latest authentication."""

    def __init__(self, peer: Sender) -> None:
        super().__init__(peer)
        self.hierarchy: EapHierarchy | None = None
        self.keys: EapKeys | None = None
        self._eap: EapPeer | None = None
        self._offered: tuple[bytes, ...] = ()
        self._associated_at = 0

    def request_elements(self, *, reassociation: bool) -> bytes:
        pmksa = self.hierarchy.pmksa if self.hierarchy else None
        return rsne.requested(self.peer.setup, *([pmksa.pmkid] if pmksa else []))

    def keying(self, response: Frame) -> KeyHierarchy | None:
        peer, server = self.peer, self.peer.bench.server
        server.akm, self.trouble = peer.setup.akm, ""
        self._eap = EapPeer(server.certificates.of_supplicant(peer.setup.akm))
        frames = reversed(peer.bench.radio.trace.frames)
        self._associated_at = next(seen.number for seen in frames if seen.frame is response)
        request = latest_request(peer)
        self._offered = rsne.pmkids(request.elements) if request else ()
        pmksa = self.hierarchy.pmksa if self.hierarchy else None
        if pmksa is None or pmksa.pmkid not in self._offered:
            return None
        return EapHierarchy(peer.setup, pmksa, peer.dut, peer.address, self._offered)

    def hear_eap(self, eapol: bytes) -> KeyHierarchy | None:
        packet, peer = Packet.within(eapol), self.peer
        if self._eap is None or packet is None:
            return None
        if response := self._eap.receive(packet):
            peer.send_eapol(response.eapol)
        if self._eap.keys is self.keys:
            return None
        self.keys, self.hierarchy = self._eap.keys, None
        if self.keys:
            ends = (peer.dut, peer.address)
            self.hierarchy = EapHierarchy(peer.setup, self.keys.msk, *ends, self._offered)
        return self.hierarchy

    def run_eap(self, *, prompts: bool) -> None:
        """An AP that never begins is left to the probes of its state."""
        exchange, since = self._eap, self._associated_at
        peer, bench = self.peer, self.peer.bench
        if exchange is None:
            return

        def keying() -> bool:
            key_frames = bench.radio.from_dut(since, lambda seen: _is_key_frame(seen.frame, peer))
            return exchange.outcome is Code.SUCCESS or bool(key_frames)

        def over() -> bool:
            return exchange.outcome is not None or keying() or bool(peer.teardowns(since))

        for opening in range(1 + _OPENINGS if prompts else 1):
            if opening:
                peer.send_eapol(eap.EAPOL_START)
            if bench.radio.wait_for(lambda: exchange.asked or over(), bench.now + bench.window):
                break
        else:
            self.trouble = "it sent no EAP-Request; its RADIUS server may not be set up"
            return
        self.trouble = ""
        bench.radio.wait_for(over, bench.now + bench.pixit.join_timeout)
        wanted = exchange.outcome is Code.FAILURE and bench.server.policy is Policy.REJECT
        if exchange.asked and not keying() and not wanted:
            raise self._failure(exchange)

    def _failure(self, exchange: EapPeer) -> Inconclusive:
        server, teardowns = self.peer.bench.server, self.peer.teardowns(self._associated_at)
        if exchange.problem:
            self.trouble = exchange.problem
        elif server.discarded:
            self.trouble = f"the suite's RADIUS server says that {server.discarded[0]}"
        elif not exchange.reached_server:
            self.trouble = "nothing followed the identity; the RADIUS server may be out of reach"
        elif teardowns:
            message = f"the DUT ended EAP-TLS with {teardowns[0]}; a certificate may not suit it"
            return Disturbed(message, numbers(teardowns))
        else:
            self.trouble = "the exchange stalled; the RADIUS server may have stopped answering"
        return EapTrouble(self.trouble, teardowns)


class EapAccessPoint(OpenSystemAccessPoint):
    """The Authenticator, in front of the suite's server. EAP begins when a step needs a PMK."""

    def __init__(self, peer: Sender) -> None:
        super().__init__(peer)
        # One for each full authentication. They are its PMKSA cache.
        self.hierarchies: list[EapHierarchy] = []
        self._offered: tuple[bytes, ...] = ()
        # The request that awaits its response, and the server's name for the conversation.
        self._request: Packet | None = None
        self._state = b""
        self._identifier = 0

    def response_elements(self, request: Frame) -> bytes:
        self._offered = rsne.pmkids(request.elements)
        return super().response_elements(request)

    def keying(self) -> KeyHierarchy | None:
        self._request = None
        for pmksa in (hierarchy.pmksa for hierarchy in self.hierarchies):
            if pmksa and pmksa.pmkid in self._offered:
                return EapHierarchy(self.peer.setup, pmksa, self.peer.address, self.peer.dut)
        return None

    def _send(self, request: Packet) -> None:
        self._request, self._identifier = request, request.identifier
        self.peer.send_eapol(request.eapol)

    def _ask_identity(self) -> None:
        self._state = b""
        self._send(Packet(Code.REQUEST, (self._identifier + 1) % 256, Type.IDENTITY))

    def hear_eap(self, eapol: bytes) -> KeyHierarchy | None:
        peer, request, response = self.peer, self._request, Packet.within(eapol)
        if request and eap.is_start(eapol):
            self._ask_identity()
        if not (request and response and response.code == Code.RESPONSE):
            return None
        if response.identifier != request.identifier:
            return None
        if (decision := peer.bench.server.decide(bytes(response), self._state)) is None:
            return None
        if decision.state:
            self._state = decision.state
            self._send(Packet.read(decision.packet))
            return None
        self._request = None
        peer.send_eapol(eap.to_eapol(decision.packet))
        if decision.msk is None:
            return None
        self.hierarchies.append(EapHierarchy(peer.setup, decision.msk, peer.address, peer.dut))
        return self.hierarchies[-1]

    def run_eap(self) -> None:
        """A STA that never answers is left to the probes of its state."""
        peer, bench, since = self.peer, self.peer.bench, self.peer.bench.position
        bench.server.akm, self.trouble, known = peer.setup.akm, "", len(self.hierarchies)
        until, unanswered = bench.now + bench.pixit.join_timeout, 0
        self._ask_identity()
        while (request := self._request) and not peer.teardowns(since) and bench.now < until:
            if not self._moved_on(request, since):
                unanswered += 1
                if unanswered >= _OPENINGS and not self._state:
                    break
                self._send(request)
        self._request = None
        if len(self.hierarchies) > known:
            return
        conversation, teardowns = bench.server.conversations.get(self._state), peer.teardowns(since)
        if conversation is None:
            self.trouble = "it did not answer the request for its EAP identity"
        elif conversation.problem:
            self.trouble = conversation.problem
            raise EapTrouble(self.trouble, teardowns)
        elif bench.server.policy is Policy.ACCEPT:
            how = f"with {teardowns[0]}" if teardowns else "by falling silent"
            self.trouble = f"it ended EAP-TLS {how}, and may not trust the server's certificate"
            raise Disturbed(f"the DUT came to no PMK: {self.trouble}", numbers(teardowns))

    def _moved_on(self, request: Packet, since: int) -> bool:
        bench = self.peer.bench
        return bool(
            bench.radio.wait_for(
                lambda: self._request is not request or self.peer.teardowns(since),
                bench.now + 2 * bench.window,
            )
        )
