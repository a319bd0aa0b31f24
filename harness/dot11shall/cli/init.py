"""`shall init`."""

import argparse
import shlex
import sys
from collections.abc import Callable
from typing import Any

from dot11shall import resources
from dot11shall.cli.lab_arguments import CONTROLS
from dot11shall.errors import InputError, RigError
from dot11shall.frames.phy import CHANNELS
from dot11shall.testbeds import config, template
from dot11shall.testbeds.linux.agent import Operations
from dot11shall.tester.declaration import individual_address
from dot11shall.text import printable

_ONLY_FOR = {"none": "AP", "hostapd": "AP", "wpa_supplicant": "STA"}
_QUESTIONS = ("role", "name", "address", "channel", "phy", "control", "host", "ssid", "security")


def _list_radios() -> str:
    """Returns the best."""
    try:
        radios: dict[str, Any] = Operations().describe()["radios"]
    except (RigError, OSError):
        radios = {}
    print("Radios of this computer:" if radios else "This computer has no radio.")
    for name, radio in radios.items():
        mode = "active monitor mode" if radio["active"] else "no active monitor mode, so no Acks"
        interfaces = ", ".join(radio["interfaces"]) or "no interface"
        print(printable(f"  {name}  {radio['driver']}, {interfaces}: {mode}"))
    return max(radios, key=lambda name: radios[name]["active"], default="phy0")


def _among(choices: tuple[str, ...]) -> Callable[[str], str]:
    def read(text: str) -> str:
        for choice in (choice for choice in choices if choice.lower() == text.lower()):
            return choice
        raise ValueError(f"{text!r} is not one of {', '.join(choices)}")

    return read


def _channel(text: str) -> str:
    if not (text.isdecimal() and int(text) in CHANNELS):
        raise ValueError(f"{text!r} is no channel at 2.4 or 5 GHz, such as 6 or 36")
    return text


def _answers(options: argparse.Namespace) -> template.Answers:
    asks = sys.stdin is not None and sys.stdin.isatty()

    def get(name: str, question: str, default: str, read: Callable[[str], str] = str) -> str:
        while True:
            given = getattr(options, name)
            try:
                if given is None and asks:
                    return read(input(f"{question} [{default}]: ").strip() or default)
                return read(default if given is None else given)
            except ValueError as error:
                if given is not None:
                    raise InputError(f"--{name}: {error}") from None
                print(printable(f"  {error}"))
            except EOFError:
                raise InputError("the questions were not answered, so nothing is written") from None

    best = _list_radios()
    role = get(
        "role",
        "The DUT is an AP or a STA",
        _ONLY_FOR.get(options.control, "AP"),
        _among(("AP", "STA")),
    )
    controls = tuple(name for name in CONTROLS if _ONLY_FOR.get(name, role) == role)
    answers = template.Answers(
        role,
        get("name", "Its name, for reports", f"Unnamed {role}"),
        get("address", "Its MAC address", template.NO_ADDRESS, individual_address),
        CHANNELS[int(get("channel", "The channel", "6", _channel))],
        get("phy", "The tester's radio", best),
        get(
            "control",
            f"The Control ({', '.join(controls)})",
            "none" if role == "AP" else "operator",
            _among(controls),
        ),
    )
    if answers.control == "capi":
        answers.host = get("host", "The host of the CAPI agent", "192.168.1.1")
    elif answers.control not in ("none", "operator"):
        answers.host = get("host", "user@host for SSH, or nothing for this computer", "")
    elif answers.control == "none":
        answers.ssid = get("ssid", "Its SSID", "shall")
        answers.psk = (
            get("security", "Its security: open or psk", "open", _among(("open", "psk"))) == "psk"
        )
    used = {"none": ("ssid", "security"), "operator": ()}.get(answers.control, ("host",))
    for name in ("host", "ssid", "security"):
        if name not in used and getattr(options, name) is not None:
            print(f"--{name} is left out: the Control '{answers.control}' has no use for it.")
    if answers.psk:
        print(f"Put the passphrase into the environment variable {template.PASSPHRASE_VARIABLE}.")
    return answers


def _text(options: argparse.Namespace) -> str:
    if options.schema or options.example:
        for name in (name for name in _QUESTIONS if getattr(options, name) is not None):
            raise InputError(f"--{name} does not go with --example or --schema")
    if options.schema:
        return config.schema()
    if options.example:
        _list_radios()
        example = resources.TESTBEDS / "examples" / f"{options.example}.toml"
        return template.SCHEMA_LINE + example.read_text(encoding="utf-8")
    answers = _answers(options)
    # The passphrase's variable need not be set yet.
    config.parse(template.render(answers, psk_from_environment=False), options.file)
    return template.render(answers)


def main(options: argparse.Namespace) -> int:
    path = options.file
    try:
        if path.exists():
            raise InputError(f"{path} exists already; name another file")
        content = _text(options).encode()
        with path.open("xb") as file:
            file.write(content)
    except UnicodeEncodeError:
        raise InputError("a name is not valid UTF-8, which a testbed file is written in") from None
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    then = f" Read it through, then run as root: shall doctor --testbed {shlex.quote(str(path))}"
    print(printable(f"Wrote {path}." if options.schema else f"Wrote {path}.{then}"))
    return 0
