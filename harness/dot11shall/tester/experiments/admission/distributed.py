"""Distributed authentication control at a STA: m and l, read from when its requests come."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NoReturn

from dot11shall.bss import BEACON_INTERVAL_TU, DacParameters
from dot11shall.frames import admission_layers, s1g
from dot11shall.frames.kinds import Kind
from dot11shall.tester import statistics
from dot11shall.tester.experiments.admission import joining
from dot11shall.tester.outcomes import Basis, Breach, Inconclusive, NotTested
from dot11shall.tester.peers.access_point import is_request
from dot11shall.tester.peers.s1g_access_point import S1gAccessPointPeer
from dot11shall.tester.session import Session
from dot11shall.tester.statistics import FEWEST_SAMPLES, SAMPLES
from dot11shall.tester.trace import Seen
from dot11shall.units import SECOND, TU, US
from dot11shall.verdicts import Statistic

# The judge's own reading of 10.3.7.2.
DEFAULTS = DacParameters(slot=10, minimum=8, maximum=256)
# How many times TI the tester waits for a request, so that one with no cap on TI is seen.
_PATIENCE = 16
# The share of requests that a busy medium or a late timestamp may move, at most.
_DELAYED = 0.2
_FEWEST_SLOTS, _LONGEST_SLOT = 4, 127
_UNBOUND_SAMPLES = 32


@dataclass(frozen=True)
class Draw:
    request: Seen
    # The STA began to count in some beacon interval that the tester can only bracket.
    m: statistics.Bracket
    # From the TBTT before the request. It is a little below 0 for one that is early.
    offset: int
    # Whether its slot may have passed before the STA could use it.
    maybe_passed: bool


class Experiment:
    """One set of parameters, and a beacon interval long enough for m to be read."""

    def __init__(self, session: Session, assigned: DacParameters | None) -> None:
        self.session, self.assigned = session, assigned
        self.parameters = assigned or DEFAULTS
        self.draws: list[Draw] = []
        self._interval = BEACON_INTERVAL_TU * TU

    def _fit_interval(self, *durations: int) -> None:
        """Lengthen the beacon interval to hold each of these."""
        usual = BEACON_INTERVAL_TU * TU
        longest = max(2 * self.session.pace.latency, _FEWEST_SLOTS * self.slot, *durations)
        self._interval = usual * math.ceil(longest / usual)

    @property
    def slot(self) -> int:
        return self.parameters.slot * TU

    def _retry(self) -> int:
        if self.session.pace.retry is None:
            raise Inconclusive("the DUT does not try again after an unanswered request")
        if not self.session.pace.steady:
            raise Inconclusive("the DUT's own pause after a failure varies, and hides its draws")
        return self.session.pace.retry

    def _levels(self, failures: int) -> list[int]:
        """TI for the first request, and after each failure."""
        minimum, maximum = self.parameters.minimum, self.parameters.maximum
        return [minimum, *(min(minimum << n, maximum) for n in range(1, failures + 1))]

    def _start(self, transmission_interval: int, after_tbtt: int = 0) -> Draw:
        """Initialize the DUT, and tell it to join."""
        session, bench = self.session, self.session.bench
        joining.restart(session, replace(session.setup, beacon_interval=self._interval // TU))
        ap = session.peer_as("the tester", S1gAccessPointPeer)
        ap.setup = replace(ap.setup, distributed_control=True)
        joining.announce(ap, admission_layers.distributed(self.assigned) if self.assigned else b"")
        bench.radio.idle(ap.tbtt_after(bench.now) + after_tbtt - bench.now)
        told = bench.now
        ap.invite()
        ready = told + 2 * session.pace.latency
        return self._draw(session.log.configured_at, told, ready, transmission_interval)

    def _again(self, failed: Draw, transmission_interval: int, least_wait: int = 0) -> Draw:
        sent = failed.request
        ready = sent.time + self._retry() * 3 // 2
        return self._draw(sent.number, sent.time, ready, transmission_interval, least_wait)

    def _draw(
        self,
        since: int,
        earliest: int,
        latest: int,
        transmission_interval: int,
        least_wait: int = 0,
    ) -> Draw:
        """`least_wait` is the fewest beacon intervals that the tester waits for the request."""
        session, interval = self.session, self._interval
        tolerance = session.bench.pixit.timing_tolerance
        intervals = max(_PATIENCE * transmission_interval, least_wait)
        timeout = latest - earliest + (intervals + 2) * interval
        budget = session.bench.pixit.sampling_budget
        request = session.tester.wait(since, is_request, min(timeout, budget))
        if request is None:
            if timeout <= budget and since == session.log.configured_at:
                self._never_came(since, transmission_interval)
            raise Inconclusive(f"the DUT sent no request after frame {since}")
        number, offset = divmod(request.time + tolerance, interval)
        # One more, for a missed Beacon, or a slot at the very end that runs into the next.
        first, last = earliest // interval, latest // interval + 1
        m = (max(number - last, 0), max(number - first, 0))
        if m[0] > transmission_interval:
            joining.require_known_pace(session)
            raise Breach(
                f"expected a request within {transmission_interval} beacon intervals of "
                f"{interval // TU} TU, counted from after frame {since}; the DUT sent {request} "
                f"after at least {m[0]}",
                [since, request.number],
                Basis.SILENCE,
            )
        return Draw(request, m, offset - tolerance, maybe_passed=number < last)

    def _never_came(self, since: int, transmission_interval: int) -> NoReturn:
        """No STA need try again. But its first request does come at an AP without the procedure."""
        alive = self.session.prove_alive()
        joining.require_known_pace(self.session)
        raise Breach(
            f"expected a request within {transmission_interval} beacon intervals after frame "
            f"{since}, as the DUT joins an AP without distributed control; none came in "
            f"{_PATIENCE} times as many, though it was still there in frame {alive.number}",
            [since, alive.number],
            Basis.SILENCE,
        )

    def _sampling(self, intervals_each: float, wanted: int = SAMPLES) -> Iterator[int]:
        seconds = intervals_each * self._interval / SECOND
        return statistics.sampling(self.session.bench, seconds, wanted, FEWEST_SAMPLES)

    # Stimuli

    def sample_first_requests(self) -> None:
        minimum = self.parameters.minimum
        self._fit_interval()
        self.draws = [self._start(minimum) for _ in self._sampling(minimum / 2 + 1)]

    def sample_wide_slots(self) -> None:
        """With slots so long that few fit, each comes up often enough to be missed."""
        self._fit_interval()
        slot = min(self._interval * 2 // 5 // TU, _LONGEST_SLOT)
        self.parameters = self.assigned = replace(self.parameters, slot=slot)
        self.require_fine_timing()
        needed = math.ceil(math.log(statistics.SIGNIFICANCE, self._chance_of_another_slot))
        seconds = (self.parameters.minimum / 2 + 1) * self._interval / SECOND
        for _ in statistics.sampling(self.session.bench, seconds, 3 * needed, needed):
            # Within a slot, so that slots which are not counted from the TBTT show.
            draw = self._start(self.parameters.minimum, after_tbtt=self.slot * 3 // 8)
            if not draw.maybe_passed:
                self.draws.append(draw)
            if len(self.draws) == needed:
                return
        raise Inconclusive(f"{len(self.draws)} samples are too few to miss a slot among them")

    @property
    def _chance_of_another_slot(self) -> float:
        """At most, for any one slot. L may be the last whole slot, or one more."""
        return 1 - (1 - _DELAYED) / (self._interval // self.slot + 1)

    def sample_after_failures(self, failures: int) -> None:
        """Each sample starts afresh."""
        levels = self._levels(failures)
        self._fit_interval(self._retry())
        for _ in self._sampling(sum(levels) / 2 + 2 * len(levels)):
            draw = self._start(levels[0])
            for level in levels[1:]:
                draw = self._again(draw, level)
            self.draws.append(draw)

    def sample_at_the_cap(self, later: DacParameters | None = None) -> None:
        """One long run of failures. With `later`, a new element comes after the first request."""
        self._fit_interval(self._retry())
        maximum, first = (later or self.parameters).maximum, self.parameters.minimum
        # A long TI costs so much that fewer samples must do, and its brackets are the finer.
        counts = self._sampling(maximum / 2 + 1, SAMPLES if maximum < 64 else FEWEST_SAMPLES + 4)
        draw = None
        for _ in counts:
            if draw is None:
                draw = self._reach_the_cap(self._start(first), later)
            draw = self._again(draw, maximum)
            self.draws.append(draw)

    def sample_without_the_element(self) -> None:
        """One long run of failures, with no element after the first request."""
        self._fit_interval(self._retry())
        draw, maximum = None, self.parameters.maximum
        for _ in self._sampling(maximum / 2 + 1):
            if draw is None:
                draw = self._start(maximum)
                joining.announce(joining.tester(self.session), b"")
            # A STA that falls back on the defaults may take that long.
            draw = self._again(draw, maximum, least_wait=DEFAULTS.maximum)
            self.draws.append(draw)

    def _reach_the_cap(self, draw: Draw, later: DacParameters | None) -> Draw:
        if later:
            ap = joining.tester(self.session)
            joining.announce(ap, admission_layers.distributed(later))
            # It may have failed, and drawn again, before it acted on the element.
            draw = self._again(draw, self.parameters.maximum)
            self.parameters = later
        level = self.parameters.minimum
        while (level := 2 * level) < self.parameters.maximum:
            draw = self._again(draw, self.parameters.maximum if later else level)
        return draw

    # Judgements

    def _record(self, result: Statistic, expected: str) -> None:
        joining.record(self.session, result, expected, [draw.request for draw in self.draws])

    def expect_spread_over(self, highest: int) -> None:
        result = statistics.uniformity(f"m up to {highest}", [d.m for d in self.draws], highest)
        self._record(result, f"m drawn evenly from 0 to {highest}")

    def expect_both_ends(self) -> None:
        """A draw that starts at 1 or stops short of TI looks even, but for one missing value."""
        highest = self.parameters.minimum
        # Half its chance, as the tester or the STA may have missed a frame.
        chance = 1 - 0.5 / (highest + 1)
        if chance ** len(self.draws) >= statistics.SIGNIFICANCE:
            raise Inconclusive(f"{len(self.draws)} samples are too few to miss a value among them")
        for end, missed in (
            (0, [draw.m[1] > 0 for draw in self.draws]),
            (highest, [draw.m[1] < highest for draw in self.draws]),
        ):
            result = statistics.excess(f"m other than {end}", missed, chance)
            self._record(result, f"m to be {end} in some of the draws")

    def _require_punctual_beacons(self) -> None:
        """The DUT's grid is only as good as the timestamps that the tester gives it."""
        bench, tolerance = self.session.bench, self.session.bench.pixit.timing_tolerance
        late = sorted(
            seen.time - timing[0] * US
            for seen in bench.radio.trace.frames[self.session.log.stimulated_at :]
            if seen.frame.kind is Kind.S1G_BEACON and (timing := s1g.timing(seen.frame))
        )
        # The rest of the tolerance is the DUT's.
        if late and (usual := late[len(late) * 9 // 10]) > tolerance / 2:
            raise Inconclusive(
                f"one in ten of the tester's Beacons left {usual // US} us or more after its "
                "timestamp, which is over half of pixit.timing_tolerance_us"
            )

    def _slotted(self) -> list[Draw]:
        self._require_punctual_beacons()
        draws = [draw for draw in self.draws if not draw.maybe_passed]
        if len(draws) < FEWEST_SAMPLES:
            raise Inconclusive(f"only {len(draws)} requests waited for a later beacon interval")
        return draws

    def require_fine_timing(self) -> None:
        if _FEWEST_SLOTS * self.session.bench.pixit.timing_tolerance > self.slot:
            raise NotTested(
                f"pixit.timing_tolerance_us is too coarse for {self.parameters.slot} TU"
            )

    def expect_slot_starts(self) -> None:
        tolerance, slot = self.session.bench.pixit.timing_tolerance, self.slot
        off = [(draw.offset + tolerance) % slot > 2 * tolerance for draw in self._slotted()]
        result = statistics.excess(f"requests off a slot of {slot // TU} TU", off, _DELAYED)
        self._record(result, f"each request at the start of a slot, within {tolerance // US} us")

    def _slots(self) -> list[int]:
        return [(draw.offset + self.slot // 2) // self.slot for draw in self._slotted()]

    def expect_slots_spread(self) -> None:
        """L may be the last whole slot, or one more."""
        slots, whole = self._slots(), self._interval // self.slot
        exact = [(slot, slot) for slot in slots]
        # If that one more starts at the next TBTT, it looks like slot 0, which then counts twice.
        folded = [(slot + 1 if slot else 0, slot + 1) for slot in slots]
        readings = [
            statistics.uniformity("l", exact, whole - 1),
            statistics.uniformity("l", exact if self._interval % self.slot else folded, whole),
        ]
        self._record(max(readings, key=lambda r: r.p_value), "l drawn evenly from 0 to L")

    def expect_both_end_slots(self) -> None:
        slots = self._slots()
        for end in (0, self._interval // self.slot - 1):
            missed = [slot != end for slot in slots]
            result = statistics.excess(f"l other than {end}", missed, self._chance_of_another_slot)
            self._record(result, f"l to be {end} in some of the draws")

    def expect_no_longer_slot(self) -> None:
        """Slots twice or five times as long start on the same grid, and use only part of it."""
        slots = self._slots()
        step = max((2, 3, 5), key=lambda step: sum(slot % step == 0 for slot in slots))
        on_coarser = [slot % step == 0 for slot in slots]
        # That chance is well above a sound STA's, which makes up for trying three steps.
        result = statistics.excess(f"l a multiple of {step}", on_coarser, 0.65)
        self._record(result, f"a slot of {self.parameters.slot} TU, not a multiple of that")


def expect_unbound(session: Session, element: bytes, *, neighbor: bool) -> None:
    """Beside its pace with the procedure off, at an AP whose capability bit is 0."""
    setup, bench = replace(session.setup, beacon_interval=5 * BEACON_INTERVAL_TU), session.bench
    off = replace(setup, distributed_control=False)
    session.pace = joining.time_pace(session, off, thorough=bench.careful)
    usual = session.pace.latency
    allowance, late, requests = 2 * usual + bench.window, [], []
    seconds = (usual + bench.pixit.settle) / SECOND
    for _ in statistics.sampling(bench, seconds, _UNBOUND_SAMPLES, _UNBOUND_SAMPLES):
        ap = joining.restart(session, setup)
        if neighbor:
            other = session.add_peer(1)
            other.setup = replace(other.setup, ssid="another-ess", distributed_control=True)
            other.send(other.probe_response())
        joining.announce(ap, element)
        ap.invite()
        request = ap.wait(session.log.configured_at, is_request, allowance)
        late.append(request is None)
        requests.append(request or session.prove_alive())
    result = statistics.excess("late requests", late, _DELAYED)
    joining.record(session, result, "no waiting for an AP that does not advertise DAC", requests)
