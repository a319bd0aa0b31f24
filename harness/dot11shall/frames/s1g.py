"""The plain readers of the S1G Capabilities and Authentication Control elements."""

from functools import lru_cache
from typing import NamedTuple

from dot11shall.bss import DacParameters
from dot11shall.edition import Edition
from dot11shall.frames import elements
from dot11shall.frames.elements import Id
from dot11shall.frames.fields import Fields, MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind

HIGHEST_THRESHOLD = 1023
_DEFERRAL = 1


class Capabilities(NamedTuple):
    centralized: bool
    distributed: bool


class Centralized(NamedTuple):
    threshold: int
    # B1 to B5.
    reserved: int = 0

    def defers(self, edition: Edition) -> bool:
        """Whether the field holds a time, and no threshold."""
        return edition.has_authentication_deferral and bool(self.reserved & _DEFERRAL)


@lru_cache(maxsize=64)
def read_capabilities(body: bytes, edition: Edition) -> Capabilities:
    fields = Fields(body, "S1G Capabilities element")
    if edition.has_long_s1g_capabilities:
        bits = fields.number(10, "S1G Capabilities Information") >> 40
        fields.take(5, "Supported S1G-MCS and NSS Set")
    else:
        bits = fields.number(2, "S1G Capabilities Info") >> 8
    return Capabilities(bool(bits & 1), bool(bits & 2))


@lru_cache(maxsize=64)
def read_control(body: bytes) -> Centralized | DacParameters:
    control = Fields(body, "Authentication Control element").number(1, "Control") & 1
    if len(body) != 2 + control:
        problem = f"is {len(body)}, and Control = {control} calls for {2 + control}"
        raise MalformedField("Length field of the Authentication Control element", problem)
    if control:
        return DacParameters(slot=body[0] >> 1, maximum=body[1], minimum=body[2])
    bits = int.from_bytes(body, "little")
    return Centralized(bits >> 6, bits >> 1 & 0x1F)


@lru_cache(maxsize=64)
def controls(among: bytes) -> tuple[bytes, ...]:
    """The body of each Authentication Control element. There may be one of either kind."""
    parsed = elements.parse(among)
    return tuple(body for found, body in parsed if found == Id.AUTHENTICATION_CONTROL)


def timing(frame: Frame) -> tuple[int, int] | None:
    """The TSF and the beacon interval that an S1G Beacon or a Probe Response gives."""
    if frame.kind is Kind.S1G_BEACON:
        compatibility = elements.find(frame.elements, Id.S1G_BEACON_COMPATIBILITY) or b""
        tsf, interval = frame.body[:4] + compatibility[4:8], compatibility[2:4]
    else:
        tsf, interval = frame.body[:8], frame.body[8:10]
    if len(tsf) < 8 or not any(interval):
        return None
    return int.from_bytes(tsf, "little"), int.from_bytes(interval, "little")
