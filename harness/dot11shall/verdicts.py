"""The result record. Every report is a view of it, and `results.json` is it."""

from collections.abc import Iterable
from datetime import datetime
from enum import StrEnum

from pydantic import BaseModel

from dot11shall.edition import Edition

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
    scenario: str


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
    scenarios: list[ScenarioResult] = []


class Record(BaseModel):
    format: int = FORMAT
    edition: Edition
    edition_source: str
    seed: int
    testbed: str
    dut: str
    dut_address: str
    # "model", "virtual" for simulated radios, or "lab".
    rig: str
    fault: str | None = None
    variant: str | None = None
    pixit: dict[str, int]
    versions: dict[str, str]
    started: datetime
    finished: datetime
    interrupted: bool = False
    captures: list[Capture]
    requirements: list[RequirementResult]

    @property
    def exit_status(self) -> int:
        verdicts = {requirement.verdict for requirement in self.requirements}
        if Verdict.FAIL in verdicts:
            return 1
        undecided = verdicts & {Verdict.ERROR, Verdict.INCONCLUSIVE} or self.interrupted
        return 3 if undecided or Verdict.PASS not in verdicts else 0


def combine(
    requirement_id: str, clause: str, level: str, scenarios: list[ScenarioResult]
) -> RequirementResult:
    verdict = worst(scenario.verdict for scenario in scenarios)
    untested = [s for s in scenarios if s.verdict is Verdict.NOT_TESTED]
    partial = verdict is Verdict.PASS and bool(untested)
    explaining = untested if partial else [s for s in scenarios if s.verdict is verdict]
    reasons = [] if verdict is Verdict.FAIL else [s.message for s in explaining if s.message]
    return RequirementResult(
        id=requirement_id,
        clause=clause,
        level=level,
        verdict=verdict,
        partial=partial,
        reason="; ".join(list(dict.fromkeys(reasons))[:3]),
        warnings=list(dict.fromkeys(text for s in scenarios for text in s.warnings)),
        notes=list(dict.fromkeys(text for s in scenarios for text in s.notes)),
        findings=[
            Finding(capture=s.capture.path, frames=s.frames, message=s.message, scenario=s.name)
            for s in scenarios
            if s.verdict is Verdict.FAIL and s.capture
        ],
        scenarios=scenarios,
    )
