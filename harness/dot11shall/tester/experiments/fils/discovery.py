"""Listens to an AP's FILS Discovery frames, and has the passive checkers judge them."""

import itertools

from dot11shall.bss import BEACON_INTERVAL_TU, Discovery, FdOption
from dot11shall.frames import discovery, radiotap
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.kinds import CONTROL, Action, Kind
from dot11shall.tester.experiments import passive
from dot11shall.tester.outcomes import Basis, Breach, Inconclusive, NotApplicable, NotTested
from dot11shall.tester.peers.fils_access_point import FilsAccessPointPeer
from dot11shall.tester.session import RULES_ON_TIMING, Session
from dot11shall.tester.trace import Seen
from dot11shall.units import TU

# Enough for a quarter of them to be the three that a wrong time needs.
_FRAMES = 12
# A STA sends these before it is a FILS STA of this BSS.
_PROBES = (Kind.PROBE_REQUEST, Kind.PROBE_RESPONSE)
_RELAYED = "judged on the content that the DUT built; the rig's relay sent the frames"


def _is_discovery(seen: Seen) -> bool:
    return seen.frame.action is Action.FILS_DISCOVERY


def _await(session: Session, since: int, count: int) -> list[Seen]:
    radio, pixit = session.bench.radio, session.bench.pixit
    radio.wait_for(
        lambda: len(radio.from_dut(since, _is_discovery)) >= count,
        session.bench.now + pixit.join_timeout,
    )
    if heard := radio.from_dut(since, _is_discovery):
        return heard
    raise Inconclusive(f"the DUT sent no FILS Discovery frame in {pixit.join_timeout_ms} ms")


def _await_beacon(session: Session) -> Seen:
    bench = session.bench
    until = bench.now + bench.pixit.join_timeout
    beacon = bench.radio.first(lambda seen: seen.frame.kind is Kind.BEACON, bench.position, until)
    if beacon is None:
        raise Inconclusive("the DUT sends no Beacon")
    return beacon


def listen(session: Session) -> None:
    """From one Beacon to another, so that each frame between them has one on either side."""
    interval = int.from_bytes(_await_beacon(session).frame.body[8:10], "little")
    if session.setup.beacon_interval not in (BEACON_INTERVAL_TU, interval):
        raise NotTested("this testbed's Control does not set the beacon interval")
    _await(session, session.bench.position, _FRAMES)
    _await_beacon(session)
    session.prove_alive()


def listen_to_every_combination(session: Session) -> None:
    options = [option for option in FdOption if option is not FdOption.MOBILITY_DOMAIN]
    _await_beacon(session)
    for chosen in itertools.product((False, True), repeat=len(options)):
        wanted = frozenset(itertools.compress(options, chosen))
        session.bench.control.choose_discovery_options(wanted)
        _await(session, session.bench.position, 1)
    _await_beacon(session)
    session.prove_alive()
    heard = session.bench.radio.from_dut(session.log.stimulated_at, _is_discovery)
    combinations = len({seen.frame.body[2:4] for seen in heard})
    session.notes.append(f"{combinations} values of FILS Discovery Frame Control were heard")


def expect_rule(session: Session, rule: str) -> None:
    if session.bench.control.relays_discovery:
        if rule in RULES_ON_TIMING:
            raise NotTested("the rig's relay times the FILS Discovery frames, not the DUT")
        session.notes.append(_RELAYED)
    tally = passive.judge(session, rule, doubt_decides=rule == "FD-05")
    if rule in tally.held:
        _require_chosen_options(session)
    elif broken := [other for other in tally.breaches if other.startswith("FD-")]:
        raise Inconclusive(f"its FILS Discovery frames break {broken[0]}, which hides this rule")
    else:
        _require_chosen_options(session)
        raise NotApplicable("the DUT's frames do not have the optional fields that it compares")


def _require_chosen_options(session: Session) -> None:
    chosen = session.setup.discovery or Discovery()
    last = session.bench.radio.from_dut(session.log.stimulated_at, _is_discovery)[-1]
    try:
        frame = discovery.read(last.frame.body, session.bench.edition)
    except MalformedField:
        return
    if absent := [option for option in sorted(chosen.options or ()) if not frame.has(option)]:
        raise Inconclusive(f"the DUT was set up to send {absent[0]}, and {last} lacks it")
    # Any rate keeps to the lowest minimum.
    if frame.capability and chosen.minimum_rate not in (None, frame.capability.minimum_rate):
        message = f"the DUT was set up with minimum rate {chosen.minimum_rate}, and {last} gives"
        raise Inconclusive(f"{message} {frame.capability.minimum_rate}")


def announce_minimum_rate(session: Session, ap: FilsAccessPointPeer, minimum_rate: int) -> None:
    """It goes on announcing it, so that a STA which listens only while it scans hears it too."""
    ap.minimum_rate = minimum_rate
    session.bench.radio.idle(ap.setup.beacon_interval * TU)


def require_rates(session: Session) -> list[tuple[Seen, int]]:
    """The DUT's frames to the tester since the first stimulus, each with its rate in kb/s."""
    sent = session.tester.heard(session.log.stimulated_at, lambda frame: frame.type != CONTROL)
    rates = [(seen, radiotap.rate(seen.packet)) for seen in sent if seen.frame.kind not in _PROBES]
    if not rates:
        raise Inconclusive("the DUT sent the tester no frame")
    known = [(seen, rate.kbps) for seen, rate in rates if rate and rate.kbps]
    if not known:
        raise NotTested("this testbed's radio does not report the rates of frames")
    return known


def expect_no_slower(session: Session, ap: FilsAccessPointPeer) -> None:
    minimum = discovery.minimum_kbps(ap.setup.phy.type, ap.minimum_rate or 0)
    assert minimum
    for seen, kbps in require_rates(session):
        if kbps < minimum:
            raise Breach(
                f"expected at least the {minimum / 1000:g} Mb/s of the tester's FILS Minimum Rate; "
                f"the DUT sent {seen} at {kbps / 1000:g} Mb/s",
                seen.numbers,
                Basis.RACE,
            )
