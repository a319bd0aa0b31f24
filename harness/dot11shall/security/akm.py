"""The table of AKMs: how each derives its keys, how long they are, and what protects EAPOL-Key."""

from collections.abc import Callable
from dataclasses import dataclass

from cryptography.hazmat.primitives.hashes import HashAlgorithm

from dot11shall.bss import Security
from dot11shall.frames import rsne
from dot11shall.frames.rsne import AkmSuite
from dot11shall.security.hashing import SHA1, SHA256, SHA384, aes_cmac, hmac_sha1, kdf, prf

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
    # For CCMP-128 and GCMP-128, the only pairwise ciphers of the suite.
    tk_octets: int
    # Whether PMK-R0 and PMK-R1 stand between the PMK and the PTK.
    fast_transition: bool = False

    def derive(self, key: bytes, label: bytes, context: bytes, octets: int) -> bytes:
        return self.kdf(self.hash, key, label, context, octets)

    def ptk(self, pmk: bytes, label: bytes, context: bytes) -> Ptk:
        tk_start = self.kck_octets + self.kek_octets
        keys = self.derive(pmk, label, context, tk_start + self.tk_octets)
        return Ptk(keys[: self.kck_octets], keys[self.kck_octets : tk_start], keys[tk_start:])


# fmt: off
_TABLE = (
    #   Selector              KDF  Hash    MIC, its octets  Version PMK KCK KEK TK
    Akm(AkmSuite.PSK,         prf, SHA1,   hmac_sha1, 16,   2,      32, 16, 16, 16),
    Akm(AkmSuite.FT_PSK,      kdf, SHA256, aes_cmac,  16,   3,      32, 16, 16, 16,
        fast_transition=True),
    Akm(AkmSuite.SAE,         kdf, SHA256, aes_cmac,  16,   0,      32, 16, 16, 16),
    Akm(AkmSuite.FILS_SHA256, kdf, SHA256, None,      0,    0,      32, 32, 32, 16),
    Akm(AkmSuite.FILS_SHA384, kdf, SHA384, None,      0,    0,      48, 48, 64, 16),
)
# fmt: on
AKMS = {akm.selector: akm for akm in _TABLE}


def akm_of(security: Security) -> Akm:
    """The AKM that a device with this security advertises. It must be an RSNA."""
    return AKMS[rsne.AKM[security]]
