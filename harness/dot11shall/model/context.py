"""What the MAC entities of one device share, and what each keeps for a peer."""

from dataclasses import dataclass, field
from enum import IntEnum
from random import Random

from dot11shall.edition import Edition
from dot11shall.model.medium import Medium
from dot11shall.security.ciphers import TemporalKey
from dot11shall.security.handshake import Authenticator, IbssHandshakes, Supplicant
from dot11shall.units import US


@dataclass(frozen=True)
class Options:
    """Choices that the drafts leave to an implementation."""

    processing_delay: int = 200 * US
    relays_group_traffic: bool = True
    authenticates_in_ibss: bool = False
    probes_in_ibss: bool = False
    associates_in_pbss: bool = True
    authenticates_before_each_association: bool = False


@dataclass
class Context:
    medium: Medium
    random: Random
    edition: Edition
    frequency: int
    options: Options
    delivered: list[bytes] = field(default_factory=list)
    # How often the operator has configured the device since it was switched on.
    configurations: int = 0


class State(IntEnum):
    UNAUTHENTICATED = 1
    AUTHENTICATED = 2
    RSNA_PENDING = 3
    ASSOCIATED = 4


@dataclass
class Link:
    state: State
    key: TemporalKey | None = None
    group_key: TemporalKey | None = None
    handshake: Authenticator | Supplicant | IbssHandshakes | None = None
    challenge: bytes | None = None
    direct: bool = False

    def delete_keys(self) -> None:
        self.key = self.group_key = self.handshake = None
