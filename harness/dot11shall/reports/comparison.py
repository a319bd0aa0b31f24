"""What changed from one record to another."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

from dot11shall.bss import Security
from dot11shall.reports import wording
from dot11shall.verdicts import Record, RequirementResult, Verdict

_DECIDED = (Verdict.PASS, Verdict.FAIL)
_ABSENT = "absent"


class Kind(StrEnum):
    REGRESSION = "Regressions"
    FIX = "Fixes"
    LOST = "Lost coverage"
    GAINED = "Gained coverage"


@dataclass(frozen=True)
class Change:
    kind: Kind
    id: str
    old: str
    new: str
    # The scenarios that changed in this way, or else the finding or the reason.
    details: list[str]


def _kind(old: Verdict | None, new: Verdict | None) -> Kind | None:
    if old is new:
        return None
    if new is Verdict.FAIL:
        return Kind.REGRESSION
    if new is Verdict.PASS:
        return Kind.FIX if old is Verdict.FAIL else Kind.GAINED
    return Kind.LOST if old in _DECIDED else None


def _scenarios(
    old: RequirementResult | None, new: RequirementResult | None
) -> dict[Kind, list[str]]:
    before = {s.name: s.verdict for s in old.scenarios} if old else {}
    after = {s.name: s.verdict for s in new.scenarios} if new else {}
    changed: dict[Kind, list[str]] = {}
    for name in after | before:
        if kind := _kind(before.get(name), after.get(name)):
            changed.setdefault(kind, []).append(name)
    return changed


def _changes(old: RequirementResult | None, new: RequirementResult | None) -> dict[Kind, list[str]]:
    changed = _scenarios(old, new)
    kind = _kind(old.verdict if old else None, new.verdict if new else None)
    if old and new:
        # A FAIL whose scenarios did not run again has not been shown to be fixed.
        passed = {s.name for s in new.scenarios if s.verdict is Verdict.PASS}
        if kind is Kind.FIX and any(
            s.verdict is Verdict.FAIL and s.name not in passed for s in old.scenarios
        ):
            kind = Kind.LOST
        if old.verdict is new.verdict is Verdict.PASS and old.partial != new.partial:
            kind = Kind.LOST if new.partial else Kind.GAINED
    if kind is Kind.REGRESSION and new and new.findings:
        changed.setdefault(kind, [new.findings[0].message])
    elif kind is Kind.LOST and new and new.reason:
        changed[kind] = [new.reason, *(changed.get(kind, []) if new.scenarios else [])]
    elif kind:
        changed.setdefault(kind, [])
    return changed


def changes(old: Record, new: Record) -> Iterator[Change]:
    before, after = ({result.id: result for result in each.requirements} for each in (old, new))
    for name in after | before:
        was, now = before.get(name), after.get(name)
        labels = (was.label if was else _ABSENT, now.label if now else _ABSENT)
        yield from (Change(kind, name, *labels, each) for kind, each in _changes(was, now).items())


def conditions(record: Record) -> dict[str, object]:
    """What may explain a change, besides the DUT's behaviour."""
    given = record.model_dump(include={"rig", "edition", "seed", "only", "fault", "variant"})
    # Before a record named the security, a scenario that named none had none.
    given["security"] = record.security or (None if record.from_captures else Security.OPEN)
    dut = {"DUT": wording.subject(record), "firmware": record.dut_identity.firmware or None}
    rig = {"Linux": record.versions.get("linux"), "clock": record.equipment.get("Clock")}
    return dut | given | rig | {"Shall": record.versions.get("dot11shall")}
