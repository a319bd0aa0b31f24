"""The result of each requirement, and the record of a whole run."""

from datetime import date, datetime
from enum import StrEnum
from typing import Any, Self

from pydantic import BaseModel, computed_field

from dot11shall.edition import Edition
from dot11shall.requirements import Requirement, Ruling
from dot11shall.verdicts.scenario import Capture, Finding, ScenarioResult, Verdict, worst

FORMAT = 1
ALL_SECURITIES = "all"
_UNDECLARED = "the DUT does not declare "


class Conclusion(StrEnum):
    CONFORMS = "conforms"
    INCOMPLETE = "incomplete"
    DOES_NOT_CONFORM = "does not conform"


class Device(BaseModel):
    address: str
    role: str | None
    frames: int


class Event(BaseModel):
    """What befell the rig or the DUT during a run, such as a reset."""

    time: datetime
    message: str
    scenario: str | None = None


class Identity(BaseModel):
    """What the lab states of the DUT."""

    vendor: str = ""
    model: str = ""
    firmware: str = ""
    serial: str = ""


class LeftOut(BaseModel):
    """Scenarios that `--security all` could not run under one security, for the same reason."""

    security: str
    verdict: Verdict
    reason: str
    count: int


class Pics(BaseModel):
    """Each role and feature that the suite knows, and whether the DUT declares it."""

    roles: dict[str, bool]
    features: dict[str, bool]
    # Its other declarations, by their keys in the testbed file.
    values: dict[str, str] = {}


class WaiverState(StrEnum):
    APPLIED = "applied"
    EXPIRED = "expired"
    # The requirement passes, or does not apply.
    UNNEEDED = "unneeded"
    # This run does not show whether the requirement still fails.
    UNDECIDED = "undecided"


class Waiver(BaseModel):
    id: str
    reason: str
    expires: date | None = None
    state: WaiverState = WaiverState.UNDECIDED

    @property
    def stale(self) -> bool:
        return self.state in (WaiverState.EXPIRED, WaiverState.UNNEEDED)


class RequirementResult(BaseModel):
    id: str
    clause: str
    level: str
    rule: str = ""
    verdict: Verdict
    partial: bool = False
    waived: bool = False
    reason: str = ""
    warnings: list[str] = []
    notes: list[str] = []
    findings: list[Finding] = []
    # From a capture: what would be a finding, if no frame was missed.
    doubts: list[Finding] = []
    scenarios: list[ScenarioResult] = []

    @classmethod
    def of(cls, requirement: Requirement, verdict: Verdict, **fields: Any) -> Self:
        heading = {name: getattr(requirement, name) for name in ("id", "clause", "level", "rule")}
        return cls.model_validate(heading | fields | {"verdict": verdict})

    @property
    def label(self) -> str:
        return (
            self.verdict
            + (" (partial)" if self.partial else "")
            + (" (waived)" if self.waived else "")
        )


class Record(BaseModel):
    """The results of one `shall run` or `shall check`."""

    format: int = FORMAT
    report_number: str = ""
    lab: str = ""
    operator: str = ""
    edition: Edition
    edition_source: str
    seed: int | None = None
    testbed: str | None = None
    only: str | None = None
    # That of the scenarios which name none, or "all"; and each that this stands for.
    security: str | None = None
    securities: list[str] = []
    left_out: list[LeftOut] = []
    # The folders of a user's own requirements and scenarios that took part.
    extensions: list[str] = []
    # What repeats the run, but for its --only.
    command: str = ""
    dut: str | None = None
    dut_address: str | None = None
    dut_identity: Identity = Identity()
    # True also where the model ran behind a radio.
    dut_is_model: bool = False
    # "model", "virtual" for simulated radios, "lab", or "capture" for files.
    rig: str
    # Where the DUT ran, in words. A record of version 0.2.0 lacks it.
    place: str = ""
    equipment: dict[str, str] = {}
    fault: str | None = None
    variant: str | None = None
    pics: Pics | None = None
    pixit: dict[str, int]
    versions: dict[str, str]
    started: datetime
    finished: datetime
    interrupted: bool = False
    events: list[Event] = []
    warnings: list[str] = []
    waivers: list[Waiver] = []
    captures: list[Capture]
    # From captures: the digest of each file, the busiest transmitters, and the number of all.
    sha256: dict[str, str] = {}
    devices: list[Device] = []
    device_count: int = 0
    rulings: list[Ruling] = []
    requirements: list[RequirementResult]

    @computed_field  # type: ignore[prop-decorator]
    @property
    def conclusion(self) -> Conclusion:
        verdicts = {requirement.verdict for requirement in self.requirements}
        if Verdict.FAIL in verdicts:
            return Conclusion.DOES_NOT_CONFORM
        whole = not self.interrupted and not any(r.partial for r in self.requirements)
        if whole and verdicts - {Verdict.NOT_APPLICABLE} == {Verdict.PASS}:
            return Conclusion.CONFORMS
        return Conclusion.INCOMPLETE

    @property
    def from_captures(self) -> bool:
        return self.rig == "capture"

    @property
    def has_several_securities(self) -> bool:
        return self.security == ALL_SECURITIES

    @property
    def on_simulated_radios(self) -> bool:
        return self.rig == "virtual"

    @property
    def is_early(self) -> bool:
        """Whether it was written before Shall made reports and manifests."""
        return not self.report_number

    @property
    def exit_status(self) -> int:
        verdicts = {r.verdict for r in self.requirements if not r.waived}
        if Verdict.FAIL in verdicts:
            return 1
        # A waiver excuses the FAIL, and no trouble in the requirement's other scenarios.
        waived = [r for r in self.requirements if r.waived]
        verdicts |= {scenario.verdict for r in waived for scenario in r.scenarios}
        if Verdict.ERROR in verdicts or self.interrupted:
            return 3
        # Frames are always missing from a capture, so doubt is no trouble there.
        if Verdict.INCONCLUSIVE in verdicts:
            return 0 if self.from_captures else 3
        return 0 if Verdict.PASS in verdicts or waived else 3


def _joined(reasons: list[str]) -> str:
    missing = [reason.removeprefix(_UNDECLARED) for reason in reasons]
    if len(reasons) > 1 and all(reason.startswith(_UNDECLARED) for reason in reasons):
        return f"{_UNDECLARED}{', '.join(missing[:-1])} or {missing[-1]}"
    return "; ".join(reasons[:3])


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
        reason=_joined(list(dict.fromkeys(reasons))),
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
