"""The Control for an AP that runs hostapd."""

from dataclasses import replace

from dot11shall.bss import Role, Security, Setup
from dot11shall.errors import RigError
from dot11shall.frames.elements import pack_address
from dot11shall.frames.phy import channel_number
from dot11shall.security.fils_keys import Pmksa
from dot11shall.testbeds.controls.hostap import AKM_BITS, KEY_MANAGEMENT, PMKSA_LIFETIME_S, Daemon
from dot11shall.testbeds.controls.site import Site
from dot11shall.tester.outcomes import NotTested

_OPTIONAL = ("fils_dh_group", "fils_discovery_max_interval", "interworking")
_DISCOVERY_INTERVAL_TU = 20
_NO_DISCOVERY = "hostapd does not start with FILS Discovery on; its radio cannot send such frames"


class Hostapd(Daemon):
    roles, cli = (Role.AP,), "hostapd_cli"

    def __init__(self, site: Site) -> None:
        super().__init__(site)
        self._applied: dict[str, object] = {}
        self._knows_server = self._lacks_discovery = False

    def configure(self, setup: Setup) -> None:
        if setup.discovery and self._lacks_discovery:
            raise NotTested(_NO_DISCOVERY)
        self._ask("DISABLE")  # fails, harmlessly, if it is disabled already
        if setup.security.fils and not self._knows_server:
            self._name_server(setup.realm)
        settings = self._settings(setup)
        if settings != self._applied:
            self._applied = {}
            self._ask("SET wep_key0 ")  # clears the key; a build without WEP refuses
            for key, value in settings.items():
                # A build without one of these features is already as 0 would make it.
                (self._ask if key in _OPTIONAL and not value else self._order)(f"SET {key} {value}")
            self._applied = settings
        try:
            self._order("ENABLE")
        except RigError:
            if not setup.discovery:
                raise
            self.configure(replace(setup, discovery=None))  # shows that nothing else is the cause
            self._lacks_discovery = True
            raise NotTested(_NO_DISCOVERY) from None

    def _name_server(self, realm: str) -> None:
        address, port, secret = self._site.radius_server()
        # Setting auth_server_addr would add a second server behind one that is there.
        if self._ask(f"SET auth_server_addr_replace {address}") != "OK":
            self._order(f"SET auth_server_addr {address}")
        self._order(f"SET auth_server_port {port}")
        self._order(f"SET auth_server_shared_secret {secret}")
        self._order(f"SET erp_domain {realm}")
        self._order(f"SET fils_realm {realm}")
        self._knows_server = True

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
            "wpa_key_mgmt": KEY_MANAGEMENT.get(security, "WPA-PSK"),
            "ieee80211w": 2 if security.mfp else 0,
            "ieee8021x": int(security.fils),
            "fils_dh_group": setup.pfs_group or 0,
            "fils_discovery_max_interval": _DISCOVERY_INTERVAL_TU if setup.discovery else 0,
            "interworking": int(setup.access_network is not None),
        }
        if setup.access_network is not None:
            settings |= {"access_network_type": setup.access_network & 0x0F}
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

    def add_pmksa(self, peer: str, pmksa: Pmksa) -> None:
        keys, akm = f"{pmksa.pmkid.hex()} {pmksa.pmk.hex()}", AKM_BITS[self._setup.security]
        self._add_pmksa(f"{peer} {keys} {PMKSA_LIFETIME_S} {akm}")
