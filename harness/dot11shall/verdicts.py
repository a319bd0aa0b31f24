"""The result record. Every report is a view of it, and `results.json` is it."""

from collections.abc import Iterable
from datetime import datetime
from enum import StrEnum
from typing import Any, Self

from pydantic import BaseModel

from dot11shall.edition import Edition
from dot11shall.requirements import Requirement

FORMAT = 1


class Verdict(StrEnum):
    """From worst to least: a requirement takes the first that any of its scenarios has."""

    FAIL = "FAIL"
    ERROR = "ERROR"
    INCONCLUSIVE = "INCONCLUSIVE"
    PASS = "PASS"
    NOT_TESTED = "NOT_TESTED"
    NOT_APPLICABLE = "NOT_APPLICABLE"


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    return min(verdicts, key=list(Verdict).index)


class Capture(BaseModel):
    path: str
    frames: int


class Finding(BaseModel):
    capture: str
    frames: list[int]
    message: str
    # The device at fault, and how often the same thing was found; `frames` are the first time's.
    device: str
    count: int = 1
    scenario: str | None = None


class Device(BaseModel):
    address: str
    role: str | None
    frames: int


class Measurement(BaseModel):
    """A value read from the frames, with the limits that it was held to."""

    name: str
    value: float
    unit: str = ""
    minimum: float | None = None
    maximum: float | None = None
    tolerance: float | None = None

    def __str__(self) -> str:
        limits = {"at least": self.minimum, "at most": self.maximum, "within": self.tolerance}
        stated = ", ".join(
            f"{word} {limit:g}" for word, limit in limits.items() if limit is not None
        )
        return f"{self.name}: {self.value:g} {self.unit}".rstrip() + f" ({stated})" * bool(stated)


class Statistic(BaseModel):
    """A statistical test. It fails when `p_value` is below `significance`."""

    name: str
    test: str
    sample_size: int
    p_value: float
    significance: float
    # The lowest and the highest value that each sample may have had.
    samples: list[tuple[int, int]] = []

    def __str__(self) -> str:
        return (
            f"{self.name}: {self.test} on {self.sample_size} samples, p = {self.p_value:.3g} "
            f"(fails below {self.significance:g})"
        )


class Repeat(BaseModel):
    """An earlier run of a scenario, which was repeated to confirm it or to get a verdict."""

    verdict: Verdict
    message: str = ""
    capture: Capture | None = None
    frames: list[int] = []


class Event(BaseModel):
    """What befell the rig or the DUT during a run, such as a reset."""

    time: datetime
    message: str
    scenario: str | None = None


class ScenarioResult(BaseModel):
    name: str
    verdict: Verdict
    # The finding of a FAIL; for any other verdict but PASS, why it came to that.
    message: str = ""
    capture: Capture | None = None
    frames: list[int] = []
    attempts: int = 0
    seconds: float = 0
    warnings: list[str] = []
    notes: list[str] = []
    measurements: list[Measurement] = []
    statistics: list[Statistic] = []
    # What the passive checkers found meanwhile, by requirement.
    in_passing: dict[str, Finding] = {}
    repeats: list[Repeat] = []


class RequirementResult(BaseModel):
    id: str
    clause: str
    level: str
    verdict: Verdict
    partial: bool = False
    reason: str = ""
    warnings: list[str] = []
    notes: list[str] = []
    findings: list[Finding] = []
    # From a capture: what would be a finding, if no frame was missed.
    doubts: list[Finding] = []
    scenarios: list[ScenarioResult] = []

    @classmethod
    def of(cls, requirement: Requirement, verdict: Verdict, **fields: Any) -> Self:
        heading = {"id": requirement.id, "clause": requirement.clause, "level": requirement.level}
        return cls.model_validate(heading | fields | {"verdict": verdict})


class Record(BaseModel):
    format: int = FORMAT
    edition: Edition
    edition_source: str
    seed: int | None = None
    testbed: str | None = None
    only: str | None = None
    dut: str | None = None
    dut_address: str | None = None
    # True also where the model ran behind a radio.
    dut_is_model: bool = False
    # "model", "virtual" for simulated radios, "lab", or "capture" for files.
    rig: str
    fault: str | None = None
    variant: str | None = None
    pixit: dict[str, int]
    versions: dict[str, str]
    started: datetime
    finished: datetime
    interrupted: bool = False
    events: list[Event] = []
    warnings: list[str] = []
    captures: list[Capture]
    # From captures: the busiest transmitters, and how many there were in all.
    devices: list[Device] = []
    device_count: int = 0
    requirements: list[RequirementResult]

    @property
    def exit_status(self) -> int:
        verdicts = {requirement.verdict for requirement in self.requirements}
        if Verdict.FAIL in verdicts:
            return 1
        if Verdict.ERROR in verdicts or self.interrupted:
            return 3
        # Frames are always missing from a capture, so doubt is no trouble there.
        if Verdict.INCONCLUSIVE in verdicts:
            return 0 if self.rig == "capture" else 3
        return 0 if Verdict.PASS in verdicts else 3


def combine(
    requirement: Requirement, scenarios: list[ScenarioResult], dut: str
) -> RequirementResult:
    verdict = worst(scenario.verdict for scenario in scenarios)
    untested = [s for s in scenarios if s.verdict is Verdict.NOT_TESTED]
    partial = verdict is Verdict.PASS and bool(untested)
    explaining = untested if partial else [s for s in scenarios if s.verdict is verdict]
    reasons = [] if verdict is Verdict.FAIL else [s.message for s in explaining if s.message]
    return RequirementResult.of(
        requirement,
        verdict,
        partial=partial,
        reason="; ".join(list(dict.fromkeys(reasons))[:3]),
        warnings=list(dict.fromkeys(text for s in scenarios for text in s.warnings)),
        notes=list(
            dict.fromkeys(str(text) for s in scenarios for text in (*s.notes, *s.statistics))
        ),
        findings=[
            Finding(
                capture=s.capture.path,
                frames=s.frames,
                message=s.message,
                device=dut,
                scenario=s.name,
            )
            for s in scenarios
            if s.verdict is Verdict.FAIL and s.capture
        ],
        scenarios=scenarios,
    )
