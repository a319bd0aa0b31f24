"""The command line of the OpenSSH client, which never asks and never trusts a new host key."""

import os
import re
import shlex

from dot11shall.testbeds.tables import SshConfig

_OPTIONS = {
    "BatchMode": "yes",
    "StrictHostKeyChecking": "yes",
    "ConnectTimeout": 15,
    "ServerAliveInterval": 5,
    "ServerAliveCountMax": 3,
    "LogLevel": "ERROR",
}
_SHARED_FOR_S = 20
# A socket's path has at most 103 octets on the BSDs, and the client adds 58 to the folder's.
_LONGEST_FOLDER = 45
# The exit status with which the client tells of its own failure.
_FAILED = 255
_NEVER_IN = re.compile(r"^(ssh|kex_\w+|unix_listener): |Permission denied|Host key ver", re.M)


def command(to: SshConfig, remote: str, shared_in: str | None = None) -> list[str]:
    """With `shared_in`, a folder, later commands reuse the connection."""
    options = _OPTIONS | {"User": to.user, "Port": to.port}
    files = {"IdentityFile": to.key, "UserKnownHostsFile": to.known_hosts}
    options |= {name: _quoted(str(path)) for name, path in files.items() if path}
    if shared_in and len(os.fsencode(shared_in)) <= _LONGEST_FOLDER:
        options |= {"ControlMaster": "auto", "ControlPersist": _SHARED_FOR_S}
        options["ControlPath"] = _quoted(shared_in).removesuffix('"') + '/%C"'
    given = [f"-o{name}={value}" for name, value in options.items() if value]
    return ["ssh", "-T", *given, "--", to.host, remote]


def _quoted(path: str) -> str:
    return '"' + path.replace("\\", "\\\\").replace('"', '\\"').replace("%", "%%") + '"'


def was_cut_off(status: int, output: str) -> bool:
    """Whether a connection broke that had worked."""
    return status == _FAILED and not _NEVER_IN.search(output)


def advice(to: SshConfig, complaint: str) -> str:
    """What to do about a complaint of the client, as a sentence to append to it."""
    words = ["ssh", *(["-p", str(to.port)] if to.port else [])]
    words += [f"-oUserKnownHostsFile={to.known_hosts}"] if to.known_hosts else []
    by_hand = shlex.join([*words, str(to)])
    if "Host key verification failed" in complaint:
        return f" Its host key is unknown or has changed: run `{by_hand}` and compare the key"
    if "Permission denied" in complaint:
        return f" It must take a key, without a password: install one with ssh-copy-id {to}"
    return ""
