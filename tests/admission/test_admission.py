"""DILS and S1G authentication control: codecs against tshark, captures, and what a run reports."""

import itertools
import re
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scapy.utils import RawPcapReader

from air import AP, STA, having, judge, packets, pcap
from cases import CASES
from cases.admission import DILS_ON, NOT_THIS_STA, AdmissionAir, capabilities, control, dils
from dot11shall.bss import DacParameters, Role
from dot11shall.edition import Edition
from dot11shall.frames import admission_layers, s1g
from dot11shall.frames import dils as dils_reader
from dot11shall.frames.frame import Frame
from dot11shall.frames.s1g_beacon import S1gBeacon
from dot11shall.tester import statistics
from support import by_id, public_capture, record, scenarios, shall, shipped_testbed, tshark

S1G_CAPTURES = ["ns3-s1g-1sta", "ns3-s1g-1sta-cut-short", "ns3-s1g-204assoc-cut-short"]


def test_the_layers_give_the_octets_of_the_drafts_figures():
    assert admission_layers.dils(50, 0b101, (1, 0), b"\x02\x5a\x11\x01") == dils(
        "32 07 05 82 dd04025a1101"
    )
    assert admission_layers.dils(1, 0, (0, 1, 0), reserved=True) == dils("01 fb f8 5b")
    for edition in Edition:
        assert admission_layers.centralized(edition, 500) == control("007d")
    assert admission_layers.distributed(DacParameters(10, 8, 255)) == control("15ff08")
    bits = {"centralized": True, "distributed": False}
    assert admission_layers.s1g_capabilities(Edition.DRAFT, **bits) == b"\xd9\x02\x00\x01"


@given(
    st.integers(0, 255),
    st.none() | st.integers(0, 7),
    st.none() | st.lists(st.integers(0, 1), min_size=1, max_size=5).map(tuple),
    st.none() | st.binary(min_size=3, max_size=20),
)
def test_a_dils_element_reads_back_by_either_codec(fils_time, priority, pattern, vendor):
    built = admission_layers.dils(fils_time, priority, pattern, vendor)
    read = dils_reader.read(built[2:])
    assert (read.fils_time, read.user_priority, read.vendor_specific) == (
        fils_time,
        priority,
        vendor,
    )
    assert read.pattern == list(pattern or ())
    layer = admission_layers.DilsElement(built)
    layer.clear_cache()
    assert bytes(layer) == built


def test_tshark_reads_s1g_beacons_with_the_same_values(tmp_path):
    frames, expected, random = [], [], Random(0)
    for flags in itertools.product((0, 1), repeat=5):
        present = dict(
            zip(("has_next_tbtt", "has_compressed_ssid", "has_ano"), flags, strict=False)
        )
        threshold, timestamp = random.randrange(1024), random.getrandbits(32)
        assigned = DacParameters(*(random.randrange(1, 128) for _ in range(3)))
        among = admission_layers.s1g_capabilities(
            Edition.PUBLISHED, centralized=flags[3], distributed=flags[4]
        )
        among += admission_layers.centralized(Edition.PUBLISHED, threshold)
        among += admission_layers.distributed(assigned)
        frame = Frame(bytes(S1gBeacon(sa=AP, timestamp=timestamp, **present)) + among)
        assert (frame.ta, frame.elements) == (AP, among)
        assert bytes(S1gBeacon(frame.data).payload) == among
        assert list(map(s1g.read_control, s1g.controls(among))) == [(threshold, 0), assigned]
        frames.append((0, frame))
        expected.append([timestamp, *flags[3:], threshold, *vars(assigned).values()])
    (tmp_path / "s1g.pcap").write_bytes(pcap(packets(frames)))
    names = [
        "timestamp",
        *(f"capabilities.{k}_authentication_control" for k in ("centralized", "distributed")),
    ]
    names += ["auth_control.threshold", "auth_control.slot_duration"]
    names += [f"distributed_auth_control.{end}_xmit_int" for end in ("min", "max")]
    fields = [f"wlan.s1g.{name}" for name in names]
    rows = tshark(tmp_path / "s1g.pcap", *fields, options=["wlan.defragment:FALSE"])
    assert [[int(value, 0) for value in row.values()] for row in rows] == expected


@pytest.mark.parametrize("edition", Edition)
@pytest.mark.parametrize("name", S1G_CAPTURES)
def test_the_simulators_captures_are_read_and_their_beacons_accounted_for(name, edition, tmp_path):
    capture = public_capture(f"{name}.pcap")
    assert shall("check", capture, "--edition", edition, "--out", tmp_path).returncode in (0, 1, 3)
    beacons = len(tshark(capture, "frame.number", where="wlan.fc.type_subtype == 0x31"))
    assert any(f"has {beacons} S1G Beacons" in warning for warning in record(tmp_path)["warnings"])


def test_the_simulators_own_element_is_a_finding_that_names_the_field():
    with RawPcapReader(str(public_capture("ns3-s1g-1sta.pcap"))) as reader:
        # Its last element, before four octets that stand for an FCS. The threshold is in B0 to B9.
        theirs = [packet[-8:-4] for packet, _ in itertools.islice(reader, 3)]
    assert [int.from_bytes(element[2:], "little") for element in theirs] == [50, 100, 150]
    air = AdmissionAir(theirs[1], Role.S1G_AP).beacons(1)
    assert "reserved B5 to B1" in judge(air.frames)["CAC-02"].findings[0].message


@pytest.mark.parametrize(
    ("extra", "rule", "field"),
    [
        (dils(""), "DILS-01", "FILS Time"),
        (dils("32 02"), "DILS-01", "MAC Address Filter"),
        (dils("32 03 01 81")[:-1] + b"", "DILS-01", "DILS element has Length 4"),
        (control(""), "CAC-02", "Control field"),
        (control("15ff0800"), "DAC-02", "Length field"),
        (capabilities(0)[:-7], "DAC-01", "S1G Capabilities element has Length 15"),
    ],
)
def test_a_malformed_element_is_a_finding_that_names_the_field(extra, rule, field):
    judged = judge(AdmissionAir(extra, Role.S1G_AP).beacons(1).frames)
    assert field in judged[rule].findings[0].message


@given(st.sampled_from([217, 222, 241]), st.binary(max_size=20), st.sampled_from(Edition))
def test_no_element_raises(element_id, body, edition):
    air = AdmissionAir(bytes([element_id, len(body)]) + body, Role.S1G_AP)
    judge(air.beacons(1).probe(air.extra).starts().frames, edition=edition, activated=DILS_ON)


def test_deferral_is_reserved_only_in_the_draft():
    frames = AdmissionAir(control("027d"), Role.S1G_AP).beacons(1).frames
    verdicts = [judge(frames, edition=edition)["CAC-02"].verdict for edition in Edition]
    assert verdicts == ["FAIL", "NOT_TESTED"]


def test_admitting_low_priority_first_is_a_warning_on_a_pass():
    result = judge(AdmissionAir(dils("32 01 06")).beacons(1).frames)["DILS-04"]
    assert (result.verdict, len(result.warnings)) == ("PASS", 1)


def test_a_sta_that_is_not_known_to_follow_dils_is_only_doubted(tmp_path):
    capture = tmp_path / "early.pcap"
    capture.write_bytes(pcap(packets(CASES["DILS-06 waits"].write(True).frames)))
    assert shall("check", capture, "--dut", STA, "--out", tmp_path / "a").returncode == 0
    assert "--activated" in by_id(tmp_path / "a")["DILS-06"]["reason"]
    known = ("--dut", STA, "--activated", "dils, CAC")
    assert shall("check", capture, *known, "--out", tmp_path / "b").returncode == 1
    for arguments, message in ((known[2:], "needs --dut"), ((*known[:3], "DLIS"), "'DILS'")):
        done = shall("check", capture, *arguments, cwd=tmp_path)
        assert (done.returncode, message in done.stderr) == (2, True)


@pytest.mark.parametrize(
    "air",
    [
        AdmissionAir(NOT_THIS_STA).beacons(7).starts(),
        AdmissionAir(NOT_THIS_STA).probe().starts(),
        AdmissionAir(dils("c8 02 82")).beacons(7).changes_to(dils("c8 01 01")).probe().starts(),
    ],
    ids=["only Beacons", "the element is new", "its queue is unknown"],
)
def test_a_sta_is_not_failed_without_proof(air):
    assert "DILS-06" not in having("FAIL", judge(air.frames, activated=DILS_ON))


def test_each_postponement_and_each_test_is_in_the_result(model_runs):
    for folder, _ in model_runs.values():
        (longest,) = (s for s in scenarios(folder) if s["name"] == "STA waits out FILS Time 255")
        delay = longest["measurements"][-1]
        assert (delay["minimum"], delay["tolerance"], delay["unit"]) == (2550, 2, "ms")
        assert 2550 <= delay["value"] < 2551
        tests = [test for scenario in scenarios(folder) for test in scenario["statistics"]]
        assert 15 < len(tests) <= statistics.MOST_TESTS
        assert sum(test["significance"] for test in tests) <= 1e-4
        assert all(len(test["samples"]) == test["sample_size"] for test in tests)
        assert re.search(r"on 48 samples, p = ", by_id(folder)["CAC-04"]["notes"][0])


def test_the_tests_keep_their_false_alarm_rate():
    random, trials = Random(0), 300
    p_values = []
    for _ in range(trials):
        values = [random.randrange(9) for _ in range(statistics.SAMPLES)]
        p_values.append(statistics.uniformity("m", [(v, v) for v in values], 8).p_value)
    assert sum(p < 0.05 for p in p_values) <= 0.05 * trials
    assert min(p_values) < 0.2


def run_with(tmp_path, changes, *arguments):
    text = shipped_testbed("model")
    for old, new in changes.items():
        assert re.search(old, text)
        text = re.sub(old, new, text)
    (tmp_path / "changed.toml").write_text(text)
    shall("run", "--testbed", tmp_path / "changed.toml", *arguments, "--out", tmp_path / "out")
    return by_id(tmp_path / "out")


def test_a_budget_that_is_too_small_says_so(tmp_path):
    result = run_with(tmp_path, {"10_000_000": "5"}, "--only", "DAC-06")["DAC-06"]
    assert (result["verdict"], "too slow for real time" in result["reason"]) == ("NOT_TESTED", True)


def test_without_a_bit_order_only_patterns_that_read_both_ways_are_used(tmp_path):
    arguments = ("--only", "DILS-10", "--fault", "pattern-bits-are-reversed")
    result = run_with(tmp_path, {"b7 = .*": ""}, *arguments)["DILS-10"]
    assert (result["verdict"], result["partial"], "dut.dils.b7" in result["reason"]) == (
        "PASS",
        True,
        True,
    )


def test_a_dut_that_declares_the_other_bit_order_passes_with_it(tmp_path):
    arguments = ("--only", "DILS-10", "--fault", "pattern-bits-are-reversed")
    result = run_with(tmp_path, {"least sig": "most sig"}, *arguments)["DILS-10"]
    assert (result["verdict"], result["partial"]) == ("PASS", False)
