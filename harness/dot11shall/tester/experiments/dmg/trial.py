"""The frames of one trial, sorted into SLSs and placed in the schedule."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from dot11shall.checkers.dmg.dmg_schedule import Schedule, Training
from dot11shall.checkers.dmg.sweeps import Block, Heard, Sls, Steadiness
from dot11shall.checkers.observed import Observed
from dot11shall.frames import dmg
from dot11shall.frames.dmg_timing import SSW_TIME
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.kinds import ASSOCIATION_RESPONSES, Kind, Status
from dot11shall.tester.experiments.dmg import sweeps
from dot11shall.tester.experiments.dmg.sweeps import Swept
from dot11shall.tester.in_passing import observed
from dot11shall.tester.outcomes import Misstep
from dot11shall.tester.session import Session


class Phase(StrEnum):
    ISS = "ISS"
    RSS = "RSS"
    FEEDBACK = "SSW-Feedback"
    ACK = "SSW-Ack"

    @property
    def is_sweep(self) -> bool:
        return self in (Phase.ISS, Phase.RSS)

    @property
    def answers(self) -> "Phase | None":
        before = {Phase.RSS: Phase.ISS, Phase.FEEDBACK: Phase.RSS, Phase.ACK: Phase.FEEDBACK}
        return before.get(self)


class Which(StrEnum):
    FIRST = "first"
    REPEATED = "repeated"
    # A sweep that was heard down to CDOWN 0.
    WHOLE = "whole"


class Place(StrEnum):
    ABFT = "in the A-BFT"
    ALLOCATION = "in an allocation"
    NEXT_ALLOCATION = "in the next allocation"
    OUTSIDE = "outside its allocations"


@dataclass(frozen=True)
class Selection:
    """Which of the DUT's frames a step is about. Without a place, those anywhere in the DTI."""

    phase: Phase
    which: Which | None = None
    place: Place | None = None

    def __post_init__(self) -> None:
        if self.which is Which.WHOLE and not self.phase.is_sweep:
            raise Misstep("only an ISS or an RSS can be whole")
        if self.which is Which.REPEATED and self.phase is Phase.RSS:
            raise Misstep("an RSS is never repeated")

    def __str__(self) -> str:
        return " ".join(word for word in (self.which, self.phase, self.place) if word)


class Transmission(NamedTuple):
    """One sweep, or one SSW-Feedback or SSW-Ack frame."""

    frames: list[Observed]
    # The same with their SSW fields. Empty unless it is a sweep.
    sweep: list[Heard]
    # 0 for the first of its kind in an SLS, 1 for the first repeat, and so on.
    repeat: int


def transmissions(sls: Sls, phase: Phase) -> list[Transmission]:
    if phase.is_sweep:
        sweep, repeat = (sls.iss, sls.restarts) if phase is Phase.ISS else (sls.rss, 0)
        return [Transmission([heard.seen for heard in sweep], sweep, repeat)] if sweep else []
    if phase is Phase.FEEDBACK:
        numbered = enumerate(sls.feedbacks, sls.earlier_feedbacks)
    else:
        numbered = enumerate(sls.acks)
    return [Transmission([seen], [], repeat) for repeat, seen in numbered]


class PlacedSls(NamedTuple):
    sls: Sls
    abft: Training | None
    # Which of the two STAs' allocations in its beacon interval it lies in, from 0.
    allocation: int | None

    def lies(self, place: Place | None) -> bool:
        if self.abft:
            return place is Place.ABFT
        if self.allocation is None:
            return place in (None, Place.OUTSIDE)
        if place is Place.NEXT_ALLOCATION:
            return self.allocation > 0
        return place in (None, Place.ALLOCATION)


class Trial:
    def __init__(self, session: Session, swept: Swept) -> None:
        bench, driver = session.bench, sweeps.driver(session)
        self.dut, self.other = bench.dut.address, driver.address
        self.settings = bench.sweep_settings
        # Tells of an address whether none of its frames is missing.
        self.complete: Callable[[str], bool] = bench.radio.air.addresses.__contains__
        self.live = self.complete(self.other)
        self.slss: list[PlacedSls] = []
        # All frames between the two STAs.
        self.frames: list[Observed] = []
        self._schedule = Schedule(driver.ap)
        self._steadiness = Steadiness(self.settings)
        self._granted = False
        for seen in observed(session):
            if seen.id > swept.until:
                break
            # What cannot be read gives no schedule and no sweep.
            with contextlib.suppress(MalformedField):
                self._follow_schedule(seen)
                if seen.id > swept.after and {seen.frame.ta, seen.frame.ra} == set(self._pair):
                    self._add(seen)

    @property
    def _pair(self) -> tuple[str, str]:
        return self.dut, self.other

    @property
    def allocations(self) -> list[Block]:
        """Those that the two STAs may use, in the latest beacon interval."""
        schedule = self._schedule
        return [
            block
            for block in schedule.blocks
            if schedule.block_at((block.start + block.end) // 2, self._pair) is block
        ]

    @property
    def timestamps_proven(self) -> bool:
        return self.live or self._steadiness.proven

    def has(self, phase: Phase) -> bool:
        """From either STA."""
        return any(transmissions(placed.sls, phase) for placed in self.slss)

    def select(self, selection: Selection) -> list[tuple[PlacedSls, Transmission]]:
        return [
            (placed, sent)
            for placed in self.slss
            if placed.lies(selection.place) and self._is_placed(placed)
            for sent in transmissions(placed.sls, selection.phase)
            if sent.frames[0].frame.ta == self.dut and _fits(sent, selection.which)
        ]

    def _is_placed(self, placed: PlacedSls) -> bool:
        """Else it may lie in an A-BFT whose DMG Beacons were missed."""
        sls = placed.sls
        return bool(
            self.complete(self._schedule.ap) or placed.abft or sls.block or sls.iss or sls.acks
        )

    def _follow_schedule(self, seen: Observed) -> None:
        frame, schedule = seen.frame, self._schedule
        if frame.ta != schedule.ap:
            return
        if frame.kind is Kind.DMG_BEACON:
            schedule.announce(seen, self.settings.stamp, exact=self.complete(schedule.ap))
        elif frame.kind in ASSOCIATION_RESPONSES and frame.status == Status.SUCCESS and frame.aid:
            schedule.aids[frame.ra] = frame.aid

    def _add(self, seen: Observed) -> None:
        self.frames.append(seen)
        if seen.frame.kind in dmg.SWEEP_KINDS:
            self._add_to_sls(seen)
        elif seen.frame.kind in (Kind.GRANT, Kind.GRANT_ACK):
            self._granted |= dmg.asks_for_rxss(seen.frame)
        elif self.slss and not self.slss[-1].sls.acks:
            self.slss[-1].sls.others.append(seen)

    def _add_to_sls(self, seen: Observed) -> None:
        frame, schedule = seen.frame, self._schedule
        ssw = dmg.read_ssw(frame) if frame.kind is Kind.SSW else None
        initiates = not ssw.from_responder if ssw else frame.kind is Kind.SSW_FEEDBACK
        if ssw:
            self._steadiness.observe(Heard(seen, ssw))
        abft = schedule.abft if schedule.in_abft(seen.time) else None
        # At the very end of an A-BFT, the DTI may have begun.
        if abft and seen.time > abft.end - abft.slack - (SSW_TIME if ssw and initiates else 0):
            return
        block = None if abft else schedule.block_at(seen.time, self._pair)
        initiator = (frame.ta or "") if initiates else frame.ra
        latest = self.slss[-1] if self.slss else None
        if not (
            latest
            and (latest.sls.initiator, bool(latest.abft)) == (initiator, bool(abft))
            and latest.sls.goes_on_with(seen, ssw, block, self.settings, live=self.live)
        ):
            self._begin(initiator, block, abft)
        self.slss[-1].sls.add(seen, ssw, initiates=initiates)

    def _begin(self, initiator: str, block: Block | None, abft: Training | None) -> None:
        responder = self.other if initiator == self.dut else self.dut
        in_dti = [placed.sls for placed in self.slss if not placed.abft]
        previous = in_dti[-1] if in_dti and not abft else None
        granted, self._granted, complete = self._granted, False, self.complete(responder)
        sls = Sls.following(
            previous, initiator, responder, block, granted=granted, responder_complete=complete
        )
        allocation = sum(each.precedes(block) for each in self.allocations) if block else None
        self.slss.append(PlacedSls(sls, abft, allocation))


def _fits(sent: Transmission, which: Which | None) -> bool:
    if which is Which.WHOLE:
        return sent.sweep[-1].ssw.cdown == 0
    return which is None or (which is Which.REPEATED) == (sent.repeat > 0)
