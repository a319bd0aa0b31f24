"""The catalogue of requirements. IDs are public and are never renumbered."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from dot11shall.edition import Edition
from dot11shall.errors import InputError, unknown

OTHER_EDITION = "it holds in the draft edition only"


@dataclass(frozen=True)
class Requirement:
    id: str
    clause: str
    level: str
    rule: str
    draft_only: bool = False

    @property
    def family(self) -> str:
        return self.id.split("-")[0]

    def holds_in(self, edition: Edition) -> bool:
        return edition is Edition.DRAFT or not self.draft_only


@cache
def catalogue() -> dict[str, Requirement]:
    text = Path(__file__).with_name("catalogue.toml").read_text(encoding="utf-8")
    return {name: Requirement(name, **fields) for name, fields in tomllib.loads(text).items()}


def families() -> list[str]:
    return list(dict.fromkeys(requirement.family for requirement in catalogue().values()))


def select(only: str | None) -> frozenset[str]:
    """The IDs that a list such as `CLASS-08,DILS` names. None names them all."""
    if only is None:
        return frozenset(catalogue())
    names = [name.strip() for name in only.split(",") if name.strip()]
    if not names:
        raise InputError("--only names no requirement; give IDs or families, as in CLASS-08,STATE")
    selected: set[str] = set()
    for name in names:
        found = {r.id for r in catalogue().values() if name.upper() in (r.id, r.family)}
        if not found:
            raise unknown("requirement", name, [*catalogue(), *families()])
        selected |= found
    return frozenset(selected)
