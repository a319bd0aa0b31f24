"""The tables of the testbed file that describe the rig. Their docstrings go into its schema."""

import os
import re
from enum import StrEnum
from ipaddress import IPv4Address
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    SecretStr,
    ValidationInfo,
    field_validator,
    model_validator,
)

from dot11shall.bss import Security
from dot11shall.errors import nearest
from dot11shall.frames.phy import CHANNELS, CHANNELS_6_GHZ, FREQUENCIES
from dot11shall.testbeds import placeholders, plug_ins
from dot11shall.tester.declaration import Address, Section

LINUX = "linux"
CONTROLS = ("none", "hostapd", "wpa_supplicant", "shell", "capi", "operator", "model")
_DMG_CENTRES = range(58_320, 69_121, 2160)
# Those that have a channel number. An instrument or a sniffer may be on any of them.
_CENTRES = {
    *range(2412, 2473, 5),
    2484,
    *range(5005, 5886, 5),
    *CHANNELS_6_GHZ.values(),
    *_DMG_CENTRES,
}
# Linux injects in 20 MHz channels only. Beside the usual ones, these are 14, 32, 68 and 96.
_CENTRES_TO_SEND_ON = {*FREQUENCIES, 2484, 5160, 5340, 5480, *_DMG_CENTRES}
_RAW_PSK = "[0-9a-fA-F]{64}"
_PACKAGE = r"linux-[a-z0-9+.-]+(/[a-z][a-z0-9-]*)?"


class FromEnvironment(Section):
    env: str
    """The name of the environment variable that holds the value."""


def _from_environment(value: Any) -> Any:
    if not (isinstance(value, dict) and value.keys() == {"env"}):
        return value
    if not os.environ.get(name := str(value["env"])):
        raise ValueError(f"the environment variable {name} is not set (sudo keeps it with -E)")
    return os.environ[name]


def _one_line(secret: SecretStr) -> SecretStr:
    if not secret.get_secret_value().isprintable():
        raise ValueError("it holds a control character")
    return secret


def _beside_the_file(path: Path, info: ValidationInfo) -> Path:
    return Path(info.context or ".", os.path.expanduser(path)).absolute()  # noqa: PTH111 - never raises


def _user_at_host(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    user, _, host = value.rpartition("@")
    if ":" in user:
        raise ValueError("write user@host, without a scheme or a password; a key must log in")
    if host.count(":") == 1:
        raise ValueError('a port needs a table: { user = "root", host = "dut", port = 2222 }')
    return {"host": host, "user": user or None}


def _word(text: str) -> str:
    if not text or text.startswith("-") or not text.isprintable() or set(text) & set(" ,'\"`$;"):
        raise ValueError(f"{text!r} is not a plain name")
    return text


def _known(kind: str, built_in: tuple[str, ...], group: str) -> str:
    if kind not in built_in and kind not in (added := plug_ins.names(group)):
        hint = nearest(kind, [*built_in, *added])
        raise ValueError(f"{kind!r} is neither built in nor installed; did you mean {hint!r}?")
    return kind


Secret = Annotated[
    SecretStr,
    BeforeValidator(_from_environment, json_schema_input_type=str | FromEnvironment),
    AfterValidator(_one_line),
]
Options = dict[str, Annotated[Any, BeforeValidator(_from_environment)]]
File = Annotated[Path, AfterValidator(_beside_the_file)]
Word = Annotated[str, AfterValidator(_word)]


class SshConfig(Section):
    """Another computer. Its host key must be known, and a key must log in without a password."""

    host: Word
    user: Word | None = None
    port: int | None = Field(default=None, ge=1, le=65535)
    key: File | None = None
    """The private key, if the SSH client would not find it."""
    known_hosts: File | None = None
    """The file with the host's key, in place of ~/.ssh/known_hosts."""

    def __str__(self) -> str:
        return f"{self.user}@{self.host}" if self.user else self.host


Ssh = Annotated[SshConfig, BeforeValidator(_user_at_host, json_schema_input_type=str | SshConfig)]


def _no_channel(frequency: int) -> ValueError:
    numbered = [str(CHANNELS[frequency])] if frequency in CHANNELS else []
    if frequency in CHANNELS_6_GHZ:
        numbered.append(f"{CHANNELS_6_GHZ[frequency]} (channel {frequency} at 6 GHz)")
    closest = min((*FREQUENCIES, *_DMG_CENTRES), key=lambda other: abs(other - frequency))
    return ValueError(
        f"{frequency} MHz is not the centre of a channel that the tester can use; "
        f"did you mean {' or '.join(numbered) or closest}?"
    )


class RadioConfig(Section):
    """The tester's radio."""

    kind: str = LINUX
    """linux, or an Air that another package adds."""
    phy: str = ""
    """The radio, as `iw phy` names it, or one of its interfaces."""
    frequency: int
    """The channel's centre, in MHz."""
    addresses: tuple[Address, ...] = Field(default=(), max_length=2)
    """The tester's own. The second lets it play two peers."""
    country: str | None = Field(default=None, pattern="^[A-Z]{2}$")
    """The regulatory domain to set for the run."""
    sniffer: str | None = None
    """A second radio to capture with, or a monitor interface that is on the channel."""
    active: bool = True
    """false if the radio has no active monitor mode, but acknowledges frames to its own address."""
    ssh: Ssh | None = None
    """The computer that the radio is plugged into, if not this one."""
    python: str = "python3"
    """The command that starts Python there, with Shall installed and with privileges."""
    options: Options = Field(default={}, repr=False)
    """For an Air that another package adds."""

    @field_validator("kind")
    @classmethod
    def _is_known(cls, kind: str) -> str:
        return _known(kind, (LINUX,), plug_ins.AIRS)

    @field_validator("country", mode="before")
    @classmethod
    def _in_capitals(cls, country: Any) -> Any:
        return country.upper() if isinstance(country, str) else country

    @field_validator("frequency")
    @classmethod
    def _is_a_channel(cls, frequency: int) -> int:
        if frequency not in _CENTRES:
            raise _no_channel(frequency)
        return frequency

    @model_validator(mode="after")
    def _can_send_there(self) -> Self:
        if self.kind == LINUX and self.addresses and self.frequency not in _CENTRES_TO_SEND_ON:
            raise ValueError(f"radio.frequency: {_no_channel(self.frequency)}")
        return self

    @model_validator(mode="after")
    def _names_its_device(self) -> Self:
        if self.kind == LINUX and not self.phy:
            raise ValueError("the key 'radio.phy' is missing")
        return self


def fitting_ssid(ssid: str) -> str:
    if not 1 <= len(ssid.encode(errors="surrogateescape")) <= 32:
        raise ValueError("an SSID has 1 to 32 octets")
    return ssid


class BssConfig(Section):
    """How an AP is set up that the Control cannot configure."""

    ssid: Annotated[str, AfterValidator(fitting_ssid)]
    security: Security = Security.OPEN
    """Any but Shared Key. It counts as declared in dut.features."""
    passphrase: Secret | None = None
    """8 to 63 characters, or a PSK of 64 hexadecimal digits. SAE takes any length."""

    @model_validator(mode="after")
    def _can_be_joined(self) -> Self:
        security = self.security
        if security is Security.SHARED_KEY:
            raise ValueError("Shared Key needs a Control that sets the WEP key")
        passphrase = self.passphrase.get_secret_value() if self.passphrase else ""
        # Files of version 0.2 name SAE without one.
        if security is Security.FT_SAE and not passphrase:
            raise ValueError(f"{security} needs a passphrase")
        on_a_psk = security.has_passphrase and not security.sae
        if on_a_psk and not (8 <= len(passphrase) <= 63 or re.fullmatch(_RAW_PSK, passphrase)):
            raise ValueError(
                f"{security} needs a passphrase of 8 to 63 characters, or a PSK of 64 "
                "hexadecimal digits"
            )
        return self


class Commands(Section):
    """Shell commands, each of which takes the place of the Control's own way to do that."""

    configure: str | None = None
    check: str | None = None
    join: str | None = None
    roam: str | None = None
    scan: str | None = None
    authenticate: str | None = None
    deauthenticate: str | None = None
    disassociate: str | None = None
    queue: str | None = None
    delivered: str | None = None
    train: str | None = None

    @field_validator("*")
    @classmethod
    def _has_known_placeholders(cls, command: str, info: ValidationInfo) -> str:
        if not command.strip():
            raise ValueError("it is empty, and would pass for done; leave it out")
        placeholders.check(command, info.field_name or "")
        return command


class ControlConfig(Section):
    """How the suite does to the DUT what an operator could."""

    kind: str
    """none, hostapd, wpa_supplicant, shell, capi, operator, or one that another package adds."""
    socket: str = ""
    """The control socket of hostapd or wpa_supplicant."""
    ssh: Ssh | None = None
    """Where that socket is and the commands run, if not on this computer."""
    cli: str | None = None
    """Over SSH: the path of hostapd_cli or wpa_cli, if it is not on the PATH."""
    host: Word | None = None
    """The CAPI agent."""
    port: int = Field(default=9000, ge=1, le=65535)
    interface: Word | None = None
    """What the CAPI agent of a STA calls its wireless interface."""
    timeout_s: int = Field(default=60, ge=1, le=3600)
    """How long one command may take."""
    commands: Commands = Commands()
    bss: BssConfig | None = None
    data_interface: str | None = None
    """The interface of the radio's computer on which the DUT takes and delivers Ethernet frames."""
    phy: str = ""
    """The radio behind which the model runs."""
    options: Options = Field(default={}, repr=False)
    """For a Control that another package adds."""

    @field_validator("kind")
    @classmethod
    def _is_known(cls, kind: str) -> str:
        return _known(kind, CONTROLS, plug_ins.CONTROLS)

    @model_validator(mode="after")
    def _names_its_device(self) -> Self:
        keys = {"model": "phy", "hostapd": "socket", "wpa_supplicant": "socket", "capi": "host"}
        if self.kind in keys and not getattr(self, keys[self.kind]):
            raise ValueError(f"the key 'control.{keys[self.kind]}' is missing")
        if self.kind in ("none", "shell") and not (self.bss or self.commands.configure):
            raise ValueError(
                "nothing configures the DUT, so say how it is set up: add [control.bss] with its "
                "ssid and security, or a configure command to [control.commands]"
            )
        return self


class RecoveryConfig(Section):
    """What keeps a long run going."""

    reset: str | None = None
    """A shell command that restarts a DUT which no longer answers."""
    ssh: Ssh | None = None
    """Where it runs, if not on this computer."""
    reset_timeout_s: int = Field(default=180, ge=1, le=3600)
    """How long the command, and then the DUT's return, may each take."""
    retries: int = Field(default=1, ge=0, le=10)
    """How often an INCONCLUSIVE scenario is run again."""
    scenario_limit_s: int = Field(default=300, ge=1, le=86_400)
    """Beside its sampling budget, and the time that the Control takes."""


class ServerConfig(Section):
    """Where the suite listens as an AP's RADIUS server, for 802.1X and FILS."""

    address: IPv4Address = IPv4Address("127.0.0.1")
    port: int = Field(default=0, ge=0, le=65535)
    """0 takes any free port."""
    secret: Secret | None = None
    """Without it, one is made up for each run."""

    @field_validator("address")
    @classmethod
    def _names_one_interface(cls, address: IPv4Address) -> IPv4Address:
        if address.is_unspecified or address.is_multicast:
            raise ValueError("the DUT is told this address, so it must be one of this computer's")
        return address

    @field_validator("secret")
    @classmethod
    def _fits_radius(cls, secret: SecretStr) -> SecretStr:
        if not 1 <= len(secret.get_secret_value()) <= 128:
            raise ValueError("it must have 1 to 128 characters")
        return secret


class GuestClock(StrEnum):
    LOCKSTEP = "lockstep"
    REAL = "real"

    @property
    def manner(self) -> str:
        return "in lock-step" if self is GuestClock.LOCKSTEP else "in real time"

    @property
    def statement(self) -> str:
        if self is GuestClock.LOCKSTEP:
            return "lockstep (all times are the guest's, which skips its idle time)"
        return "real (the guest runs in real time)"


def _package_or_folder(text: Any, info: ValidationInfo) -> Any:
    if not isinstance(text, str):
        raise ValueError("it must be a Debian package, PACKAGE/RELEASE or a folder, in quotes")
    folder = _beside_the_file(Path(text), info)
    if text and os.path.isdir(folder):  # noqa: PTH112 - never raises
        return folder
    if not re.fullmatch(_PACKAGE, text):
        raise ValueError(
            f"{text!r} is neither a folder nor a Debian package such as linux-image-amd64 or "
            "linux-image-amd64/trixie-backports"
        )
    return text


KernelChoice = Annotated[str | Path, PlainValidator(_package_or_folder, json_schema_input_type=str)]


class VirtualConfig(Section):
    """The QEMU guest, which stands for this computer in the other tables."""

    kernel: KernelChoice | None = None
    """A Debian package, PACKAGE/RELEASE, or a folder with an image and its modules."""
    clock: GuestClock | None = None
    """By default: real where KVM works, and lockstep elsewhere."""
    kvm: bool = True
    start: str | None = None
    """A shell command that starts the DUT. By default: the Control's daemon, idle."""
    loss: float = Field(default=0, ge=0, lt=1)
    """The share of frames that the tester's radio drops, each way."""


class LabConfig(Section):
    """Who tests, for the report."""

    name: str = ""
    operator: str = ""
