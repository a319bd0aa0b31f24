"""Listens to an AP's FILS Discovery frames, and holds them to a scenario's claims.

An AP may change its settings at any time, and the tester may miss the Beacon that says so. So a
disagreement is a breach only if the Beacon after the frame says what the one before it said.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from dot11shall.bss import BEACON_INTERVAL_TU, Discovery, FdOption
from dot11shall.checkers.fils import tbtt_offset
from dot11shall.checkers.observed import Observed
from dot11shall.frames.kinds import Kind
from dot11shall.tester.events import Configured, Event
from dot11shall.tester.experiments.evidence import listed
from dot11shall.tester.experiments.fils import discovery_readings
from dot11shall.tester.experiments.fils.discovery_claims import Claim, Finding
from dot11shall.tester.experiments.fils.discovery_fields import FrameField
from dot11shall.tester.experiments.fils.discovery_readings import Heard, is_discovery
from dot11shall.tester.liveness import prove_alive
from dot11shall.tester.outcomes import Breach, Inconclusive, Misstep, NotApplicable, NotTested
from dot11shall.tester.session import Session
from dot11shall.tester.trace import Seen
from dot11shall.units import TU, US

# One timestamp may be off. So many, and such a share of all, may not.
_FEWEST_MISTIMED, _SHARE_MISTIMED = 3, 0.25
_FRAMES = round(_FEWEST_MISTIMED / _SHARE_MISTIMED)
_RELAYED = "judged on the content that the DUT built; the rig's relay sent the frames"


@dataclass(frozen=True)
class Listened(Event):
    """The trace holds FILS Discovery frames of the DUT, with a Beacon on either side."""

    step = "When the tester listens for several beacon intervals"


def _require_sender(session: Session) -> Discovery:
    if chosen := session.log.require(Configured).setup.discovery:
        return chosen
    step = "Given the DUT is an AP that sends FILS Discovery frames"
    raise Misstep(f"it needs an earlier step such as '{step}'")


def _await_frames(session: Session, count: int) -> None:
    bench, since = session.bench, session.bench.position
    bench.radio.wait_for(
        lambda: len(bench.radio.from_dut(since, is_discovery)) >= count,
        bench.now + bench.pixit.join_timeout,
    )
    if not bench.radio.from_dut(since, is_discovery):
        waited = bench.pixit.join_timeout_ms
        raise Inconclusive(f"the DUT sent no FILS Discovery frame in {waited} ms")


def _await_beacon(session: Session) -> Seen:
    bench = session.bench
    until = bench.now + bench.pixit.join_timeout
    beacon = bench.radio.first(lambda seen: seen.frame.kind is Kind.BEACON, bench.position, until)
    if beacon is None:
        raise Inconclusive("the DUT sends no Beacon")
    return beacon


def listen(session: Session) -> None:
    """From one Beacon to another, so that each frame between them has one on either side."""
    _require_sender(session)
    interval = int.from_bytes(_await_beacon(session).frame.body[8:10], "little")
    if session.setup.beacon_interval not in (BEACON_INTERVAL_TU, interval):
        raise NotTested("this testbed's Control does not set the beacon interval")
    _await_frames(session, _FRAMES)
    _await_beacon(session)
    prove_alive(session)
    session.log.add(Listened())


def listen_to_every_combination(session: Session) -> None:
    _require_sender(session)
    options = [option for option in FdOption if option is not FdOption.MOBILITY_DOMAIN]
    since = session.bench.position
    _await_beacon(session)
    for chosen in itertools.product((False, True), repeat=len(options)):
        wanted = frozenset(itertools.compress(options, chosen))
        session.bench.control.choose_discovery_options(wanted)
        _await_frames(session, 1)
    _await_beacon(session)
    prove_alive(session)
    session.log.add(Listened())
    frames = session.bench.radio.from_dut(since, is_discovery)
    combinations = len({seen.frame.body[2:4] for seen in frames})
    session.notes.append(f"{combinations} values of FILS Discovery Frame Control were heard")


def listened_to(session: Session) -> list[Heard]:
    session.log.require(Listened)
    if session.bench.control.relays_discovery and _RELAYED not in session.notes:
        session.notes.append(_RELAYED)
    if frames := discovery_readings.heard(session):
        return frames
    raise Inconclusive("the DUT sent no FILS Discovery frame that names its BSS")


def expect(session: Session, claims: Sequence[Claim]) -> None:
    """A claim on a field that the frames lack is passed over, unless all of the claims are."""
    frames, doubts, exercised = listened_to(session), [], False
    for claim in claims:
        held, doubt = False, None
        for heard in frames:
            findings = [claim.judge(reading) for reading in heard.readings]
            if proof := _proof(heard, findings):
                raise Breach(*_worded(heard, proof))
            if not any(reading.defect for reading in heard.readings):
                held = held or Finding() in findings
            if all(finding and finding.problem for finding in findings):
                doubt = doubt or _worded(heard, findings[0] or Finding())
        # A doubt about one frame counts only if no other frame exercised the claim.
        if doubt and not held:
            doubts.append(doubt)
        exercised = exercised or held
    if doubts:
        text, numbers = doubts[0]
        why = "the BSS may have changed, in a Beacon that was missed"
        raise Inconclusive(f"{text}, but {why}", numbers)
    _conclude(session, frames, exercised=exercised)


def recommend(session: Session, claim: Claim) -> None:
    """For what no rule covers: a frame that breaks the claim draws a warning."""
    for heard in listened_to(session):
        if proof := _proof(heard, [claim.judge(reading) for reading in heard.readings]):
            session.warnings.append(f"in a FILS Discovery frame of the DUT, {proof.problem}")
            return


def _proof(heard: Heard, findings: list[Finding | None]) -> Finding | None:
    """The problem that no change of the BSS could explain."""
    first = findings[0]
    if not (first and first.problem):
        return None
    if not first.by_beacon or (len(heard.beacons) == 2 and findings[1] == first):
        return first
    return None


def _worded(heard: Heard, finding: Finding) -> tuple[str, list[int]]:
    beacons = [beacon.seen for beacon in heard.beacons] if finding.by_beacon else []
    wanted = f"agree with the Beacon in {listed(beacons)}" if beacons else "be well-formed"
    text = f"expected the FILS Discovery in frame {heard.seen.number} to {wanted}"
    return f"{text}; {finding.problem}", [seen.number for seen in (heard.seen, *beacons)]


def _conclude(session: Session, frames: list[Heard], *, exercised: bool) -> None:
    broken = [reading for heard in frames for reading in heard.readings if reading.defect]
    if broken and not exercised:
        number = broken[0].seen.number
        text = f"the layout of the FILS Discovery in frame {number} is broken"
        raise Inconclusive(f"{text}, which hides this rule: {broken[0].defect}", [number])
    require_chosen_options(session, frames[-1])
    if not exercised:
        raise NotApplicable("the DUT's frames do not have the optional fields that it compares")


def require_chosen_options(session: Session, last: Heard) -> None:
    chosen, reading = _require_sender(session), last.readings[0]
    frame = reading.frame
    if frame is None or reading.defect:
        return
    if absent := [option for option in sorted(chosen.options or ()) if not frame.has(option)]:
        raise Inconclusive(f"the DUT was set up to send {absent[0]}, and {last.seen} lacks it")
    # Any rate keeps to the lowest minimum.
    if frame.capability and chosen.minimum_rate not in (None, frame.capability.minimum_rate):
        text = f"the DUT was set up with minimum rate {chosen.minimum_rate}, and {last.seen} gives"
        raise Inconclusive(f"{text} {frame.capability.minimum_rate}")


def expect_time_to_tbtt(session: Session, field: FrameField) -> None:
    """The field gives the whole TUs until the next TBTT, by the clock of the Beacons."""
    frames, frequency = listened_to(session), session.bench.radio.air.frequency
    if session.bench.control.relays_discovery:
        raise NotTested("the rig's relay times the FILS Discovery frames, not the DUT")

    def observed(seen: Seen) -> Observed:
        return Observed(seen.number, seen.time, seen.frame, False, frequency, seen.packet)

    mistimed, uncertainties = [], []
    for heard in frames:
        frame, intervals = heard.readings[0].frame, {b.bss.beacon_interval for b in heard.beacons}
        if frame is None or heard.readings[0].defect or field.octets(frame) is None:
            continue
        # Two Beacons also show how steady the capture's clock is. One does not.
        if len(heard.beacons) < 2 or len(intervals) > 1:
            continue
        beacons = [observed(beacon.seen) for beacon in heard.beacons]
        values, uncertainty = tbtt_offset.expected(observed(heard.seen), beacons, *intervals)
        uncertainties.append(uncertainty)
        if (said := field.number(frame)) not in values:
            wanted = " or ".join(map(str, sorted(values)[:4]))
            problem = f"its {field.name} is {said}, where their timestamps call for {wanted}"
            mistimed.append(_worded(heard, Finding(problem, by_beacon=True)))
    if len(mistimed) >= max(_FEWEST_MISTIMED, _SHARE_MISTIMED * len(uncertainties)):
        raise Breach(*mistimed[0])
    if mistimed:
        raise Inconclusive(*mistimed[0])
    if uncertainties and min(uncertainties) >= TU:
        raise Inconclusive(
            f"the timestamps place the FILS Discovery frames only within "
            f"{min(uncertainties) // US} us, which is too coarse to judge an offset in TUs"
        )
    _conclude(session, frames, exercised=bool(uncertainties))
