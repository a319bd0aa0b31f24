"""Queues traffic and reads deliveries on an Ethernet interface that leads to the DUT."""

from dot11shall.bss import Setup
from dot11shall.errors import RigError
from dot11shall.frames.build import TEST_ETHERTYPE
from dot11shall.frames.elements import pack_address
from dot11shall.testbeds.linux.link import AgentLink
from dot11shall.tester.ports import Control

_ETHERNET_HEADER = 14
# The source of traffic that reaches an AP from its distribution system.
_WIRED_HOST = "02:5a:11:00:00:d5"


class DataInterface(Control):
    def __init__(self, agent: AgentLink, interface: str, dut: str) -> None:
        self._agent, self._interface = agent, interface
        self._dut = self._sender = dut

    def open(self, setup: Setup) -> None:
        self._sender = _WIRED_HOST if setup.role.accepts_associations else self._dut
        self.delivered()

    def _call(self, operation: str, argument: object) -> list[str]:
        try:
            return list(self._agent.call(operation, self._interface, argument) or ())
        except RigError as error:
            raise RigError(f"data interface {self._interface}: {error}") from error

    def queue(self, destination: str, payload: bytes, source: str | None = None) -> None:
        sender = source if source not in (None, self._dut) else self._sender
        header = pack_address(destination) + pack_address(sender or self._sender)
        self._call("send_ethernet", (header + TEST_ETHERTYPE.to_bytes(2, "big") + payload).hex())

    def delivered(self) -> list[bytes]:
        frames = self._call("receive_ethernet", TEST_ETHERTYPE)
        return [bytes.fromhex(frame)[_ETHERNET_HEADER:] for frame in frames]
