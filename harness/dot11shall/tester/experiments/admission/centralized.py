"""Centralized authentication control at a STA, whose value only a threshold can bring to light.

The tester answers no request until a scenario ends, as an answer would let the STA draw again.
"""

from dataclasses import replace

from dot11shall.bss import DacParameters, Setup
from dot11shall.frames import admission_layers, s1g
from dot11shall.frames.kinds import BSS_DESCRIPTIONS, Kind
from dot11shall.tester import statistics
from dot11shall.tester.events import Settled
from dot11shall.tester.experiments.admission import joining
from dot11shall.tester.experiments.admission.distributed import DEFAULTS
from dot11shall.tester.outcomes import Basis, Breach, Inconclusive
from dot11shall.tester.peers.access_point import AccessPointPeer, is_request
from dot11shall.tester.session import Session
from dot11shall.tester.trace import Seen
from dot11shall.units import SECOND, TU
from dot11shall.verdicts import Measurement

_STEP = 128
# One STA in 16 is below this threshold, and one that keeps drawing soon is.
_LOW_THRESHOLD, _CHANCES, _TRIALS, _TELLING = 64, 80, 16, 8
_BETWEEN_CHANCES = 20 * TU
# Most of its slots are later than a reply timeout, and all are within a join timeout.
_LONG_WAIT = DacParameters(slot=10, minimum=40, maximum=40)


def announce(
    session: Session, ap: AccessPointPeer, threshold: int | None, only_in: Kind | None = None
) -> None:
    """Afterwards `settled_at` is where a lower threshold must have taken hold."""
    bench, hidden = session.bench, ap.withheld == BSS_DESCRIPTIONS
    element = b"" if threshold is None else admission_layers.centralized(bench.edition, threshold)
    trying = ap is session.tester and ap.first(session.log.configured_at, is_request)
    session.log.add(Settled())
    received = joining.announce(ap, element, only_in)
    if only_in is Kind.PROBE_RESPONSE and not (received or hidden):
        raise Inconclusive("the DUT did not acknowledge the Probe Response")
    if trying:
        bench.radio.idle(bench.window)  # a request may already have been on its way
        session.log.add(Settled())


def _patience(session: Session) -> int:
    """Long enough for a DUT that is free to have sent a request, even if it had just sent one."""
    retry, ap = session.pace.retry, session.tester.setup
    slot = (DEFAULTS.minimum + 2) * ap.beacon_interval * TU if ap.distributed_control else 0
    if retry is None:
        return slot + session.bench.pixit.join_timeout
    return slot + joining.time_to_try(session) + retry * 3 // 2


def _request(session: Session) -> Seen | None:
    if session.pace.retry is None and session.tester.first(session.log.configured_at, is_request):
        joining.tester(session).invite()  # it may have given up
    return session.tester.wait(session.log.settled_at, is_request, _patience(session))


def advertise_distributed_control(session: Session) -> None:
    ap = joining.tester(session)
    ap.setup = replace(ap.setup, distributed_control=True)


def expect_held(session: Session, why: str, basis: Basis = Basis.ACT) -> None:
    if request := _request(session):
        message = f"expected no Authentication request, {why}; the DUT sent {request}"
        raise Breach(message, request.numbers, basis)
    session.prove_alive()


def expect_free(session: Session, why: str) -> None:
    deadline = session.bench.now + max(_patience(session), session.bench.pixit.join_timeout)
    joining.expect_request_by(session, session.log.settled_at, deadline, why)


def lower_threshold_before_its_slot(session: Session) -> None:
    """A DUT whose slot comes before the new threshold has taken hold is initialized again."""
    bench, parameters = session.bench, admission_layers.distributed(_LONG_WAIT)
    free, held = (
        admission_layers.centralized(bench.edition, threshold) + parameters
        for threshold in (s1g.HIGHEST_THRESHOLD, 0)
    )
    for _ in range(_TRIALS):
        ap = joining.restart(session)
        advertise_distributed_control(session)
        joining.announce(ap, free)
        ap.invite()
        bench.radio.idle(joining.time_to_try(session))
        received = joining.announce(ap, held)
        bench.radio.idle(bench.window)
        if received and not ap.first(session.log.configured_at, is_request):
            session.log.add(Settled())
            return
    raise Inconclusive("the DUT never took the lower threshold while it waited for a slot")


def expect_slot_unused(session: Session) -> None:
    session.bench.radio.idle(_LONG_WAIT.maximum * session.tester.setup.beacon_interval * TU)
    expect_held(session, "as the threshold fell to 0 before its slot", Basis.RACE)


def require_request_at_highest(session: Session, setup: Setup) -> None:
    """In place of the usual timing, which is made at an AP without the element."""
    ap = joining.restart(session, setup)
    announce(session, ap, s1g.HIGHEST_THRESHOLD)
    ap.invite()
    ap.expect(session.log.configured_at, is_request, "Authentication frame")


def expect_free_from_the_start(session: Session) -> None:
    if not session.tester.wait(
        session.log.configured_at, is_request, session.bench.pixit.join_timeout
    ):
        alive = session.prove_alive()
        raise Breach(
            f"expected an Authentication request after frame {session.log.configured_at}, as no "
            f"element came since; the DUT sent one at threshold {s1g.HIGHEST_THRESHOLD} and none "
            f"now, though it was still there in frame {alive.number}",
            [session.log.configured_at, alive.number],
            Basis.SILENCE,
        )


def sweep(session: Session) -> int:
    """Halve the range until the lowest threshold that frees the DUT is found."""
    ap, held, free = joining.tester(session), 0, s1g.HIGHEST_THRESHOLD
    announce(session, ap, free)
    ap.invite()
    if not _request(session):
        raise Inconclusive("the DUT sent no request even at the highest threshold")
    while free - held > 1:
        threshold = (held + free) // 2
        announce(session, ap, threshold)
        held, free = (held, threshold) if _request(session) else (threshold, free)
    session.measurements.append(Measurement(name="value", value=held, minimum=0, maximum=1022))
    return held


def _bracket(session: Session) -> tuple[statistics.Bracket, Seen]:
    """Initialize the DUT, and raise the threshold in steps until it is free."""
    ap, low = joining.restart(session), 0
    for threshold in (*range(_STEP, s1g.HIGHEST_THRESHOLD, _STEP), s1g.HIGHEST_THRESHOLD):
        announce(session, ap, threshold)
        if not low:
            ap.invite()
        last = threshold == s1g.HIGHEST_THRESHOLD
        timeout = session.bench.pixit.join_timeout if last else joining.time_to_try(session)
        if request := ap.wait(session.log.configured_at, is_request, timeout):
            return (low, threshold - 1), request
        low = threshold
    raise Inconclusive("the DUT sent no request even at the highest threshold")


def expect_uniform(session: Session) -> None:
    bench, steps = session.bench, (s1g.HIGHEST_THRESHOLD + 1) // _STEP
    seconds = (steps + 1) / 2 * (joining.time_to_try(session) + session.pace.latency) / SECOND
    counts = statistics.sampling(bench, seconds, statistics.SAMPLES, statistics.FEWEST_SAMPLES)
    brackets, requests = zip(*(_bracket(session) for _ in counts), strict=True)
    result = statistics.uniformity("values", brackets, s1g.HIGHEST_THRESHOLD - 1)
    joining.record(session, result, "values drawn evenly from 0 to 1022", list(requests))


def _late_request(session: Session) -> Seen | None:
    """A request at a threshold at which the DUT had first kept quiet."""
    ap = joining.restart(session)
    announce(session, ap, _LOW_THRESHOLD)
    ap.invite()
    if ap.wait(session.log.configured_at, is_request, joining.time_to_try(session)):
        return None
    for _ in range(_CHANCES):
        ap.send(ap.beacon())
        if request := ap.wait(session.log.configured_at, is_request, _BETWEEN_CHANCES):
            return request
    return ap.wait(session.log.configured_at, is_request, joining.time_to_try(session))


def expect_no_redraw(session: Session) -> None:
    """A sound STA that is merely slow can be late only when its value is below the threshold."""
    seconds = (2 * joining.time_to_try(session) + _CHANCES * _BETWEEN_CHANCES) / SECOND
    requests: list[Seen | None] = []
    for _ in statistics.sampling(session.bench, seconds, _TRIALS, _TRIALS):
        requests.append(_late_request(session))
        if requests.count(None) > _TRIALS - _TELLING:
            break  # the rest could no longer make it significant
    chance = _LOW_THRESHOLD / s1g.HIGHEST_THRESHOLD
    result = statistics.excess("late requests", [seen is not None for seen in requests], chance)
    expected = f"a STA that is held at threshold {_LOW_THRESHOLD} to stay held"
    joining.record(session, result, expected, list(filter(None, requests)))
