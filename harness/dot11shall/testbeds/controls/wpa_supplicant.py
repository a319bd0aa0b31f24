"""The Control for a STA that runs wpa_supplicant."""

from dot11shall.bss import Role, Security, Setup
from dot11shall.suites import Cipher
from dot11shall.testbeds.controls import hostap_eap
from dot11shall.testbeds.controls.hostap import (
    KEY_MANAGEMENT,
    SAE_PWE,
    WITHOUT_HASHING,
    Daemon,
    cipher_name,
    groups,
)


class WpaSupplicant(Daemon):
    roles = (Role.STA, Role.IBSS_STA, Role.MESH_STA)
    cli = "wpa_cli"

    def take_note(self, setup: Setup) -> None:
        super().take_note(setup)
        self._networks: dict[str, str] = {}

    def configure(self, setup: Setup) -> None:
        # FLUSH alone lets the kernel go on with a pending request.
        self._order("DISCONNECT", "FLUSH")
        # Only with ap_scan 2 does it start an IBSS at once, with the BSSID that it is given.
        ap_scan = 2 if setup.role is Role.IBSS_STA else 1
        self._order(f"AP_SCAN {ap_scan}", f"SET freq_list {self._frequency}")
        if setup.security.sae:
            pwe = SAE_PWE[setup.rsn.hash_to_element]
            choices = (f"SET sae_pwe {pwe}", f"SET sae_groups {groups(setup)}")
            self._order(*choices, optional=WITHOUT_HASHING)
        if setup.security.rsna and setup.pairwise_cipher is not Cipher.CCMP_128:
            self._require_cipher(setup.pairwise_cipher)
        if credentials := self._site.credentials(setup):
            self._order(*hostap_eap.blob_commands(credentials))
        if setup.role is Role.IBSS_STA:
            fixed = {"mode": 1, "frequency": self._frequency, "fixed_freq": 1}
            self._select(setup.ssid, setup.ibss_bssid, fixed)
        elif setup.role is Role.MESH_STA:
            modes = self._ask("GET_CAPABILITY modes").split()
            if "MESH" not in modes and "FAIL" not in modes:
                raise self._built_without("mesh", "GET_CAPABILITY modes does not list it")
            self._select(setup.ssid, "any", {"mode": 5, "frequency": self._frequency})

    def _require_cipher(self, cipher: Cipher) -> None:
        """It takes any in a network's settings, and then fails to install the key."""
        if cipher_name(cipher) not in self._ask("GET_CAPABILITY pairwise").split():
            raise self._built_without(cipher.label, "GET_CAPABILITY pairwise does not list it")

    def _network_for(self, ssid: str, extra: dict[str, int]) -> str:
        if ssid not in self._networks:
            network = self._order("ADD_NETWORK")
            settings = (self._settings(ssid) | extra).items()
            self._order(*(f"SET_NETWORK {network} {key} {value}" for key, value in settings))
            self._networks[ssid] = network
        return self._networks[ssid]

    def _select(self, ssid: str, bssid: str, extra: dict[str, int]) -> None:
        self._network = self._network_for(ssid, extra)
        if bssid != "any":
            self._order(f"BSSID {self._network} {bssid}")
        self._order(f"SELECT_NETWORK {self._network} freq={self._frequency}")

    def _settings(self, ssid: str) -> dict[str, object]:
        setup, security = self._setup, self._setup.security
        settings: dict[str, object] = {
            "ssid": ssid.encode().hex(),
            "key_mgmt": KEY_MANAGEMENT[setup.akm] if security.rsna else "NONE",
            "ieee80211w": 2 if setup.mfp else 0,
        }
        if security.rsna:
            settings |= {
                "proto": "RSN",
                "pairwise": cipher_name(setup.pairwise_cipher),
                "group": cipher_name(setup.group_cipher),
            }
        if setup.mfp and setup.group_management_cipher is not Cipher.BIP_CMAC_128:
            settings["group_mgmt"] = cipher_name(setup.group_management_cipher)
        if security is Security.OWE and setup.rsn.group:
            settings["owe_group"] = setup.rsn.group
        if credentials := self._site.credentials(setup):
            settings |= hostap_eap.network_settings(credentials)
        if security.fils:
            settings["erp"] = 1  # a build without ERP takes it too
            settings |= {"fils_dh_group": setup.pfs_group} if setup.pfs_group else {}
        elif security.has_passphrase:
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
