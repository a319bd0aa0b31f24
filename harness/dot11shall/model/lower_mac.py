"""Acks, retries, sequence numbers and duplicate detection."""

from collections import deque
from typing import Protocol

from dot11shall.frames import build
from dot11shall.frames.frame import DuplicateFilter, Frame, SequenceNumbers
from dot11shall.frames.kinds import Kind
from dot11shall.frames.phy import Rate
from dot11shall.medium import Medium, Timer

SHORT_RETRY_LIMIT = 7


class UpperMac(Protocol):
    def indicate(self, frame: Frame, start: int) -> None: ...

    def deaggregate(self, psdu: bytes) -> list[Frame]: ...

    def stamp(self, frame: Frame, start: int) -> Frame: ...

    def rate(self, frame: Frame) -> Rate | None: ...


class LowerMac:
    def __init__(self, medium: Medium, address: str, upper: UpperMac, *, dmg: bool) -> None:
        self.on_air = True
        self.attempts = 0
        self._medium = medium
        self._address = address
        self._upper = upper
        self._cts = Kind.DMG_CTS if dmg else Kind.CTS
        self._queue: deque[Frame] = deque()
        self._sequence_numbers = SequenceNumbers()
        self._duplicates = DuplicateFilter()
        self._awaiting_ack: Timer | None = None
        medium.radios.append(self)

    def numbered(self, frame: Frame) -> Frame:
        return self._sequence_numbers.assign(frame)

    def send(self, frame: Frame) -> None:
        if not self.on_air:
            return
        self._queue.append(self.numbered(frame))
        if len(self._queue) == 1:
            self._transmit()

    def hear(self, frame: Frame, rate: Rate | None) -> None:
        if not self.on_air:
            return
        if frame.ra == self._address:
            if frame.kind is Kind.ACK:
                self.acknowledged()
                return
            if frame.ta and (frame.needs_ack or frame.kind is Kind.RTS):
                response = Kind.ACK if frame.needs_ack else self._cts
                self._medium.respond(self, build.control(response, frame.ta, self._address))
        elif not frame.group_addressed:
            return
        if not self._duplicates.is_duplicate(frame):
            self._upper.indicate(frame, self._medium.clock.now - self._medium.duration(frame, rate))

    def hear_ampdu(self, psdu: bytes) -> None:
        for frame in self._upper.deaggregate(psdu) if self.on_air else ():
            if frame.ra == self._address and not self._duplicates.is_duplicate(frame):
                self._upper.indicate(frame, self._medium.clock.now)

    def sent(self, frame: Frame) -> None:
        if frame.kind in (Kind.ACK, self._cts):
            return
        if frame.needs_ack:
            self._awaiting_ack = self._medium.clock.after(self._medium.ack_timeout, self._retry)
        else:
            self._next()

    def acknowledged(self) -> None:
        if self._awaiting_ack:
            self._awaiting_ack.cancel()
            self._awaiting_ack = None
            self._next()

    def _transmit(self) -> None:
        frame = self._upper.stamp(self._queue[0], self._medium.next_start)
        self.attempts += 1
        copy = frame.retried() if self.attempts > 1 else frame
        self._medium.transmit(self, copy, self._upper.rate(frame))

    def _retry(self) -> None:
        self._awaiting_ack = None
        if self.attempts < SHORT_RETRY_LIMIT:
            self._transmit()
        else:
            self._next()

    def _next(self) -> None:
        self._queue.popleft()
        self.attempts = 0
        if self._queue:
            self._transmit()
