"""A frame as the checkers see it, and how findings refer to frames."""

from collections.abc import Callable
from dataclasses import dataclass

from dot11shall.frames import radiotap
from dot11shall.frames.capture.capture_file import Packet
from dot11shall.frames.capture.link_layer import RADIOTAP
from dot11shall.frames.frame import Frame
from dot11shall.frames.phy import Rate

# Words a frame's ID: "frame 12", or "frame 12 of b.pcap" where several files are merged.
Cite = Callable[[int], str]
# A finding's text, put off until it is known to be needed.
Wording = Callable[[Cite], str]
# A packet of a capture, after the ID by which findings name it.
Numbered = tuple[int, Packet]


@dataclass(slots=True)
class Observed:
    id: int
    time: int
    frame: Frame
    # Its body is not all there, so a field that is missing proves nothing.
    cut: bool = False
    frequency: int = 0
    # The whole packet, if it has a radiotap header.
    radiotap: bytes = b""
    # The ID of its Ack, or of the frame itself when only the radio's word vouches for one.
    ack: int | None = None
    # The tracker sets the rest. Whether it moved its sender's counter on, and showed a gap there.
    counted: bool = False
    after_gap: bool = False
    # Whether it is from a DMG STA. It is not set in Beacons and Probe Responses.
    dmg: bool = False

    @property
    def rate(self) -> Rate | None:
        return radiotap.rate(self.radiotap) if self.radiotap else None

    @property
    def ids(self) -> list[int]:
        return [self.id] if self.ack is None else [self.id, self.ack]

    def cited(self, cite: Cite) -> str:
        acknowledged = (
            f" (acknowledged in {cite(self.ack)})" if self.ack not in (None, self.id) else ""
        )
        return f"the {self.frame.name} in {cite(self.id)}{acknowledged}"


def decode(number: int, packet: Packet) -> tuple[Observed, radiotap.Header] | None:
    """None if the packet holds no sound frame."""
    interface, time, data, length = packet
    decoded = interface.decode(data, length)
    if decoded is None:
        return None
    frame, header, cut = decoded
    whole = data if interface.link_type == RADIOTAP else b""
    return Observed(number, time, frame, cut, header.frequency, whole), header
