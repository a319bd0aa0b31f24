"""The Control that runs the user's own shell commands."""

import re

from dot11shall.bss import Setup
from dot11shall.frames import six_ghz
from dot11shall.frames.phy import band, channel_number, in_6_ghz
from dot11shall.security.certificates import uses_eap
from dot11shall.testbeds import placeholders
from dot11shall.testbeds.controls import handed_certificates
from dot11shall.testbeds.controls.hostap import KEY_MANAGEMENT, SAE_PWE, cipher_name, groups
from dot11shall.testbeds.controls.site import Site
from dot11shall.testbeds.shell import Ended
from dot11shall.tester.outcomes import NotTested
from dot11shall.tester.ports import Control

# What test harnesses since Automake's take for "skipped".
_CANNOT = 77
# From the shell and from SSH: the command never got to the DUT.
_NOT_RUN = (126, 127, 255)


def _options(setup: Setup) -> dict[str, object]:
    """What a security leaves open, in hostap's words, which most command lines follow."""
    rsna = setup.security.rsna
    return {
        "akm": KEY_MANAGEMENT[setup.akm] if rsna else "NONE",
        "cipher": cipher_name(setup.pairwise_cipher) if rsna else "NONE",
        "management_cipher": cipher_name(setup.group_management_cipher),
        "mfp": 2 if setup.mfp else 0,
        "sae_pwe": SAE_PWE[setup.rsn.hash_to_element],
        "groups": groups(setup),
        "anti_clogging": int(setup.rsn.anti_clogging),
    }


class Commands(Control):
    slow_to_configure = True

    def __init__(self, site: Site) -> None:
        self._site, self._shell = site, site.shell
        self._commands: dict[str, str] = site.config.commands.model_dump(exclude_none=True)
        self._values: dict[str, object] = {"dut": site.device.address}
        # By action. These may wait for the tester's answer, or for one that never comes.
        self._running: dict[str, int] = {}

    def can(self, action: str) -> bool:
        return action in self._commands

    def fit(self, setup: Setup) -> Setup:
        self._site.require(setup)
        # A STA takes what the tester's AP offers. Any other role must be told.
        if not setup.role.partner.accepts_associations:
            self._require_placeholders(setup)
        return setup

    def _require_placeholders(self, setup: Setup) -> None:
        usual = Setup(setup.role, setup.security)
        if in_6_ghz(self._site.frequency):
            usual = six_ghz.fitted(usual)
        command, implied = self._commands["configure"], _options(usual)
        for name, value in _options(setup).items():
            if value != implied[name] and not placeholders.uses(command, name):
                raise NotTested(f"the configure command has no {{{name}}}, which must be {value}")

    def take_note(self, setup: Setup) -> None:
        """Of the setup that comes next, whichever Control applies it."""
        self.close()
        self._values = {
            "dut": self._site.device.address,
            "role": setup.role,
            "ssid": setup.ssid,
            "security": setup.security,
            "passphrase": setup.passphrase,
            "wep_key": setup.wep_key.hex(),
            "mobility_domain": setup.mobility_domain.hex(),
            "frequency": self._site.frequency,
            "channel": channel_number(self._site.frequency),
            "band": band(self._site.frequency),
            "country": self._site.country or "",
            **_options(setup),
            **dict.fromkeys(handed_certificates.PLACEHOLDERS, ""),
        }
        if credentials := self._site.credentials(setup):
            self._values |= handed_certificates.as_text(credentials)

    def close(self) -> None:
        while self._running:
            self._shell.stop(self._running.popitem()[1])

    def _script(self, action: str, values: dict[str, object]) -> str:
        return placeholders.fill(self._commands[action], self._values | values)

    def _result(self, action: str, ended: Ended) -> str:
        if ended.status == _CANNOT:
            why = self._shell.said(ended)
            raise NotTested(f"the {action} command cannot do this" + (f": {why}" if why else ""))
        return self._shell.require(f"the {action} command", ended)

    def _run(self, action: str, **values: object) -> str:
        script = self._script(action, values)
        return self._result(action, self._shell.run(f"the {action} command", script, self.pause))

    def _start(self, action: str, **values: object) -> None:
        self.poll()
        if action in self._running:
            self._shell.stop(self._running.pop(action))
        self._running[action] = self._shell.start(self._script(action, values))

    def poll(self) -> None:
        """A join that the tester refuses may well fail, so only one that never ran counts."""
        for action, job in list(self._running.items()):
            if ended := self._shell.outcome(job):
                del self._running[action]
                if ended.status in (_CANNOT, *_NOT_RUN):
                    self._result(action, ended)

    def configure(self, setup: Setup) -> None:
        serves = uses_eap(setup) and setup.role.accepts_associations
        address, port, secret = self._site.radius_server() if serves else ("", "", "")
        server = {"radius_address": address, "radius_port": port, "radius_secret": secret}
        self._run("configure", pfs_group=setup.pfs_group or 0, realm=setup.realm, **server)

    def check(self) -> None:
        self._run("check")

    def join(self, ssid: str, bssid: str) -> None:
        self._start("join", ssid=ssid, bssid=bssid)

    def roam(self, bssid: str) -> None:
        self._start("roam", bssid=bssid)

    def scan(self) -> None:
        self.poll()
        if "scan" not in self._running:
            self._start("scan")

    def authenticate(self, peer: str) -> None:
        self._start("authenticate", peer=peer)

    def deauthenticate(self, peer: str) -> None:
        self.close()  # or a join that is still trying would undo it
        self._run("deauthenticate", peer=peer)

    def disassociate(self, peer: str) -> None:
        self.close()
        self._run("disassociate", peer=peer)

    def queue(self, destination: str, payload: bytes, source: str | None = None) -> None:
        self._run("queue", peer=destination, payload=payload.hex())

    def delivered(self) -> list[bytes]:
        lines = re.findall(r"^\s*((?:[0-9a-f]{2})+)\s*$", self._run("delivered"), re.M | re.I)
        return [bytes.fromhex(line) for line in lines]

    def train(self, peer: str, *, in_sp: bool = False) -> None:
        self._run("train", peer=peer, allocation="SP" if in_sp else "CBAP")
