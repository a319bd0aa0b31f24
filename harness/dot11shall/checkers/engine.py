"""Frames in, findings out: follows every pair of STAs, and hands each frame to the rules."""

from collections.abc import Callable, Iterable

from dot11shall.bss import Role
from dot11shall.checkers.admission.admission_rules import UNKNOWN, Activated, AdmissionRules
from dot11shall.checkers.admission.holds import Holds
from dot11shall.checkers.devices import Device
from dot11shall.checkers.dmg.dmg_rules import DmgRules
from dot11shall.checkers.dmg.sweeps import SweepSettings
from dot11shall.checkers.fils.discovery_rules import DiscoveryRules
from dot11shall.checkers.fils.fils_rules import FilsRules
from dot11shall.checkers.observed import Observed
from dot11shall.checkers.states import frame_classes, transitions
from dot11shall.checkers.states.class_rules import ClassRules
from dot11shall.checkers.states.links import Side, Teardown
from dot11shall.checkers.states.role_rules import RoleRules
from dot11shall.checkers.states.state_rules import StateRules
from dot11shall.checkers.suspicions import Suspicions
from dot11shall.checkers.tally import Tally
from dot11shall.edition import Edition
from dot11shall.frames import dmg_timing, elements
from dot11shall.frames.dmg import SWEEP_KINDS
from dot11shall.frames.elements import pack_address
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import (
    ACTIONS,
    ASSOCIATION_REQUESTS,
    ASSOCIATION_RESPONSES,
    BROADCAST,
    BSS_DESCRIPTIONS,
    CONTROL,
    DATA,
    FILS_ALGORITHMS,
    FILS_SHARED_KEY,
    FROM_DS,
    MANAGEMENT,
    TEARDOWNS,
    TO_DS,
    Action,
    Kind,
    Status,
)
from dot11shall.units import MS, SECOND, US

_SET_THE_COUNTER = ASSOCIATION_REQUESTS | ASSOCIATION_RESPONSES | TEARDOWNS | {Kind.AUTHENTICATION}
_JUDGED_ONCE = _SET_THE_COUNTER | ACTIONS
_WITHOUT_BSS = (Role.IBSS_STA, Role.MESH_STA, Role.OCB_STA)
_ONLY_DMG = SWEEP_KINDS | {Kind.DMG_BEACON}
_USUAL_SWEEPS = SweepSettings()
# Devices and sides together. Beyond it everything is forgotten, which makes states unknown again.
_MOST_TRACKED = 180_000
_CLOCK_RESET = 5 * SECOND
# For times that come from a capture's timestamps.
_TOLERANCE = 2 * MS


def _may_acknowledge(sent: Observed, later: Observed) -> bool:
    """An Ack any later than this may be for a frame that the sniffer missed."""
    air_time_at_1_mbps, software_timestamps = 8 * US * len(sent.frame.data), MS
    return abs(later.time - sent.time) <= air_time_at_1_mbps + software_timestamps


class Engine:
    def __init__(
        self,
        edition: Edition,
        tally: Tally,
        reply_timeout: int,
        activated: Activated = UNKNOWN,
        tolerance: int = _TOLERANCE,
        sweeps: SweepSettings = _USUAL_SWEEPS,
    ) -> None:
        """`activated` is what is known of the devices that the tally concerns."""
        self.devices: dict[bytes, Device] = {}
        # By the RA and TA of the owner's frames, as they stand in a MAC header.
        self.sides: dict[bytes, Side] = {}
        # Raised by whatever may give data frames on a quiet side a meaning again.
        self.generation = 0
        # The latest frame whose Ack would matter, and what to do when it comes.
        self.awaiting_ack: tuple[Observed, Callable[[], None]] | None = None
        self.times_crowded = 0
        self._ibss_bssids: set[str | None] = set()
        self._edition, self._grace, self._latest = edition, reply_timeout, 0
        self._tally, self._suspicions = tally, Suspicions(tally)
        # A live scenario would repeat its stimulus. Twice the wait stands in for that.
        self._classes = ClassRules(tally, self._suspicions, 2 * reply_timeout)
        self._states = StateRules(tally, self._suspicions)
        self._roles = RoleRules(tally, edition)
        self._fils = FilsRules(tally, self._suspicions)
        self._discovery = DiscoveryRules(tally, edition)
        self._admission = AdmissionRules(tally, edition, activated)
        self._holds = Holds(tally, self._suspicions, self._admission, reply_timeout, tolerance)
        # They say what a STA supports, which matters only once some AP holds STAs back.
        self.reads_probe_requests = activated != UNKNOWN
        self.nameless_beacons = 0
        self._dmg = DmgRules(tally, edition, sweeps, self._is_complete)
        # At 60 GHz any frame may fall into a sweep, so none can be skipped.
        self.reads_everything = False

    def start_live(self, dut: str, tester: Iterable[str], *, dmg: bool) -> None:
        """What only a live run knows: the DUT was just reset, and no tester frame is missing."""
        for address in tester:
            self._device(address).complete = True
        self._device(dut).teardown_of_all = Teardown(2 if dmg else 1, 0, 0)

    def _is_complete(self, address: str) -> bool:
        device = self.devices.get(pack_address(address))
        return device is not None and device.complete

    def finish(self) -> None:
        self._dmg.finish()
        for device in self.devices.values():
            self._suspicions.give_up_all(device)
            if device.frames:
                self._tally.met(device.address, device.role, device.frames)
        for side in self.sides.values():
            self._states.unanswered(side)
        self._discovery.finish()

    def observe(self, seen: Observed) -> None:
        frame = seen.frame
        if frame.kind is Kind.ACK:
            self._ack(seen)
        if seen.frequency >= dmg_timing.LOWEST_FREQUENCY or (
            not seen.frequency and (self.reads_everything or frame.kind in _ONLY_DMG)
        ):
            self.reads_everything = True
            self._dmg.observe(seen)
        if frame.ta is None or frame.ta == frame.ra or int(frame.ta[1], 16) & 1:
            self.nameless_beacons += frame.kind is Kind.S1G_BEACON
            return
        crowded = len(self.devices) + len(self.sides) > _MOST_TRACKED
        # After a clock jumps back, what follows is another recording.
        if crowded or seen.time < self._latest - _CLOCK_RESET:
            self.times_crowded += crowded
            self._forget()
        self._latest = seen.time
        sender = self._device(frame.ta)
        sender.frames += 1
        awaited = self.awaiting_ack
        if frame.kind in _JUDGED_ONCE and sender.is_repeat(frame, seen.time):
            if awaited and awaited[0].frame.sequence_control == frame.sequence_control:
                awaited[0].time = seen.time
            return
        if awaited and (awaited[0].frame.ta == frame.ta or not _may_acknowledge(awaited[0], seen)):
            self.awaiting_ack = None
        epoch = sender.epoch
        seen.counted = self._count(sender, frame)
        seen.after_gap = epoch != sender.epoch
        if frame.kind in BSS_DESCRIPTIONS:
            self._describe(sender, seen)
            self._announced(sender, seen)
        elif frame.kind is not Kind.PROBE_REQUEST:
            self._judge(sender, seen)
        elif self.reads_probe_requests:
            self._admission.requested(sender, seen)
        if seen.counted and sender.waiting:
            self._suspicions.counted(sender, seen)

    def _forget(self) -> None:
        self.finish()
        for side in self.sides.values():
            del side.back  # without the cycle, the memory is free at once
        self.sides.clear()
        self.devices.clear()
        self._ibss_bssids.clear()
        self._fils.forget()
        self._admission.forget()
        self._holds.forget()
        self.awaiting_ack = None

    def _device(self, address: str) -> Device:
        key = pack_address(address)
        if key not in self.devices:
            self.devices[key] = Device(address)
        return self.devices[key]

    def _side(self, owner: Device, peer: Device) -> Side:
        own, other = pack_address(owner.address), pack_address(peer.address)
        side = self.sides.get(other + own)
        if side is None:
            side = self.sides[other + own] = Side(owner, peer)
            side.back = self.sides[own + other] = Side(peer, owner)
            side.back.back = side
        side.catch_up()
        side.back.catch_up()
        return side

    def _count(self, sender: Device, frame: Frame) -> bool:
        """Whether the frame moved its sender's counter."""
        if frame.sequence_control is None or (frame.qos and not frame.group_addressed):
            return False
        if frame.kind not in _SET_THE_COUNTER:
            retry = frame.retry and frame.kind is not Kind.BEACON
            return sender.fill(frame.sequence_control >> 4, frame.kind, retry=retry)
        sender.set(frame.sequence_control >> 4, frame.kind)
        # It may have been set up anew, so its next Beacon and Probe Response are read.
        sender.beacon_length = sender.probe_length = 0
        return True

    def _describe(self, sender: Device, seen: Observed) -> None:
        if seen.frame.kind is Kind.PROBE_RESPONSE and sender.role:
            return
        if seen.frame.kind is Kind.BEACON:
            sender.unread_beacon = None
            self._discovery.beacon(sender, seen)
        before = (sender.role, sender.bssid)
        sender.describe(seen.frame, cut=seen.cut, dmg=seen.frequency >= dmg_timing.LOWEST_FREQUENCY)
        self.generation += before != (sender.role, sender.bssid)
        self._roles.advertised(sender, seen)
        if sender.role is Role.IBSS_STA and len(self._ibss_bssids) < _MOST_TRACKED:
            self._ibss_bssids.add(sender.bssid)

    def _announced(self, ap: Device, seen: Observed) -> None:
        announcement = self._admission.announced(ap, seen)
        if not ap.restricts:
            return
        self.reads_probe_requests = True
        self._holds.announced(ap, seen, announcement)
        if seen.frame.needs_ack and seen.frame.sequence_control is not None:
            if not seen.counted:
                # From here on, a gap in its numbers shows an element that may have been missed.
                ap.set(seen.frame.sequence_control >> 4, seen.frame.kind)
            self._when_acknowledged(seen, lambda: self._holds.received(ap, seen, announcement))

    def _ack(self, ack: Observed) -> None:
        if self.awaiting_ack and self.awaiting_ack[0].frame.ta == ack.frame.ra:
            (seen, then), self.awaiting_ack = self.awaiting_ack, None
            if _may_acknowledge(seen, ack):
                seen.ack = ack.id
                then()

    def _when_acknowledged(self, seen: Observed, then: Callable[[], None]) -> None:
        if seen.ack is not None:
            then()
        elif seen.frame.needs_ack:
            self.awaiting_ack = seen, then

    def _judge(self, sender: Device, seen: Observed) -> None:
        frame = seen.frame
        receiver = self.devices.get(frame.data[4:10])
        if frame.type == DATA and not frame.flags & (TO_DS | FROM_DS):
            if frame.bssid == BROADCAST:
                sender.role, sender.bssid = Role.OCB_STA, BROADCAST
            elif frame.bssid in self._ibss_bssids:
                sender.role, sender.bssid = Role.IBSS_STA, frame.bssid
        dmg = seen.frequency >= dmg_timing.LOWEST_FREQUENCY
        if not seen.frequency:
            dmg = any(end and end.dmg and end.bssid == frame.bssid for end in (sender, receiver))
        self._roles.judge(sender, receiver, seen, dmg=dmg)
        if frame.action is Action.FILS_DISCOVERY and frame.bssid == frame.ta:
            self.generation += not sender.sends_discovery
            self._discovery.frame(sender, seen)
        if frame.group_addressed:
            if (
                frame.kind in TEARDOWNS
                and frame.bssid == frame.ta
                and sender.role not in _WITHOUT_BSS
            ):
                sender.teardown_of_all = transitions.teardown_of(
                    seen, sender.epoch, self._grace, dmg=dmg
                )
                self.generation += 1
            return
        if frame.type == CONTROL and frame.data[4:16] not in self.sides:
            return
        side = self._side(sender, receiver or self._device(frame.ra))
        if self._within_bss(side, frame):
            self._judge_pair(side, seen, dmg=dmg)
        rates_matter = self._rates_matter(side, frame)
        if rates_matter and side.ap and frame.type != CONTROL:
            self._discovery.later_frame(side.ap, seen)
        if frame.type == MANAGEMENT or side.watched or side.back.watched or rates_matter:
            side.quiet = side.back.quiet = -1
        elif frame.type == DATA:
            side.quiet = self.generation

    def _rates_matter(self, side: Side, frame: Frame) -> bool:
        if not (side.ap and side.ap.sends_discovery and self._edition.fils_minimum_rate_binds):
            return False
        return side.fils or frame.algorithm in FILS_ALGORITHMS

    def _within_bss(self, side: Side, frame: Frame) -> bool:
        """Whether the frame is between an AP or PCP and one of its STAs."""
        if frame.type == CONTROL:
            return side.ap is not None
        if frame.four_addresses:
            side.exempt |= self._edition.has_links_without_association
            return side.ap is not None
        ends = [end for end in (side.owner, side.peer) if end.address == frame.bssid]
        if not ends or ends[0].role in _WITHOUT_BSS:
            side.ap = side.back.ap = side.ceiling = side.back.ceiling = None
            return False
        side.ap = side.back.ap = ends[0]
        # With neither DS bit, data takes a direct link, which is set up where no sniffer can read.
        return frame.type != DATA or bool(frame.flags & (TO_DS | FROM_DS))

    def _frame_class(self, side: Side, seen: Observed, *, dmg: bool) -> int | None:
        frame, ap = seen.frame, side.ap
        assert ap
        if frame.kind in ACTIONS and frame.action is None:
            # Only robust frames are protected, and outside DMG every robust one is Class 3.
            unreadable = len(frame.body) < 2 or (frame.protected and dmg)
            if unreadable:
                return None
        if dmg and ap.role is None and frame.type != DATA and frame.kind not in TEARDOWNS:
            return None  # it may be a PBSS
        context = frame_classes.Context(pbss=ap.role is Role.PCP, dmg=dmg, rsna=ap.private)
        return frame_classes.frame_class(frame, context)

    def _judge_pair(self, side: Side, seen: Observed, *, dmg: bool) -> None:
        frame, suspicions = seen.frame, self._suspicions
        frame_class = self._frame_class(side, seen, dmg=dmg)
        if frame_class and frame_class > 1:
            self._classes.sent(side, seen, frame_class)

        def acknowledged() -> None:
            if side.request and side.request.id == seen.id:
                side.request.acknowledged = True
            if frame_class and frame_class > 1:
                self._classes.acknowledged(side.back, seen, frame_class)
            if frame.kind in TEARDOWNS and self._is_teardown(frame, dmg=dmg):
                teardown = transitions.teardown_of(seen, side.owner.epoch, self._grace, dmg=dmg)
                transitions.teardown_received(
                    side.back, teardown, protected=transitions.sealed(seen)
                )

        if frame.kind is Kind.AUTHENTICATION:
            transitions.authentication(side, seen, suspicions)
            self._states.authentication(side, seen)
            if frame.transaction == 1 and side.peer.restricts:
                self._holds.requested(side, seen)
            if frame.algorithm in FILS_SHARED_KEY:
                self._fils.authentication(side, seen)
        elif frame.kind in ASSOCIATION_REQUESTS:
            current = self.sides.get(frame.body[4:10] + frame.data[10:16])
            if current and frame.current_ap:
                self._states.reassociation(current, seen)
            transitions.association_request(side, seen, suspicions)
            self._admission.requested(side.owner, seen)
        elif frame.kind in ASSOCIATION_RESPONSES:
            if frame.status == Status.SUCCESS and not transitions.is_fast_transition(seen):
                self._states.association_granted(side, seen)
            transitions.association_response(side, seen, suspicions)
            self._share_association(side, seen)
        elif frame.kind in TEARDOWNS and self._is_teardown(frame, dmg=dmg):
            self._classes.teardown_sent(side, seen)
            teardown = transitions.teardown_of(seen, side.owner.epoch, self._grace, dmg=dmg)
            transitions.teardown_sent(side, teardown, genuine=not seen.after_gap)
        if frame.type != DATA or side.back.ceiling:
            self._when_acknowledged(seen, acknowledged)

    def _is_teardown(self, frame: Frame, *, dmg: bool) -> bool:
        """A DMG STA that has no State 1 takes no notice of a Deauthentication."""
        return frame.kind is Kind.DISASSOCIATION or not dmg or self._edition.dmg_authenticates

    def _share_association(self, side: Side, seen: Observed) -> None:
        """Single AID associates every MAC entity of the MMS element."""
        mms = elements.read_mms(seen.frame.elements)
        for address in mms[0] if mms and mms[1] else ():
            other = self._side(side.owner, self._device(address))
            other.ceiling = other.back.ceiling = None
