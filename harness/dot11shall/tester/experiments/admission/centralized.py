"""Centralized authentication control at a STA, whose value only a threshold can bring to light.

The tester answers no request until a scenario ends, as an answer would let the STA draw again.
"""

from dot11shall.bss import DacParameters, Role, Setup
from dot11shall.frames import admission_layers
from dot11shall.frames.kinds import Kind
from dot11shall.frames.s1g import HIGHEST_THRESHOLD
from dot11shall.tester import statistics
from dot11shall.tester.experiments.admission import distributed, joining, ranges
from dot11shall.tester.experiments.admission.events import (
    DacAdvertised,
    JoinTimed,
    RedrawsSampled,
    ThresholdAnnounced,
    ValueFound,
    ValuesSampled,
    current,
    require_current,
)
from dot11shall.tester.liveness import prove_alive
from dot11shall.tester.outcomes import Basis, Breach, Inconclusive, Misstep
from dot11shall.tester.peers.access_point import AccessPointPeer, is_request
from dot11shall.tester.session import Session
from dot11shall.tester.trace import Seen
from dot11shall.units import SECOND, TU
from dot11shall.verdicts import Measurement

_TRIALS = 16
_BETWEEN_BEACONS = 20 * TU


def begin_at(session: Session, setup: Setup, threshold: int) -> None:
    """Time one join at this threshold, for a DUT that may not join an AP without the element."""
    ap, bench = joining.restart(session, setup), session.bench
    announce(session, threshold)
    told = bench.now
    joining.invite(session)
    request = ap.expect(session.log.configured_at, is_request, "Authentication frame")
    joining.begin_from(session, JoinTimed(setup, request.time - told, threshold=threshold), setup)


def set_value(session: Session, value: int) -> None:
    joining.require_role(session, Role.S1G_STA)
    ranges.require("the value", value, 0, ranges.HIGHEST_VALUE)
    session.bench.control.set_control_value(value)


def assigned_parameters(session: Session) -> DacParameters | None:
    """Those of distributed control, if the tester advertises any."""
    advertised = current(session.log, DacAdvertised)
    return advertised.assigned if advertised else None


def _send(
    session: Session,
    ap: AccessPointPeer,
    threshold: int | None,
    parameters: DacParameters | None,
    only_in: Kind | None,
) -> Seen | None:
    joining.require_role(session, Role.S1G_STA)
    elements, hidden = b"", joining.is_hidden(ap)
    if threshold is not None:
        ranges.require_threshold(threshold)
        elements += admission_layers.centralized(session.bench.edition, threshold)
    if parameters:
        ranges.require_parameters(parameters)
        elements += admission_layers.distributed(parameters)
    received = joining.announce(ap, elements, only_in)
    if only_in is Kind.PROBE_RESPONSE and not (received or hidden):
        raise Inconclusive("the DUT did not acknowledge the Probe Response")
    return received


def announce(
    session: Session,
    threshold: int | None,
    parameters: DacParameters | None = None,
    only_in: Kind | None = None,
) -> None:
    ap, bench = joining.tester(session), session.bench
    has_asked, in_force = ap.first(session.log.configured_at, is_request), bench.position
    _send(session, ap, threshold, parameters, only_in)
    if has_asked:
        bench.radio.idle(bench.window)  # a request may already have been on its way
        in_force = bench.position
    announced = ThresholdAnnounced(threshold, while_joining=joining.was_told_to_join(session))
    session.log.add(announced, after_frame=in_force)


def announce_from_another_ap(
    session: Session,
    threshold: int | None,
    parameters: DacParameters | None = None,
    only_in: Kind | None = None,
) -> None:
    _send(session, joining.another_ap(session), threshold, parameters, only_in)


def announce_beside_value(session: Session, distance: int) -> None:
    threshold = require_current(session.log, ValueFound).value + distance
    if not 0 <= threshold <= HIGHEST_THRESHOLD:
        raise Inconclusive(f"the DUT's value calls for threshold {threshold}, which no AP can send")
    announce(session, threshold, assigned_parameters(session))


def lower_threshold_before_its_slot(session: Session, first: int, second: int) -> None:
    """A DUT whose slot comes before the new threshold has taken hold is initialized again."""
    bench, advertised = session.bench, require_current(session.log, DacAdvertised)
    for _ in range(_TRIALS):
        ap = joining.restart(session)
        distributed.advertise(session, advertised.assigned)
        _send(session, ap, first, advertised.assigned, None)
        joining.invite(session)
        bench.radio.idle(joining.time_to_try(session))
        received = _send(session, ap, second, advertised.assigned, None)
        bench.radio.idle(bench.window)
        if received and not ap.first(session.log.configured_at, is_request):
            session.log.add(ThresholdAnnounced(second, while_joining=True))
            return
    raise Inconclusive("the DUT never took the lower threshold while it waited for a slot")


def _patience(session: Session) -> int:
    """Long enough for a DUT that is free to have sent a request, even if it had just sent one."""
    retry, ap, intervals = joining.usual(session).retry, session.tester.setup, 0
    if ap.distributed_control:
        intervals = distributed.DEFAULTS.minimum + 2
        if assigned := assigned_parameters(session):
            intervals += assigned.maximum
    until_slot = intervals * ap.beacon_interval * TU
    if retry is None:
        return until_slot + session.bench.pixit.join_timeout
    return until_slot + joining.time_to_try(session) + retry * 3 // 2


def _request(session: Session) -> Seen | None:
    """Under the latest threshold."""
    log, ap = session.log, joining.tester(session)
    if joining.usual(session).retry is None and ap.first(log.configured_at, is_request):
        joining.invite(session)  # it may have given up
    return joining.await_request(session, log.position(ThresholdAnnounced), _patience(session))


def _latest_threshold(session: Session) -> ThresholdAnnounced:
    """For a DUT that has been told to join, and still has a request to make."""
    joining.require_role(session, Role.S1G_STA)
    announced = require_current(session.log, ThresholdAnnounced)
    joining.require_told_to_join(session)
    if joining.tester(session).state > 1:
        raise Misstep("the DUT has already authenticated, so it has no request to make")
    return announced


def _words(announced: ThresholdAnnounced) -> str:
    return "no threshold" if announced.threshold is None else f"threshold {announced.threshold}"


def expect_held(session: Session) -> None:
    announced = _latest_threshold(session)
    if request := _request(session):
        raise Breach(
            f"expected no Authentication request while the tester announces {_words(announced)}; "
            f"the DUT sent {request}",
            request.numbers,
            Basis.RACE if announced.while_joining else Basis.ACT,
        )
    prove_alive(session)


def expect_free(session: Session) -> None:
    why = f"as the tester announces {_words(_latest_threshold(session))}"
    deadline = session.bench.now + max(_patience(session), session.bench.pixit.join_timeout)
    joining.expect_request_by(session, session.log.position(ThresholdAnnounced), deadline, why)


def expect_joins_at(session: Session, threshold: int) -> None:
    """The probe that shows that it was the earlier threshold which kept the DUT away."""
    _latest_threshold(session)
    announce(session, threshold)
    joining.expect_joins(session)


def sweep(session: Session) -> int:
    """Halve the range until the lowest threshold that frees the DUT is found."""
    held, free, parameters = 0, HIGHEST_THRESHOLD, assigned_parameters(session)
    announce(session, free, parameters)
    joining.invite(session)
    if not _request(session):
        raise Inconclusive("the DUT sent no request even at the highest threshold")
    while free - held > 1:
        threshold = (held + free) // 2
        announce(session, threshold, parameters)
        if _request(session):
            free = threshold
        else:
            held = threshold
    session.measurements.append(
        Measurement(name="value", value=held, minimum=0, maximum=ranges.HIGHEST_VALUE)
    )
    session.log.add(ValueFound(held))
    return held


def _bracket(session: Session, thresholds: list[int]) -> tuple[statistics.Bracket, Seen]:
    """Initialize the DUT, and raise the threshold until it is free."""
    ap, low = joining.restart(session), 0
    for threshold in thresholds:
        announce(session, threshold)
        if threshold == thresholds[0]:
            joining.invite(session)
        last = threshold == HIGHEST_THRESHOLD
        timeout = session.bench.pixit.join_timeout if last else joining.time_to_try(session)
        if request := ap.wait(session.log.configured_at, is_request, timeout):
            return (low, threshold - 1), request
        low = threshold
    raise Inconclusive("the DUT sent no request even at the highest threshold")


def sample_values(session: Session, step: int) -> None:
    joining.require_role(session, Role.S1G_STA)
    # Brackets wider than this could hide a value that is always the same.
    ranges.require("the step", step, 1, 256)
    thresholds = [*range(step, HIGHEST_THRESHOLD, step), HIGHEST_THRESHOLD]
    each_step = joining.time_to_try(session) + joining.usual(session).latency
    seconds = (len(thresholds) + 1) / 2 * each_step / SECOND
    counts = statistics.sampling(
        session.bench, seconds, statistics.SAMPLES, statistics.FEWEST_SAMPLES
    )
    values, requests = zip(*(_bracket(session, thresholds) for _ in counts), strict=True)
    session.log.add(ValuesSampled(values, requests))


def expect_values_spread(session: Session, highest: int) -> None:
    sampled = session.log.require(ValuesSampled)
    result = statistics.uniformity("values", sampled.values, highest)
    joining.record(session, result, f"values drawn evenly from 0 to {highest}", sampled.requests)


def _late_request(session: Session, threshold: int, beacons: int) -> Seen | None:
    """A request at a threshold at which the DUT had first kept quiet."""
    ap = joining.restart(session)
    announce(session, threshold)
    joining.invite(session)
    if ap.wait(session.log.configured_at, is_request, joining.time_to_try(session)):
        return None
    for _ in range(beacons):
        ap.send(ap.beacon())
        if request := ap.wait(session.log.configured_at, is_request, _BETWEEN_BEACONS):
            return request
    return ap.wait(session.log.configured_at, is_request, joining.time_to_try(session))


def sample_redraws(session: Session, threshold: int, beacons: int) -> None:
    """A sound STA that is merely slow can be late only when its value is below the threshold."""
    joining.require_role(session, Role.S1G_STA)
    ranges.require_threshold(threshold)
    significant = statistics.fewest_significant(_TRIALS, threshold / HIGHEST_THRESHOLD)
    if significant is None:
        raise Misstep(f"threshold {threshold} frees so many STAs that a new draw would not show")
    seconds = (2 * joining.time_to_try(session) + beacons * _BETWEEN_BEACONS) / SECOND
    requests: list[Seen | None] = []
    for _ in statistics.sampling(session.bench, seconds, _TRIALS, _TRIALS):
        requests.append(_late_request(session, threshold, beacons))
        if requests.count(None) > _TRIALS - significant:
            break  # the rest could no longer make it significant
    session.log.add(RedrawsSampled(threshold, tuple(requests)))


def expect_stays_held(session: Session, chance: float) -> None:
    """`chance` is the most that a DUT has of being freed after it was held."""
    sampled = session.log.require(RedrawsSampled)
    late = [request is not None for request in sampled.late_requests]
    result = statistics.excess("late requests", late, chance)
    expected = f"a STA that is held at threshold {sampled.threshold} to stay held"
    joining.record(session, result, expected, filter(None, sampled.late_requests))
