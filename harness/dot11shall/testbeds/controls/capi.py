"""The Control that speaks the Wi-Fi Alliance's CAPI, as sigma-dut understands it."""

import contextlib

from dot11shall.bss import Role, Security, Setup
from dot11shall.frames.phy import band, channel_number, in_6_ghz
from dot11shall.testbeds.controls import capi_security
from dot11shall.testbeds.controls.capi_connection import CapiConnection
from dot11shall.testbeds.controls.site import Site
from dot11shall.tester.outcomes import NotTested
from dot11shall.tester.ports import Control

_ROLES = (Role.AP, Role.STA, Role.DMG_AP, Role.DMG_STA, Role.PBSS_STA)
_DMG = {"program": "60GHz"}
_MODES = {"2.4": "11ng", "5": "11na", "6": "11ax"}


class Capi(Control):
    slow_to_configure = True

    def __init__(self, site: Site) -> None:
        self._site, self._channel = site, channel_number(site.frequency)
        self._agent = CapiConnection(site.shell.agent, site.config, lambda time: self.pause(time))
        self._sta = {"interface": site.config.interface}

    def close(self) -> None:
        self._agent.close()

    def fit(self, setup: Setup) -> Setup:
        securities = [Security.OPEN] if setup.role.dmg else capi_security.SECURITIES
        self._site.require(setup, roles=_ROLES, securities=securities)
        if setup.security is Security.IEEE_8021X and not setup.role.accepts_associations:
            raise NotTested("CAPI cannot give a STA the certificates for 802.1X")
        return setup

    def take_note(self, setup: Setup) -> None:
        self._setup, self._profile = setup, ""
        with contextlib.suppress(NotTested):  # a refusal of what the scenario before asked for
            self._agent.finish()

    def configure(self, setup: Setup) -> None:
        send = self._agent.order
        reset = {"type": "DUT", **(_DMG if setup.role.dmg else {})}
        if not setup.role.accepts_associations:
            send("sta_disconnect", self._sta)
            send(
                "sta_reset_default",
                self._sta | reset | ({"DevRole": "STA"} if setup.role.dmg else {}),
            )
            return
        send("ap_reset_default", reset)
        send("ap_set_wireless", self._wireless(setup))
        send("ap_set_security", capi_security.of_ap(setup))
        if setup.security is Security.IEEE_8021X:
            address, port, secret = self._site.radius_server()
            send("ap_set_radius", {"IPADDR": address, "PORT": port, "PASSWORD": secret})
        send("ap_config_commit", {})

    def _wireless(self, setup: Setup) -> dict[str, object]:
        frequency = self._site.frequency
        mode = "11ad" if setup.role.dmg else _MODES.get(band(frequency), "11na")
        wireless = {"SSID": setup.ssid, "CHANNEL": self._channel, "MODE": mode}
        if in_6_ghz(frequency):
            wireless |= {"ChnlFreq": frequency, "WIDTH": 20}
            wireless |= {"CountryCode": self._site.country} if self._site.country else {}
        if setup.security.ft:
            wireless |= {"FT_OA": "Enable", "DOMAIN": setup.mobility_domain.hex()}
        return wireless

    def check(self) -> None:
        if not self._agent.busy():
            self._agent.order("ca_get_version", {})

    def join(self, ssid: str, bssid: str) -> None:
        if ssid != self._profile:
            profile = {"SSID": ssid, **capi_security.of_sta(self._setup)}
            self._agent.order("sta_set_security", self._sta | profile)
            self._profile = ssid
        # This command takes no frequency, and the agent would seek the channel in another band.
        channel = {} if in_6_ghz(self._site.frequency) else {"channel": self._channel}
        self._agent.begin("sta_associate", self._sta | {"ssid": ssid, "bssid": bssid, **channel})

    def roam(self, bssid: str) -> None:
        target = {"bssid": bssid, "CHANNEL": self._channel}
        if in_6_ghz(self._site.frequency):
            target["ChnlFreq"] = self._site.frequency
        self._agent.begin("sta_reassoc", self._sta | target)

    def scan(self) -> None:
        if not self._agent.busy():
            self._agent.begin("sta_scan", self._sta | {"ChnlFreq": self._site.frequency})

    def deauthenticate(self, peer: str) -> None:
        if self._setup.role.accepts_associations:
            self._agent.order("ap_deauth_sta", {"STA_MAC_ADDRESS": peer})
        else:
            self._agent.order("sta_disconnect", self._sta | {"maintain_profile": 1})

    def train(self, peer: str, *, in_sp: bool = False) -> None:
        if in_sp:
            raise NotTested("CAPI cannot make the DUT schedule an SP for beamforming")
        sweep = _DMG | {"FrameName": "ssw", "dest_mac": peer}
        if self._setup.role.accepts_associations:
            self._agent.order("ap_send_frame", sweep)
        else:
            self._agent.order("sta_send_frame", self._sta | sweep)
