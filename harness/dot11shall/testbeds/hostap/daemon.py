"""The control interface that hostapd and wpa_supplicant share, and their data interface."""

from dot11shall.bss import Discovery, Phy, Role, Security, Setup
from dot11shall.errors import RigError
from dot11shall.frames.build import TEST_ETHERTYPE
from dot11shall.frames.elements import pack_address
from dot11shall.testbeds.config import Testbed
from dot11shall.testbeds.linux.link import AgentLink
from dot11shall.tester.outcomes import NotTested
from dot11shall.tester.ports import Control

KEY_MANAGEMENT = {
    Security.PSK: "WPA-PSK",
    Security.PSK_MFP: "WPA-PSK",
    Security.SAE: "SAE",
    Security.FT: "FT-PSK",
    Security.FILS_SHA256: "FILS-SHA256",
    Security.FILS_SHA384: "FILS-SHA384",
}
# hostap's own bits for the AKMs, which are not their suite types.
AKM_BITS = {Security.FILS_SHA256: 1 << 18, Security.FILS_SHA384: 1 << 19}
PMKSA_LIFETIME_S = 3600
# How many words of a command may be quoted in an error. The rest may be a key.
_PUBLIC_WORDS = {"SET": 2, "SET_NETWORK": 3, "PMKSA_ADD": 1}
_ETHERNET_HEADER = 14
# The source of traffic that reaches an AP from its distribution system.
_WIRED_HOST = "02:5a:11:00:00:d5"


class Daemon(Control):
    roles: tuple[Role, ...]

    def __init__(self, agent: AgentLink, testbed: Testbed) -> None:
        assert testbed.control
        assert testbed.radio
        self._agent, self._config, self._dut = agent, testbed.control, testbed.dut
        self._frequency = testbed.radio.frequency

    def _ask(self, command: str) -> str:
        try:
            return str(self._agent.call("request", self._config.socket, command)).strip()
        except RigError as error:
            where = f"{self._config.kind} at {self._config.socket}"
            raise RigError(f"{where} does not answer: {error}") from error

    def _order(self, command: str) -> str:
        reply = self._ask(command)
        if reply.startswith(("FAIL", "UNKNOWN COMMAND")):
            words = command.split()
            subject = " ".join(words[: _PUBLIC_WORDS.get(words[0])])
            raise RigError(f"{self._config.kind} answered {reply!r} to {subject}")
        return reply

    def _take_up(self, setup: Setup) -> None:
        beyond = {
            f"the {setup.role} role": setup.role not in self.roles,
            "another PHY type, width or number of streams": setup.phy != Phy(),
            "a DILS element": setup.restriction is not None,
            "multiple BSSIDs": setup.multiple_bssids,
            "the fields of FILS Discovery frames": setup.discovery not in (None, Discovery()),
        }
        for what, asked in beyond.items():
            if asked:
                raise NotTested(f"the {self._config.kind} Control cannot set up {what}")
        self._setup = setup

    def check(self) -> None:
        if (reply := self._ask("PING")) != "PONG":
            raise RigError(f"{self._config.kind} answered {reply!r} to PING")

    def _on_data_interface(self, operation: str, argument: object) -> list[str]:
        interface = self._config.data_interface
        try:
            return list(self._agent.call(operation, interface, argument) or ())
        except RigError as error:
            raise RigError(f"data interface {interface}: {error}") from error

    def queue(self, destination: str, payload: bytes, source: str | None = None) -> None:
        if not self._config.data_interface:
            raise NotTested("the testbed names no data_interface, so no traffic can be queued")
        sender = _WIRED_HOST if Role.AP in self.roles else source or self._dut.address
        header = (
            pack_address(destination) + pack_address(sender) + TEST_ETHERTYPE.to_bytes(2, "big")
        )
        self._on_data_interface("send_ethernet", (header + payload).hex())

    def delivered(self) -> list[bytes]:
        if not self._config.data_interface:
            raise NotTested("the testbed names no data_interface, so deliveries cannot be read")
        frames = self._on_data_interface("receive_ethernet", TEST_ETHERTYPE)
        return [bytes.fromhex(frame)[_ETHERNET_HEADER:] for frame in frames]

    def _add_pmksa(self, arguments: str) -> None:
        if (reply := self._ask(f"PMKSA_ADD {arguments}")) == "UNKNOWN COMMAND":
            raise NotTested(f"this build of {self._config.kind} has no PMKSA_ADD command")
        if reply != "OK":
            raise RigError(f"{self._config.kind} answered {reply!r} to PMKSA_ADD")

    def _listen_for_data(self) -> None:
        if self._config.data_interface:
            self.delivered()
