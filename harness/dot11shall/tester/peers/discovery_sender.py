"""Sends an AP peer's FILS Discovery frames between its Beacons."""

from dot11shall.bss import FdOption
from dot11shall.frames import discovery_layers
from dot11shall.frames.kinds import BROADCAST, Kind
from dot11shall.tester.peers.base import Peer
from dot11shall.units import TU

_INTERVAL = 20 * TU


class DiscoverySender:
    def __init__(self, ap: Peer, minimum_rate: int) -> None:
        self._ap = ap
        self._minimum_rate = minimum_rate
        self._next = 0

    def tick(self, now: int, next_tbtt: int) -> int:
        """Send a frame if one is due, and return when the next is."""
        ap, edition = self._ap, self._ap.bench.edition
        if now >= self._next:
            self._next = now + _INTERVAL
            capability = {
                "privacy": 1,
                "phy_type": ap.setup.phy.type,
                "minimum_rate": self._minimum_rate,
            }
            body = discovery_layers.body(
                edition,
                frozenset({FdOption.CAPABILITY}),
                ssid=ap.setup.ssid.encode(),
                capability=tuple(capability.items()),
            )
            body = discovery_layers.timed(body, edition, ap.tsf, (next_tbtt - now) // TU)
            ap.send(ap.management(Kind.ACTION, body, BROADCAST))
        return self._next
