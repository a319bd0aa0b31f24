"""From a PMK to the PTK of a 4-way handshake, and from a passphrase to a PMK."""

import re
from functools import lru_cache

from cryptography.hazmat.primitives.kdf.pbkdf2 import PBKDF2HMAC

from dot11shall.bss import Setup
from dot11shall.frames import rsne
from dot11shall.frames.elements import pack_address
from dot11shall.security.akm import Ptk, akm_of
from dot11shall.security.hashing import SHA1

_PSK_OCTETS = 32


@lru_cache(maxsize=16)
def psk(passphrase: str, ssid: str) -> bytes:
    """The PMK that a passphrase stands for. It may also be that PMK itself, in hexadecimal."""
    if re.fullmatch("[0-9a-fA-F]{64}", passphrase):
        return bytes.fromhex(passphrase)
    return PBKDF2HMAC(SHA1, _PSK_OCTETS, ssid.encode(), 4096).derive(passphrase.encode())


class KeyHierarchy:
    """The keys of one Authenticator and one Supplicant. `setup` is that of the end that holds it.

    An Authenticator names `pmkid` in message 1. A Supplicant repeats in message 2 the PMKIDs that
    its (Re)Association Request has `offered`.
    """

    def __init__(
        self,
        setup: Setup,
        pmk: bytes,
        aa: str,
        spa: str,
        *,
        pmkid: bytes = b"",
        offered: tuple[bytes, ...] = (),
    ) -> None:
        self.setup, self.pmk, self.pmkid = setup, pmk, pmkid
        self.akm = akm_of(setup.akm, len(pmk))
        self.aa, self.spa = pack_address(aa), pack_address(spa)
        self._offered = offered

    def ptk(self, anonce: bytes, snonce: bytes) -> Ptk:
        context = b"".join([*sorted([self.aa, self.spa]), *sorted([anonce, snonce])])
        label = b"Pairwise key expansion"
        return self.akm.ptk(self.pmk, label, context, self.setup.pairwise_cipher)

    def ptks(self, anonce: bytes, snonce: bytes) -> list[Ptk]:
        """Each that the other end may have derived, the right one first."""
        return [self.ptk(anonce, snonce)]

    def handshake_elements(self) -> bytes:
        """What message 2 repeats from the association, and message 3 from the Beacon."""
        return rsne.with_pmkids(rsne.of(self.setup), *self._offered) + rsne.extension(self.setup)
