"""What DILS and both S1G procedures share: an AP that holds STAs back, and a STA's usual pace.

A STA that never tries to join obeys every "shall not". So each scenario begins by timing the DUT
with an AP that holds nobody back, and then sets it up afresh.
"""

from collections.abc import Container
from dataclasses import replace
from itertools import pairwise

from dot11shall.bss import Setup
from dot11shall.frames.kinds import ASSOCIATION_REQUESTS, BEACONS, Kind
from dot11shall.tester.outcomes import Basis, Breach, Inconclusive
from dot11shall.tester.peers.access_point import AccessPointPeer, Answer, is_request
from dot11shall.tester.session import Pace, Session
from dot11shall.tester.trace import Seen, numbers
from dot11shall.units import MS, TU
from dot11shall.verdicts import Measurement, Statistic

_RETRIES_TIMED = 2


def begin(session: Session, setup: Setup) -> None:
    session.pace = time_pace(session, setup)
    latency = milliseconds(session.pace.latency)
    session.measurements.append(Measurement(name="usual time to join", value=latency, unit="ms"))
    restart(session, setup)


def time_pace(session: Session, setup: Setup) -> Pace:
    ap, bench = restart(session, setup), session.bench
    ap.withheld, since, told = (), bench.position, bench.now
    ap.invite()
    requests = [ap.expect(since, is_request, "Authentication frame")]
    for _ in range(_RETRIES_TIMED if setup.role.s1g else 0):
        if not (again := ap.wait(requests[-1].number, is_request, bench.pixit.join_timeout)):
            break
        requests.append(again)
    gaps = [later.time - earlier.time for earlier, later in pairwise(requests)]
    return Pace(max(requests[0].time - told, 0), max(gaps, default=None))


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


def announce(ap: AccessPointPeer, elements: bytes, withheld: Container[Kind] = ()) -> Seen | None:
    """Advertise these elements from now on, and return the frame that proves the DUT got them.

    An idle STA may acknowledge nothing. It is then sent so many Beacons that it has heard one.
    """
    ap.advertised, ap.withheld = elements, withheld
    if Kind.PROBE_RESPONSE not in withheld:
        sent = ap.send(ap.probe_response())
        if sent.acknowledged:
            return sent
    if not any(kind in withheld for kind in BEACONS):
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
    if not ap.wait(since, lambda frame: frame.kind in ASSOCIATION_REQUESTS, timeout):
        raise Inconclusive(
            "the DUT did not join once it was allowed to, so its waiting shows nothing"
        )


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
        raise Breach(f"expected {expected}; {statistic}", [seen.number for seen in frames])
