"""The tester's side of a sector-level sweep, sent to the nanosecond. It obeys no SLS rule."""

from collections.abc import Callable, Container
from dataclasses import dataclass, field

from dot11shall.bss import Beams
from dot11shall.checkers.dmg.sweep_reading import FEEDBACK_PERIOD
from dot11shall.checkers.dmg.sweeps import Heard, Timing
from dot11shall.checkers.observed import Observed
from dot11shall.frames import dmg, dmg_build, dmg_timing
from dot11shall.frames.dmg import Ssw
from dot11shall.frames.dmg_timing import (
    FEEDBACK_TIME,
    GRANT_TIME,
    MBIFS,
    PIFS,
    SBIFS,
    SIFS,
    SSW_STEP,
    SSW_TIME,
    microseconds,
)
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.tester.bench import Bench
from dot11shall.tester.ports import TimedAir
from dot11shall.tester.trace import Seen


@dataclass(frozen=True)
class SweepOptions:
    """Where the tester's side of an SLS departs from the plain one."""

    # The kinds of frame that it does not send: SSW stands for the RSS.
    withheld: frozenset[Kind] = frozenset()
    # The RXSS Length that its ISS carries.
    rxss_length: int = 0
    # Whether only the first frame of its sweep goes out, as if no other sector pointed at the DUT.
    first_frame_only: bool = False
    opens_with_grant: bool = False
    # Whether it sends its SSW-Feedback again, as if it had missed the SSW-Ack.
    repeats_feedback: bool = False
    # How many of its SSW-Feedback frames do not go out, as if they were lost.
    lost_feedbacks: int = 0
    # What the DUT is given to send while the ISS is on the air.
    queued_msdu: bytes | None = None


@dataclass
class Sweeper:
    bench: Bench
    air: TimedAir
    address: str
    beams: Beams
    dut_antennas: int
    options: SweepOptions = field(default_factory=SweepOptions)
    # The number of frames in its own sweep, if that is an RXSS.
    own_rxss: int | None = None

    def send(self, frame: Frame, start: int) -> None:
        self.bench.radio.echoes.expect(frame)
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
        sent = plan[:1] if self.options.first_frame_only else plan
        for count, (offset, sector, antenna) in enumerate(sent, 1):
            if (ends := start + offset + SSW_TIME) <= limit:
                ssw = Ssw(
                    responder,
                    len(plan) - count,
                    sector,
                    antenna,
                    0 if responder else self.options.rxss_length,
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

    def _await(self, kinds: Container[Kind], since: int, until: int) -> Seen | None:
        return self.bench.radio.first(
            lambda seen: (
                seen.frame.kind in kinds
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
            {Kind.SSW, Kind.GRANT}, since, until if end is None else min(end + SBIFS, until)
        ):
            since = seen.number
            if seen.frame.kind is Kind.GRANT:
                self._grant(Kind.GRANT_ACK, seen.time + SIFS)
            elif (ssw := dmg.read_ssw(seen.frame)).from_responder == responder:
                end = timing.sweep_end([Heard(Observed(since, seen.time, seen.frame), ssw)])[0]
        return end

    def initiate(self, start: int, limit: int, meanwhile: Callable[[], None]) -> int | None:
        """Returns when the DUT's SSW-Ack ended."""
        if self.options.opens_with_grant:
            self._grant(Kind.GRANT, start, GRANT_TIME + 2 * SIFS)
            start += 2 * (GRANT_TIME + SIFS)
        iss_end = self.sweep(start, limit, responder=False)
        meanwhile()
        rss_end = self.hear_sweep(min(iss_end + 600 * SSW_STEP, limit), responder=True)
        if rss_end is None or Kind.SSW_FEEDBACK in self.options.withheld:
            return None
        at = rss_end + MBIFS + self.options.lost_feedbacks * FEEDBACK_PERIOD
        # The medium is not reserved for it meanwhile.
        self.bench.radio.idle(max(at - MBIFS - self.bench.now, 0))
        ack_end = self.give_feedback(at, limit)
        if ack_end and self.options.repeats_feedback:
            return self.give_feedback(ack_end + PIFS, limit)
        return ack_end

    def _grant(self, kind: Kind, start: int, duration: int = 0) -> None:
        dut = self.bench.dut.address
        self.send(dmg_build.grant(kind, dut, self.address, microseconds(duration)), start)

    def give_feedback(self, at: int, limit: int) -> int | None:
        """Returns when the DUT's SSW-Ack ended."""
        if at + 2 * FEEDBACK_TIME + MBIFS > limit or at < self.bench.now:
            return None
        duration, dut = microseconds(MBIFS + FEEDBACK_TIME), self.bench.dut.address
        self.send(dmg_build.control(Kind.SSW_FEEDBACK, dut, self.address, duration), at)
        ack = self._await({Kind.SSW_ACK}, self.bench.position, at + 4 * FEEDBACK_TIME)
        return ack.time if ack else None

    def respond(self, limit: int) -> None:
        """An SSW-Feedback frame that was put off from an earlier allocation gets no answer."""
        iss_end = self.hear_sweep(limit, responder=False)
        if (
            iss_end is not None
            and Kind.SSW not in self.options.withheld
            and iss_end + MBIFS >= self.bench.now
        ):
            self.sweep(iss_end + MBIFS, limit, responder=True)
        feedback = self._await({Kind.SSW_FEEDBACK}, self.bench.position, limit)
        if feedback and Kind.SSW_ACK not in self.options.withheld:
            ack = dmg_build.control(Kind.SSW_ACK, self.bench.dut.address, self.address)
            self.send(ack, feedback.time + MBIFS)
