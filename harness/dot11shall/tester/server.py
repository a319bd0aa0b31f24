"""The suite as a FILS AP's authentication server, whatever carries the packets to it."""

from collections.abc import Callable
from enum import StrEnum

from dot11shall.frames.fields import MalformedField
from dot11shall.security import erp
from dot11shall.security.erp import Decision, ErpKeys, Reauth

_EAP_FAILURE = 4


class Policy(StrEnum):
    ACCEPT = "accepts"
    REJECT = "rejects"
    SILENT = "stays silent"


class AuthenticationServer:
    def __init__(self) -> None:
        self.reset(lambda _: None)

    def reset(self, log: Callable[[str], None]) -> None:
        self.policy = Policy.ACCEPT
        # Each EAP packet that came, and what went back.
        self.requests: list[tuple[bytes, Decision | None]] = []
        # Why the transport threw something away.
        self.discarded: list[str] = []
        self._keys: dict[bytes, ErpKeys] = {}
        self._log = log

    def enrol(self, keys: ErpKeys) -> None:
        self._keys[keys.key_name] = keys

    def discard(self, why: str) -> None:
        if why not in self.discarded:
            self.discarded.append(why)
            self._log(f"Server: {why}")

    def decide(self, packet: bytes) -> Decision | None:
        decision = None if self.policy is Policy.SILENT else self._decide(packet)
        self.requests.append((packet, decision))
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
