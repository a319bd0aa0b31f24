"""The suite as an authentication server for EAP-TLS and ERP, whatever carries the packets to it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from dot11shall.frames.eap import Code, Packet
from dot11shall.frames.fields import MalformedField
from dot11shall.security import erp
from dot11shall.security.certificates import OF_THE_MODEL, Certificates
from dot11shall.security.eap_tls import EapServer
from dot11shall.security.erp import Decision, ErpKeys, Reauth
from dot11shall.suites import AkmSuite

_MOST_CONVERSATIONS = 64


class Policy(StrEnum):
    ACCEPT = "accepts"
    REJECT = "rejects"
    SILENT = "stays silent"


class Consultation(NamedTuple):
    """An EAP packet that came, and what went back."""

    packet: bytes
    decision: Decision | None


@dataclass
class Record:
    """What has reached the server, but for EAP-TLS. Like the trace, it only grows."""

    requests: list[Consultation] = field(default_factory=list)
    # Why the transport threw something away.
    discarded: list[str] = field(default_factory=list)


class AuthenticationServer:
    def __init__(self, certificates: Certificates = OF_THE_MODEL) -> None:
        self.certificates = certificates
        self._started = 0
        self.reset(lambda _: None)

    def reset(self, log: Callable[[str], None]) -> None:
        self.policy = Policy.ACCEPT
        self.record = Record()
        # That of the link. It decides which of the run's certificates the server shows.
        self.akm = AkmSuite.IEEE_8021X
        # Set once an AP has turned out to use another server.
        self.bypassed = False
        # By the state that each was given, the latest last.
        self.conversations: dict[bytes, EapServer] = {}
        self._keys: dict[bytes, ErpKeys] = {}
        self._log = log

    def start_record(self) -> Record:
        """What comes from now on is kept apart from what came before."""
        self.record = Record()
        return self.record

    @property
    def requests(self) -> list[Consultation]:
        return self.record.requests

    @property
    def discarded(self) -> list[str]:
        return self.record.discarded

    def enrol(self, keys: ErpKeys) -> None:
        self._keys[keys.emsk_name] = keys

    def discard(self, why: str) -> None:
        if why not in self.discarded:
            self.discarded.append(why)
            self._log(f"Server: {why}")

    def decide(self, packet: bytes, state: bytes = b"") -> Decision | None:
        try:
            response = Packet.read(packet)
        except MalformedField:
            return self._reauthenticate(packet)
        if response.code != Code.RESPONSE:
            return self._reauthenticate(packet)
        return None if self.policy is Policy.SILENT else self._converse(response, state)

    # EAP-TLS

    def _converse(self, response: Packet, state: bytes) -> Decision | None:
        if state not in self.conversations:
            self._started += 1
            state = self._started.to_bytes(8)
            self.conversations = dict(list(self.conversations.items())[-_MOST_CONVERSATIONS:])
            self.conversations[state] = EapServer(self.certificates.of_server(self.akm))
        conversation = self.conversations[state]
        answer = conversation.receive(response)
        if answer is None:
            return None
        if answer.code == Code.REQUEST:
            return Decision(bytes(answer), state=state)
        keys, who = conversation.keys, repr(conversation.identity)
        if keys is None or self.policy is Policy.REJECT:
            self._log(f"Server: rejects {who}: {conversation.problem or 'the scenario says so'}")
            return Decision(bytes(Packet(Code.FAILURE, answer.identifier)))
        self._log(f"Server: accepts {who}, by EAP-TLS with {conversation.version}")
        self.enrol(keys.for_erp(conversation.identity.partition("@")[2]))
        return Decision(bytes(answer), keys.msk)

    # ERP

    def _reauthenticate(self, packet: bytes) -> Decision | None:
        decision = None if self.policy is Policy.SILENT else self._decide(packet)
        self.requests.append(Consultation(packet, decision))
        outcome = Policy.SILENT if not decision else "accepts" if decision.msk else "rejects"
        self._log(f"Server: gets {packet.hex()}, and {outcome}")
        return decision

    def _decide(self, packet: bytes) -> Decision:
        """A repeated SEQ is not refused, as the tester repeats a request that goes unanswered."""
        try:
            request = Reauth.read(packet, erp.INITIATE)
        except MalformedField:
            return Decision(bytes(Packet(Code.FAILURE, int.from_bytes(packet[1:2]))))
        keys = self._keys.get(request.key_name.partition(b"@")[0].lower())
        if keys and keys.protects(request) and self.policy is Policy.ACCEPT:
            return Decision(request.finish(keys, failure=False), keys.rmsk(request.sequence))
        return Decision(request.finish(keys, failure=True))
