"""What the vendor declares of a DUT (PICS), and what the rig must know to test it (PIXIT)."""

import re
from collections.abc import Collection
from enum import StrEnum
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from dot11shall.bss import Beams, Discovery, Phy, Role, Security, Setup, Width
from dot11shall.checkers.settings import SweepSettings
from dot11shall.errors import InputError
from dot11shall.security.profile import Profile
from dot11shall.units import MS, SECOND, US


def individual_address(text: str) -> str:
    address = text.strip().lower().replace("-", ":")
    if not re.fullmatch(r"[0-9a-f]{2}(:[0-9a-f]{2}){5}", address):
        raise ValueError(f"{text!r} is not a MAC address such as 02:00:00:00:01:00")
    if int(address[:2], 16) & 1:
        raise ValueError(f"{text!r} is a group address")
    return address


Address = Annotated[str, AfterValidator(individual_address)]


class Feature(StrEnum):
    SHARED_KEY = "Shared Key"
    PSK = "PSK"
    MFP = "MFP"
    SAE = "SAE"
    FT = "FT"
    PSK_SHA256 = "PSK-SHA256"
    OWE = "OWE"
    IEEE_8021X = "802.1X"
    FT_SAE = "FT-SAE"
    IBSS_AUTHENTICATION = "IBSS authentication"
    IBSS_RSNA = "IBSS RSNA"
    IBSS_MFP = "IBSS MFP"
    BLOCK_ACK_SETUP = "block ack setup"
    BLOCK_ACK_REQUESTS = "block ack requests"
    TRAFFIC_STREAMS = "traffic streams"
    LINK_MEASUREMENT = "link measurement"
    DLS = "DLS"
    MMS = "multiple MAC sublayers"
    OCT = "on-channel tunneling"
    FILS_SHA256 = "FILS-SHA256"
    FILS_SHA384 = "FILS-SHA384"
    PMKSA_CACHING = "FILS PMKSA caching"
    PFS_19 = "PFS group 19"
    PFS_20 = "PFS group 20"
    PFS_21 = "PFS group 21"
    FILS_DISCOVERY = "FILS Discovery"
    FILS_DISCOVERY_OPTIONS = "FILS Discovery options"
    PHY_OPTIONS = "PHY options"
    MHZ_160 = "160 MHz"
    MHZ_80_80 = "80+80 MHz"
    MULTIPLE_BSSIDS = "multiple BSSIDs"
    INTERWORKING = "interworking"
    DILS = "DILS"
    CAC = "centralized authentication control"
    DAC = "distributed authentication control"
    BEAMFORMING = "DMG beamforming"
    DMG_OPTIONS = "DMG options"


_BY_SECURITY = {
    Security.SHARED_KEY: Feature.SHARED_KEY,
    Security.PSK: Feature.PSK,
    Security.PSK_MFP: Feature.MFP,
    Security.SAE: Feature.SAE,
    Security.FT: Feature.FT,
    Security.PSK_SHA256: Feature.PSK_SHA256,
    Security.OWE: Feature.OWE,
    Security.IEEE_8021X: Feature.IEEE_8021X,
    Security.FT_SAE: Feature.FT_SAE,
    Security.FILS_SHA256: Feature.FILS_SHA256,
    Security.FILS_SHA384: Feature.FILS_SHA384,
}
_IN_AN_IBSS = {Security.PSK: Feature.IBSS_RSNA, Security.PSK_MFP: Feature.IBSS_MFP}
_BY_WIDTH = {Width.MHZ_160: Feature.MHZ_160, Width.MHZ_80_80: Feature.MHZ_80_80}


def features_for(setup: Setup) -> list[Feature]:
    """What a DUT must declare to be set up like this."""
    needed = [
        (_IN_AN_IBSS if setup.role is Role.IBSS_STA else _BY_SECURITY).get(setup.security),
        setup.mms and Feature.MMS,
        setup.pfs_group and Feature(f"PFS group {setup.pfs_group}"),
        setup.discovery and Feature.FILS_DISCOVERY,
        setup.discovery not in (None, Discovery()) and Feature.FILS_DISCOVERY_OPTIONS,
        setup.phy != Phy() and Feature.PHY_OPTIONS,
        setup.dils and Feature.DILS,
        setup.centralized_control and Feature.CAC,
        setup.distributed_control and Feature.DAC,
        (setup.beams, setup.association_time_ms) != (Beams(), Setup.association_time_ms)
        and Feature.DMG_OPTIONS,
        _BY_WIDTH.get(setup.phy.width),
        setup.multiple_bssids and Feature.MULTIPLE_BSSIDS,
        setup.access_network is not None and Feature.INTERWORKING,
    ]
    return [feature for feature in needed if isinstance(feature, Feature)]


def declared_securities(features: Collection[Feature]) -> list[Security]:
    """Every DUT is taken to have no security too."""
    return [Security.OPEN, *(s for s in Security if _BY_SECURITY.get(s) in features)]


class Section(BaseModel):
    """A table of the testbed file. A key that it does not know is a mistake."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)


def _vendor_condition(text: str) -> str:
    digits = re.sub(r"[\s:-]", "", text).lower()
    if not re.fullmatch(r"([0-9a-f]{2}){3,240}", digits):
        raise ValueError(f"{text!r} is not an OI and its category in hexadecimal, as in 025a11 01")
    return digits


VendorCondition = Annotated[str, AfterValidator(_vendor_condition)]


def _security_name(text: str) -> str:
    try:
        return str(Profile.parse(text))
    except InputError as error:
        raise ValueError(str(error)) from None


SecurityName = Annotated[str, AfterValidator(_security_name)]


class DilsDeclaration(Section):
    # Which end of the address's last bits goes with B7 of the pattern. The draft allows either.
    b7: Literal["least significant", "most significant"] | None = None
    # A Vendor Specific condition that the DUT meets, and one with a known OI that it does not.
    vendor_met: VendorCondition | None = None
    vendor_unmet: VendorCondition | None = None


class DmgDeclaration(Section):
    """What the draft leaves to an implementation."""

    lbifs_ns: int = Field(default=SweepSettings().lbifs, ge=2_000, le=1_000_000)
    bf_retry_limit: int | None = Field(default=None, ge=0, le=32)
    bf_txss_time_us: int | None = Field(default=None, ge=1, le=1_000_000)


class Dut(Section):
    name: str
    vendor: str = ""
    model: str = ""
    firmware: str = ""
    serial: str = ""
    address: Address
    second_address: Address | None = None
    roles: tuple[Role, ...] = Field(min_length=1)
    features: tuple[Feature, ...] = ()
    security: SecurityName | None = None
    """For the scenarios that name none, such as "SAE" or "SAE with GCMP-256"."""
    dils: DilsDeclaration = DilsDeclaration()
    dmg: DmgDeclaration = DmgDeclaration()

    @property
    def addresses(self) -> tuple[str, ...]:
        return (self.address, self.second_address) if self.second_address else (self.address,)


class Pixit(Section):
    reply_timeout_ms: int = Field(default=500, gt=0, le=60_000)
    settle_ms: int = Field(default=100, ge=0, le=60_000)
    join_timeout_ms: int = Field(default=8_000, gt=0, le=600_000)
    timing_tolerance_us: int = Field(default=2_000, ge=0, le=1_000_000)
    ifs_tolerance_ns: int = Field(default=SweepSettings().tolerance, ge=0, le=1_000_000)
    sampling_budget_s: int = Field(default=120, ge=0, le=10_000_000)

    @property
    def reply_timeout(self) -> int:
        return self.reply_timeout_ms * MS

    @property
    def settle(self) -> int:
        return self.settle_ms * MS

    @property
    def join_timeout(self) -> int:
        return self.join_timeout_ms * MS

    @property
    def timing_tolerance(self) -> int:
        return self.timing_tolerance_us * US

    @property
    def sampling_budget(self) -> int:
        return self.sampling_budget_s * SECOND
