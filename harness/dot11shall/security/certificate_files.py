"""Reads a user's certificates and keys, and writes the run's in the forms that devices take."""

from pathlib import Path

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ec import EllipticCurvePrivateKey
from cryptography.hazmat.primitives.asymmetric.types import PrivateKeyTypes
from cryptography.hazmat.primitives.serialization import (
    Encoding,
    NoEncryption,
    PrivateFormat,
    pkcs12,
)

from dot11shall import user_files
from dot11shall.errors import InputError
from dot11shall.security.credentials import Holder
from dot11shall.security.hashing import SHA1

_PEM = b"-----BEGIN "


def read_certificates(path: Path) -> tuple[bytes, ...]:
    raw = user_files.octets(path, "certificate file")
    try:
        if _PEM in raw:
            found = x509.load_pem_x509_certificates(raw)
        else:
            found = [x509.load_der_x509_certificate(raw)]
    except (ValueError, x509.InvalidVersion):
        raise InputError(f"{path} holds no certificate in PEM or DER") from None
    return tuple(certificate.public_bytes(Encoding.DER) for certificate in found)


def _read_key(path: Path, password: str | None) -> PrivateKeyTypes:
    """No error quotes the library's, which may quote the file."""
    raw = user_files.octets(path, "key file")
    load = serialization.load_pem_private_key if _PEM in raw else serialization.load_der_private_key
    try:
        return load(raw, None)
    except (ValueError, UnsupportedAlgorithm):
        raise InputError(f"{path} holds no private key in PEM or DER") from None
    except TypeError:
        if not password:
            raise InputError(f"the key in {path} is encrypted, and needs its password") from None
    try:
        return load(raw, password.encode())
    except (ValueError, UnsupportedAlgorithm):
        raise InputError(f"the password does not open the key in {path}") from None


def read_holder(certificate: Path, key: Path, password: str | None) -> Holder:
    """The file has the holder's certificate and, in any order, those of the CAs above it."""
    chain, private = read_certificates(certificate), _read_key(key, password)
    own = [each for each in chain if _certifies(each, private)]
    if not own:
        raise InputError(f"the key in {key} is not that of a certificate in {certificate}")
    above = (each for each in chain if each not in own)
    return Holder(
        (own[0], *above), private.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption())
    )


def _certifies(certificate: bytes, key: PrivateKeyTypes) -> bool:
    try:
        return x509.load_der_x509_certificate(certificate).public_key() == key.public_key()
    except (ValueError, UnsupportedAlgorithm):
        return False


def anchor(holder: Holder, cas: tuple[bytes, ...]) -> bytes:
    """The highest of the known certificates above the holder's."""
    known = [x509.load_der_x509_certificate(each) for each in (*holder.chain, *cas)]
    top = known.pop(0)
    while issuers := [each for each in known if each.subject == top.issuer]:
        top = issuers[0]
        known.remove(top)
    return top.public_bytes(Encoding.DER)


def certificate_as_pem(certificate: bytes) -> str:
    return x509.load_der_x509_certificate(certificate).public_bytes(Encoding.PEM).decode()


def key_as_pem(key: bytes) -> str:
    private = serialization.load_der_private_key(key, None)
    return private.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()).decode()


def as_pkcs_12(holder: Holder, password: str) -> bytes:
    """With the old ciphers, as many phones read no other. The key is only the run's."""
    encryption = (
        PrivateFormat.PKCS12.encryption_builder()
        .key_cert_algorithm(pkcs12.PBES.PBESv1SHA1And3KeyTripleDESCBC)
        .hmac_hash(SHA1)
        .build(password.encode())
    )
    key = serialization.load_der_private_key(holder.key, None)
    assert isinstance(key, EllipticCurvePrivateKey)
    certificate = x509.load_der_x509_certificate(holder.chain[0])
    return pkcs12.serialize_key_and_certificates(b"Shall", key, certificate, None, encryption)
