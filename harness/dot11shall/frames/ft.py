"""The elements of fast BSS transition, for the AKMs whose MIC has 16 octets."""

import struct
from typing import NamedTuple

from dot11shall.frames import elements
from dot11shall.frames.elements import Id, element
from dot11shall.frames.fields import Fields, MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind

MIC_OCTETS, NONCE_OCTETS = 16, 32
_RSNXE_USED = 0x01
_R1KH_ID, _GTK, _R0KH_ID, _IGTK = 1, 2, 3, 4
_REASSOCIATION_DEADLINE, _KEY_LIFETIME = 1, 2
# The defaults of dot11FTReassociationDeadline, in TUs, and of dot11FTR0KeyLifetime, in seconds.
TIMEOUTS = b"".join(
    element(Id.TIMEOUT_INTERVAL, struct.pack("<BI", *interval))
    for interval in ((_REASSOCIATION_DEADLINE, 1000), (_KEY_LIFETIME, 1_209_600))
)


class Fte(NamedTuple):
    """The Fast BSS Transition element. A subelement that it lacks is empty."""

    r0kh_id: bytes
    r1kh_id: bytes = b""
    anonce: bytes = bytes(NONCE_OCTETS)
    snonce: bytes = bytes(NONCE_OCTETS)
    rsnxe_used: bool = False
    # How many elements the MIC covers.
    element_count: int = 0
    mic: bytes = bytes(MIC_OCTETS)
    gtk: bytes = b""
    igtk: bytes = b""

    @classmethod
    def read(cls, among: bytes, *, with_r1kh_id: bool = True) -> "Fte":
        """Only the FT Authentication Request has no R1KH-ID."""
        body = elements.find(among, Id.FAST_BSS_TRANSITION)
        if body is None:
            raise MalformedField("FTE", "is missing")
        fields = Fields(body, "FTE")
        control, count = fields.take(2, "MIC Control")
        mic = fields.take(MIC_OCTETS, "MIC")
        anonce, snonce = fields.take(NONCE_OCTETS, "ANonce"), fields.take(NONCE_OCTETS, "SNonce")
        r1kh_id, gtk, r0kh_id, igtk = (
            elements.find(fields.rest, each) or b"" for each in (_R1KH_ID, _GTK, _R0KH_ID, _IGTK)
        )
        if not 1 <= len(r0kh_id) <= 48:
            raise MalformedField("R0KH-ID of the FTE", f"has {len(r0kh_id)} octets")
        if with_r1kh_id and len(r1kh_id) != 6:
            raise MalformedField("R1KH-ID of the FTE", f"has {len(r1kh_id)} octets")
        rsnxe_used = bool(control & _RSNXE_USED)
        return cls(r0kh_id, r1kh_id, anonce, snonce, rsnxe_used, count, mic, gtk, igtk)

    def encode(self) -> bytes:
        control = bytes([_RSNXE_USED if self.rsnxe_used else 0, self.element_count])
        parts = {_R1KH_ID: self.r1kh_id, _R0KH_ID: self.r0kh_id, _GTK: self.gtk, _IGTK: self.igtk}
        subelements = b"".join(element(each, body) for each, body in parts.items() if body)
        body = control + self.mic + self.anonce + self.snonce + subelements
        return element(Id.FAST_BSS_TRANSITION, body)


def mdid(among: bytes) -> bytes | None:
    """The identifier in the Mobility Domain element."""
    body = elements.find(among, Id.MOBILITY_DOMAIN)
    return body[:2] if body and len(body) >= 3 else None


def is_transition(frame: Frame) -> bool:
    """Whether it is the reassociation of a transition, and so has a MIC in its FTE."""
    if frame.kind not in (Kind.REASSOCIATION_REQUEST, Kind.REASSOCIATION_RESPONSE):
        return False
    body = elements.find(frame.elements, Id.FAST_BSS_TRANSITION) or b""
    return len(body) >= 2 and body[1] > 0
