"""What DILS and both S1G procedures share: an AP that holds STAs back, and a timed join.

A STA that never tries to join obeys every "shall not". So each scenario begins by timing the DUT
with an AP that holds nobody back, and then sets it up afresh.
"""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from dot11shall.bss import Role, Setup
from dot11shall.checkers.admission.requests import carries_on
from dot11shall.frames.kinds import ASSOCIATION_REQUESTS, BEACONS, BSS_DESCRIPTIONS, Kind
from dot11shall.tester.authentication.eap import EapAccessPoint
from dot11shall.tester.configuration import configure
from dot11shall.tester.events import Configured
from dot11shall.tester.experiments.admission.events import (
    DilsAnnounced,
    JoinTimed,
    RequestTurnedDown,
    current,
)
from dot11shall.tester.experiments.states.history import RequestAnswered, RequestOrdered
from dot11shall.tester.liveness import prove_alive
from dot11shall.tester.outcomes import Basis, Breach, Disturbed, Inconclusive, Misstep
from dot11shall.tester.peers.access_point import AccessPointPeer, Answer, is_request
from dot11shall.tester.session import Session
from dot11shall.tester.trace import Seen, numbers
from dot11shall.units import MS, TU
from dot11shall.verdicts import Measurement, Statistic

# How many joins are timed, and how many retries after the last: at first, and before any FAIL.
_QUICK, _THOROUGH = (1, 2), (8, 6)
_WITHHELD = {
    None: frozenset[Kind](),
    Kind.BEACON: BSS_DESCRIPTIONS - BEACONS,
    Kind.PROBE_RESPONSE: BEACONS,
}


def begin(session: Session, setup: Setup) -> None:
    begin_from(session, time_join(session, setup, thorough=session.bench.careful), setup)


def begin_from(session: Session, timed: JoinTimed, setup: Setup) -> None:
    session.log.add(timed)
    latency = milliseconds(timed.latency)
    session.measurements.append(Measurement(name="usual time to join", value=latency, unit="ms"))
    restart(session, setup)


def time_join(session: Session, setup: Setup, *, thorough: bool) -> JoinTimed:
    joins, retries = _THOROUGH if thorough else _QUICK
    bench, latency = session.bench, 0
    for _ in range(joins):
        ap = restart(session, setup)
        ap.withheld, since, told = (), bench.position, bench.now
        invite(session)
        requests = [ap.expect(since, is_request, "Authentication frame")]
        latency = max(latency, requests[0].time - told)
    if not setup.role.s1g:
        return JoinTimed(setup, latency)
    for _ in range(retries):
        if not (again := await_request(session, requests[-1].number, bench.pixit.join_timeout)):
            return JoinTimed(setup, latency)
        requests.append(again)
    gaps = sorted(later.time - earlier.time for earlier, later in pairwise(requests))
    steady = gaps[-1] <= 2 * gaps[len(gaps) // 2 - 1]
    return JoinTimed(setup, latency, gaps[-1], steady)


def usual(session: Session) -> JoinTimed:
    role = require_role(session, Role.STA, Role.S1G_STA)
    if role is Role.STA and session.log.latest(JoinTimed) is None:
        step = "Given the DUT is a STA with FILS on and DILS on"
        raise Misstep(f"it needs an earlier step such as '{step}'")
    return session.log.require(JoinTimed)


def confirm_timing(session: Session) -> None:
    """Before a breach that rests on one timing. A DUT that proves slower gets another attempt."""
    if session.bench.careful:
        return
    assumed, tolerance = usual(session), session.bench.pixit.timing_tolerance
    found = time_join(session, assumed.setup, thorough=True)
    if (
        found.latency > assumed.latency * 5 // 4 + tolerance
        or (found.retry or 0) > (assumed.retry or 0) * 5 // 4 + tolerance
        or (assumed.steady and not found.steady)
    ):
        raise Disturbed("the DUT is slower to join than its first timing showed")


def require_role(session: Session, *roles: Role) -> Role:
    role = session.log.require(Configured).setup.role
    if role not in roles:
        raise Misstep(f"it does not fit a DUT in the {role} role")
    return role


def restart(session: Session, setup: Setup | None = None) -> AccessPointPeer:
    """Initialize the DUT again. It then knows nothing of the tester, which is not on the air."""
    configure(session, setup or session.setup, hidden=True)
    ap = tester(session)
    if session.setup.security.fils and not session.bench.control.can("add_pmksa"):
        # Without keys its link setup is that of a full EAP authentication, which DILS holds too.
        ap.method = EapAccessPoint(ap)
    return ap


def tester(session: Session) -> AccessPointPeer:
    require_role(session, Role.STA, Role.S1G_STA)
    return session.peer_as("the tester", AccessPointPeer)


def is_hidden(ap: AccessPointPeer) -> bool:
    return ap.withheld == BSS_DESCRIPTIONS


def invite(session: Session) -> None:
    """Tell the DUT to join the tester."""
    ap, since = tester(session), session.bench.position
    ap.invite()
    session.log.add(RequestOrdered(ap, since))


def await_request(session: Session, since: int, timeout: int) -> Seen | None:
    """The next step toward joining, unless it is a Commit that only carries an earlier one on."""
    ap, radio = tester(session), session.bench.radio
    ends = (ap.address, ap.dut)

    def is_new(seen: Seen) -> bool:
        if not (ap.is_for_us(seen) and is_request(seen.frame)):
            return False
        before = range(seen.number - 2, session.log.configured_at - 1, -1)
        earlier = (
            other.frame
            for other in (radio.trace.frames[at] for at in before)
            if other.frame.kind is Kind.AUTHENTICATION and not other.duplicate
            if other.frame.ta in ends and other.frame.ra in ends
        )
        return not carries_on(seen.frame, earlier)

    return radio.first(is_new, since, session.bench.now + timeout)


def was_told_to_join(session: Session) -> bool:
    ordered = current(session.log, RequestOrdered)
    return ordered is not None and ordered.peer is session.tester


def require_told_to_join(session: Session) -> None:
    """A DUT that was never told to join, or has no AP to find, is quiet for no rule's sake."""
    if is_hidden(tester(session)):
        step = "Given the tester announces no threshold"
        if not session.setup.role.s1g:
            step = DilsAnnounced.step
        raise Misstep(f"the tester is not on the air before a step such as '{step}'")
    if not was_told_to_join(session):
        raise Misstep(f"it needs an earlier step such as '{RequestOrdered.step}'")


def turn_down_request(session: Session, answer: Answer) -> None:
    """Ignore or refuse the DUT's first request, and ignore those after it."""
    require_told_to_join(session)
    ap = tester(session)
    ap.on_authentication = answer
    request = ap.expect(session.log.configured_at, is_request, "Authentication frame")
    ap.on_authentication = Answer.IGNORE
    session.log.add(RequestTurnedDown(request, answer))


def another_ap(session: Session) -> AccessPointPeer:
    require_role(session, Role.STA, Role.S1G_STA)
    ap = session.peer_as("the second peer", AccessPointPeer)
    ap.setup = replace(ap.setup, ssid="another-ess")
    return ap


def announce(ap: AccessPointPeer, elements: bytes, only_in: Kind | None = None) -> Seen | None:
    """Advertise these elements from now on, and return the frame that proves the DUT got them.

    An idle STA may acknowledge nothing. It is then sent so many Beacons that it has heard one,
    unless the AP was hidden until now: a STA cannot find it without hearing the elements.
    """
    hidden = is_hidden(ap)
    ap.advertised, ap.withheld = elements, _WITHHELD[only_in]
    return repeat(ap, wait=not hidden)


def repeat(ap: AccessPointPeer, *, wait: bool = True) -> Seen | None:
    if Kind.PROBE_RESPONSE not in ap.withheld:
        sent = ap.send(ap.probe_response())
        if sent.acknowledged:
            return sent
    if wait and not any(kind in ap.withheld for kind in BEACONS):
        ap.bench.radio.idle(ap.bench.radio.copies * ap.setup.beacon_interval * TU)
    elif Kind.PROBE_RESPONSE in ap.withheld:
        ap.send(ap.beacon())
    return None


def time_to_try(session: Session) -> int:
    """Long enough for a DUT that is free to have sent its request."""
    latency, pixit = usual(session).latency, session.bench.pixit
    return 2 * latency + session.setup.beacon_interval * TU + pixit.timing_tolerance


def milliseconds(duration: int) -> float:
    return round(duration / MS, 2)


def expect_joins(session: Session) -> None:
    require_told_to_join(session)
    ap, since = tester(session), session.log.configured_at
    timeout = session.bench.pixit.join_timeout
    if ap.state < 3:
        # A request that an earlier step answered has left it unassociated.
        since = session.log.position(Configured, RequestAnswered)
    ap.on_authentication = ap.on_association = Answer.ACCEPT
    for prompt in (False, True):
        if prompt:
            invite(session)  # it may have given up after requests that went unanswered
        if ap.wait(since, lambda frame: frame.kind in ASSOCIATION_REQUESTS, timeout):
            return
    raise Inconclusive("the DUT did not join once it was allowed to, so its waiting shows nothing")


def expect_request_by(session: Session, since: int, deadline: int, why: str) -> Seen:
    """No STA is obliged to join, so this fails only by contrast with the timed join."""
    request = await_request(session, since, max(deadline - session.bench.now, 0))
    if request and request.time <= deadline:
        return request
    alive = request or prove_alive(session)
    timed = usual(session)
    contrast = "with no element" if timed.threshold is None else f"at threshold {timed.threshold}"
    came = (
        f"it sent {request} only later"
        if request
        else f"it was still there in frame {alive.number}"
    )
    raise Breach(
        f"expected the DUT to start link setup after frame {since}, {why}; {contrast} it took "
        f"{milliseconds(timed.latency):g} ms, and now no request came in time, though {came}",
        [since, *numbers([alive])],
        Basis.SILENCE,
    )


def record(session: Session, statistic: Statistic, expected: str, frames: Iterable[Seen]) -> None:
    """Once is enough for a breach, as the significance already counts every test of a run."""
    session.statistics.append(statistic)
    if statistic.p_value < statistic.significance:
        confirm_timing(session)
        raise Breach(f"expected {expected}; {statistic}", [seen.number for seen in frames])
