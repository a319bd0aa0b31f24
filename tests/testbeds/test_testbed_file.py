import re

import pytest

from dot11shall.errors import InputError
from dot11shall.frames.phy import channel_number
from dot11shall.testbeds import config
from support import ROOT, shipped_testbed

TEXT = shipped_testbed("virtual-hostapd")


def load(tmp_path, content):
    path = tmp_path / "lab.toml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return config.load(str(path))


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("02:00:00:00:01:00", "02-00-00-00-01-00"),
        TEXT.replace("\n", "\r\n").encode("utf-16-le"),
    ],
    ids=["byte-order mark", "UTF-16", "CRLF", "dashes", "UTF-16 without a mark"],
)
def test_files_as_people_save_them_read_the_same(tmp_path, content):
    assert load(tmp_path, content) == config.load("virtual-hostapd")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TEXT.replace("sniffer", "snifer"), "unknown key 'radio.snifer'; did you mean 'sniffer'"),
        (TEXT.replace('["AP"]', '["router"]'), "dut.roles: .* not 'router'"),
        (TEXT.replace('"MFP"', '"mfp"'), "dut.features: .*did you mean 'MFP'.$"),
        (TEXT.replace('["AP"]', '"AP"'), "dut.roles: write a list"),
        (TEXT.replace('"hostapd"', '"hostap"'), "control.kind: .*did you mean 'hostapd'"),
        (TEXT.replace('"hostapd"', '"none"'), r"add \[control.bss\]"),
        (TEXT + "frequency = 1", "'control.frequency'; did you mean 'radio.frequency'"),
        (TEXT + "ssh = { hots = 'a' }", "'control.ssh.hots'; did you mean 'host'"),
        (TEXT + "commands = { join = 'go {bsid}' }", "commands.join: .*did you mean {bssid}"),
        (TEXT + '[server]\nsecret = { env = "NO_SUCH" }', "variable NO_SUCH is not set"),
        (TEXT.replace("2437", "60480"), "Linux cannot inject at 60 GHz"),
        (TEXT.replace('"phy1"', "“phy1”"), "curly quotes"),
        (TEXT.replace("2437", "6"), "radio.frequency: .*did you mean 2437"),
        (TEXT.replace("2437", "2473"), "radio.frequency: .*did you mean 2472"),
        (TEXT.replace("2437", "4920"), "radio.frequency: 4920 MHz .* that the tester can use"),
        (TEXT.replace("2437", "5190"), "radio.frequency: .*did you mean 5180"),
        (TEXT.replace("2437", "5985"), "radio.frequency: 5985 MHz .*did you mean 5975"),
        (TEXT.replace("2437", "5"), r"did you mean 2432 or 5975 \(channel 5 at 6 GHz"),
        (TEXT.replace("2437", "233"), "did you mean 7115"),
        (TEXT.replace("2437", "59400"), "radio.frequency: 59400 MHz"),
        (TEXT + '[virtual]\nclock = "lock-step"', "virtual.clock: .*did you mean 'lockstep'"),
        (TEXT.replace("02:00:00:00:01:00", "ff:ff:ff:ff:ff:ff"), "group address"),
        (TEXT.replace("02:00:00:00:01:00", "02:00:00:00:00:00"), "must all differ"),
        (TEXT.replace("format = 1", "format = 2"), "newer version"),
        (TEXT[: TEXT.index("[control]")], r"needs a \[control\] table"),
        ("", "the key 'format' is missing"),
        (TEXT + '[server]\naddress = "0.0.0.0"', "server.address: the DUT is told this address"),
        (TEXT + '[server]\naddress = "radius.lab"', "server.address: .*not a valid IPv4"),
        (TEXT + '[server]\nsecret = ""', "server.secret"),
        (TEXT + 'ssh = "root:hunter2@dut"', "control.ssh: write user@host, without .* log in$"),
        (TEXT + 'ssh = "root@dut:2222"', "control.ssh: a port needs a table"),
        (TEXT + "commands = { roam = ' ' }", "commands.roam: it is empty"),
        ("kind = ", "not valid TOML"),
        ("kind = " + "[" * 2000, "not valid TOML"),
        (b"# caf\xe9", "not UTF-8"),
    ],
    ids=range(35),
)
def test_a_mistake_is_named(tmp_path, content, message):
    with pytest.raises(InputError, match=f"lab.toml: .*{message}"):
        load(tmp_path, content)


@pytest.mark.parametrize("value", ['"hunter2\\n"', '["hunter2"]', "hunter2", '"hunter2" * 2'])
def test_a_mistake_in_the_secret_does_not_show_it(tmp_path, value):
    with pytest.raises(InputError) as raised:
        load(tmp_path, f"{TEXT}[server]\nsecret = {value}")
    assert "hunter2" not in str(raised.value)


@pytest.mark.parametrize(
    ("frequency", "number"),
    [(2412, 1), (2484, 14), (4920, 184), (5180, 36), (5935, 2), (5955, 1), (60480, 2)],
)
def test_a_frequency_has_its_channel_number(frequency, number):
    assert channel_number(frequency) == number


def test_an_address_in_capitals_reads_the_same(tmp_path):
    lower, upper = (
        TEXT.replace("02:00:00:00:00:00", a) for a in ("0a:00:00:00:00:ff", "0A-00-00-00-00-FF")
    )
    assert load(tmp_path, upper) == load(tmp_path, lower)


def test_the_example_in_the_docs_is_valid(tmp_path):
    page = (ROOT / "docs" / "testbeds.md").read_text(encoding="utf-8")
    assert load(tmp_path, page.split("```toml\n")[1].split("```")[0]).kind == "lab"


def switched_on(security, passphrase=None):
    head = TEXT[: TEXT.index("[control]")]
    head = re.sub(r"features = \[.*?\]", "features = []", head, flags=re.DOTALL)
    secret = f'passphrase = "{passphrase}"' if passphrase else ""
    bss = f'ssid = "lab"\nsecurity = "{security}"\n{secret}'
    return f'{head}[control]\nkind = "none"\n[control.bss]\n{bss}'


@pytest.mark.parametrize(
    ("security", "passphrase"),
    [
        ("SAE", None),
        ("SAE", "abc"),
        ("FT-SAE", "x" * 100),
        ("OWE", None),
        ("802.1X", None),
        ("FT", "12345678"),
        ("PSK-SHA256", "aB" * 32),
        ("FILS-SHA384", None),
    ],
)
def test_the_security_of_a_fixed_bss_is_the_duts_own_and_declared(tmp_path, security, passphrase):
    testbed = load(tmp_path, switched_on(security, passphrase))
    assert str(testbed.own_security) == security
    assert (testbed.declared_dut.features, testbed.dut.features) == ((security,), ())


@pytest.mark.parametrize(
    ("security", "passphrase", "message"),
    [
        ("FT-SAE", None, "FT-SAE needs a passphrase"),
        ("FT", "short", "8 to 63 characters"),
        ("PSK", "x" * 64, "64 hexadecimal digits"),
        ("Shared Key", None, "needs a Control"),
    ],
)
def test_a_fixed_bss_that_cannot_be_joined_is_refused(tmp_path, security, passphrase, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, switched_on(security, passphrase))


def test_the_duts_own_security_goes_before_that_of_the_bss(tmp_path):
    text = switched_on("SAE", "12345678").replace("[dut]", '[dut]\nsecurity = "psk with gcmp-256"')
    testbed = load(tmp_path, text)
    assert str(testbed.own_security) == "PSK with GCMP-256"
    assert set(testbed.declared_dut.features) == {"PSK", "SAE"}
    assert str(config.load("virtual-hostapd").own_security) == "no security"


def at_6_ghz(text):
    return text.replace("2437", "5975")


@pytest.mark.parametrize(
    ("features", "own"),
    [('"PSK", "802.1X", "OWE"', "OWE"), ('"OWE", "SAE"', "SAE"), ('"PSK"', "no security")],
)
def test_in_the_6_ghz_band_a_declared_security_is_the_default(tmp_path, features, own):
    text = re.sub(r"features = \[.*?\]", f"features = [{features}]", TEXT, flags=re.DOTALL)
    assert str(load(tmp_path, at_6_ghz(text)).own_security) == own


def test_a_security_that_the_band_forbids_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"control\.bss\.security: the 6 GHz band allows no PSK"):
        load(tmp_path, at_6_ghz(switched_on("PSK", "12345678")))
