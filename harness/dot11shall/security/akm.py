"""The table of AKMs: how each derives its keys, how long they are, and what protects EAPOL-Key."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from cryptography.hazmat.primitives.hashes import HashAlgorithm

from dot11shall.security.hashing import SHA1, SHA256, SHA384, SHA512, aes_cmac, hmac, kdf, prf
from dot11shall.suites import AkmSuite, Cipher

# Takes the hash, a key, a label, a context and the number of octets wanted.
Kdf = Callable[[HashAlgorithm, bytes, bytes, bytes, int], bytes]
# Takes the KCK and the text.
Mic = Callable[[bytes, bytes], bytes]


@dataclass(frozen=True)
class Ptk:
    """FILS calls the first part the ICK."""

    kck: bytes
    kek: bytes
    tk: bytes


@dataclass(frozen=True)
class Akm:
    selector: AkmSuite
    kdf: Kdf
    hash: HashAlgorithm
    # None where an AEAD cipher takes the place of the MIC.
    mic: Mic | None
    mic_octets: int
    key_descriptor_version: int
    pmk_octets: int
    kck_octets: int
    kek_octets: int

    def derive(self, key: bytes, label: bytes, context: bytes, octets: int) -> bytes:
        return self.kdf(self.hash, key, label, context, octets)

    def ptk(self, pmk: bytes, label: bytes, context: bytes, cipher: Cipher) -> Ptk:
        tk_start = self.kck_octets + self.kek_octets
        keys = self.derive(pmk, label, context, tk_start + cipher.key_octets)
        return Ptk(keys[: self.kck_octets], keys[self.kck_octets : tk_start], keys[tk_start:])


_HMAC_SHA1, _HMAC_SHA256, _HMAC_SHA384, _HMAC_SHA512 = (
    partial(hmac, algorithm) for algorithm in (SHA1, SHA256, SHA384, SHA512)
)
# OWE has a row for each of its groups, which the length of the PMK tells apart.
# fmt: off
TABLE = (
    #   Selector                    KDF  Hash    MIC, its octets   Version PMK KCK KEK
    Akm(AkmSuite.IEEE_8021X,        prf, SHA1,   _HMAC_SHA1,   16, 2,      32, 16, 16),
    Akm(AkmSuite.PSK,               prf, SHA1,   _HMAC_SHA1,   16, 2,      32, 16, 16),
    Akm(AkmSuite.FT_PSK,            kdf, SHA256, aes_cmac,     16, 3,      32, 16, 16),
    Akm(AkmSuite.IEEE_8021X_SHA256, kdf, SHA256, aes_cmac,     16, 3,      32, 16, 16),
    Akm(AkmSuite.PSK_SHA256,        kdf, SHA256, aes_cmac,     16, 3,      32, 16, 16),
    Akm(AkmSuite.SAE,               kdf, SHA256, aes_cmac,     16, 0,      32, 16, 16),
    Akm(AkmSuite.FT_SAE,            kdf, SHA256, aes_cmac,     16, 0,      32, 16, 16),
    Akm(AkmSuite.SUITE_B_192,       kdf, SHA384, _HMAC_SHA384, 24, 0,      48, 24, 32),
    Akm(AkmSuite.FILS_SHA256,       kdf, SHA256, None,         0,  0,      32, 32, 32),
    Akm(AkmSuite.FILS_SHA384,       kdf, SHA384, None,         0,  0,      48, 48, 64),
    Akm(AkmSuite.OWE,               kdf, SHA256, _HMAC_SHA256, 16, 0,      32, 16, 16),
    Akm(AkmSuite.OWE,               kdf, SHA384, _HMAC_SHA384, 24, 0,      48, 24, 32),
    Akm(AkmSuite.OWE,               kdf, SHA512, _HMAC_SHA512, 32, 0,      64, 32, 32),
)
# fmt: on


def akm_of(selector: AkmSuite, pmk_octets: int | None = None) -> Akm:
    rows = [akm for akm in TABLE if akm.selector is selector]
    return next((akm for akm in rows if akm.pmk_octets == pmk_octets), rows[0])
