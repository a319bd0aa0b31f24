"""The kernel and the daemons that run in the guest, for the record."""

import re
import shlex
from pathlib import Path

from dot11shall.testbeds.shell import Shell
from dot11shall.testbeds.virtual.guest import Guest
from dot11shall.testbeds.virtual.programs import DAEMONS

_VERSION_OPTIONS = {"hostapd": "-v", "wpa_supplicant": "-v", "iwd": "--version"}


def versions(guest: Guest, shell: Shell) -> dict[str, str]:
    """The guest is asked, as a testbed may start any program in place of a package's."""
    stack = guest.agent.call("stack")
    found = {"linux": stack["kernel"], **guest.kernel_package}
    for name, program in stack["daemons"].items():
        if name not in DAEMONS:
            continue
        if Path(program) in guest.programs.executables:
            found[DAEMONS[name]] = guest.programs.versions[DAEMONS[name]]
        else:
            found[name] = f"{_own_word(shell, name, program)} ({program})"
    return found | {"qemu accelerator": guest.accelerator}


def _own_word(shell: Shell, name: str, program: str) -> str:
    said = shell.run(name, shlex.join([program, _VERSION_OPTIONS[name]])).output
    version = re.match(rf"(?:{name} v)?(\d[\w.+~-]*)", said)
    return version[1] if version else "of unknown version"
