"""`SHA256SUMS`, as `sha256sum` writes it, and its signature."""

import hashlib
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from dot11shall.errors import InputError
from dot11shall.reports import folder

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

# By path within the folder.
Digests = dict[str, str]

_LINE = re.compile(rb"(\\?)([0-9a-f]{64}) [ *](.+)")
_ESCAPES = {b"\\": b"\\\\", b"\n": b"\\n", b"\r": b"\\r"}


class Seal(NamedTuple):
    """What ties a report to its folder: the record's digest, and the signing key's fingerprint."""

    digest: str
    signer: str | None

    @classmethod
    def of(cls, out: Path, key: "Ed25519PrivateKey | None") -> "Seal":
        digest = _digest(out / folder.RESULTS)
        if key is None and not (out / folder.PUBLIC_KEY).exists():
            return cls(digest, None)
        from dot11shall.reports import signing  # slow to import, and most runs do without it

        public = key.public_key() if key else signing.public_key(out / folder.PUBLIC_KEY)
        return cls(digest, signing.fingerprint(public))


def digest_of(contents: bytes) -> str:
    return hashlib.sha256(contents).hexdigest()


def _digest(path: str | Path) -> str:
    """Whatever is no file, such as a pipe or a link to a folder, counts as empty."""
    digest = hashlib.sha256()
    if Path(path).is_file():
        with open(path, "rb", buffering=0) as file:  # noqa: PTH123 - pathlib would double the time
            while chunk := file.read(1 << 16):
                digest.update(chunk)
    return digest.hexdigest()


def _files(directory: str | Path, prefix: str = "") -> Iterator[tuple[str, str]]:
    with os.scandir(directory) as found:
        for entry in found:
            if entry.is_dir(follow_symlinks=False):
                yield from _files(entry.path, f"{prefix}{entry.name}/")
            else:
                yield prefix + entry.name, entry.path


def survey(out: Path, known: Digests | None = None) -> Digests:
    """`known` are from an earlier survey, of files that have not changed since."""
    own, known = (folder.MANIFEST, folder.SIGNATURE, folder.JOURNAL), known or {}
    try:
        return {
            name: known.get(name) or _digest(path) for name, path in _files(out) if name not in own
        }
    except OSError as error:
        raise InputError(f"cannot read {error.filename}: {error.strerror}") from None


def _line(name: str, digest: str) -> bytes:
    plain = os.fsencode(name)
    escaped = re.sub(rb"[\\\n\r]", lambda found: _ESCAPES[found[0]], plain)
    return (b"\\" if escaped != plain else b"") + digest.encode() + b"  " + escaped + b"\n"


def write(out: Path, digests: Digests, key: "Ed25519PrivateKey | None") -> None:
    if key:
        from dot11shall.reports import signing

        public = signing.as_pem(key.public_key())
        folder.write(out / folder.PUBLIC_KEY, public)
        digests = digests | {folder.PUBLIC_KEY: digest_of(public)}
    contents = b"".join(_line(name, digests[name]) for name in sorted(digests))
    folder.write(out / folder.MANIFEST, contents)
    if key:
        folder.write(out / folder.SIGNATURE, key.sign(contents))


def parse(path: Path, contents: bytes) -> Digests:
    plain = {escaped: character for character, escaped in _ESCAPES.items()}
    digests = {}
    for number, line in enumerate(contents.splitlines(), 1):
        if not (found := _LINE.fullmatch(line)):
            raise InputError(f"{path} is damaged: line {number} is not a digest and a name")
        name = re.sub(rb"\\[\\nr]", lambda at: plain[at[0]], found[3]) if found[1] else found[3]
        digests[os.fsdecode(name)] = found[2].decode()
    if folder.RESULTS not in digests:
        raise InputError(f"{path} is damaged: it does not list {folder.RESULTS}")
    return digests


def differences(listed: Digests, found: Digests) -> list[tuple[str, str]]:
    """What befell each file that is not as listed, and its name."""
    return [
        ("removed" if name not in found else "changed" if name in listed else "added", name)
        for name in sorted(listed.keys() | found.keys())
        if listed.get(name) != found.get(name)
    ]
