"""Hashes, HMAC and the key derivation function of 802.11."""

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.hashes import HashAlgorithm
from cryptography.hazmat.primitives.hmac import HMAC

SHA1, SHA256, SHA384 = hashes.SHA1(), hashes.SHA256(), hashes.SHA384()


def digest(algorithm: HashAlgorithm, text: bytes) -> bytes:
    hashed = hashes.Hash(algorithm)
    hashed.update(text)
    return hashed.finalize()


def hmac(algorithm: HashAlgorithm, key: bytes, text: bytes) -> bytes:
    code = HMAC(key, algorithm)
    code.update(text)
    return code.finalize()


def kdf(algorithm: HashAlgorithm, key: bytes, label: bytes, context: bytes, octets: int) -> bytes:
    """Not the library's KBKDF, whose counter and length are big-endian."""
    tail = label + context + (octets * 8).to_bytes(2, "little")
    counters = range(1, 2 + (octets - 1) // algorithm.digest_size)
    return b"".join(hmac(algorithm, key, i.to_bytes(2, "little") + tail) for i in counters)[:octets]
