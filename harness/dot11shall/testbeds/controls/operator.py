"""The Control that asks a person at the terminal."""

import math
import os
import select

from dot11shall.bss import Security, Setup
from dot11shall.errors import RigError
from dot11shall.frames.phy import channel_number
from dot11shall.testbeds.controls.site import Site
from dot11shall.testbeds.shell import wait
from dot11shall.tester.outcomes import NotTested
from dot11shall.tester.ports import Control

_STDIN = 0
_SECURITIES = {
    Security.OPEN: "no security",
    Security.SHARED_KEY: "WEP with Shared Key authentication and the key {wep_key} (hexadecimal)",
    Security.PSK: "WPA2-PSK with CCMP and no MFP (PMF), and the passphrase {passphrase}",
    Security.PSK_MFP: "WPA2-PSK with CCMP and MFP (PMF) required, and the passphrase {passphrase}",
    Security.SAE: "WPA3-SAE, and the password {passphrase}",
    Security.FT: "FT-PSK in the mobility domain {mobility_domain}, and the passphrase {passphrase}",
}


def _typed() -> list[int] | None:
    return select.select([_STDIN], [], [], 0)[0] or None


class Operator(Control):
    """Only a setup waits for Enter. What else is asked shows on the air, or times out."""

    slow_to_configure = True

    def __init__(self, site: Site) -> None:
        self._site, self._name = site, site.device.name
        self._refused: set[Setup] = set()

    def fit(self, setup: Setup) -> Setup:
        self._site.require(setup, securities=_SECURITIES)
        if setup in self._refused:
            raise NotTested(f"the operator cannot set the DUT up with {setup.security}")
        return setup

    def _ask(self, request: str) -> None:
        self._site.tell(f"Operator: {request}")

    def _answer(self) -> str:
        line = b""
        while not line.endswith(b"\n"):
            wait(self._site.shell.agent, _typed, self.pause, math.inf)
            if not (octet := os.read(_STDIN, 1)):
                raise RigError("no operator answers: standard input is closed (pytest needs -s)")
            line += octet
        return line.decode(errors="replace").strip().lower()

    def take_note(self, setup: Setup) -> None:
        keys = {"wep_key": setup.wep_key.hex(), "mobility_domain": setup.mobility_domain.hex()}
        self._security = _SECURITIES.get(setup.security, "").format(
            passphrase=setup.passphrase, **keys
        )

    def configure(self, setup: Setup) -> None:
        if setup.role.partner.accepts_associations:
            request = f"disconnect {self._name}, and make it forget the test's networks"
        else:
            request = (
                f"set up {self._name} as {setup.role} on channel "
                f"{channel_number(self._site.frequency)}, with the SSID {setup.ssid}, "
                f"{self._security}"
            )
        self._ask(f"{request}. Press Enter when it is done, or type 'no' if it cannot be.")
        if self._answer().startswith("n"):
            self._refused.add(setup)
            self.fit(setup)

    def join(self, ssid: str, bssid: str) -> None:
        self._ask(f"make {self._name} join {ssid} ({bssid}) now. It has {self._security}.")

    def roam(self, bssid: str) -> None:
        self._ask(f"make {self._name} reassociate with {bssid} now.")

    def deauthenticate(self, peer: str) -> None:
        self._ask(f"make {self._name} deauthenticate {peer} now.")

    def disassociate(self, peer: str) -> None:
        self._ask(f"make {self._name} disassociate {peer} now.")
