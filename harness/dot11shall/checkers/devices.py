"""What a capture has shown of one transmitter: its role, and whether frames of it are missing."""

from typing import TYPE_CHECKING

from dot11shall.bss import Role
from dot11shall.frames import elements
from dot11shall.frames.elements import Id
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.units import MS, SECOND

if TYPE_CHECKING:
    from dot11shall.checkers.links import Teardown
    from dot11shall.checkers.suspicions import Suspicion

_ESS, _IBSS, _PRIVACY = 0x01, 0x02, 0x10
_DMG_ROLES = {1: Role.IBSS_STA, 2: Role.PCP, 3: Role.DMG_AP}
_MULTI_LINK = b"\x6b"
_REMEMBERED = 4
_RETRY_WINDOW, _COPY_WINDOW = SECOND, 100 * MS
NO_NUMBER = -1


class Device:
    """One address.

    Authentication, association, teardown and Action frames share a sequence counter. While its
    numbers run on without a gap, `epoch` stays the same, and no such frame has been missed.
    Other frames may have counters of their own, so they can fill a gap but not make one.
    """

    __slots__ = (
        "address",
        "beacon_length",
        "beacon_number",
        "bssid",
        "complete",
        "dmg",
        "epoch",
        "frames",
        "joining",
        "last_counted",
        "mfp_capable",
        "multi_link",
        "next_number",
        "other_number",
        "private",
        "recent",
        "recent_time",
        "role",
        "teardown_of_all",
        "waiting",
    )

    def __init__(self, address: str) -> None:
        self.address = address
        self.frames = 0
        # Set only by the device's own Beacons and Probe Responses, or by OCB data.
        self.role: Role | None = None
        self.bssid: str | None = None
        self.dmg = self.private = self.multi_link = False
        self.mfp_capable: bool | None = None
        self.beacon_length = 0
        # The AP that it last asked for an association.
        self.joining: Device | None = None
        self.teardown_of_all: Teardown | None = None
        # True for the tester in a live run, none of whose frames can be missing.
        self.complete = False
        self.epoch = 0
        self.next_number = self.last_counted = NO_NUMBER
        self.beacon_number = self.other_number = NO_NUMBER
        self.recent: tuple[int, ...] = ()
        self.recent_time = 0
        self.waiting: list[Suspicion] | None = None

    def is_repeat(self, frame: Frame, time: int) -> bool:
        """Whether this was just seen: as a retransmission, or by another sniffer."""
        # After longer, the same frame with the same number comes from a device that has restarted.
        if time - self.recent_time > (_RETRY_WINDOW if frame.retry else _COPY_WINDOW):
            self.recent = ()
        self.recent_time = time
        mark = hash((frame.sequence_control, frame.kind, frame.ra, frame.body))
        if mark in self.recent:
            return True
        self.recent = (mark, *self.recent[: _REMEMBERED - 1])
        return False

    def count(self, number: int) -> None:
        """Follow the shared counter with a frame that is known to use it."""
        if number != self.next_number:
            self.epoch += 1
        self.last_counted, self.next_number = number, (number + 1) % 4096
        self.beacon_length = 0  # it may have been set up anew, so its next Beacon is read

    def count_if_it_fits(self, number: int, *, beacon: bool) -> bool:
        previous = self.beacon_number if beacon else self.other_number
        if beacon:
            self.beacon_number = number
        else:
            self.other_number = number
        # A counter of its own gives itself away by standing still, or by having used that number.
        if number != self.next_number or previous in (number, self.last_counted):
            return False
        self.next_number = (number + 1) % 4096
        return True

    def describe(self, frame: Frame, *, cut: bool, dmg: bool) -> None:
        """Learn from a Beacon, a DMG Beacon or a Probe Response."""
        offset = 19 if frame.kind is Kind.DMG_BEACON else 10
        if len(frame.body) <= offset:
            return
        capability, found = frame.body[offset], dict(elements.parse(frame.elements))
        self.dmg = dmg or frame.kind is Kind.DMG_BEACON
        self.bssid, self.private = frame.bssid, bool(capability & _PRIVACY)
        if self.dmg:
            self.role = _DMG_ROLES.get(capability & 3)
        elif capability & _ESS:
            self.role = Role.AP if frame.bssid == self.address else None
        elif capability & _IBSS:
            self.role = Role.IBSS_STA
        else:
            self.role = Role.MESH_STA if Id.MESH_ID in found else None
        self.multi_link |= spans_links(frame)
        # A DMG Beacon may leave the RSNE out.
        whole = not cut and frame.kind is not Kind.DMG_BEACON
        self.mfp_capable = elements.mfp_capable(frame.elements) if whole else None


def spans_links(frame: Frame) -> bool:
    """Whether its sender may authenticate and associate on another link or band than this one."""
    return any(
        found == Id.MULTI_BAND or (found == Id.EXTENSION and body.startswith(_MULTI_LINK))
        for found, body in elements.parse(frame.elements)
    )
