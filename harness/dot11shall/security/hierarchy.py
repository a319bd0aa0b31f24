"""From a passphrase to the PTK, for the PSK and FT-PSK AKMs."""

from dataclasses import dataclass
from functools import lru_cache

from cryptography.hazmat.primitives.kdf.pbkdf2 import PBKDF2HMAC

from dot11shall.bss import Security, Setup
from dot11shall.frames import elements, rsne
from dot11shall.frames.elements import pack_address
from dot11shall.security.hashing import SHA1, SHA256, digest, hmac, kdf


@dataclass(frozen=True)
class Ptk:
    kck: bytes
    kek: bytes
    tk: bytes


@lru_cache(maxsize=16)
def psk(passphrase: str, ssid: str) -> bytes:
    return PBKDF2HMAC(SHA1, 32, ssid.encode(), 4096).derive(passphrase.encode())


def _prf(key: bytes, label: bytes, context: bytes, octets: int) -> bytes:
    blocks = (hmac(SHA1, key, label + b"\0" + context + bytes([i])) for i in range(3))
    return b"".join(blocks)[:octets]


def _name(text: bytes) -> bytes:
    return digest(SHA256, text)[:16]


def _counted(value: bytes) -> bytes:
    return bytes([len(value)]) + value


class KeyHierarchy:
    """The keys of one Authenticator and one Supplicant.

    `fte` is the Fast BSS Transition element of the association, which names the FT key holders.
    """

    def __init__(self, setup: Setup, aa: str, spa: str, fte: bytes = b"") -> None:
        self.setup = setup
        self.ft = setup.security is Security.FT
        self._fte = fte
        self._aa, self._spa = pack_address(aa), pack_address(spa)
        self._pmk = psk(setup.passphrase, setup.ssid)
        if self.ft:
            self.r0kh_id, r1kh_id = elements.key_holders(fte)
            context = _counted(setup.ssid.encode()) + setup.mobility_domain + _counted(self.r0kh_id)
            r0 = kdf(SHA256, self._pmk, b"FT-R0", context + self._spa, 48)
            self.pmk_r0_name = _name(b"FT-R0N" + r0[32:])
            self._pmk = kdf(SHA256, r0[:32], b"FT-R1", r1kh_id + self._spa, 32)
            self.pmk_r1_name = _name(b"FT-R1N" + self.pmk_r0_name + r1kh_id + self._spa)

    def ptk(self, anonce: bytes, snonce: bytes) -> Ptk:
        if self.ft:
            keys = kdf(SHA256, self._pmk, b"FT-PTK", snonce + anonce + self._aa + self._spa, 48)
        else:
            context = b"".join([*sorted([self._aa, self._spa]), *sorted([anonce, snonce])])
            keys = _prf(self._pmk, b"Pairwise key expansion", context, 48)
        return Ptk(keys[:16], keys[16:32], keys[32:])

    def handshake_elements(self) -> bytes:
        """What messages 2 and 3 repeat from the association."""
        if not self.ft:
            return rsne.of(self.setup)
        named = rsne.with_pmkids(rsne.of(self.setup), self.pmk_r1_name)
        return named + elements.mobility_domain(self.setup) + self._fte
