"""The frames that the project builds and reads, against tshark and other people's bytes."""

import contextlib
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scapy.utils import RawPcapReader

from dot11shall.frames import elements, radiotap
from dot11shall.frames.frame import Frame, MalformedFrame
from dot11shall.frames.kinds import Action, Kind
from support import public_capture, require, tshark

# tshark's wlan.fc.type_subtype, written down here and not derived from the project's table.
TYPE_SUBTYPE = {
    **dict(enumerate(["Association Request", "Association Response", "Reassociation Request"])),
    0x03: "Reassociation Response",
    0x04: "Probe Request",
    0x05: "Probe Response",
    0x08: "Beacon",
    0x09: "ATIM",
    0x0A: "Disassociation",
    0x0B: "Authentication",
    0x0C: "Deauthentication",
    0x0D: "Action",
    0x0E: "Action No Ack",
    0x18: "BlockAckReq",
    0x19: "BlockAck",
    0x1A: "PS-Poll",
    0x1B: "RTS",
    0x1C: "CTS",
    0x1D: "Ack",
    0x1E: "CF-End",
    0x1F: "CF-End+CF-Ack",
    0x20: "Data",
    0x24: "Null",
    0x28: "QoS Data",
    0x2C: "QoS Null",
    0x30: "DMG Beacon",
    0x31: "S1G Beacon",
    0x162: "Poll",
    0x163: "SPR",
    0x164: "Grant",
    0x165: "DMG CTS",
    0x166: "DMG DTS",
    0x167: "Grant Ack",
    0x168: "SSW",
    0x169: "SSW-Feedback",
    0x16A: "SSW-Ack",
}
NUMBERS = {
    "wlan.fixed.auth.alg": lambda frame: frame.algorithm,
    "wlan.fixed.auth_seq": lambda frame: frame.transaction,
    "wlan.fixed.status_code": lambda frame: frame.status,
    "wlan.fixed.category_code": lambda frame: frame.category,
    "wlan.qos.tid": lambda frame: frame.tid,
    "wlan.seq": lambda frame: (
        None if frame.sequence_control is None else frame.sequence_control >> 4
    ),
    "llc.type": lambda frame: frame.msdu and frame.msdu[0],
}
FIELDS = ("frame.number", "wlan.fc.type_subtype", "wlan.ra", "wlan.ta", "wlan.bssid", *NUMBERS)


def read(capture):
    with RawPcapReader(str(capture)) as reader:
        return [packet for packet, _ in reader]


def compare_with_tshark(capture, where="frame"):
    packets, frames = read(capture), []
    options = ["wlan.check_checksum:TRUE", "wlan.enable_decryption:FALSE", "wlan.defragment:FALSE"]
    for row in tshark(capture, *FIELDS, "wlan.fixed.reason_code", where=where, options=options):
        frame = Frame(radiotap.mpdu(packets[int(row["frame.number"]) - 1]))
        frames.append(frame)
        assert frame.kind == TYPE_SUBTYPE[int(row["wlan.fc.type_subtype"], 0)], row
        if frame.kind not in (Kind.DMG_BEACON, Kind.S1G_BEACON):
            assert frame.ra == row["wlan.ra"], row
        if row["wlan.ta"]:
            assert frame.ta == row["wlan.ta"], row
        if frame.bssid and row["wlan.bssid"]:
            assert frame.bssid == row["wlan.bssid"], row
        if frame.kind in (Kind.DEAUTHENTICATION, Kind.DISASSOCIATION) and not frame.protected:
            assert frame.reason == int(row["wlan.fixed.reason_code"], 0)
        for field, ours in NUMBERS.items():
            if row[field]:
                assert ours(frame) == int(row[field], 0), (field, row)
    return frames


@pytest.fixture(scope="module")
def everything_sent(model_runs, tmp_path_factory):
    require("mergecap")
    merged = tmp_path_factory.mktemp("merged") / "all.pcapng"
    # Once an address has sent an S1G frame, tshark reads all its later frames as S1G.
    captures = sorted(
        model_runs["published"][0].glob("evidence/*/*.pcapng"),
        key=lambda path: (path.parent.name.startswith(("CAC", "DAC")), path),
    )
    subprocess.run(["mergecap", "-a", "-w", merged, *captures], check=True)
    return merged


def test_tshark_reads_every_frame_of_a_model_run_as_the_project_does(everything_sent):
    # tshark also shows the status inside a tunnel, which belongs to the tunneled frame.
    frames = compare_with_tshark(everything_sent, "!(wlan.fixed.category_code == 18)")
    assert {frame.kind for frame in frames} == set(Kind) - {Kind.OTHER}


def test_tshark_finds_nothing_malformed_in_a_model_run(everything_sent):
    # tshark 4.0 reads the Multi-band element's control bits in reverse, and so misreads the rest.
    where = "(_ws.malformed || _ws.expert.severity == error) && !(wlan.tag.number == 158)"
    # Nobody can tell where the Element field of an unassigned group ends.
    where += " && !(wlan.fixed.finite_cyclic_group == 1023)"
    # tshark looks for Send-Confirm even in the refusal of a Confirm, which has no fields.
    where += " && !(wlan.fixed.sae_message_type == 2 && wlan.fixed.status_code == 15)"
    where += ' && !(frame.comment contains "only marked as protected")'
    assert tshark(everything_sent, "_ws.col.Info", "_ws.expert.message", where=where) == []


@pytest.mark.parametrize(
    ("action", "where"),
    [
        (Action.ADDBA_REQUEST, "wlan.fixed.category_code == 3 && wlan.fixed.action_code == 0"),
        (Action.ADDTS_REQUEST, "wlan.tspec.nor_msdu == 200 && !wlan.fixed.status_code"),
        (Action.FILS_DISCOVERY, "wlan.fixed.publicact == 34"),
        (Action.MESH_PEERING_OPEN, 'wlan.fixed.selfprot_action == 1 && wlan.mesh.id == "shall"'),
        (
            Action.LINK_MEASUREMENT_REQUEST,
            "wlan.fixed.category_code == 5 && wlan.fixed.action_code == 2",
        ),
    ],
)
def test_tshark_names_the_same_action_frames(everything_sent, action, where):
    packets = read(everything_sent)
    ours = [n for n, p in enumerate(packets, 1) if Frame(p[p[2] :]).action is action]
    assert ours
    assert ours == [
        int(r["frame.number"]) for r in tshark(everything_sent, "frame.number", where=where)
    ]


@pytest.mark.parametrize(
    "name",
    [
        "wireshark-wpa-Induction.pcap.gz",
        "wireshark-wpa3-sae.pcapng.gz",
        "wireshark-wpa2-ft-psk.pcapng.gz",
        "wireshark-wep.pcapng.gz",
        "tcpdump-ieee802.11_exthdr.pcap",
        "tcpdump-ieee802.11_htc.pcap",
        "tcpdump-reason_code-7.pcap",
        "packetnet-80211_plus_radiotap_header.pcap",
    ],
)
def test_other_peoples_frames_read_as_in_tshark(name):
    assert compare_with_tshark(
        public_capture(name), "wlan.fc.version == 0 && !(wlan.fcs.status == 0)"
    )


@given(st.binary(max_size=64))
def test_any_bytes_are_a_frame_or_malformed(data):
    for candidate in (data, bytes([data[0] & 0xFC]) + data[1:] if data else data):
        with contextlib.suppress(MalformedFrame):
            frame = Frame(candidate)
            for name, value in vars(Frame).items():
                if isinstance(value, property):
                    getattr(frame, name)
            assert frame.header + frame.body == candidate


@given(st.lists(st.tuples(st.integers(0, 255), st.binary(max_size=255))), st.integers(1, 3))
def test_elements_round_trip_and_a_cut_loses_only_the_last(items, cut):
    encoded = b"".join(elements.element(*item) for item in items)
    assert list(elements.parse(encoded)) == items
    if items and cut <= len(items[-1][1]) + 2:
        assert list(elements.parse(encoded[:-cut])) == items[:-1]
