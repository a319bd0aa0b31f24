"""Each Control for real devices, in front of the model or of a stand-in on loopback."""

import contextlib
import re
import socket
import subprocess
import sys
import threading
from unittest import mock
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bench_plug_ins import install, write_testbed
from dot11shall import api
from dot11shall.errors import RigError
from dot11shall.testbeds import placeholders, ssh
from dot11shall.testbeds.controls.capi import Capi
from dot11shall.testbeds.controls.capi_connection import CapiConnection
from dot11shall.testbeds.controls.hostapd import Hostapd
from dot11shall.testbeds.controls.wpa_supplicant import WpaSupplicant
from dot11shall.testbeds.linux.link import AGENT_COMMAND, start_agent
from dot11shall.testbeds.shell import Ended, Shell
from dot11shall.testbeds.tables import ControlConfig, SshConfig
from dot11shall.tester.outcomes import NotTested
from support import ROOT, by_id, free_port, scenarios, shall

AS_IT_IS = 'kind = "none"\nbss = { ssid = "Büro, 1" }'
WITH_PSK = (
    'kind = "none"\nbss = { ssid = "Büro, 1", security = "PSK", passphrase = { env = "KEY" } }'
)
OPEN = 'security = "no security"'


def run(folder, only, *arguments, stdin="", **lab):
    options = ("--testbed", write_testbed(folder, **lab), "--only", only, "--out", folder / "out")
    return shall(
        "run", *options, *arguments, env=install(folder) | {"KEY": "the lab's own"}, input=stdin
    )


def having(verdict, folder):
    return [each for each in scenarios(folder / "out") if each["verdict"] == verdict]


@pytest.fixture(scope="module")
def agent():
    with start_agent(AGENT_COMMAND) as link:
        yield link


# Plug-ins


def test_an_instrument_plugs_in_as_an_air_and_sweeps(tmp_path):
    assert run(tmp_path, "SLS-15", roles='"DMG STA"').returncode == 0
    assert by_id(tmp_path / "out")["SLS-15"]["verdict"] == "PASS"


def test_a_plug_in_that_is_broken_is_an_error_of_the_rig(tmp_path):
    done = run(tmp_path, "STATE-05", control='kind = "broken"')
    assert (done.returncode, "the plug-in 'broken' did not start" in done.stdout) == (3, True)
    assert "did not start" in ElementTree.parse(tmp_path / "out" / "junit.xml").findtext(".//error")


def test_the_examples_in_the_docs_drive_an_instrument(monkeypatch):
    acme = mock.MagicMock()
    monkeypatch.setitem(sys.modules, "acme", acme)
    page, defined = (ROOT / "docs" / "plug-ins.md").read_text(encoding="utf-8"), {}
    for example in re.findall("```python\n(.*?)```", page, re.S):
        exec(example, defined)
    given = api.PlugInSettings("02:00:00:00:00:0d", 60480, ("02:00:00:00:01:00",), {"port": "p"})
    control, air = defined["AcmeControl"](given), defined["AcmeAir"](given)
    control.configure(api.Setup(api.Role.AP))
    acme.Console("p").start_ap.assert_called_with("shall", 60480)
    assert (control.can("deauthenticate"), control.can("join")) == (True, False)
    ack = b"\xd4\0\0\0\2\0\0\0\1\0"
    air.radio.receive.return_value = [mock.Mock(end_ns=5, mpdu=ack, radiotap=b"")]
    assert [(each.time, each.frame.name) for each in air.listen(9)] == [(5, "Ack")]
    assert isinstance(air, api.TimedAir)


# None


def test_an_ap_that_is_only_switched_on_passes_what_needs_only_the_air(tmp_path):
    run(tmp_path, "STATE,CLASS", control=AS_IT_IS, options=OPEN)
    assert len(having("PASS", tmp_path)) > 50
    assert not [s for v in ("FAIL", "ERROR", "INCONCLUSIVE") for s in having(v, tmp_path)]
    reasons = {each["message"] for each in having("NOT_TESTED", tmp_path)}
    assert "this testbed's Control cannot make the DUT deauthenticate a peer" in reasons
    assert any("stays as it is set up (AP, no security)" in reason for reason in reasons)


def test_its_fault_is_still_caught(tmp_path):
    done = run(
        tmp_path, "CLASS-09", control=AS_IT_IS, options=f'{OPEN}, fault = "state-2-filters-nothing"'
    )
    assert done.returncode == 1


def test_a_radio_that_keeps_its_address_leaves_the_ap_before_each_scenario(tmp_path):
    done = run(
        tmp_path, "CLASS-08,STATE-13", control=AS_IT_IS, options=OPEN, radio="active = false"
    )
    assert done.returncode == 0, done.stdout
    assert len(having("PASS", tmp_path)) > 5
    evidence = b"".join(path.read_bytes() for path in tmp_path.glob("out/evidence/*/*"))
    assert set(re.findall(b"(?s)\2\0\0\0\0\r\2\0\0\0\1(.)", evidence)) == {b"\0"}


def test_its_passphrase_comes_from_the_environment_and_goes_nowhere(tmp_path):
    done = run(tmp_path, "STATE", control=WITH_PSK, options='security = "PSK"')
    assert any("PSK" in each["name"] for each in having("PASS", tmp_path))
    assert not having("FAIL", tmp_path)
    written = b"".join(p.read_bytes() for p in (tmp_path / "out").rglob("*") if p.is_file())
    assert b"lab's own" not in written + done.stdout.encode()


@pytest.mark.parametrize(
    ("control", "options", "message"),
    [
        (AS_IT_IS, 'security = "PSK"', "should have no security, but advertises an RSNE"),
        (WITH_PSK, OPEN, "should have PSK, but advertises no RSNE"),
    ],
)
def test_an_ap_that_is_not_as_described_gets_no_verdict(tmp_path, control, options, message):
    done = run(tmp_path, "STATE-05", control=control, options=options)
    assert (done.returncode, message in done.stdout) == (3, True)
    assert not having("PASS", tmp_path)


# Shell commands


@settings(max_examples=40)
@given(st.text("a '\"`$(){}\\;*#&|<>!~\n\tä-", max_size=12) | st.just("$(touch x)'; touch x; '"))
def test_a_value_reaches_a_command_as_it_is_however_that_quotes_it(value):
    command = """# it's a comment
    printf '%s\\0' {ssid} "{ssid}" '{ssid}' "it's {ssid}" x{ssid}y "$shall_ssid" '{print}'
    for quoted in "$(printf %s. {ssid})" "$(printf %s. "{ssid}")" "$(printf %s. '{ssid}')"
    do printf '%s\\0' "$quoted"; done"""
    script = placeholders.fill(command, {"ssid": value})
    words = subprocess.run(["sh"], input=script.encode(), capture_output=True, check=True).stdout
    expected = [value] * 3 + [f"it's {value}", f"x{value}y", value, "{print}"]
    expected += [f"{value}."] * 3 + [""]
    assert words.decode().split("\0") == expected


def test_a_number_can_be_reckoned_with():
    script = placeholders.fill('echo "$(({channel} + 4))"', {"channel": 36})
    assert subprocess.check_output(["sh", "-c", script]) == b"40\n"


def test_commands_configure_a_slow_ap_once_for_each_setup(tmp_path):
    commands = """[control.commands]
configure = '''echo {role}/{security}/{channel} >>log
[ {security} = "no security" ] || { echo only open; exit 77; }'''"""
    more = {"control": 'kind = "shell"', "more": commands, "options": OPEN}
    run(tmp_path, "STATE-05,CLASS-08", **more)
    log = (tmp_path / "log").read_text().splitlines()
    assert log[0] == "AP/no security/6"
    assert log.count(log[0]) < len(having("PASS", tmp_path)) / 3
    reasons = {each["message"] for each in having("NOT_TESTED", tmp_path)}
    assert "the configure command cannot do this: only open" in reasons


def test_a_command_that_hangs_is_ended_and_one_that_fails_keeps_secrets(agent, tmp_path):
    shell = Shell(agent, None, tmp_path, 1, ["hunter2"])
    with pytest.raises(RigError, match="it did not end within 1 s"):
        shell.run("it", "sleep 600 & echo $! >pid; wait")
    state = subprocess.run(
        ["ps", "-o", "stat=", "-p", (tmp_path / "pid").read_text().strip()], capture_output=True
    )
    assert state.stdout.strip()[:1] in (b"", b"Z")
    with pytest.raises(RigError, match=r"it exited with 3: key \(secret\) is wrong"):
        shell.require("it", shell.run("it", "echo key hunter2 is wrong >&2; exit 3"))


def test_a_name_that_no_system_call_takes_does_not_end_the_agent(agent):
    with pytest.raises(RigError, match="null"):
        agent.call("start", ["sh"], "", "a\0b")
    assert agent.call("dropped") == 0


def test_ssh_shares_no_connection_through_a_path_too_long_for_a_socket():
    short, long = (ssh.command(SshConfig(host="dut"), "sh", "/" + "t" * n) for n in (20, 60))
    assert ("ControlPath" in str(short), "ControlPath" in str(long)) == (True, False)


# hostapd


@pytest.mark.parametrize(
    "printed", ["'DEAUTHENTICATE x' command timed out.", "Unknown command 'raw'"]
)
def test_a_complaint_of_hostapd_cli_is_no_reply(printed):
    site = mock.Mock(config=ControlConfig(kind="hostapd", socket="/run/wlan0", ssh="dut"))
    site.shell.run.return_value = Ended(0, f"shall-reply\n{printed}\n")
    with pytest.raises(RigError, match="does not answer: hostapd_cli says"):
        Hostapd(site).deauthenticate("x")


def daemon(kind, refuses, replies=()):
    """The Control for a build that refuses every command which matches a pattern."""
    site = mock.Mock(
        config=ControlConfig(kind=kind, socket="/run/wlan0"), frequency=2437, relay=None
    )
    site.device.address, answers = "02:00:00:00:00:00", {"ADD_NETWORK": "0", **dict(replies)}
    site.radius_server.return_value = "127.0.0.1", 1812, "hunter2"
    site.credentials.return_value = None
    site.shell.agent.call = lambda _operation, _socket, *commands: [
        "FAIL" if re.search(refuses, each) else answers.get(each, "OK") for each in commands
    ]
    return {"hostapd": Hostapd, "wpa_supplicant": WpaSupplicant}[kind](site)


def set_up(control, setup):
    control.take_note(setup)
    control.configure(setup)
    if setup.role is api.Role.STA:
        control.join(setup.ssid, "02:00:00:00:01:00")


@pytest.mark.parametrize(("kind", "role"), [("hostapd", "AP"), ("wpa_supplicant", "STA")])
@pytest.mark.parametrize(
    ("security", "refuses", "feature"),
    [
        ("Shared Key", "wep_", "WEP"),
        ("SAE", "key_mgmt SAE", "SAE"),
        ("FT", "FT-PSK|mobility_domain|r1_key_holder|ft_psk", "FT"),
        ("FILS-SHA256", "FILS|fils_", "FILS"),
        ("PSK with MFP", "ieee80211w 2", "MFP"),
    ],
)
def test_a_build_without_a_declared_feature_is_not_tested(kind, role, security, refuses, feature):
    control, setup = daemon(kind, refuses), api.Setup(api.Role(role), api.Security(security))
    for _ in range(2):
        with pytest.raises(NotTested, match=f"this build of {kind} has no {feature}: ") as raised:
            set_up(control, setup)
        assert setup.wep_key.hex() not in str(raised.value)
        set_up(control, api.Setup(setup.role, api.Security.PSK))


def test_so_is_a_supplicant_without_mesh():
    control = daemon("wpa_supplicant", "^$", {"GET_CAPABILITY modes": "IBSS AP"})
    with pytest.raises(NotTested, match="has no mesh"):
        set_up(control, api.Setup(api.Role.MESH_STA))


def test_any_other_refusal_is_an_error_of_the_rig():
    with pytest.raises(RigError, match="answered 'FAIL' to SET channel"):
        set_up(daemon("hostapd", "SET channel"), api.Setup(api.Role.AP))


# An operator


def test_the_operator_is_asked_once_for_each_setup_and_may_refuse(tmp_path):
    done = run(
        tmp_path, "STATE-05", control='kind = "operator"', options=OPEN, stdin="\n" + "no\n" * 9
    )
    asked = [line for line in done.stdout.splitlines() if line.startswith("Operator:")]
    assert "set up Bench as AP on channel 6, with the SSID shall, no security" in asked[0]
    assert having("PASS", tmp_path)
    assert any("the operator cannot" in each["message"] for each in having("NOT_TESTED", tmp_path))


def test_an_operator_who_is_not_there_is_an_error(tmp_path):
    done = run(tmp_path, "STATE-05", control='kind = "operator"', options=OPEN)
    assert (done.returncode, "no operator answers" in done.stdout) == (3, True)


# CAPI


def capi(folder, only, roles, fault=""):
    port, log = free_port(), folder / "capi.log"
    control = f'kind = "capi"\nhost = "127.0.0.1"\nport = {port}\ninterface = "wlan0"'
    options = f'capi_port = {port}, capi_log = "{log}", fault = "{fault}"'
    done = run(folder, only, control=control, options=options, roles=roles)
    return done, log.read_bytes().decode().split("\r\n")


def test_capi_drives_an_ap(tmp_path):
    done, lines = capi(tmp_path, "STATE-05,STATE-08,CLASS-09", '"AP"', "state-2-filters-nothing")
    verdicts = [
        by_id(tmp_path / "out")[rule]["verdict"] for rule in ("STATE-05", "STATE-08", "CLASS-09")
    ]
    assert verdicts == ["PASS", "PASS", "FAIL"], done.stdout
    first = lines.index("ap_reset_default,type,DUT")
    assert lines[first + 1 : first + 4] == [
        "ap_set_wireless,SSID,shall,CHANNEL,6,MODE,11ng",
        "ap_set_security,KEYMGNT,NONE",
        "ap_config_commit",
    ]
    assert "ap_set_security,KEYMGNT,WPA2-PSK,PSK,shall-test-passphrase,PMF,Disabled" in lines
    assert any(line.startswith("ap_deauth_sta,STA_MAC_ADDRESS,02:") for line in lines)


def test_capi_names_the_akm_of_an_ap_that_requires_mfp():
    site = mock.Mock(frequency=2437)
    with mock.patch("dot11shall.testbeds.controls.capi.CapiConnection") as connection:
        control, setup = Capi(site), api.Setup(api.Role.AP, api.Security.PSK_MFP)
    control.take_note(setup)
    control.configure(setup)
    sent = dict(call.args for call in connection().order.call_args_list)["ap_set_security"]
    assert (sent["PMF"], sent["AKMSuiteType"]) == ("Required", "2")


def test_capi_drives_a_sta(tmp_path):
    done, lines = capi(tmp_path, "STATE-05,STATE-10", '"STA"')
    assert done.returncode == 0, done.stdout
    assert "sta_set_security,interface,wlan0,SSID,shall,Type,OPEN" in lines
    assert "sta_associate,interface,wlan0,ssid,shall,bssid,02:00:00:00:01:00,channel,6" in lines


@contextlib.contextmanager
def answering(agent, *replies):
    """A connection to a server that answers each line with the next reply, an octet at a time."""
    with socket.create_server(("127.0.0.1", 0)) as server:

        def serve():
            with contextlib.suppress(OSError), server.accept()[0] as peer:
                for reply in replies:
                    peer.recv(4096)
                    for octet in reply:
                        peer.send(bytes([octet]))

        threading.Thread(target=serve, daemon=True).start()
        config = ControlConfig(kind="capi", host="127.0.0.1", port=server.getsockname()[1])
        with contextlib.closing(CapiConnection(agent, config, lambda _: None)) as connection:
            yield connection


@pytest.mark.parametrize(
    ("reply", "outcome", "message"),
    [
        (
            b"status,RUNNING\r\nstatus,ERROR,ErrorCode,No, really\r\n",
            RigError,
            "ERROR to x: No, really",
        ),
        (
            b"status,INVALID,errorCode,Unknown command\r\n",
            NotTested,
            "take this x: Unknown command",
        ),
        (b"status,RUNNING\r\n", RigError, "closed the connection during x"),
        (b"SSH-2.0-dropbear\r\n", RigError, "does not speak CAPI"),
    ],
)
def test_capi_replies_that_are_no_success(agent, reply, outcome, message):
    with answering(agent, reply) as connection, pytest.raises(outcome, match=message):
        connection.order("x", {})


def test_capi_keeps_replies_apart_and_sends_no_comma_in_a_value(agent):
    replies = b"status,RUNNING\r\nstatus,ERROR\r\n", b"status,RUNNING\r\nstatus,COMPLETE,a,b\r\n"
    with answering(agent, *replies) as connection:
        with pytest.raises(NotTested, match="comma"):
            connection.order("x", {"SSID": "a,PSK,b"})
        connection.begin("sta_reassoc", {})
        connection.order("ca_get_version", {})
        assert not connection.busy()


@pytest.mark.parametrize(
    ("status", "output", "rebooted"),
    [
        (255, "", True),
        (255, "Rebooting\nConnection to ap closed by remote host.", True),
        (255, "ssh: connect to host ap port 22: Connection refused", False),
        (255, "root@ap: Permission denied (publickey).", False),
        (1, "", False),
    ],
)
def test_only_a_connection_that_had_worked_passes_for_a_reboot(status, output, rebooted):
    assert ssh.was_cut_off(status, output) is rebooted
