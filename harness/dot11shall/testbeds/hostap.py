"""Controls that speak the control interface of hostapd and wpa_supplicant."""

from dot11shall.bss import Role, Security, Setup
from dot11shall.errors import RigError
from dot11shall.frames.build import TEST_ETHERTYPE
from dot11shall.frames.elements import channel_number, pack_address
from dot11shall.testbeds.config import ControlConfig
from dot11shall.testbeds.linux.link import AgentLink
from dot11shall.tester.declaration import Dut
from dot11shall.tester.outcomes import NotTested
from dot11shall.tester.ports import Control

_KEY_MANAGEMENT = {
    Security.PSK: "WPA-PSK",
    Security.PSK_MFP: "WPA-PSK",
    Security.SAE: "SAE",
    Security.FT: "FT-PSK",
}
_ETHERNET_HEADER = 14
# The source of traffic that reaches an AP from its distribution system.
_WIRED_HOST = "02:5a:11:00:00:d5"


class _Daemon(Control):
    roles: tuple[Role, ...]

    def __init__(self, agent: AgentLink, config: ControlConfig, dut: Dut, frequency: int) -> None:
        self._agent, self._config, self._dut, self._frequency = agent, config, dut, frequency

    def _ask(self, command: str) -> str:
        try:
            return str(self._agent.call("request", self._config.socket, command)).strip()
        except RigError as error:
            where = f"{self._config.kind} at {self._config.socket}"
            raise RigError(f"{where} does not answer: {error}") from error

    def _order(self, command: str) -> str:
        reply = self._ask(command)
        if reply.startswith(("FAIL", "UNKNOWN COMMAND")):
            # Without its last word, which may be a key.
            subject = command.rsplit(" ", 1)[0]
            raise RigError(f"{self._config.kind} answered {reply!r} to {subject}")
        return reply

    def _require_role(self, role: Role) -> None:
        if role not in self.roles:
            raise NotTested(f"the {self._config.kind} Control cannot set up the {role} role")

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

    def _listen_for_data(self) -> None:
        if self._config.data_interface:
            self.delivered()


class Hostapd(_Daemon):
    roles = (Role.AP,)

    def __init__(self, agent: AgentLink, config: ControlConfig, dut: Dut, frequency: int) -> None:
        super().__init__(agent, config, dut, frequency)
        self._applied: dict[str, object] = {}

    def configure(self, setup: Setup) -> None:
        self._require_role(setup.role)
        self._ask("DISABLE")  # fails, harmlessly, if it is disabled already
        settings = self._settings(setup)
        if settings != self._applied:
            self._applied = {}
            self._ask("SET wep_key0 ")  # clears the key; a build without WEP refuses
            for key, value in settings.items():
                self._order(f"SET {key} {value}")
            self._applied = settings
        self._order("ENABLE")
        self._listen_for_data()

    def _settings(self, setup: Setup) -> dict[str, object]:
        security = setup.security
        settings: dict[str, object] = {
            "ssid2": setup.ssid.encode().hex(),
            "hw_mode": "g" if self._frequency < 5000 else "a",
            "channel": channel_number(self._frequency),
            "ieee80211n": 1,
            "disable_11n": 0,  # hostapd sets this by itself for WEP, and never clears it
            "wmm_enabled": 1,
            "auth_algs": 2 if security is Security.SHARED_KEY else 1,
            "wpa": 2 if security.rsna else 0,
            "wpa_key_mgmt": _KEY_MANAGEMENT.get(security, "WPA-PSK"),
            "ieee80211w": 2 if security.mfp else 0,
        }
        if security.rsna:
            settings |= {"rsn_pairwise": "CCMP", "wpa_passphrase": setup.passphrase}
        if security is Security.SHARED_KEY:
            settings |= {"wep_key0": setup.wep_key.hex(), "wep_default_key": 0}
        if security is Security.FT:
            settings |= {
                "mobility_domain": setup.mobility_domain.hex(),
                "nas_identifier": "shall-dut",
                "r1_key_holder": pack_address(self._dut.address).hex(),
                "ft_psk_generate_local": 1,
            }
        return settings

    def deauthenticate(self, peer: str) -> None:
        self._order(f"DEAUTHENTICATE {peer}")

    def disassociate(self, peer: str) -> None:
        self._order(f"DISASSOCIATE {peer}")


class WpaSupplicant(_Daemon):
    roles = (Role.STA, Role.IBSS_STA, Role.MESH_STA)

    def configure(self, setup: Setup) -> None:
        self._require_role(setup.role)
        self._setup = setup
        self._networks: dict[str, str] = {}
        self._order("DISCONNECT")  # FLUSH alone lets the kernel go on with a pending request
        self._order("FLUSH")
        # Only with ap_scan 2 does it start an IBSS at once, with the BSSID that it is given.
        self._order(f"AP_SCAN {2 if setup.role is Role.IBSS_STA else 1}")
        self._order(f"SET freq_list {self._frequency}")
        if setup.role is Role.IBSS_STA:
            fixed = {"mode": 1, "frequency": self._frequency, "fixed_freq": 1}
            self._select(setup.ssid, setup.ibss_bssid, fixed)
        elif setup.role is Role.MESH_STA:
            self._select(setup.ssid, "any", {"mode": 5, "frequency": self._frequency})
        self._listen_for_data()

    def _select(self, ssid: str, bssid: str, extra: dict[str, int]) -> None:
        if ssid not in self._networks:
            network = self._networks[ssid] = self._order("ADD_NETWORK")
            for key, value in (self._settings(ssid) | extra).items():
                self._order(f"SET_NETWORK {network} {key} {value}")
        self._network = self._networks[ssid]
        if bssid != "any":
            self._order(f"BSSID {self._network} {bssid}")
        self._order(f"SELECT_NETWORK {self._network} freq={self._frequency}")

    def _settings(self, ssid: str) -> dict[str, object]:
        setup, security = self._setup, self._setup.security
        settings: dict[str, object] = {
            "ssid": ssid.encode().hex(),
            "key_mgmt": _KEY_MANAGEMENT.get(security, "NONE"),
            "ieee80211w": 2 if security.mfp else 0,
        }
        if security.rsna:
            settings |= {"proto": "RSN", "pairwise": "CCMP", "group": "CCMP"}
            settings["psk"] = f'"{setup.passphrase}"'
        if security is Security.SHARED_KEY:
            settings |= {"auth_alg": "SHARED", "wep_key0": setup.wep_key.hex()}
        return settings

    def join(self, ssid: str, bssid: str) -> None:
        self._ask("BSSID_IGNORE clear")  # earlier refusals would make it wait; new in 2.10
        self._select(ssid, bssid, {})

    def roam(self, bssid: str) -> None:
        # Not ROAM, which fails unless a scan has already found the target.
        self._order(f"BSSID {self._network} {bssid}")
        self._order("REASSOCIATE")

    def scan(self) -> None:
        self._ask(f"SCAN TYPE=ONLY freq={self._frequency}")  # refused while it is busy joining

    def deauthenticate(self, peer: str) -> None:
        self._order("DISCONNECT")


def build(agent: AgentLink, config: ControlConfig, dut: Dut, frequency: int) -> Control:
    driver = Hostapd if config.kind == "hostapd" else WpaSupplicant
    return driver(agent, config, dut, frequency)
