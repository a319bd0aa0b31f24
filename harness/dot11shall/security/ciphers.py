"""CCMP-128, GCMP-128 and WEP."""

import zlib

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.decrepit.ciphers.algorithms import ARC4
from cryptography.hazmat.primitives.ciphers import Cipher
from cryptography.hazmat.primitives.ciphers.aead import AESCCM, AESGCM

from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import DATA, MANAGEMENT, ORDER, PROTECTED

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

    def __init__(self, key: bytes, *, gcmp: bool = False, key_id: int = 0) -> None:
        self.key = key
        self.key_id = key_id
        self._gcmp = gcmp
        self._cipher = AESGCM(key) if gcmp else AESCCM(key, tag_length=8)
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
        return Cipher(ARC4(iv + self.key), mode=None).encryptor().update(text)


def _icv(text: bytes) -> bytes:
    return zlib.crc32(text).to_bytes(4, "little")


Key = TemporalKey | WepKey
