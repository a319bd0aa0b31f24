"""A DMG AP or PCP and a DMG STA: beacon intervals, the A-BFT, and when a sweep may start."""

import contextlib
from functools import partial

from dot11shall.bss import Setup
from dot11shall.frames import build, dmg, dmg_build, dmg_timing
from dot11shall.frames.dmg import AP_AID, Abft, Allocation
from dot11shall.frames.dmg_timing import (
    FEEDBACK_TIME,
    GRANT_TIME,
    MBIFS,
    SBIFS,
    SIFS,
    SSW_TIME,
    microseconds,
)
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import ASSOCIATION_RESPONSES, MANAGEMENT, Action, Kind, Status
from dot11shall.medium import Timer
from dot11shall.model.access_point import AccessPoint
from dot11shall.model.context import Context
from dot11shall.model.dmg.aggregation import Aggregator
from dot11shall.model.dmg.sector_sweep import LBIFS, Block, Sweeper
from dot11shall.model.station import Station
from dot11shall.units import MS, TU, US

_ABFT = Abft(slots=2, frames_per_slot=8)
# Where in a beacon interval an AP puts an SP, and how much of a CBAP a sweep may need.
_SP_OFFSET, _LONGEST_SLS = 5 * MS, 20 * MS


class DmgMac(Sweeper, Aggregator):
    aid = AP_AID

    def __init__(self, context: Context, address: str, setup: Setup) -> None:
        super().__init__(context, address, setup)
        # The allocations of the present DTI, and the slots of the A-BFT before it.
        self.blocks: list[Block] = []
        self.slots: list[Block] = []
        self._starts: list[Timer] = []
        self._to_train: str | None = None

    def own_capabilities(self) -> bytes:
        return dmg_build.capabilities(self.address, self.setup.beams, self.aid)

    def learn(self, frame: Frame) -> None:
        self.capabilities |= {each.address: each for each in dmg.capabilities(frame)}

    def address_of(self, aid: int) -> str | None:
        return self.bssid if aid == AP_AID else None

    # The beacon interval

    def lay_out(self, beacon: dmg.Beacon, start: int, bti_end: int) -> None:
        """`start` is when the beacon began."""
        interval, at = beacon.interval * TU, bti_end + MBIFS
        slot = dmg_timing.ssw_slot(beacon.abft.frames_per_slot) if beacon.abft else 0
        count = beacon.abft.slots if beacon.abft else 0
        self.slots = [Block(at + n * slot, at + (n + 1) * slot) for n in range(count)]
        next_tbtt = start - beacon.tsf * US % max(interval, 1) + interval
        self.blocks = [Block(at + count * slot, next_tbtt)] if beacon.cbap_only else []
        for each in filter(self.takes_part, beacon.allocations):
            for begin in (start + offset * US for offset in each.offsets(beacon.tsf)):
                sp = None if each.cbap else each
                self.blocks.append(Block(begin, begin + each.duration * US, sp))
        for timer in self._starts:
            timer.cancel()
        self._starts = [
            self.after(block.start - self.now, partial(self.block_begins, block))
            for block in self.blocks
            if block.start >= self.now
        ]

    def takes_part(self, allocation: Allocation) -> bool:
        return allocation.cbap or self.aid in (allocation.source, allocation.destination)

    def is_initiator(self, sp: Allocation) -> bool:
        return sp.source == self.aid

    def block_begins(self, block: Block) -> None:
        sp = block.sp
        if sp is None:
            self._contend()
        elif sp.training and self.is_initiator(sp):
            other = sp.destination if sp.source == self.aid else sp.source
            if peer := self.address_of(other):
                self.initiate(peer, block)

    def now_in(self, blocks: list[Block]) -> Block | None:
        return next((block for block in blocks if block.start < self.now <= block.end), None)

    # Training in a CBAP

    def train(self, peer: str) -> None:
        self._to_train = peer
        if self.must_ask_about(peer) and self.bssid:
            request = dmg_build.information(Action.INFORMATION_REQUEST, peer)
            self.send_management(Kind.ACTION, self.bssid, request)
        self._contend()

    def must_ask_about(self, peer: str) -> bool:
        return peer not in self.capabilities

    def _contend(self) -> None:
        peer, idle_at = self._to_train, self.context.medium.next_start
        if peer is None or self.must_ask_about(peer):
            return
        if idle_at > self.now:
            self.after(idle_at - self.now, self._contend)
            return
        for block in self.blocks:
            if not block.sp and block.start <= self.now <= block.end - _LONGEST_SLS:
                self._to_train = None
                self.open_txop(peer, block)

    def open_txop(self, peer: str, block: Block) -> None:
        if not self.context.options.opens_txop_with_grant:
            self.initiate(peer, block)
            return
        wait = 2 * (GRANT_TIME + SIFS)
        grant = dmg_build.grant(Kind.GRANT, peer, self.address, microseconds(wait - GRANT_TIME))
        self.transmit_at(self.now, grant)
        self.next_at(self.begin(peer, block, initiator=True), self.now + wait, self.begin_iss)

    def grant_received(self, peer: str) -> None:
        self.transmit_at(self.now + SIFS, dmg_build.grant(Kind.GRANT_ACK, peer, self.address, 0))

    def handle(self, frame: Frame, peer: str) -> None:
        """With MFP an Information Response can be read only here, once it is decrypted."""
        if frame.action is Action.INFORMATION_RESPONSE and self.mfp_in_use(peer):
            with contextlib.suppress(MalformedField):
                self.learn(frame)
            self._contend()
        super().handle(frame, peer)

    # Frames that cannot wait for the upper MAC

    def indicate(self, frame: Frame, start: int) -> None:
        with contextlib.suppress(MalformedField):
            if frame.ta and not frame.protected:
                self.at_once(frame, frame.ta, start)
        super().indicate(frame, start)

    def at_once(self, frame: Frame, peer: str, start: int) -> None:
        if frame.kind in dmg.SWEEP_KINDS and not frame.group_addressed:
            if block := self.now_in(self.blocks):
                self.sweep_frame_received(frame, peer, block)
        elif frame.kind is Kind.GRANT and peer in self.capabilities and not frame.group_addressed:
            self.grant_received(peer)
        elif frame.action is Action.BRP:
            self.brp_received(peer, start)
        elif frame.type == MANAGEMENT and (not frame.category or frame.action):
            self.learn(frame)
            self._contend()

    def brp_received(self, peer: str, start: int) -> None:
        body, bssid = dmg_build.brp(initiator=False), self.bssid_toward(peer)
        answer = build.management(Kind.ACTION_NO_ACK, peer, self.address, bssid, body)
        self.transmit_at(self.now + SIFS, self.lower.numbered(answer))


class DmgAccessPoint(DmgMac, AccessPoint):
    _sp_with: str | None = None

    def advertised_elements(self) -> bytes:
        return self.own_capabilities() + self.operation()

    def response_elements(self) -> bytes:
        return super().response_elements() + self.advertised_elements()

    def operation(self) -> bytes:
        return dmg_build.operation(self.setup.association_time_ms)

    def address_of(self, aid: int) -> str | None:
        return next((peer for peer, given in self.aids.items() if given == aid), None)

    def must_ask_about(self, peer: str) -> bool:
        return False

    def train_in_sp(self, peer: str) -> None:
        self._sp_with = peer

    def sp_duration(self, peer: str) -> int:
        """Each frame is counted as though an antenna change came after it."""
        own, other = self.setup.beams, self.capabilities[peer]
        frames = own.total * other.rx_antennas + other.sectors * own.antennas
        return frames * (SSW_TIME + LBIFS) + 3 * MBIFS + 2 * FEEDBACK_TIME

    def _allocations(self) -> tuple[Allocation, ...]:
        peer, self._sp_with = self._sp_with, None
        if peer not in self.aids or peer not in self.capabilities:
            return ()
        start, duration = self.tsf(self.now + _SP_OFFSET), microseconds(self.sp_duration(peer))
        return (Allocation(AP_AID, self.aids[peer], start, duration),)

    def tbtt(self) -> None:
        """The BTI: one DMG Beacon through each sector of the first antenna."""
        own = (self.setup, self.address, self.tsf(self.now), self.advertised_elements())
        beacons = build.bti(*own, self.setup.beams.sectors, _ABFT, self._allocations())
        for offset, beacon in beacons:
            self.transmit_at(self.now + offset, beacon)
        last, beacon = beacons[-1]
        end = self.now + last + dmg_timing.air_time(len(beacon.data))
        self.lay_out(dmg.read_beacon(beacon), self.now + last, end)
        self.context.medium.keep_clear(self.slots[-1].end + SBIFS)
        self._answered: Block | None = None
        self.after(self.setup.beacon_interval * TU, self.tbtt)

    def at_once(self, frame: Frame, peer: str, start: int) -> None:
        slot = self.now_in(self.slots)
        if slot and frame.kind is Kind.SSW and slot is not self._answered:
            self._answered, start = slot, slot.end - MBIFS - FEEDBACK_TIME
            if dmg.read_ssw(frame).from_responder and start >= self.now:
                self.transmit_at(start, self.abft_feedback(peer))
        else:
            super().at_once(frame, peer, start)

    def abft_feedback(self, peer: str) -> Frame:
        return dmg_build.control(Kind.SSW_FEEDBACK, peer, self.address)


class DmgStation(DmgMac, Station):
    # It has none until it is associated.
    aid = 0xFF
    _trained_with: str | None = None
    _abft = Timer()

    def association_elements(self) -> bytes:
        own = dmg_build.capabilities(self.address, self.setup.beams)
        return own + super().association_elements()

    def at_once(self, frame: Frame, peer: str, start: int) -> None:
        if frame.kind is Kind.DMG_BEACON and peer in (self.bssid, self.target):
            self.beacon_received(frame, peer, start)
        elif frame.kind is Kind.SSW_FEEDBACK and self.now_in(self.slots):
            self._trained_with = peer
        else:
            if frame.kind in ASSOCIATION_RESPONSES and frame.status == Status.SUCCESS:
                self.aid = frame.aid or self.aid
            super().at_once(frame, peer, start)

    def beacon_received(self, frame: Frame, ap: str, start: int) -> None:
        beacon = dmg.read_beacon(frame)
        self.learn(frame)
        self.lay_out(beacon, start, self.now + frame.duration * US)
        self._abft.cancel()
        if beacon.abft and ap == self.target and ap != self._trained_with:
            slot = self.context.random.choice(self.slots)
            sweep = partial(self.sweep_in_abft, ap, slot, beacon.abft.frames_per_slot)
            self._abft = self.after(slot.start - self.now, sweep)

    def abft_reach(self, slot: Block, sweep_end: int) -> int:
        return slot.end

    def sweep_in_abft(self, ap: str, slot: Block, most: int) -> None:
        sweep = self.plan(slot.start, [self.txss(ap)[0][:most]], responder=True)
        reach = self.abft_reach(slot, sweep[-1].start + SSW_TIME)
        for start, ssw in sweep:
            duration = microseconds(reach - start - SSW_TIME)
            self.transmit_at(
                start, dmg_build.ssw(ap, self.address, duration, ssw, self.setup.beams)
            )
