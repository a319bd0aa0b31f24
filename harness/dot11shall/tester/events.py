"""The log of what the steps of one attempt have done. Later steps read it, beside the trace."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, TypeVar

from dot11shall.bss import Setup
from dot11shall.tester.exchange import Exchange
from dot11shall.tester.outcomes import Misstep
from dot11shall.tester.peers.base import Peer


class Event:
    """Each area defines its own kinds, as frozen dataclasses."""

    # A step that logs it. A scenario that lacks the event is told to add such a one.
    step: ClassVar[str]

    def require_on_air(self, later: Sequence["Event"]) -> None:
        """One that acts on the Control alone raises here, unless a later one shows its effect."""


E = TypeVar("E", bound=Event)


@dataclass(frozen=True)
class Configured(Event):
    """The DUT has taken up its role, and has forgotten what came before."""

    step = "Given the DUT is an AP"
    setup: Setup


@dataclass(frozen=True)
class StimulusBegan(Event):
    """The first step that is no precondition."""


@dataclass(frozen=True)
class Settled(Event):
    """The DUT has had the time to act on all earlier frames."""


@dataclass(frozen=True)
class TeardownsExplained(Event):
    """No earlier teardown of the DUT is one that it sent unasked."""


@dataclass(frozen=True)
class SubjectChosen(Event):
    """From now on "the peer" means this one."""

    peer: Peer


@dataclass(frozen=True)
class Exchanged(Event):
    """The tester has sent an Authentication frame, and waited for its answer."""

    step = "When the tester starts Open System authentication"
    exchange: Exchange


class Logged(NamedTuple):
    # The number of the latest frame at the time.
    position: int
    event: Event


class EventLog:
    def __init__(self, position: Callable[[], int]) -> None:
        self._position = position
        self.entries: list[Logged] = []

    def add(self, event: Event, *, after_frame: int | None = None) -> None:
        position = self._position() if after_frame is None else after_frame
        self.entries.append(Logged(position, event))

    def all(self, kind: type[E]) -> list[E]:
        return [event for _, event in self.entries if isinstance(event, kind)]

    def latest(self, kind: type[E]) -> E | None:
        return next((e for _, e in reversed(self.entries) if isinstance(e, kind)), None)

    def require(self, kind: type[E]) -> E:
        """The latest, for a step that makes no sense without one."""
        if (event := self.latest(kind)) is None:
            raise Misstep(f"it needs an earlier step such as '{kind.step}'")
        return event

    def require_stimuli_on_air(self) -> None:
        """No scenario passes on a When that has left nothing in the capture."""
        events = self.all(Event)
        began = self.latest(StimulusBegan)
        for at in range(events.index(began) if began else len(events), len(events)):
            events[at].require_on_air(events[at + 1 :])

    def position(self, *kinds: type[Event]) -> int:
        """The number of the last frame before the latest such event, or 0 without one."""
        return next((at for at, event in reversed(self.entries) if isinstance(event, kinds)), 0)

    @property
    def configured_at(self) -> int:
        return self.position(Configured)

    @property
    def stimulated_at(self) -> int:
        return self.position(StimulusBegan)

    @property
    def settled_at(self) -> int:
        return self.position(Configured, Settled)

    @property
    def explained_until(self) -> int:
        return self.position(Configured, TeardownsExplained)
