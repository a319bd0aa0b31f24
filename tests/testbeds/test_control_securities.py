"""What each Control tells its device of a security and of the 6 GHz band."""

from unittest import mock

import pytest

from dot11shall.bss import Role, Setup
from dot11shall.errors import RigError
from dot11shall.frames import six_ghz
from dot11shall.security.profile import Profile
from dot11shall.testbeds.controls.capi import Capi
from dot11shall.testbeds.controls.commands import Commands
from dot11shall.testbeds.controls.hostapd import Hostapd
from dot11shall.testbeds.controls.operator import Operator
from dot11shall.testbeds.controls.wpa_supplicant import WpaSupplicant
from dot11shall.testbeds.shell import Ended, Shell
from dot11shall.testbeds.tables import ControlConfig
from dot11shall.tester.outcomes import NotTested

LINK_0, LINK_2, MLD = "02:00:00:00:00:00", "02:00:00:00:00:02", "02:aa:bb:cc:dd:ee"
# The lines of hostapd's STATUS that tell of multi-link operation.
STATUS = f"""state=ENABLED
num_links=2
link_id=0
link_addr={LINK_0}
partner_link[2]={LINK_2}
bssid[0]={LINK_0}
mld_addr[0]={MLD}
mld_link_id[0]=0
"""


def site_of(answer=lambda command: "OK", address=LINK_0, frequency=2437, **config):
    """`asked` gets the socket and the text of each command to a daemon."""
    table = ControlConfig(**{"kind": "hostapd", "socket": "/run/wlan0"} | config)
    site = mock.Mock(config=table, frequency=frequency, country="DE", relay=None, asked=[])
    site.device.address, site.device.name = address, "Bench"
    site.radius_server.return_value = "127.0.0.1", 1812, "hunter2"
    site.credentials.return_value = None

    def request(_operation, socket, *commands):
        site.asked += [(socket, command) for command in commands]
        return list(map(answer, commands))

    site.shell.agent.call = request
    return site


def setup_of(name, role=Role.AP):
    return Profile.parse(name).apply(Setup(role))


def set_up(control, setup):
    control.take_note(control.fit(setup))
    control.configure(setup)
    if setup.role is Role.STA:
        control.join(setup.ssid, "02:00:00:00:01:00")


@pytest.mark.parametrize("socket", ["/run/wlan0", "/run/wlan0_link0"])
def test_hostapds_control_finds_the_socket_of_the_link(socket):
    site = site_of(lambda command: STATUS if command == "STATUS" else "OK", LINK_2, socket=socket)
    Hostapd(site).deauthenticate("x")
    assert site.asked[-1] == ("/run/wlan0_link2", "DEAUTHENTICATE x")


def test_it_names_the_links_in_place_of_the_mld_address():
    with pytest.raises(RigError, match=f"is the MLD address .* one link: {LINK_0}, {LINK_2}"):
        Hostapd(site_of(lambda command: STATUS, MLD)).check()


def test_no_option_of_one_security_outlasts_it():
    def settings_after(*names):
        site = site_of()
        control = Hostapd(site)
        for name in names:
            set_up(control, setup_of(name))
        return dict(text.split(" ", 2)[1:] for _, text in site.asked if text.startswith("SET"))

    unusual = "SAE with hash-to-element, group 21, anti-clogging, GCMP-256 and no MFP"
    assert settings_after(unusual, "SAE") == settings_after("SAE") != settings_after(unusual)


@pytest.mark.parametrize(
    ("refused", "name", "lack"),
    [
        ("key_mgmt OWE", "OWE", "no OWE"),
        ("key_mgmt FT-SAE", "FT-SAE", "no FT with SAE"),
        ("sae_pwe", "SAE with hash-to-element", "no SAE with hash-to-element"),
        ("pairwise", "PSK with GCMP-256", "no (such cipher|GCMP-256)"),
    ],
)
@pytest.mark.parametrize(("daemon", "role"), [(Hostapd, Role.AP), (WpaSupplicant, Role.STA)])
def test_a_build_that_lacks_an_option_is_not_tested(daemon, role, refused, name, lack):
    def answer(command):
        return "FAIL" if refused in command else "0" if command == "ADD_NETWORK" else "OK"

    with pytest.raises(NotTested, match=lack):
        set_up(daemon(site_of(answer)), setup_of(name, role))


def test_a_hostapd_from_before_hash_to_element_still_has_sae():
    site = site_of(lambda command: "FAIL" if "sae_pwe" in command else "OK")
    set_up(Hostapd(site), setup_of("SAE"))
    assert site.asked[-1][1] == "ENABLE"


def capi_orders(setup, frequency=2437):
    with mock.patch("dot11shall.testbeds.controls.capi.CapiConnection") as connection:
        set_up(Capi(site_of(frequency=frequency)), setup)
    return dict(call.args for call in connection().method_calls if call.args)


def test_capi_passes_on_every_option():
    name = "FT-SAE with hash-to-element, group 20, anti-clogging and GCMP-256"
    orders = capi_orders(setup_of(name), 5975)
    assert orders["ap_set_wireless"] == {
        "SSID": "shall",
        "CHANNEL": 5,
        "MODE": "11ax",
        "ChnlFreq": 5975,
        "WIDTH": 20,
        "CountryCode": "DE",
        "FT_OA": "Enable",
        "DOMAIN": "a1b2",
    }
    assert orders["ap_set_security"] == {
        "KEYMGNT": "SAE",
        "AKMSuiteType": "9",
        "PSK": Setup.passphrase,
        "PMF": "Required",
        "PairwiseCipher": "AES-GCMP-256",
        "GroupCipher": "AES-GCMP-256",
        "ECGroupID": 20,
        "sae_pwe": "h2e",
        "AntiCloggingThreshold": 0,
    }
    assert capi_orders(setup_of("802.1X"))["ap_set_radius"]["PORT"] == 1812


def test_capi_gives_a_sta_no_channel_number_of_the_6_ghz_band():
    orders = capi_orders(setup_of("OWE", Role.STA), 5975)
    assert orders["sta_set_security"]["Type"] == "OWE"
    assert "passphrase" not in orders["sta_set_security"]
    assert "channel" not in orders["sta_associate"]


def test_a_configure_command_must_take_an_option_that_is_not_the_usual():
    def fit(command, setup, frequency=2437):
        site = site_of(frequency=frequency, kind="shell", commands={"configure": command})
        return Commands(site).fit(setup)

    with pytest.raises(NotTested, match=r"has no \{cipher\}, which must be GCMP-256"):
        fit("up {security}", setup_of("SAE with GCMP-256"))
    for accepted in (
        ("up {security} {cipher}", setup_of("SAE with GCMP-256")),
        ("up {security}", setup_of("SAE with GCMP-256", Role.STA)),
        ("up {security}", six_ghz.fitted(setup_of("SAE")), 5975),
    ):
        assert fit(*accepted) == accepted[1]


def test_the_operator_hears_every_option_and_the_band():
    site = site_of(frequency=5975, kind="operator")
    with mock.patch.object(Operator, "_answer", return_value=""):
        set_up(Operator(site), setup_of("SAE with hash-to-element, group 20 and GCMP-256"))
    assert (
        "on channel 5 at 6 GHz, with the SSID shall, WPA3-SAE, the password shall-test-passphrase, "
        "GCMP-256, only hash-to-element, only group 20, and MFP (PMF) required"
    ) in site.tell.call_args.args[0]


@pytest.mark.parametrize("shown", ["it's", "'it'\\''s'", "'it'\"'\"'s'", "69 74 27 73", "69742773"])
def test_a_commands_output_shows_a_secret_in_no_form(tmp_path, shown):
    said = Shell(None, None, tmp_path, 1, ["it's"]).said(Ended(1, f"+ {shown}"))
    assert said.replace("'", "") == "+ (secret)"
