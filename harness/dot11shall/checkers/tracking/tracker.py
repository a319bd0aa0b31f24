"""Follows every device and every pair of STAs, for the checkers to consult."""

from collections.abc import Iterable

from dot11shall.bss import Role
from dot11shall.checkers.observed import Observed
from dot11shall.checkers.tracking import transitions
from dot11shall.checkers.tracking.acks import Acks
from dot11shall.checkers.tracking.devices import Device
from dot11shall.checkers.tracking.pairs import NEVER, Pair
from dot11shall.checkers.tracking.suspicions import Suspicions
from dot11shall.checkers.tracking.teardown import Teardown
from dot11shall.edition import Edition
from dot11shall.frames import dmg_timing, elements
from dot11shall.frames.elements import pack_address
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import (
    ACTIONS,
    ASSOCIATION_REQUESTS,
    ASSOCIATION_RESPONSES,
    BROADCAST,
    CONTROL,
    DATA,
    EXTENSION,
    FROM_DS,
    MANAGEMENT,
    TEARDOWNS,
    TO_DS,
    Kind,
)

# Devices and pairs together. Beyond it everything is forgotten, which makes states unknown again.
MOST_TRACKED = 180_000
# The frames that can change a state. They share a sequence counter in every device.
STATE_CHANGING = ASSOCIATION_REQUESTS | ASSOCIATION_RESPONSES | TEARDOWNS | {Kind.AUTHENTICATION}
_COUNTED_ONCE = STATE_CHANGING | ACTIONS
_WITHOUT_BSS = (Role.IBSS_STA, Role.MESH_STA, Role.OCB_STA)


def is_direct(frame: Frame) -> bool:
    """Whether it is data that passes through no AP."""
    return frame.type == DATA and not frame.flags & (TO_DS | FROM_DS)


class Tracker:
    def __init__(self, edition: Edition, suspicions: Suspicions, grace: int) -> None:
        """Frames that were queued before a teardown may go out for `grace` after it."""
        self.devices: dict[bytes, Device] = {}
        # By the RA and TA of the owner's frames, as they stand in a MAC header.
        self.pairs: dict[bytes, Pair] = {}
        self.acks = Acks()
        # Raised by whatever may give the data of a skippable pair a meaning again.
        self.generation = 0
        # The scan skips Probe Requests until a checker sets this.
        self.attends_to_probe_requests = False
        self._ibss_bssids: set[str | None] = set()
        self._edition, self._suspicions, self._grace = edition, suspicions, grace

    def start_live(self, dut: str, tester: Iterable[str], *, dmg: bool) -> None:
        for address in tester:
            self._device(address).complete = True
        self._device(dut).teardown_of_all = Teardown(2 if dmg else 1, 0, 0)

    def forget(self) -> None:
        for pair in self.pairs.values():
            del pair.reverse  # without the cycle, the memory is free at once
        self.pairs.clear()
        self.devices.clear()
        self._ibss_bssids.clear()
        self.acks.awaited = None

    def is_complete(self, address: str) -> bool:
        """Whether none of that address's frames can be missing."""
        device = self.devices.get(pack_address(address))
        return device is not None and device.complete

    def is_teardown(self, seen: Observed) -> bool:
        """A DMG STA that has no State 1 takes no notice of a Deauthentication."""
        if seen.frame.kind is Kind.DEAUTHENTICATION:
            return not seen.dmg or self._edition.dmg_authenticates
        return seen.frame.kind is Kind.DISASSOCIATION

    def reconsider_pairs(self) -> None:
        """Have the scan read the next data frame of every pair."""
        self.generation += 1

    def _device(self, address: str) -> Device:
        key = pack_address(address)
        device = self.devices.get(key)
        if device is None:
            device = self.devices[key] = Device(address)
        return device

    def _pair(self, owner: Device, peer: Device, key: bytes) -> Pair:
        pair = self.pairs.get(key)
        if pair is None:
            pair = self.pairs[key] = Pair(owner, peer)
            pair.reverse = self.pairs[key[6:] + key[:6]] = Pair(peer, owner)
            pair.reverse.reverse = pair
        if owner.teardown_of_all:
            pair.state.catch_up()
        if peer.teardown_of_all:
            pair.reverse.state.catch_up()
        return pair

    # The engine calls the rest, for each frame.

    def count(self, seen: Observed, ta: str) -> Device | None:
        """Follow the frame's sequence number. Returns its sender, or None for a repeat."""
        frame = seen.frame
        # An extension frame's only address is its TA, so it takes the slower way.
        known = None if frame.type == EXTENSION else self.devices.get(frame.data[10:16])
        sender = known or self._device(ta)
        sender.frames += 1
        if frame.kind in _COUNTED_ONCE and sender.is_repeat(frame, seen.time):
            self.acks.repeat(seen)
            return None
        if self.acks.awaited:
            self.acks.new_frame(seen)
        if frame.sequence_control is None or (frame.qos and not frame.group_addressed):
            return sender
        number, gaps = frame.sequence_control >> 4, sender.gaps
        if frame.kind in STATE_CHANGING:
            sender.set(number, frame.kind)
            seen.counted, seen.after_gap = True, gaps != sender.gaps
            # It may have been set up anew, so its next Beacon and Probe Response are read.
            sender.beacon_length = sender.probe_response_length = 0
        else:
            retry = frame.retry and frame.kind is not Kind.BEACON
            seen.counted = sender.fill(number, frame.kind, retry=retry)
        return sender

    def describe(self, sender: Device, seen: Observed) -> bool:
        """Learn from a Beacon or a Probe Response. Returns whether it was needed for that."""
        if seen.frame.kind is Kind.PROBE_RESPONSE and sender.role:
            return False
        before = (sender.role, sender.bssid)
        sender.describe(seen.frame, cut=seen.cut, dmg=seen.frequency >= dmg_timing.LOWEST_FREQUENCY)
        if before != (sender.role, sender.bssid):
            self.reconsider_pairs()
        if sender.role is Role.IBSS_STA and len(self._ibss_bssids) < MOST_TRACKED:
            self._ibss_bssids.add(sender.bssid)
        return True

    def place(self, sender: Device, seen: Observed) -> None:
        """Learn from any other frame whether it is in an IBSS or outside a BSS, and its band."""
        frame = seen.frame
        if is_direct(frame):
            if frame.bssid == BROADCAST:
                sender.role, sender.bssid = Role.OCB_STA, BROADCAST
            elif frame.bssid in self._ibss_bssids:
                sender.role, sender.bssid = Role.IBSS_STA, frame.bssid
        if seen.frequency:
            seen.dmg = seen.frequency >= dmg_timing.LOWEST_FREQUENCY
        else:
            ends = (sender, self.devices.get(frame.data[4:10]))
            seen.dmg = any(end and end.dmg and end.bssid == frame.bssid for end in ends)

    def sent_to_all(self, sender: Device, seen: Observed) -> None:
        frame = seen.frame
        if frame.kind in TEARDOWNS and frame.bssid == frame.ta and sender.role not in _WITHOUT_BSS:
            sender.teardown_of_all = transitions.teardown_of(seen, sender, self._grace)
            self.reconsider_pairs()

    def pair_of(self, sender: Device, frame: Frame) -> Pair | None:
        """A control frame names no BSS, so it belongs only to a pair that is known."""
        key = frame.data[4:16]
        if frame.type == CONTROL and key not in self.pairs:
            return None
        receiver = self.devices.get(key[:6]) or self._device(frame.ra)
        pair = self._pair(sender, receiver, key)
        if frame.four_addresses:
            pair.exempt |= self._edition.has_links_without_association
        elif frame.type != CONTROL:
            bssid = frame.bssid
            ap = sender if sender.address == bssid else receiver
            if ap.address == bssid and ap.role not in _WITHOUT_BSS:
                pair.ap = pair.reverse.ap = ap
            else:
                pair.ap = pair.reverse.ap = None
                pair.state.upper_bound = pair.reverse.state.upper_bound = None
        return pair

    def transition(self, pair: Pair, seen: Observed) -> None:
        kind = seen.frame.kind
        if kind is Kind.AUTHENTICATION:
            transitions.authentication(pair, seen, self._suspicions)
        elif kind in ASSOCIATION_REQUESTS:
            transitions.association_request(pair, seen, self._suspicions)
        elif kind in ASSOCIATION_RESPONSES:
            transitions.association_response(pair, seen, self._suspicions)
            self._share_association(pair.owner, seen)
        elif self.is_teardown(seen):
            teardown = transitions.teardown_of(seen, pair.owner, self._grace)
            transitions.teardown_sent(pair, teardown, genuine=not seen.after_gap)

    def acknowledged(self, pair: Pair, seen: Observed) -> None:
        request = pair.authentication_request
        if request and request.id == seen.id:
            request.acknowledged = True
        elif seen.frame.kind in TEARDOWNS and self.is_teardown(seen):
            teardown = transitions.teardown_of(seen, pair.owner, self._grace)
            protected = transitions.is_protected(seen)
            transitions.teardown_received(pair.reverse, teardown, protected=protected)

    def decide_skipping(self, pair: Pair, frame: Frame) -> None:
        """After one data frame, more of them tell nothing new while no state is limited."""
        reverse = pair.reverse
        if frame.type == MANAGEMENT or pair.attended or pair.state.limited or reverse.state.limited:
            pair.skippable_in = reverse.skippable_in = NEVER
        elif frame.type == DATA:
            pair.skippable_in = self.generation

    def _share_association(self, ap: Device, seen: Observed) -> None:
        """Single AID associates every MAC entity of the MMS element."""
        mms = elements.read_mms(seen.frame.elements)
        if mms is None:
            return
        addresses, single_aid = mms
        if single_aid:
            for address in addresses:
                key = pack_address(address) + pack_address(ap.address)
                other = self._pair(ap, self._device(address), key)
                other.state.upper_bound = other.reverse.state.upper_bound = None
