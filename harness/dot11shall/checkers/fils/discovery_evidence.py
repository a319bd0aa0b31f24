"""What a FILS Discovery frame and the Beacons around it prove, in a capture and in a scenario.

An AP may change its settings at any time, and the Beacon that says so may be missed. So a
disagreement is a breach only if the Beacon after the frame says what the one before it said.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from dot11shall.checkers.fils import bss_description, discovery_layout
from dot11shall.checkers.fils.bss_description import Description
from dot11shall.checkers.fils.discovery_claims import Claim
from dot11shall.checkers.fils.discovery_layout import Reading
from dot11shall.checkers.fils.discovery_values import Finding
from dot11shall.checkers.observed import Cite, Observed, Wording
from dot11shall.edition import Edition
from dot11shall.frames.phy import Rate
from dot11shall.units import TU

# A Beacon more than so many intervals from a frame says nothing about it.
_REACH = 10
MAY_HAVE_CHANGED = "the BSS may have changed, in a Beacon that was missed"


class Beacon(NamedTuple):
    seen: Observed
    bss: Description


class Weight(NamedTuple):
    """What one frame shows of one claim. With none of these it does not exercise the claim."""

    held: bool = False
    proof: Finding | None = None
    doubt: Finding | None = None


class Report(NamedTuple):
    ids: list[int]
    wording: Wording

    def but(self, why: str) -> "Report":
        return Report(self.ids, lambda cite: f"{self.wording(cite)}, but {why}")


def described(beacons: Iterable[Observed | None]) -> list[Beacon]:
    return [
        Beacon(seen, bss)
        for seen in beacons
        if seen and (bss := bss_description.describe(seen.frame, seen.frequency))
    ]


def within_reach(seen: Observed, beacons: list[Beacon]) -> list[Beacon]:
    return [
        beacon
        for beacon in beacons
        if abs(seen.time - beacon.seen.time) < _REACH * beacon.bss.beacon_interval * TU
    ]


def readings(
    body: bytes, edition: Edition, descriptions: Sequence[Description], rate: Rate | None
) -> list[Reading]:
    """One beside each Beacon, or one beside none."""
    if not descriptions:
        return [discovery_layout.read(body, edition, None, rate)]
    by_bss = {bss: discovery_layout.read(body, edition, bss, rate) for bss in set(descriptions)}
    return [by_bss[bss] for bss in descriptions]


def weigh(claim: Claim, readings: list[Reading]) -> Weight:
    first, last = readings[0], readings[-1]
    before = claim.judge(first)
    after = before if last is first else claim.judge(last)
    if before and before.problem and after and after.problem:
        certain = before == after and (len(readings) == 2 or not before.by_beacon)
        return Weight(proof=before) if certain else Weight(doubt=before)
    return Weight(held=Finding() in (before, after) and not (first.defect or last.defect))


def report(seen: Observed, beacons: list[Beacon], finding: Finding) -> Report:
    ids = [beacon.seen.id for beacon in beacons] if finding.by_beacon else []

    def wording(cite: Cite) -> str:
        places = " and ".join(map(cite, ids))
        wanted = f"agree with the Beacon in {places}" if ids else "be well-formed"
        return f"expected {seen.cited(cite)} from {seen.frame.ta} to {wanted}; {finding.problem}"

    return Report([seen.id, *ids], wording)
