"""Hashes, message authentication codes, and the two key derivation functions of 802.11."""

import math

from cryptography.hazmat.primitives import cmac, hashes
from cryptography.hazmat.primitives.ciphers.algorithms import AES
from cryptography.hazmat.primitives.hashes import HashAlgorithm
from cryptography.hazmat.primitives.hmac import HMAC

SHA1, SHA256, SHA384, SHA512 = hashes.SHA1(), hashes.SHA256(), hashes.SHA384(), hashes.SHA512()


def digest(algorithm: HashAlgorithm, text: bytes) -> bytes:
    hashed = hashes.Hash(algorithm)
    hashed.update(text)
    return hashed.finalize()


def hmac(algorithm: HashAlgorithm, key: bytes, text: bytes) -> bytes:
    code = HMAC(key, algorithm)
    code.update(text)
    return code.finalize()


def aes_cmac(key: bytes, text: bytes) -> bytes:
    code = cmac.CMAC(AES(key))
    code.update(text)
    return code.finalize()


def _blocks(algorithm: HashAlgorithm, octets: int) -> int:
    return math.ceil(octets / algorithm.digest_size)


def prf(algorithm: HashAlgorithm, key: bytes, label: bytes, context: bytes, octets: int) -> bytes:
    head = label + b"\0" + context
    counters = range(_blocks(algorithm, octets))
    return b"".join(hmac(algorithm, key, head + bytes([i])) for i in counters)[:octets]


def kdf(algorithm: HashAlgorithm, key: bytes, label: bytes, context: bytes, octets: int) -> bytes:
    """Not the library's KBKDF, whose counter and length are big-endian."""
    tail = label + context + (octets * 8).to_bytes(2, "little")
    counters = range(1, 1 + _blocks(algorithm, octets))
    return b"".join(hmac(algorithm, key, i.to_bytes(2, "little") + tail) for i in counters)[:octets]
