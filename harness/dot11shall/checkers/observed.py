"""A frame as the checkers see it, and how findings refer to frames."""

from collections.abc import Callable
from dataclasses import dataclass

from dot11shall.frames import radiotap
from dot11shall.frames.frame import Frame
from dot11shall.frames.phy import Rate

# Words a frame's ID: "frame 12", or "frame 12 of b.pcap" where several files are merged.
Cite = Callable[[int], str]
# A finding's text, put off until it is known to be needed.
Wording = Callable[[Cite], str]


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
    # Whether it moved its sender's counter on, and whether it showed a gap there.
    counted: bool = False
    after_gap: bool = False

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
