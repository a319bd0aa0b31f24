"""The groups of SAE, and its two ways from a password to an element of one.

Nothing here resists side channels: it protects nothing real.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from cryptography.hazmat.primitives.hashes import HashAlgorithm
from cryptography.hazmat.primitives.kdf.hkdf import HKDFExpand

from dot11shall.frames.elements import pack_address
from dot11shall.frames.sae import OCTETS
from dot11shall.security.hashing import SHA256, SHA384, SHA512, hmac

if TYPE_CHECKING:
    from Cryptodome.PublicKey.ECC import EccPoint


class Point(NamedTuple):
    x: int
    y: int


INFINITY = Point(0, 0)


@dataclass(frozen=True, eq=False)
class Group:
    """The curve y² = x³ - 3x + b. `hash` and `z` are those of hash-to-element."""

    number: int
    curve: str
    hash: HashAlgorithm
    z: int
    prime: int
    b: int
    order: int

    @property
    def octets(self) -> int:
        return OCTETS[self.number]

    def pack(self, *numbers: int) -> bytes:
        return b"".join(number.to_bytes(self.octets) for number in numbers)

    def unpack(self, element: bytes) -> Point:
        return Point(int.from_bytes(element[: self.octets]), int.from_bytes(element[self.octets :]))

    def lift(self, x: int, parity: int) -> Point | None:
        """The point with this x whose y has this last bit, if there is one."""
        square = (x**3 - 3 * x + self.b) % self.prime
        # Each of these primes is 3 modulo 4, which makes this the square root.
        y = pow(square, (self.prime + 1) // 4, self.prime)
        if x >= self.prime or y * y % self.prime != square:
            return None
        return Point(x, y if y & 1 == parity else self.prime - y)

    def multiply(self, scalar: int, point: Point, *, plus: Point | None = None) -> Point:
        result = self._load(point)
        result *= scalar
        if plus:
            result += self._load(plus)
        x, y = result.xy
        return Point(int(x), int(y))

    def _load(self, point: Point) -> "EccPoint":
        from Cryptodome.PublicKey.ECC import EccPoint

        return EccPoint(point.x, point.y, self.curve)


_P256 = Group(
    19,
    "p256",
    SHA256,
    z=-10,
    prime=2**256 - 2**224 + 2**192 + 2**96 - 1,
    b=0x5AC635D8AA3A93E7B3EBBD55769886BC651D06B0CC53B0F63BCE3C3E27D2604B,
    order=0xFFFFFFFF00000000FFFFFFFFFFFFFFFFBCE6FAADA7179E84F3B9CAC2FC632551,
)
_P384 = Group(
    20,
    "p384",
    SHA384,
    z=-12,
    prime=2**384 - 2**128 - 2**96 + 2**32 - 1,
    b=int(
        "B3312FA7E23EE7E4988E056BE3F82D19181D9C6EFE814112"
        "0314088F5013875AC656398D8A2ED19D2A85C8EDD3EC2AEF",
        16,
    ),
    order=int(
        "FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF"
        "C7634D81F4372DDF581A0DB248B0A77AECEC196ACCC52973",
        16,
    ),
)
_P521 = Group(
    21,
    "p521",
    SHA512,
    z=-4,
    prime=2**521 - 1,
    b=int(
        "51953EB9618E1C9A1F929A21A0B68540EEA2DA725B99B315F3B8B489918EF109E"
        "156193951EC7E937B1652C0BD3BB1BF073573DF883D2C34F1EF451FD46B503F00",
        16,
    ),
    order=int(
        "1FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF"
        "A51868783BF2F966B7FCC0148F709A5D03BB5C9B8899C47AEBB6FB71E91386409",
        16,
    ),
)
GROUPS = {group.number: group for group in (_P256, _P384, _P521)}


def _both(one: str, other: str) -> bytes:
    return pack_address(max(one, other)) + pack_address(min(one, other))


def _password_value(group: Group, seed: bytes) -> int:
    """The KDF, for as many bits as the prime has. In group 21 they fill no whole octet."""
    bits = group.prime.bit_length()
    tail = b"SAE Hunting and Pecking" + group.pack(group.prime) + bits.to_bytes(2, "little")
    counters = range(1, 2 + (bits - 1) // 256)
    stream = b"".join(hmac(SHA256, seed, i.to_bytes(2, "little") + tail) for i in counters)
    return int.from_bytes(stream) >> (8 * len(stream) - bits)


def _hunt_and_peck(group: Group, password: bytes, addresses: bytes) -> Point:
    seeds = (hmac(SHA256, addresses, password + bytes([counter])) for counter in range(1, 256))
    points = (group.lift(_password_value(group, seed), seed[-1] & 1) for seed in seeds)
    return next(point for point in points if point)


def _map_to_curve(group: Group, u: int) -> Point:
    """The simplified Shallue-van de Woestijne-Ulas method."""
    p, zu2 = group.prime, group.z * u * u
    if m := (zu2 * zu2 + zu2) % p:
        x = group.b * pow(3, -1, p) * (1 + pow(m, -1, p)) % p
    else:
        x = group.b * pow(-3 * group.z, -1, p) % p
    point = group.lift(x, u & 1) or group.lift(zu2 * x % p, u & 1)
    assert point, "one of the two is always on the curve"
    return point


@lru_cache(maxsize=32)
def _pt(group: Group, password: bytes, ssid: bytes) -> Point:
    seed, octets = hmac(group.hash, ssid, password), group.octets + (group.octets + 1) // 2

    def point(label: bytes) -> Point:
        value = HKDFExpand(group.hash, octets, b"SAE Hash to Element " + label).derive(seed)
        return _map_to_curve(group, int.from_bytes(value) % group.prime)

    return group.multiply(1, point(b"u1 P1"), plus=point(b"u2 P2"))


@lru_cache(maxsize=256)
def _password_element(
    group: Group, password: bytes, ssid: bytes, addresses: bytes, hash_to_element: bool
) -> Point:
    if not hash_to_element:
        return _hunt_and_peck(group, password, addresses)
    value = int.from_bytes(hmac(group.hash, bytes(group.hash.digest_size), addresses))
    return group.multiply(value % (group.order - 1) + 1, _pt(group, password, ssid))


class Password:
    """What one end knows before it meets the other."""

    def __init__(self, passphrase: str, ssid: str, own: str, peer: str) -> None:
        self._secret = (passphrase.encode(), ssid.encode(), _both(own, peer))
        self.own_address_is_higher = own > peer

    def element(self, group: Group, *, hash_to_element: bool) -> Point:
        return _password_element(group, *self._secret, hash_to_element)
