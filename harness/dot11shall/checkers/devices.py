"""What a capture has shown of one transmitter: its role and its BSS."""

from typing import TYPE_CHECKING

from dot11shall.bss import Role
from dot11shall.checkers.counter import Counter
from dot11shall.checkers.observed import Observed
from dot11shall.frames import elements, rsne
from dot11shall.frames.capture.capture_file import Packet
from dot11shall.frames.elements import Id
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind

if TYPE_CHECKING:
    from dot11shall.checkers.states.links import Teardown
    from dot11shall.checkers.suspicions import Suspicion

_ESS, _IBSS, _PRIVACY = 0x01, 0x02, 0x10
_DMG_ROLES = {1: Role.IBSS_STA, 2: Role.PCP, 3: Role.DMG_AP}
_MULTI_LINK = b"\x6b"


class Device(Counter):
    """One address."""

    __slots__ = (
        "address",
        "beacon",
        "beacon_length",
        "bssid",
        "complete",
        "dmg",
        "frames",
        "joining",
        "mfp_capable",
        "multi_link",
        "private",
        "probe_length",
        "restricts",
        "role",
        "sends_discovery",
        "teardown_of_all",
        "unplaced",
        "unread_beacon",
        "waiting",
    )

    def __init__(self, address: str) -> None:
        super().__init__()
        self.address = address
        self.frames = 0
        # Set only by the device's own Beacons and Probe Responses, or by its OCB or IBSS data.
        self.role: Role | None = None
        self.bssid: str | None = None
        self.dmg = self.private = self.multi_link = False
        self.mfp_capable: bool | None = None
        self.beacon_length = self.probe_length = 0
        # Its latest Beacon that was read, and a later one that the scan passed over.
        self.beacon: Observed | None = None
        self.unread_beacon: tuple[int, Packet] | None = None
        # Either one means that each of its Beacons matters.
        self.sends_discovery = self.restricts = False
        # The AP that it last asked for an association.
        self.joining: Device | None = None
        self.teardown_of_all: Teardown | None = None
        # True for the tester in a live run, none of whose frames can be missing.
        self.complete = False
        # A frame that would break a rule if the device turned out to be an OCB STA.
        self.unplaced: Observed | None = None
        self.waiting: list[Suspicion] | None = None

    def describe(self, frame: Frame, *, cut: bool, dmg: bool) -> None:
        """Learn from any kind of Beacon, or from a Probe Response."""
        if frame.kind is Kind.S1G_BEACON:
            self.role, self.bssid = Role.AP, self.address
            return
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
        self.mfp_capable = rsne.mfp_capable(frame.elements) if whole else None


def spans_links(frame: Frame) -> bool:
    """Whether its sender may authenticate and associate on another link or band than this one."""
    return any(
        found == Id.MULTI_BAND or (found == Id.EXTENSION and body.startswith(_MULTI_LINK))
        for found, body in elements.parse(frame.elements)
    )
