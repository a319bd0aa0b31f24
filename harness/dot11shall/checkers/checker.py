"""What a checker declares, and what the engine offers it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, NamedTuple

from dot11shall.checkers.needs import Need
from dot11shall.checkers.settings import Settings
from dot11shall.checkers.tally import Tally
from dot11shall.checkers.tracking.suspicions import Suspicions
from dot11shall.checkers.tracking.tracker import Tracker

# By requirement ID, the part of the rule that frames alone can show.
Rules = Mapping[str, str | None]
ALL_OF_IT = None


class Services(NamedTuple):
    settings: Settings
    # Takes what one frame proves.
    tally: Tally
    # Takes what a missed frame could explain.
    suspicions: Suspicions
    tracker: Tracker


class Checker(ABC):
    """Every subclass in an area's folder is found, and made once for each recording."""

    rules: ClassVar[Rules]

    def __init__(self, services: Services) -> None:
        self.settings, self.tally, self.suspicions, self.tracker = services

    @abstractmethod
    def needs(self) -> Iterator[Need[Any]]:
        """The frames that it needs, and the method that takes each. It is asked once."""

    def finish(self) -> None:  # noqa: B027 - one that keeps nothing has nothing to do
        """Settle what is open, and let go of devices and pairs. Another recording may follow."""
