"""Ed25519 keys, in the files that OpenSSL and OpenSSH write."""

import base64
import hashlib
import os
from pathlib import Path
from typing import NamedTuple

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from dot11shall.errors import InputError
from dot11shall.reports import folder

PASSPHRASE = "SHALL_KEY_PASSPHRASE"
_HOW = "make one with: openssl genpkey -algorithm ed25519 -out lab.key"


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the key {path}: {error.strerror}") from None


def private_key(path: Path) -> Ed25519PrivateKey:
    data = _read(path)
    if b"PRIVATE KEY" not in data:
        raise InputError(f"{path} holds no private key; {_HOW}")
    ssh = b"OPENSSH" in data
    load = serialization.load_ssh_private_key if ssh else serialization.load_pem_private_key
    passphrase, locked = os.fsencode(os.environ.get(PASSPHRASE, "")), False
    try:
        try:
            key = load(data, None)
        except TypeError:
            locked = True
            if not passphrase:
                raise InputError(
                    f"{path} is encrypted; put its passphrase in {PASSPHRASE}"
                ) from None
            key = load(data, passphrase)
    except UnsupportedAlgorithm as error:
        raise InputError(f"{path} cannot be read: {error}; {_HOW}") from None
    except ValueError:
        raise InputError(
            f"{PASSPHRASE} does not open {path}" if locked else f"{path} is damaged"
        ) from None
    if not isinstance(key, Ed25519PrivateKey):
        raise InputError(f"{path} is not an Ed25519 key; {_HOW}")
    return key


def public_key(path: Path) -> Ed25519PublicKey:
    data = _read(path)
    load = (
        serialization.load_ssh_public_key
        if data.startswith(b"ssh-")
        else serialization.load_pem_public_key
    )
    try:
        key = load(data)
    except (ValueError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PublicKey):
        raise InputError(f"{path} is not an Ed25519 public key")
    return key


def as_pem(key: Ed25519PublicKey) -> bytes:
    return key.public_bytes(
        serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo
    )


def fingerprint(key: Ed25519PublicKey) -> str:
    """As `ssh-keygen -l` prints it."""
    line = key.public_bytes(serialization.Encoding.OpenSSH, serialization.PublicFormat.OpenSSH)
    digest = hashlib.sha256(base64.b64decode(line.split()[1])).digest()
    return "SHA256:" + base64.b64encode(digest).decode().rstrip("=")


class Signature(NamedTuple):
    # False if it is wrong, or if one was wanted and there is none.
    sound: bool
    statement: str


def check(out: Path, manifest: bytes, wanted: Ed25519PublicKey | None) -> Signature:
    """By the key that is wanted, or else by the folder's own."""
    signature = folder.read(out / folder.SIGNATURE)
    if signature is None:
        return Signature(wanted is None, "The manifest is not signed.")
    try:
        key = wanted or public_key(out / folder.PUBLIC_KEY)
        key.verify(signature, manifest)
    except InputError:
        return Signature(False, f"The signature cannot be checked without {folder.PUBLIC_KEY}.")
    except InvalidSignature:
        return Signature(
            False, f"The key {fingerprint(key)} did not sign {folder.MANIFEST} as it is."
        )
    caution = (
        " That key came with the folder; give --key to require the lab's own." if not wanted else ""
    )
    return Signature(True, f"The manifest is signed by {fingerprint(key)}.{caution}")
