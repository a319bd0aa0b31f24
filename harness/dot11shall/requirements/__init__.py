"""The catalogue of requirements. IDs are public and are never renumbered."""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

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
        return family_of(self.id)

    def holds_in(self, edition: Edition) -> bool:
        return edition is Edition.DRAFT or not self.draft_only


@dataclass(frozen=True)
class Ruling:
    """How the suite reads what a draft leaves open."""

    id: str
    # Requirement IDs and families.
    applies: list[str]
    question: str
    answer: str
    reason: str

    def bears_on(self, requirement: str) -> bool:
        return requirement in self.applies or family_of(requirement) in self.applies


@dataclass(frozen=True)
class Area:
    """What a family is about, and where its text comes from."""

    title: str
    source: str = ""
    url: str = ""


def family_of(requirement: str) -> str:
    return requirement.split("-")[0]


@cache
def _tables(name: str) -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text(encoding="utf-8"))


@cache
def catalogue() -> dict[str, Requirement]:
    return {name: Requirement(name, **fields) for name, fields in _tables("catalogue").items()}


def area_of(requirement: str) -> Area:
    """A record from another version may have a family that this one lacks."""
    family = family_of(requirement)
    return Area(**_tables("areas").get(family, {"title": family}))


def rulings_on(requirements: Iterable[str]) -> list[Ruling]:
    names = list(requirements)
    rulings = (Ruling(name, **fields) for name, fields in _tables("rulings").items())
    return [ruling for ruling in rulings if any(map(ruling.bears_on, names))]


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
