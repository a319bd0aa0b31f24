"""`shall init`, the examples, and the schema."""

import json
import os
import pty
import struct
import tomllib
from random import Random
from unittest import mock

import jsonschema
import pytest

from bench_plug_ins import MLD, MULTI_LINK
from dot11shall.bss import Role, Security, Setup
from dot11shall.cli.lab_arguments import EXAMPLES
from dot11shall.cli.main import main
from dot11shall.frames import build
from dot11shall.frames.elements import Id, element
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import BROADCAST, Kind
from dot11shall.testbeds import config
from dot11shall.testbeds.scan import Neighbourhood
from support import public_capture, shall

SCHEMA = json.loads(config.SCHEMA.read_text(encoding="utf-8"))
VALIDATOR = jsonschema.validators.validator_for(SCHEMA)(SCHEMA)


def status_of_init(*arguments):
    """In this process, which keeps its signal handlers and its garbage collector."""
    with mock.patch("signal.signal"), mock.patch("gc.set_threshold"), mock.patch("sys.stdin", None):
        return main(["init", *map(str, arguments)])


def init(tmp_path, *options):
    path = tmp_path / "lab.toml"
    assert status_of_init(path, *options) == 0
    VALIDATOR.validate(tomllib.loads(path.read_text(encoding="utf-8")))
    return config.load(str(path))


def test_the_published_schema_is_the_present_one(tmp_path):
    status_of_init("--schema", tmp_path / "schema.json")
    VALIDATOR.check_schema(SCHEMA)
    assert json.loads((tmp_path / "schema.json").read_text()) == SCHEMA


@pytest.mark.parametrize("name", config.shipped())
def test_the_schema_takes_each_testbed_and_no_misspelt_key(name):
    tables = tomllib.loads(config.shipped()[name].read_text(encoding="utf-8"))
    VALIDATOR.validate(tables)
    tables["dut"]["rolls"] = []
    with pytest.raises(jsonschema.ValidationError):
        VALIDATOR.validate(tables)


@pytest.mark.parametrize("example", EXAMPLES)
def test_each_example_is_valid(tmp_path, monkeypatch, example):
    monkeypatch.setenv("SHALL_PASSPHRASE", "from the environment")
    assert init(tmp_path, "--example", example).kind == "lab"


@pytest.mark.parametrize(
    ("role", "control"),
    [("AP", kind) for kind in ("none", "hostapd", "capi", "shell", "operator")]
    + [("STA", kind) for kind in ("wpa_supplicant", "capi", "shell", "operator")],
)
def test_each_role_and_control_gives_a_valid_file(tmp_path, role, control):
    testbed = init(
        tmp_path, "--role", role, "--control", control, "--host", "dut", "--channel", "36"
    )
    assert (testbed.dut.roles, testbed.control.kind, testbed.radio.frequency) == (
        (role,),
        control,
        5180,
    )


def test_what_the_user_types_stays_text(tmp_path, monkeypatch):
    monkeypatch.setenv("SHALL_PASSPHRASE", "from the environment")
    odd = 'a"b\\c\n[x] {y}\x7fü'
    testbed = init(
        tmp_path,
        "--name",
        odd,
        "--ssid",
        odd,
        "--security",
        "psk",
        "--address",
        "0A-1B-2C-3D-4E-5F",
    )
    assert (testbed.dut.name, testbed.control.bss.ssid) == (odd, odd)
    assert testbed.dut.address == "0a:1b:2c:3d:4e:5f"
    assert testbed.control.bss.passphrase.get_secret_value() == "from the environment"


def test_at_a_terminal_it_asks_and_asks_again(tmp_path):
    ours, theirs = pty.openpty()
    answers = ["sta", "Phone", "no address", "02:00:00:00:00:07", "11", "phy3", ""]
    os.write(ours, "".join(f"{answer}\n" for answer in answers).encode())
    done = shall("init", tmp_path / "lab.toml", stdin=theirs, timeout=60)
    os.close(ours)
    os.close(theirs)
    assert "'no address' is not a MAC address" in done.stdout
    assert "radio" in done.stdout.splitlines()[0].lower()
    testbed = config.load(str(tmp_path / "lab.toml"))
    assert (testbed.dut.name, testbed.radio.phy, testbed.control.kind) == (
        "Phone",
        "phy3",
        "operator",
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--channel", "15"], "--channel: '15' is no channel"),
        (["--channel", "6", "--band", "6"], "'6' is no channel at 6 GHz"),
        (["--channel", "5975", "--security", "psk"], "the 6 GHz band allows no PSK"),
        (["--security", "wpa3"], "--security: unknown security 'wpa3'"),
        (["--country", "Germany"], "--country: 'Germany' is not"),
        (["--listen", "--role", "STA"], "only an AP can be found by listening"),
        (["--capture", "no such file"], "no such file: No such file"),
        (["--role", "STA", "--control", "none"], "--control: 'none' is not one of"),
        (["--ssid", "x" * 33], "an SSID has 1 to 32 octets"),
        (["--control", "hostapd", "--host=-oProxyCommand=x"], "not a plain name"),
        (["--example", "vendor-ap", "--name", "x"], "--name does not go with --example"),
    ],
)
def test_bad_options_write_nothing(tmp_path, capsys, options, message):
    status = status_of_init(tmp_path / "lab.toml", *options)
    assert (status, message in capsys.readouterr().err) == (2, True)
    assert not list(tmp_path.iterdir())


def test_an_option_that_has_no_use_is_named(tmp_path, capsys):
    init(tmp_path, "--control", "hostapd", "--ssid", "Bench")
    assert "--ssid is left out" in capsys.readouterr().out


def test_a_file_is_not_overwritten(tmp_path):
    (tmp_path / "lab.toml").write_text("mine")
    assert status_of_init(tmp_path / "lab.toml") == 2
    assert (tmp_path / "lab.toml").read_text() == "mine"


@pytest.mark.parametrize(
    ("options", "frequency", "security"),
    [
        (["--channel", "5"], 2432, "no security"),
        (["--channel", "5", "--band", "6"], 5975, "SAE"),
        (["--channel", "37", "--security", "owe"], 6135, "OWE"),
        (["--channel", "5935", "--control", "hostapd"], 5935, "SAE"),
        (["--band", "5", "--security", "sae with gcmp-256"], 5180, "SAE with GCMP-256"),
    ],
)
def test_a_channel_and_a_security(tmp_path, monkeypatch, options, frequency, security):
    monkeypatch.setenv("SHALL_PASSPHRASE", "from the environment")
    testbed = init(tmp_path, "--country", "de", *options)
    found = (testbed.radio.frequency, str(testbed.own_security), testbed.radio.country)
    assert found == (frequency, security, "DE")


# Listening


@pytest.fixture
def heard(tmp_path, monkeypatch):
    monkeypatch.setenv("SHALL_PASSPHRASE", "from the environment")
    return lambda capture, *options: init(tmp_path, "--capture", capture, *options)


@pytest.mark.parametrize(
    ("name", "address", "frequency", "security"),
    [
        ("wireshark-wpa3-sae.pcapng.gz", "9c:d6:43:32:b9:f1", 2422, "SAE"),
        ("wireshark-owe.pcapng.gz", "02:00:00:00:00:00", 2412, "OWE"),
        ("wireshark-wpa2-psk-mfp.pcapng.gz", "02:00:00:00:00:00", 2422, "PSK-SHA256"),
        ("wireshark-wpa3-suiteb-192.pcapng.gz", "02:00:00:00:03:00", 2412, "802.1X"),
        ("wireshark-wpa-Induction.pcap.gz", "00:0c:41:82:b2:55", 2412, "PSK"),
        ("lswifi-southwest-wmm-type-1.pcapng", "84:24:8d:51:4d:10", 5200, "no security"),
    ],
)
def test_a_real_ap_is_read_from_its_capture(heard, name, address, frequency, security):
    testbed = heard(public_capture(name))
    found = (testbed.dut.address, testbed.radio.frequency, str(testbed.own_security))
    assert found == (address, frequency, security)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("wireshark-wpa2-ft-psk.pcapng.gz", [], "2 BSSs fit; choose with --address or --band"),
        ("wireshark-wep.pcapng.gz", [], "it has WEP or WPA"),
        ("wireshark-wpa2-ft-eap.pcapng.gz", ["--address", "02:00:00:00:01:00"], "lacks (AKM 3;"),
        ("wireshark-owe.pcapng.gz", ["--ssid", "OWE"], "channel 1 at 2.4 GHz: 'owe', OWE"),
        ("wireshark-owe.pcapng.gz", ["--security", "SAE"], "it offers OWE"),
        ("tcpdump-ieee802.11_meshid.pcap", [], "no Beacon or Probe Response of any AP"),
    ],
)
def test_a_capture_without_one_fitting_ap_says_what_it_has(
    tmp_path, capsys, name, options, message
):
    status = status_of_init(tmp_path / "lab.toml", "--capture", public_capture(name), *options)
    assert (status, message in capsys.readouterr().err) == (2, True)


LINK_2, LINK_6 = "02:00:00:00:00:02", "02:00:00:00:00:06"


def capture_of(folder, *frames):
    content = struct.pack("<IHH8xII", 0xA1B2C3D4, 2, 4, 65535, 105)
    for frame in frames:
        content += struct.pack("<8xII", len(frame.data), len(frame.data)) + frame.data
    (folder / "air.pcap").write_bytes(content)
    return folder / "air.pcap"


def beacon(address, frequency, ssid="Bench", extra=b"", security=Security.SAE, **more):
    setup = Setup(Role.AP, security, ssid, **more)
    return build.beacon(setup, frequency, address, address, 0, extra)


def test_one_link_of_a_multi_link_ap_is_chosen_by_its_band(tmp_path, capsys, heard):
    links = beacon(LINK_2, 2437, extra=MULTI_LINK), beacon(LINK_6, 5975, extra=MULTI_LINK)
    capture = capture_of(tmp_path, *links)
    assert status_of_init(tmp_path / "lab.toml", "--capture", capture, "--address", MLD) == 2
    said = capsys.readouterr().err
    assert all(part in said for part in ("is the MLD address", LINK_2, LINK_6))
    testbed = heard(capture, "--ssid", "Bench", "--band", "6")
    assert (testbed.dut.address, testbed.radio.frequency) == (LINK_6, 5975)


def test_what_an_ap_advertises_is_declared(tmp_path, heard):
    more = {"pfs_group": 19, "access_network": 2, "multiple_bssids": True}
    extra = element(70, b"\1\0\0\0\0") + element(Id.DILS, b"\1\1\7")
    fils = beacon(LINK_6, 5975, extra=extra, security=Security.FILS_SHA384, **more)
    discovery = build.management(Kind.ACTION, BROADCAST, LINK_6, LINK_6, b"\4\x22\0\0")
    assert set(heard(capture_of(tmp_path, discovery, fils)).dut.features) == {
        *("FILS-SHA384", "PFS group 19", "FILS Discovery", "DILS", "interworking"),
        *("multiple BSSIDs", "link measurement", "block ack setup"),
    }


def test_a_hidden_ssid_takes_an_address(tmp_path, capsys, heard):
    capture = capture_of(tmp_path, beacon(LINK_2, 2437, "\0\0\0"))
    assert status_of_init(tmp_path / "lab.toml", "--capture", capture, "--ssid", "Mine") == 2
    assert "If one with a hidden SSID is the DUT" in capsys.readouterr().err
    assert heard(capture, "--ssid", "Mine", "--address", LINK_2).control.bss.ssid == "Mine"


def test_a_nontransmitted_bss_and_an_owe_twin_are_pointed_out(tmp_path, capsys, heard):
    profiles = element(Id.MULTIPLE_BSSID, b"\1" + element(0, element(Id.SSID, b"Guest")))
    twin = element(Id.VENDOR_SPECIFIC, bytes.fromhex("506f9a1c 020000000006 03") + b"a b")
    capture = capture_of(tmp_path, beacon(LINK_2, 2437, "Bench", profiles + twin, Security.OPEN))
    assert status_of_init(tmp_path / "lab.toml", "--capture", capture, "--ssid", "Guest") == 2
    assert "'Guest' is a nontransmitted BSS" in capsys.readouterr().err
    heard(capture)
    assert f"--address {LINK_6} --ssid 'a b'" in capsys.readouterr().out


def test_an_ssid_from_the_air_stays_text(tmp_path, capsys, heard):
    odd = '"\n[x]\x1b[2J\\{y}\x7f\x9b\u202e'
    assert heard(capture_of(tmp_path, beacon(LINK_2, 2437, odd))).control.bss.ssid == odd
    assert all(line.isprintable() for line in capsys.readouterr().out.split("\n"))


def test_no_cut_or_damaged_beacon_raises():
    whole, random = beacon(LINK_6, 5975, extra=MULTI_LINK, multiple_bssids=True).data, Random(1)
    changed = [whole[:end] for end in range(24, len(whole))]
    for at in range(24, len(whole)):
        changed += [whole[:at] + random.randbytes(1) + whole[at + 1 :] for _ in range(4)]
    lines = set()
    for data in changed:
        around = Neighbourhood()
        around.hear(Frame(data), 0)
        lines |= {f"{bss} {bss.nontransmitted_ssids} {bss.owe_twin}" for bss in around.bsss}
    assert all(map(str.isprintable, lines))
    assert any("a malformed RSNE" in line for line in lines)
