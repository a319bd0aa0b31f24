"""The Control that speaks the Wi-Fi Alliance's CAPI, as sigma-dut understands it."""

import contextlib

from dot11shall.bss import Role, Security, Setup
from dot11shall.frames.phy import channel_number
from dot11shall.testbeds.controls.capi_connection import CapiConnection
from dot11shall.testbeds.controls.site import Site
from dot11shall.tester.outcomes import NotTested
from dot11shall.tester.ports import Control

_ROLES = (Role.AP, Role.STA, Role.DMG_AP, Role.DMG_STA, Role.PBSS_STA)
# An AP's KEYMGNT and a STA's Type.
_SECURITIES = {
    Security.OPEN: ("NONE", "OPEN"),
    Security.PSK: ("WPA2-PSK", "PSK"),
    Security.PSK_MFP: ("WPA2-PSK", "PSK"),
    Security.SAE: ("SAE", "SAE"),
}
_DMG = {"program": "60GHz"}


class Capi(Control):
    slow_to_configure = True

    def __init__(self, site: Site) -> None:
        self._site, self._channel = site, channel_number(site.frequency)
        self._agent = CapiConnection(site.shell.agent, site.config, lambda time: self.pause(time))
        self._sta = {"interface": site.config.interface}

    def close(self) -> None:
        self._agent.close()

    def fit(self, setup: Setup) -> Setup:
        securities = [Security.OPEN] if setup.role.dmg else _SECURITIES
        self._site.require(setup, roles=_ROLES, securities=securities)
        return setup

    @property
    def _pmf(self) -> dict[str, str]:
        return {"PMF": "Required" if self._setup.mfp else "Disabled"}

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
        mode = "11ad" if setup.role.dmg else "11ng" if self._site.frequency < 5000 else "11na"
        security = {"KEYMGNT": _SECURITIES[setup.security][0]}
        if setup.security.rsna:
            security |= {"PSK": setup.passphrase, **self._pmf}
        if setup.security is Security.PSK_MFP:
            # Left to itself, sigma-dut would then offer only PSK-SHA256, which the tester lacks.
            security["AKMSuiteType"] = str(setup.akm)
        send("ap_reset_default", reset)
        send("ap_set_wireless", {"SSID": setup.ssid, "CHANNEL": self._channel, "MODE": mode})
        send("ap_set_security", security)
        send("ap_config_commit", {})

    def check(self) -> None:
        if not self._agent.busy():
            self._agent.order("ca_get_version", {})

    def join(self, ssid: str, bssid: str) -> None:
        setup = self._setup
        if ssid != self._profile:
            profile = {"SSID": ssid, "Type": _SECURITIES[setup.security][1]}
            if setup.role.pbss:
                profile["network_mode"] = "PBSS"
            if setup.security.rsna:
                profile |= {"KeyMgmtType": "WPA2", "EncpType": "AES-CCMP"}
                profile["passphrase"] = setup.passphrase
                profile |= self._pmf
            self._agent.order("sta_set_security", self._sta | profile)
            self._profile = ssid
        target = {"ssid": ssid, "bssid": bssid, "channel": self._channel}
        self._agent.begin("sta_associate", self._sta | target)

    def roam(self, bssid: str) -> None:
        self._agent.begin("sta_reassoc", self._sta | {"bssid": bssid, "CHANNEL": self._channel})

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
