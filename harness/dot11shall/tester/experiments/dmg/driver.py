"""What brings an SLS about, whether the tester injects frames or only listens."""

from abc import ABC, abstractmethod

from dot11shall.tester.declaration import Feature
from dot11shall.tester.experiments.dmg.access_periods import AccessPeriod
from dot11shall.tester.peers.sweeper import SweepOptions
from dot11shall.tester.session import Session
from dot11shall.tester.trace import Seen


class SlsDriver(ABC):
    def __init__(self, session: Session) -> None:
        session.require(Feature.BEAMFORMING)
        self.session, self.bench = session, session.bench

    @property
    @abstractmethod
    def address(self) -> str:
        """Of the STA that the DUT trains with."""

    @property
    @abstractmethod
    def ap(self) -> str:
        """The address of the AP or PCP, whose DMG Beacons give the schedule."""

    @abstractmethod
    def run(self, period: AccessPeriod, options: SweepOptions) -> None:
        """Returns when the SLS is over, or can no longer come."""

    @abstractmethod
    def prove_alive(self) -> Seen | None:
        """None where nothing can make the DUT's silence count."""
