"""What comes before, during and after a sweep: capabilities, the SP's size, traffic and BRP."""

from dataclasses import replace
from functools import partial

from dot11shall.bss import Beams
from dot11shall.frames import build, dmg_build, dmg_timing
from dot11shall.frames.dmg_timing import FEEDBACK_TIME, MBIFS, SIFS
from dot11shall.frames.kinds import Action, Kind, Status
from dot11shall.tester.experiments.dmg.beamforming import Sp, Stage, read_beacon
from dot11shall.tester.outcomes import Breach, Inconclusive
from dot11shall.tester.peers.dmg import DmgAccessPointPeer, DmgStationPeer
from dot11shall.units import MS, TU, US
from dot11shall.verdicts import Measurement

_MEMBER_AID = 2


def add_member(stage: Stage) -> None:
    """From here on the DUT trains with another STA of the BSS, of which it knows nothing."""
    ap = stage.session.peer_as("the tester", DmgAccessPointPeer)
    stage.sweeper.address = member = stage.bench.address(1)
    ap.members[member] = dmg_build.capabilities(member, stage.sweeper.beams, _MEMBER_AID)
    # It puts the association into the capture, for whoever judges that later.
    body = build.association_response_body(ap.setup, ap.frequency, Status.SUCCESS, _MEMBER_AID)
    stage.sweeper.send(
        ap.numbered(ap.management(Kind.ASSOCIATION_RESPONSE, body, member)), stage.bench.now + MS
    )
    stage.bench.radio.idle(2 * MS)


def reassociate(stage: Stage, beams: Beams) -> None:
    sta = stage.session.peer_as("the tester", DmgStationPeer)
    sta.setup, stage.sweeper.beams = replace(sta.setup, beams=beams), beams
    sta.associate(sta.dut)
    stage.session.settle()
    stage.prove_alive()


def queue_during_the_iss(stage: Stage) -> None:
    stage.during = lambda: stage.bench.control.queue(stage.peer.address, stage.token)


def expect_traffic_sent(stage: Stage) -> None:
    bench, since = stage.bench, stage.session.log.stimulated_at
    if not bench.radio.wait_for(
        lambda: stage.peer.carrying(stage.token, since), bench.now + bench.window
    ):
        raise Inconclusive("the DUT never sent the MSDU, so its holding back shows nothing")


def in_sp_with_another_sta(stage: Stage) -> None:
    stage.in_sps(Sp(True, 2 * MS, other=_MEMBER_AID))


def expect_tester_left_alone(stage: Stage) -> None:
    stage.expect_no_breach("SLS-04")
    if swept := stage.sent(lambda frame: frame.kind is Kind.SSW):
        message = f"expected the SP's destination, with AID {_MEMBER_AID}, to be the responder"
        raise Breach(f"{message}; the DUT sent the tester {swept[0]}", swept[0].numbers)


def expect_no_repeat(stage: Stage) -> None:
    """The DUT may miss an SSW-Ack, but not that of every trial."""
    feedbacks = partial(stage.sent, lambda frame: frame.kind is Kind.SSW_FEEDBACK)
    stage.expect("SLS-16", lambda _: feedbacks(), "an SSW-Feedback", owed=False)
    if feedbacks()[1:]:
        what = "an SLS that ends with the tester's SSW-Ack, and no repeat of the SSW-Feedback"
        stage.expect("SLS-16", lambda _: len(feedbacks()) == 1, what, owed=True)


def expect_each_block_used(stage: Stage, blocks: int, period: int) -> None:
    """Beside a single block, which the DUT has to use for this to say anything."""

    def trains_in(count: int) -> bool:
        frames = stage.sent(lambda frame: frame.kind is Kind.SSW)
        return len({round((seen.time - frames[0].time) / period) for seen in frames}) == count

    for count in (1, blocks):
        stage.trial = partial(
            stage.in_sps, Sp(True, 2 * MS), blocks=count, period=period * (count > 1)
        )
        shown = partial(lambda count, _: trains_in(count), count)
        stage.expect("DMG-05", shown, f"an ISS in each of {count} blocks", owed=count > 1)


def expect_brp_answered(stage: Stage, gap: int) -> None:
    """No rule here obliges a STA to refine its beam, so it is judged beside a gap of SIFS."""

    def trial(after: int) -> None:
        if ack_end := stage.tester_in_cbap():
            request = stage.peer.management(Kind.ACTION_NO_ACK, dmg_build.brp(initiator=True))
            stage.sweeper.send(stage.peer.numbered(request), ack_end + after)
            stage.idle_until(ack_end + after + MS)

    for after, owed in ((SIFS, False), (gap, True)):
        stage.trial = partial(trial, after)
        stage.expect(
            "SLS-19",
            lambda _: stage.sent(lambda frame: frame.action is Action.BRP),
            f"an answer to a BRP frame {after // US} us after the SSW-Ack",
            owed=owed,
        )


def expect_sp_sized(stage: Stage) -> None:
    """The least that the SLS can take: every sector to every antenna, with SBIFS throughout."""
    session, sweeper, beams = stage.session, stage.sweeper, stage.sweeper.beams
    for _ in range(stage.bench.radio.copies):
        stage.bench.control.train(sweeper.address, in_sp=True)
        stage.bench.radio.idle(2 * session.setup.beacon_interval * TU)
        beacons = filter(None, map(read_beacon, stage.sent(lambda f: f.kind is Kind.DMG_BEACON)))
        if sps := [each for beacon in beacons for each in beacon.allocations if each.training]:
            break
    else:
        raise Inconclusive("the DUT scheduled no SP for beamforming")
    session.prove_alive()
    frames = stage.capabilities.sectors * beams.antennas + beams.total * sweeper.dut_antennas
    least = frames * dmg_timing.SSW_STEP - 2 * dmg_timing.SBIFS + 3 * MBIFS + 2 * FEEDBACK_TIME
    given, needed = sps[0].duration, dmg_timing.microseconds(least)
    session.measurements.append(Measurement(name="SP", value=given, unit="us", minimum=needed))
    if given < needed:
        session.warnings.append(f"its SP lasts {given} us, and both STAs' sectors need {needed} us")
