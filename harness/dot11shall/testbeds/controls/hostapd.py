"""The Control for an AP that runs hostapd."""

from dataclasses import replace
from pathlib import PurePosixPath

from dot11shall.bss import Role, Security, Setup
from dot11shall.errors import RigError
from dot11shall.frames.elements import pack_address
from dot11shall.frames.phy import channel_name, channel_number, in_6_ghz, operating_class_6_ghz
from dot11shall.security.certificates import uses_eap
from dot11shall.security.fils_keys import Pmksa
from dot11shall.suites import Cipher
from dot11shall.testbeds.controls import hostapd_links
from dot11shall.testbeds.controls.hostap import (
    KEY_MANAGEMENT,
    SAE_PWE,
    WITHOUT_HASHING,
    Daemon,
    cipher_name,
    groups,
)
from dot11shall.testbeds.controls.site import Site
from dot11shall.testbeds.virtual.daemons import LOG
from dot11shall.testbeds.virtual.relay import DiscoveryRelay, template_in
from dot11shall.tester.outcomes import NotTested
from dot11shall.units import TU

_CLEAR_WEP_KEY = "SET wep_key0 "
# A build without one of these features refuses, and is already as the command would make it.
_OPTIONAL = (
    _CLEAR_WEP_KEY,
    *(f"SET {key} 0" for key in ("fils_dh_group", "fils_discovery_max_interval", "interworking")),
    "SET ieee80211w 0",
    "SET sae_require_mfp 0",
    *WITHOUT_HASHING,
)
# hostap's own bits for the AKMs, which are not their suite types.
_AKM_BITS = {Security.FILS_SHA256: 1 << 18, Security.FILS_SHA384: 1 << 19}
_PMKSA_LIFETIME_S = 3600
_DISCOVERY_INTERVAL_TU = 20
_NO_DISCOVERY = "hostapd does not start with FILS Discovery on; its radio cannot send such frames"
# What it logs since version 2.11.
_NEEDS_HE = "802.11ax support is mandatory to enable FILS discovery"


class Hostapd(Daemon):
    roles, cli = (Role.AP,), "hostapd_cli"

    def __init__(self, site: Site) -> None:
        super().__init__(site)
        self._applied: dict[str, object] = {}
        self._knows_server = self._lacks_discovery = self._needs_he = False
        self._knows_link = self._knows_realm = False
        self._sae_password: str | None = None

    def _ask_all(self, commands: list[str]) -> list[str]:
        if not self._knows_link:
            (status,) = super()._ask_all(["STATUS"])
            self._socket = hostapd_links.socket_for(self._dut.address, self._socket, status)
            self._knows_link = True
        return super()._ask_all(commands)

    def configure(self, setup: Setup) -> None:
        relay, self.relays_discovery = self._site.relay, False
        if relay and setup.discovery:
            relay.stop()
        elif relay:
            relay.close()
        if not setup.discovery:
            self._start(setup)
        elif self._lacks_discovery or not self._starts_with_discovery(setup):
            self._relay_discovery(setup)

    def close(self) -> None:
        if self._site.relay:
            self._site.relay.close()

    def _apply(self, setup: Setup) -> None:
        self._ask("DISABLE")  # fails, harmlessly, if it is disabled already
        if uses_eap(setup) and not self._knows_server:
            self._name_server()
        if setup.security.fils and not self._knows_realm:
            self._order(f"SET erp_domain {setup.realm}", f"SET fils_realm {setup.realm}")
            self._knows_realm = True
        settings = self._settings(setup)
        if settings != self._applied:
            self._applied = {}
            changes = (f"SET {key} {value}" for key, value in settings.items())
            self._order(_CLEAR_WEP_KEY, *changes, optional=_OPTIONAL)
            self._applied = settings
        if setup.security.sae and setup.passphrase != self._sae_password:
            # One from the DUT's own file would go before wpa_passphrase. The newest comes first.
            self._order(f"SET sae_password {setup.passphrase}")
            self._sae_password = setup.passphrase

    def _start(self, setup: Setup) -> None:
        self._apply(setup)
        if (reply := self._ask("ENABLE")) == "OK":
            return
        if setup.security.rsna and setup.pairwise_cipher is not Cipher.CCMP_128:
            usual = replace(setup.rsn, pairwise=None, group_data=None, group_management=None)
            self._start(replace(setup, rsn=usual))  # shows that nothing else is the cause
            raise NotTested(f"hostapd does not start with {setup.pairwise_cipher.label}")
        hint = ""
        if in_6_ghz(self._frequency):
            hint = (
                f"; its radio must have channel {channel_name(self._frequency)}, and radio.country "
                "must let it send there"
            )
        raise RigError(f"hostapd answered {reply!r} to ENABLE{hint}")

    def _starts_with_discovery(self, setup: Setup) -> bool:
        self._apply(setup)
        if self._ask("ENABLE") == "OK":
            return True
        self._start(replace(setup, discovery=None))  # shows that nothing else is the cause
        self._lacks_discovery = True
        return False

    def _relay_discovery(self, setup: Setup) -> None:
        """It is started once to log its template, and again without what the radio refuses."""
        if not (relay := self._site.relay):
            raise NotTested(_NO_DISCOVERY)
        self._apply(setup)
        log = self._log_of_a_start(relay)
        if _NEEDS_HE in log:
            self._needs_he = True
            self._order("SET ieee80211ax 1")
            log = self._log_of_a_start(relay)
        if not (template := template_in(log)):
            raise NotTested(f"{_NO_DISCOVERY}, and no template for a relay is in {LOG}")
        self._order("SET fils_discovery_max_interval 0")
        self._applied = {}
        self._order("ENABLE")
        relay.start(template, _DISCOVERY_INTERVAL_TU * TU, PurePosixPath(self._config.socket).name)
        self.relays_discovery = True

    def _log_of_a_start(self, relay: DiscoveryRelay) -> str:
        relay.new_log()
        self._ask_all(["LOG_LEVEL DEBUG", "ENABLE", "LOG_LEVEL INFO", "DISABLE"])
        return relay.new_log()

    def _name_server(self) -> None:
        address, port, secret = self._site.radius_server()
        # Setting auth_server_addr would add a second server behind one that is there.
        if self._ask(f"SET auth_server_addr_replace {address}") != "OK":
            self._order(f"SET auth_server_addr {address}")
        self._order(f"SET auth_server_port {port}", f"SET auth_server_shared_secret {secret}")
        # With a built-in server on, it would ask no other.
        self._ask("SET eap_server 0")
        self._knows_server = True

    def _channel_settings(self) -> dict[str, object]:
        frequency, channel = self._frequency, channel_number(self._frequency)
        settings = {"hw_mode": "g" if frequency < 5000 else "a", "channel": channel}
        if not in_6_ghz(frequency):
            return settings | {"ieee80211n": 1}
        if country := self._site.country:
            settings |= {"country_code": country, "ieee80211d": 1}
        return settings | {
            "op_class": operating_class_6_ghz(frequency),
            "ieee80211ax": 1,
            "he_oper_chwidth": 0,
            "he_oper_centr_freq_seg0_idx": channel,
        }

    def _settings(self, setup: Setup) -> dict[str, object]:
        security = setup.security
        settings: dict[str, object] = {
            "ssid2": setup.ssid.encode().hex(),
            **self._channel_settings(),
            "disable_11n": 0,  # hostapd sets this by itself for WEP, and never clears it
            "wmm_enabled": 1,
            "auth_algs": 2 if security is Security.SHARED_KEY else 1,
            "wpa": 2 if security.rsna else 0,
            "wpa_key_mgmt": KEY_MANAGEMENT[setup.akm] if security.rsna else "WPA-PSK",
            "ieee80211w": 2 if setup.mfp else 0,
            "ieee8021x": int(uses_eap(setup)),
            "fils_dh_group": setup.pfs_group or 0,
            "fils_discovery_max_interval": _DISCOVERY_INTERVAL_TU if setup.discovery else 0,
            "interworking": int(setup.access_network is not None),
        }
        if self._needs_he:
            settings["ieee80211ax"] = int(bool(setup.discovery))
        if setup.access_network is not None:
            settings |= {"access_network_type": setup.access_network & 0x0F}
        if security.rsna:
            settings |= {
                "rsn_pairwise": cipher_name(setup.pairwise_cipher),
                "wpa_passphrase": setup.passphrase,
            }
        if setup.mfp:
            settings["group_mgmt_cipher"] = cipher_name(setup.group_management_cipher)
        if security.sae:
            settings |= {
                "sae_pwe": SAE_PWE[setup.rsn.hash_to_element],
                "sae_require_mfp": 0,  # ieee80211w says that
                "sae_groups": groups(setup),
                "sae_anti_clogging_threshold": 0 if setup.rsn.anti_clogging else 5,
            }
        if security is Security.OWE:
            settings["owe_groups"] = groups(setup)
        if security is Security.SHARED_KEY:
            settings |= {"wep_key0": setup.wep_key.hex(), "wep_default_key": 0}
        if security.ft:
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
        keys, akm = f"{pmksa.pmkid.hex()} {pmksa.pmk.hex()}", _AKM_BITS[self._setup.security]
        reply = self._ask(f"PMKSA_ADD {peer} {keys} {_PMKSA_LIFETIME_S} {akm}")
        if reply == "UNKNOWN COMMAND":
            raise NotTested("this build of hostapd has no PMKSA_ADD command")
        if reply != "OK":
            raise RigError(f"hostapd answered {reply!r} to PMKSA_ADD")
