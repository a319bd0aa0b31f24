"""The testbed file: its tables, and how it is found and read."""

import codecs
import tomllib
from ipaddress import IPv4Address
from pathlib import Path
from typing import Any, Literal, Self, get_args

from pydantic import BaseModel, Field, SecretStr, ValidationError, field_validator, model_validator

from dot11shall import resources
from dot11shall.edition import Edition
from dot11shall.errors import InputError, nearest, unknown
from dot11shall.tester.declaration import Address, Dut, Pixit, Section

FORMAT = 1
MODEL_TESTER = ("02:00:00:00:01:00", "02:00:00:00:02:00")


class RadioConfig(Section):
    phy: str
    frequency: int = Field(ge=2412, le=5885)
    addresses: tuple[Address, ...] = Field(min_length=1, max_length=2)
    sniffer: str | None = None


class ControlConfig(Section):
    kind: Literal["hostapd", "wpa_supplicant", "model"]
    socket: str = ""
    data_interface: str | None = None
    # The radio behind which the model runs.
    phy: str = ""

    @model_validator(mode="after")
    def _names_its_device(self) -> Self:
        key = "phy" if self.kind == "model" else "socket"
        if not getattr(self, key):
            raise ValueError(f"the key 'control.{key}' is missing")
        return self


class ServerConfig(Section):
    """Where the suite listens as a FILS AP's RADIUS server."""

    address: IPv4Address = IPv4Address("127.0.0.1")
    # 0 takes any free port.
    port: int = Field(default=0, ge=0, le=65535)
    # None makes one up for each run.
    secret: SecretStr | None = Field(default=None, min_length=1, max_length=128)

    @field_validator("address")
    @classmethod
    def _names_one_interface(cls, address: IPv4Address) -> IPv4Address:
        if address.is_unspecified or address.is_multicast:
            raise ValueError("the DUT is told this address, so it must be one of this computer's")
        return address

    @field_validator("secret")
    @classmethod
    def _is_one_line(cls, secret: SecretStr | None) -> SecretStr | None:
        if secret and not secret.get_secret_value().isprintable():
            raise ValueError("it holds a control character")
        return secret


class VirtualConfig(Section):
    kvm: bool = True


class LabConfig(Section):
    """Who tests, for the report."""

    name: str = ""
    operator: str = ""


class Testbed(Section):
    __test__ = False  # its name would make pytest take it for a test class

    format: Literal[1]
    kind: Literal["model", "virtual", "lab"]
    edition: Edition | None = None
    lab: LabConfig = LabConfig()
    dut: Dut
    partner: Dut | None = None
    pixit: Pixit = Pixit()
    radio: RadioConfig | None = None
    control: ControlConfig | None = None
    server: ServerConfig = ServerConfig()
    virtual: VirtualConfig = VirtualConfig()

    @model_validator(mode="after")
    def _tables_fit_the_kind(self) -> Self:
        for table in ("radio", "control"):
            if (getattr(self, table) is None) != (self.kind == "model"):
                verb = "has no" if self.kind == "model" else "needs a"
                raise ValueError(f"a {self.kind} testbed {verb} [{table}] table")
        addresses = [*self.dut.addresses, *(self.radio.addresses if self.radio else MODEL_TESTER)]
        if len(set(addresses)) < len(addresses):
            raise ValueError("the DUT's and the tester's addresses must all differ")
        return self

    @property
    def dut_is_model(self) -> bool:
        return self.control is None or self.control.kind == "model"

    @property
    def equipment(self) -> dict[str, str]:
        """The rig in a few words, for the report."""
        if not (self.radio and self.control):
            return {}
        radio = self.radio
        return {
            "Radio": f"{radio.phy} at {radio.frequency} MHz",
            "Tester's addresses": ", ".join(radio.addresses),
            "Control": self.control.kind,
        }

    @property
    def default_edition(self) -> Edition:
        return self.edition or (Edition.DRAFT if self.dut_is_model else Edition.PUBLISHED)


def shipped() -> dict[str, Path]:
    return {path.stem: path for path in sorted(resources.TESTBEDS.glob("*.toml"))}


def load(name: str) -> Testbed:
    """Read a testbed that ships with the suite, or the file of that name."""
    path = shipped().get(name, Path(name))
    try:
        if not path.exists() and path.name == name and not path.suffix:
            raise unknown("testbed", name, shipped())
        tables = tomllib.loads(_decode(path.read_bytes()))
    except OSError as error:
        raise InputError(f"cannot read the testbed file {name}: {error.strerror}") from None
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: byte {error.start} is not UTF-8; save it as UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    if isinstance(tables.get("format"), int) and tables["format"] > FORMAT:
        raise InputError(f"{path}: format {tables['format']} needs a newer version of Shall")
    try:
        return Testbed.model_validate(tables)
    except ValidationError as error:
        problems = "; ".join(_explain(problem) for problem in error.errors()[:5])
        raise InputError(f"{path}: {problems}") from None


def _decode(raw: bytes) -> str:
    utf_16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return raw.decode("utf-16" if utf_16 else "utf-8-sig")


def _explain(problem: Any) -> str:
    location = [part for part in problem["loc"] if isinstance(part, str)]
    key = ".".join(location)
    if problem["type"] == "extra_forbidden":
        return f"unknown key {key!r}; did you mean {nearest(location[-1], _keys(location[:-1]))!r}?"
    if problem["type"] == "missing":
        return f"the key {key!r} is missing"
    message = str(problem["msg"]).removeprefix("Value error, ")
    if problem["type"] in ("enum", "literal_error"):
        message += f", not {problem['input']!r}"
    return f"{key}: {message}" if key else message


def _keys(location: list[str]) -> list[str]:
    table: type[BaseModel] = Testbed
    for name in location:
        annotation: Any = table.model_fields[name].annotation
        table = next(iter(get_args(annotation)), annotation)
    return list(table.model_fields)
