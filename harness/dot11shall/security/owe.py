"""The keys of OWE (RFC 8110): from a Diffie-Hellman exchange to a PMK and its PMKID."""

from copy import copy
from dataclasses import replace
from random import Random
from typing import NamedTuple

from cryptography.hazmat.primitives.asymmetric.ec import EllipticCurvePublicKey
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from dot11shall.bss import Setup
from dot11shall.frames import owe
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.owe import DhParameter
from dot11shall.security.akm import Ptk
from dot11shall.security.ecdh import CURVES, EphemeralKey
from dot11shall.security.hashing import SHA256, SHA384, SHA512, digest
from dot11shall.security.hierarchy import KeyHierarchy

_HASHES = {19: SHA256, 20: SHA384, 21: SHA512}
_PMKID_OCTETS = 16
_EVEN_Y = b"\x02"


class Pmksa(NamedTuple):
    pmk: bytes
    pmkid: bytes


def groups(setup: Setup) -> tuple[int, ...]:
    """In the order in which a STA tries them. Every device has group 19."""
    return (setup.rsn.group,) if setup.rsn.group else tuple(_HASHES)


def pmksa(secret: bytes, sta: DhParameter, ap: DhParameter) -> Pmksa:
    algorithm, public_keys = _HASHES[sta.group], sta.public_key + ap.public_key
    salt = public_keys + sta.group.to_bytes(2, "little")
    pmk = HKDF(algorithm, algorithm.digest_size, salt, b"OWE Key Generation").derive(secret)
    return Pmksa(pmk, digest(algorithm, public_keys)[:_PMKID_OCTETS])


class OweKey:
    """One end's ephemeral key."""

    def __init__(self, group: int, random: Random) -> None:
        self._key = EphemeralKey(group, random)
        point = self._key.public_key
        self.parameter = DhParameter(group, point[: len(point) // 2])

    def agree_with_ap(self, ap: DhParameter) -> Pmksa:
        return pmksa(self._secret(ap), self.parameter, ap)

    def agree_with_sta(self, sta: DhParameter) -> Pmksa:
        return pmksa(self._secret(sta), sta, self.parameter)

    def _secret(self, other: DhParameter) -> bytes:
        group, own = self.parameter
        if other.group != group:
            raise MalformedField(f"Group field of the {owe.NAME}", f"is {other.group}, not {group}")
        # Some stacks leave out leading zeros. Either y gives the same secret.
        compressed = _EVEN_Y + other.public_key.rjust(len(own), b"\0")
        try:
            point = EllipticCurvePublicKey.from_encoded_point(CURVES[group], compressed)
        except ValueError:
            point = None
        if point is None or not other.public_key:
            field = f"Public Key field of the {owe.NAME}"
            raise MalformedField(field, f"is no point of group {group}")
        encoded = point.public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
        return self._key.shared_secret(encoded[1:])


class OweHierarchy(KeyHierarchy):
    """It also suits hostap before 2.10, which derives the PTK of every group with SHA-256."""

    def ptks(self, anonce: bytes, snonce: bytes) -> list[Ptk]:
        if self.akm.hash is SHA256:
            return super().ptks(anonce, snonce)
        old = copy(self)
        old.akm = replace(self.akm, hash=SHA256)
        return [self.ptk(anonce, snonce), old.ptk(anonce, snonce)]
