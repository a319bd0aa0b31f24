"""The frames that the record keeps, the states read from them, and the pictures."""

import hashlib
import re
import subprocess
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from air import AP, STA, Air, packets, pcap
from dot11shall.bss import Security
from dot11shall.checkers.settings import SweepSettings
from dot11shall.edition import Edition
from dot11shall.frames import build
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import TO_DS, Kind
from dot11shall.reports import folder
from dot11shall.reports.exhibits import selection
from dot11shall.reports.exhibits.frame_sequence import FrameSequence, Heard
from dot11shall.reports.pictures import gallery, histogram
from dot11shall.verdicts import Statistic
from reporting import command, html_text, pdf_text, squeezed, unauthenticated_request
from support import SHALL, by_id, record, shall, tshark


def sequence(frames, *, live=True, edition=Edition.DRAFT, dmg=False):
    heard = [Heard(n, n * 20_000, f, f, acknowledged=True) for n, f in enumerate(frames, 1)]
    return FrameSequence(heard, (AP,), edition, SweepSettings(), dmg, live=live)


def states(air, **options):
    """The AP's states for the STA, one for each change."""
    shown = selection.exhibit(sequence([frame for _, frame in air.frames], **options), [1])
    each = [shown.first_states[STA][0], *(row.states[STA][0] for row in shown.frames)]
    return " ".join(state for i, state in enumerate(each) if not i or state != each[i - 1])


def message_4(air):
    body = build.llc(0x888E, bytes.fromhex("02 03 005f 02 030a") + bytes(92))
    return air.put(build.data(Kind.QOS_DATA, TO_DS, AP, STA, AP, body))


def fils():
    return (
        Air(Security.FILS_SHA256)
        .authentication(STA, AP, 4, 1)
        .authentication(AP, STA, 4, 2)
        .associate()
    )


@pytest.mark.parametrize(
    ("air", "options", "expected"),
    [
        (
            Air().join().teardown(Kind.DISASSOCIATION).teardown(Kind.DEAUTHENTICATION),
            {},
            "1 2 4 2 1",
        ),
        (Air().join().authenticate(), {}, "1 2 4"),
        (Air().authentication(STA, AP, 0, 1).authentication(AP, STA, 0, 2, status=13), {}, "1"),
        (Air().respond().teardown(Kind.DISASSOCIATION), {}, "1"),
        (message_4(Air(Security.PSK).join()), {}, "1 2 3 4"),
        (message_4(Air(Security.PSK_MFP).join()).teardown(Kind.DEAUTHENTICATION), {}, "1 2 3 4"),
        (
            Air()
            .authentication(STA, AP, 3, 1)
            .authentication(AP, STA, 3, 1)
            .authentication(STA, AP, 3, 2),
            {},
            "1",
        ),
        (fils().teardown(Kind.DISASSOCIATION), {}, "1 5 4 5"),
        (fils(), {"edition": Edition.PUBLISHED}, "1 2 4"),
        (Air().associate().teardown(Kind.DEAUTHENTICATION), {"dmg": True}, "2 4"),
        (Air().join(), {"live": False}, "? 2+ 4"),
        (Air().teardown(Kind.DISASSOCIATION), {"live": False}, "? 1-2"),
    ],
)
def test_the_states_that_frames_lead_to(air, options, expected):
    assert states(air, **options) == expected


@pytest.mark.parametrize(
    ("message", "marked"),
    [
        ("expected no reply to frame 1; the DUT sent one in frame 3", 3),
        ("expected a reply to frame 1; none came. The DUT was still there in frame 3", 1),
        ("expected a request after frame 1; none came, though it was still there in frame 3", None),
        ("expected values, as in frame 3; m: binomial on 48 samples, p = 1e-09", None),
    ],
)
def test_only_a_frame_that_is_to_blame_is_marked(message, marked):
    frames = [frame for _, frame in Air().authenticate().frames]
    assert selection.exhibit(sequence(frames), [1, 2, 3], message).marked == marked


def is_sound_svg(picture):
    return ElementTree.fromstring(picture.svg).tag.endswith("svg")


@settings(max_examples=150)
@given(
    st.lists(
        st.tuples(st.integers(0, 63), st.integers(0, 255), st.binary(max_size=60)),
        min_size=1,
        max_size=4,
    )
)
def test_any_frame_can_be_decoded_and_drawn(parts):
    addresses = bytes.fromhex((STA + AP + AP).replace(":", ""))
    frames = [
        Frame(bytes([kind << 2, flags, 0, 0]) + addresses + bytes(14) + body)
        for kind, flags, body in parts
    ]
    shown = selection.exhibit(sequence(frames, dmg=True), [1, 2, 3, 4], "it sent frame 1")
    assert bool(shown) == any(frame.kind is not Kind.ACK for frame in frames)
    assert all(map(is_sound_svg, gallery.ladders(shown) + gallery.timelines(shown)))


@given(
    st.lists(st.tuples(st.integers(-2, 1100), st.integers(0, 300)), min_size=1),
    st.none() | st.integers(0, 1022),
)
def test_a_histogram_holds_every_sample_and_the_whole_expected_range(draws, highest):
    samples = [(low, low + width) for low, width in draws]
    test = {
        "name": "m",
        "test": "K-S",
        "sample_size": len(samples),
        "p_value": 1,
        "significance": 0,
    }
    statistic = Statistic(**test, samples=samples, highest=highest)
    bins = histogram.bins(statistic)
    assert sum(count for *_, count in bins) == pytest.approx(len(samples))
    assert bins[-1][1] >= (highest or 0)
    assert is_sound_svg(histogram.draw(statistic, "DAC-04"))


def first_failure(out, rule, fault):
    shall("run", "--only", rule, "--fault", fault, "--out", out)
    (result,) = (each for each in folder.read_record(out).requirements if each.id == rule)
    return next(scenario for scenario in result.scenarios if scenario.verdict == "FAIL")


def assert_shown(out, *parts):
    for text in (html_text(out), pdf_text(out, "-raw")):
        for part in parts:
            assert squeezed(part) in squeezed(text)


def test_a_timeline_shows_the_gap_that_is_too_short(tmp_path):
    failure = first_failure(tmp_path, "SLS-15", "ssw-ack-after-sifs")
    (chart,) = failure.exhibit.charts
    spans = {span.label: span for span in chart.spans}
    assert spans["SSW-Ack"].frame == failure.exhibit.marked
    assert spans["SSW-Ack"].start - spans["SSW-Feedback"].end == pytest.approx(3000, abs=2)
    (allocation,) = (span for span in chart.spans if span.kind == "allocation")
    assert allocation.start <= spans["ISS"].start < spans["SSW-Ack"].end <= allocation.end
    assert_shown(tmp_path, f"SSW-Ack ({failure.exhibit.marked})", allocation.label)


def test_a_hold_off_shows_the_early_request_and_wireshark_the_finding(tmp_path):
    failure = first_failure(tmp_path, "DILS-08", "starts-one-unit-early")
    hold, *_, request = failure.exhibit.charts[0].spans
    delay = failure.measurements[-1]
    assert (request.start - hold.start) / 1e6 == pytest.approx(delay.value, abs=0.01)
    assert (hold.end - hold.start) / 1e6 == delay.minimum
    assert_shown(tmp_path, f"Hold-off: FILS Time, {delay.minimum:g} ms", f"≥ {delay.minimum:g} ms")
    frames = tshark(tmp_path / failure.capture.path, "frame.comment", "wlan.fixed.auth_seq")
    assert frames[failure.exhibit.marked - 1]["wlan.fixed.auth_seq"] == "0x0001"
    assert f"FAIL, at this frame: {failure.message}" in frames[request.frame - 1]["frame.comment"]
    assert any("When the DUT is told to join" in frame["frame.comment"] for frame in frames)


def test_a_statistical_fail_has_a_histogram_and_blames_no_frame(tmp_path):
    failure = first_failure(tmp_path, "CAC-04", "value-is-constant")
    (statistic,) = failure.statistics
    assert failure.exhibit.marked is None
    assert_shown(
        tmp_path, "CAC-04: values", f"n = {statistic.sample_size}, p = {statistic.p_value:.3g}"
    )


@pytest.mark.parametrize("piped", [False, True])
def test_check_keeps_the_frames_of_a_finding_among_others_traffic(tmp_path, piped):
    others = Air()
    for _ in range(2500):
        others.beacon("02:00:00:00:0c:00")
    contents = pcap(packets(others.frames)) + unauthenticated_request()[24:]
    (tmp_path / "air").write_bytes(contents)
    out, name = tmp_path / "out", "-" if piped else str(tmp_path / "air")
    subprocess.run(
        [*SHALL, "check", name, "--out", out], input=contents, capture_output=True, check=False
    )
    assert record(out)["sha256"] == {name: hashlib.sha256(contents).hexdigest()}
    (finding,) = by_id(out)["CLASS-03"]["findings"]
    shown = finding["exhibit"]
    (row,) = (row for row in shown["frames"] if row["number"] == shown["marked"])
    assert (row["number"], row["name"], row["states"]) == (
        2512,
        "Association Request",
        {AP: ["1", "1"]},
    )
    frames = tshark(out / shown["excerpt"], "frame.comment", "wlan.ta", "wlan.fc.type_subtype")
    assert {frame["wlan.ta"] for frame in frames} == {AP, STA, ""}
    (marked,) = (f for f in frames if f["frame.comment"].startswith(f"Frame 2512 of {name}"))
    assert (marked["wlan.fc.type_subtype"], finding["message"] in marked["frame.comment"]) == (
        "0x0000",
        True,
    )
    if not piped:
        repeat = re.search(r"Repeat with\s+shall (check .*?--only \S+)", html_text(out))[1]
        assert command(*repeat.split(), "--out", tmp_path / "again").returncode == 1
