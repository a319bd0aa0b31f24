"""What became of each mutant, how those that were not caught are classed, and the score."""

import json
import tomllib
from collections import Counter
from dataclasses import astuple, dataclass
from enum import StrEnum
from pathlib import Path

CLASSES = Path(__file__).parent / "mutants"


class Outcome(StrEnum):
    """A mutant takes the first that any of its trials has."""

    CAUGHT = "caught"
    CRASHED = "crashed"
    HUNG = "hung"
    INCONCLUSIVE = "inconclusive"
    SURVIVED = "survived"

    @property
    def needs_class(self) -> bool:
        return self in (Outcome.INCONCLUSIVE, Outcome.SURVIVED)


class Class(StrEnum):
    EQUIVALENT = "equivalent"
    ALLOWED = "allowed"
    MISSED = "missed"
    UNCLASSED = "unclassed"


@dataclass(frozen=True)
class Result:
    outcome: Outcome
    # Of the function, as a result holds only while that stays as it is.
    version: str
    tried: int
    covering: int
    trial: str
    message: str


def load(path: Path) -> dict[str, Result]:
    rows = json.loads(path.read_text()) if path.exists() else {}
    return {name: Result(Outcome(row[0]), *row[1:]) for name, row in rows.items()}


def save(path: Path, results: dict[str, Result]) -> None:
    partial = path.with_suffix(".part")
    partial.write_text(json.dumps({name: astuple(result) for name, result in results.items()}))
    partial.replace(path)


def classes() -> dict[str, Class]:
    found: dict[str, Class] = {}
    for path in sorted(CLASSES.glob("*.toml")):
        try:
            for name, groups in tomllib.loads(path.read_text(encoding="utf-8")).items():
                for group in groups:
                    if not group["reason"]:
                        raise ValueError(f"no reason for {group['ids']}")
                    for mutant in group["ids"].split():
                        if found.setdefault(mutant, Class(name)) != name:
                            raise ValueError(f"{mutant} is in two classes")
        except KeyError as error:
            raise SystemExit(f"{path}: a group lacks {error}") from None
        except ValueError as error:
            raise SystemExit(f"{path}: {error}") from None
    return found


def table(counts: dict[str, Counter[str]]) -> str:
    """`counts` holds each module's mutants by outcome and, where they need one, by class."""
    columns = [*Outcome, *Class]
    rows = [["Module", "Mutants", *(column.capitalize() for column in columns), "Score"]]
    rows.append(["---"] * len(rows[0]))
    for name, count in (*counts.items(), ("All", sum(counts.values(), Counter[str]()))):
        breaking = count[Outcome.CAUGHT] + count[Class.MISSED] + count[Class.UNCLASSED]
        score = f"{count[Outcome.CAUGHT] / breaking:.1%}" if breaking else ""
        numbers = [sum(count[outcome] for outcome in Outcome), *(count[c] for c in columns)]
        rows.append([name, *map(str, numbers), score])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
