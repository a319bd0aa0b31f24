"""How the DMG checkers word a finding, and when it is only a doubt."""

from dataclasses import dataclass

from dot11shall.checkers.observed import Cite, Observed
from dot11shall.checkers.tally import Tally
from dot11shall.units import US

UNPROVEN = "too few frames of a sweep follow each other evenly to trust the timestamps"


def us(duration: int) -> str:
    return f"{round(duration / US, 2):g} us"


@dataclass(frozen=True)
class Findings:
    tally: Tally
    # What makes every breach a doubt.
    excuse: str = ""

    def hold(self, rule: str, device: str | None) -> None:
        self.tally.hold(rule, device or "")

    def doubt(self, rule: str, seen: Observed, why: str) -> None:
        """`{}` in the text stands for the frame."""
        device = seen.frame.ta or ""
        self.tally.doubt(rule, device, [seen.id], lambda cite: why.format(seen.cited(cite)))

    def fail(
        self,
        rule: str,
        culprit: Observed,
        expected: str,
        found: str,
        *more: Observed,
        excuse: str = "",
    ) -> None:
        """`{}` in either text stands for the further frames, in their order."""
        excuse = excuse or self.excuse

        def wording(cite: Cite) -> str:
            cited = [seen.cited(cite) for seen in more]
            wanted, seen = expected.format(*cited), found.format(*cited[expected.count("{}") :])
            text = f"expected {wanted}; {culprit.frame.ta} sent {culprit.cited(cite)} {seen}"
            return f"{text}, but {excuse}" if excuse else text

        record = self.tally.doubt if excuse else self.tally.fail
        record(rule, culprit.frame.ta or "", [culprit.id, *(seen.id for seen in more)], wording)
