"""CCMP, GCMP, BIP and WEP."""

import zlib

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.decrepit.ciphers.algorithms import ARC4
from cryptography.hazmat.primitives import ciphers
from cryptography.hazmat.primitives.ciphers.aead import AESCCM, AESGCM

from dot11shall.frames.elements import Id, element
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import DATA, MANAGEMENT, ORDER, PROTECTED
from dot11shall.security.hashing import aes_cmac
from dot11shall.suites import Cipher

_EXT_IV = 0x20
_RETRY_POWER_MORE_DATA = 0x38


def _aad(frame: Frame) -> bytes:
    data = frame.data
    first = data[0] & 0x8F if frame.type == DATA else data[0]
    flags = frame.flags & ~_RETRY_POWER_MORE_DATA | PROTECTED
    if frame.qos:
        flags &= ~ORDER
    aad = bytes([first, flags]) + data[4:22] + bytes([data[22] & 0x0F, 0])
    if frame.four_addresses:
        aad += data[24:30]
    return aad if frame.tid is None else aad + bytes([frame.tid, 0])


class TemporalKey:
    """One pairwise or group key, with its transmit packet number."""

    def __init__(self, key: bytes, cipher: Cipher = Cipher.CCMP_128, *, key_id: int = 0) -> None:
        self.key = key
        self.key_id = key_id
        self._gcmp = cipher.galois
        self._cipher = AESGCM(key) if self._gcmp else AESCCM(key, tag_length=len(key) // 2)
        self._packet_number = 0

    def protect(self, frame: Frame) -> Frame:
        self._packet_number += 1
        number = self._packet_number.to_bytes(6, "little")
        header = number[:2] + bytes([0, _EXT_IV | self.key_id << 6]) + number[2:]
        sealed = self._cipher.encrypt(self._nonce(frame, header), frame.body, _aad(frame))
        return frame.with_body(header + sealed, protected=True)

    def unprotect(self, frame: Frame) -> Frame | None:
        """The frame in the clear, or None if this key did not protect it."""
        header, sealed = frame.body[:8], frame.body[8:]
        if not sealed or frame.sequence_control is None:
            return None
        try:
            body = self._cipher.decrypt(self._nonce(frame, header), sealed, _aad(frame))
        except InvalidTag:
            return None
        return frame.with_body(body, protected=False)

    def _nonce(self, frame: Frame, header: bytes) -> bytes:
        nonce = frame.data[10:16] + (header[:2] + header[4:])[::-1]
        if self._gcmp:
            return nonce
        return bytes([0x10 if frame.type == MANAGEMENT else frame.tid or 0]) + nonce


class IntegrityKey:
    """An IGTK. BIP appends a Management MIC element to a group addressed frame."""

    def __init__(self, key: bytes, cipher: Cipher, *, key_id: int = 4, ipn: int = 0) -> None:
        self.key, self.key_id, self.ipn = key, key_id, ipn
        self._gmac = cipher.galois
        self._mic_octets = 8 if cipher is Cipher.BIP_CMAC_128 else 16

    def protect(self, frame: Frame) -> Frame:
        self.ipn += 1
        fields = self.key_id.to_bytes(2, "little") + self.ipn.to_bytes(6, "little")
        blank = frame.data + element(Id.MANAGEMENT_MIC, fields + bytes(self._mic_octets))
        return Frame(blank[: -self._mic_octets] + self._mic(Frame(blank)))

    def verifies(self, frame: Frame) -> bool:
        mme = frame.body[-(10 + self._mic_octets) :]
        if mme[:2] != bytes([Id.MANAGEMENT_MIC, 8 + self._mic_octets]):
            return False
        blank = Frame(frame.data[: -self._mic_octets] + bytes(self._mic_octets))
        return mme[10:] == self._mic(blank)

    def _mic(self, blank: Frame) -> bytes:
        data = blank.data
        text = bytes([data[0], blank.flags & ~_RETRY_POWER_MORE_DATA]) + data[4:22] + blank.body
        if not self._gmac:
            return aes_cmac(self.key, text)[: self._mic_octets]
        ipn = data[-self._mic_octets - 6 : -self._mic_octets]
        return AESGCM(self.key).encrypt(data[10:16] + ipn[::-1], b"", text)


class WepKey:
    def __init__(self, key: bytes) -> None:
        self.key = key
        self._iv = 0

    def protect(self, frame: Frame) -> Frame:
        self._iv += 1
        iv = self._iv.to_bytes(3, "big")
        sealed = self._rc4(iv, frame.body + _icv(frame.body))
        return frame.with_body(iv + b"\0" + sealed, protected=True)

    def unprotect(self, frame: Frame) -> Frame | None:
        if len(frame.body) < 8:
            return None
        clear = self._rc4(frame.body[:3], frame.body[4:])
        if clear[-4:] != _icv(clear[:-4]):
            return None
        return frame.with_body(clear[:-4], protected=False)

    def _rc4(self, iv: bytes, text: bytes) -> bytes:
        return ciphers.Cipher(ARC4(iv + self.key), mode=None).encryptor().update(text)


def _icv(text: bytes) -> bytes:
    return zlib.crc32(text).to_bytes(4, "little")


Key = TemporalKey | WepKey
