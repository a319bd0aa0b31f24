"""The tester's side of a sector-level sweep, sent to the nanosecond. It obeys no SLS rule."""

from collections.abc import Callable
from dataclasses import dataclass, field

from dot11shall.bss import Beams
from dot11shall.checkers.observed import Observed
from dot11shall.checkers.sweeps import Heard, Timing
from dot11shall.frames import dmg, dmg_build, dmg_timing
from dot11shall.frames.dmg import Ssw
from dot11shall.frames.dmg_timing import (
    FEEDBACK_TIME,
    MBIFS,
    SBIFS,
    SSW_STEP,
    SSW_TIME,
    microseconds,
)
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.tester.bench import Bench
from dot11shall.tester.ports import TimedAir
from dot11shall.tester.trace import Seen


@dataclass
class Sweeper:
    bench: Bench
    air: TimedAir
    address: str
    beams: Beams
    dut_antennas: int
    # The kinds of frame that it does not send: SSW stands for the RSS.
    withheld: set[Kind] = field(default_factory=set)
    # The RXSS Length that its ISS carries, and the length of its own sweep if that is an RXSS.
    asks_rxss: int = 0
    own_rxss: int | None = None

    def send(self, frame: Frame, start: int) -> None:
        self.air.send_at(frame, start)

    def plan(self) -> list[tuple[int, int, int]]:
        """Each frame's time after the first, its sector and its antenna."""
        if self.own_rxss:
            return [(n * SSW_STEP, 0, 0) for n in range(self.own_rxss)]
        sectors, change = self.beams.sectors, self.bench.dut.dmg.lbifs_ns - SBIFS
        return [
            (n * SSW_STEP + n // sectors * change, n % sectors, n // sectors % self.beams.antennas)
            for n in range(self.beams.total * self.dut_antennas)
        ]

    @property
    def length(self) -> int:
        return self.plan()[-1][0] + SSW_TIME

    def sweep(self, start: int, limit: int, *, responder: bool) -> int:
        """As much as ends by `limit`. Returns when the whole would end."""
        plan, end, dut = self.plan(), start + self.length, self.bench.dut.address
        for count, (offset, sector, antenna) in enumerate(plan, 1):
            if (ends := start + offset + SSW_TIME) <= limit:
                ssw = Ssw(
                    responder,
                    len(plan) - count,
                    sector,
                    antenna,
                    0 if responder else self.asks_rxss,
                )
                duration = microseconds(min(end + MBIFS, limit) - ends)
                self.send(
                    dmg_build.ssw(dut, self.address, duration, ssw, self.beams), start + offset
                )
        return end

    def in_slot(self, start: int, most: int) -> None:
        """An RSS in an A-BFT."""
        count, end = min(self.beams.sectors, most), start + dmg_timing.ssw_slot(most)
        for sector in range(count):
            at, ssw = start + sector * SSW_STEP, Ssw(True, count - 1 - sector, sector)
            duration = microseconds(end - at - SSW_TIME)
            self.send(
                dmg_build.ssw(self.bench.dut.address, self.address, duration, ssw, self.beams), at
            )

    def _await(self, kind: Kind, since: int, until: int) -> Seen | None:
        return self.bench.radio.first(
            lambda seen: (
                seen.frame.kind is kind
                and seen.frame.ra == self.address
                and len(seen.frame.body) >= 3
            ),
            since,
            until,
        )

    def hear_sweep(self, until: int, *, responder: bool) -> int | None:
        """When the DUT's next sweep ends, once it has."""
        timing = Timing(self.bench.sweep_settings, frozenset({self.bench.dut.address}))
        since, end = self.bench.position, None
        while seen := self._await(
            Kind.SSW, since, until if end is None else min(end + SBIFS, until)
        ):
            since, ssw = seen.number, dmg.read_ssw(seen.frame)
            if ssw.from_responder == responder:
                end = timing.sweep_end([Heard(Observed(since, seen.time, seen.frame), ssw)])[0]
        return end

    def initiate(self, start: int, limit: int, meanwhile: Callable[[], None]) -> int | None:
        """Returns when the DUT's SSW-Ack ended."""
        iss_end = self.sweep(start, limit, responder=False)
        meanwhile()
        rss_end = self.hear_sweep(min(iss_end + 600 * SSW_STEP, limit), responder=True)
        if rss_end is None or Kind.SSW_FEEDBACK in self.withheld:
            return None
        at = rss_end + MBIFS
        if at + 2 * FEEDBACK_TIME + MBIFS > limit or at < self.bench.now:
            return None
        duration, dut = microseconds(MBIFS + FEEDBACK_TIME), self.bench.dut.address
        self.send(dmg_build.control(Kind.SSW_FEEDBACK, dut, self.address, duration), at)
        ack = self._await(Kind.SSW_ACK, self.bench.position, at + 4 * FEEDBACK_TIME)
        return ack.time if ack else None

    def respond(self, limit: int) -> None:
        """An SSW-Feedback frame that was put off from an earlier allocation gets no answer."""
        iss_end = self.hear_sweep(limit, responder=False)
        if (
            iss_end is not None
            and Kind.SSW not in self.withheld
            and iss_end + MBIFS >= self.bench.now
        ):
            self.sweep(iss_end + MBIFS, limit, responder=True)
        feedback = self._await(Kind.SSW_FEEDBACK, self.bench.position, limit)
        if feedback and Kind.SSW_ACK not in self.withheld:
            ack = dmg_build.control(Kind.SSW_ACK, self.bench.dut.address, self.address)
            self.send(ack, feedback.time + MBIFS)
