"""Plays the other end of the DUT's sector-level sweeps, one beacon interval at a time."""

from collections.abc import Callable
from dataclasses import replace

from dot11shall.bss import Beams
from dot11shall.frames import build, dmg, dmg_build, dmg_timing
from dot11shall.frames.dmg import AP_AID, Abft, Allocation
from dot11shall.frames.dmg_timing import MBIFS, SSW_TIME, microseconds
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.kinds import Kind, Status
from dot11shall.tester.experiments.dmg.access_periods import (
    MEMBER_AID,
    AbftOfDut,
    AbftOfTester,
    AccessPeriod,
    Cbap,
    LongSp,
    Scheduled,
    SlsExtent,
    Sp,
)
from dot11shall.tester.experiments.dmg.driver import SlsDriver
from dot11shall.tester.liveness import prove_alive
from dot11shall.tester.outcomes import Inconclusive, Misstep, NotTested
from dot11shall.tester.peers.dmg import DmgAccessPointPeer, DmgStationPeer
from dot11shall.tester.peers.sweeper import Sweeper, SweepOptions
from dot11shall.tester.ports import TimedAir
from dot11shall.tester.session import Session
from dot11shall.tester.trace import Seen
from dot11shall.units import MS, TU, US

_DUT_AID, _BROADCAST_AID = 1, 0xFF
# So many that the DUT hears one, even if it misses one frame in ten.
_BEACONS = 8
# Where the first SP lies in a beacon interval, and the pause between two.
_FIRST_SP, _BETWEEN = 5 * MS, 1 * MS
# What the fields of an Allocation field can hold.
_LONGEST_TIME, _MOST_BLOCKS = 0xFFFF * US, 0xFF


class SlsInjector(SlsDriver):
    def __init__(self, session: Session, beams: Beams, *, joined: bool = True) -> None:
        super().__init__(session)
        air = session.bench.radio.air
        if not isinstance(air, TimedAir):
            raise NotTested("this testbed's radio cannot inject frames at an exact time")
        self.peer = session.tester
        self.peer.setup = replace(self.peer.setup, beams=beams)
        if joined:
            self.peer.reach(4)
            if session.setup.security.rsna:
                self.bench.radio.idle(self.bench.window)  # nothing answers the handshake's end
            session.settle()
        self.peer.beaconing = False
        antennas = self.dut_capabilities.rx_antennas if joined else 1
        self.sweeper = Sweeper(self.bench, air, self.peer.address, beams, antennas)
        self._iss_start = 0

    @property
    def address(self) -> str:
        return self.sweeper.address

    @property
    def ap(self) -> str:
        return self.peer.address if isinstance(self.peer, DmgAccessPointPeer) else self.peer.dut

    @property
    def dut_capabilities(self) -> dmg.Capabilities:
        frames = self.bench.radio.from_dut(self.session.log.configured_at, _describes)
        own = [c for seen in frames for c in dmg.capabilities(seen.frame)]
        if not own:
            raise Inconclusive("the DUT has sent no DMG Capabilities element")
        return own[-1]

    def prove_alive(self) -> Seen:
        return prove_alive(self.session)

    def as_ap(self) -> DmgAccessPointPeer:
        return self.session.peer_as("the tester", DmgAccessPointPeer)

    def as_sta(self) -> DmgStationPeer:
        return self.session.peer_as("the tester", DmgStationPeer)

    def _idle_until(self, time: int) -> None:
        self.bench.radio.idle(max(time - self.bench.now, 0))

    # Who the DUT trains with

    def become_member(self) -> None:
        """From here on the DUT trains with another STA of the BSS, of which it knows nothing."""
        ap = self.as_ap()
        self.sweeper.address = member = self.bench.address(1)
        ap.members[member] = dmg_build.capabilities(member, self.sweeper.beams, MEMBER_AID)
        # It puts the association into the capture, for whoever judges that later.
        body = build.association_response_body(ap.setup, ap.frequency, Status.SUCCESS, MEMBER_AID)
        response = ap.management(Kind.ASSOCIATION_RESPONSE, body, member)
        self.sweeper.send(ap.numbered(response), self.bench.now + MS)
        self.bench.radio.idle(2 * MS)

    def reassociate(self, beams: Beams) -> None:
        sta = self.as_sta()
        sta.setup, self.sweeper.beams = replace(sta.setup, beams=beams), beams
        if sta.setup.mfp:
            # The AP would guard the old association with an SA Query, and may then end it itself.
            sta.tear_down(Kind.DISASSOCIATION)
            self.session.settle()
        sta.associate(None if sta.setup.mfp else sta.dut)
        if sta.setup.security.rsna:
            sta.complete_handshake()
        self.session.settle()
        self.prove_alive()

    # Beacon intervals

    @property
    def _interval(self) -> int:
        return self.peer.setup.beacon_interval * TU

    def _next_tbtt(self) -> int:
        soon = self.bench.now + MS
        return soon + -(soon - self.peer.started) % self._interval

    def _bti(self, tbtt: int, abft: Abft | None, allocations: tuple[Allocation, ...]) -> int:
        """Returns when it ends."""
        ap = self.as_ap()
        self._idle_until(tbtt - US)
        tsf = (tbtt - ap.started) // US
        beacons = build.bti(
            ap.setup, ap.address, tsf, ap.own_elements(), _BEACONS, abft, allocations
        )
        for offset, beacon in beacons:
            self.sweeper.send(beacon, tbtt + offset)
        end = tbtt + offset + dmg_timing.air_time(len(beacon.data))
        self._idle_until(end)
        return end

    def _dut_beacon(self, accept: Callable[[dmg.Beacon], object]) -> tuple[dmg.Beacon, int, int]:
        """The DUT's next such DMG Beacon, when it began, and when its BTI ends."""

        def wanted(seen: Seen) -> bool:
            beacon = read_beacon(seen)
            return bool(beacon and accept(beacon))

        self.as_sta()
        bench = self.bench
        seen = bench.radio.first(wanted, bench.position, bench.now + bench.pixit.join_timeout)
        if seen is None:
            raise Inconclusive("the DUT sent no DMG Beacon that announces such an access period")
        start = seen.time - dmg_timing.air_time(len(seen.frame.data))
        return dmg.read_beacon(seen.frame), start, seen.time + seen.frame.duration * US

    def _open_cbap(self) -> tuple[int, int]:
        if isinstance(self.peer, DmgAccessPointPeer):
            tbtt = self._next_tbtt()
            return self._bti(tbtt, None, ()) + _FIRST_SP, tbtt + self._interval
        beacon, start, _ = self._dut_beacon(lambda beacon: beacon.cbap_only and beacon.interval)
        tbtt = start - beacon.tsf * US % (beacon.interval * TU)
        return tbtt + _FIRST_SP, tbtt + beacon.interval * TU

    def _queue_msdu(self, time: int) -> None:
        if msdu := self.sweeper.options.queued_msdu:
            self._idle_until(time)
            self.bench.control.queue(self.peer.address, msdu)

    # Access periods

    def run(self, period: AccessPeriod, options: SweepOptions) -> None:
        self.sweeper.options, self.sweeper.own_rxss = options, None
        match period:
            case Scheduled():
                self._in_schedule(period)
            case LongSp(dut_initiates=True) if isinstance(self.peer, DmgStationPeer):
                self._in_sp_of_dut(self.peer.aid)
            case LongSp():
                self._in_schedule(Scheduled((Sp(period.dut_initiates),)))
            case Cbap(dut_initiates=True):
                self._dut_in_cbap()
            case Cbap():
                self._tester_in_cbap(period)
            case AbftOfTester(told_to_train=True):
                self._told_to_train_in_abft(period.layout)
            case AbftOfTester():
                self._in_own_abft(period.layout)
            case AbftOfDut():
                self._in_abft_of_dut()

    def _in_schedule(self, schedule: Scheduled) -> None:
        self.as_ap()
        blocks, period = schedule.blocks, schedule.block_period
        tbtt, fields, spans = self._next_tbtt(), [], []
        start = tbtt + _FIRST_SP
        for sp in schedule.sps:
            ends = (_DUT_AID, sp.other) if sp.dut_is_source else (sp.other, _DUT_AID)
            ends = (_BROADCAST_AID, _BROADCAST_AID) if sp.cbap else ends
            tsf, length = (start - self.peer.started) // US, microseconds(sp.duration)
            fields.append(
                Allocation(*ends, tsf, length, blocks, period // US)._replace(
                    cbap=sp.cbap,
                    training=not sp.cbap,
                    initiator_txss=sp.initiator_txss,
                    responder_txss=sp.responder_txss,
                    rxss_length=1,
                )
            )
            spans += [
                (sp, start + n * period, start + n * period + length * US) for n in range(blocks)
            ]
            start += length * US + _BETWEEN
        _require_valid(schedule, [span[1:] for span in spans], tbtt + self._interval)
        self._bti(tbtt, None, tuple(fields))
        for sp, start, end in spans:
            txss = sp.responder_txss if sp.dut_is_source else sp.initiator_txss
            self.sweeper.own_rxss = None if txss else dmg.receive_sectors(1)
            self._idle_until(start - US)
            if sp.dut_is_source:
                self._queue_msdu(start + SSW_TIME + US)
                self.sweeper.respond(end)
            elif sp.feedback_only:
                self.sweeper.give_feedback(start, end)
            elif sp.with_iss:
                self._initiate(start, end)
            self._idle_until(end + _BETWEEN // 2)

    def _initiate(self, start: int, end: int) -> int | None:
        """Returns when the DUT's SSW-Ack ended."""
        self._iss_start = start
        # A responder that has missed the first frames does not yet know of the SLS.
        halfway = start + self.sweeper.length // 2
        return self.sweeper.initiate(start, end, lambda: self._queue_msdu(halfway))

    def _in_sp_of_dut(self, aid: int) -> None:
        def ours(beacon: dmg.Beacon) -> list[Allocation]:
            sps = (each for each in beacon.allocations if each.training and not each.cbap)
            return [sp for sp in sps if (sp.source, sp.destination) == (AP_AID, aid)]

        self.bench.control.train(self.address, in_sp=True)
        beacon, start, _ = self._dut_beacon(ours)
        sp = ours(beacon)[0]
        end = start + (sp.offsets(beacon.tsf)[0] + sp.duration) * US
        self.sweeper.respond(end)
        self._idle_until(end)

    def _tester_in_cbap(self, cbap: Cbap) -> None:
        start, end = self._open_cbap()
        if cbap.time_left is not None:
            if end - cbap.time_left < start:
                raise Misstep("the CBAP is not that long")
            start = end - cbap.time_left
        self._idle_until(start - US)
        ack_end = self._initiate(start, end)
        if ack_end and cbap.brp_after is not None:
            request = self.peer.management(Kind.ACTION_NO_ACK, dmg_build.brp(initiator=True))
            self.sweeper.send(self.peer.numbered(request), ack_end + cbap.brp_after)
            self._idle_until(ack_end + cbap.brp_after + MS)

    def _dut_in_cbap(self) -> None:
        start, end = self._open_cbap()
        self._idle_until(start)
        self.bench.control.train(self.address)
        self.sweeper.respond(end - MS)
        self._idle_until(end - MS)

    def _in_own_abft(self, abft: Abft) -> None:
        self.as_ap().invite()
        end = self._bti(self._next_tbtt(), abft, ()) + MBIFS
        self._idle_until(end + abft.slots * dmg_timing.ssw_slot(abft.frames_per_slot))

    def _told_to_train_in_abft(self, abft: Abft) -> None:
        tbtt = self._next_tbtt()
        self._idle_until(self._bti(tbtt, abft, ()) + MBIFS)
        self.bench.control.train(self.address)
        self.sweeper.respond(tbtt + self._interval - MS)
        self._idle_until(tbtt + self._interval - MS)

    def _in_abft_of_dut(self) -> None:
        beacon, _, bti_end = self._dut_beacon(lambda beacon: beacon.abft)
        assert beacon.abft
        self.sweeper.in_slot(bti_end + MBIFS, beacon.abft.frames_per_slot)
        self._idle_until(bti_end + 2 * dmg_timing.ssw_slot(beacon.abft.frames_per_slot))

    # Sizes. They are measured with room to spare, since a STA may sweep fewer sectors than it has.

    def measure_in_sp(
        self, extent: SlsExtent, options: SweepOptions, *, dut_is_source: bool
    ) -> int:
        end = self._end_of_dut_sweep(Scheduled((Sp(dut_is_source),)), options)
        own = self.sweeper.length
        if dut_is_source:
            return extent.length(iss=end, rss=own)
        return extent.length(iss=own, rss=end - own - MBIFS)

    def measure_both_sweeps_in_cbap(self, options: SweepOptions) -> int:
        return self._end_of_dut_sweep(Cbap(dut_initiates=False), options)

    def _end_of_dut_sweep(self, period: AccessPeriod, options: SweepOptions) -> int:
        """Counted from the start of the ISS."""

        def is_ssw(seen: Seen) -> bool:
            frame = seen.frame
            return frame.kind is Kind.SSW and frame.ra == self.address and len(frame.body) >= 3

        for _ in range(self.bench.radio.copies):
            since, self._iss_start = self.bench.position, self._next_tbtt() + _FIRST_SP
            self.run(period, replace(options, withheld=frozenset()))
            frames = self.bench.radio.from_dut(since, is_ssw)
            counts = [dmg.read_ssw(seen.frame).cdown for seen in frames]
            # Only one sweep that was heard to its end will do: a restart begins elsewhere.
            if counts and counts[-1] == 0 and counts == sorted(set(counts), reverse=True):
                return frames[-1].time - self._iss_start
        raise Inconclusive(
            "the DUT finished no sweep even with room to spare, so none can be sized"
        )


def _require_valid(schedule: Scheduled, spans: list[tuple[int, int]], next_tbtt: int) -> None:
    longest = max(schedule.block_period, *(sp.duration for sp in schedule.sps))
    if longest > _LONGEST_TIME or not 1 <= schedule.blocks <= _MOST_BLOCKS:
        raise Misstep(
            f"an Allocation field holds times of up to {_LONGEST_TIME // US} us, and 1 to "
            f"{_MOST_BLOCKS} blocks"
        )
    following = [*(start for start, _ in spans[1:]), next_tbtt]
    if any(end + _BETWEEN > start for (_, end), start in zip(spans, following, strict=True)):
        raise Misstep(
            f"the allocations must lie in one beacon interval, at least {_BETWEEN // US} us apart"
        )


def read_beacon(seen: Seen) -> dmg.Beacon | None:
    """None for any other frame, and for one that is cut off."""
    try:
        return dmg.read_beacon(seen.frame) if seen.frame.kind is Kind.DMG_BEACON else None
    except MalformedField:
        return None


def _describes(seen: Seen) -> bool:
    return (
        not seen.frame.category
        and not seen.frame.protected
        and seen.frame.sequence_control is not None
    )
