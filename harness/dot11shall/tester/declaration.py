"""What the vendor declares of a DUT (PICS), and what the rig must know to test it (PIXIT)."""

import re
from enum import StrEnum
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from dot11shall.bss import Role
from dot11shall.units import MS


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


class Section(BaseModel):
    """A table of the testbed file. A key that it does not know is a mistake."""

    model_config = ConfigDict(extra="forbid", frozen=True)


class Dut(Section):
    name: str
    address: Address
    second_address: Address | None = None
    roles: tuple[Role, ...] = Field(min_length=1)
    features: tuple[Feature, ...] = ()

    @property
    def addresses(self) -> tuple[str, ...]:
        return (self.address, self.second_address) if self.second_address else (self.address,)


class Pixit(Section):
    reply_timeout_ms: int = Field(default=500, gt=0, le=60_000)
    settle_ms: int = Field(default=100, ge=0, le=60_000)
    join_timeout_ms: int = Field(default=8_000, gt=0, le=600_000)

    @property
    def reply_timeout(self) -> int:
        return self.reply_timeout_ms * MS

    @property
    def settle(self) -> int:
        return self.settle_ms * MS

    @property
    def join_timeout(self) -> int:
        return self.join_timeout_ms * MS
