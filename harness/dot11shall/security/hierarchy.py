"""From a PMK to the PTK of a 4-way handshake, and from a passphrase to a PMK."""

from functools import lru_cache

from cryptography.hazmat.primitives.kdf.pbkdf2 import PBKDF2HMAC

from dot11shall.bss import Setup
from dot11shall.frames import elements, rsne
from dot11shall.frames.elements import pack_address
from dot11shall.security.akm import Ptk, akm_of
from dot11shall.security.hashing import SHA1, digest

_PSK_OCTETS, _KEY_NAME_OCTETS, _SALT_OCTETS = 32, 16, 16


@lru_cache(maxsize=16)
def psk(passphrase: str, ssid: str) -> bytes:
    """The PMK that a passphrase stands for."""
    return PBKDF2HMAC(SHA1, _PSK_OCTETS, ssid.encode(), 4096).derive(passphrase.encode())


def _counted(value: bytes) -> bytes:
    return bytes([len(value)]) + value


class KeyHierarchy:
    """The keys of one Authenticator and one Supplicant, under the AKM of their setup.

    `fte` is the Fast BSS Transition element of the association, which names the FT key holders.
    """

    def __init__(self, setup: Setup, pmk: bytes, aa: str, spa: str, fte: bytes = b"") -> None:
        self.setup = setup
        self.akm = akm_of(setup.security)
        self._fte = fte
        self._aa, self._spa = pack_address(aa), pack_address(spa)
        self._pmk = self._pmk_r1(pmk) if self.akm.fast_transition else pmk

    def _pmk_r1(self, xxkey: bytes) -> bytes:
        """Also names the two FT keys."""
        setup, octets = self.setup, self.akm.pmk_octets
        self.r0kh_id, r1kh_id = elements.key_holders(self._fte)
        context = _counted(setup.ssid.encode()) + setup.mobility_domain + _counted(self.r0kh_id)
        key_data = self.akm.derive(xxkey, b"FT-R0", context + self._spa, octets + _SALT_OCTETS)
        pmk_r0, salt = key_data[:octets], key_data[octets:]
        self.pmk_r0_name = self._key_name(b"FT-R0N" + salt)
        self.pmk_r1_name = self._key_name(b"FT-R1N" + self.pmk_r0_name + r1kh_id + self._spa)
        return self.akm.derive(pmk_r0, b"FT-R1", r1kh_id + self._spa, octets)

    def _key_name(self, text: bytes) -> bytes:
        return digest(self.akm.hash, text)[:_KEY_NAME_OCTETS]

    def ptk(self, anonce: bytes, snonce: bytes) -> Ptk:
        if self.akm.fast_transition:
            return self.akm.ptk(self._pmk, b"FT-PTK", snonce + anonce + self._aa + self._spa)
        context = b"".join([*sorted([self._aa, self._spa]), *sorted([anonce, snonce])])
        return self.akm.ptk(self._pmk, b"Pairwise key expansion", context)

    def handshake_elements(self) -> bytes:
        """What messages 2 and 3 repeat from the association."""
        if not self.akm.fast_transition:
            return rsne.of(self.setup)
        named = rsne.with_pmkids(rsne.of(self.setup), self.pmk_r1_name)
        return named + elements.mobility_domain(self.setup) + self._fte
