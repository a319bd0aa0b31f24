"""FILS Discovery: the layers against tshark and hostapd's bytes, and the checkers on odd air."""

import itertools
import struct
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scapy.utils import RawPcapReader

from air import AP, having, judge, packets, pcap, read, results
from cases import CASES
from cases.discovery import BSS, FIELDS, DiscoveryAir, capability, control
from cases.fils import PMKID, FilsAir
from dot11shall.bss import FdOption, PhyType, Width
from dot11shall.checkers.fils.bss_description import describe
from dot11shall.edition import Edition
from dot11shall.frames import build, discovery, discovery_layers, radiotap
from dot11shall.frames.capture.capture_file import CaptureFile
from dot11shall.frames.discovery import Field
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import BROADCAST, Kind
from dot11shall.frames.phy import Rate
from dot11shall.units import MS
from support import public_capture, tshark

# What hostapd 2.10 hands its driver for the SSID "fils".
HOSTAPD = bytes.fromhex("0422 6318 0000000000000000 6400 41834b78 07 2300 0000c44f04 f0040806a379")
VALUES = {
    "capability": (("privacy", 1), ("width", 2), ("streams", 3), ("phy_type", 3)),
    "operating_class": 128,
    "primary_channel": 44,
    "ap_csn": 7,
    "ano": 0x13,
    "rsn": (("capabilities", 0x80), ("group_data", 4), ("pairwise", 9), ("akm", 2)),
    "ccfs_1": 155,
}
OCTETS = {
    Field.CAPABILITY: bytes.fromhex("6b0c"),
    Field.OPERATING_CLASS: b"\x80",
    Field.PRIMARY_CHANNEL: b"\x2c",
    Field.AP_CSN: b"\x07",
    Field.ANO: b"\x13",
    Field.RSN: bytes.fromhex("8000c49f08"),
    Field.CCFS_1: b"\x9b",
}


def every_combination(edition):
    options = [o for o in FdOption if o != "Mobility Domain" or edition is Edition.PUBLISHED]
    for chosen in itertools.product((False, True), repeat=len(options)):
        present = frozenset(itertools.compress(options, chosen))
        ssid = discovery.short_ssid(b"fils-lab") if "Short SSID" in present else b"fils-lab"
        yield present, discovery_layers.body(edition, present, ssid=ssid, **VALUES)


def test_hostapds_frame_decodes_and_encodes_to_the_same_bytes():
    layer = discovery_layers.PublishedFilsDiscovery(HOSTAPD[2:])
    assert (layer.ssid, layer.beacon_interval) == (discovery.short_ssid(b"fils"), 100)
    assert (layer.capability.ess, layer.capability.privacy, layer.capability.streams) == (1, 1, 1)
    assert list(layer.rsn.fields.values()) == [0, 1, 4, 63, 4]
    rebuilt = discovery_layers.body(
        Edition.PUBLISHED,
        frozenset({FdOption.SHORT_SSID, FdOption.LENGTH, FdOption.CAPABILITY, FdOption.RSN}),
        ssid=layer.ssid,
        capability=tuple(layer.capability.fields.items()),
        rsn=tuple(layer.rsn.fields.items()),
    )
    assert rebuilt + bytes(layer.payload) == HOSTAPD
    plain = discovery.read(HOSTAPD, Edition.PUBLISHED)
    assert discovery.RsnInformation.read(plain.fields[Field.RSN]) == (0, 4, 63, 4, 1)


def test_the_draft_layout_is_that_of_the_figure():
    everything, body = list(every_combination(Edition.DRAFT))[127]
    assert len(everything) == 7
    assert body == b"\x04\x22\xa7\x1ffils-lab" + bytes.fromhex(
        "00 0c 6b0c 80 07 13 2c 8000c49f08 9b"
    )


@pytest.mark.parametrize("edition", Edition)
def test_every_combination_reads_back(edition):
    for present, body in every_combination(edition):
        frame = discovery.read(body + b"tail", edition)
        assert {option for option in FdOption if frame.has(option)} == present
        assert frame.elements == b"tail"
        assert all(frame.fields.get(field, octets) == octets for field, octets in OCTETS.items())
        layer = discovery_layers.layer(edition)(body[2:] + b"tail")
        layer.clear_cache()
        assert (bytes(layer), bytes(layer.payload)) == (body[2:] + b"tail", b"tail")


def test_tshark_reads_every_published_combination_with_the_same_values(tmp_path):
    combinations = list(every_combination(Edition.PUBLISHED))
    frames = [(0, build.management(Kind.ACTION, BROADCAST, AP, AP, b)) for _, b in combinations]
    (tmp_path / "all.pcap").write_bytes(pcap(packets(frames)))
    shown = {
        "capability.bss_operating_channel_width": ("FD Capability", "0x0002"),
        "maximum_number_of_spatial_streams": ("FD Capability", "0x0003"),
        "capability.phy_index": ("FD Capability", "0x0003"),
        "operating_class": ("Primary Channel", "128"),
        "primary_channel": ("Primary Channel", "44"),
        "ap_csn": ("AP-CSN", "7"),
        "ano": ("Access Network Options", "0x13"),
        "rsn_info": ("FD RSN Information", "8000c49f08"),
        "channel_center_frequency": ("CCFS-1", "0x9b"),
        "md": ("Mobility Domain", "0x000000"),
        # tshark 4.0 shows it with its octets swapped.
        "short_ssid": ("Short SSID", f"0x{discovery.short_ssid(b'fils-lab').hex()}"),
    }
    names = [f"wlan.fils_discovery.{name}" for name in shown]
    rows = tshark(tmp_path / "all.pcap", *names, where="!_ws.malformed")
    assert len(rows) == 512
    for (present, _), row in zip(combinations, rows, strict=True):
        assert list(row.values()) == [v if o in present else "" for o, v in shown.values()]


@pytest.mark.parametrize(
    "name", ["lswifi-analiti-scan.pcapng", "lswifi-southwest-wmm-type-1.pcapng"]
)
def test_other_peoples_beacons_are_described_as_tshark_has_them(name):
    with public_capture(name).open("rb") as file:
        captured = [p[0].decode(p[2], p[3]) for p in CaptureFile(file, name)]
    fields = ("frame.number", "wlan.ht.info.primarychannel", "wlan.vht.op.channelwidth")
    fields += ("wlan.ht.info.chanwidth", "wlan.ht.mcsset.rxbitmask.8to15")
    rows = tshark(public_capture(name), *fields, where="wlan.ht.info.primarychannel")
    assert rows
    for number, primary, vht, ht, second_stream in (row.values() for row in rows):
        frame, header, _ = captured[int(number) - 1]
        bss = describe(frame, header.frequency)
        assert bss.channel.primary == int(primary)
        assert (bss.channel.width not in (Width.MHZ_20, Width.MHZ_40)) == bool(int(vht or "0", 0))
        assert bss.channel.width is Width.MHZ_20 or int(ht, 0)
        assert (max(bss.streams) > 1) == bool(int(second_stream, 0))
        assert (PhyType.VHT in bss.phy_types) or not vht


@pytest.mark.parametrize(
    "name",
    [
        "wireshark-wpa-Induction.pcap.gz",
        "wireshark-wpa-test-decode-tdls.pcap.gz",
        "tcpdump-ieee802.11_rx-stbc.pcap",
    ],
)
def test_rates_are_read_as_tshark_reads_them(name):
    with RawPcapReader(str(public_capture(name))) as reader:
        rates = [radiotap.rate(packet) for packet, _ in reader]
    rows = tshark(public_capture(name), "wlan_radio.data_rate", "radiotap.mcs.gi")
    for rate, (megabits, short_guard) in zip(rates, (row.values() for row in rows), strict=True):
        if not megabits:
            assert rate is None or rate.kbps is None
            continue
        long_guard = float(megabits) * (0.9 if short_guard == "1" else 1)
        assert rate.kbps == pytest.approx(1000 * long_guard, rel=0.002)


@pytest.mark.parametrize(
    ("bit", "field", "kbps"),
    [
        (19, "030100", 13_500),
        (19, "020100", None),
        (21, "4000 00 04 01000000 0000 0000", 29_250),
        (21, "0000 00 00 01000000 0000 0000", None),
    ],
    ids=["HT", "HT without it", "VHT", "VHT without it"],
)
def test_an_mcs_gives_a_rate_only_with_a_known_bandwidth(bit, field, kbps):
    octets = bytes.fromhex(field)
    header = bytes([0, 0, 8 + len(octets), 0]) + (1 << bit).to_bytes(4, "little")
    assert radiotap.rate(header + octets).kbps == kbps


def verdicts(air, **options):
    judged = judge(air.frames, **options)
    return having("FAIL", judged), having("INCONCLUSIVE", judged)


def test_a_bss_that_changes_between_two_beacons_is_held_to_neither():
    renamed = replace(BSS, ssid="other")
    air = DiscoveryAir().tbtt().discovery().discovery(ssid=b"other").tbtt(bss=renamed)
    assert verdicts(air) == (set(), set())


def test_a_disagreement_with_no_beacon_after_it_is_a_doubt():
    air = DiscoveryAir().tbtt().discovery(ap_csn=b"\x08", capability=capability(0x02))
    assert verdicts(air) == (set(), {"FD-07", "FD-13"})


def test_without_a_beacon_only_the_layout_is_judged():
    passed = having("PASS", judge(DiscoveryAir().discovery().frames))
    assert passed == {"FD-01", "FD-02", "FD-03", "FD-06", "FD-10", "FD-15"}


def test_a_beacon_that_the_scan_passed_over_is_the_one_compared():
    air = DiscoveryAir().tbtt(csn=6).tbtt("skipped").discovery("bad", ap_csn=b"\x06").tbtt("after")
    (finding,) = judge(air.frames)["FD-13"].findings
    assert finding.frames == list(air.marks.values())


def test_a_hidden_ssid_is_not_compared():
    hidden = replace(BSS, ssid="")
    air = DiscoveryAir().tbtt(bss=hidden).discovery().tbtt(bss=hidden)
    assert judge(air.frames)["FD-04"].verdict == "NOT_TESTED"


def test_a_frame_in_the_other_editions_layout_says_so():
    judged = judge(DiscoveryAir().tbtt().discovery().tbtt().frames, edition=Edition.DRAFT)
    assert having("FAIL", judged) == {"FD-02"}
    assert "as in the published edition" in judged["FD-02"].findings[0].message


def test_what_later_amendments_added_is_reserved_only_in_the_draft():
    later = {"control": control(0x2000), "length": b"\x0f", "elements": b"MD!\xc3\x02\x18\xfe"}
    assert verdicts(DiscoveryAir().discovery(capability=capability(0x1C00), **later))[0] == set()
    body = b"\x04\x22" + struct.pack("<H", 0x24) + b"shall\x09" + capability(0x1C00) + b"\xc3\x00"
    air = DiscoveryAir().send(Kind.ACTION, AP, BROADCAST, body)
    assert verdicts(air, edition=Edition.DRAFT)[0] == {"FD-01", "FD-08"}


def test_a_6_ghz_bss_is_described_by_its_he_elements():
    he = b"\xff\x16\x23" + bytes(17) + bytes.fromhex("faff faff")
    he += b"\xff\x0c\x24" + bytes.fromhex("000002 00 fcff 25 03 27 2f 06")
    body = bytes(8) + bytes.fromhex("6400 1100 000161 01018c") + he
    bss = describe(build.management(Kind.BEACON, BROADCAST, AP, AP, body), 6135)
    assert (bss.channel[:2], bss.streams) == ((37, Width.MHZ_160), {2})
    assert PhyType.HE in bss.phy_types


@pytest.mark.parametrize(
    ("cut", "field"),
    [(3, "Frame Control"), (9, "Timestamp"), (16, "SSID"), (21, "FD Capability"), (28, "FD RSN")],
)
def test_a_truncated_frame_fails_and_names_the_field(cut, field):
    body = (b"\x04\x22" + b"".join(FIELDS.values()))[:cut]
    judged = judge(DiscoveryAir().tbtt().send(Kind.ACTION, AP, BROADCAST, body).tbtt().frames)
    (rule,) = having("FAIL", judged)
    assert field in judged[rule].findings[0].message


@given(st.binary(max_size=48), st.sampled_from(Edition))
def test_no_body_raises(rest, edition):
    air = DiscoveryAir().tbtt().send(Kind.ACTION, AP, BROADCAST, b"\x04\x22" + rest).tbtt()
    judged = judge(air.frames, edition=edition)
    assert having("FAIL", judged) or judged["FD-02"].verdict == "PASS"


@pytest.mark.parametrize(
    ("slow", "announced_again", "verdict"),
    [(AP, True, "FAIL"), (AP, False, "INCONCLUSIVE"), ("STA", True, "INCONCLUSIVE")],
)
def test_a_frame_below_the_minimum_rate(slow, announced_again, verdict):
    at_12_mbps = b"\x04\x22\x24\x00shall\x09" + struct.pack("<H", 0x4403)
    air = FilsAir().send(Kind.ACTION, AP, BROADCAST, at_12_mbps).offer(PMKID).accept(PMKID)
    air = air.associate().data(AP).data()
    if announced_again:
        air.send(Kind.ACTION, AP, BROADCAST, at_12_mbps)

    def wrap(data):
        late_data = data[0] == 0x88 and (Frame(data).ta == AP) == (slow == AP)
        return radiotap.for_channel(2437, Rate.non_ht(9000 if late_data else 12_000)) + data

    reading = read(pcap(packets(air.frames, wrap)), edition=Edition.DRAFT)
    assert results(reading)["FD-10"].verdict == verdict


def test_timestamps_that_wander_cannot_judge_the_offset():
    frames = CASES["FD-05 offset_rounded_up"].write(True).frames
    frames[-1] = (frames[-1][0] + 3 * MS, frames[-1][1])
    result = judge(frames, edition=Edition.DRAFT)["FD-05"]
    assert (result.verdict, "too coarse" in result.reason) == ("INCONCLUSIVE", True)
