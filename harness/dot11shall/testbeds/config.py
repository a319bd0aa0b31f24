"""The testbed file as a whole, and how it is found and read."""

import json
import os
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationError, model_validator

from dot11shall import resources, user_files
from dot11shall.bss import Role, Security, Setup
from dot11shall.edition import Edition
from dot11shall.errors import InputError, nearest, unknown
from dot11shall.frames import six_ghz
from dot11shall.frames.dmg_timing import LOWEST_FREQUENCY
from dot11shall.frames.phy import in_6_ghz
from dot11shall.security.profile import Profile
from dot11shall.testbeds import backends, validation_errors
from dot11shall.testbeds.eap_table import EapConfig
from dot11shall.testbeds.tables import (
    LINUX,
    ControlConfig,
    LabConfig,
    RadioConfig,
    RecoveryConfig,
    ServerConfig,
    VirtualConfig,
)
from dot11shall.tester.declaration import Dut, Pixit, Section, declared_securities, features_for

FORMAT = 1
MODEL_TESTER = ("02:00:00:00:01:00", "02:00:00:00:02:00")
SCHEMA = resources.TESTBEDS / "testbed.schema.json"
_USUAL_IN_6_GHZ = (Security.SAE, Security.OWE, Security.IEEE_8021X)
_KINDS: dict[str, Any] = {"enum": backends.kinds()}


def _known_kind(kind: str) -> str:
    if kind not in (kinds := backends.kinds()):
        choices = ", ".join(map(repr, kinds))
        raise ValueError(
            f"it is one of {choices}, not {kind!r}; did you mean {nearest(kind, kinds)!r}?"
        )
    return kind


class PartnerConfig(Dut):
    """A second device, which takes the tester's place on a testbed that only listens."""

    control: ControlConfig | None = None


class Testbed(Section):
    """A DUT, and the rig that tests it."""

    __test__ = False  # its name would make pytest take it for a test class

    format: Literal[1]
    kind: Annotated[str, AfterValidator(_known_kind), Field(json_schema_extra=_KINDS)]
    edition: Edition | None = None
    lab: LabConfig = LabConfig()
    dut: Dut
    partner: PartnerConfig | None = None
    pixit: Pixit = Pixit()
    radio: RadioConfig | None = None
    control: ControlConfig | None = None
    recovery: RecoveryConfig = RecoveryConfig()
    server: ServerConfig = ServerConfig()
    eap: EapConfig = Field(default_factory=EapConfig)
    virtual: VirtualConfig = VirtualConfig()

    @model_validator(mode="after")
    def _tables_fit_the_kind(self) -> Self:
        backends.module(self.kind).BACKEND.validate(self)
        addresses = [*self.dut.addresses, *(self.radio.addresses if self.radio else MODEL_TESTER)]
        addresses += self.partner.addresses if self.partner else ()
        if len(set(addresses)) < len(addresses):
            raise ValueError("the DUT's and the tester's addresses must all differ")
        return self

    @model_validator(mode="after")
    def _radio_fits(self) -> Self:
        radio = self.radio
        if radio is None:
            return self
        if bool(radio.addresses) == bool(self.partner):
            raise ValueError(
                "a testbed with a [partner] only listens, so remove radio.addresses"
                if self.partner
                else f"the key 'radio.addresses' is missing; try [\"{MODEL_TESTER[0]}\"]"
            )
        if radio.kind == LINUX and radio.addresses and radio.frequency >= LOWEST_FREQUENCY:
            raise ValueError(
                "radio.frequency: Linux cannot inject at 60 GHz; listen to a [partner], or name "
                "an instrument in radio.kind"
            )
        if self.dut_is_model and radio.kind != LINUX:
            raise ValueError(f"radio.kind: this testbed needs {LINUX!r}")
        for profile in self._named_securities if in_6_ghz(radio.frequency) else ():
            if reason := six_ghz.forbidden(profile.apply(Setup(Role.AP))):
                key = (
                    "dut.security" if str(profile) == self.dut.security else "control.bss.security"
                )
                raise ValueError(f"{key}: {reason}; name SAE, OWE or 802.1X, or another channel")
        return self

    @model_validator(mode="after")
    def _control_fits(self) -> Self:
        pairs = [(self.dut, self.control)]
        pairs += [(self.partner, self.partner.control)] if self.partner else []
        for device, control in pairs:
            stations = [role for role in device.roles if not role.accepts_associations]
            if control and control.bss and len(stations) == len(device.roles):
                raise ValueError(
                    "control.bss describes an AP; a STA needs a Control that can make it join, "
                    "such as 'operator'"
                )
            if control and control.kind == "capi" and stations and not control.interface:
                raise ValueError("the key 'control.interface' is missing; CAPI needs it for a STA")
            if control and control.kind == "model" and self.partner:
                raise ValueError("control.kind: two models face each other with kind = 'model'")
        return self

    @model_validator(mode="after")
    def _eap_fits(self) -> Self:
        if self.dut_is_model and self.eap.model_fields_set:
            raise ValueError("the model has certificates of its own, so remove [eap]")
        return self

    @property
    def _named_securities(self) -> list[Profile]:
        named = [Profile.parse(self.dut.security)] if self.dut.security else []
        if self.control and self.control.bss:
            named.append(Profile(self.control.bss.security))
        return named

    @property
    def declared_dut(self) -> Dut:
        """With the securities that the file names elsewhere among its features.

        `dut` stays as it is written, since a journal compares it with that of its run.
        """
        features = list(self.dut.features)
        for profile in self._named_securities:
            needed = features_for(Setup(Role.AP, profile.security))
            features += [feature for feature in needed if feature not in features]
        return self.dut.model_copy(update={"features": tuple(features)})

    @property
    def own_security(self) -> Profile:
        """That of the scenarios which name none, unless the run chooses another."""
        if named := self._named_securities:
            return named[0]
        if self.radio and in_6_ghz(self.radio.frequency):
            declared = declared_securities(self.dut.features)
            return next((Profile(each) for each in _USUAL_IN_6_GHZ if each in declared), Profile())
        return Profile()

    @property
    def rig_tables(self) -> dict[str, object]:
        """The tables that describe a radio and a Control, by name. A missing one is None."""
        tables: dict[str, object] = {"radio": self.radio, "control": self.control}
        if self.partner:
            tables["partner.control"] = self.partner.control
        return tables

    @property
    def dut_is_model(self) -> bool:
        return self.control is None or self.control.kind == "model"

    @property
    def equipment(self) -> dict[str, str]:
        """The rig in a few words, for the report."""
        facts: dict[str, object] = {"Partner": self.partner and self.partner.name}
        if (radio := self.radio) and (control := self.control):
            facts |= {
                "Radio": f"{radio.phy or radio.kind} at {radio.frequency} MHz",
                "Radio's computer": radio.ssh and radio.ssh.host,
                "Sniffer": radio.sniffer,
                "Regulatory domain": radio.country,
                "Tester's addresses": ", ".join(radio.addresses),
                "Control": f"{control.kind} over SSH" if control.ssh else control.kind,
                "Frames dropped on purpose": self.virtual.loss and f"{self.virtual.loss:.0%}",
            }
        return {name: str(fact) for name, fact in facts.items() if fact}

    @property
    def default_edition(self) -> Edition:
        # The drafts are older than the 6 GHz band, and cannot describe an HE BSS.
        at_6_ghz = self.radio is not None and in_6_ghz(self.radio.frequency)
        has_drafts = self.dut_is_model and not at_6_ghz
        return self.edition or (Edition.DRAFT if has_drafts else Edition.PUBLISHED)


def schema() -> str:
    return json.dumps(Testbed.model_json_schema(), indent=1) + "\n"


def shipped() -> dict[str, Path]:
    return {path.stem: path for path in sorted(resources.TESTBEDS.glob("*.toml"))}


def locate(name: str) -> Path:
    return shipped().get(name, Path(name))


def load(name: str) -> Testbed:
    """Read a testbed that ships with the suite, or the file of that name."""
    path = locate(name)
    if not os.path.lexists(path) and path.name == name and not path.suffix:
        raise unknown("testbed", name, shipped())
    return parse(user_files.decode(user_files.octets(path, "testbed file"), path), path)


def parse(text: str, path: Path) -> Testbed:
    tables = user_files.toml(text, path)
    if isinstance(tables.get("format"), int) and tables["format"] > FORMAT:
        raise InputError(f"{path}: format {tables['format']} needs a newer version of Shall")
    try:
        return Testbed.model_validate(tables, context=path.parent)
    except ValidationError as error:
        raise InputError(f"{path}: {validation_errors.explain(error, Testbed)}") from None
