"""`shall init`."""

import argparse
import re
import shlex
import sys
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from dot11shall import resources
from dot11shall.bss import Role, Setup
from dot11shall.cli import init_listening
from dot11shall.cli.lab_arguments import CONTROLS
from dot11shall.errors import InputError, RigError
from dot11shall.frames import phy
from dot11shall.security.profile import Profile
from dot11shall.testbeds import config, template
from dot11shall.testbeds.advertisement import Advertisement
from dot11shall.testbeds.linux.agent import Operations
from dot11shall.testbeds.tables import fitting_ssid
from dot11shall.tester.declaration import Feature, features_for, individual_address
from dot11shall.tester.negotiation import Mismatch, negotiate
from dot11shall.text import command_line, one_line, printable

T = TypeVar("T")

_ONLY_FOR = {"none": "AP", "hostapd": "AP", "wpa_supplicant": "STA"}
_QUESTIONS = (
    *("role", "name", "address", "channel", "band", "country"),
    *("phy", "control", "host", "ssid", "security"),
)
_USUAL_CHANNELS = {None: "6", "2.4": "6", "5": "36", "6": "5"}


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


def _frequency(band: str | None, text: str) -> int:
    """Without a band, a number that the 6 GHz band shares with another means the other."""
    number = int(text) if text.isdecimal() and len(text) < 6 else 0
    for frequency in (phy.CHANNELS.get(number), phy.CHANNELS_6_GHZ.get(number), number):
        if frequency in phy.FREQUENCIES and band in (None, phy.band(frequency)):
            return frequency
    if band:
        raise ValueError(f"{text!r} is no channel at {band} GHz, such as {_USUAL_CHANNELS[band]}")
    raise ValueError(f"{text!r} is no channel, such as 6 or 36, and no frequency, such as 5975")


def _country(text: str) -> str:
    if not re.fullmatch("([A-Za-z]{2})?", text):
        raise ValueError(f"{text!r} is not a country's code of two letters, such as DE")
    return text.upper()


def _security(text: str) -> Profile:
    try:
        return Profile.parse(text)
    except InputError as error:
        raise ValueError(str(error)) from None


class _Questions:
    """An option answers one. At a terminal the rest are asked, and elsewhere take their default."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        self.asks = sys.stdin is not None and sys.stdin.isatty()

    def given(self, name: str, read: Callable[[str], T]) -> T | None:
        text = getattr(self.options, name)
        try:
            return None if text is None else read(text)
        except ValueError as error:
            raise InputError(f"--{name}: {error}") from None

    def get(self, name: str, question: str, default: str, read: Callable[[str], T]) -> T:
        if (given := self.given(name, read)) is not None:
            return given
        while self.asks:
            try:
                return read(input(f"{question} [{default}]: ").strip() or default)
            except ValueError as error:
                print(printable(f"  {error}"))
            except EOFError:
                raise InputError("the questions were not answered, so nothing is written") from None
        return read(default)

    def control(self, role: str) -> tuple[str, str]:
        """Its kind, and its host."""
        kinds = tuple(name for name in CONTROLS if _ONLY_FOR.get(name, role) == role)
        usual = "none" if role == "AP" else "operator"
        kind = self.get("control", f"The Control ({', '.join(kinds)})", usual, _among(kinds))
        if kind == "capi":
            return kind, self.get("host", "The host of the CAPI agent", "192.168.1.1", str)
        if kind in ("none", "operator"):
            self.leave_out("host", kind)
            return kind, ""
        return kind, self.get("host", "user@host for SSH, or nothing for this computer", "", str)

    def leave_out(self, name: str, control: str) -> None:
        if getattr(self.options, name) is not None:
            print(f"--{name} is left out: the Control '{control}' has no use for it.")


def _told(questions: _Questions) -> template.Answers:
    options, get, best = questions.options, questions.get, _list_radios()
    usual_role, roles = _ONLY_FOR.get(options.control, "AP"), _among(("AP", "STA"))
    role = get("role", "The DUT is an AP or a STA", usual_role, roles)
    channel = "The channel, or its frequency in MHz"
    answers = template.Answers(
        role,
        get("name", "Its name, for reports", f"Unnamed {role}", str),
        get("address", "Its MAC address", template.NO_ADDRESS, individual_address),
        get("channel", channel, _USUAL_CHANNELS[options.band], partial(_frequency, options.band)),
        get("phy", "The tester's radio", best, str),
        *questions.control(role),
    )
    at_6_ghz = phy.in_6_ghz(answers.frequency)
    usual = "SAE" if at_6_ghz else "open"
    if answers.control == "none":
        answers.ssid = get("ssid", "Its SSID", "shall", fitting_ssid)
        question = "Its security, such as open, PSK, SAE, OWE or 802.1X"
        answers.security = get("security", question, usual, _security)
    else:
        questions.leave_out("ssid", answers.control)
        answers.security = questions.given("security", _security) or _security(usual)
    if answers.security.security.rsna:
        needed = features_for(Setup(Role.AP, answers.security.security))
        answers.features = (*needed, Feature.BLOCK_ACK_SETUP)
    return answers


def _security_of(bss: Advertisement, wanted: Profile | None) -> Profile:
    if not bss.securities:
        raise InputError(f"the tester cannot join this BSS: it has {bss.security_in_words}")
    if wanted is None:
        return Profile(bss.securities[0])
    try:
        negotiate(wanted.apply(Setup(Role.AP)), bss.frame.elements)
    except Mismatch as mismatch:
        offers = f"it offers {bss.security_in_words}"
        raise InputError(f"--security: the AP advertises {mismatch}; {offers}") from None
    return wanted


def _ssid_of(bss: Advertisement, given: str | None) -> str:
    if given is not None:
        return given
    if not bss.ssid:
        raise InputError(f"{bss.address} hides its SSID; give it with --ssid")
    try:
        return bss.ssid.decode()
    except UnicodeDecodeError:
        raise InputError(
            f"the SSID of {bss.address} is not UTF-8, so no file can name it"
        ) from None


def _heard(questions: _Questions) -> template.Answers:
    options, given = questions.options, questions.given
    if options.role == "STA" or _ONLY_FOR.get(options.control) == "STA":
        raise InputError("only an AP can be found by listening; describe a STA with the options")
    # Every mistake in an option is named before the radio is touched.
    ssid, wanted = given("ssid", fitting_ssid), given("security", _security)
    address = given("address", individual_address)
    frequency = given("channel", partial(_frequency, options.band))
    options.country = given("country", _country)
    radio = questions.get("phy", "The tester's radio", _list_radios(), str)
    around = init_listening.hear(options, radio, frequency)
    bss = init_listening.choose(around.bsss, options, address, frequency, asks=questions.asks)
    print(f"Found {bss}.")
    if not (frequency := bss.frequency or frequency):
        raise InputError("the capture does not show its channel; give it with --channel")
    ssid, security = _ssid_of(bss, ssid), _security_of(bss, wanted)
    features = tuple(around.features_of(bss))
    print(f"It advertises: {', '.join(features) or 'none of the features'}.")
    if Feature.PFS_19 in features:
        print("It does not say on which group it has PFS. Correct that if it is not 19.")
    if bss.multi_link:
        print("The tester joins this one link, as a STA without multi-link operation.")
    if bss.owe_twin and not security.security.rsna:
        twin, hidden = bss.owe_twin
        naming = command_line([], address=twin, ssid=hidden.decode(errors="surrogateescape"))
        print(f"It has a twin with OWE, which these options choose: {naming}")
    name = questions.get("name", "Its name, for reports", one_line(ssid), str)
    kind, host = questions.control("AP")
    return template.Answers(
        "AP", name, bss.address, frequency, radio, kind, host, ssid, security, features
    )


def _answers(options: argparse.Namespace) -> template.Answers:
    questions = _Questions(options)
    answers = _heard(questions) if options.listen or options.capture else _told(questions)
    if phy.in_6_ghz(answers.frequency):
        answers.country = questions.get("country", "The country, such as DE", "", _country)
        if not answers.country:
            print("Set radio.country in the file: the default domain has no 6 GHz band.")
    else:
        answers.country = questions.given("country", _country) or ""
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
    config.parse(template.render(answers, passphrase_from_environment=False), options.file)
    if answers.needs_passphrase:
        print(f"Put the passphrase into the environment variable {template.PASSPHRASE_VARIABLE}.")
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
