"""What a run needs of a testbed of any kind. Nothing outside a backend asks for that kind."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING, ClassVar

from dot11shall.edition import Edition
from dot11shall.faults import Deviation
from dot11shall.testbeds import backends
from dot11shall.testbeds.config import Testbed
from dot11shall.tester.ports import Ports
from dot11shall.verdicts import Event

if TYPE_CHECKING:
    from dot11shall.testbeds import doctor


@dataclass(frozen=True)
class Traits:
    # A seed always gives the same frames, so a repeat shows nothing and a lost result costs little.
    repeatable: bool = False
    # Waiting costs none of the user's time.
    skips_idle_time: bool = False
    # A variant may add loss or neighbours to its air.
    simulates_air: bool = False
    # Each worker can have a DUT of its own.
    parallel: bool = False
    # Those cost so little that a long run takes several unasked.
    starts_at_once: bool = False


class Backend(ABC):
    # Where the DUT ran, for the reports: "on ...".
    place: ClassVar[str]

    def __init__(
        self,
        testbed: Testbed,
        edition: Edition,
        deviations: tuple[Deviation, ...] = (),
        folder: Path = Path(),
    ) -> None:
        """It opens nothing yet. `folder` is that of the testbed file."""
        self.testbed, self.edition = testbed, edition
        self.deviations, self.folder = deviations, folder
        self.tell: Callable[[str], None] = print
        # For the record: what runs in it, what a reader must know of it, and what befell it.
        self.versions: dict[str, str] = {}
        self.facts: dict[str, str] = {}
        self.events: list[Event] = []
        # The scenario that events are put down to.
        self.scenario: str | None = None

    @property
    def traits(self) -> Traits:
        return Traits()

    @staticmethod
    @abstractmethod
    def validate(testbed: Testbed) -> None:
        """Raise ValueError if the file's tables do not fit this kind."""

    @abstractmethod
    def connect(self, random: Random) -> Ports:
        """The ports for one scenario."""

    @property
    def working(self) -> bool:
        return True

    def recover(self) -> bool:
        """See to the rig after a scenario without a verdict. Returns whether it was repaired."""
        return False

    def take_stock(self) -> None:  # noqa: B027 - optional
        """Bring `versions` and `facts` up to date, after a scenario that has used the rig."""

    def examine(self) -> "Iterator[doctor.Result]":
        """The checks of `shall doctor`, if there is a rig to check."""
        return iter(())

    def close(self) -> None:  # noqa: B027 - optional
        """Release the rig. The next scenario opens it again."""

    def note(self, message: str) -> None:
        self.events.append(Event(time=datetime.now(UTC), message=message, scenario=self.scenario))
        self.tell(f"  {message}")


def backend_for(
    testbed: Testbed,
    edition: Edition,
    deviations: tuple[Deviation, ...] = (),
    folder: Path = Path(),
) -> Backend:
    chosen: type[Backend] = backends.module(testbed.kind).BACKEND
    return chosen(testbed, edition, deviations, folder)
