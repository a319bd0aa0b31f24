"""SAE, and Open System authentication on a PMKSA that SAE has left."""

from dot11shall.bss import Security, Setup
from dot11shall.frames import rsne
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Algorithm, Status
from dot11shall.frames.sae import CONFIRM, Message
from dot11shall.medium import Timer
from dot11shall.model.authentication import RESPONSE_TIMEOUT, AuthenticationMethod, Originator
from dot11shall.model.context import State
from dot11shall.model.mac import Mac
from dot11shall.security.hierarchy import KeyHierarchy
from dot11shall.security.sae import Pmksa
from dot11shall.security.sae_exchange import Initiator, Policy, Responder, Step, groups_of
from dot11shall.security.sae_groups import Password
from dot11shall.units import MS

_RETRANSMISSION_PERIOD = 200 * MS


class Sae(AuthenticationMethod):
    algorithms = frozenset({Algorithm.SAE, Algorithm.OPEN_SYSTEM})

    def __init__(self, mac: Mac) -> None:
        super().__init__(mac)
        # For each peer, the PMKSA on which the next 4-way handshake runs.
        self.pmksas: dict[str, Pmksa] = {}
        self._responders: dict[str, Responder] = {}
        self.initiator: Initiator | None = None
        self._commits_again = False
        self._first_status: int = Status.SUCCESS
        self._gives_up_at = 0
        self._retransmission = Timer()
        # The APs with which its latest authentication was Open System.
        self._by_cache: set[str] = set()
        # Those that have since refused an association for want of a PMKSA.
        self._sent_back: set[str] = set()
        # Whether each AP that it has found announces hash-to-element.
        self._ap_hashes: dict[str, bool] = {}

    @classmethod
    def called_for(cls, setup: Setup) -> bool:
        return setup.security is Security.SAE

    def _password(self, peer: str) -> Password:
        return Password(self.setup.passphrase, self.setup.ssid, self.address, peer)

    def _send(self, peer: str, message: Message) -> None:
        self.mac.send_authentication(peer, Algorithm.SAE, *message)

    # At the AP

    def policy(self) -> Policy:
        return Policy.of(self.setup)

    def responder(self, peer: str) -> Responder:
        if peer not in self._responders:
            self._responders[peer] = Responder(self._password(peer), self.context.random)
        return self._responders[peer]

    def requested(self, request: Frame, algorithm: int, peer: str) -> None:
        if algorithm == Algorithm.SAE:
            self.continued(request, peer)
        else:
            self.responder(peer).end()
            super().requested(request, algorithm, peer)

    def continues(self, frame: Frame) -> bool:
        return (frame.algorithm, frame.transaction) == (Algorithm.SAE, CONFIRM)

    def continued(self, frame: Frame, peer: str) -> None:
        if message := Message.of(frame):
            step, replies, _ = self.responder(peer).receive(message, self.policy())
            for reply in replies:
                self._send(peer, reply)
            self.stepped_at_ap(step, peer)

    def stepped_at_ap(self, step: Step, peer: str) -> None:
        """Only the end of the exchange bears on the state."""
        if step is Step.ACCEPTED:
            self.mac.authentication_succeeded(peer)
        elif step is Step.FAILED:
            self.mac.authentication_failed(peer)

    def association_status(self, request: Frame, peer: str) -> Status:
        pmksa = self.responder(peer).pmksa_for(request)
        if pmksa is None:
            return Status.INVALID_PMKID
        self.pmksas[peer] = pmksa
        return Status.SUCCESS

    # At the STA

    def groups(self) -> tuple[int, ...]:
        return groups_of(self.setup)

    def uses_cache(self, ap: str) -> bool:
        """Whether to skip SAE with an AP for which it holds a PMKSA."""
        return False

    def found(self, description: Frame, ap: str) -> None:
        self._ap_hashes[ap] = rsne.hashes_to_element(description.elements)

    def _hashes_to_element(self, ap: str) -> bool:
        chosen = self.setup.rsn.hash_to_element
        return self._ap_hashes.get(ap, True) if chosen is None else chosen

    def must_authenticate(self, ap: str) -> bool:
        return ap in self._sent_back or super().must_authenticate(ap)

    def first_frame(self, peer: str) -> tuple[Algorithm, bytes]:
        self._retransmission.cancel()
        self._first_status = Status.SUCCESS
        if not (self.initiator and self._commits_again):
            if peer in self.pmksas and self.uses_cache(peer):
                return Algorithm.OPEN_SYSTEM, b""
            hashed = self._hashes_to_element(peer)
            self.initiator = Initiator(
                self._password(peer), self.groups(), self.context.random, hash_to_element=hashed
            )
        self._commits_again = False
        _, self._first_status, fields = self.initiator.message()
        self._gives_up_at = self.mac.now + RESPONSE_TIMEOUT + self.context.options.processing_delay
        self._retransmit_later(peer, self.initiator)
        return Algorithm.SAE, fields

    def first_status(self, peer: str) -> int:
        return self._first_status

    def _retransmit_later(self, peer: str, initiator: Initiator) -> None:
        def retransmit() -> None:
            if self.mac.now < self._gives_up_at:
                self._send(peer, initiator.message())
                self._retransmit_later(peer, initiator)

        period = _RETRANSMISSION_PERIOD + self.context.options.processing_delay
        self._retransmission.cancel()
        self._retransmission = self.mac.after(period, retransmit)

    def answers(self, frame: Frame) -> bool:
        return frame.algorithm == Algorithm.SAE or super().answers(frame)

    def refuses(self, answer: Frame) -> bool:
        """A refusal of SAE also ends its exchange, which is left to `answered`."""
        return answer.algorithm != Algorithm.SAE and super().refuses(answer)

    def answered(self, frame: Frame, peer: str) -> None:
        if frame.algorithm != Algorithm.SAE:
            self._by_cache.add(peer)
            super().answered(frame, peer)
        elif self.initiator and (message := Message.of(frame)):
            self.stepped_at_sta(self.initiator.receive(message), peer)

    def stepped_at_sta(self, step: Step, ap: str) -> None:
        """Only the end of the exchange bears on the state."""
        initiator = self.initiator
        assert initiator
        assert isinstance(self.mac, Originator)
        if step is Step.COMMIT_AGAIN:
            self._commits_again = True
            self.mac.authenticate(ap)
        elif step is Step.COMMITTED:
            self._send(ap, initiator.message())
            self._retransmit_later(ap, initiator)
        elif step in (Step.ACCEPTED, Step.FAILED):
            self._retransmission.cancel()
            if step is Step.ACCEPTED:
                self.pmksas[ap] = initiator.instance.pmksa
                self._by_cache.discard(ap)
                self._sent_back.discard(ap)
            self.mac.confirm(ap, success=step is Step.ACCEPTED)

    def offered(self, ap: str) -> tuple[bytes, ...]:
        """The PMKIDs of its (Re)Association Request."""
        return (self.pmksas[ap].pmkid,) if ap in self._by_cache and ap in self.pmksas else ()

    def request_elements(self, ap: str) -> bytes:
        return rsne.requested(self.setup, *self.offered(ap))

    def association_refused(self, response: Frame, ap: str) -> None:
        if response.status == Status.INVALID_PMKID:
            self.pmksas.pop(ap, None)
            self._sent_back.add(ap)

    # At both

    def entering(self, peer: str, state: State) -> None:
        if state is State.UNAUTHENTICATED and peer in self._responders:
            self._responders[peer].end()

    def pmk(self, peer: str) -> bytes:
        return self.pmksas[peer].pmk

    def key_hierarchy(self, peer: str) -> KeyHierarchy | None:
        if peer not in self.pmksas:
            return None
        pmkid, pmk = self.pmksas[peer]
        addresses = self.aa_and_spa(peer)
        return KeyHierarchy(self.setup, pmk, *addresses, pmkid=pmkid, offered=self.offered(peer))
