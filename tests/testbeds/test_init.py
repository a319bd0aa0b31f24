"""`shall init`, the examples, and the schema."""

import json
import os
import pty
import tomllib
from unittest import mock

import jsonschema
import pytest

from dot11shall.cli.lab_arguments import EXAMPLES
from dot11shall.cli.main import main
from dot11shall.testbeds import config
from support import shall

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
