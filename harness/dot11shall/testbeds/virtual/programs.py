"""The guest's daemons and tools: Debian's, from a cache, or on any other host the host's own."""

import json
import shutil
import subprocess
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from dot11shall.errors import RigError
from dot11shall.testbeds.virtual import cache
from dot11shall.testbeds.virtual.apt import Apt, host_is_debian

# Each daemon's package.
DAEMONS = {"hostapd": "hostapd", "wpa_supplicant": "wpasupplicant", "iwd": "iwd"}
_TOOLS = ("dbus-daemon", "dbus-bin", "dropbear-bin", "iw")
_PROGRAMS = ("*bin/*", "usr/*bin/*", "usr/libexec/iwd")
_REGULATORY = ("regulatory.db", "regulatory.db.p7s")
_ENTRY = "programs"


@dataclass(frozen=True)
class Programs:
    busybox: Path
    # The regulatory database and its signature, by the names that the kernel asks for.
    firmware: dict[str, Path]
    # What the guest gets as if it were installed, and the version of each daemon's package.
    executables: list[Path] = field(default_factory=list)
    libraries: list[Path] = field(default_factory=list)
    versions: dict[str, str] = field(default_factory=dict)


def provide(tell: Callable[[str], None], *, debian_kernel: bool) -> Programs:
    if not ((cache.folder() / _ENTRY).exists() or host_is_debian()):
        return _of_the_host()

    def download(ready: Path, scratch: Path) -> None:
        tell(f"Downloading the virtual lab's programs (about 10 MB) into {cache.folder()}")
        _download(ready, scratch)

    root = cache.entry(_ENTRY, download)
    executables = [path for pattern in _PROGRAMS for path in root.glob(pattern) if path.is_file()]
    # A kernel takes the database only from a signer whose key it was built with.
    signer = "debian" if debian_kernel else "upstream"
    return Programs(
        next(path for path in executables if path.name == "busybox"),
        {name: path for name in _REGULATORY for path in root.rglob(f"{name}-{signer}")},
        executables,
        list(root.glob("**/lib/x86_64-linux-gnu/*.so*")),
        json.loads((root / "versions.json").read_text()),
    )


def _download(ready: Path, scratch: Path) -> None:
    apt, programs = Apt(), [*DAEMONS.values(), *_TOOLS]
    # The C library is the host's, as the guest's root is.
    libraries = {name for name in apt.dependencies(*programs) if name.startswith("lib")} - {"libc6"}
    versions = {}
    for deb in apt.download(["busybox-static", "wireless-regdb", *programs, *libraries], scratch):
        deb.unpack(ready)
        if deb.name in DAEMONS.values():
            versions[deb.name] = deb.version
    (ready / "versions.json").write_text(json.dumps(versions))


def _of_the_host() -> Programs:
    """The guest sees the host's files, and so finds the daemons where they are installed."""
    busybox = shutil.which("busybox")
    # It runs before the guest has the host's libraries.
    if not busybox or subprocess.run(["ldd", busybox], capture_output=True).returncode == 0:
        raise RigError(
            "on a host that is not Debian, the virtual lab needs a statically linked busybox on "
            "the PATH, and the DUT's daemon installed"
        )
    firmware = {name: Path("/lib/firmware", name) for name in _REGULATORY}
    return Programs(Path(busybox), {name: path for name, path in firmware.items() if path.exists()})
