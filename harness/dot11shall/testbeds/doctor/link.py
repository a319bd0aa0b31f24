"""Checks of the frames between the tester and the DUT."""

import contextlib
import statistics

from dot11shall.frames import build
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import BSS_DESCRIPTIONS, Kind
from dot11shall.testbeds.doctor import adapters, computer
from dot11shall.testbeds.doctor.examination import Caution, Examination, Skipped, Trouble
from dot11shall.tester.declaration import Feature
from dot11shall.tester.outcomes import Inconclusive
from dot11shall.tester.peers.access_point import AccessPointPeer
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.trace import Seen
from dot11shall.units import MS, SECOND, US

_FRAMES = 60
_TOLERABLE_LOSS, _MOST_LOSS = 0.1, 0.5
_TIMED = {Feature.DILS, Feature.CAC, Feature.DAC}
_SNIFFER = "Name a second radio in radio.sniffer"
_BETTER_LINK = "Shield the set-up or take a quiet channel, and aim at -60 to -30 dBm at both ends"


def _tester(examination: Examination) -> Peer:
    """With a DUT that listens to it."""
    session = examination.session
    if session is None or not session.peers:
        raise Skipped("the tester sends nothing on this rig")
    peer = session.tester
    if isinstance(peer, AccessPointPeer) and peer.state < 4:
        with contextlib.suppress(Inconclusive):  # the checks say why
            peer.reach(4)
    return peer


def _harmless(peer: Peer) -> Frame:
    if isinstance(peer, AccessPointPeer):
        return peer.data(Kind.NULL)
    return peer.management(Kind.PROBE_REQUEST, build.probe_request_body(peer.setup, peer.frequency))


def injection(examination: Examination) -> str:
    peer = _tester(examination)
    for number in (2730, 1365):
        sent = _harmless(peer).numbered(number)
        left = peer.bench.radio.send(sent).on_air
        changes = {
            "sequence number": left.sequence_control != sent.sequence_control,
            "third address": left.address3 != sent.address3,
        }
        for field in (field for field, changed in changes.items() if changed):
            raise Trouble(
                f"the radio rewrites the {field} of injected frames",
                "Use Linux 5.11 or newer, and an adapter whose firmware leaves it alone (MT7612U)",
            )
    if not examination.hears_itself:
        raise Caution(
            "the driver takes the frames, but only a second radio can show how they leave",
            _SNIFFER,
        )
    return "frames leave as they were written"


def acks(examination: Examination) -> str:
    peer = _tester(examination)
    radio = peer.bench.radio
    sent = [peer.send(_harmless(peer)) for _ in range(5)]
    radio.idle(peer.bench.window)
    theirs = [s for s in radio.trace.frames if peer.is_for_us(s) and s.frame.needs_ack]
    first_copies = [seen for seen in theirs if not seen.duplicate]
    repeated = len(theirs) > 2 * len(first_copies)
    unanswered = examination.hears_itself and not any(seen.acknowledged for seen in theirs)
    if theirs and (repeated or unanswered):
        raise Trouble(
            f"no Acks: the tester's address {peer.address} does not acknowledge the DUT's frames",
            "Leave radio.active on, with an adapter that has active monitor mode (MT7612U)",
        )
    if not any(seen.acknowledged for seen in sent):
        raise Trouble(
            "no Acks: none is heard from the DUT for the tester's frames",
            "Turn the DUT's power saving off, and capture with a radio that passes Acks up",
        )
    if not examination.hears_itself and adapters.hides_retransmissions(
        computer.driver(examination)
    ):
        raise Caution(
            "the DUT acknowledges, but this adapter hides the retransmissions that would show "
            "whether the tester does",
            _SNIFFER,
        )
    return "both sides acknowledge"


def tsf(examination: Examination) -> str:
    """A radio may write a timer of its own into the tester's Beacons and Probe Responses."""
    peer, dut = _tester(examination), examination.testbed.dut
    if all(role.accepts_associations for role in dut.roles):
        return "it does not matter, as the DUT follows no Beacon of the tester"
    fix = "A STA may then doze or count slots wrongly. For DAC, use another adapter"
    if not examination.hears_itself:
        if adapters.freezes_tsf(computer.driver(examination)):
            seen = "this adapter probably sends the tester's Beacons with a frozen Timestamp"
            raise Caution(seen, f"{_SNIFFER}, to see. {fix}")
        raise Skipped("only a sniffer shows the Timestamp of the tester's Beacons")
    for name, made in (("Beacons", peer.beacon), ("Probe Responses", peer.probe_response)):
        first = peer.send(made())
        peer.bench.radio.idle(20 * MS)
        second = peer.send(made())
        if (
            first.on_air.kind in BSS_DESCRIPTIONS
            and first.on_air.body[:8] == second.on_air.body[:8]
        ):
            seen = f"the TSF is frozen: the tester's {name} all leave with one Timestamp"
            raise (Trouble if Feature.DAC in dut.features else Caution)(seen, fix)
    return "it runs in the tester's Beacons and Probe Responses"


def loss(examination: Examination) -> str:
    peer = _tester(examination)
    radio = peer.bench.radio
    before = radio.transmissions, radio.unacknowledged
    while radio.transmissions < before[0] + _FRAMES:
        peer.send(_harmless(peer))
        radio.idle(5 * MS)
    count, lost = radio.transmissions - before[0], radio.unacknowledged - before[1]
    seen = f"{lost} of {count} frames or their Acks were lost ({lost / count:.0%})"
    if lost > _TOLERABLE_LOSS * count:
        raise (Trouble if lost > _MOST_LOSS * count else Caution)(seen, _BETTER_LINK)
    return seen


def _offsets(frames: list[Seen], since: int, dut: str) -> tuple[list[int], str]:
    """Times that would all be equal if the capture's clock were exact.

    Beacons from before the DUT was set up may have another TSF.
    """
    beacons = [s for s in frames[since:] if s.frame.kind is Kind.BEACON and s.frame.ta == dut]
    if len(beacons) >= 8:
        tsf = [int.from_bytes(seen.frame.body[:8], "little") * US for seen in beacons]
        return [seen.time - own for seen, own in zip(beacons, tsf, strict=True)], "the DUT's TSF"
    acked = [seen for seen in frames if seen.ack_number and seen.frame.ra == dut]
    return [frames[(s.ack_number or 0) - 1].time - s.time for s in acked], "the gap before an Ack"


def timestamps(examination: Examination) -> str:
    session, testbed = examination.session, examination.testbed
    if session is None or not session.configured:
        raise Skipped("the DUT was not set up")
    session.bench.radio.idle(SECOND)
    frames = session.bench.radio.trace.frames
    offsets, reference = _offsets(frames, session.log.configured_at, testbed.dut.address)
    if len(offsets) < 8:
        raise Skipped("too few Beacons and Acks were heard to tell")
    middle = statistics.median(offsets)
    jitter = round(statistics.quantiles([abs(each - middle) for each in offsets], n=10)[-1] / US)
    seen = f"nine in ten are within {jitter} us, measured by {reference}"
    if jitter > testbed.pixit.timing_tolerance_us:
        raise (Trouble if _TIMED & set(testbed.dut.features) else Caution)(
            f"{seen}, and the tolerance is {testbed.pixit.timing_tolerance_us} us",
            f"Take load off the computer, or set pixit.timing_tolerance_us to {2 * jitter}",
        )
    return seen
