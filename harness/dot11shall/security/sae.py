"""The first message of SAE, which is as far as the drafts' dispatch rule reaches."""

from random import Random

from dot11shall.security.ecdh import EphemeralKey

_GROUP_19 = 19


def commit_fields(random: Random) -> bytes:
    """Group, scalar and element of a well-formed Commit.

    A peer cannot tell it from one made with the password until Confirm, which is never sent.
    """
    scalar = random.randrange(2, 1 << 255).to_bytes(32, "big")
    return _GROUP_19.to_bytes(2, "little") + scalar + EphemeralKey(_GROUP_19, random).public_key
