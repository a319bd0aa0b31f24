"""hostapd at 6 GHz, only switched on, with a relay that sends its FILS Discovery template."""

import zlib

import pytest

from support import by_id, record, require, shall, tshark

pytestmark = pytest.mark.lab

SSID = "shipped-at-6-ghz"
SETTINGS = (
    f"interface=wlan0 ssid={SSID} hw_mode=a op_class=131 channel=5 ieee80211ax=1 country_code=DE "
    "wmm_enabled=1 wpa=2 wpa_key_mgmt=SAE sae_pwe=1 ieee80211w=2 rsn_pairwise=CCMP "
    "wpa_passphrase=a-passphrase"
)
# The simulated radio refuses the template, so hostapd is started once to log it, and once to run.
TESTBED = f"""
format = 1
kind = "virtual"
[dut]
name = "hostapd"
address = "02:00:00:00:00:00"
roles = ["AP"]
features = ["FILS Discovery", "DILS"]
[radio]
phy = "phy1"
frequency = 5975
addresses = ["02:00:00:00:01:00", "02:00:00:00:02:00"]
sniffer = "hwsim0"
country = "DE"
[control]
kind = "none"
bss = {{ ssid = "{SSID}", security = "SAE", passphrase = "a-passphrase" }}
[pixit]
join_timeout_ms = 2000
[virtual]
clock = "lockstep"
start = '''
printf '%s\\n' {SETTINGS} >/run/dut.conf
{{ cat /run/dut.conf; echo fils_discovery_max_interval=20; }} >/run/first.conf
timeout 8 hostapd -d /run/first.conf | grep 'FILS Discovery frame template' >/run/dut.log
hostapd -B /run/dut.conf'''
"""


def test_its_frames_are_judged_by_its_own_beacons(tmp_path):
    require("qemu-system-x86_64")
    require("apt-get")
    (tmp_path / "ap.toml").write_text(TESTBED)
    out = tmp_path / "out"
    done = shall("run", "--testbed", tmp_path / "ap.toml", "--only", "FD,DILS-01", "--out", out)
    verdicts = {rule: result["verdict"] for rule, result in by_id(out).items() if rule[:2] == "FD"}
    # Its template has no Primary Channel, AP-CSN or Access Network Options.
    unexercised = {"FD-05", "FD-11", "FD-13"}
    assert {rule for rule in verdicts if verdicts[rule] != "PASS"} == unexercised, done.stdout
    assert {verdicts[rule] for rule in unexercised} <= {"NOT_APPLICABLE", "NOT_TESTED"}
    assert "relay sent them" in record(out)["equipment"]["FILS Discovery frames"]
    dils = by_id(out)["DILS-01"]
    assert (dils["verdict"], "sent no DILS element" in dils["reason"]) == ("INCONCLUSIVE", True)

    (scenario,) = (each for each in by_id(out)["FD-08"]["scenarios"] if each["verdict"] == "PASS")
    fields = ("radiotap.channel.freq", "wlan.fils_discovery.short_ssid")
    fields += ("wlan.fils_discovery.capability.phy_index",)
    rows = tshark(out / scenario["capture"]["path"], *fields, where="wlan.fixed.publicact == 34")
    short_ssid = zlib.crc32(SSID.encode()).to_bytes(4, "little")
    assert len(rows) >= 12
    assert {tuple(int(value, 0) for value in row.values()) for row in rows} == {
        (5975, int.from_bytes(short_ssid), 4)
    }
