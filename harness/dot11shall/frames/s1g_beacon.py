"""A scapy layer for the whole S1G Beacon, as scapy's own takes its optional fields for elements.

The drafts give no layout, so both editions use the published one.
"""

from functools import lru_cache

from scapy.fields import (
    ByteField,
    ConditionalField,
    LEIntField,
    LEShortField,
    LEThreeBytesField,
    MACField,
)
from scapy.packet import Packet

from dot11shall.bss import Setup
from dot11shall.frames import elements
from dot11shall.frames.admission_layers import S1gBeaconCompatibility
from dot11shall.frames.frame import Frame
from dot11shall.frames.scapy_fields import little_endian

_TIMESTAMP_AT = 10


class S1gBeacon(Packet):
    """Its elements are the payload."""

    name = "S1G Beacon"
    fields_desc = [  # noqa: RUF012 - scapy's interface
        *little_endian(
            *(("ap_pm", 0, 1), ("security", 0, 1), ("bandwidth", 0, 3), ("has_ano", 0, 1)),
            *(("has_compressed_ssid", 0, 1), ("has_next_tbtt", 0, 1)),
            *(("subtype", 1, 4), ("type", 3, 2), ("version", 0, 2)),
        ),
        *(LEShortField("duration", 0), MACField("sa", None)),
        *(LEIntField("timestamp", 0), ByteField("change_sequence", 0)),
        ConditionalField(LEThreeBytesField("next_tbtt", 0), lambda b: bool(b.has_next_tbtt)),
        ConditionalField(LEIntField("compressed_ssid", 0), lambda b: bool(b.has_compressed_ssid)),
        ConditionalField(ByteField("ano", 0), lambda b: bool(b.has_ano)),
    ]


@lru_cache(maxsize=64)
def _untimed(ssid: str, beacon_interval: int, sa: str, tsf_completion: int) -> bytes:
    compatibility = S1gBeaconCompatibility(
        beacon_interval=beacon_interval, tsf_completion=tsf_completion
    )
    return bytes(S1gBeacon(sa=sa) / compatibility) + elements.ssid(ssid)


def build(setup: Setup, sa: str, tsf: int, extra: bytes) -> Frame:
    return stamped(_untimed(setup.ssid, setup.beacon_interval, sa, tsf >> 32) + extra, tsf)


def stamped(beacon: bytes, tsf: int) -> Frame:
    timestamp = (tsf & 0xFFFFFFFF).to_bytes(4, "little")
    return Frame(beacon[:_TIMESTAMP_AT] + timestamp + beacon[_TIMESTAMP_AT + 4 :])
