"""What the steps of admission control log."""

from dataclasses import dataclass

from dot11shall.tester.events import Event


@dataclass(frozen=True)
class HeldBack(Event):
    """The DUT's wait has been measured from the DILS element in the frame of this number."""

    frame: int
