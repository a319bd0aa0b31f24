"""A STA outside the context of a BSS: it keeps no state, and only exchanges data."""

from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import BROADCAST
from dot11shall.model.mac import Mac


class OcbStation(Mac):
    def start(self) -> None:
        self.bssid = BROADCAST

    def allowed(self, frame: Frame, peer: str) -> bool:
        return True

    def handle(self, frame: Frame, peer: str) -> None:
        """No management procedure runs."""
