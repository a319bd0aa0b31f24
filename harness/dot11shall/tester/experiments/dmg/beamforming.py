"""Stages sector-level sweeps with the DUT, one beacon interval at a time."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum

from dot11shall.bss import Beams
from dot11shall.frames import build, dmg, dmg_timing
from dot11shall.frames.dmg import AP_AID, Abft, Allocation
from dot11shall.frames.dmg_timing import FEEDBACK_TIME, MBIFS, SSW_TIME, microseconds
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.tester.experiments.dmg.sweep_trials import Trials
from dot11shall.tester.outcomes import Inconclusive, NotTested
from dot11shall.tester.peers.dmg import DmgAccessPointPeer, DmgStationPeer
from dot11shall.tester.peers.sweeper import Sweeper
from dot11shall.tester.ports import TimedAir
from dot11shall.tester.session import Session
from dot11shall.tester.trace import Seen
from dot11shall.units import MS, TU, US

_DUT_AID, _BROADCAST_AID = 1, 0xFF
# So many that the DUT hears one, even if it misses one frame in ten.
_BEACONS = 8
ROOMY = 20 * MS
# Where the first SP lies in a beacon interval, and the pause between two.
_FIRST_SP, _BETWEEN = 5 * MS, 1 * MS


class Holds(StrEnum):
    """How much of an SLS an allocation has room for."""

    ISS = "the ISS"
    ONE_SSW = "the ISS and one frame of the RSS"
    RSS = "the ISS and the RSS"
    SLS = "the whole SLS"
    REPEAT = "the whole SLS and a second SSW-Feedback and SSW-Ack"


@dataclass(frozen=True)
class Sp:
    dut_is_source: bool
    duration: int = ROOMY
    initiator_txss: bool = True
    responder_txss: bool = True
    # Whether the tester, as source, sends its ISS.
    used: bool = True
    # Whether it sends only the SSW-Feedback, which the SP before had no room for.
    concludes: bool = False
    # The AID at its other end.
    other: int = AP_AID
    # Whether it is announced as a CBAP for everyone instead.
    cbap: bool = False


class Stage(Trials):
    def __init__(self, session: Session, beams: Beams, *, joined: bool = True) -> None:
        super().__init__(session)
        air = session.bench.radio.air
        if not isinstance(air, TimedAir):
            raise NotTested("this testbed's radio cannot inject frames at an exact time")
        self.peer = session.tester
        self.peer.setup = replace(self.peer.setup, beams=beams)
        if joined:
            self.peer.reach(4)
            session.settle()
        self.peer.beaconing = False
        antennas = self.capabilities.rx_antennas if joined else 1
        self.sweeper = Sweeper(self.bench, air, self.peer.address, beams, antennas)
        # What is to happen while the ISS of each trial is on the air.
        self.during: Callable[[], object] | None = None
        self.token = self.bench.token()
        self._iss_start = 0

    def sent(self, accept: Callable[[Frame], object]) -> list[Seen]:
        """To the tester, or to everyone."""
        ra = self.sweeper.address
        return super().sent(lambda f: (f.ra == ra or f.kind is Kind.DMG_BEACON) and accept(f))

    @property
    def capabilities(self) -> dmg.Capabilities:
        frames = self.bench.radio.from_dut(self.session.log.configured_at, _describes)
        own = [c for seen in frames for c in dmg.capabilities(seen.frame)]
        if not own:
            raise Inconclusive("the DUT has sent no DMG Capabilities element")
        return own[-1]

    def idle_until(self, time: int) -> None:
        self.bench.radio.idle(max(time - self.bench.now, 0))

    # Beacon intervals

    @property
    def _interval(self) -> int:
        return self.peer.setup.beacon_interval * TU

    def _next_tbtt(self) -> int:
        soon = self.bench.now + MS
        return soon + -(soon - self.peer.started) % self._interval

    def _bti(self, tbtt: int, abft: Abft | None, allocations: tuple[Allocation, ...]) -> int:
        """Returns when it ends."""
        ap = self.peer
        self.idle_until(tbtt - US)
        tsf = (tbtt - ap.started) // US
        beacons = build.bti(
            ap.setup, ap.address, tsf, ap.own_elements(), _BEACONS, abft, allocations
        )
        for offset, beacon in beacons:
            self.sweeper.send(beacon, tbtt + offset)
        end = tbtt + offset + dmg_timing.air_time(len(beacon.data))
        self.idle_until(end)
        return end

    def dut_beacon(self, accept: Callable[[dmg.Beacon], object]) -> tuple[dmg.Beacon, int, int]:
        """The DUT's next such DMG Beacon, when it began, and when its BTI ends."""

        def wanted(seen: Seen) -> bool:
            beacon = read_beacon(seen)
            return bool(beacon and accept(beacon))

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
        beacon, start, _ = self.dut_beacon(lambda beacon: beacon.cbap_only and beacon.interval)
        tbtt = start - beacon.tsf * US % (beacon.interval * TU)
        return tbtt + _FIRST_SP, tbtt + beacon.interval * TU

    def _meanwhile(self, time: int) -> None:
        if self.during:
            self.idle_until(time)
            self.during()

    # Trials

    def in_sps(self, *sps: Sp, blocks: int = 1, period: int = 0) -> None:
        self.session.peer_as("the tester", DmgAccessPointPeer)
        tbtt, fields, spans = self._next_tbtt(), [], []
        start = tbtt + _FIRST_SP
        for sp in sps:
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
        self._bti(tbtt, None, tuple(fields))
        for sp, start, end in spans:
            txss = sp.responder_txss if sp.dut_is_source else sp.initiator_txss
            self.sweeper.own_rxss = None if txss else dmg.receive_sectors(1)
            self.idle_until(start - US)
            if sp.dut_is_source:
                self._meanwhile(start + SSW_TIME + US)
                self.sweeper.respond(end)
            elif sp.concludes:
                self.sweeper.give_feedback(start, end)
            elif sp.used:
                self._initiate(start, end)
            self.idle_until(end + _BETWEEN // 2)

    def _initiate(self, start: int, end: int) -> int | None:
        self._iss_start = start
        # A responder that has missed the first frames does not yet know of the SLS.
        halfway = start + self.sweeper.length // 2
        return self.sweeper.initiate(start, end, lambda: self._meanwhile(halfway))

    def in_cbap(self, *, dut_initiates: bool) -> None:
        (self._dut_in_cbap if dut_initiates else self.tester_in_cbap)()

    def in_long_sp(self, *, dut_initiates: bool) -> None:
        if dut_initiates and isinstance(self.peer, DmgStationPeer):
            self._dut_in_own_sp(self.peer.aid)
        else:
            self.in_sps(Sp(dut_initiates))

    def _dut_in_own_sp(self, aid: int) -> None:
        def ours(beacon: dmg.Beacon) -> list[Allocation]:
            sps = (each for each in beacon.allocations if each.training and not each.cbap)
            return [sp for sp in sps if (sp.source, sp.destination) == (AP_AID, aid)]

        self.bench.control.train(self.sweeper.address, in_sp=True)
        beacon, start, _ = self.dut_beacon(ours)
        sp = ours(beacon)[0]
        end = start + (sp.offsets(beacon.tsf)[0] + sp.duration) * US
        self.sweeper.respond(end)
        self.idle_until(end)

    def tester_in_cbap(self, before_its_end: int = 0) -> int | None:
        """Returns when the DUT's SSW-Ack ended."""
        start, end = self._open_cbap()
        start = end - before_its_end if before_its_end else start
        self.idle_until(start - US)
        return self._initiate(start, end)

    def _dut_in_cbap(self) -> None:
        start, end = self._open_cbap()
        self.idle_until(start)
        self.bench.control.train(self.sweeper.address)
        self.sweeper.respond(end - MS)
        self.idle_until(end - MS)

    def in_abft(self, abft: Abft) -> None:
        """The DUT is the STA, and has yet to join."""
        self.session.peer_as("the tester", DmgAccessPointPeer).invite()
        end = self._bti(self._next_tbtt(), abft, ()) + MBIFS
        self.idle_until(end + abft.slots * dmg_timing.ssw_slot(abft.frames_per_slot))

    def told_to_train_in_abft(self, abft: Abft) -> None:
        """The DUT is the STA, and is associated."""
        tbtt = self._next_tbtt()
        self.idle_until(self._bti(tbtt, abft, ()) + MBIFS)
        self.bench.control.train(self.sweeper.address)
        self.sweeper.respond(tbtt + self._interval - MS)
        self.idle_until(tbtt + self._interval - MS)

    def in_dut_abft(self) -> None:
        beacon, _, bti_end = self.dut_beacon(lambda beacon: beacon.abft)
        assert beacon.abft
        self.sweeper.in_slot(bti_end + MBIFS, beacon.abft.frames_per_slot)
        self.idle_until(bti_end + 2 * dmg_timing.ssw_slot(beacon.abft.frames_per_slot))

    # Sizes

    def _end_of_dut_sweep(self, trial: Callable[[], object]) -> int:
        """Measured with room to spare, since a STA may sweep fewer sectors than it has."""
        withheld, self.sweeper.withheld = self.sweeper.withheld, set()
        for _ in range(self.bench.radio.copies):
            self._since, self._iss_start = self.bench.position, self._next_tbtt() + _FIRST_SP
            trial()
            frames = self.sent(lambda f: f.kind is Kind.SSW and len(f.body) >= 3)
            counts = [dmg.read_ssw(seen.frame).cdown for seen in frames]
            # Only one sweep that was heard to its end will do: a restart begins elsewhere.
            if counts and counts[-1] == 0 and counts == sorted(set(counts), reverse=True):
                self.sweeper.withheld = withheld
                return frames[-1].time - self._iss_start
        raise Inconclusive(
            "the DUT finished no sweep even with room to spare, so none can be sized"
        )

    def dut_sweep_length(self, *, dut_is_source: bool) -> int:
        end = self._end_of_dut_sweep(lambda: self.in_sps(Sp(dut_is_source)))
        return end - (0 if dut_is_source else self.sweeper.length + MBIFS)

    def room_for_both_sweeps_in_cbap(self) -> int:
        return self._end_of_dut_sweep(self.tester_in_cbap)

    def room_for(self, holds: Holds, *, dut_is_source: bool) -> int:
        lengths = self.dut_sweep_length(dut_is_source=dut_is_source), self.sweeper.length
        iss, rss = lengths if dut_is_source else lengths[::-1]
        closing = 2 * FEEDBACK_TIME + MBIFS
        whole = iss + MBIFS + rss + MBIFS + closing
        return {
            Holds.ISS: iss,
            Holds.ONE_SSW: iss + MBIFS + SSW_TIME,
            Holds.RSS: iss + MBIFS + rss,
            Holds.SLS: whole,
            Holds.REPEAT: whole + dmg_timing.PIFS + closing,
        }[holds]

    def prove_alive(self) -> Seen:
        return self.session.prove_alive()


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
