"""The tester's elements in the 6 GHz band and toward an AP that requires a PHY, read by tshark."""

import struct
import subprocess

import pytest

from bench_plug_ins import install, write_testbed
from dot11shall.bss import Phy, PhyType, Role, Security, Setup
from dot11shall.frames import build, phy, radiotap, six_ghz
from dot11shall.frames.elements import Id, element
from dot11shall.frames.kinds import Kind
from dot11shall.security.profile import Profile
from support import require, scenarios, shall

AP, STA = "02:00:00:00:00:0d", "02:00:00:00:01:00"
TAGS, EXTENSIONS = "wlan.tag.number", "wlan.ext_tag.number"


def dissected(folder, frame, *fields):
    """All the values of each field."""
    require("tshark")
    packet = radiotap.for_channel(5975) + frame.data
    head = struct.pack("<IHH8xII", 0xA1B2C3D4, 2, 4, 65535, 127)
    (folder / "one.pcap").write_bytes(head + struct.pack("<8xII", *[len(packet)] * 2) + packet)
    command = ["tshark", "-r", folder / "one.pcap", "-T", "fields", "-e", "_ws.expert"]
    command += [word for field in fields for word in ("-e", field)]
    complaint, *values = subprocess.check_output(command, text=True).rstrip("\n").split("\t")
    assert not complaint
    return [each.split(",") for each in values]


def request(setup, frequency):
    body = build.association_request_body(setup, frequency)
    return build.management(Kind.ASSOCIATION_REQUEST, AP, STA, AP, body)


@pytest.mark.parametrize(("frequency", "channel"), [(5935, "2"), (5975, "5"), (7115, "233")])
def test_an_ap_there_has_he_and_neither_ht_nor_vht(tmp_path, frequency, channel):
    beacon = build.beacon(six_ghz.fitted(Setup(Role.AP, Security.SAE)), frequency, AP, AP, 0)
    primary = "wlan.ext_tag.he_operation.6ghz.primary_channel"
    more = "wlan.extended_supported_rates"
    tags, *found = dissected(tmp_path, beacon, TAGS, EXTENSIONS, primary, more)
    assert not {"3", "45", "61", "191", "192"} & set(tags)
    assert found == [["35", "36", "59"], [channel], ["0xfb"]]


def test_a_sta_there_states_its_he_capabilities_and_requires_mfp(tmp_path):
    frame = request(six_ghz.fitted(Setup(Role.STA, Security.FILS_SHA256)), 5975)
    tags, *found = dissected(tmp_path, frame, TAGS, EXTENSIONS, "wlan.rsn.capabilities.mfpr")
    assert ("45" in tags, found) == (False, [["35", "59"], ["1"]])


@pytest.mark.parametrize(
    ("selectors", "frequency", "vht", "he"),
    [
        ([127], 5180, False, False),
        ([127, 126], 5180, True, False),
        ([122], 5180, True, True),
        ([122], 2437, False, True),
    ],
)
def test_a_sta_claims_what_the_ap_requires(tmp_path, selectors, frequency, vht, he):
    among = element(Id.EXTENDED_SUPPORTED_RATES, bytes(0x80 | each for each in selectors))
    frame = request(Setup(Role.STA, phy=phy.to_join(Phy(), among)), frequency)
    tags, extensions = dissected(tmp_path, frame, TAGS, EXTENSIONS)
    assert ("45" in tags, "191" in tags, "35" in extensions) == (True, vht, he)


@pytest.mark.parametrize(("basic", "streams"), [("0000", 1), ("fcff", 1), ("f0ff", 2), ("f0", 1)])
def test_it_has_the_streams_of_the_basic_mcs_set(basic, streams):
    among = element(Id.VHT_OPERATION, bytes.fromhex(f"000000{basic}"))
    assert phy.to_join(Phy(), among) == Phy(PhyType.HT, streams=streams)


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("open", "no open BSS"),
        ("Shared Key", "no WEP"),
        ("PSK-SHA256", "no PSK"),
        ("FT", "no PSK"),
        ("SAE with hunting-and-pecking", "no hunting-and-pecking"),
        ("OWE with no MFP", "requires management frame protection"),
    ],
)
def test_the_band_forbids(name, reason):
    assert reason in six_ghz.forbidden(Profile.parse(name).apply(Setup(Role.AP)))


def test_the_model_passes_there_as_ap_and_as_sta(tmp_path):
    testbed = write_testbed(tmp_path, roles='"AP", "STA"', frequency=5975, features='"SAE"')
    only = ("--only", "STATE-02,STATE-05,CLASS-08", "--out", tmp_path / "out")
    done = shall("run", "--testbed", testbed, *only, env=install(tmp_path))
    results = scenarios(tmp_path / "out")
    assert done.returncode == 0, done.stdout
    assert sum(each["verdict"] == "PASS" for each in results) > 10
    assert "INCONCLUSIVE" not in {each["verdict"] for each in results}
