"""What the steps of admission control log."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from dot11shall.bss import DacParameters, Setup
from dot11shall.tester.events import Configured, Event, EventLog
from dot11shall.tester.exchange import Exchange
from dot11shall.tester.experiments.admission.dils_conditions import Conditions
from dot11shall.tester.outcomes import Inconclusive, Misstep
from dot11shall.tester.peers.access_point import Answer
from dot11shall.tester.statistics import Bracket
from dot11shall.tester.trace import Seen

E = TypeVar("E", bound=Event)


def current(log: EventLog, kind: type[E]) -> E | None:
    """The latest such event, unless the DUT has been initialized since and has forgotten it."""
    for event in reversed(log.all(Event)):
        if isinstance(event, kind):
            return event
        if isinstance(event, Configured):
            break
    return None


def require_current(log: EventLog, kind: type[E]) -> E:
    log.require(kind)
    if (event := current(log, kind)) is None:
        raise Misstep(f"the DUT was initialized again, so it needs a new '{kind.step}'")
    return event


def _require_later(later: Sequence[Event], kind: type[Event], what: str, step: str) -> None:
    if not any(isinstance(event, kind) for event in later):
        raise Misstep(f"no frame shows {what}, so it needs a later step such as '{step}'")


# A DUT that is an AP


@dataclass(frozen=True)
class ThresholdSet(Event):
    """By the DUT's operator."""

    threshold: int

    def require_on_air(self, later: Sequence[Event]) -> None:
        _require_later(later, BeaconsHeard, "the new threshold", BeaconsHeard.step)


@dataclass(frozen=True)
class BeaconsHeard(Event):
    """After the logged position the DUT had settled, and sent a Beacon and a Probe Response."""

    step = "When the tester hears its Beacons and a Probe Response"


@dataclass(frozen=True)
class FilsTimeWaitedOut(Event):
    step = "When the tester waits out the DUT's FILS Time and starts Open System authentication"
    exchange: Exchange


# A DUT that is a non-AP STA


@dataclass(frozen=True)
class JoinTimed(Event):
    """How fast the DUT joins an AP that holds nobody back."""

    step = "Given the DUT is an S1G STA with both controls on"
    setup: Setup
    # The longest from being told to join to its first request.
    latency: int
    # The longest from an unanswered request to the next. None if no next one was seen.
    retry: int | None = None
    # Whether those pauses were all about as long.
    steady: bool = False
    # That AP's threshold, if it sent one.
    threshold: int | None = None


@dataclass(frozen=True)
class RequestTurnedDown(Event):
    step = "When the tester ignores its Authentication request"
    request: Seen
    answer: Answer


# DILS


@dataclass(frozen=True)
class TrafficHeld(Event):
    """The DUT keeps an MSDU of each of these priorities in its queue."""

    priorities: tuple[int, ...]

    def require_on_air(self, later: Sequence[Event]) -> None:
        """A queue matters only when the STA checks an element."""
        _require_later(later, DilsAnnounced, "what its queue holds", DilsSentDuringWait.step)


@dataclass(frozen=True)
class DilsAnnounced(Event):
    """The tester's latest DILS element."""

    step = "Given the tester announces FILS Time 60 with a condition that it misses"
    fils_time: int
    conditions: Conditions


@dataclass(frozen=True)
class DilsDropped(Event):
    """The tester's frames have no DILS element from here on."""


@dataclass(frozen=True)
class DilsSentDuringWait(DilsAnnounced):
    """Logged at the last frame before the element."""

    step = (
        "When after 100 ms of its wait the tester sends FILS Time 30 with a condition that it "
        "misses, in a Probe Response"
    )
    # The request that ended the wait too early, so that the element was not sent.
    forestalled_by: Seen | None

    def require_sent(self) -> None:
        if early := self.forestalled_by:
            raise Inconclusive(f"the DUT sent {early} before the later element", early.numbers)

    def require_on_air(self, later: Sequence[Event]) -> None:
        self.require_sent()


@dataclass(frozen=True)
class DilsSentAfterRequest(DilsAnnounced):
    """Logged where a request that was already on its way must have come."""


@dataclass(frozen=True)
class HeldBack(Event):
    """The DUT's wait has been measured from the DILS element in the frame of this number."""

    frame: int


# Centralized control


@dataclass(frozen=True)
class ThresholdAnnounced(Event):
    """By the tester. Requests after the logged position count as made under it."""

    step = "Given the tester announces threshold 0"
    threshold: int | None
    # Whether the DUT was already trying to join, so that a request may have crossed it.
    while_joining: bool


@dataclass(frozen=True)
class ValueFound(Event):
    step = "When a sweep of the threshold finds its value"
    value: int


@dataclass(frozen=True)
class ValuesSampled(Event):
    step = (
        "When the DUT is initialized many times, and each time the threshold rises in steps of 128"
    )
    values: tuple[Bracket, ...]
    requests: tuple[Seen, ...]


@dataclass(frozen=True)
class RedrawsSampled(Event):
    step = "When the DUT is initialized many times, and each time hears 80 Beacons at threshold 64"
    threshold: int
    # For each initialization, the request of a DUT that had at first kept quiet.
    late_requests: tuple[Seen | None, ...]


# Distributed control


@dataclass(frozen=True)
class DacAdvertised(Event):
    """The tester's capability bit is 1."""

    step = "Given the tester advertises distributed control with no element"
    assigned: DacParameters | None
    # The shortest with which the DUT's draws can be read.
    beacon_interval: int


@dataclass(frozen=True)
class Draw:
    request: Seen
    # The STA began to count in some beacon interval that the tester can only bracket.
    m: Bracket
    # From the TBTT before the request. It is a little below 0 for one that is early.
    offset: int
    # Whether its slot may have passed before the STA could use it.
    maybe_passed: bool


@dataclass(frozen=True)
class DrawsSampled(Event):
    """Logged at the last frame before the sampling."""

    step = "When the DUT is initialized and told to join, many times"
    draws: tuple[Draw, ...]
    beacon_interval: int
    # Tac in TUs, and TI, as they should have been for these draws.
    slot: int
    transmission_interval: int


@dataclass(frozen=True)
class JoinsWithoutDacSampled(Event):
    step = "When the DUT is told many times to join the tester, whose capability bit is 0"
    late: tuple[bool, ...]
    # For each join its request, or else a sign of life.
    frames: tuple[Seen, ...]
