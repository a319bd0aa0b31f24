"""hostapd as an AP that is only switched on, with the securities that APs ship with."""

import pytest
from confirming import confirm_every_fail

from support import by_id, require, scenarios, shall

pytestmark = pytest.mark.lab

PASSPHRASE = "correct horse battery"
DISCARDING = ("CLASS-07", "CLASS-08", "CLASS-09", "CLASS-10")
BANDS = {
    2437: "hw_mode=g channel=6 ieee80211n=1",
    5975: "hw_mode=a op_class=131 channel=5 ieee80211ax=1 country_code=DE",
}


@pytest.fixture(scope="module", autouse=True)
def _tools():
    require("qemu-system-x86_64")
    require("apt-get")


def run(folder, settings, security, *arguments, features=(), frequency=2437, radio=""):
    """The AP has room for three STAs, so it fills up at once if the tester does not leave."""
    lines = f"interface=wlan0 ssid=shipped {BANDS[frequency]} wmm_enabled=1 max_num_sta=3 wpa=2"
    (folder / "ap.toml").write_text(f"""
        format = 1
        kind = "virtual"
        [dut]
        name = "hostapd"
        address = "02:00:00:00:00:00"
        roles = ["AP"]
        features = {list(features)}
        [radio]
        phy = "phy1"
        frequency = {frequency}
        addresses = ["02:00:00:00:01:00", "02:00:00:00:02:00"]
        sniffer = "hwsim0"
        country = "DE"
        {radio}
        [control]
        kind = "none"
        bss = {{ ssid = "shipped", security = "{security}", passphrase = "{PASSPHRASE}" }}
        [virtual]
        clock = "lockstep"
        start = '''
        printf '%s\\n' {lines} {settings} "wpa_passphrase={PASSPHRASE}" >/run/dut.conf
        hostapd -B /run/dut.conf'''
    """)
    done = shall("run", "--testbed", folder / "ap.toml", *arguments, "--out", folder / "out")
    judged = [s for s in scenarios(folder / "out") if not s["verdict"].startswith("NOT_")]
    assert {s["verdict"] for s in judged} <= {"PASS", "FAIL"}, done.stdout
    return folder / "out", judged


def test_hash_to_element_at_6_ghz_gets_a_whole_run(tmp_path):
    settings = "wpa_key_mgmt=SAE sae_pwe=1 ieee80211w=2 rsn_pairwise=CCMP"
    out, judged = run(tmp_path, settings, "SAE", frequency=5975)
    assert len(judged) >= 100
    assert [by_id(out)[rule]["verdict"] for rule in DISCARDING] == ["PASS", "FAIL"] * 2
    assert confirm_every_fail(out) == sum(s["verdict"] == "FAIL" for s in judged)
    written = b"".join(path.read_bytes() for path in out.rglob("*") if path.is_file())
    assert PASSPHRASE.encode() not in written


def test_transition_mode_is_tested_under_each_of_its_securities(tmp_path):
    """It also renews its GTK every second, and drops a STA that does not follow."""
    settings = '"wpa_key_mgmt=WPA-PSK-SHA256 SAE" ieee80211w=1 rsn_pairwise=GCMP-256'
    settings += " wpa_group_rekey=1"
    options = ("--security", "all", "--only", "STATE-13,STATE-14")
    _, judged = run(tmp_path, settings, "SAE", *options, features=["PSK", "MFP"])
    assert {s["verdict"] for s in judged} == {"PASS"}
    assert {s["security"] for s in judged} == {"SAE", "PSK", "PSK with MFP"}
