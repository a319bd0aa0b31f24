"""A-MPDUs: each MPDU with its FCS, behind a delimiter and padded to four octets."""

import contextlib
import zlib
from collections.abc import Iterable
from typing import NamedTuple

from dot11shall.frames.dmg_layers import DmgDelimiter, NonDmgDelimiter
from dot11shall.frames.frame import Frame, MalformedFrame
from dot11shall.frames.scapy_fields import built

_DELIMITER = _FCS = 4


class Subframe(NamedTuple):
    delimiter: bytes
    frame: Frame


def delimiter(length: int, *, dmg: bool) -> bytes:
    if dmg:
        return built(DmgDelimiter, length=length)
    return built(NonDmgDelimiter, length_low=length & 0xFFF, length_high=length >> 12)


def _length(octets: bytes, *, dmg: bool) -> int:
    bits = int.from_bytes(octets[:2], "little")
    return bits >> 3 if dmg else bits >> 4 | (bits >> 2 & 3) << 12


def _fcs(mpdu: bytes) -> bytes:
    return zlib.crc32(mpdu).to_bytes(_FCS, "little")


def aggregate(frames: Iterable[Frame], *, dmg: bool) -> bytes:
    psdu = b""
    for frame in frames:
        psdu += bytes(-len(psdu) % 4) + delimiter(len(frame.data) + _FCS, dmg=dmg)
        psdu += frame.data + _fcs(frame.data)
    return psdu


def split(psdu: bytes, *, dmg: bool) -> list[Subframe]:
    """The MPDUs that have a right FCS when the delimiters are read in that format."""
    found, at = [], 0
    while len(head := psdu[at : at + _DELIMITER]) == _DELIMITER:
        at += _DELIMITER
        length = _length(head, dmg=dmg)
        mpdu = psdu[at : at + length]
        if length > _FCS and _fcs(mpdu[:-_FCS]) == mpdu[-_FCS:]:
            with contextlib.suppress(MalformedFrame):
                found.append(Subframe(head, Frame(mpdu[:-_FCS])))
            at += length + -length % 4
    return found
