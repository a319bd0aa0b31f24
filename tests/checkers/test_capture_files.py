"""Every container and link type gives tshark's frames, and a damaged file gives a clear error."""

import contextlib
import gzip
import io
import struct

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from air import (
    AP,
    STA,
    Air,
    block,
    enhanced,
    fcs,
    having,
    interface,
    packets,
    pcap,
    radiotap,
    read,
    results,
    section,
)
from dot11shall.errors import InputError
from dot11shall.frames.capture.capture_file import CaptureFile
from dot11shall.frames.kinds import Kind
from support import CAPTURES, public_capture, tshark

AIR = Air().join().teardown(Kind.DEAUTHENTICATION).wait().authenticate().action(AP, STA, mark="bad")
ITEMS = packets(AIR.frames)


def wrapped(head, link_type, *, with_fcs=False):
    return pcap(packets(AIR.frames, lambda data: head + data + fcs(data) * with_fcs), link_type)


def prism(order):
    items = b"".join(struct.pack(order + "IHHI", n << 16 | 0x44, 1, 4, 0) for n in range(1, 11))
    return struct.pack(order + "II16s", 0x44, 144, b"wlan0") + items


AVS = struct.pack(">II", 0x80211001, 64) + bytes(56)
PPI = struct.pack("<BBHIHHQHHH6x", 0, 0, 32, 105, 2, 20, 0, 1, 2, 2437)
# TSFT and Flags, then a vendor namespace, then a second radiotap namespace with an antenna.
NAMESPACES = struct.pack("<BBH3IQBx", 0, 0, 37, 0xC0000003, 0xA0000001, 1 << 11, 7, 0x10)
NAMESPACES += b"\x00\x11\x22\x00" + struct.pack("<H", 4) + b"\x40\x40\x40\x40" + b"\x01"
FORMS = {
    "pcap": pcap(ITEMS),
    "pcap big-endian": pcap(ITEMS, order=">"),
    "pcap nanoseconds": pcap(ITEMS, nano=True),
    "pcap big-endian nanoseconds": pcap(ITEMS, order=">", nano=True),
    "gzip": gzip.compress(pcap(ITEMS), mtime=0),
    "gzip in two members": b"".join(
        gzip.compress(p, mtime=0) for p in (pcap(ITEMS)[:99], pcap(ITEMS)[99:])
    ),
    "pcapng": section() + interface() + enhanced(ITEMS),
    "pcapng big-endian": section(">") + interface(order=">") + enhanced(ITEMS, order=">"),
    "pcapng nanoseconds": section() + interface(resolution=9) + enhanced(ITEMS, per_second=10**9),
    "pcapng binary times": section()
    + interface(resolution=0x94)
    + enhanced(ITEMS, per_second=2**20),
    "pcapng interfaces": section()
    + interface(1)
    + interface()
    + enhanced(ITEMS[:5], 1)
    + block(4, bytes(4))
    + interface(105)
    + enhanced([(time, data[14:]) for time, data in ITEMS[5:]], 2),
    "pcapng sections": section()
    + interface(1)
    + interface()
    + enhanced(ITEMS[:7], 1)
    + section(">")
    + interface(order=">")
    + enhanced(ITEMS[7:], order=">"),
    "plain": wrapped(b"", 105),
    "radiotap namespaces": wrapped(NAMESPACES, 127, with_fcs=True),
    "PPI": wrapped(PPI, 192, with_fcs=True),
    "Prism": wrapped(prism("<"), 119),
    "Prism big-endian": wrapped(prism(">"), 119),
    "AVS": wrapped(AVS, 163),
    "AVS as Prism": wrapped(AVS, 119),
    "cooked": wrapped(struct.pack(">HHH8sH", 3, 803, 0, b"", 4) + radiotap(), 113),
    "cooked version 2": wrapped(
        struct.pack(">HHIHBB8s", 4, 0, 1, 803, 3, 0, b"") + radiotap(), 276
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_finding(form):
    reading = read(FORMS[form])
    judged = results(reading)
    assert (reading.captures[0].frames, reading.warnings) == (len(ITEMS), [])
    assert having("FAIL", judged) == {"CLASS-05"}
    assert judged["CLASS-05"].findings[0].frames[-1] == AIR.marks["bad"]


def agrees_with_tshark(path):
    rows = tshark(path, "frame.time_epoch", "wlan.ra", "wlan.fc.type")
    with path.open("rb") as stream:
        listed = list(CaptureFile(stream, path.name))
    assert len(listed) == len(rows) == read(path.read_bytes()).captures[0].frames
    compared = 0
    for (source, time, data, length), row in zip(listed, rows, strict=True):
        assert time == int(row["frame.time_epoch"].replace(".", ""))
        decoded = source.decode(data, length)
        if decoded and row["wlan.fc.type"] != "3":
            assert decoded.frame.ra == row["wlan.ra"]
            compared += 1
    return compared


@pytest.mark.parametrize("form", FORMS)
def test_tshark_reads_every_form_the_same(form, tmp_path):
    (tmp_path / "capture").write_bytes(FORMS[form])
    assert agrees_with_tshark(tmp_path / "capture") == len(ITEMS)


def test_frames_are_numbered_as_in_tshark_around_other_blocks(tmp_path):
    time, data = ITEMS[0]
    simple = block(3, struct.pack("<I", len(data)) + data)
    obsolete = block(2, struct.pack("<HH4I", 0, 0, 0, 5, len(data), len(data)) + data)
    custom, statistics = block(0xBAD, struct.pack("<I", 32473) + b"note"), block(5, bytes(12))
    ethernet = enhanced([(time, bytes(60))], 1)
    contents = section() + interface() + interface(1) + obsolete + simple + custom + statistics
    (tmp_path / "capture").write_bytes(contents + ethernet + enhanced(ITEMS))
    (last,) = tshark(tmp_path / "capture", "frame.number", where="wlan.fixed.category_code == 3")
    judged = results(read((tmp_path / "capture").read_bytes()))
    assert judged["CLASS-05"].findings[0].frames[-1] == int(last["frame.number"])


def test_the_padding_of_a_simple_packet_that_was_cut_is_no_part_of_it():
    data = ITEMS[0][1]
    cut_at_41 = block(1, struct.pack("<HHI", 127, 0, 41))
    contents = section() + cut_at_41 + block(3, struct.pack("<I", len(data)) + data[:41])
    ((_, _, captured, length),) = CaptureFile(io.BytesIO(contents), "")
    assert (captured, length) == (data[:41], len(data))


@pytest.mark.parametrize("name", sorted(p.name for p in CAPTURES.glob("*.pcap*")) or ["absent"])
def test_a_public_capture_opens_as_in_tshark_and_fails_only_what_is_known(name):
    path = public_capture(name)
    # Every frame of that one has a bad FCS.
    assert agrees_with_tshark(path) or "rx-stbc" in name
    known = {"SLS-01"} if name.startswith("ns3-dmg") else set()  # see docs/findings.md
    assert having("FAIL", results(read(path.read_bytes()))) == known


@pytest.mark.parametrize("form", ["pcap", "pcapng", "gzip"])
def test_a_file_cut_anywhere_is_judged_as_far_as_it_goes(form):
    whole, counts = FORMS[form], []
    for length in range(len(whole)):
        with contextlib.suppress(InputError):
            reading = read(whole[:length])
            counts.append((reading.captures[0].frames, bool(reading.warnings)))
    assert len(counts) > len(whole) * 0.7
    assert [frames for frames, _ in counts] == sorted(frames for frames, _ in counts)
    # Only a cut between two records cannot be told from the file's end.
    assert sum(not warned for _, warned in counts) <= len(ITEMS) + 2
    assert having("FAIL", results(read(whole[:-3]))) == {"CLASS-05"}


def test_records_that_straddle_the_read_buffer_are_whole():
    items = ITEMS * 700
    for contents in (pcap(items), section() + interface() + enhanced(items)):
        assert [data for _, _, data, _ in CaptureFile(io.BytesIO(contents), "")] == [
            d for _, d in items
        ]


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        (b"", "the file is empty"),
        (b"format = 1\n" * 9, "not a pcap or pcapng capture"),
        (gzip.compress(b"just text" * 9), "not a pcap or pcapng capture"),
        (b"\x1f\x8b" + bytes(40), "gzip compression is damaged"),
        (b"\x28\xb5\x2f\xfd" + bytes(40), "zstd"),
        (pcap([], 1)[:10], "ends inside the pcap header"),
        (pcap([(0, bytes(60))], 1), "only Ethernet"),
        (section() + interface(1) + enhanced([(0, bytes(60))]), "only Ethernet"),
        (pcap([(0, struct.pack(">HH", 0, 1) + bytes(60))], 113), "only Linux cooked"),
        (
            pcap(ITEMS) + struct.pack("<4I", 0, 0, 2**31, 60),
            f"octet {len(pcap(ITEMS))} claims .* 2147483648",
        ),
        (
            section() + interface() + struct.pack("<3I", 6, 2**31, 0),
            "claims a length of 2147483648",
        ),
        (section() + interface() + struct.pack("<3I", 6, 0, 0), "claims a length of 0"),
        (section() + enhanced(ITEMS), "names no interface"),
    ],
    ids=range(13),
)
def test_a_wrong_file_is_refused_with_its_cause(contents, cause):
    with pytest.raises(InputError, match=f"file0: .*{cause}"):
        read(contents)


@settings(max_examples=400)
@given(
    st.sampled_from(sorted(FORMS)),
    st.lists(st.tuples(st.integers(0, 4000), st.integers(0, 255)), min_size=1, max_size=30),
)
def test_no_damage_gives_anything_but_a_result_or_a_clear_error(form, damage):
    contents = bytearray(FORMS[form])
    for position, value in damage:
        contents[position % len(contents)] = value
    with contextlib.suppress(InputError):
        assert len(results(read(bytes(contents)))) == 119
