"""The suite as a FILS AP's authentication server, whatever carries the packets to it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from dot11shall.frames.fields import MalformedField
from dot11shall.security import erp
from dot11shall.security.erp import Decision, ErpKeys, Reauth

_EAP_FAILURE = 4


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
    """What has reached the server. Like the trace, it only grows."""

    requests: list[Consultation] = field(default_factory=list)
    # Why the transport threw something away.
    discarded: list[str] = field(default_factory=list)


class AuthenticationServer:
    def __init__(self) -> None:
        self.reset(lambda _: None)

    def reset(self, log: Callable[[str], None]) -> None:
        self.policy = Policy.ACCEPT
        self.record = Record()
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
        self._keys[keys.key_name] = keys

    def discard(self, why: str) -> None:
        if why not in self.discarded:
            self.discarded.append(why)
            self._log(f"Server: {why}")

    def decide(self, packet: bytes) -> Decision | None:
        decision = None if self.policy is Policy.SILENT else self._decide(packet)
        self.requests.append(Consultation(packet, decision))
        outcome = Policy.SILENT if not decision else "accepts" if decision.rmsk else "rejects"
        self._log(f"Server: gets {packet.hex()}, and {outcome}")
        return decision

    def _decide(self, packet: bytes) -> Decision:
        """A repeated SEQ is not refused, as the tester repeats a request that goes unanswered."""
        try:
            request = Reauth.read(packet, erp.INITIATE)
        except MalformedField:
            return Decision(bytes([_EAP_FAILURE]) + (packet[1:2] or b"\0") + b"\0\4")
        keys = self._keys.get(request.key_name)
        if keys and keys.protects(request) and self.policy is Policy.ACCEPT:
            return Decision(request.finish(keys, failure=False), keys.rmsk(request.sequence))
        return Decision(request.finish(keys, failure=True))
