"""The frames that an exhibit is made from, whether a run heard them or a file held them."""

from dataclasses import dataclass, field

from dot11shall.checkers.settings import SweepSettings
from dot11shall.edition import Edition
from dot11shall.frames.frame import Frame


@dataclass(slots=True)
class Heard:
    number: int
    # Since the capture's first frame.
    time: int
    # In the clear, where the tester had the key.
    frame: Frame
    on_air: Frame
    # The whole packet, if it has a radiotap header.
    radiotap: bytes = b""
    acknowledged: bool = False
    steps: list[str] = field(default_factory=list)
    # Frames before it were not read, so whatever was inferred no longer holds.
    after_gap: bool = False

    @property
    def sender(self) -> str | None:
        """Its TA, without the bit that signals bandwidth."""
        ta = self.frame.ta
        return ta and f"{int(ta[:2], 16) & 0xFE:02x}{ta[2:]}"


@dataclass
class FrameSequence:
    frames: list[Heard]
    # Those of the device that is judged.
    addresses: tuple[str, ...]
    edition: Edition
    sweeps: SweepSettings
    dmg: bool = False
    names: dict[str, str] = field(default_factory=dict)
    # The tester took part. The frames then begin at the DUT's reset, and none is missing.
    live: bool = False
    has_states: bool = True
