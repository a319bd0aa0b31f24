"""Matches an Ack with the frame before it."""

from collections.abc import Callable

from dot11shall.checkers.observed import Observed
from dot11shall.units import MS, US


def _may_acknowledge(sent: Observed, later: Observed) -> bool:
    """An Ack any later than this may be for a frame that the sniffer missed."""
    air_time_at_1_mbps, software_timestamps = 8 * US * len(sent.frame.data), MS
    return abs(later.time - sent.time) <= air_time_at_1_mbps + software_timestamps


class Acks:
    def __init__(self) -> None:
        # The latest frame whose Ack would matter, and what to do when it comes.
        self.awaited: Observed | None = None
        self._then: list[Callable[[], None]] = []

    def when_acknowledged(self, seen: Observed, then: Callable[[], None]) -> None:
        if seen.ack is not None:
            then()
        elif seen is self.awaited:
            self._then.append(then)
        elif seen.frame.needs_ack:
            self.awaited, self._then = seen, [then]

    def ack(self, ack: Observed) -> None:
        seen = self.awaited
        if seen is None or seen.frame.ta != ack.frame.ra:
            return
        self.awaited = None
        if _may_acknowledge(seen, ack):
            seen.ack = ack.id
            for then in self._then:
                then()

    def repeat(self, copy: Observed) -> None:
        """The Ack may follow any copy of a frame."""
        if self.awaited and self.awaited.frame.sequence_control == copy.frame.sequence_control:
            self.awaited.time = copy.time

    def new_frame(self, seen: Observed) -> None:
        awaited = self.awaited
        if awaited and (awaited.frame.ta == seen.frame.ta or not _may_acknowledge(awaited, seen)):
            self.awaited = None
