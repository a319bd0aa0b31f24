"""Follows a transmitter's sequence numbers, to tell when none of its frames can be missing."""

from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import ACTIONS, TEARDOWNS, Kind
from dot11shall.units import MS, SECOND

_MODULUS = 4096
_REMEMBERED = 4
_RETRY_WINDOW, _COPY_WINDOW = SECOND, 100 * MS
_STREAMS = ("action_number", "beacon_number", "other_number")
_STREAM_OF = dict.fromkeys(ACTIONS, "action_number") | {Kind.BEACON: "beacon_number"}
# A stream holds this while it runs with the counter. Once a frame of it does not fit, it holds the
# number of its latest frame, and that plus _MODULUS from when the counter is next set.
_IN_STEP = -1


class SequenceCounter:
    """The counter of authentication, association and teardown frames.

    While `gaps` stays the same, no such frame has been missed. Action frames, Beacons and the
    rest use this counter in some devices and their own in others. So each of those three streams
    may fill numbers in while it keeps in step, but never sets the counter or makes a gap.
    """

    __slots__ = (*_STREAMS, "gaps", "last_set", "next_number", "recent", "recent_time")

    def __init__(self) -> None:
        self.gaps = self.recent_time = 0
        self.next_number = self.last_set = -2
        self.action_number = self.beacon_number = self.other_number = _IN_STEP
        self.recent: tuple[int, ...] = ()

    def is_repeat(self, frame: Frame, time: int) -> bool:
        """Whether this was just seen: as a retransmission, or by another sniffer."""
        # After longer, the same frame with the same number comes from a device that has restarted.
        if time - self.recent_time > (_RETRY_WINDOW if frame.retry else _COPY_WINDOW):
            self.recent = ()
        self.recent_time = time
        mark = hash((frame.sequence_control, frame.kind, frame.ra, frame.body))
        if mark in self.recent:
            return True
        self.recent = (mark, *self.recent[: _REMEMBERED - 1])
        return False

    def set(self, number: int, kind: Kind) -> None:
        """Follow a frame that is known to use this counter."""
        if number != self.next_number:
            self.gaps += 1
        self.last_set, self.next_number = number, (number + 1) % _MODULUS
        # A teardown that runs on from Action frames out of step may be on their counter.
        if kind in TEARDOWNS and number > 0 and self.action_number == number - 1:
            return
        for stream in _STREAMS:
            if 0 <= (latest := getattr(self, stream)) < _MODULUS:
                setattr(self, stream, latest + _MODULUS)

    def fill(self, number: int, kind: Kind, *, retry: bool) -> bool:
        """Take any other frame's number if it is the next one, and say whether it was."""
        stream = _STREAM_OF.get(kind, "other_number")
        if retry and number == self.next_number - 1:
            return False
        latest = getattr(self, stream)
        # A stream that fell out of step stays out, or it would heal the gap when its numbers wrap.
        # One with a counter of its own shows it by standing still, or by having used that number.
        rejoins = latest >= _MODULUS and latest - _MODULUS not in (number, self.last_set)
        fits = number == self.next_number and (latest == _IN_STEP or rejoins)
        setattr(self, stream, _IN_STEP if fits else number)
        if fits:
            self.next_number = (number + 1) % _MODULUS
        return fits
