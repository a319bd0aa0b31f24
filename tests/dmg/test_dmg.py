"""DMG frames against tshark, the checkers against ns-3, and the model against the checkers."""

from random import Random

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from air import AP, STA, having, judge, packets, pcap
from cases.dmg import FIRST, KNOWN, SECOND, STEP, Sweeps, sp
from dot11shall.bss import Beams, Role, Setup
from dot11shall.checkers.settings import Stamp, SweepSettings
from dot11shall.checkers.tally import Tally
from dot11shall.edition import Edition
from dot11shall.faults import FAULTS, VARIANTS
from dot11shall.frames import ampdu, build, dmg, dmg_build, dmg_layers, dmg_timing
from dot11shall.frames.dmg import Abft, Allocation, Ssw
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.testbeds import config, in_process
from dot11shall.tester.attempts import Attempts
from dot11shall.tester.experiments.dmg import sweeps
from dot11shall.tester.experiments.dmg.access_periods import Scheduled, SlsExtent, Sp
from dot11shall.tester.experiments.dmg.trial import Phase, Selection, Trial
from dot11shall.tester.in_passing import check_passively
from dot11shall.tester.peers.sweeper import SweepOptions
from dot11shall.units import US
from support import by_id, public_capture, scenarios, shall, tshark

ENDS = {"ra": AP, "ta": STA}
TRACES = ["ns3-dmg-cbap.pcap", "ns3-dmg-cbap-ap-view.pcap"]
TIMED = ["SLS-02", "SLS-03", "SLS-08", "SLS-11", "SLS-14", "SLS-15"]
SP = Allocation(3, 9, 0x01020304, 500, 2, 7001, initiator_txss=False, rxss_length=5)
EXTRA = dmg_build.capabilities(AP, Beams(3, 7), 9) + dmg_build.operation(350)
BEACON = build.bti(Setup(Role.PCP), AP, 77, EXTRA, 3, Abft(5, 12), (SP,))[0][1]
ALLOCATION = {"tid": 5, "source_aid": 3, "destination_aid": 9, "allocation_duration": 700}


def test_air_times_are_those_of_two_other_implementations():
    assert (dmg_timing.SSW_TIME, dmg_timing.FEEDBACK_TIME) == (14_909, 18_255)
    assert [dmg_timing.ssw_slot(frames) // US for frames in (1, 8, 16)] == [52, 163, 290]


@pytest.mark.parametrize(
    ("frame", "fields"),
    [
        (
            dmg_build.ssw(AP, STA, 30, Ssw(False, 300, 33, 2, 3), Beams(2, 9)).data,
            {"duration": 30, "ssw.direction": 0, "ssw.cdown": 300, "ssw.sector_id": 33}
            | {"ssw.dmg_ant_id": 2, "ssw.rxss_len": 3, "sswf.num_sectors": 17},
        ),
        (
            dmg_layers.ResponderSsw(**ENDS, direction=1, sector_select=41, antenna_select=3),
            {"ssw.direction": 1, "sswf.sector_select": 41, "sswf.dmg_antenna_select": 3},
        ),
        (dmg_layers.SswFeedback(**ENDS, snr_report=80), {"fc.extension": 9, "sswf.snr_report": 80}),
        (dmg_layers.SswAck(**ENDS, poll_required=1), {"fc.extension": 10, "sswf.poll": 1}),
        (
            dmg_layers.Grant(**ENDS, **ALLOCATION, training=1, rxss_length=6),
            {"fc.extension": 4, "dynamic_allocation.tid": 5, "dynamic_allocation.src_aid": 3}
            | {"dynamic_allocation.alloc_duration": 700, "bf.train": 1, "bf.rxss_len": 6},
        ),
        (dmg_layers.GrantAck(**ENDS, responder_txss=1), {"fc.extension": 7, "bf.isResp": 1}),
        (
            dmg_layers.Spr(**ENDS, **ALLOCATION),
            {"fc.extension": 3, "dynamic_allocation.dest_aid": 9},
        ),
        (dmg_layers.Poll(**ENDS, response_offset=258), {"fc.extension": 2, "res_offset": 258}),
        (dmg_layers.DmgCts(**ENDS, duration=9), {"fc.extension": 5, "duration": 9}),
        (build.control(Kind.DMG_DTS, AP, STA).data, {"fc.extension": 6}),
        (
            BEACON.data,
            {"fixed.timestamp": 77, "ssw.cdown": 2, "bic.abft_len": 4, "bic.fss": 11}
            | {"ext_sched.src_id": 3, "ext_sched.dest_id": 9, "ext_sched.alloc_start": 0x01020304}
            | {"ext_sched.block_duration": 500, "ext_sched.num_blocks": 2, "bf.rxss_len": 5}
            | {"ext_sched.alloc_block_period": 7001, "bf.isInit": 0, "dmg_capa.aid": 9}
            | {"dmg_capa.num_rx": 2, "dmg_capa.num_sectors": 20}
            | {"dmg_oper.assoc_resp_confirm_time": 7},
        ),
        (
            build.management(Kind.ACTION_NO_ACK, AP, STA, AP, dmg_build.brp(initiator=True)).data,
            {"beam_refine.initiator": 1, "beam_refine.cap_req": 1},
        ),
    ],
    ids=lambda value: Frame(bytes(value)).name if not isinstance(value, dict) else "",
)
def test_tshark_reads_the_same_fields(tmp_path, frame, fields):
    path = tmp_path / "frame.pcap"
    path.write_bytes(pcap(packets([(0, Frame(bytes(frame)))])))
    (row,) = tshark(path, *(f"wlan.{name}" for name in fields), where="!_ws.malformed")
    assert [int(value, 0) for value in row.values()] == list(fields.values())


def test_the_plain_readers_give_back_what_was_built():
    assert dmg.read_beacon(BEACON) == (77, 100, Abft(5, 12), False, (SP,))
    assert dmg.capabilities(BEACON) == ((AP, 9, 21, 3),)
    field = Ssw(True, 511, 63, 3, 63)
    assert dmg.read_ssw(dmg_build.ssw(AP, STA, 0, field, Beams())) == field


def test_only_the_non_dmg_delimiter_holds_14_bits_of_length():
    assert bytes(dmg_layers.DmgDelimiter(length=8191))[:2] == b"\xf8\xff"
    assert bytes(dmg_layers.NonDmgDelimiter(length_low=4095, length_high=3))[:2] == b"\xfc\xff"


@pytest.mark.parametrize("trace", TRACES)
def test_ns3_passes_in_the_dti_and_fails_in_the_abft(tmp_path, trace):
    shall("check", public_capture(trace), "--out", tmp_path)
    results = by_id(tmp_path)
    assert [results[rule]["verdict"] for rule in TIMED] == ["PASS"] * 6
    assert {rule for rule, result in results.items() if result["verdict"] == "FAIL"} == {"SLS-01"}
    # Its last frame there reserves nothing, though the slot still has to hold the SSW-Feedback.
    where = "frame.number == 16 && wlan.ssw.cdown == 0"
    assert tshark(public_capture(trace), "wlan.duration", where=where) == [{"wlan.duration": "0"}]


@pytest.mark.parametrize(
    ("options", "verdict"),
    [
        (["--ifs-tolerance", "1500"], "FAIL"),
        (["--timestamps", "end"], "FAIL"),
        (["--timestamps", "start"], "PASS"),
    ],
)
def test_the_options_reach_the_checkers(tmp_path, options, verdict):
    shall("check", public_capture(TRACES[0]), *options, "--out", tmp_path)
    verdicts = {by_id(tmp_path)[rule]["verdict"] for rule in TIMED}
    assert verdicts == {"PASS", verdict}


def test_a_setting_out_of_range_is_refused(tmp_path):
    done = shall("check", tmp_path, "--lbifs", "0")
    assert (done.returncode, "--lbifs must be 2000" in done.stderr) == (2, True)


@pytest.mark.parametrize("early", [None, "rss", "feedback", "ack"])
@pytest.mark.parametrize("step", [10 * US, 100 * US, 1000 * US])
def test_coarse_timestamps_decide_nothing(early, step):
    frames = [(time - time % step, frame) for time, frame in Sweeps().sls(early).frames]
    judged = judge(frames)
    assert not having("FAIL", judged)
    assert {"SLS-11", "SLS-14", "SLS-15"} <= having("INCONCLUSIVE", judged)


@pytest.mark.parametrize("stamp", [None, Stamp.END])
@pytest.mark.parametrize(
    ("early", "failed"), [(None, set()), ("rss", {"SLS-11"}), ("feedback", {"SLS-14"})]
)
def test_frames_stamped_at_their_end_are_judged_the_same(stamp, early, failed):
    frames = Sweeps().sls(early).frames
    at_end = [(time + dmg_timing.air_time(len(frame.data)), frame) for time, frame in frames]
    assert having("FAIL", judge(at_end, sweeps=SweepSettings(stamp))) == failed


def test_a_sweeps_end_is_inferred_from_cdown():
    for early, verdict in ((None, "PASS"), ("rss", "FAIL")):
        assert judge(Sweeps().sls(early).without("iss end"))["SLS-11"].verdict == verdict


@given(st.integers().map(Random), st.sampled_from([10, 50]), st.sampled_from([0.15, 1]))
def test_timestamps_that_jitter_convict_nobody(random, jitter, share_heard):
    frames = [
        (time + random.randrange(jitter * US), frame)
        for time, frame in Sweeps(steady=False).sls(sectors=range(8)).frames
        if frame.kind is not Kind.SSW or random.random() < share_heard
    ]
    assert not having("FAIL", judge(sorted(frames, key=lambda each: each[0])))


def test_a_breach_is_a_doubt_until_the_timestamps_have_proved_steady():
    for sectors, verdict in ((2, "INCONCLUSIVE"), (4, "FAIL")):
        air = Sweeps(steady=False).sls("ack", sectors=range(sectors))
        assert judge(air.frames)["SLS-15"].verdict == verdict


def test_missed_frames_do_not_make_one_sls_of_two():
    air = Sweeps(sp()).sls()
    air.frames.pop()
    air.feedback(FIRST + 1000)
    assert not having("FAIL", judge(air.frames, edition=Edition.DRAFT, **KNOWN))


def test_an_rxss_in_a_cbap_may_follow_a_grant_that_was_missed():
    judged = judge(Sweeps().sls(sectors=(3, 3)).frames)
    assert {"SLS-06", "SLS-10"} <= having("INCONCLUSIVE", judged)


def test_a_responder_that_has_yet_to_hear_the_iss_may_send():
    air = Sweeps().at(FIRST + 20, build.control(Kind.RTS, STA, AP))
    air.sweep(FIRST, STA, sectors=range(32))
    assert not having("FAIL", judge(sorted(air.frames, key=lambda each: each[0])))


def test_a_fresh_iss_that_is_shorter_is_no_continuation():
    air = Sweeps(sp(duration=32), sp(SECOND))
    air.ssw(FIRST, STA, 7, 0, 17.1).ssw(FIRST + STEP, STA, 6, 1, 1.2)
    air.sweep(SECOND, STA, sectors=range(4))
    assert judge(air.frames, **KNOWN)["SLS-09"].verdict == "PASS"


def test_an_ampdu_splits_only_in_its_own_format():
    frames = [build.data(Kind.QOS_DATA, 0, AP, STA, AP, bytes(size)) for size in (1, 102, 5000)]
    for dmg_format in (True, False):
        psdu = ampdu.aggregate(frames, dmg=dmg_format)
        found = ampdu.split(psdu, dmg=dmg_format)
        assert [each.frame.data for each in found] == [frame.data for frame in frames]
        assert not ampdu.split(psdu, dmg=not dmg_format)


def test_two_observed_models_pass_what_needs_no_injection(tmp_path):
    assert shall("run", "--testbed", "model-pair", "--out", tmp_path).returncode == 0
    results = by_id(tmp_path)
    passed = {rule for rule, result in results.items() if result["verdict"] == "PASS"}
    assert passed == {*TIMED, "SLS-04", "SLS-06", "SLS-10"}
    reasons = {each["message"] for each in scenarios(tmp_path) if each["verdict"] == "NOT_TESTED"}
    assert all(reason.startswith("this testbed only listens") for reason in reasons)
    capture = tmp_path / results["SLS-15"]["scenarios"][0]["capture"]["path"]
    senders = {row["wlan.ta"] for row in tshark(capture, "wlan.ta", where="wlan.ta")}
    assert senders == {"02:00:00:00:00:0d", "02:00:00:00:03:00"}


@pytest.mark.parametrize(
    ("fault", "verdict"),
    [
        ("duration-lacks-mbifs", "FAIL"),
        ("ssw-ack-after-sifs", "FAIL"),
        ("ssw-ack-is-never-sent", "INCONCLUSIVE"),
    ],
)
def test_an_observed_dut_fails_for_what_it_sends_and_never_for_silence(tmp_path, fault, verdict):
    rule = FAULTS[fault].requirement
    shall("run", "--testbed", "model-pair", "--only", rule, "--fault", fault, "--out", tmp_path)
    assert by_id(tmp_path)[rule]["verdict"] == verdict


beams = st.builds(Beams, st.integers(1, 4), st.integers(1, 8))


@settings(max_examples=60)
@given(beams, beams, st.booleans(), st.sampled_from(SlsExtent), st.integers(-14, 40), st.booleans())
@example(Beams(1, 1), Beams(2, 1), False, SlsExtent.ISS, -1, False)
def test_the_model_and_the_checkers_agree(own, other, initiates, extent, extra, partial):
    testbed, random = config.load("model"), Random(0)
    deviations = (VARIANTS["partial-sweeps"],) * partial
    ports = in_process.build(testbed, Edition.DRAFT, deviations, random)
    attempts = Attempts(lambda: ports, testbed.dut, testbed.pixit, Edition.DRAFT, random)
    tally = Tally()

    def steps():
        session = attempts.session
        sweeps.prepare(session, Setup(Role.DMG_STA, beams=own), other)
        measure = sweeps.injector(session).measure_in_sp
        room = measure(extent, SweepOptions(), dut_is_source=initiates) + extra * US
        completes = room + US > measure(SlsExtent.WHOLE, SweepOptions(), dut_is_source=initiates)
        trial = Trial(session, sweeps.sweep(session, Scheduled((Sp(initiates, room),))))
        closing = trial.select(Selection(Phase.FEEDBACK if initiates else Phase.ACK))
        assert bool(closing) == completes
        check_passively(session, tally).finish()

    assert attempts.judge(steps).verdict == "PASS"
    assert not tally.breaches
    # An ISS with one frame for each antenna shows neither its kind nor a countdown.
    assert set(tally.doubts) <= (
        {"SLS-06", "SLS-08"} if 1 in (own.sectors, other.sectors) else set()
    )
    assert "SLS-15" in tally.held
