"""The verdicts, and what one scenario or one checker finds."""

from collections.abc import Iterable
from enum import StrEnum

from pydantic import BaseModel

from dot11shall.verdicts.exhibit import Exhibit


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


NOT_RUN = (Verdict.NOT_TESTED, Verdict.NOT_APPLICABLE)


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
    # Among a live run's `findings` it is None, as the scenario holds it.
    exhibit: Exhibit | None = None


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
        return f"{self.name}: {self.value:g} {self.unit}".rstrip() + (
            f" ({stated})" if stated else ""
        )


class Statistic(BaseModel):
    """A statistical test. It fails when `p_value` is below `significance`."""

    name: str
    test: str
    sample_size: int
    p_value: float
    significance: float
    # The lowest and the highest value that each sample may have had.
    samples: list[tuple[int, int]] = []
    # What was expected: equal chances from 0 to `highest`, or an event with at most this `chance`.
    highest: int | None = None
    chance: float | None = None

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
    keys: list[str] = []
    frames: list[int] = []


class ScenarioResult(BaseModel):
    name: str
    verdict: Verdict
    # The run's, or the one that the scenario names; and the suites that its RSNA came to have.
    security: str | None = None
    suites: str = ""
    # The finding of a FAIL; for any other verdict but PASS, why it came to that.
    message: str = ""
    capture: Capture | None = None
    # The temporal keys, or the WEP key, that open the capture's protected frames, in hexadecimal.
    keys: list[str] = []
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
    # The Gherkin. The step after those that passed is the one that gave the verdict.
    steps: list[str] = []
    steps_passed: int | None = None
    exhibit: Exhibit | None = None

    @property
    def plain_name(self) -> str:
        """Without the suffix that it has under a further security of `--security all`."""
        return self.name.removesuffix(f" [{self.security}]")

    def ended_like(self, other: "ScenarioResult") -> bool:
        return (self.verdict, self.steps_passed) == (other.verdict, other.steps_passed)

    @property
    def captures(self) -> list[Capture]:
        """Those of its earlier runs, then its own."""
        return list(filter(None, [*(repeat.capture for repeat in self.repeats), self.capture]))
