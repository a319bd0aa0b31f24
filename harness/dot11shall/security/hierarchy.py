"""From a passphrase to the PTK, for the PSK and FT-PSK AKMs."""

import hashlib
import hmac
from dataclasses import dataclass
from functools import lru_cache

from dot11shall.bss import Security, Setup
from dot11shall.frames import elements
from dot11shall.frames.elements import pack_address


@dataclass(frozen=True)
class Ptk:
    kck: bytes
    kek: bytes
    tk: bytes


@lru_cache(maxsize=16)
def psk(passphrase: str, ssid: str) -> bytes:
    return hashlib.pbkdf2_hmac("sha1", passphrase.encode(), ssid.encode(), 4096, 32)


def _prf(key: bytes, label: bytes, context: bytes, octets: int) -> bytes:
    blocks = (hmac.digest(key, label + b"\0" + context + bytes([i]), "sha1") for i in range(3))
    return b"".join(blocks)[:octets]


def _kdf(key: bytes, label: bytes, context: bytes, octets: int) -> bytes:
    tail = label + context + (octets * 8).to_bytes(2, "little")
    blocks = (hmac.digest(key, i.to_bytes(2, "little") + tail, "sha256") for i in (1, 2))
    return b"".join(blocks)[:octets]


def _name(text: bytes) -> bytes:
    return hashlib.sha256(text).digest()[:16]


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
            r0 = _kdf(self._pmk, b"FT-R0", context + self._spa, 48)
            self.pmk_r0_name = _name(b"FT-R0N" + r0[32:])
            self._pmk = _kdf(r0[:32], b"FT-R1", r1kh_id + self._spa, 32)
            self.pmk_r1_name = _name(b"FT-R1N" + self.pmk_r0_name + r1kh_id + self._spa)

    def ptk(self, anonce: bytes, snonce: bytes) -> Ptk:
        if self.ft:
            keys = _kdf(self._pmk, b"FT-PTK", snonce + anonce + self._aa + self._spa, 48)
        else:
            context = b"".join([*sorted([self._aa, self._spa]), *sorted([anonce, snonce])])
            keys = _prf(self._pmk, b"Pairwise key expansion", context, 48)
        return Ptk(keys[:16], keys[16:32], keys[32:])

    def handshake_elements(self) -> bytes:
        """What messages 2 and 3 repeat from the association."""
        rsne = elements.rsn(self.setup)
        if not self.ft:
            return rsne
        named = elements.rsn_with_pmkid(rsne, self.pmk_r1_name)
        return named + elements.mobility_domain(self.setup) + self._fte
