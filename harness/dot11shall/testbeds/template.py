"""The commented testbed file that `shall init` writes."""

import json
from dataclasses import dataclass

from dot11shall.bss import Security
from dot11shall.security.profile import Profile
from dot11shall.testbeds import config
from dot11shall.tester.declaration import Feature

NO_ADDRESS = "02:00:00:00:00:00"
TESTER = ("02:5a:11:00:01:00", "06:5a:11:00:01:00")
PASSPHRASE_VARIABLE = "SHALL_PASSPHRASE"
SCHEMA_LINE = f"#:schema {config.SCHEMA.as_uri()}\n"


@dataclass
class Answers:
    role: str
    name: str
    address: str
    frequency: int
    phy: str
    control: str
    host: str = ""
    ssid: str = ""
    security: Profile = Profile()  # noqa: RUF009 - it is frozen
    features: tuple[Feature, ...] = (Feature.PSK, Feature.BLOCK_ACK_SETUP)
    country: str = ""

    @property
    def needs_passphrase(self) -> bool:
        return self.control == "none" and self.security.security.has_passphrase


_FILE = """format = 1
kind = "lab"

# For the first page of the report.
[lab]
name = ""
operator = ""

[dut]
name = {name}
vendor = ""
model = ""
firmware = ""
# {address_hint}
address = {address}
roles = [{role}]
# What it implements (PICS). The rules for anything else are NOT_APPLICABLE. Among the features
# are "MFP", "SAE", "OWE", "802.1X", "FT", "link measurement" and "FILS-SHA256".
features = {features}
{own_security}
# What the suite must know to test it (PIXIT).
[pixit]
reply_timeout_ms = 500
# How long it may take to start its BSS, or to scan and join.
join_timeout_ms = {join_timeout}

[radio]
phy = {phy}
frequency = {frequency}
# The tester's own addresses. No device nearby may have them. For an MT7612U or MT7610U they
# may differ only as these do, in the first octet.
addresses = {tester}
{country:<23} # the regulatory domain for the run
# sniffer = "phy2"      # a second radio, which shows what is really on the air
# ssh = "root@radio-pc" # if the radio is in another computer

[control]
kind = {control}
{how}
# A wired interface of the radio's computer that the DUT bridges to its BSS. With it the suite can
# queue traffic and see what is delivered.
# data_interface = "eth1"
{tables}
[recovery]
# Run when the DUT stops answering.
# reset = "./power-cycle 3"
retries = 1
"""
_BSS = """
# The DUT stays as it is. Scenarios that need another security are NOT_TESTED.
[control.bss]
ssid = {ssid}
security = {security}
{passphrase}
"""
_COMMANDS = """
# Each placeholder is replaced by one quoted value. Exit with 77 for what the DUT cannot do.
# Scenarios that need a command which is not here are NOT_TESTED.
[control.commands]
configure = "dut-configure {{role}} {{ssid}} {{security}} {{passphrase}} {{channel}}"
{join}# deauthenticate = "dut-kick {{peer}}"
# check = "dut-status"
"""


def _quoted(text: str) -> str:
    """JSON's escapes are TOML's, but for DEL."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _how(answers: Answers) -> str:
    host = _quoted(answers.host)
    ssh = (
        f"ssh = {host}" if answers.host else '# ssh = "root@192.168.1.1" # if not on this computer'
    )
    match answers.control:
        case "hostapd" | "wpa_supplicant":
            return f'socket = "/var/run/{answers.control}/wlan0"\n{ssh}'
        case "capi":
            return f"host = {host}\nport = 9000" + (
                '\ninterface = "wlan0"' if answers.role == "STA" else ""
            )
        case "shell":
            return ssh
        case "operator":
            return "# The suite says at the terminal what to do to the DUT."
    return "# Every scenario that needs only the air runs."


def render(answers: Answers, *, passphrase_from_environment: bool = True) -> str:
    tables, security = "", answers.security.security
    if answers.control == "none":
        secret = (
            f'{{ env = "{PASSPHRASE_VARIABLE}" }}'
            if passphrase_from_environment
            else '"for validation"'
        )
        tables = _BSS.format(
            ssid=_quoted(answers.ssid),
            security=_quoted(security),
            passphrase=f"{'' if answers.needs_passphrase else '# '}passphrase = {secret}",
        )
    elif answers.control == "shell":
        join = 'join = "dut-join {ssid} {bssid} {passphrase}"\n' if answers.role == "STA" else ""
        tables = _COMMANDS.format(join=join)
    own_security = ""
    if answers.security != Profile(security if answers.control == "none" else Security.OPEN):
        name = _quoted(str(answers.security))
        own_security = f"# For the scenarios that name none.\nsecurity = {name}\n"
    unknown = answers.address == NO_ADDRESS
    texts = ("name", "address", "role", "phy", "control")
    return SCHEMA_LINE + _FILE.format(
        **{key: _quoted(getattr(answers, key)) for key in texts},
        address_hint="Change this to its MAC address. shall doctor shows the one that it hears."
        if unknown
        else "Of an AP, this is the BSSID.",
        join_timeout=60_000 if answers.control == "operator" else 20_000,
        frequency=answers.frequency,
        features=json.dumps(answers.features),
        own_security=own_security,
        tester=json.dumps(TESTER),
        country=f"country = {_quoted(answers.country)}" if answers.country else '# country = "DE"',
        how=_how(answers),
        tables=tables,
    )
