"""What the project's scapy layers share."""

from functools import lru_cache
from typing import Any

from scapy.config import conf
from scapy.fields import AnyField, BitField
from scapy.packet import Packet

# scapy sends nothing here, and reading the host's routes takes it a tenth of a second.
conf.route_autoload = conf.route6_autoload = False


@lru_cache(maxsize=8192)
def built(layer: type[Packet], **fields: Any) -> bytes:
    """scapy needs a few hundred microseconds a layer, so each distinct one is built once."""
    return octets(layer(**fields))


def octets(packet: Packet) -> bytes:
    """`bytes` would first copy the packet, in case a field holds a range or a random value."""
    packet.explicit = 1
    return bytes(packet)


def little_endian(*subfields: tuple[str, int | None, int]) -> list[AnyField]:
    """Name, default and width of each subfield, from the highest bit down."""
    octets, last = sum(width for _, _, width in subfields) // 8, len(subfields) - 1
    return [
        BitField(name, default, width, -octets * (at == 0), -octets * (at == last))
        for at, (name, default, width) in enumerate(subfields)
    ]


class Subfields(Packet):
    """A field of another layer, which leaves what follows it to that layer."""

    def extract_padding(self, s: bytes) -> tuple[bytes, bytes]:
        return b"", s
