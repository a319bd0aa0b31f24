"""The guest's kernel and the modules that the lab needs, from a Debian package or a folder."""

import contextlib
import gzip
import json
import lzma
import re
import shutil
import subprocess
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from dot11shall.errors import RigError
from dot11shall.testbeds.virtual import cache
from dot11shall.testbeds.virtual.apt import Apt, host_is_debian

# The first that apt knows. Debian 12 has its 6.12 beside its default kernel.
_DEFAULTS = ("linux-image-6.12-amd64", "linux-image-amd64")
# From 7.0 on, the image and the modules have packages of their own.
_PARTS = ("linux-image-", "linux-binary-", "linux-modules-")
_MODULES = (
    *("virtio_pci", "virtio_console", "9pnet_virtio", "9p", "overlay"),
    *("sha512_generic", "ctr", "drbg", "ccm", "gcm", "cmac", "ghash-generic", "mac80211_hwsim"),
    # iwd has the kernel do all its cryptography.
    *("algif_hash", "algif_skcipher", "ecb", "cbc", "des_generic", "md4", "md5", "aes_generic"),
)
_IMAGES = ("bzImage", "vmlinuz*", "vmlinux")
_MODULE_FILE = re.compile(r"(.*)\.ko(\.(xz|gz|zst))?")
_XZ_MAGIC, _ZSTD_MAGIC, _GZIP_MAGIC = b"\xfd7zXZ\x00", b"\x28\xb5\x2f\xfd", b"\x1f\x8b"
# The ELF note that names the entry point for a boot without the image's own unpacker.
_PVH_NOTE = b"\x12\x00\x00\x00Xen\x00"
_NOT_DEBIAN = (
    "this host is not Debian, so the virtual lab cannot download a kernel. Set virtual.kernel "
    "to a folder with your own kernel image and its modules"
)


@dataclass(frozen=True)
class Kernel:
    """A folder with `vmlinuz`, and with `modules/` in load order."""

    folder: Path

    @property
    def image(self) -> Path:
        return self.folder / "vmlinuz"

    @property
    def modules(self) -> Path:
        return self.folder / "modules"

    @property
    def package(self) -> dict[str, str]:
        """The Debian package that held the image, if one did, and its version."""
        path = self.folder / "package.json"
        return dict(json.loads(path.read_text())) if path.exists() else {}


def provide(choice: str | Path | None, scratch: Path, tell: Callable[[str], None]) -> Kernel:
    """A folder is read anew for each boot, as its owner may have built it again."""
    if isinstance(choice, Path):
        (ready := scratch / "kernel").mkdir()
        try:
            _take(choice, ready, str(choice))
        except OSError as error:
            raise RigError(f"cannot read the kernel in {choice}: {error}") from error
        return Kernel(ready)

    def download(ready: Path, scratch: Path) -> None:
        if not host_is_debian():
            raise RigError(_NOT_DEBIAN)
        tell(f"Downloading the virtual lab's kernel (about 100 MB) into {cache.folder()}")
        _download(choice, ready, scratch)

    return Kernel(cache.entry(f"kernel-{(choice or 'default').replace('/', '@')}", download))


def _download(choice: str | None, ready: Path, scratch: Path) -> None:
    name, _, release = (choice or "").partition("/")
    apt = Apt.of_release(release, scratch / "apt") if release else Apt()
    candidates = (name,) if name else _DEFAULTS
    if not (package := next(filter(apt.knows, candidates), None)):
        if release:
            raise RigError(f"the Debian release {release} has no package {name}")
        raise RigError(
            f"apt knows no package {candidates[-1]}. Check virtual.kernel, or refresh the lists "
            "with: sudo apt-get update"
        )
    wanted, added = [package], [package]
    while added := sorted({n for n in apt.dependencies(*added) if _is_part(n)} - set(wanted)):
        wanted += added
    tree, origin = scratch / "tree", dict[str, str]()
    for deb in apt.download(wanted, scratch):
        deb.unpack(tree)
        if not origin and _images(tree):
            origin = {deb.name: deb.version}
    _take(tree, ready, f"the package {package}")
    (ready / "package.json").write_text(json.dumps(origin))


def _is_part(package: str) -> bool:
    return package.startswith(_PARTS)


def _images(tree: Path) -> list[Path]:
    for pattern in _IMAGES:
        if found := {path.resolve() for path in tree.rglob(pattern) if path.is_file()}:
            return sorted(found)
    return []


def _take(tree: Path, ready: Path, source: str) -> None:
    images = _images(tree)
    if not images:
        raise RigError(f"{source} has no kernel image: no file is named {', '.join(_IMAGES)}")
    if len(images) > 1:
        names = " and ".join(str(image) for image in images[:2])
        raise RigError(f"{source} has several kernel images, such as {names}; keep one")
    kernel = Kernel(ready)
    kernel.image.write_bytes(_without_unpacker(images[0].read_bytes()))
    kernel.modules.mkdir()
    for position, (name, module) in enumerate(_modules_in_load_order(tree, source).items()):
        (kernel.modules / f"{position:02}-{name}.ko").write_bytes(module)


def _decompressed(octets: bytes) -> bytes:
    """Whatever follows the compressed stream is ignored."""
    if octets.startswith(_XZ_MAGIC):
        return lzma.LZMADecompressor().decompress(octets)
    if octets.startswith(_GZIP_MAGIC):
        return gzip.decompress(octets)
    if octets.startswith(_ZSTD_MAGIC):
        if not shutil.which("zstd"):
            raise RigError("this kernel is compressed with zstd; install the program zstd")
        return subprocess.run(["zstd", "-dc"], input=octets, capture_output=True).stdout
    return octets


def _without_unpacker(image: bytes) -> bytes:
    """QEMU boots the ELF file inside as well, and an emulator takes seconds to unpack it."""
    for magic in (_XZ_MAGIC, _ZSTD_MAGIC):
        with contextlib.suppress(ValueError, lzma.LZMAError, RigError):
            inside = _decompressed(image[image.index(magic) :])
            if inside.startswith(b"\x7fELF") and _PVH_NOTE in inside:
                return inside
    return image


def _modules_in_load_order(tree: Path, source: str) -> dict[str, bytes]:
    files: dict[str, set[Path]] = {}
    for path in tree.rglob("*.ko*"):
        if found := _MODULE_FILE.fullmatch(path.name):
            files.setdefault(found[1].replace("-", "_"), set()).add(path.resolve())
    ordered: dict[str, bytes] = {}

    def add(name: str) -> None:
        name = name.replace("-", "_")
        if name in ordered or name not in files:  # a module without a file is built in
            return
        path, *others = sorted(files[name])
        if others:
            raise RigError(f"{source} has the module {name} twice: {path} and {others[0]}")
        try:
            module = _decompressed(path.read_bytes())
        except (lzma.LZMAError, zlib.error, EOFError) as error:
            raise RigError(f"the module {path} is damaged: {error}") from error
        depends = re.search(rb"\0depends=([^\0]*)", module)
        for dependency in depends[1].decode().split(",") if depends else ():
            add(dependency)
        ordered[name] = module

    for wanted in _MODULES:
        add(wanted)
    return ordered
