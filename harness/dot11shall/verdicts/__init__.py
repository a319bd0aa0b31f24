"""The result record. Every report is a view of it, and `results.json` is it."""

from dot11shall.verdicts.exhibit import Chart, DecodedFrame, Exhibit, ShownFrame, Span
from dot11shall.verdicts.record import (
    FORMAT,
    Conclusion,
    Device,
    Event,
    Identity,
    Pics,
    Record,
    RequirementResult,
    Waiver,
    WaiverState,
    combine,
)
from dot11shall.verdicts.scenario import (
    NOT_RUN,
    Capture,
    Finding,
    Measurement,
    Repeat,
    ScenarioResult,
    Statistic,
    Verdict,
    worst,
)

__all__ = [
    "FORMAT", "NOT_RUN", "Capture", "Chart", "Conclusion", "DecodedFrame", "Device", "Event", "Exhibit", "Finding", "Identity", "Measurement", "Pics", "Record", "Repeat", "RequirementResult", "ScenarioResult", "ShownFrame", "Span", "Statistic", "Verdict", "Waiver", "WaiverState", "combine", "worst",
]
