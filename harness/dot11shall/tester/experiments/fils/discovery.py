"""Listens to an AP's FILS Discovery frames, and holds them to a scenario's claims."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from dot11shall.bss import BEACON_INTERVAL_TU, Discovery, FdOption, Phy, PhyType, Security, Setup
from dot11shall.checkers.fils import discovery_evidence as evidence
from dot11shall.checkers.fils import tbtt_offset
from dot11shall.checkers.fils.discovery_claims import Claim
from dot11shall.checkers.fils.discovery_evidence import Beacon, Report
from dot11shall.checkers.fils.discovery_layout import Reading
from dot11shall.checkers.fils.discovery_values import FrameField
from dot11shall.checkers.observed import Observed
from dot11shall.frames.kinds import BROADCAST, Action, Kind
from dot11shall.tester.configuration import configure
from dot11shall.tester.events import Configured, Event
from dot11shall.tester.in_passing import observed
from dot11shall.tester.liveness import prove_alive
from dot11shall.tester.outcomes import Breach, Inconclusive, Misstep, NotApplicable, NotTested
from dot11shall.tester.session import Session
from dot11shall.tester.trace import Seen

_RELAYED = "judged on the content that the DUT built; the rig's relay sent the frames"


@dataclass(frozen=True)
class Listened(Event):
    """The trace holds FILS Discovery frames of the DUT, with a Beacon on either side."""

    step = "When the tester listens for several beacon intervals"


class Heard(NamedTuple):
    """One frame, the Beacons before and after it, and a reading beside each."""

    seen: Observed
    beacons: list[Beacon]
    readings: list[Reading]


def is_discovery(seen: Seen | Observed) -> bool:
    return seen.frame.action is Action.FILS_DISCOVERY


def configure_sender(session: Session, setup: Setup) -> None:
    asks_for_ht = setup.phy != Phy() and setup.phy.type >= PhyType.HT
    if asks_for_ht and setup.security is Security.SHARED_KEY:
        raise NotApplicable(f"a BSS with WEP has no {setup.phy.type.label}")
    configure(session, setup)
    if setup.ssid not in (Setup.ssid, session.setup.ssid):
        raise NotTested("this testbed's Control does not set the SSID")


def _require_sender(session: Session) -> Discovery:
    if chosen := session.log.require(Configured).setup.discovery:
        return chosen
    step = "Given the DUT is an AP that sends FILS Discovery frames"
    raise Misstep(f"it needs an earlier step such as '{step}'")


def _await_frames(session: Session, count: int) -> None:
    bench, began = session.bench, session.bench.position
    latest, until = began, bench.now + bench.pixit.join_timeout
    for _ in range(count):
        if not (seen := bench.radio.first(is_discovery, latest, until)):
            break
        latest = seen.number
    if latest > began:
        return
    waited = bench.pixit.join_timeout_ms
    text = f"the DUT declares FILS Discovery, but sent no such frame in {waited} ms"
    if instead := bench.radio.from_dut(began, _is_unsolicited_response):
        text += f". It sent broadcast Probe Responses, as an AP may do instead: {instead[0]}"
    raise Inconclusive(text, [seen.number for seen in instead[:1]])


def _is_unsolicited_response(seen: Seen) -> bool:
    return seen.frame.kind is Kind.PROBE_RESPONSE and seen.frame.ra == BROADCAST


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
    _await_frames(session, tbtt_offset.ENOUGH_FRAMES)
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
    """Every FILS Discovery frame of the DUT's BSS since the DUT took up its role."""
    session.log.require(Listened)
    if session.bench.control.relays_discovery and _RELAYED not in session.notes:
        session.notes.append(_RELAYED)
    dut, edition = session.dut.address, session.bench.edition
    own = [seen for seen in observed(session) if seen.frame.ta == seen.frame.bssid == dut]
    beacons = evidence.described(seen for seen in own if seen.frame.kind is Kind.BEACON)
    frames = []
    for seen in filter(is_discovery, own):
        earlier = sum(beacon.seen.id < seen.id for beacon in beacons)
        near = evidence.within_reach(seen, beacons[max(earlier - 1, 0) : earlier + 1])
        descriptions = [beacon.bss for beacon in near]
        readings = evidence.readings(seen.frame.body, edition, descriptions, seen.rate)
        frames.append(Heard(seen, near, readings))
    if not frames:
        raise Inconclusive("the DUT sent no FILS Discovery frame that names its BSS")
    return frames


def _worded(report: Report) -> tuple[str, list[int]]:
    return report.wording(lambda number: f"frame {number}"), report.ids


def expect(session: Session, claims: Sequence[Claim]) -> None:
    """A claim on a field that the frames lack is passed over, unless all of the claims are."""
    frames, doubts, exercised = listened_to(session), [], False
    for claim in claims:
        held, doubt = False, None
        for seen, beacons, readings in frames:
            weight = evidence.weigh(claim, readings)
            if weight.proof:
                raise Breach(*_worded(evidence.report(seen, beacons, weight.proof)))
            if weight.doubt and not doubt:
                doubt = evidence.report(seen, beacons, weight.doubt)
            held = held or weight.held
        # A doubt about one frame counts only if no other frame exercised the claim.
        if doubt and not held:
            doubts.append(doubt)
        exercised = exercised or held
    if doubts:
        raise Inconclusive(*_worded(doubts[0].but(evidence.MAY_HAVE_CHANGED)))
    _conclude(session, frames, exercised=exercised)


def recommend(session: Session, claim: Claim) -> None:
    """For what no rule covers: a frame that breaks the claim draws a warning."""
    for heard in listened_to(session):
        if proof := evidence.weigh(claim, heard.readings).proof:
            session.warnings.append(f"in a FILS Discovery frame of the DUT, {proof.problem}")
            return


def _conclude(session: Session, frames: list[Heard], *, exercised: bool) -> None:
    for seen, _, readings in frames:
        defect = readings[0].defect or readings[-1].defect
        if defect and not exercised:
            text = f"the layout of the FILS Discovery in frame {seen.id} is broken"
            raise Inconclusive(f"{text}, which hides this rule: {defect.text}", [seen.id])
    require_chosen_options(session, frames[-1])
    if not exercised:
        raise NotApplicable(
            "the DUT's frames do not have the optional fields that it compares, or its Beacons "
            "give nothing to compare them with"
        )


def require_chosen_options(session: Session, last: Heard) -> None:
    chosen, reading = _require_sender(session), last.readings[0]
    frame, place = reading.frame, f"the FILS Discovery in frame {last.seen.id}"
    if reading.defect:
        return
    if absent := [option for option in sorted(chosen.options or ()) if not frame.has(option)]:
        raise Inconclusive(f"the DUT was set up to send {absent[0]}, and {place} lacks it")
    # Any rate keeps to the lowest minimum.
    if frame.capability and chosen.minimum_rate not in (None, frame.capability.minimum_rate):
        text = f"the DUT was set up with minimum rate {chosen.minimum_rate}, and {place} gives"
        raise Inconclusive(f"{text} {frame.capability.minimum_rate}")


def expect_time_to_tbtt(session: Session, field: FrameField) -> None:
    """The field gives the whole TUs until the next TBTT, by the clock of the Beacons."""
    frames, countdown = listened_to(session), tbtt_offset.Countdown()
    if session.bench.control.relays_discovery:
        raise NotTested("the rig's relay times the FILS Discovery frames, not the DUT")
    for seen, beacons, (reading, *_) in frames:
        if not reading.defect and field.octets(reading.frame) is not None:
            countdown.add(seen, beacons, field.name, field.number(reading.frame))
    if proof := countdown.proof:
        raise Breach(*_worded(proof))
    if doubt := countdown.doubt:
        raise Inconclusive(*_worded(doubt))
    _conclude(session, frames, exercised=countdown.held)
