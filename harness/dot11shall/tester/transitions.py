"""The states of 10.3 as the judge reads them: what each trigger may draw, and where it may lead.

The model has its own reading, and shares nothing with this one. docs/states.md is drawn from it.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum

from dot11shall.bss import Role, Security
from dot11shall.edition import Edition
from dot11shall.frames.kinds import Kind


class Trigger(StrEnum):
    """What happens between the DUT and one peer. Either of them may begin a procedure."""

    AUTHENTICATION = "Authentication succeeds"
    FAILED_AUTHENTICATION = "Authentication fails"
    ASSOCIATION = "Association succeeds"
    FAILED_ASSOCIATION = "Association fails"
    REASSOCIATION = "Reassociation succeeds"
    FAILED_REASSOCIATION = "Reassociation fails"
    FAST_TRANSITION = "Fast BSS transition succeeds"
    REASSOCIATION_ELSEWHERE = "Reassociation with another AP"
    HANDSHAKE = "4-way handshake completes"
    DEAUTHENTICATION = "Deauthentication"
    DISASSOCIATION = "Disassociation"
    UNPROTECTED_DEAUTHENTICATION = "Unprotected Deauthentication"
    UNPROTECTED_DISASSOCIATION = "Unprotected Disassociation"
    CLASS_1 = "Class 1 frame"
    CLASS_2 = "Class 2 frame"
    CLASS_3 = "Class 3 frame"
    GROUP_CLASS_2 = "Group addressed Class 2 frame"
    GROUP_CLASS_3 = "Group addressed Class 3 frame"


@dataclass(frozen=True)
class Link:
    """All that decides which rows hold between the DUT and a peer. `role` is the DUT's."""

    role: Role
    security: Security
    edition: Edition
    mfp: bool

    @property
    def ibss(self) -> bool:
        return self.role is Role.IBSS_STA

    @property
    def fils(self) -> bool:
        return self.security.fils

    @property
    def needs_handshake(self) -> bool:
        return self.security.rsna and not self.fils

    @property
    def states(self) -> frozenset[int]:
        """A mesh STA peers (STATE-04), and an OCB STA keeps no state (STATE-03): they have none."""
        if self.role in (Role.MESH_STA, Role.OCB_STA):
            return frozenset()
        if self.ibss:
            return frozenset({1, 2})
        states = {5 if self.fils and self.edition.has_state_5 else 2, 4}
        if self.edition.dmg_authenticates or not self.role.dmg:
            states.add(1)
        if self.needs_handshake:
            states.add(3)
        return frozenset(states)

    @property
    def initial_state(self) -> int:
        """STATE-02."""
        return 2 if self.role.dmg else 1


@dataclass(frozen=True)
class Scope:
    """The links for which a row holds."""

    name: str
    includes: Callable[[Link], bool]

    def __and__(self, other: "Scope") -> "Scope":
        return Scope(
            f"{self.name}, {other.name}", lambda link: self.includes(link) and other.includes(link)
        )


_ANY = Scope("any", lambda _: True)
_NO_RSNA = Scope("no RSNA", lambda link: not link.security.rsna)
_HANDSHAKE = Scope("RSNA without FILS", lambda link: link.needs_handshake)
_MFP = Scope("MFP", lambda link: link.mfp)
_FT = Scope("FT", lambda link: link.security.ft)
_FILS = Scope("FILS", lambda link: link.fils)
_NOT_FILS = Scope("not FILS", lambda link: not link.fils)
_DMG = Scope("DMG", lambda link: link.role.dmg)
_NOT_DMG = Scope("not DMG", lambda link: not link.role.dmg)
_INFRASTRUCTURE = Scope("infrastructure BSS", lambda link: link.role.infrastructure)
_PBSS = Scope("PBSS", lambda link: link.role.pbss)
_IBSS = Scope("IBSS", lambda link: link.ibss)
_NOT_IBSS = Scope("not IBSS", lambda link: not link.ibss)


def _editions(have: Callable[[Edition], bool]) -> Scope:
    """edition.py says which edition has what."""
    names = " or ".join(edition for edition in Edition if have(edition))
    return Scope(names, lambda link: have(link.edition))


_FILS_IN_STATE_5 = _FILS & _editions(lambda edition: edition.has_state_5)
_FILS_IN_STATE_2 = _FILS & _editions(lambda edition: not edition.has_state_5)
_DMG_WITH_STATE_1 = _DMG & _editions(lambda edition: edition.dmg_authenticates)
_DMG_WITHOUT_STATE_1 = _DMG & _editions(lambda edition: not edition.dmg_authenticates)
_RSNA_MAY_DROP = _editions(lambda edition: edition.failed_reassociation_may_drop_rsna)
_RSNA_STAYS = _editions(lambda edition: not edition.failed_reassociation_may_drop_rsna)

# A teardown, or None for none.
Reply = Kind | None
NO_TEARDOWN: tuple[Reply, ...] = (None,)
ANY_REPLY: tuple[Reply, ...] = (None, Kind.DEAUTHENTICATION, Kind.DISASSOCIATION)


@dataclass(frozen=True)
class Row:
    """A state that a link does not have is no part of the row for that link."""

    trigger: Trigger
    before: tuple[int, ...]
    scope: Scope
    requirements: tuple[str, ...]
    # The states that it may lead to, and whether the state may also stay as it is.
    leads_to: tuple[int, ...] = ()
    may_stay: bool = True
    discarded: bool = False
    replies: tuple[Reply, ...] = NO_TEARDOWN


def _moves(
    trigger: Trigger, before: tuple[int, ...], scope: Scope, to: tuple[int, ...], requirement: str
) -> Row:
    return Row(trigger, before, scope, (requirement,), leads_to=to, may_stay=False)


def _may_move(
    trigger: Trigger, before: tuple[int, ...], scope: Scope, to: tuple[int, ...], requirement: str
) -> Row:
    return Row(trigger, before, scope, (requirement,), leads_to=to)


def _stays(trigger: Trigger, before: tuple[int, ...], scope: Scope, requirement: str) -> Row:
    return Row(trigger, before, scope, (requirement,))


def _discarded(
    trigger: Trigger, before: tuple[int, ...], scope: Scope, replies: tuple[Reply, ...], *ids: str
) -> Row:
    return Row(trigger, before, scope, ids, discarded=True, replies=replies)


_T = Trigger
_EVERY_STATE = (1, 2, 3, 4, 5)
_AUTHENTICATED = (2, 3, 4, 5)
_ASSOCIATED = (3, 4)
_ONLY_AUTHENTICATED = (2, 5)
_ASSOCIATION_WITHOUT_RSNA = _NO_RSNA & _NOT_IBSS
_ASSOCIATION_WITH_HANDSHAKE = _HANDSHAKE & _NOT_IBSS
_NON_DMG_BSS = _INFRASTRUCTURE & _NOT_DMG
_DEAUTHENTICATION = (Kind.DEAUTHENTICATION,)
_DISASSOCIATION = (Kind.DISASSOCIATION,)

# No two rows overlap. A trigger that has no row for a state cannot lawfully happen in it.
TABLE: tuple[Row, ...] = (
    _moves(_T.AUTHENTICATION, (1,), _NOT_FILS, (2,), "STATE-05"),
    _moves(_T.AUTHENTICATION, (1,), _FILS_IN_STATE_5, (5,), "STATE-23"),
    _moves(_T.AUTHENTICATION, (1,), _FILS_IN_STATE_2, (2,), "STATE-23"),
    _stays(_T.AUTHENTICATION, _AUTHENTICATED, _ANY, "STATE-06"),
    _stays(_T.FAILED_AUTHENTICATION, (1, 2, 3, 4), _NOT_FILS, "STATE-07"),
    _stays(_T.FAILED_AUTHENTICATION, (1, 2, 4, 5), _FILS, "STATE-24"),
    _moves(_T.ASSOCIATION, (2, 4), _ASSOCIATION_WITHOUT_RSNA, (4,), "STATE-13"),
    _moves(_T.ASSOCIATION, (2, 3, 4), _ASSOCIATION_WITH_HANDSHAKE, (3,), "STATE-13"),
    _moves(_T.ASSOCIATION, (2, 4, 5), _FILS, (4,), "STATE-25"),
    _stays(_T.FAILED_ASSOCIATION, (1, 2, 5), _NOT_IBSS, "STATE-13"),
    # The drafts do not say whether the earlier association outlives the refusal.
    _may_move(_T.FAILED_ASSOCIATION, _ASSOCIATED, _ANY, _ONLY_AUTHENTICATED, "STATE-13"),
    _moves(_T.REASSOCIATION, (2, 4), _ASSOCIATION_WITHOUT_RSNA, (4,), "STATE-14"),
    _moves(_T.REASSOCIATION, (2, 3, 4), _ASSOCIATION_WITH_HANDSHAKE, (3,), "STATE-14"),
    _moves(_T.REASSOCIATION, (2, 4, 5), _FILS, (4,), "STATE-25"),
    _moves(_T.FAST_TRANSITION, (2, 3, 4), _FT & _NOT_IBSS, (4,), "STATE-14"),
    _stays(_T.FAILED_REASSOCIATION, (1, 2, 3, 5), _NOT_IBSS, "STATE-15"),
    _stays(_T.FAILED_REASSOCIATION, (4,), _RSNA_STAYS, "STATE-15"),
    _may_move(_T.FAILED_REASSOCIATION, (4,), _RSNA_MAY_DROP, (3,), "STATE-15"),
    _moves(_T.REASSOCIATION_ELSEWHERE, _ASSOCIATED, _ANY, _ONLY_AUTHENTICATED, "STATE-14"),
    _stays(_T.REASSOCIATION_ELSEWHERE, (1, 2, 5), _NOT_IBSS, "STATE-01"),
    _moves(_T.HANDSHAKE, (3,), _HANDSHAKE, (4,), "STATE-13"),
    _stays(_T.HANDSHAKE, (4,), _HANDSHAKE, "STATE-13"),
    _moves(_T.DEAUTHENTICATION, _EVERY_STATE, _NOT_DMG, (1,), "STATE-08"),
    _stays(_T.DEAUTHENTICATION, (1,), _DMG_WITH_STATE_1, "STATE-08"),
    _moves(_T.DEAUTHENTICATION, (2, 3, 4), _DMG_WITH_STATE_1, (1, 2), "STATE-08"),
    _may_move(_T.DEAUTHENTICATION, (2, 3, 4), _DMG_WITHOUT_STATE_1, (2,), "STATE-02"),
    _stays(_T.DISASSOCIATION, (1,), _NOT_FILS, "STATE-17"),
    _stays(_T.DISASSOCIATION, (1,), _FILS, "STATE-26"),
    _moves(_T.DISASSOCIATION, (2, 3, 4), _NOT_FILS, (2,), "STATE-17"),
    _moves(_T.DISASSOCIATION, (4, 5), _FILS_IN_STATE_5, (5,), "STATE-26"),
    _moves(_T.DISASSOCIATION, (2, 4), _FILS_IN_STATE_2, (2,), "STATE-26"),
    _discarded(_T.UNPROTECTED_DEAUTHENTICATION, (4,), _MFP, NO_TEARDOWN, "STATE-08"),
    _discarded(_T.UNPROTECTED_DISASSOCIATION, (4,), _MFP, NO_TEARDOWN, "STATE-17"),
    _stays(_T.CLASS_1, (1, 2, 3, 4), _ANY, "CLASS-02"),
    _stays(_T.CLASS_1, (5,), _ANY, "CLASS-04"),
    _discarded(_T.CLASS_2, (1,), _NON_DMG_BSS, _DEAUTHENTICATION, "CLASS-07", "CLASS-08"),
    _discarded(_T.CLASS_2, (1,), _DMG_WITH_STATE_1, ANY_REPLY, "CLASS-01"),
    _discarded(_T.CLASS_2, (1, 2), _IBSS, NO_TEARDOWN, "CLASS-11"),
    _stays(_T.CLASS_2, (2, 3, 4), _NOT_IBSS, "CLASS-01"),
    _stays(_T.CLASS_2, (5,), _ANY, "CLASS-04"),
    _discarded(_T.CLASS_3, (1,), _NON_DMG_BSS, _DEAUTHENTICATION, "CLASS-07", "CLASS-08"),
    _discarded(_T.CLASS_3, (1,), _DMG_WITH_STATE_1, ANY_REPLY, "CLASS-01"),
    _discarded(_T.CLASS_3, (2, 5), _INFRASTRUCTURE, _DISASSOCIATION, "CLASS-09", "CLASS-10"),
    _discarded(_T.CLASS_3, (2,), _PBSS, ANY_REPLY, "CLASS-01"),
    _discarded(_T.CLASS_3, (1, 2), _IBSS, NO_TEARDOWN, "CLASS-11"),
    _stays(_T.CLASS_3, _ASSOCIATED, _ANY, "CLASS-01"),
    _discarded(_T.GROUP_CLASS_2, (1,), _NON_DMG_BSS, ANY_REPLY, "CLASS-07"),
    _discarded(_T.GROUP_CLASS_2, (1,), _DMG_WITH_STATE_1, ANY_REPLY, "CLASS-01"),
    _discarded(_T.GROUP_CLASS_2, (1, 2), _IBSS, NO_TEARDOWN, "CLASS-11"),
    _stays(_T.GROUP_CLASS_2, (2, 3, 4), _NOT_IBSS, "CLASS-01"),
    _stays(_T.GROUP_CLASS_2, (5,), _ANY, "CLASS-04"),
    _discarded(_T.GROUP_CLASS_3, (1,), _NON_DMG_BSS, ANY_REPLY, "CLASS-07"),
    _discarded(_T.GROUP_CLASS_3, (1,), _DMG_WITH_STATE_1, ANY_REPLY, "CLASS-01"),
    _discarded(_T.GROUP_CLASS_3, (2, 5), _INFRASTRUCTURE, ANY_REPLY, "CLASS-09"),
    _discarded(_T.GROUP_CLASS_3, (2,), _PBSS, ANY_REPLY, "CLASS-01"),
    _discarded(_T.GROUP_CLASS_3, (1, 2), _IBSS, NO_TEARDOWN, "CLASS-11"),
    _stays(_T.GROUP_CLASS_3, _ASSOCIATED, _ANY, "CLASS-01"),
)


def rows(link: Link, state: int, trigger: Trigger) -> list[Row]:
    """The one row that holds, or none. A test sees to it that there are never two."""
    if state not in link.states:
        return []
    return [
        row
        for row in TABLE
        if row.trigger is trigger and state in row.before and row.scope.includes(link)
    ]


def after(link: Link, states: Iterable[int], trigger: Trigger) -> frozenset[int]:
    """The states that the trigger may lead to, from any of these."""
    found: set[int] = set()
    for state in states:
        for row in rows(link, state, trigger):
            found.update(row.leads_to)
            if row.may_stay:
                found.add(state)
    return link.states & found


def states_owing(teardown: Kind) -> frozenset[int]:
    """The states in which a frame must draw this teardown. A DUT that sends it names them."""
    return frozenset(state for row in TABLE if row.replies == (teardown,) for state in row.before)


def of_class(number: int, *, group_addressed: bool) -> Trigger:
    if group_addressed:
        return {1: Trigger.CLASS_1, 2: Trigger.GROUP_CLASS_2, 3: Trigger.GROUP_CLASS_3}[number]
    return {1: Trigger.CLASS_1, 2: Trigger.CLASS_2, 3: Trigger.CLASS_3}[number]


def of_teardown(kind: Kind, *, protected: bool = True) -> Trigger:
    if kind is Kind.DEAUTHENTICATION:
        return Trigger.DEAUTHENTICATION if protected else Trigger.UNPROTECTED_DEAUTHENTICATION
    return Trigger.DISASSOCIATION if protected else Trigger.UNPROTECTED_DISASSOCIATION


def of_association(*, reassociation: bool, success: bool) -> Trigger:
    if reassociation:
        return Trigger.REASSOCIATION if success else Trigger.FAILED_REASSOCIATION
    return Trigger.ASSOCIATION if success else Trigger.FAILED_ASSOCIATION
