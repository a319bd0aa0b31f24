"""Ephemeral Diffie-Hellman on the curves of groups 19, 20 and 21."""

from random import Random

from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from dot11shall.frames.fields import MalformedField

CURVES: dict[int, ec.EllipticCurve] = {19: ec.SECP256R1(), 20: ec.SECP384R1(), 21: ec.SECP521R1()}
_UNCOMPRESSED = b"\x04"


def point(group: int, public_key: bytes) -> ec.EllipticCurvePublicKey:
    """These curves have cofactor 1, so a point on one is an element of its group."""
    try:
        return ec.EllipticCurvePublicKey.from_encoded_point(
            CURVES[group], _UNCOMPRESSED + public_key
        )
    except ValueError:
        raise MalformedField("Element field", f"is no point of group {group}") from None


class EphemeralKey:
    """Drawn from the run's seed, so that frames repeat. It protects nothing real."""

    def __init__(self, group: int, random: Random) -> None:
        self.group = group
        curve = CURVES[group]
        self._key = ec.derive_private_key(random.randrange(2, 1 << curve.key_size - 1), curve)
        encoded = self._key.public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
        self.public_key = encoded.removeprefix(_UNCOMPRESSED)

    def shared_secret(self, public_key: bytes) -> bytes:
        return self._key.exchange(ec.ECDH(), point(self.group, public_key))


def off_the_curve(public_key: bytes) -> bytes:
    """The same x with a y that does not belong to it."""
    return public_key[:-1] + bytes([public_key[-1] ^ 1])
