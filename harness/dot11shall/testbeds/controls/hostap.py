"""The control interface that hostapd and wpa_supplicant share, on this computer or over SSH."""

import shlex
from pathlib import PurePosixPath

from dot11shall.bss import Role, Security, Setup
from dot11shall.errors import RigError
from dot11shall.testbeds.controls.site import Site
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


class Daemon(Control):
    roles: tuple[Role, ...]
    # The program that reaches its socket on a device with no Python.
    cli: str

    def __init__(self, site: Site) -> None:
        self._site, self._config, self._dut = site, site.config, site.device
        self._frequency = site.frequency

    def _ask(self, command: str) -> str:
        config, shell = self._config, self._site.shell
        try:
            if not config.ssh:
                return str(shell.agent.call("request", config.socket, command)).strip()
            socket, cli = PurePosixPath(config.socket), config.cli or self.cli
            words = [cli, "-p", str(socket.parent), "-i", socket.name, "raw", command]
            # Its status for a daemon that is down is 255, which would pass for SSH's own.
            ended = shell.run(cli, f"{shlex.join(words)} || exit 1", self.pause)
            return shell.require(cli, ended).strip().rpartition("\n")[2]
        except RigError as error:
            raise RigError(f"{config.kind} at {config.socket} does not answer: {error}") from error

    def _order(self, command: str) -> str:
        reply = self._ask(command)
        if reply.startswith(("FAIL", "UNKNOWN COMMAND")):
            words = command.split()
            subject = " ".join(words[: _PUBLIC_WORDS.get(words[0])])
            raise RigError(f"{self._config.kind} answered {reply!r} to {subject}")
        return reply

    def fit(self, setup: Setup) -> Setup:
        self._site.require(setup, roles=self.roles, more=True)
        return setup

    def take_note(self, setup: Setup) -> None:
        self._setup = setup

    def check(self) -> None:
        if (reply := self._ask("PING")) != "PONG":
            raise RigError(f"{self._config.kind} answered {reply!r} to PING")

    def _add_pmksa(self, arguments: str) -> None:
        if (reply := self._ask(f"PMKSA_ADD {arguments}")) == "UNKNOWN COMMAND":
            raise NotTested(f"this build of {self._config.kind} has no PMKSA_ADD command")
        if reply != "OK":
            raise RigError(f"{self._config.kind} answered {reply!r} to PMKSA_ADD")
