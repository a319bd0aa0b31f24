"""One end's part in one SAE exchange: its Commit, the keys, and both Confirms."""

from random import Random
from typing import NamedTuple

from cryptography.hazmat.primitives.asymmetric import ec

from dot11shall.frames import sae
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.sae import Commit, Message
from dot11shall.security import ecdh
from dot11shall.security.hashing import SHA256, hmac, kdf
from dot11shall.security.sae_groups import GROUPS, INFINITY, Password

# The Send-Confirm of an end that has accepted its peer. Nobody answers it.
ACCEPTED = 0xFFFF
_PMK_OCTETS, _PMKID_OCTETS = 32, 16


class Pmksa(NamedTuple):
    pmkid: bytes
    pmk: bytes


class Instance:
    """A protocol instance. It has a Commit from the start, and keys once it has the peer's."""

    def __init__(
        self,
        password: Password,
        group: int,
        random: Random,
        *,
        hash_to_element: bool,
        rejected_groups: tuple[int, ...] = (),
    ) -> None:
        self._password, self._group = password, GROUPS[group]
        self._hash = self._group.hash if hash_to_element else SHA256
        self._pwe = password.element(self._group, hash_to_element=hash_to_element)
        order, scalar = self._group.order, 0
        while scalar < 2:
            self._rand, mask = random.randrange(2, order), random.randrange(2, order)
            scalar = (self._rand + mask) % order
        element = self._group.pack(*self._group.multiply(order - mask, self._pwe))
        named = rejected_groups if hash_to_element else ()
        self.commit = Commit(group, self._group.pack(scalar), element, hash_to_element, named)
        self.peer_commit: Commit | None = None
        self.kck = b""
        # Nothing shows that the peer has it too, until its Confirm verifies.
        self.pmksa = Pmksa(b"", b"")
        self._send_confirm = 0

    def is_reflection(self, peer: Commit) -> bool:
        return (peer.scalar, peer.element) == (self.commit.scalar, self.commit.element)

    def take(self, peer: Commit) -> None:
        """Derive the keys. An invalid Commit raises MalformedField, and changes nothing."""
        group, scalar = self._group, int.from_bytes(peer.scalar)
        if peer.group != group.number:
            raise MalformedField(
                "Finite Cyclic Group field", f"is {peer.group}, not {group.number}"
            )
        if peer.hash_to_element != self.commit.hash_to_element:
            raise MalformedField("Status Code field", "names the other way to the password element")
        if not 1 < scalar < group.order:
            raise MalformedField("Scalar field", f"is out of range for group {group.number}")
        ecdh.point(group.number, peer.element)
        base = group.multiply(scalar, self._pwe, plus=group.unpack(peer.element))
        if base == INFINITY:
            raise MalformedField("Element field", "cancels the scalar")
        # Only the x of the last product is needed, and that is ECDH, which is much faster.
        rand = ec.derive_private_key(self._rand, ecdh.CURVES[group.number])
        k = rand.exchange(ec.ECDH(), ecdh.point(group.number, group.pack(*base)))
        seed = hmac(self._hash, self._salt(peer), k)
        context = group.pack((int.from_bytes(self.commit.scalar) + scalar) % group.order)
        kck_octets = self._hash.digest_size
        keys = kdf(self._hash, seed, b"SAE KCK and PMK", context, kck_octets + _PMK_OCTETS)
        self.peer_commit, self.kck = peer, keys[:kck_octets]
        self.pmksa = Pmksa(context[:_PMKID_OCTETS], keys[kck_octets:])

    def _salt(self, peer: Commit) -> bytes:
        own, others = self.commit.rejected_groups, peer.rejected_groups
        rejected = own + others if self._password.own_address_is_higher else others + own
        return sae.pack_groups(*rejected) or bytes(self._hash.digest_size)

    def confirm(self, *, accepted: bool = False) -> Message:
        """Each has a higher Send-Confirm than the last, or its receiver would drop it."""
        assert self.peer_commit
        self._send_confirm = ACCEPTED if accepted else min(self._send_confirm + 1, ACCEPTED)
        confirm = self._confirm(self._send_confirm, self.commit, self.peer_commit)
        return sae.confirm_message(self._send_confirm, confirm)

    def verify(self, message: Message) -> int | None:
        """The Send-Confirm of a Confirm that verifies."""
        if self.peer_commit is None:
            return None
        send_confirm, confirm = sae.read_confirm(message, self._hash.digest_size)
        expected = self._confirm(send_confirm, self.peer_commit, self.commit)
        return send_confirm if confirm == expected else None

    def _confirm(self, send_confirm: int, sender: Commit, receiver: Commit) -> bytes:
        commits = sender.scalar + sender.element + receiver.scalar + receiver.element
        return hmac(self._hash, self.kck, send_confirm.to_bytes(2, "little") + commits)
