"""The sector-level sweep in the DTI (9.38.6.2), as initiator and as responder."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from dot11shall.bss import Setup
from dot11shall.frames import dmg, dmg_build
from dot11shall.frames.dmg import Allocation, Ssw
from dot11shall.frames.dmg_timing import (
    FEEDBACK_TIME,
    MBIFS,
    PIFS,
    SBIFS,
    SIFS,
    SSW_STEP,
    SSW_TIME,
    USUAL_LBIFS,
    microseconds,
)
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.medium import Timer
from dot11shall.model.context import Context
from dot11shall.model.mac import Mac
from dot11shall.units import MS, US

BF_RETRY_LIMIT, BF_TXSS_TIME, LBIFS = 3, 1 * MS, USUAL_LBIFS
# Antenna and sector of each frame between two changes of antenna, at either end.
Run = list[tuple[int, int]]


class Block(NamedTuple):
    """One allocation on this STA's clock. Without `sp` it is a CBAP."""

    start: int
    end: int
    sp: Allocation | None = None


class Planned(NamedTuple):
    start: int
    field: Ssw


@dataclass
class Training:
    peer: str
    block: Block
    initiator: bool
    restarts: int = 0
    feedbacks: int = 0
    # What the ISS asked of the RSS.
    rxss_length: int = 0
    timer: Timer = field(default_factory=Timer)


class Sweeper(Mac):
    def __init__(self, context: Context, address: str, setup: Setup) -> None:
        super().__init__(context, address, setup)
        self.training: Training | None = None
        self.capabilities: dict[str, dmg.Capabilities] = {}
        # The peers whose RSS came in an allocation that had no room left for the SSW-Feedback.
        self.feedback_due: dict[str, int] = {}
        self._held: list[Frame] = []

    def transmit_at(self, start: int, frame: Frame) -> None:
        self.context.medium.transmit_at(self.lower, frame, start)

    def begin(self, peer: str, block: Block, *, initiator: bool) -> Training:
        if self.training:
            self.training.timer.cancel()
        self.training = Training(peer, block, initiator)
        return self.training

    def next_at(self, sls: Training, time: int, step: Callable[[Training], None]) -> None:
        sls.timer.cancel()
        sls.timer = self.after(max(time - self.now, 0), lambda: step(sls))

    def finish(self, sls: Training) -> None:
        sls.timer.cancel()
        self.training, held, self._held = None, self._held, []
        for frame in held:
            self.send(frame)

    def send(self, frame: Frame) -> None:
        if self.waits_for_the_sweep(frame):
            self._held.append(frame)
        else:
            super().send(frame)

    def waits_for_the_sweep(self, frame: Frame) -> bool:
        return self.training is not None and frame.ra == self.training.peer

    # Either sweep

    def repetitions(self, peer: str) -> int:
        return self.capabilities[peer].rx_antennas if peer in self.capabilities else 1

    def txss(self, peer: str) -> list[Run]:
        own = self.setup.beams
        once = [[(at, sector) for sector in range(own.sectors)] for at in range(own.antennas)]
        return once * self.repetitions(peer)

    def rxss(self, rxss_length: int) -> list[Run]:
        return [[(0, 0)] * dmg.receive_sectors(rxss_length)]

    def antenna_gap(self) -> int:
        return LBIFS

    def plan(self, start: int, runs: list[Run], *, responder: bool) -> list[Planned]:
        planned, left = [], sum(map(len, runs))
        for run in runs:
            for antenna, sector in run:
                left -= 1
                planned.append(Planned(start, Ssw(responder, left, sector, antenna)))
                start += SSW_STEP
            start += self.antenna_gap() - SBIFS
        return planned

    def fits(self, sweep: list[Planned], block: Block) -> bool:
        return sweep[-1].start + SSW_TIME <= block.end

    def ssw_reaches(self, sweep_end: int, block: Block) -> int:
        return min(sweep_end + MBIFS, block.end)

    def send_sweep(self, sls: Training, sweep: list[Planned]) -> int:
        """As much of it as fits. Returns when that ends."""
        reach, end = self.ssw_reaches(sweep[-1].start + SSW_TIME, sls.block), self.now
        for start, ssw in sweep:
            if start + SSW_TIME <= sls.block.end:
                end = start + SSW_TIME
                duration, own = microseconds(reach - end), self.setup.beams
                self.transmit_at(start, dmg_build.ssw(sls.peer, self.address, duration, ssw, own))
        return end

    def sweep_end(self, frame: Frame, ssw: Ssw) -> int:
        """CDOWN tells of the frames to come, and Duration of the antenna changes among them."""
        rest, change = ssw.cdown * SSW_STEP, LBIFS - SBIFS
        changes = math.ceil((frame.duration * US - MBIFS - rest - 2 * US) / change)
        return self.now + rest + min(max(changes, 0), ssw.cdown) * change

    def sweep_frame_received(self, frame: Frame, peer: str, block: Block) -> None:
        sls = self.training if self.training and self.training.peer == peer else None
        if frame.kind is Kind.SSW_FEEDBACK:
            self.feedback_received(sls or self.begin(peer, block, initiator=False))
        elif frame.kind is Kind.SSW_ACK:
            if sls and sls.feedbacks:
                self.finish(sls)
        elif not (ssw := dmg.read_ssw(frame)).from_responder:
            sls = self.begin(peer, block, initiator=False)
            sls.rxss_length = ssw.rxss_length
            self.next_at(sls, self.sweep_end(frame, ssw) + self.rss_gap(), self.begin_rss)
        elif sls and sls.initiator:
            start = min(self.sweep_end(frame, ssw) + self.feedback_gap(), sls.block.end)
            self.next_at(sls, start, self.send_feedback)

    # The initiator

    def initiate(self, peer: str, block: Block) -> None:
        sls = self.begin(peer, block, initiator=True)
        if peer in self.feedback_due:
            sls.feedbacks = self.feedback_due.pop(peer)
            self.send_feedback(sls)
        else:
            self.begin_iss(sls)

    def iss_runs(self, sls: Training) -> list[Run]:
        sp = sls.block.sp
        return self.rxss(sp.rxss_length) if sp and not sp.initiator_txss else self.txss(sls.peer)

    def iss(self, sls: Training) -> list[Planned]:
        return self.plan(self.now, self.iss_runs(sls), responder=False)

    def begin_iss(self, sls: Training) -> None:
        sweep = self.iss(sls)
        if self.fits(sweep, sls.block) or self.context.options.begins_sweeps_that_do_not_fit:
            restart = self.send_sweep(sls, sweep) + self.restart_gap()
            self.next_at(sls, min(restart, sls.block.end), self.restart_iss)
        else:
            self.finish(sls)

    def restart_gap(self) -> int:
        return BF_TXSS_TIME + SIFS

    def restart_limit(self) -> int:
        return BF_RETRY_LIMIT if self.context.options.retries_sweeps else 0

    def restart_iss(self, sls: Training) -> None:
        sls.restarts += 1
        if sls.restarts <= self.restart_limit() and self.now < sls.block.end:
            self.begin_iss(sls)
        else:
            self.finish(sls)

    def feedback_gap(self) -> int:
        return MBIFS

    def room_for_feedback(self, sls: Training) -> bool:
        return self.now + 2 * FEEDBACK_TIME + MBIFS <= sls.block.end

    def feedback_duration(self, block: Block) -> int:
        return min(MBIFS + FEEDBACK_TIME, block.end - self.now - FEEDBACK_TIME)

    def feedback_limit(self) -> int:
        return BF_RETRY_LIMIT if self.context.options.retries_sweeps else 0

    def feedback_retry_gap(self) -> int:
        return MBIFS + FEEDBACK_TIME + PIFS

    def send_feedback(self, sls: Training) -> None:
        if sls.feedbacks > self.feedback_limit():
            self.finish(sls)
        elif not self.room_for_feedback(sls):
            if self.context.options.retries_sweeps:
                self.feedback_due[sls.peer] = sls.feedbacks
            self.finish(sls)
        else:
            sls.feedbacks += 1
            duration = microseconds(self.feedback_duration(sls.block))
            frame = dmg_build.control(Kind.SSW_FEEDBACK, sls.peer, self.address, duration)
            self.transmit_at(self.now, frame)
            again = self.now + FEEDBACK_TIME + self.feedback_retry_gap()
            self.next_at(sls, again, self.send_feedback)

    # The responder

    def rss_gap(self) -> int:
        return MBIFS

    def rss_runs(self, sls: Training) -> list[Run]:
        if sp := sls.block.sp:
            return self.txss(sls.peer) if sp.responder_txss else self.rxss(sp.rxss_length)
        return self.rxss(sls.rxss_length) if sls.rxss_length else self.txss(sls.peer)

    def rss(self, sls: Training) -> list[Planned]:
        return self.plan(self.now, self.rss_runs(sls), responder=True)

    def begin_rss(self, sls: Training) -> None:
        sweep = self.rss(sls)
        if self.fits(sweep, sls.block) or self.context.options.begins_sweeps_that_do_not_fit:
            tries = (BF_RETRY_LIMIT + 1) * (2 * FEEDBACK_TIME + MBIFS + PIFS)
            given_up = self.send_sweep(sls, sweep) + MBIFS + tries
            self.next_at(sls, min(given_up, sls.block.end), self.finish)
        else:
            self.finish(sls)

    def ack_gap(self) -> int:
        return MBIFS

    def feedback_received(self, sls: Training) -> None:
        start = self.now + self.ack_gap()
        if start + FEEDBACK_TIME <= sls.block.end:
            self.transmit_at(start, dmg_build.control(Kind.SSW_ACK, sls.peer, self.address))
        self.next_at(sls, start + FEEDBACK_TIME, self.finish)
