"""The Control that asks a person at the terminal."""

import math
import os
import select

from dot11shall.bss import Security, Setup
from dot11shall.errors import RigError
from dot11shall.frames.phy import channel_name
from dot11shall.security.certificates import uses_eap
from dot11shall.testbeds.controls.handed_certificates import PKCS_12_PASSWORD, CertificateFolders
from dot11shall.testbeds.controls.site import Site
from dot11shall.testbeds.shell import wait
from dot11shall.tester.outcomes import NotTested
from dot11shall.tester.ports import Control

_STDIN = 0
_PASSPHRASE, _PASSWORD = "the passphrase {passphrase}", "the password {passphrase}"
_DOMAIN = "in the mobility domain {mobility_domain}"
# In the words of a device's own menus.
_SECURITIES = {
    Security.OPEN: "no security",
    Security.SHARED_KEY: "WEP with Shared Key authentication and the key {wep_key} (hexadecimal)",
    Security.PSK: f"WPA2-PSK, {_PASSPHRASE}",
    Security.PSK_MFP: f"WPA2-PSK, {_PASSPHRASE}",
    Security.PSK_SHA256: f"WPA2-PSK with SHA-256, {_PASSPHRASE}",
    Security.FT: f"FT-PSK {_DOMAIN}, {_PASSPHRASE}",
    Security.SAE: f"WPA3-SAE, {_PASSWORD}",
    Security.FT_SAE: f"FT-SAE {_DOMAIN}, {_PASSWORD}",
    Security.OWE: "Enhanced Open (OWE)",
    Security.IEEE_8021X: "Enterprise security (the AKM {akm})",
    Security.FILS_SHA256: "FILS-SHA256 in the realm {realm}",
    Security.FILS_SHA384: "FILS-SHA384 in the realm {realm}",
}


def _security(setup: Setup) -> str:
    security, rsn = setup.security, setup.rsn
    name = _SECURITIES[security].format(
        passphrase=setup.passphrase,
        wep_key=setup.wep_key.hex(),
        mobility_domain=setup.mobility_domain.hex(),
        realm=setup.realm,
        akm=setup.akm.label if security.rsna else "",
    )
    if not security.rsna:
        return name
    parts = [name, setup.pairwise_cipher.label]
    if security.sae and rsn.hash_to_element is not None:
        parts.append("only hash-to-element" if rsn.hash_to_element else "only hunting-and-pecking")
    if rsn.group:
        parts.append(f"only group {rsn.group}")
    if setup.pfs_group:
        parts.append(f"PFS on group {setup.pfs_group}")
    if rsn.anti_clogging and setup.role.accepts_associations:
        parts.append("an anti-clogging threshold of 0")
    protection = f"MFP (PMF) required with {setup.group_management_cipher.label}"
    return f"{', '.join(parts)}, and {protection if setup.mfp else 'no MFP (PMF)'}"


def _typed() -> list[int] | None:
    return select.select([_STDIN], [], [], 0)[0] or None


class Operator(Control):
    """Only a setup waits for Enter. What else is asked shows on the air, or times out."""

    slow_to_configure = True

    def __init__(self, site: Site) -> None:
        self._site, self._name = site, site.device.name
        self._refused: set[Setup] = set()
        self._folders = CertificateFolders()

    def close(self) -> None:
        self._folders.remove()

    def fit(self, setup: Setup) -> Setup:
        self._site.require(setup)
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
        self._security = _security(setup)

    def configure(self, setup: Setup) -> None:
        if setup.role.partner.accepts_associations:
            request = f"disconnect {self._name}, and make it forget the test's networks"
            if credentials := self._site.credentials(setup):
                request += (
                    f". For EAP-TLS as {credentials.identity} it needs, unless it has its own, the "
                    f"files in {self._folders.of(credentials)}: ca.pem, and client.pem with "
                    f"client.key, or client.p12 with the password {PKCS_12_PASSWORD}"
                )
        else:
            request = (
                f"set up {self._name} as {setup.role} on channel "
                f"{channel_name(self._site.frequency)}, with the SSID {setup.ssid}, "
                f"{self._security}"
            )
            if uses_eap(setup):
                address, port, _ = self._site.radius_server()
                request += f", and RADIUS at {address} port {port} with the testbed's server.secret"
            if setup.discovery:
                request += ", and FILS Discovery frames on"
            if setup.dils:
                request += ", and a DILS element on"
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
