"""Debian's packages, of the host's release or of another: downloaded, and never installed."""

import contextlib
import os
import platform
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from dot11shall.errors import RigError

_REFRESH = "Refresh the lists with: sudo apt-get update"
_KEYRING = Path("/usr/share/keyrings/debian-archive-keyring.gpg")
# The host's hooks would tidy the host's own caches, and its pins name its own release.
_PRIVATE_STATE = """
#clear APT::Update::Pre-Invoke;
#clear APT::Update::Post-Invoke;
#clear APT::Update::Post-Invoke-Success;
#clear APT::Default-Release;
APT::Update::Error-Mode "any";
Acquire::Languages "none";
Dir::Cache "{state}/cache";
Dir::State::Lists "{state}/lists";
Dir::State::status "{state}/status";
Dir::Etc::SourceList "{state}/sources.list";
Dir::Etc::SourceParts "{state}/empty";
Dir::Etc::Preferences "{state}/preferences";
Dir::Etc::PreferencesParts "{state}/empty";
"""


@dataclass(frozen=True)
class Deb:
    name: str
    path: Path

    @property
    def version(self) -> str:
        return _run("dpkg-deb", "-f", self.path, "Version").strip()

    def unpack(self, into: Path) -> None:
        _run("dpkg-deb", "-x", self.path, into)


@dataclass(frozen=True)
class Apt:
    # Empty for the host's own lists.
    options: tuple[str, ...] = ()

    @classmethod
    def of_release(cls, release: str, state: Path) -> "Apt":
        """From the host's mirror, with lists of its own in `state`."""
        for name in ("cache", "lists/partial", "empty"):
            (state / name).mkdir(parents=True)
        (state / "status").touch()
        signed = f"[signed-by={_KEYRING}]" if _KEYRING.exists() else ""
        (state / "sources.list").write_text(f"deb {signed} {_mirror(release)} {release} main\n")
        (state / "apt.conf").write_text(_PRIVATE_STATE.format(state=state))
        apt = cls(("-c", str(state / "apt.conf")))
        try:
            _run("apt-get", *apt.options, "update")
        except RigError as error:
            raise RigError(f"cannot read the Debian release {release!r}: {error}") from error
        return apt

    def knows(self, package: str) -> bool:
        with contextlib.suppress(RigError):
            # By its heading, as apt takes a name that it does not know for a pattern.
            return f"Package: {package}\n" in _run("apt-cache", *self.options, "show", package)
        return False

    def dependencies(self, *packages: str) -> list[str]:
        listing = self._ask("apt-cache", "depends", *packages)
        return re.findall(r"^\s+Depends: ([a-z0-9]\S+)", listing, re.M)

    def download(self, packages: list[str], into: Path) -> list[Deb]:
        self._ask("apt-get", "download", *packages, cwd=into)
        return [Deb(path.name.split("_")[0], path) for path in sorted(into.glob("*.deb"))]

    def _ask(self, program: str, *arguments: str, cwd: Path | None = None) -> str:
        try:
            return _run(program, *self.options, *arguments, cwd=cwd)
        except RigError as error:
            if self.options:
                raise
            raise RigError(f"{error}. {_REFRESH}") from error


def host_is_debian() -> bool:
    """Or a derivative that has Debian's kernel packages."""
    if not (shutil.which("apt-get") and shutil.which("dpkg-deb")):
        return False
    with contextlib.suppress(OSError):
        if platform.freedesktop_os_release()["ID"] == "debian":
            return True
    return Apt().knows("linux-image-amd64")


def _mirror(release: str) -> str:
    label = "Debian-Security" if release.endswith("-security") else "Debian"
    found = _run("apt-get", "indextargets", "--format", "$(REPO_URI)", f"Label: {label}").split()
    if not found:
        raise RigError(f"apt uses no {label} mirror to get {release} from. {_REFRESH}")
    return found[0]


def _run(*command: str | Path, cwd: Path | None = None) -> str:
    environment = os.environ | {"LC_ALL": "C"}
    done = subprocess.run(
        command, cwd=cwd, env=environment, capture_output=True, text=True, errors="replace"
    )
    if done.returncode:
        said = " ".join(re.findall(r"^E: (.*)", done.stderr, re.M)[:2]) or done.stderr.strip()
        raise RigError(f"{command[0]} failed: {said.rstrip('.')}")
    return done.stdout
