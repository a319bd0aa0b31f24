"""The first message of SAE, which is as far as the drafts' dispatch rule reaches."""

from random import Random

from cryptography.hazmat.primitives.asymmetric import ec

_GROUP_19 = 19


def commit_fields(random: Random) -> bytes:
    """Group, scalar and element of a well-formed Commit.

    A peer cannot tell it from one made with the password until Confirm, which is never sent.
    """
    scalar, mask = (random.randrange(2, 1 << 255) for _ in range(2))
    point = ec.derive_private_key(mask, ec.SECP256R1()).public_key().public_numbers()
    numbers = b"".join(number.to_bytes(32, "big") for number in (scalar, point.x, point.y))
    return _GROUP_19.to_bytes(2, "little") + numbers
