"""Distributed authentication control at a STA: samples m and l, from when its requests come."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NoReturn

from dot11shall.bss import BEACON_INTERVAL_TU, DacParameters, Role
from dot11shall.frames import admission_layers
from dot11shall.tester import statistics
from dot11shall.tester.experiments.admission import draws, joining, ranges
from dot11shall.tester.experiments.admission.events import (
    DacAdvertised,
    Draw,
    DrawsSampled,
    JoinsWithoutDacSampled,
)
from dot11shall.tester.liveness import prove_alive
from dot11shall.tester.outcomes import Basis, Breach, Inconclusive
from dot11shall.tester.peers.access_point import is_request
from dot11shall.tester.session import Session
from dot11shall.tester.statistics import FEWEST_SAMPLES, SAMPLES
from dot11shall.units import SECOND, TU

# The judge's own reading of 10.3.7.2.
DEFAULTS = DacParameters(slot=10, minimum=8, maximum=256)
# How many times TI the tester waits for a request, so that one with no cap on TI is seen.
_PATIENCE = 16
_FEWEST_SLOTS = 4
_JOINS_WITHOUT_DAC = 32


def _interval_for(*durations: int) -> int:
    """The usual beacon interval, or the first multiple of it that holds each of these."""
    usual = BEACON_INTERVAL_TU * TU
    return usual * math.ceil(max(durations) / usual)


def _readable_interval(session: Session, slot: int) -> int:
    return _interval_for(2 * joining.usual(session).latency, _FEWEST_SLOTS * slot * TU)


def advertise(session: Session, assigned: DacParameters | None) -> None:
    """Set the tester's capability bit. Its element goes with whatever it announces next."""
    _advertise(session, assigned, _readable_interval(session, (assigned or DEFAULTS).slot))


def advertise_long_slots(session: Session, percent: int, minimum: int, maximum: int) -> None:
    """A slot is that share of the beacon interval, whose length depends on the DUT."""
    ranges.require("the slot's share of the beacon interval", percent, 1, 50)
    interval = _readable_interval(session, DEFAULTS.slot)
    slot = min(interval * percent // 100 // TU, ranges.LONGEST_SLOT)
    _advertise(session, DacParameters(slot, minimum, maximum), interval)


def _advertise(session: Session, assigned: DacParameters | None, beacon_interval: int) -> None:
    joining.require_role(session, Role.S1G_STA)
    if assigned:
        ranges.require_parameters(assigned)
    ap = joining.tester(session)
    ap.setup = replace(ap.setup, distributed_control=True)
    session.log.add(DacAdvertised(assigned, beacon_interval))


def require_fine_timing(session: Session) -> None:
    """Before any time is spent on samples."""
    assigned = session.log.require(DacAdvertised).assigned
    draws.require_fine_timing(session, (assigned or DEFAULTS).slot)


class _Sampler:
    """Has the DUT draw, at the AP that the log describes."""

    def __init__(self, session: Session, *, with_failures: bool = False) -> None:
        joining.require_role(session, Role.S1G_STA)
        advertised = session.log.require(DacAdvertised)
        self._session, self._began = session, session.bench.position
        self._assigned, self._usual = advertised.assigned, joining.usual(session)
        self.parameters = advertised.assigned or DEFAULTS
        self.interval = advertised.beacon_interval
        if with_failures:
            self.interval = _interval_for(self.interval, self._retry())

    def _retry(self) -> int:
        if self._usual.retry is None:
            raise Inconclusive("the DUT was not seen to try again after an unanswered request")
        if not self._usual.steady:
            raise Inconclusive("the DUT's own pause after a failure varies, and hides its draws")
        return self._usual.retry

    def start(self, transmission_interval: int, after_tbtt: int = 0) -> Draw:
        """Initialize the DUT, and tell it to join."""
        session, bench = self._session, self._session.bench
        ap = joining.restart(session, replace(session.setup, beacon_interval=self.interval // TU))
        _advertise(session, self._assigned, self.interval)
        self.announce(self._assigned)
        bench.radio.idle(ap.tbtt_after(bench.now) + after_tbtt - bench.now)
        told = bench.now
        joining.invite(session)
        ready = told + 2 * self._usual.latency
        return self._draw(session.log.configured_at, told, ready, transmission_interval)

    def announce(self, parameters: DacParameters | None) -> None:
        element = admission_layers.distributed(parameters) if parameters else b""
        joining.announce(joining.tester(self._session), element)

    def again(self, failed: Draw, transmission_interval: int, least_wait: int = 0) -> Draw:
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
        session, interval = self._session, self.interval
        tolerance = session.bench.pixit.timing_tolerance
        intervals = max(_PATIENCE * transmission_interval, least_wait)
        timeout = latest - earliest + (intervals + 2) * interval
        budget = session.bench.pixit.sampling_budget
        request = joining.await_request(session, since, min(timeout, budget))
        if request is None:
            if timeout <= budget and since == session.log.configured_at:
                self._never_came(since, transmission_interval)
            raise Inconclusive(f"the DUT sent no request after frame {since}")
        number, offset = divmod(request.time + tolerance, interval)
        # One more, for a missed Beacon, or a slot at the very end that runs into the next.
        first, last = earliest // interval, latest // interval + 1
        m = (max(number - last, 0), max(number - first, 0))
        if m[0] > transmission_interval:
            joining.confirm_timing(session)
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
        alive = prove_alive(self._session)
        joining.confirm_timing(self._session)
        raise Breach(
            f"expected a request within {transmission_interval} beacon intervals after frame "
            f"{since}, as the DUT joins an AP without distributed control; none came in "
            f"{_PATIENCE} times as many, though it was still there in frame {alive.number}",
            [since, alive.number],
            Basis.SILENCE,
        )

    def counts(
        self, intervals_each: float, wanted: int = SAMPLES, fewest: int = FEWEST_SAMPLES
    ) -> Iterator[int]:
        seconds = intervals_each * self.interval / SECOND
        return statistics.sampling(self._session.bench, seconds, wanted, fewest)

    def log(self, found: list[Draw], transmission_interval: int) -> None:
        slot = self.parameters.slot
        sampled = DrawsSampled(tuple(found), self.interval, slot, transmission_interval)
        self._session.log.add(sampled, after_frame=self._began)


def sample_first_requests(session: Session) -> None:
    sampler = _Sampler(session)
    minimum = sampler.parameters.minimum
    sampler.log([sampler.start(minimum) for _ in sampler.counts(minimum / 2 + 1)], minimum)


def sample_every_slot(session: Session) -> None:
    """So many first requests that a slot which none of them uses is significant."""
    sampler, found = _Sampler(session), []
    minimum, slot = sampler.parameters.minimum, sampler.parameters.slot * TU
    chance = draws.chance_of_another_slot(sampler.interval, slot)
    needed = max(math.ceil(math.log(statistics.SIGNIFICANCE, chance)), FEWEST_SAMPLES)
    for _ in sampler.counts(minimum / 2 + 1, 3 * needed, needed):
        # Within a slot, so that slots which are not counted from the TBTT show.
        draw = sampler.start(minimum, after_tbtt=slot * 3 // 8)
        if not draw.maybe_passed:
            found.append(draw)
        if len(found) == needed:
            sampler.log(found, minimum)
            return
    raise Inconclusive(f"{len(found)} samples are too few to miss a slot among them")


def sample_after_failures(session: Session, failures: int) -> None:
    """Each sample starts afresh."""
    sampler, found = _Sampler(session, with_failures=True), []
    minimum, maximum = sampler.parameters.minimum, sampler.parameters.maximum
    # TI for the first request, and after each failure.
    levels = [min(minimum << count, maximum) for count in range(failures + 1)]
    for _ in sampler.counts(sum(levels) / 2 + 2 * len(levels)):
        draw = sampler.start(levels[0])
        for level in levels[1:]:
            draw = sampler.again(draw, level)
        found.append(draw)
    sampler.log(found, levels[-1])


def sample_at_the_cap(session: Session, later: DacParameters | None = None) -> None:
    """One long run of failures. With `later`, a new element comes after the first request."""
    if later:
        ranges.require_parameters(later)
    sampler = _Sampler(session, with_failures=True)
    maximum, found = (later or sampler.parameters).maximum, list[Draw]()
    # A long TI costs so much that fewer samples must do, and its brackets are the finer.
    for _ in sampler.counts(maximum / 2 + 1, SAMPLES if maximum < 64 else FEWEST_SAMPLES + 4):
        failed = found[-1] if found else _reach_the_cap(sampler, later)
        found.append(sampler.again(failed, maximum))
    sampler.log(found, maximum)


def _reach_the_cap(sampler: _Sampler, later: DacParameters | None) -> Draw:
    draw = sampler.start(sampler.parameters.minimum)
    if later:
        sampler.announce(later)
        # It may have failed, and drawn again, before it acted on the element.
        draw = sampler.again(draw, sampler.parameters.maximum)
        sampler.parameters = later
    level, maximum = sampler.parameters.minimum, sampler.parameters.maximum
    while (level := 2 * level) < maximum:
        draw = sampler.again(draw, maximum if later else level)
    return draw


def sample_without_the_element(session: Session) -> None:
    """One long run of failures, with no element after the first request."""
    sampler, found = _Sampler(session, with_failures=True), list[Draw]()
    maximum = sampler.parameters.maximum
    for _ in sampler.counts(maximum / 2 + 1):
        if found:
            failed = found[-1]
        else:
            failed = sampler.start(maximum)
            sampler.announce(None)
        # A STA that falls back on the defaults may take that long.
        found.append(sampler.again(failed, maximum, least_wait=DEFAULTS.maximum))
    sampler.log(found, maximum)


def sample_joins_without_dac(
    session: Session, parameters: DacParameters | None, *, beside_dac_ap: bool
) -> None:
    """At an AP whose capability bit is 0, and timed against the DUT with the procedure off."""
    joining.require_role(session, Role.S1G_STA)
    element = b""
    if parameters:
        ranges.require_parameters(parameters)
        element = admission_layers.distributed(parameters)
    setup, bench = replace(session.setup, beacon_interval=5 * BEACON_INTERVAL_TU), session.bench
    off = replace(setup, distributed_control=False)
    timed = joining.time_join(session, off, thorough=bench.careful)
    session.log.add(timed)
    allowance, late, frames = 2 * timed.latency + bench.window, [], []
    seconds = (timed.latency + bench.pixit.settle) / SECOND
    for _ in statistics.sampling(bench, seconds, _JOINS_WITHOUT_DAC, _JOINS_WITHOUT_DAC):
        ap = joining.restart(session, setup)
        if beside_dac_ap:
            other = session.add_peer(1)
            other.setup = replace(other.setup, ssid="another-ess", distributed_control=True)
            other.send(other.probe_response())
        joining.announce(ap, element)
        joining.invite(session)
        request = ap.wait(session.log.configured_at, is_request, allowance)
        late.append(request is None)
        frames.append(request or prove_alive(session))
    session.log.add(JoinsWithoutDacSampled(tuple(late), tuple(frames)))


def expect_prompt_joins(session: Session, chance: float) -> None:
    """`chance` is the most that a join has of being late."""
    sampled = session.log.require(JoinsWithoutDacSampled)
    result = statistics.excess("late requests", sampled.late, chance)
    expected = "no waiting for an AP that does not advertise DAC"
    joining.record(session, result, expected, sampled.frames)
