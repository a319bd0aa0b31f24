"""Both ends of the 4-way handshake, without I/O: EAPOL-Key frames in and out."""

import struct
from dataclasses import dataclass
from random import Random

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives import keywrap
from cryptography.hazmat.primitives.ciphers.aead import AESSIV

from dot11shall.bss import Setup
from dot11shall.frames import elements
from dot11shall.frames.elements import IEEE_OUI, Id, element
from dot11shall.security.akm import Ptk
from dot11shall.security.ciphers import IntegrityKey, TemporalKey
from dot11shall.security.hierarchy import KeyHierarchy
from dot11shall.suites import Cipher

_PAIRWISE, _INSTALL, _ACK, _MIC, _SECURE, _ENCRYPTED = 0x08, 0x40, 0x80, 0x100, 0x200, 0x1000
_GTK_KDE, _PMKID_KDE, _IGTK_KDE = (IEEE_OUI + bytes([kind]) for kind in (1, 4, 9))
# With a FILS AKM there is no MIC, and AES-SIV puts its tag into the Key Data.
_MIC_OCTETS, _SIV_OCTETS = (16, 24, 32, 0), 16
_EAPOL_KEY, _RSN_DESCRIPTOR = 3, 2
# The fields before the MIC, whose length the AKM sets. Key Data Length and Key Data follow it.
_HEAD = struct.Struct(">BBHBHHQ32s32x")


@dataclass(frozen=True)
class EapolKey:
    information: int
    replay_counter: int
    nonce: bytes
    key_data: bytes
    raw: bytes

    @classmethod
    def parse(cls, eapol: bytes, mic_octets: int | None = None) -> "EapolKey | None":
        """Without `mic_octets`, it takes the first length of MIC with which the rest adds up."""
        if mic_octets is None:
            fitting = (octets for octets in _MIC_OCTETS if _adds_up(eapol, octets))
            mic_octets = next(fitting, _MIC_OCTETS[0])
        data_start = _HEAD.size + mic_octets + 2
        if len(eapol) < data_start or eapol[1] != _EAPOL_KEY:
            return None
        _, _, length, _, information, _, counter, nonce = _HEAD.unpack_from(eapol)
        data_length = int.from_bytes(eapol[data_start - 2 : data_start], "big")
        key_data = eapol[data_start : data_start + data_length]
        return cls(information, counter, nonce, key_data, eapol[: 4 + length])

    @property
    def message(self) -> int | None:
        """Its number in the 4-way handshake."""
        if not self.information & _PAIRWISE:
            return None
        if self.information & _ACK:
            return 3 if self.information & (_MIC | _ENCRYPTED) else 1
        sealed = self.information & (_MIC | _ENCRYPTED) == _ENCRYPTED
        return 2 if len(self.key_data) > (_SIV_OCTETS if sealed else 0) else 4


def _adds_up(eapol: bytes, mic_octets: int) -> bool:
    data_start = _HEAD.size + mic_octets + 2
    data_length = int.from_bytes(eapol[data_start - 2 : data_start], "big")
    return data_start + data_length == 4 + int.from_bytes(eapol[2:4], "big")


@dataclass(frozen=True)
class GroupKeys:
    """A key is None where it was not delivered, or its cipher is TKIP."""

    gtk: TemporalKey | None = None
    igtk: IntegrityKey | None = None

    @classmethod
    def generate(cls, setup: Setup, random: Random) -> "GroupKeys":
        data, management = setup.group_cipher, setup.group_management_cipher
        gtk = TemporalKey(random.randbytes(data.key_octets), data, key_id=1)
        return cls(gtk, IntegrityKey(random.randbytes(management.key_octets), management))

    @classmethod
    def read(cls, kdes: bytes, setup: Setup) -> "GroupKeys":
        data, management = setup.group_cipher, setup.group_management_cipher
        gtk = igtk = None
        for element_id, body in elements.parse(kdes):
            if element_id != Id.VENDOR_SPECIFIC:
                continue
            kind, fields = body[:4], body[4:]
            if kind == _GTK_KDE and len(fields) == 2 + data.key_octets and data is not Cipher.TKIP:
                gtk = gtk or TemporalKey(fields[2:], data, key_id=fields[0] & 3)
            elif kind == _IGTK_KDE and len(fields) == 8 + management.key_octets:
                key_id, ipn = (int.from_bytes(part, "little") for part in (fields[:2], fields[2:8]))
                igtk = IntegrityKey(fields[8:], management, key_id=key_id, ipn=ipn)
        return cls(gtk, igtk)

    def kdes(self, *, mfp: bool) -> bytes:
        kdes = []
        if gtk := self.gtk:
            kdes.append(_GTK_KDE + bytes([gtk.key_id, 0]) + gtk.key)
        if mfp and (igtk := self.igtk):
            numbers = igtk.key_id.to_bytes(2, "little") + igtk.ipn.to_bytes(6, "little")
            kdes.append(_IGTK_KDE + numbers + igtk.key)
        return b"".join(element(Id.VENDOR_SPECIFIC, kde) for kde in kdes)


class _Party:
    def __init__(self, keys: KeyHierarchy, random: Random) -> None:
        self._keys = keys
        self._akm = keys.akm
        self._mic_field = slice(_HEAD.size, _HEAD.size + keys.akm.mic_octets)
        self._nonce = random.randbytes(32)
        self._ptk: Ptk | None = None
        self.pairwise_key: TemporalKey | None = None

    def _with_mic(self, eapol: bytes, mic: bytes) -> bytes:
        return eapol[: self._mic_field.start] + mic + eapol[self._mic_field.stop :]

    def _mic(self, eapol: bytes) -> bytes:
        assert self._ptk
        assert self._akm.mic
        blank = self._with_mic(eapol, bytes(self._akm.mic_octets))
        return self._akm.mic(self._ptk.kck, blank)[: self._akm.mic_octets]

    def _reread(self, key: EapolKey) -> EapolKey:
        return EapolKey.parse(key.raw, self._akm.mic_octets) or key

    def _authentic(self, key: EapolKey) -> bool:
        if self._ptk is None:
            return False
        if self._akm.mic is None:
            return self._decrypted(key) is not None
        return self._mic(key.raw) == key.raw[self._mic_field]

    def _decrypted(self, key: EapolKey) -> bytes | None:
        assert self._ptk
        try:
            if self._akm.mic is None:
                return AESSIV(self._ptk.kek).decrypt(key.key_data, [key.raw[: _HEAD.size + 2]])
            return keywrap.aes_key_unwrap(self._ptk.kek, key.key_data)
        except (keywrap.InvalidUnwrap, InvalidTag, ValueError):
            return None

    def _choose_ptk(self, ptks: list[Ptk], key: EapolKey) -> bool:
        """Take the one that gives this frame its MIC, if any does."""
        earlier = self._ptk
        for ptk in ptks:
            self._ptk = ptk
            if self._authentic(key):
                return True
        self._ptk = earlier
        return False

    def _message(self, bits: int, counter: int, nonce: bytes, key_data: bytes = b"") -> bytes:
        if not bits & _MIC:
            return self._head(bits, counter, nonce, len(key_data)) + key_data
        assert self._ptk
        if self._akm.mic is None:
            bits = bits & ~_MIC | _ENCRYPTED
            head = self._head(bits, counter, nonce, _SIV_OCTETS + len(key_data))
            return head + AESSIV(self._ptk.kek).encrypt(key_data, [head])
        if bits & _ENCRYPTED:
            if len(key_data) % 8:
                key_data += b"\xdd" + bytes(-(len(key_data) + 1) % 8)
            key_data = keywrap.aes_key_wrap(self._ptk.kek, key_data)
        eapol = self._head(bits, counter, nonce, len(key_data)) + key_data
        return self._with_mic(eapol, self._mic(eapol))

    def _head(self, bits: int, counter: int, nonce: bytes, data_octets: int) -> bytes:
        """All before the Key Data, with a blank MIC."""
        information = bits | self._akm.key_descriptor_version
        key_length = self._keys.setup.pairwise_cipher.key_octets if bits & _ACK else 0
        tail = bytes(self._akm.mic_octets) + data_octets.to_bytes(2, "big")
        length = _HEAD.size - 4 + len(tail) + data_octets
        head = (2, _EAPOL_KEY, length, _RSN_DESCRIPTOR, information, key_length, counter, nonce)
        return _HEAD.pack(*head) + tail

    def _install(self) -> None:
        assert self._ptk
        # A repeated message must not restart the packet numbers.
        if self.pairwise_key is None or self.pairwise_key.key != self._ptk.tk:
            self.pairwise_key = TemporalKey(self._ptk.tk, self._keys.setup.pairwise_cipher)


class Authenticator(_Party):
    def __init__(self, keys: KeyHierarchy, group: GroupKeys, random: Random) -> None:
        super().__init__(keys, random)
        self._group = group
        self._counter = 0

    def message_1(self) -> bytes:
        self._counter += 1
        pmkid = self._keys.pmkid
        named = element(Id.VENDOR_SPECIFIC, _PMKID_KDE + pmkid) if pmkid else b""
        return self._message(_PAIRWISE | _ACK, self._counter, self._nonce, named)

    def receive(self, key: EapolKey) -> bytes | None:
        """Message 3 in reply to message 2. Message 4 sets `pairwise_key`."""
        key = self._reread(key)
        if key.message == 4 and self._authentic(key):
            self._install()
        if key.message != 2 or self.pairwise_key:
            return None
        if not self._choose_ptk(self._keys.ptks(self._nonce, key.nonce), key):
            return None
        assert self._ptk
        self._counter += 1
        bits = _PAIRWISE | _INSTALL | _ACK | _MIC | _SECURE | _ENCRYPTED
        return self._message(bits, self._counter, self._nonce, self._key_data())

    def _key_data(self) -> bytes:
        return self._keys.handshake_elements() + self._group.kdes(mfp=self._keys.setup.mfp)


class Supplicant(_Party):
    def __init__(self, keys: KeyHierarchy, random: Random) -> None:
        super().__init__(keys, random)
        self.group_keys = GroupKeys()
        self._ptks: list[Ptk] = []
        self._messages_1: set[int] = set()

    def receive(self, key: EapolKey) -> bytes | None:
        """Message 2 in reply to 1, and 4 in reply to 3, which also sets the keys.

        It also answers a group key handshake, as an AP may renew its GTK whenever a STA leaves.
        """
        key = self._reread(key)
        if key.message == 1:
            # An Authenticator that asks again may have derived another PTK.
            self._messages_1.add(key.replay_counter)
            self._ptks = self._keys.ptks(key.nonce, self._nonce)
            self._ptk = self._ptks[(len(self._messages_1) - 1) % len(self._ptks)]
            key_data = self._keys.handshake_elements()
            return self._message(_PAIRWISE | _MIC, key.replay_counter, self._nonce, key_data)
        if not (key.information & _ACK and self._choose_ptk(self._ptks, key)):
            return None
        if (delivered := self._decrypted(key)) is None:
            return None
        self.group_keys = GroupKeys.read(delivered, self._keys.setup)
        if key.message == 3:
            self._install()
        bits = key.information & _PAIRWISE | _MIC | _SECURE
        return self._message(bits, key.replay_counter, bytes(32))


class IbssHandshakes:
    """The two handshakes of an IBSS pair, one in each direction."""

    def __init__(
        self, setup: Setup, pmk: bytes, own: str, peer: str, group: GroupKeys, random: Random
    ) -> None:
        self.authenticator = Authenticator(KeyHierarchy(setup, pmk, own, peer), group, random)
        self.supplicant = Supplicant(KeyHierarchy(setup, pmk, peer, own), random)
        # The PTK in use is that of the Authenticator with the higher address.
        self._keyed = self.authenticator if own > peer else self.supplicant

    def receive(self, key: EapolKey) -> bytes | None:
        return (self.supplicant if key.message in (1, 3) else self.authenticator).receive(key)

    @property
    def pairwise_key(self) -> TemporalKey | None:
        both_done = self.authenticator.pairwise_key and self.supplicant.pairwise_key
        return self._keyed.pairwise_key if both_done else None
