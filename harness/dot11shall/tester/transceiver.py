"""Sends frames until they are acknowledged, waits for frames, and measures loss."""

import math
from collections.abc import Callable
from typing import Protocol, TypeVar

from dot11shall.errors import RigError
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import (
    ASSOCIATION_REQUESTS,
    ASSOCIATION_RESPONSES,
    Kind,
)
from dot11shall.tester.echoes import Echoes
from dot11shall.tester.outcomes import Overdue
from dot11shall.tester.ports import Air, Sample
from dot11shall.tester.trace import ACK_WINDOW, Seen, Trace, identity
from dot11shall.units import MS

T = TypeVar("T")
Accept = Callable[[Seen], bool]

_TRANSMISSIONS = 7
_ECHO_TIMEOUT = 500 * MS
# The chance that every copy of a stimulus, or every reply to one, is lost.
_MISS_PROBABILITY = 1e-4
_FEWEST_COPIES, _MOST_COPIES = 3, 20
_JOINING = ASSOCIATION_REQUESTS | {Kind.PROBE_REQUEST, Kind.PROBE_RESPONSE, Kind.AUTHENTICATION}


class Listener(Protocol):
    def hear(self, seen: Seen) -> None:
        """React to a new frame from the DUT."""

    def tick(self, now: int) -> int | None:
        """Do what is due, and return when something is due next."""


class Transceiver:
    def __init__(self, air: Air, trace: Trace, dut_addresses: tuple[str, ...]) -> None:
        self.air = air
        self.trace = trace
        # Whoever sends past the transceiver tells it here.
        self.echoes = Echoes()
        self.listeners: list[Listener] = []
        self._dut_addresses = dut_addresses
        self._dispatched = len(trace)
        self._dispatching = False
        self.transmissions = self.unacknowledged = 0
        self._asked_at: int | None = None
        # The longest that the DUT has taken over a step of joining.
        self.slowest_reply = 0
        self.deadline: int | None = None

    @property
    def copies(self) -> int:
        """How many copies of a stimulus make silence meaningful, at the loss measured so far."""
        # Laplace's estimate, so that a few lucky frames do not pass for a lossless link.
        loss = (self.unacknowledged + 1) / (self.transmissions + 2)
        needed = math.ceil(math.log(_MISS_PROBABILITY) / math.log(loss))
        return min(max(needed, _FEWEST_COPIES), _MOST_COPIES)

    def send(self, frame: Frame) -> Seen:
        """Return the frame's first appearance, marked with the Ack of whichever copy got one."""
        first = None
        for attempt in range(_TRANSMISSIONS):
            copy = self._transmit(frame.retried() if attempt else frame)
            first = first or copy
            if first and copy and (not frame.needs_ack or self._await_ack(copy)):
                first.acknowledged, first.ack_number = copy.acknowledged, copy.ack_number
                break
        if first is None:
            raise RigError(f"the radio did not transmit the {frame.name} frame that it was given")
        self._dispatch()
        return first

    def wait_for(self, condition: Callable[[], T | None], until: int, poll: int = 0) -> T | None:
        """Run the peers until `condition` gives something. `poll` also tests it without frames."""
        expired = False
        while True:
            due = self._dispatch()
            if (result := condition()) or expired:
                return result
            wake = min(until, due or until, self.air.now() + poll if poll else until)
            expired = self._listen(wake) >= until

    def first(self, accept: Accept, since: int, until: int) -> Seen | None:
        """The first new frame from the DUT, after frame number `since`, that `accept` takes."""

        def look() -> Seen | None:
            nonlocal since
            found, since = self.from_dut(since, accept), max(since, self._dispatched)
            return found[0] if found else None

        return self.wait_for(look, until)

    def from_dut(self, since: int, accept: Accept) -> list[Seen]:
        return [
            seen
            for seen in self.trace.frames[since : self._dispatched]
            if seen.frame.ta in self._dut_addresses and not seen.duplicate and accept(seen)
        ]

    def idle(self, duration: int) -> None:
        self.wait_for(lambda: None, self.air.now() + duration)

    def pause(self, duration: int) -> None:
        """While a Control is at work, which has a time limit of its own."""
        began, deadline, self.deadline = self.air.now(), self.deadline, None
        self.idle(duration)
        self.deadline = deadline and deadline + self.air.now() - began

    def _transmit(self, frame: Frame) -> Seen | None:
        position = len(self.trace)
        self.echoes.expect(frame)
        self.air.send(frame)
        until, heard_until = self.air.now() + _ECHO_TIMEOUT, 0
        wanted = identity(frame)
        while heard_until < until:
            heard_until = self._listen(until)
            for seen in self.trace.frames[position:]:
                if identity(seen.frame) == wanted:
                    return seen
        return None

    def _await_ack(self, copy: Seen) -> bool:
        until = self.air.now() + ACK_WINDOW
        while not copy.acknowledged and self._listen(until) < until:
            pass
        self.transmissions += 1
        self.unacknowledged += not copy.acknowledged
        return copy.acknowledged

    def _listen(self, until: int) -> int:
        """Record what the air has, and return the time up to which nothing is missing."""
        if self.deadline:
            if self.air.now() > self.deadline:
                raise Overdue("the scenario ran past its time limit (recovery.scenario_limit_s)")
            if until > self.deadline + MS:
                return self._listen(self.deadline + MS)
        heard = self.air.listen(until)
        for item in heard:
            own = isinstance(item, Sample) and item.frame.ta not in self._dut_addresses
            if not (own and self.echoes.is_second(item.frame)):
                self.trace.record(item)
        return heard[-1].time if heard else until

    def _time_reply(self, seen: Seen) -> None:
        if self._asked_at is not None and seen.frame.kind in _JOINING | ASSOCIATION_RESPONSES:
            self.slowest_reply = max(self.slowest_reply, seen.time - self._asked_at)
            self._asked_at = None

    def _dispatch(self) -> int | None:
        # A peer that answers a frame sends, and must not be handed the next frame meanwhile.
        if self._dispatching:
            return None
        self._dispatching = True
        try:
            now = self.air.now()
            due = [when for listener in self.listeners if (when := listener.tick(now))]
            while self._dispatched < len(self.trace):
                seen = self.trace.frames[self._dispatched]
                if seen.frame.ta in self._dut_addresses and not seen.duplicate:
                    self._time_reply(seen)
                    for listener in self.listeners:
                        listener.hear(seen)
                elif seen.frame.kind in _JOINING and seen.frame.ta in self.air.addresses:
                    self._asked_at = seen.time
                self._dispatched += 1
            return min(due, default=None)
        finally:
            self._dispatching = False
