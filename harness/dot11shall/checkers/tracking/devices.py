"""What a capture has shown of one transmitter: its role and its BSS."""

from functools import lru_cache

from dot11shall.bss import Role
from dot11shall.checkers.observed import Numbered, Observed, decode
from dot11shall.checkers.tracking.sequence_counter import SequenceCounter
from dot11shall.checkers.tracking.teardown import Teardown
from dot11shall.frames import elements, rsne
from dot11shall.frames.elements import Id
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind

_ESS, _IBSS, _PRIVACY = 0x01, 0x02, 0x10
_DMG_ROLES = {1: Role.IBSS_STA, 2: Role.PCP, 3: Role.DMG_AP}
_MULTI_LINK = b"\x6b"
_MAY_SPAN = frozenset({Id.MULTI_BAND, Id.EXTENSION})
_NO_KINDS: frozenset[Kind] = frozenset()


class Device(SequenceCounter):
    """One address."""

    __slots__ = (
        "address",
        "attended",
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
        "probe_response_length",
        "role",
        "skipped_beacon",
        "teardown_of_all",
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
        # Its latest whole Beacon that was read, and a later one that the scan skipped.
        self.beacon: Observed | None = None
        self.skipped_beacon: Numbered | None = None
        # The scan skips packets of these lengths. They stay 0 for the kinds that are attended to.
        self.beacon_length = self.probe_response_length = 0
        self.attended: frozenset[Kind] = _NO_KINDS
        # The AP that it last asked for an association.
        self.joining: Device | None = None
        self.teardown_of_all: Teardown | None = None
        # True for the tester in a live run, none of whose frames can be missing.
        self.complete = False

    def attend_to(self, kind: Kind) -> None:
        """Have the scan skip no more of its Beacons, or of its Probe Responses."""
        if kind in self.attended:
            return
        self.attended |= {kind}
        if kind is Kind.PROBE_RESPONSE:
            self.probe_response_length = 0
        elif kind is Kind.BEACON:
            self.beacon_length = 0
            if self.skipped_beacon and (decoded := decode(*self.skipped_beacon)):
                self.keep_beacon(decoded[0])

    def keep_beacon(self, seen: Observed) -> None:
        self.skipped_beacon = None
        if not seen.cut:
            self.beacon = seen

    def describe(self, frame: Frame, *, cut: bool, dmg: bool) -> None:
        """Learn from any kind of Beacon, or from a Probe Response."""
        if frame.kind is Kind.S1G_BEACON:
            self.role, self.bssid = Role.AP, self.address
            return
        offset = 19 if frame.kind is Kind.DMG_BEACON else 10
        if len(frame.body) <= offset:
            return
        capability, among = frame.body[offset], frame.elements
        self.dmg = dmg or frame.kind is Kind.DMG_BEACON
        self.bssid, self.private = frame.bssid, bool(capability & _PRIVACY)
        if self.dmg:
            self.role = _DMG_ROLES.get(capability & 3)
        elif capability & _ESS:
            self.role = Role.AP if frame.bssid == self.address else None
        elif capability & _IBSS:
            self.role = Role.IBSS_STA
        else:
            self.role = Role.MESH_STA if elements.find(among, Id.MESH_ID) is not None else None
        self.multi_link |= spans_links(among)
        # A DMG Beacon may leave the RSNE out.
        whole = not cut and frame.kind is not Kind.DMG_BEACON
        self.mfp_capable = _mfp_capable(among) if whole else None


# A device repeats its elements in every frame of a kind.
_mfp_capable = lru_cache(maxsize=256)(rsne.mfp_capable)


@lru_cache(maxsize=256)
def spans_links(among: bytes) -> bool:
    """Whether the elements' sender may authenticate and associate on another link or band."""
    for found, body in elements.parse(among):
        if found in _MAY_SPAN and (found == Id.MULTI_BAND or body.startswith(_MULTI_LINK)):
            return True
    return False
