"""Virtual time, and one shared channel that may lose frames."""

import heapq
import itertools
from collections.abc import Callable
from functools import partial
from random import Random
from typing import Protocol

from dot11shall.frames import dmg_timing
from dot11shall.frames.frame import Frame
from dot11shall.frames.phy import Rate, air_time
from dot11shall.units import US

SIFS = 16 * US
# For a frame whose sender names no rate.
_PLAIN_RATE = Rate.non_ht(6000)


class Timer:
    __slots__ = ("action",)

    def __init__(self, action: Callable[[], object] | None = None) -> None:
        self.action = action

    def cancel(self) -> None:
        self.action = None


class Clock:
    def __init__(self) -> None:
        self.now = 0
        self._events: list[tuple[int, int, Timer]] = []
        self._order = itertools.count()

    def after(self, delay: int, action: Callable[[], object]) -> Timer:
        timer = Timer(action)
        heapq.heappush(self._events, (self.now + delay, next(self._order), timer))
        return timer

    @property
    def next_event(self) -> int | None:
        return self._events[0][0] if self._events else None

    def cancel_all(self) -> None:
        self._events.clear()

    def step(self, until: int) -> bool:
        """Run the next event, or move to `until` and return False if none is due by then."""
        if not self._events or self._events[0][0] > until:
            self.now = max(self.now, until)
            return False
        self.now, _, timer = heapq.heappop(self._events)
        if timer.action:
            timer.action()
        return True


class Radio(Protocol):
    def hear(self, frame: Frame, rate: Rate | None) -> None:
        """Another radio's frame has ended."""

    def hear_ampdu(self, psdu: bytes) -> None:
        """Another radio's A-MPDU has ended."""

    def sent(self, frame: Frame) -> None:
        """This radio's frame has ended."""


class Medium:
    """Frames take turns and never collide. Each radio misses each one with probability `loss`."""

    ack_timeout = 100 * US

    def __init__(self, clock: Clock, random: Random, loss: float = 0.0) -> None:
        self.clock = clock
        self.radios: list[Radio] = []
        self._lasting: list[Radio] = []
        self._random = random
        self._loss = loss
        self._idle_at = 0
        # At 60 GHz every frame goes in the control PHY.
        self.dmg = False

    def attach_for_good(self, radio: Radio) -> None:
        self._lasting.append(radio)
        self.radios.append(radio)

    def clear(self) -> None:
        """Switch the other radios off. Time goes on from where it was."""
        self.clock.cancel_all()
        self.radios = self._lasting.copy()

    @property
    def next_start(self) -> int:
        """When a frame would begin that is handed over now."""
        return max(self.clock.now, self._idle_at)

    def duration(self, frame: Frame, rate: Rate | None) -> int:
        if self.dmg:
            return dmg_timing.air_time(len(frame.data))
        return air_time(len(frame.data), rate or _PLAIN_RATE)

    def transmit(self, sender: Radio, frame: Frame, rate: Rate | None = None) -> None:
        end = self.next_start + self.duration(frame, rate)
        # Every frame reserves room for a response, as Duration would.
        self._idle_at = end + self.ack_timeout
        self.clock.after(end - self.clock.now, lambda: self._deliver(sender, frame, rate))

    def transmit_at(self, sender: Radio, frame: Frame, start: int) -> None:
        """At that very time, whatever else is on the air. The sender is not told of its end."""
        end = start + self.duration(frame, None)
        self.keep_clear(end + dmg_timing.MBIFS + dmg_timing.PIFS)
        self.clock.after(end - self.clock.now, lambda: self._deliver(None, frame, None, sender))

    def transmit_ampdu(self, sender: Radio, psdu: bytes) -> int:
        """Returns when it ends. The sender is not told of that."""
        end = self.next_start + dmg_timing.air_time(len(psdu))
        self._idle_at = end + self.ack_timeout
        for radio in self.radios:
            if radio is not sender and self._gets_through():
                self.clock.after(end - self.clock.now, partial(radio.hear_ampdu, psdu))
        return end

    def _gets_through(self) -> bool:
        return not self._loss or self._random.random() >= self._loss

    def keep_clear(self, until: int) -> None:
        self._idle_at = max(self._idle_at, until)

    def respond(self, sender: Radio, frame: Frame) -> None:
        """Send a control response, SIFS after the frame that has just ended."""
        duration = (dmg_timing.SIFS if self.dmg else SIFS) + self.duration(frame, None)
        self.clock.after(duration, lambda: self._deliver(sender, frame, None))

    def _deliver(
        self, sender: Radio | None, frame: Frame, rate: Rate | None, untold: Radio | None = None
    ) -> None:
        for radio in self.radios:
            if radio is sender:
                radio.sent(frame)
            elif radio is not untold and self._gets_through():
                radio.hear(frame, rate)
