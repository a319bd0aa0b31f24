"""802.1X: in State 3, EAP-TLS or a cached PMKSA gives the PMK for the 4-way handshake."""

from dataclasses import dataclass

from dot11shall.bss import Security, Setup
from dot11shall.frames import eap, rsne
from dot11shall.frames.eap import Code, Packet, Type
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind, Reason
from dot11shall.model.access_point import AccessPoint
from dot11shall.model.authentication import AuthenticationMethod
from dot11shall.model.context import State
from dot11shall.model.mac import Mac
from dot11shall.model.station import Station
from dot11shall.security.certificates import OF_THE_MODEL
from dot11shall.security.eap_keys import EapHierarchy, EapKeys
from dot11shall.security.eap_tls import EapPeer
from dot11shall.security.erp import Decision
from dot11shall.security.fils_keys import Pmksa
from dot11shall.security.hierarchy import KeyHierarchy
from dot11shall.units import MS, SECOND

SERVER_ROUND_TRIP = 2 * MS
_PMKSAS_PER_PEER = 4
# A request is sent so often and so far apart, and a STA's EAPOL-Start likewise.
_TRIES, _PATIENCE = 4, 2 * SECOND


class EapAuthentication(AuthenticationMethod):
    """What the Authenticator and the Supplicant share: the PMKSA cache."""

    def __init__(self, mac: Mac) -> None:
        super().__init__(mac)
        self.pmksas: dict[str, list[Pmksa]] = {}
        # For each link that has a PMK, until its association ends.
        self.hierarchies: dict[str, EapHierarchy] = {}

    def cache(self, peer: str, pmksa: Pmksa) -> None:
        others = [other for other in self.pmksas.get(peer, ()) if other != pmksa]
        self.pmksas[peer] = [pmksa, *others][:_PMKSAS_PER_PEER]

    def cached(self, peer: str) -> list[Pmksa]:
        """The latest first. A link's own counts once its 4-way handshake has proven it."""
        hierarchy = self.hierarchies.get(peer)
        if hierarchy and hierarchy.pmksa and self.mac.link(peer).key:
            self.cache(peer, hierarchy.pmksa)
        return self.pmksas.get(peer, [])

    def entering(self, peer: str, state: State) -> None:
        self.cached(peer)
        self.hierarchies.pop(peer, None)

    def key_hierarchy(self, peer: str) -> KeyHierarchy | None:
        return self.hierarchies.get(peer)

    def use(self, peer: str, source: bytes | Pmksa, offered: tuple[bytes, ...] = ()) -> None:
        """Start the 4-way handshake, on an MSK or a cached PMKSA."""
        assert isinstance(self.mac, AccessPoint | Station)
        self.hierarchies[peer] = EapHierarchy(self.setup, source, *self.aa_and_spa(peer), offered)
        self.mac.start_handshake(peer)


@dataclass
class Conversation:
    """One EAP authentication, which an AP passes between a STA and the server."""

    peer: str
    # The one that awaits its response.
    request: Packet | None = None
    state: bytes = b""


class EapAtAp(EapAuthentication):
    mac: AccessPoint

    def __init__(self, mac: Mac) -> None:
        super().__init__(mac)
        self.conversations: dict[str, Conversation] = {}
        self._offered: dict[str, tuple[bytes, ...]] = {}
        self._identifier = 0

    @classmethod
    def called_for(cls, setup: Setup) -> bool:
        return setup.security is Security.IEEE_8021X and setup.role.accepts_associations

    def entering(self, peer: str, state: State) -> None:
        super().entering(peer, state)
        self.conversations.pop(peer, None)

    def response_elements(self, request: Frame, peer: str) -> bytes:
        self._offered[peer] = rsne.pmkids(request.elements)
        return super().response_elements(request, peer)

    def associated(self, peer: str) -> None:
        offered = self._offered.pop(peer, ())
        if known := [pmksa for pmksa in self.cached(peer) if pmksa.pmkid in offered]:
            self.resume(peer, known[0])
        else:
            self.begin(peer)

    def resume(self, peer: str, pmksa: Pmksa) -> None:
        self.use(peer, pmksa)

    def begin(self, peer: str) -> None:
        conversation = self.conversations[peer] = Conversation(peer)
        self._identifier = (self._identifier + 1) % 256
        self.ask(conversation, Packet(Code.REQUEST, self._identifier, Type.IDENTITY))

    def goes_on(self, conversation: Conversation) -> bool:
        return self.conversations.get(conversation.peer) is conversation

    def ask(self, conversation: Conversation, request: Packet, tries: int = _TRIES) -> None:
        def unanswered() -> None:
            if not self.goes_on(conversation) or conversation.request is not request:
                return
            if tries > 1:
                self.ask(conversation, request, tries - 1)
            else:
                self.failed(conversation.peer)

        conversation.request, self._identifier = request, request.identifier
        self.mac.send_eapol(conversation.peer, request.eapol)
        self.mac.after(_PATIENCE, unanswered)

    def receive_eap(self, eapol: bytes, peer: str) -> None:
        if eap.is_start(eapol) and self.mac.link(peer).state is State.RSNA_PENDING:
            self.mac.link(peer).handshake = None
            self.begin(peer)
        conversation, response = self.conversations.get(peer), Packet.within(eapol)
        if not (conversation and conversation.request and response):
            return
        if (response.code, response.identifier) == (Code.RESPONSE, conversation.request.identifier):
            self.pass_on(conversation, response)

    def pass_on(self, conversation: Conversation, response: Packet) -> None:
        decision = self.context.authentication_server(bytes(response), conversation.state)
        if decision:
            conversation.request = None
            self.mac.after(SERVER_ROUND_TRIP, lambda: self.pass_back(conversation, decision))

    def pass_back(self, conversation: Conversation, decision: Decision) -> None:
        if not self.goes_on(conversation):
            return
        if decision.state:
            conversation.state = decision.state
            self.ask(conversation, Packet.read(decision.packet))
            return
        del self.conversations[conversation.peer]
        self.mac.send_eapol(conversation.peer, eap.to_eapol(decision.packet))
        if decision.msk:
            self.succeeded(conversation.peer, decision.msk)
        else:
            self.failed(conversation.peer)

    def succeeded(self, peer: str, msk: bytes) -> None:
        """The Controlled Port stays blocked until the 4-way handshake has ended."""
        self.use(peer, msk)

    def failed(self, peer: str) -> None:
        self.mac.send_teardown(Kind.DEAUTHENTICATION, peer, Reason.IEEE_8021X_FAILED)
        self.mac.deauthenticated(peer)


class EapAtSta(EapAuthentication):
    mac: Station

    def __init__(self, mac: Mac) -> None:
        super().__init__(mac)
        self.exchanges: dict[str, EapPeer] = {}
        self._offered: list[Pmksa] = []

    @classmethod
    def called_for(cls, setup: Setup) -> bool:
        return setup.security is Security.IEEE_8021X and not setup.role.accepts_associations

    def entering(self, peer: str, state: State) -> None:
        super().entering(peer, state)
        self.exchanges.pop(peer, None)

    @property
    def _pmkids(self) -> tuple[bytes, ...]:
        return tuple(pmksa.pmkid for pmksa in self._offered)

    def request_elements(self, ap: str) -> bytes:
        self._offered = self.cached(ap)[:1]
        return rsne.requested(self.setup, *self._pmkids)

    def associated(self, peer: str) -> None:
        exchange = self.exchanges[peer] = EapPeer(OF_THE_MODEL.for_dut(self.setup.akm))
        if self._offered:
            self.use(peer, self._offered[0], self._pmkids)
        else:
            self.mac.after(_PATIENCE, lambda: self.prompt(peer, exchange, _TRIES))

    def prompt(self, ap: str, exchange: EapPeer, tries: int) -> None:
        if self.exchanges.get(ap) is exchange and not exchange.asked and tries:
            self.mac.send_eapol(ap, eap.EAPOL_START)
            self.mac.after(_PATIENCE, lambda: self.prompt(ap, exchange, tries - 1))

    def receive_eap(self, eapol: bytes, peer: str) -> None:
        exchange, packet = self.exchanges.get(peer), Packet.within(eapol)
        if exchange is None or packet is None:
            return
        before = exchange.keys
        if response := exchange.receive(packet):
            self.mac.send_eapol(peer, response.eapol)
        if exchange.outcome is Code.FAILURE:
            self.failed(peer)
        elif exchange.keys and exchange.keys is not before:
            self.succeeded(peer, exchange.keys)

    def succeeded(self, ap: str, keys: EapKeys) -> None:
        """The Controlled Port stays blocked until the 4-way handshake has ended."""
        self.use(ap, keys.msk, self._pmkids)

    def failed(self, ap: str) -> None:
        self.mac.link(ap).handshake = None
