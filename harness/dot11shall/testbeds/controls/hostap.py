"""The control interface that hostapd and wpa_supplicant share, on this computer or over SSH."""

import re
import shlex
from collections.abc import Container
from pathlib import PurePosixPath

from dot11shall.bss import Role, Setup
from dot11shall.errors import RigError
from dot11shall.security.ecdh import CURVES
from dot11shall.suites import AkmSuite, Cipher
from dot11shall.testbeds.controls.site import Site
from dot11shall.testbeds.shell import Ended
from dot11shall.tester.outcomes import NotTested
from dot11shall.tester.ports import Control

KEY_MANAGEMENT = {
    AkmSuite.IEEE_8021X: "WPA-EAP",
    AkmSuite.PSK: "WPA-PSK",
    AkmSuite.FT_PSK: "FT-PSK",
    AkmSuite.IEEE_8021X_SHA256: "WPA-EAP-SHA256",
    AkmSuite.PSK_SHA256: "WPA-PSK-SHA256",
    AkmSuite.SAE: "SAE",
    AkmSuite.FT_SAE: "FT-SAE",
    AkmSuite.SUITE_B_192: "WPA-EAP-SUITE-B-192",
    AkmSuite.FILS_SHA256: "FILS-SHA256",
    AkmSuite.FILS_SHA384: "FILS-SHA384",
    AkmSuite.OWE: "OWE",
}
# The values of sae_pwe, by Rsn.hash_to_element.
SAE_PWE = {False: 0, True: 1, None: 2}
# A daemon from before hash-to-element refuses these, and hunts and pecks all the same.
WITHOUT_HASHING = ("SET sae_pwe 0", "SET sae_pwe 2")
_MARK = "shall-reply"
# What hostapd_cli prints in place of a reply, after which it still exits with 0.
_NO_REPLY = re.compile(r"command (timed out|failed|dropped)|Unknown command '.*'|Too long command")
# How many words of a command may be quoted in an error. The rest may be a key.
_PUBLIC_WORDS = {"SET": 2, "SET_NETWORK": 3}
# The settings that only a build with some feature knows, and that feature.
_BUILD_OPTIONS = {
    r"wep_\w+ .+": "WEP",
    r"(wpa_)?key_mgmt SAE|sae_(groups|password|anti_clogging_threshold) .+": "SAE",
    r"sae_pwe 1": "SAE with hash-to-element",
    r"(wpa_)?key_mgmt FT-SAE": "FT with SAE",
    r"(wpa_)?key_mgmt FT-PSK|(mobility_domain|r1_key_holder|ft_psk_generate_local) .+": "FT",
    r"(wpa_)?key_mgmt OWE|owe_groups? .+": "OWE",
    r"(wpa_)?key_mgmt WPA-PSK-SHA256": "PSK-SHA256",
    r"(wpa_)?key_mgmt WPA-EAP(-SHA256)?": "802.1X with this AKM",
    r"(wpa_)?key_mgmt WPA-EAP-SUITE-B-192": "Suite B",
    r"((rsn_)?pairwise|group) (GCMP|GCMP-256|CCMP-256)|group_mgmt(_cipher)? .+": "such cipher",
    r"(wpa_)?key_mgmt FILS-\w+|fils_(realm|discovery_max_interval) .+": "FILS",
    r"fils_dh_group .+": "FILS with PFS",
    r"eap TLS|(ca_cert|client_cert|private_key|identity) .+": "EAP-TLS",
    r"blob .+": "configuration blobs, which EAP-TLS needs",
    r"erp_domain .+": "ERP",
    r"auth_server_\w+ .+": "RADIUS client",
    r"ieee80211w 2": "MFP",
    r"ieee80211ax 1|he_oper_\w+ .+": "802.11ax, which FILS Discovery and 6 GHz need",
    r"(interworking|access_network_type) .+": "interworking",
}


def cipher_name(cipher: Cipher) -> str:
    names = {Cipher.CCMP_128: "CCMP", Cipher.GCMP_128: "GCMP", Cipher.BIP_CMAC_128: "AES-128-CMAC"}
    return names.get(cipher, cipher.label)


def groups(setup: Setup) -> str:
    """Those of SAE and OWE."""
    return str(setup.rsn.group or " ".join(map(str, CURVES)))


class BuiltWithout(NotTested):
    """The daemon lacks a feature that the testbed declares."""


def _build_option(command: str) -> str | None:
    for setting, feature in _BUILD_OPTIONS.items():
        if re.fullmatch(rf"(SET|SET_NETWORK \d+) ({setting})", command):
            return feature
    return None


class Daemon(Control):
    roles: tuple[Role, ...]
    # The program that reaches its socket on a device with no Python.
    cli: str

    def __init__(self, site: Site) -> None:
        self._site, self._config, self._dut = site, site.config, site.device
        self._frequency, self._socket = site.frequency, site.config.socket

    def _ask_all(self, commands: list[str]) -> list[str]:
        config, shell = self._config, self._site.shell
        try:
            if not config.ssh:
                replies = shell.agent.call("request", self._socket, *commands)
                return [reply.strip() for reply in replies]
            socket, cli = PurePosixPath(self._socket), config.cli or self.cli
            start = shlex.join([cli, "-p", str(socket.parent), "-i", socket.name, "raw"])
            # Its status for a daemon that is down is 255, which would pass for SSH's own.
            lines = (f"echo {_MARK}; {start} {shlex.quote(each)} || exit 1" for each in commands)
            status, output = shell.run(cli, "\n".join(lines), self.pause)
            shell.require(cli, Ended(status, output.rpartition(_MARK)[2]))
            if complaint := _NO_REPLY.search(output):
                raise RigError(f"{cli} says: {complaint[0]}")
            return [reply.strip() for reply in output.split(_MARK)[1:]]
        except RigError as error:
            raise RigError(f"{config.kind} at {self._socket} does not answer: {error}") from error

    def _ask(self, command: str) -> str:
        return self._ask_all([command])[0]

    def _order(self, *commands: str, optional: Container[str] = ()) -> str:
        """Returns the last reply. One call is one round trip."""
        replies = self._ask_all(list(commands))
        for command, reply in zip(commands, replies, strict=True):
            if reply.startswith(("FAIL", "UNKNOWN COMMAND")) and command not in optional:
                words = command.split()
                subject = " ".join(words[: _PUBLIC_WORDS.get(words[0])])
                if feature := _build_option(command):
                    raise self._built_without(feature, f"it refuses {subject}")
                raise RigError(f"{self._config.kind} answered {reply!r} to {subject}")
        return replies[-1]

    def _built_without(self, feature: str, sign: str) -> NotTested:
        return BuiltWithout(f"this build of {self._config.kind} has no {feature}: {sign}")

    def fit(self, setup: Setup) -> Setup:
        self._site.require(setup, roles=self.roles, more=True)
        return setup

    def take_note(self, setup: Setup) -> None:
        self._setup = setup

    def check(self) -> None:
        if (reply := self._ask("PING")) != "PONG":
            raise RigError(f"{self._config.kind} answered {reply!r} to PING")
