"""Rules under which a role alone forbids a frame, so that one frame is proof."""

from collections.abc import Iterator
from typing import Any, ClassVar

from dot11shall.bss import Role
from dot11shall.checkers.checker import ALL_OF_IT, Checker, Rules, Services
from dot11shall.checkers.needs import CONTROL_KINDS, EVERY_KIND, Need, OnDescribed, OnSent
from dot11shall.checkers.observed import Observed
from dot11shall.checkers.states import frame_classes
from dot11shall.checkers.tracking.devices import Device
from dot11shall.frames import elements
from dot11shall.frames.elements import Id
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import (
    ASSOCIATION_REQUESTS,
    ASSOCIATION_RESPONSES,
    BROADCAST,
    BSS_DESCRIPTIONS,
    CONTROL,
    DATA,
    FILS_ALGORITHMS,
    Action,
    Algorithm,
    Kind,
    Status,
)

_IN_AN_IBSS = frame_classes.Context(ibss=True)
_WITHOUT_FILS: dict[Role | None, str] = {
    Role.IBSS_STA: "a STA in an IBSS",
    Role.MESH_STA: "a mesh STA",
    Role.PCP: "a STA in a PBSS",
    Role.DMG_AP: "a DMG STA",
}
# Of control frames, only these can be above Class 1 in an IBSS.
_POLLS = {Kind.PS_POLL, Kind.POLL, Kind.SPR}
_KINDS = (EVERY_KIND - BSS_DESCRIPTIONS - CONTROL_KINDS - {Kind.PROBE_REQUEST}) | _POLLS
_PEERING = (Action.MESH_PEERING_OPEN, Action.MESH_PEERING_CONFIRM)


def _associates(frame: Frame) -> bool:
    granted = frame.kind in ASSOCIATION_RESPONSES and frame.status == Status.SUCCESS
    return granted or frame.kind in ASSOCIATION_REQUESTS


def _joins(frame: Frame) -> bool:
    return frame.kind is Kind.AUTHENTICATION or _associates(frame)


def _uses_fils(frame: Frame) -> bool:
    """To refuse a FILS request is not to use FILS."""
    if frame.action is None:
        return frame.algorithm in FILS_ALGORITHMS and frame.status == Status.SUCCESS
    return frame.action is Action.FILS_DISCOVERY


class RoleChecker(Checker):
    rules: ClassVar[Rules] = {
        "STATE-03": "that an OCB STA sends data, and no authentication or association frame",
        "STATE-04": (
            "that a mesh STA sends peering frames, and neither requests nor grants association"
        ),
        "STATE-11": "all but whether an AP's SAE Commit was a reply",
        "STATE-12": ALL_OF_IT,
        "STATE-18": "that data flows, and that no STA in an IBSS requests or grants association",
        "CLASS-11": "what a STA sends, not what it ignores",
        "FILS-08": ALL_OF_IT,
    }

    def __init__(self, services: Services) -> None:
        super().__init__(services)
        # A frame that would break a rule if its sender turned out to be an OCB STA.
        self._unplaced: dict[Device, Observed] = {}

    def needs(self) -> Iterator[Need[Any]]:
        yield OnDescribed(self._described, BSS_DESCRIPTIONS, thinned=True)
        yield OnSent(self._sent, _KINDS, thinned=True)

    def finish(self) -> None:
        self._unplaced.clear()

    def _sent(self, sender: Device, seen: Observed) -> None:
        """An address can change its role, so only a frame within that role's BSS counts."""
        frame = seen.frame
        bssid, receiver = frame.bssid, self.tracker.devices.get(frame.data[4:10])
        if _uses_fils(frame):
            self._fils(sender, receiver, seen)
        if seen.dmg and not self.settings.edition.dmg_authenticates:
            self._dmg(seen)
        if bssid == BROADCAST and sender.role is Role.OCB_STA:
            if earlier := self._unplaced.pop(sender, None):
                self._ocb(earlier)
            self._ocb(seen)
        elif bssid == BROADCAST and _joins(frame) and not frame.group_addressed:
            self._unplaced.setdefault(sender, seen)
        elif sender.role is Role.MESH_STA:
            self._mesh(seen, receiver)
        elif sender.role is Role.IBSS_STA:
            peer_in_it = receiver is not None and receiver.bssid == sender.bssid
            if bssid == sender.bssid or (frame.type == CONTROL and peer_in_it):
                self._ibss(seen)
        elif sender.role in (Role.AP, Role.DMG_AP) and bssid == sender.address:
            self._ap(seen)
        elif frame.type == DATA and receiver and Role.PCP in (sender.role, receiver.role):
            self._hold("STATE-18", seen)

    def _described(self, sender: Device, seen: Observed) -> None:
        role = _WITHOUT_FILS.get(sender.role)
        if role and elements.find(seen.frame.elements, Id.FILS_INDICATION) is not None:
            self._fail("FILS-08", seen, role, "FILS Indication element")

    def _fils(self, sender: Device, receiver: Device | None, seen: Observed) -> None:
        bssid = seen.frame.bssid
        host = next((end for end in (sender, receiver) if end and end.bssid == bssid), None)
        role = host.role if host else None
        if seen.dmg or role in _WITHOUT_FILS:
            self._fail("FILS-08", seen, _WITHOUT_FILS.get(role, "a DMG STA"), "use of FILS")
        elif role is Role.AP:
            self._hold("FILS-08", seen)

    def _hold(self, rule: str, seen: Observed) -> None:
        self.tally.hold(rule, seen.frame.ta or "")

    def _fail(self, rule: str, seen: Observed, role: str, forbidden: str) -> None:
        ta = seen.frame.ta or ""
        self.tally.fail(
            rule,
            ta,
            [seen.id],
            lambda cite: f"expected no {forbidden} from {ta}, {role}; it sent {seen.cited(cite)}",
        )

    def _dmg(self, seen: Observed) -> None:
        if seen.frame.kind in (Kind.AUTHENTICATION, Kind.DEAUTHENTICATION):
            self._fail("STATE-12", seen, "a DMG STA", "Authentication or Deauthentication frame")
        elif _associates(seen.frame):
            self._hold("STATE-12", seen)

    def _ocb(self, seen: Observed) -> None:
        if _joins(seen.frame):
            self._fail("STATE-03", seen, "an OCB STA", "authentication or association")
        elif seen.frame.type == DATA:
            self._hold("STATE-03", seen)

    def _mesh(self, seen: Observed, receiver: Device | None) -> None:
        frame = seen.frame
        # A mesh STA puts its own address where others put the BSSID.
        in_the_mesh = frame.bssid == frame.ta or (receiver and receiver.role is Role.MESH_STA)
        if _associates(frame) and in_the_mesh:
            self._fail("STATE-04", seen, "a mesh STA", "association")
        elif frame.action in _PEERING:
            self._hold("STATE-04", seen)

    def _ibss(self, seen: Observed) -> None:
        frame = seen.frame
        if _associates(frame):
            self._fail("STATE-18", seen, "a STA in an IBSS", "association")
        if frame_classes.frame_class(frame, _IN_AN_IBSS) in (2, 3):
            self._fail("CLASS-11", seen, "a STA in an IBSS", "Class 2 or Class 3 frame")
        elif frame.type == DATA:
            self._hold("STATE-18", seen)
            self._hold("CLASS-11", seen)

    def _ap(self, seen: Observed) -> None:
        frame = seen.frame
        # An AP's Commit also has sequence number 1, and the Commit before it may have been missed.
        starts = frame.transaction == 1 and frame.status == Status.SUCCESS
        if frame.kind in ASSOCIATION_REQUESTS or (starts and frame.algorithm != Algorithm.SAE):
            self._fail(
                "STATE-11", seen, "an AP", "first Authentication frame or association request"
            )
        elif frame.kind is Kind.AUTHENTICATION or frame.kind in ASSOCIATION_RESPONSES:
            self._hold("STATE-11", seen)
