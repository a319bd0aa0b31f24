"""A sector-level sweep as a sniffer heard it, and the times that can be read from it."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from dot11shall.checkers.observed import Observed
from dot11shall.checkers.settings import Stamp, SweepSettings
from dot11shall.frames.dmg import Allocation, Ssw
from dot11shall.frames.dmg_timing import (
    FEEDBACK_TIME,
    MBIFS,
    SBIFS,
    SSW_STEP,
    SSW_TIME,
)
from dot11shall.frames.kinds import Kind
from dot11shall.units import US

# Four antennas at each end.
_MOST_CHANGES = 15
_COARSE = 10 * US
# A jitter of 10 us leaves so many steps within the default tolerance once in 140 captures.
_STEPS_OF_PROOF = 6
_ANOTHER_SWEEP = 500 * US


class Block(NamedTuple):
    """One allocation on the capture's clock. Its edges are known to within `slack`."""

    start: int
    end: int
    slack: int
    # None in a CBAP.
    sp: Allocation | None = None

    @property
    def is_testers_sp(self) -> bool:
        """Only of the tester's schedule is it known that nothing was missed."""
        return self.sp is not None and not self.slack

    def precedes(self, other: "Block | None") -> bool:
        """Each DMG Beacon of a BTI puts an allocation's edges a little differently."""
        return other is not None and self.start + SSW_TIME <= other.start


def same_block(one: Block | None, other: Block | None) -> bool:
    return not (one.precedes(other) or other.precedes(one)) if one and other else one is other


class Heard(NamedTuple):
    seen: Observed
    ssw: Ssw


@dataclass
class Sls:
    """What two STAs sent from the start of one ISS, within one allocation."""

    initiator: str
    responder: str
    block: Block | None
    earlier: "Sls | None"
    # How many ISSs went unanswered before it in the same allocation.
    restarts: int = 0
    # How many SSW-Feedback frames of the same SLS came in earlier allocations, if it has no sweep.
    carried: int = 0
    # A Grant has asked for an RXSS, of which the draft says nothing.
    granted: bool = False
    # The destination of the SP began it.
    usurped: bool = False
    iss: list[Heard] = field(default_factory=list)
    rss: list[Heard] = field(default_factory=list)
    feedbacks: list[Observed] = field(default_factory=list)
    acks: list[Observed] = field(default_factory=list)
    others: list[Observed] = field(default_factory=list)

    @classmethod
    def following(
        cls,
        previous: "Sls | None",
        initiator: str,
        responder: str,
        block: Block | None,
        *,
        granted: bool,
        responder_complete: bool,
    ) -> "Sls":
        """A new SLS, which may carry on or restart the previous one of the same two STAs."""
        earlier = previous if previous and previous.initiator == initiator else None
        sls = cls(initiator, responder, block, earlier, granted=granted)
        if earlier and responder_complete:
            sls.carried = earlier.earlier_feedbacks + len(earlier.feedbacks)
        if earlier and earlier.iss and not earlier.feedbacks and same_block(block, earlier.block):
            sls.block, sls.restarts = earlier.block, earlier.restarts + 1
        return sls

    @property
    def follows_testers_sp(self) -> bool:
        return bool(self.earlier and self.earlier.block and self.earlier.block.is_testers_sp)

    @property
    def earlier_feedbacks(self) -> int:
        return 0 if self.iss or self.rss else self.carried

    def frames(self) -> list[Observed]:
        swept = [heard.seen for heard in self.iss + self.rss]
        return sorted(swept + self.feedbacks + self.acks, key=lambda seen: seen.id)

    def add(self, seen: Observed, ssw: Ssw | None, *, initiates: bool) -> None:
        if ssw:
            (self.iss if initiates else self.rss).append(Heard(seen, ssw))
        else:
            (self.feedbacks if initiates else self.acks).append(seen)

    def goes_on_with(
        self,
        seen: Observed,
        ssw: Ssw | None,
        block: Block | None,
        settings: SweepSettings,
        *,
        live: bool,
    ) -> bool:
        overruns = live and ssw and not block
        if not (overruns or same_block(block, self.block)):
            return False
        longest = SSW_TIME + settings.lbifs
        if ssw:
            if self.feedbacks or self.acks or (self.rss and not ssw.from_responder):
                return False
            if sweep := self.rss if ssw.from_responder else self.iss:
                steps = max(sweep[-1].ssw.cdown - ssw.cdown, 1)
                return seen.time - sweep[-1].seen.time <= steps * longest + settings.tolerance
        if live and block and block.sp:
            return True
        # A frame long after the last may belong to an SLS whose start was missed.
        last, missed = self.frames()[-1], 12 if ssw else 4
        return seen.time <= last.time + last.frame.duration * US + missed * longest + MBIFS


def _air_time(seen: Observed) -> int:
    return SSW_TIME if seen.frame.kind is Kind.SSW else FEEDBACK_TIME


@dataclass(frozen=True)
class Timing:
    """One reading of the timestamps."""

    settings: SweepSettings
    stamped_at_end: frozenset[str | None]

    def start(self, seen: Observed) -> int:
        return seen.time - (_air_time(seen) if seen.frame.ta in self.stamped_at_end else 0)

    def end(self, seen: Observed) -> int:
        return self.start(seen) + _air_time(seen)

    def near(self, measured: int, wanted: int) -> bool:
        return abs(measured - wanted) <= self.settings.tolerance

    def spans(self, frames: int) -> Iterator[int]:
        """How long so many frames of a sweep take, for each number of antenna changes."""
        change = self.settings.lbifs - SBIFS
        return (frames * SSW_STEP + n * change for n in range(min(frames, _MOST_CHANGES) + 1))

    def whole_frames(self, time: int) -> bool:
        """Whether missed frames of a sweep could fill this time."""
        most = (time + self.settings.tolerance) // SSW_STEP
        counts = range(max(most - 2 * _MOST_CHANGES - 2, 1), most + 1)
        return any(self.near(time, span) for count in counts for span in self.spans(count))

    def sweep_end(self, sweep: list[Heard]) -> tuple[int, bool]:
        """When its frame with CDOWN = 0 ends or would end, and whether that is certain.

        If that frame is missing, the last one's Duration tells how many antenna changes are left.
        """
        seen, ssw = sweep[-1]
        told = seen.frame.duration * US - MBIFS
        spans = list(self.spans(ssw.cdown))
        rest = min(spans, key=lambda span: abs(span - told))
        return self.end(seen) + rest, not ssw.cdown or (
            rest == spans[0] and 0 <= told - rest < 2 * US
        )

    def _gaps(self, sls: Sls) -> list[int]:
        """Between frames of different senders."""
        pairs = itertools.pairwise(sls.frames())
        return [self.start(b) - self.end(a) for a, b in pairs if a.frame.ta != b.frame.ta]

    def overlaps(self, sls: Sls, complete: Callable[[str], bool]) -> bool:
        """The tester's times are beyond doubt, so a reply that cuts into its frames is early."""
        if self.settings.stamp and complete(sls.initiator):
            return False
        if self.settings.stamp and complete(sls.responder):
            sls = replace(sls, feedbacks=[], acks=[])
        return any(gap < -self.settings.tolerance for gap in self._gaps(sls))

    def misfit(self, sls: Sls) -> int:
        return sum(abs(gap - MBIFS) for gap in self._gaps(sls) if gap < MBIFS + SSW_TIME // 2)


class Steadiness:
    """Tells from the steps within sweeps whether a capture's timestamps can convict a device."""

    def __init__(self, settings: SweepSettings) -> None:
        self._timing = Timing(settings, frozenset())
        self._previous: Heard | None = None
        self._even = self._uneven = 0

    def observe(self, heard: Heard) -> None:
        previous, self._previous = self._previous, heard
        if (
            previous
            and previous.seen.frame.header[4:] == heard.seen.frame.header[4:]
            and previous.ssw.cdown - 1 == heard.ssw.cdown
            and (step := heard.seen.time - previous.seen.time) < _ANOTHER_SWEEP
        ):
            even = any(self._timing.near(step, span) for span in self._timing.spans(1))
            self._even, self._uneven = self._even + even, self._uneven + (not even)

    @property
    def proven(self) -> bool:
        return self._even >= max(_STEPS_OF_PROOF, 20 * self._uneven)


def read_timestamps(
    sls: Sls, settings: SweepSettings, complete: Callable[[str], bool] = lambda address: False
) -> tuple[list[Timing], bool]:
    """The possible readings, the likeliest first, and whether the timestamps are fine enough.

    A device's own capture stamps what it sends at the start, and what it receives at the end. That
    is assumed only where frames would otherwise overlap.
    """
    both = frozenset({sls.initiator, sls.responder})
    uniform = {Stamp.START: [frozenset[str]()], Stamp.END: [both], None: [frozenset[str](), both]}
    mixed = [] if settings.stamp else [frozenset({end}) for end in sorted(both)]
    for group in (uniform[settings.stamp], mixed):
        readings = [Timing(settings, frozenset(ends)) for ends in group]
        if possible := [timing for timing in readings if not timing.overlaps(sls, complete)]:
            possible.sort(key=lambda timing: timing.misfit(sls))
            return possible, _evenly_spaced(sls, possible[0])
    return [Timing(settings, frozenset(uniform[settings.stamp][0]))], False


def _evenly_spaced(sls: Sls, timing: Timing) -> bool:
    steps = [
        later.seen.time - earlier.seen.time
        for sweep in (sls.iss, sls.rss)
        for earlier, later in itertools.pairwise(sweep)
    ]
    if not steps:
        return timing.settings.stamp is not None or any(s.time % _COARSE for s in sls.frames())
    return all(map(timing.whole_frames, steps))
