"""Rules under which a role alone forbids a frame, so that one frame is proof.

STATE-03, STATE-04, STATE-11, STATE-12, STATE-18, CLASS-11 and FILS-08.
"""

from dot11shall.bss import Role
from dot11shall.checkers.devices import Device
from dot11shall.checkers.observed import Observed
from dot11shall.checkers.states import frame_classes
from dot11shall.checkers.tally import Tally
from dot11shall.edition import Edition
from dot11shall.frames import elements
from dot11shall.frames.elements import Id
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import (
    ASSOCIATION_REQUESTS,
    ASSOCIATION_RESPONSES,
    BROADCAST,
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
_PEERING = (Action.MESH_PEERING_OPEN, Action.MESH_PEERING_CONFIRM)


def _associates(frame: Frame) -> bool:
    granted = frame.kind in ASSOCIATION_RESPONSES and frame.status == Status.SUCCESS
    return granted or frame.kind in ASSOCIATION_REQUESTS


def _joins(frame: Frame) -> bool:
    return frame.kind is Kind.AUTHENTICATION or _associates(frame)


def _uses_fils(frame: Frame) -> bool:
    """To refuse a FILS request is not to use FILS."""
    authenticates = frame.algorithm in FILS_ALGORITHMS and frame.status == Status.SUCCESS
    return authenticates or frame.action is Action.FILS_DISCOVERY


class RoleRules:
    def __init__(self, tally: Tally, edition: Edition) -> None:
        self._tally, self._edition = tally, edition

    def judge(self, sender: Device, receiver: Device | None, seen: Observed, *, dmg: bool) -> None:
        """An address can change its role, so only a frame within that role's BSS counts."""
        frame = seen.frame
        if _uses_fils(frame):
            self._fils(sender, receiver, seen, dmg=dmg)
        if dmg and not self._edition.dmg_authenticates:
            self._dmg(seen)
        if sender.role is Role.OCB_STA and frame.bssid == BROADCAST:
            for one in filter(None, (sender.unplaced, seen)):
                self._ocb(one)
            sender.unplaced = None
        elif frame.bssid == BROADCAST and _joins(frame) and not frame.group_addressed:
            sender.unplaced = sender.unplaced or seen
        elif sender.role is Role.MESH_STA:
            self._mesh(seen, receiver)
        elif sender.role is Role.IBSS_STA:
            peer_in_it = receiver is not None and receiver.bssid == sender.bssid
            if frame.bssid == sender.bssid or (frame.type == CONTROL and peer_in_it):
                self._ibss(seen)
        elif sender.role in (Role.AP, Role.DMG_AP) and frame.bssid == sender.address:
            self._ap(seen)
        elif frame.type == DATA and receiver and Role.PCP in (sender.role, receiver.role):
            self._hold("STATE-18", seen)

    def advertised(self, sender: Device, seen: Observed) -> None:
        """A Beacon, DMG Beacon or Probe Response has just described the sender."""
        role = _WITHOUT_FILS.get(sender.role)
        if role and elements.find(seen.frame.elements, Id.FILS_INDICATION) is not None:
            self._fail("FILS-08", seen, role, "FILS Indication element")

    def _fils(self, sender: Device, receiver: Device | None, seen: Observed, *, dmg: bool) -> None:
        bssid = seen.frame.bssid
        host = next((end for end in (sender, receiver) if end and end.bssid == bssid), None)
        role = host.role if host else None
        if dmg or role in _WITHOUT_FILS:
            self._fail("FILS-08", seen, _WITHOUT_FILS.get(role, "a DMG STA"), "use of FILS")
        elif role is Role.AP:
            self._hold("FILS-08", seen)

    def _hold(self, rule: str, seen: Observed) -> None:
        self._tally.hold(rule, seen.frame.ta or "")

    def _fail(self, rule: str, seen: Observed, role: str, forbidden: str) -> None:
        ta = seen.frame.ta or ""
        self._tally.fail(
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
        starts = (frame.transaction, frame.status) == (1, Status.SUCCESS)
        if frame.kind in ASSOCIATION_REQUESTS or (starts and frame.algorithm != Algorithm.SAE):
            self._fail(
                "STATE-11", seen, "an AP", "first Authentication frame or association request"
            )
        elif frame.kind is Kind.AUTHENTICATION or frame.kind in ASSOCIATION_RESPONSES:
            self._hold("STATE-11", seen)
