"""Legal DUTs that differ from the plain model, and a channel that is not clean."""

from dot11shall.bss import FdOption
from dot11shall.edition import Edition
from dot11shall.faults.registry import add_variant, variant
from dot11shall.frames.dils import Dils
from dot11shall.frames.elements import Id, element, pack_address
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import ACTIONS, MANAGEMENT, Algorithm, Kind, Reason
from dot11shall.model.access_point import AccessPoint
from dot11shall.model.admission.authentication_control import (
    AdvertisedControl,
    AuthenticationControlAtSta,
)
from dot11shall.model.admission.dils import DilsAtSta
from dot11shall.model.context import State
from dot11shall.model.dmg.roles import DmgMac
from dot11shall.model.fils.at_ap import FilsAtAp, PendingAuthentication
from dot11shall.model.fils.authentication import FilsAuthentication
from dot11shall.model.fils.discovery import FilsDiscoveryAtAp
from dot11shall.model.lower_mac import LowerMac
from dot11shall.model.mac import Mac
from dot11shall.model.station import Station
from dot11shall.security.erp import Decision
from dot11shall.security.fils_keys import FilsKeys
from dot11shall.units import MS, SECOND

add_variant("lossy", "Each radio misses one frame in ten.", loss=0.1, conclusive=False)
add_variant("neighbors", "Another BSS keeps joining and leaving on the channel.", neighbors=True)
add_variant("slow", "Every frame is acted on 300 ms late.", options={"processing_delay": 300 * MS})
add_variant(
    "other-options",
    "It authenticates and probes in an IBSS, does not associate in a PBSS, authenticates before "
    "every association where it may, relays nothing, makes its ephemeral keys late, and takes a "
    "new value for centralized control after each response.",
    options={
        "authenticates_in_ibss": True,
        "probes_in_ibss": True,
        "associates_in_pbss": False,
        "authenticates_before_each_association": True,
        "relays_group_traffic": False,
        "delays_ephemeral_key": True,
        "draws_again_when_answered": True,
    },
    conclusive=False,
)
add_variant(
    "partial-sweeps",
    "It opens a TXOP with a Grant, sends as much of a sector sweep as fits, and tries no phase "
    "again.",
    options={
        "opens_txop_with_grant": True,
        "begins_sweeps_that_do_not_fit": True,
        "retries_sweeps": False,
    },
    only_with=DmgMac,
)


@variant()
class ExtraElements(Mac):
    """Its management frames end in a vendor's element and one that is not assigned."""

    def send(self, frame: Frame) -> None:
        closed = frame.protected or frame.sealed_from or frame.kind in ACTIONS
        if frame.type == MANAGEMENT and not closed:
            extra = element(Id.VENDOR_SPECIFIC, b"\x02\x5a\x11\x01extra") + element(243, b"\x01")
            frame = Frame(frame.data + extra)
        super().send(frame)


class _MissesFirstAck(LowerMac):
    def acknowledged(self) -> None:
        if self.attempts > 1:
            super().acknowledged()


@variant()
class Retransmits(Mac):
    """It misses the first Ack of every frame, and so sends each twice."""

    lower_mac = _MissesFirstAck


@variant()
class RepeatsTeardowns(Mac):
    """It sends each Deauthentication and Disassociation three times, with reason 1."""

    def send_teardown(self, kind: Kind, peer: str, reason: int) -> None:
        for _ in range(3):
            super().send_teardown(kind, peer, Reason.UNSPECIFIED)


@variant()
class RejectsGroupFrames(Mac):
    """A group addressed frame of the wrong class draws a teardown too."""

    def reject(self, frame: Frame, peer: str) -> None:
        individual = frame.data[:4] + pack_address(self.address) + frame.data[10:]
        super().reject(Frame(individual), peer)


@variant()
class TearsDownOnce(Mac):
    """After it is switched on, it drops its links once, at a random early moment."""

    def start(self) -> None:
        super().start()
        if self.context.configurations == 1 and self.setup.role.infrastructure:
            self.after(self.context.random.randrange(700 * MS), self.drop_links)

    def drop_links(self) -> None:
        for peer, link in list(self.links.items()):
            if link.state > self.initial_state():
                self.deauthenticate(peer)


@variant(conclusive=False)
class TearsDownAlways(Mac):
    """It deauthenticates every peer 150 ms after each authentication or association."""

    def set_state(self, peer: str, state: State) -> None:
        raised = state > self.link(peer).state
        super().set_state(peer, state)
        if raised and self.setup.role.infrastructure:
            self.after(150 * MS, lambda: self.deauthenticate(peer))


@variant(conclusive=False)
class DeauthenticatesAfterDisassociation(AccessPoint):
    """It follows a peer's Disassociation of an association with a Deauthentication."""

    def handle(self, frame: Frame, peer: str) -> None:
        associated = self.link(peer).state >= State.RSNA_PENDING
        super().handle(frame, peer)
        if frame.kind is Kind.DISASSOCIATION and associated:
            self.deauthenticate(peer)


@variant(conclusive=False)
class DeauthenticatesAfterRejecting(AccessPoint):
    """It follows the Disassociation that a Class 3 frame draws with a Deauthentication."""

    def reject_in_state_2(self, frame: Frame, peer: str) -> None:
        super().reject_in_state_2(frame, peer)
        if not self.setup.role.dmg:
            self.deauthenticate(peer)


@variant(conclusive=False)
class BusyAtFirst(AccessPoint):
    """After it is switched on, it refuses authentications with status 17."""

    def authentication_requested(self, request: Frame, algorithm: int, peer: str) -> None:
        if self.context.configurations == 1:
            self.conclude(peer, algorithm, 2, 17)
        else:
            super().authentication_requested(request, algorithm, peer)


@variant(Edition.PUBLISHED)
class FailedReassociationRestartsRsna(AccessPoint):
    """A refused reassociation takes State 4 back to State 3, unless MFP guards it."""

    def reassociation_failed(self, peer: str) -> None:
        if self.link(peer).key and not self.mfp_in_use(peer):
            self.associated(peer, reassociation=True)


@variant()
class RefusesFilsAsAlgorithm4(FilsAtAp):
    """Its FILS refusals all carry the algorithm number without PFS."""

    def refuse(self, peer: str, algorithm: int, status: int) -> None:
        super().refuse(peer, Algorithm.FILS, status)


@variant()
class SealsMoreElements(FilsAuthentication):
    """A vendor's element follows the FILS Key Confirmation, inside the encryption."""

    def confirmation(self, keys: FilsKeys) -> bytes:
        return super().confirmation(keys) + element(Id.VENDOR_SPECIFIC, b"\x02\x5a\x11\x01extra")


@variant()
class RefusesWhenServerIsSilent(FilsAtAp):
    """When the server does not answer, it refuses the STA."""

    def server_answered(self, pending: PendingAuthentication, decision: Decision | None) -> None:
        super().server_answered(pending, decision or Decision(b""))


@variant()
class SparseDiscovery(FilsDiscoveryAtAp):
    """Unless told otherwise, its FILS Discovery frames have a Short SSID and nothing else."""

    def options(self) -> frozenset[FdOption]:
        sparse = frozenset({FdOption.SHORT_SSID})
        return sparse if self.chosen_options is None else super().options()

    def discovery_elements(self) -> list[bytes]:
        return []


@variant()
class LingersAfterFilsTime(DilsAtSta):
    """It waits 700 ms longer than FILS Time asks."""

    def fils_time(self, element: Dils) -> int:
        return super().fils_time(element) + 700 * MS


@variant(conclusive=False, only_with=AuthenticationControlAtSta)
class JoinsUnsteadily(Station):
    """Its S1G scan starts up to 1.5 s late, and it rests for 10 s after every third failure."""

    failures = 0

    def join(self, ssid: str, bssid: str) -> None:
        if self.setup.role.s1g:
            late = self.context.random.randrange(1500 * MS)
            self.after(late, lambda: Station.join(self, ssid, bssid))
        else:
            super().join(ssid, bssid)

    def confirm(self, peer: str, *, success: bool) -> None:
        super().confirm(peer, success=success)
        if self.setup.role.s1g and not success:
            self.failures += 1
            if self.failures % 3 == 0:
                self._step_after(10 * SECOND)


@variant()
class UsesOneMoreSlot(AuthenticationControlAtSta):
    """Its L is the number of whole slots, and it puts a slot that has passed off by an interval."""

    def draw_offset(self, beacon_interval: int, slot: int) -> int:
        return slot * self.context.random.randint(0, beacon_interval // slot)

    def choose_slot(self, ap: AdvertisedControl, tbtt: int, beacon_interval: int) -> int:
        chosen = super().choose_slot(ap, tbtt, beacon_interval)
        return chosen + beacon_interval if chosen < self.mac.now else chosen
