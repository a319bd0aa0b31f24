"""Downloads Debian's kernel and daemons once, and unpacks them into a cache without installing."""

import contextlib
import fcntl
import lzma
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from dot11shall.errors import RigError

QEMU = "qemu-system-x86_64"
_INSTALL_HINTS = {
    QEMU: "sudo apt-get install qemu-system-x86",
    "dpkg-deb": "sudo apt-get install dpkg",
}
_DAEMONS = ("hostapd", "wpasupplicant", "iwd")
_TOOLS = ("dbus-daemon", "dbus-bin", "dropbear-bin", "iw")
_MODULES = (
    *("virtio_pci", "virtio_console", "9pnet_virtio", "9p", "overlay"),
    *("sha512_generic", "ctr", "drbg", "ccm", "gcm", "cmac", "ghash-generic", "mac80211_hwsim"),
    # iwd has the kernel do all its cryptography.
    *("algif_hash", "algif_skcipher", "ecb", "cbc", "des_generic", "md4", "md5", "aes_generic"),
)
_XZ_MAGIC = b"\xfd7zXZ\x00"
# The ELF note that names the entry point for such a boot.
_PVH_NOTE = b"\x12\x00\x00\x00Xen\x00"
# Raise it when the cache's contents change, so that an older cache is not taken for a newer one.
_LAYOUT = 3


@dataclass(frozen=True)
class Packages:
    """A folder with `vmlinuz`, `modules/` in load order, and the unpacked packages in `root/`."""

    folder: Path

    @property
    def programs(self) -> list[Path]:
        patterns = ("root/*bin/*", "root/usr/*bin/*", "root/usr/libexec/iwd")
        return [path for each in patterns for path in self.folder.glob(each) if path.is_file()]

    @property
    def libraries(self) -> list[Path]:
        return list(self.folder.glob("root/**/lib/x86_64-linux-gnu/*.so*"))

    @property
    def versions(self) -> dict[str, str]:
        lines = (self.folder / "versions").read_text().splitlines()
        return dict(map(str.split, lines))


def cache_folder() -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return Path(base).resolve() / "dot11shall" / f"lab-{_LAYOUT}"


def require_host() -> None:
    for program, command in _INSTALL_HINTS.items():
        if not shutil.which(program):
            raise RigError(f"the virtual lab needs {program}. Install it with: {command}")
    if not shutil.which("apt-get") or _run("dpkg", "--print-architecture").strip() != "amd64":
        raise RigError("the virtual lab needs a Debian host on amd64, for its packages and Python")


def fetch(tell: Callable[[str], None]) -> Packages:
    folder = cache_folder()
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with (folder.parent / "lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not folder.exists():
                tell(f"Downloading the virtual lab's packages (about 75 MB) into {folder}")
                with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
                    _prepare(Path(scratch)).rename(folder)
    except OSError as error:
        raise RigError(f"cannot write the lab's cache in {folder.parent}: {error}") from error
    return Packages(folder)


def _run(*command: str | Path, cwd: Path | None = None) -> str:
    environment = os.environ | {"LC_ALL": "C"}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    if done.returncode:
        hint = " Refresh the lists with: sudo apt-get update" if "apt" in str(command[0]) else ""
        raise RigError(f"{command[0]} failed: {done.stderr.strip().rstrip('.')}.{hint}")
    return done.stdout


def _dependencies(*packages: str) -> list[str]:
    return re.findall(r"^\s+Depends: ([a-z0-9]\S+)", _run("apt-cache", "depends", *packages), re.M)


def _prepare(scratch: Path) -> Path:
    kernels = [name for name in _dependencies("linux-image-amd64") if "linux-image" in name]
    if not kernels:
        raise RigError("apt knows no linux-image-amd64. On Debian, run: sudo apt-get update")
    # The C library is the host's, as the guest's root is.
    programs = (*_DAEMONS, *_TOOLS)
    libraries = {name for name in _dependencies(*programs) if name.startswith("lib")} - {"libc6"}
    wanted = (kernels[0], "busybox-static", "wireless-regdb", *programs, *libraries)
    _run("apt-get", "download", *wanted, cwd=scratch)
    ready, kernel = scratch / "ready", scratch / "kernel"
    (ready / "modules").mkdir(parents=True)
    versions = []
    for deb in sorted(scratch.glob("*.deb")):
        name = deb.name.split("_")[0]
        _run("dpkg-deb", "-x", deb, kernel if name in kernels else ready / "root")
        if name in (*kernels, *_DAEMONS):
            versions.append(f"{name} {_run('dpkg-deb', '-f', deb, 'Version')}")
    (ready / "versions").write_text("".join(versions))
    (ready / "firmware").mkdir()
    for path in ready.glob("root/**/firmware/regulatory.db*-debian"):
        shutil.copy(path, ready / "firmware" / path.name.removesuffix("-debian"))
    (ready / "vmlinuz").write_bytes(_unpacked(next(kernel.rglob("vmlinuz*")).read_bytes()))
    for position, (name, module) in enumerate(_modules_in_load_order(kernel).items()):
        (ready / "modules" / f"{position:02}-{name}.ko").write_bytes(module)
    return ready


def _unpacked(image: bytes) -> bytes:
    """QEMU boots the ELF file inside as well, and an emulator takes seconds to unpack it."""
    with contextlib.suppress(ValueError, lzma.LZMAError):
        inside = lzma.LZMADecompressor().decompress(image[image.index(_XZ_MAGIC) :])
        if _PVH_NOTE in inside:
            return inside
    return image


def _modules_in_load_order(kernel: Path) -> dict[str, bytes]:
    files = {path.name.split(".")[0].replace("-", "_"): path for path in kernel.rglob("*.ko*")}
    ordered: dict[str, bytes] = {}

    def add(name: str) -> None:
        name = name.replace("-", "_")
        if name in ordered or name not in files:  # a module without a file is built in
            return
        module = files[name].read_bytes()
        if files[name].suffix == ".xz":
            module = lzma.decompress(module)
        depends = re.search(rb"\0depends=([^\0]*)", module)
        for dependency in depends[1].decode().split(",") if depends else ():
            add(dependency)
        ordered[name] = module

    for wanted in _MODULES:
        add(wanted)
    return ordered
