"""What DILS and both S1G procedures share: an AP that holds STAs back, and a STA's usual pace.

A STA that never tries to join obeys every "shall not". So each scenario begins by timing the DUT
with an AP that holds nobody back, and then sets it up afresh.
"""

from dataclasses import replace
from itertools import pairwise

from dot11shall.bss import Setup
from dot11shall.frames.kinds import ASSOCIATION_REQUESTS, BEACONS, BSS_DESCRIPTIONS, Kind
from dot11shall.tester.outcomes import Basis, Breach, Disturbed, Inconclusive
from dot11shall.tester.peers.access_point import AccessPointPeer, Answer, is_request
from dot11shall.tester.session import Pace, Session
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
    session.pace = time_pace(session, setup, thorough=session.bench.careful)
    latency = milliseconds(session.pace.latency)
    session.measurements.append(Measurement(name="usual time to join", value=latency, unit="ms"))
    restart(session, setup)


def time_pace(session: Session, setup: Setup, *, thorough: bool) -> Pace:
    (joins, retries), bench, latency = _THOROUGH if thorough else _QUICK, session.bench, 0
    for _ in range(joins):
        ap = restart(session, setup)
        ap.withheld, since, told = (), bench.position, bench.now
        ap.invite()
        requests = [ap.expect(since, is_request, "Authentication frame")]
        latency = max(latency, requests[0].time - told)
    for _ in range(retries if setup.role.s1g else 0):
        if not (again := ap.wait(requests[-1].number, is_request, bench.pixit.join_timeout)):
            return Pace(setup, latency, None, steady=False)
        requests.append(again)
    gaps = sorted(later.time - earlier.time for earlier, later in pairwise(requests))
    steady = not gaps or gaps[-1] <= 2 * gaps[len(gaps) // 2 - 1]
    return Pace(setup, latency, max(gaps, default=None), steady)


def require_known_pace(session: Session) -> None:
    """Before a breach that rests on one timing. A DUT that proves slower gets another attempt."""
    if session.bench.careful:
        return
    assumed, tolerance = session.pace, session.bench.pixit.timing_tolerance
    found = time_pace(session, assumed.setup, thorough=True)
    if (
        found.latency > assumed.latency * 5 // 4 + tolerance
        or (found.retry or 0) > (assumed.retry or 0) * 5 // 4 + tolerance
        or found.steady < assumed.steady
    ):
        raise Disturbed("the DUT is slower to join than its first timing showed")


def restart(session: Session, setup: Setup | None = None) -> AccessPointPeer:
    """Initialize the DUT again. It then knows nothing of the tester, which is not on the air."""
    session.configure(setup or session.setup, hidden=True)
    return tester(session)


def tester(session: Session) -> AccessPointPeer:
    return session.peer_as("the tester", AccessPointPeer)


def another_ap(session: Session) -> AccessPointPeer:
    ap = session.peer_as("the second peer", AccessPointPeer)
    ap.setup = replace(ap.setup, ssid="another-ess")
    return ap


def announce(ap: AccessPointPeer, elements: bytes, only_in: Kind | None = None) -> Seen | None:
    """Advertise these elements from now on, and return the frame that proves the DUT got them.

    An idle STA may acknowledge nothing. It is then sent so many Beacons that it has heard one,
    unless the AP was hidden until now: a STA cannot find it without hearing the elements.
    """
    hidden = ap.withheld == BSS_DESCRIPTIONS
    ap.advertised, ap.withheld = elements, _WITHHELD[only_in]
    return repeat(ap, wait=not hidden)


def repeat(ap: AccessPointPeer, *, wait: bool = True) -> Seen | None:
    if Kind.PROBE_RESPONSE not in ap.withheld:
        sent = ap.send(ap.probe_response())
        if sent.acknowledged:
            return sent
    if wait and not any(kind in ap.withheld for kind in BEACONS):
        ap.bench.radio.idle(ap.bench.radio.copies * ap.setup.beacon_interval * TU)
    return None


def time_to_try(session: Session) -> int:
    """Long enough for a DUT that is free to have sent its request."""
    pixit = session.bench.pixit
    return 2 * session.pace.latency + session.setup.beacon_interval * TU + pixit.timing_tolerance


def milliseconds(duration: int) -> float:
    return round(duration / MS, 2)


def expect_joins(session: Session, since: int, timeout: int) -> None:
    ap = tester(session)
    ap.on_authentication = ap.on_association = Answer.ACCEPT
    for prompt in (False, True):
        if prompt:
            ap.invite()  # it may have given up after requests that went unanswered
        if ap.wait(since, lambda frame: frame.kind in ASSOCIATION_REQUESTS, timeout):
            return
    raise Inconclusive("the DUT did not join once it was allowed to, so its waiting shows nothing")


def expect_request_by(session: Session, since: int, deadline: int, why: str) -> Seen:
    """No STA is obliged to join, so this fails only by contrast with the DUT's usual pace."""
    ap, bench = tester(session), session.bench
    request = ap.wait(since, is_request, max(deadline - bench.now, 0))
    if request and request.time <= deadline:
        return request
    alive = request or session.prove_alive()
    usual = milliseconds(session.pace.latency)
    came = (
        f"it sent {request} only later"
        if request
        else f"it was still there in frame {alive.number}"
    )
    raise Breach(
        f"expected the DUT to start link setup after frame {since}, {why}; with no element it "
        f"took {usual:g} ms, and now no request came in time, though {came}",
        [since, *numbers([alive])],
        Basis.SILENCE,
    )


def record(session: Session, statistic: Statistic, expected: str, frames: list[Seen]) -> None:
    """Once is enough for a breach, as the significance already counts every test of a run."""
    session.statistics.append(statistic)
    if statistic.p_value < statistic.significance:
        require_known_pace(session)
        raise Breach(f"expected {expected}; {statistic}", [seen.number for seen in frames])
