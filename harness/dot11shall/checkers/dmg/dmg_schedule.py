"""Rebuilds a DMG BSS's beacon interval from its DMG Beacons."""

from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

from dot11shall.checkers.dmg.sweeps import Block
from dot11shall.checkers.observed import Observed
from dot11shall.checkers.settings import Stamp
from dot11shall.frames import dmg, dmg_timing
from dot11shall.frames.dmg_timing import MBIFS, SSW_TIME
from dot11shall.units import TU, US

# A Timestamp may name any moment from the frame's start to its own place in the frame.
_UP_TO_THE_TIMESTAMP = dmg_timing.air_time(6)
_MOST_BLOCKS = 1024


class Training(NamedTuple):
    """An A-BFT."""

    start: int
    slack: int
    layout: dmg.Abft

    @property
    def slot(self) -> int:
        return dmg_timing.ssw_slot(self.layout.frames_per_slot)

    @property
    def end(self) -> int:
        return self.start + self.layout.slots * self.slot


@dataclass
class Schedule:
    ap: str
    aids: dict[str, int] = field(default_factory=dict)
    abft: Training | None = None
    blocks: deque[Block] = field(default_factory=lambda: deque(maxlen=_MOST_BLOCKS))

    def announce(self, seen: Observed, stamp: Stamp | None, *, exact: bool) -> None:
        """`exact` is for the tester's own beacons, whose Timestamp is the frame's start."""
        beacon, air_time = dmg.read_beacon(seen.frame), dmg_timing.air_time(len(seen.frame.data))
        start = seen.time - (air_time if stamp is Stamp.END else 0)
        slack = air_time if stamp is None else 0 if exact else _UP_TO_THE_TIMESTAMP
        dti = start + air_time + seen.frame.duration * US + MBIFS
        self.abft = Training(dti, slack, beacon.abft) if beacon.abft else None
        self.blocks.clear()
        if beacon.cbap_only and beacon.interval:
            interval = beacon.interval * TU
            next_tbtt = start - beacon.tsf * US % interval + interval
            self.blocks.append(Block(self.abft.end if self.abft else dti, next_tbtt, slack))
        for each in beacon.allocations:
            for begin in (start + offset * US for offset in each.offsets(beacon.tsf)):
                sp = None if each.cbap else each
                self.blocks.append(Block(begin, begin + each.duration * US, slack, sp))

    def aid(self, address: str) -> int | None:
        return dmg.AP_AID if address == self.ap else self.aids.get(address)

    def in_abft(self, time: int) -> bool:
        abft = self.abft
        return abft is not None and abft.start - abft.slack - SSW_TIME <= time <= abft.end

    def block_at(self, time: int, pair: tuple[str, str]) -> Block | None:
        """The allocation that these two may use then. Where there are two, neither is known."""
        aids = {self.aid(address) for address in pair}
        found = [
            block
            for block in self.blocks
            if block.start - block.slack <= time <= block.end + block.slack
            if block.sp is None or aids == {block.sp.source, block.sp.destination}
        ]
        return found[0] if len(found) == 1 else None
