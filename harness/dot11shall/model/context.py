"""What the MAC entities of one device share, and what each keeps for a peer."""

from dataclasses import dataclass, field
from enum import Enum
from functools import total_ordering
from random import Random

from dot11shall.edition import Edition
from dot11shall.medium import Medium
from dot11shall.security.ciphers import TemporalKey
from dot11shall.security.erp import Backend
from dot11shall.security.handshake import Authenticator, GroupKeys, IbssHandshakes, Supplicant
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
    # Whether an AP's ephemeral key waits for the authentication server's answer.
    delays_ephemeral_key: bool = False
    # Whether an S1G STA takes a new value for centralized control after each response.
    draws_again_when_answered: bool = False
    # Whether a DMG STA sends as much of a sweep as fits, and whether it tries a phase again.
    begins_sweeps_that_do_not_fit: bool = False
    retries_sweeps: bool = True
    opens_txop_with_grant: bool = False


@dataclass
class Context:
    medium: Medium
    random: Random
    edition: Edition
    frequency: int
    options: Options
    authentication_server: Backend = lambda *_: None
    delivered: list[bytes] = field(default_factory=list)
    # dot11WEPExcludedCount.
    excluded: int = 0
    # How often the operator has configured the device since it was switched on.
    configurations: int = 0


@total_ordering
class State(Enum):
    """Ordered by how far a link has come, which puts State 5 between States 2 and 3."""

    UNAUTHENTICATED = 1
    AUTHENTICATED = 2
    FILS_AUTHENTICATED = 5
    RSNA_PENDING = 3
    ASSOCIATED = 4

    def __lt__(self, other: "State") -> bool:
        return _PROGRESS.index(self) < _PROGRESS.index(other)

    @property
    def highest_class(self) -> int:
        return 2 if self is State.FILS_AUTHENTICATED else min(self.value, 3)


_PROGRESS = list(State)


@dataclass
class Link:
    state: State
    key: TemporalKey | None = None
    group_keys: GroupKeys = field(default_factory=GroupKeys)
    handshake: Authenticator | Supplicant | IbssHandshakes | None = None
    direct: bool = False
    # That of an authentication which has succeeded since the latest association.
    algorithm: int | None = None

    def delete_keys(self) -> None:
        self.key = self.handshake = None
        self.group_keys = GroupKeys()
