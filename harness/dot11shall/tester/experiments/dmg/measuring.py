"""Applies one measurement to the DUT's frames of each trial, as far as the timestamps allow."""

from collections.abc import Callable
from dataclasses import dataclass

from dot11shall.checkers.dmg.sweep_findings import UNPROVEN, Findings, us
from dot11shall.checkers.dmg.sweep_reading import Reading
from dot11shall.checkers.dmg.sweeps import Timing, read_timestamps
from dot11shall.checkers.observed import Observed
from dot11shall.checkers.tally import Entries, Tally
from dot11shall.tester.experiments.dmg import repeats, sweeps
from dot11shall.tester.experiments.dmg.access_periods import AbftOfDut, AbftOfTester, Scheduled
from dot11shall.tester.experiments.dmg.repeats import Evidence
from dot11shall.tester.experiments.dmg.trial import (
    Phase,
    Place,
    PlacedSls,
    Selection,
    Transmission,
    Trial,
)
from dot11shall.tester.outcomes import Misstep
from dot11shall.tester.session import Session

# A tally sorts its findings by rule. These belong to whichever rule the scenario has.
_STEP = "step"


@dataclass(frozen=True)
class Subject:
    """The frames that a step measures: "its RSS", or if they are optional, "any RSS"."""

    selection: Selection
    optional: bool = False

    def __str__(self) -> str:
        return f"{'any' if self.optional else 'its'} {self.selection}"


class Measuring:
    """One transmission of the DUT under one reading of the timestamps, and what is found of it."""

    def __init__(self, trial: Trial, placed: PlacedSls, sent: Transmission, timing: Timing) -> None:
        self._tally = Tally(only=(trial.dut,))
        self._findings = Findings(self._tally, "" if trial.timestamps_proven else UNPROVEN)
        self.reading = Reading(self._findings, timing, placed.sls, trial.complete)
        self.sls, self.abft, self.timing = placed.sls, placed.abft, timing
        self.frames, self.sweep, self.repeat = sent.frames, sent.sweep, sent.repeat
        self.first = sent.frames[0]

    def hold(self) -> None:
        self._findings.hold(_STEP, self.first.frame.ta)

    def doubt(self, why: str) -> None:
        """`{}` in the text stands for the first frame."""
        self._findings.doubt(_STEP, self.first, why)

    def fail(
        self, culprit: Observed, expected: str, found: str, *more: Observed, excuse: str = ""
    ) -> None:
        """`{}` in either text stands for the further frames. An excuse makes it a doubt."""
        self._findings.fail(_STEP, culprit, expected, found, *more, excuse=excuse)

    def follows(self, earlier: Observed, end: int, gap: int, excuse: str = "") -> None:
        """A delay that missed frames could fill neither holds nor fails."""
        self.reading.follows(_STEP, self.first, earlier, end, gap, excuse)

    def is_of_kind(self, *, txss: bool) -> bool:
        return self.reading.kind(_STEP, self.sweep, txss=txss)

    @property
    def evidence(self) -> Evidence:
        tally = self._tally
        breach, doubt = _first(tally.breaches, _STEP), _first(tally.doubts, _STEP)
        return Evidence(_STEP in tally.held, breach, doubt)


Measurement = Callable[[Measuring], None]


def _too_coarse(at: Measuring) -> None:
    settings = at.timing.settings
    at.doubt(
        f"the SLS of {{}} is not spaced by SBIFS and an LBIFS of {us(settings.lbifs)}, within "
        f"{us(settings.tolerance)}, or its frames overlap; the timestamps are too coarse, or a "
        "setting is wrong"
    )


def measure(trial: Trial, selection: Selection, how: Measurement, *, timed: bool) -> Evidence:
    """By the kindest reading of the timestamps. A `timed` measurement needs fine ones."""
    found = []
    for placed, sent in trial.select(selection):
        timings, fine = read_timestamps(placed.sls, trial.settings, trial.complete)
        readings = [Measuring(trial, placed, sent, timing) for timing in timings]
        for at in readings:
            (how if fine or not timed else _too_coarse)(at)
        found.append(min((at.evidence for at in readings), key=lambda each: bool(each.breach)))
    return Evidence(
        any(each.shown for each in found),
        next((each.breach for each in found if each.breach), None),
        next((each.doubt for each in found if each.doubt), None),
    )


def require_place(session: Session, selection: Selection) -> None:
    """A claim about a place that the sweep did not have would hold of any DUT."""
    period = sweeps.trials(session)[0].period
    if selection.place is Place.ABFT and not isinstance(period, AbftOfTester | AbftOfDut):
        raise Misstep(
            "it needs an earlier step such as "
            "'When the tester holds an A-BFT of 2 slots of 8 frames'"
        )
    several = isinstance(period, Scheduled) and len(period.sps) * period.blocks > 1
    if selection.place is Place.NEXT_ALLOCATION and not several:
        raise Misstep(
            "it needs an earlier step such as 'When an SP with the DUT as initiator is 1 us too "
            "short for the ISS, and a long one follows'"
        )


def after(phase: Phase | None) -> Callable[[Trial], bool]:
    """Whether a trial came as far as this phase, without which the DUT owes nothing."""
    return lambda trial: phase is None or trial.has(phase)


def expect(
    session: Session,
    subject: Subject,
    what: str,
    how: Measurement,
    *,
    owed_if: Callable[[Trial], bool] | None = None,
    timed: bool = True,
) -> None:
    """`what` completes a sentence that begins with the subject."""
    require_place(session, subject.selection)

    def claim(trial: Trial) -> Evidence:
        return measure(trial, subject.selection, how, timed=timed)

    if subject.optional:
        repeats.expect_no_breach(session, claim)
    else:
        repeats.expect_shown(session, claim, f"that {subject} {what}", owed_if)


def _first(found: dict[str, Entries], rule: str) -> tuple[str, list[int]] | None:
    """The text and the frames of a rule's first entry, in a tally that is the DUT's alone."""
    if rule not in found:
        return None
    entry = next(iter(found[rule].by_device.values()))
    return entry.wording(lambda number: f"frame {number}"), entry.ids
