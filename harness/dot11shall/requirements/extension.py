"""A user's own folder of requirements, features and steps."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from dot11shall import requirements, user_files
from dot11shall.errors import InputError, unknown
from dot11shall.requirements import Requirement
from dot11shall.text import one_line

_CATALOGUE = "requirements.toml"
_ID = re.compile(r"[A-Z][A-Z0-9]*-[0-9]+")
_KEYS, _LEVELS = ("clause", "level", "rule"), ("shall", "should", "may", "def")


@dataclass(frozen=True)
class Extension:
    folder: Path

    @property
    def features(self) -> list[Path]:
        return self._files("features", "**/*.feature")

    @property
    def steps(self) -> list[Path]:
        return self._files("steps", "*.py")

    def _files(self, subfolder: str, pattern: str) -> list[Path]:
        """Without the hidden files that editors and archivers leave beside them."""
        found = (self.folder / subfolder).glob(pattern)
        return sorted(path for path in found if not path.name.startswith("."))


# Those of this process, in the order given.
ADDED: list[Extension] = []


def add(folders: Iterable[Path]) -> None:
    for folder in folders:
        if (extension := Extension(folder.resolve())) not in ADDED:
            _add(extension, folder)


def _add(extension: Extension, folder: Path) -> None:
    if not folder.is_dir():
        raise InputError(f"the extension {folder} is not a folder")
    if not extension.features:
        raise InputError(f"the extension {folder} has no .feature file in {folder / 'features'}")
    if (path := folder / _CATALOGUE).exists():
        tables = user_files.toml(user_files.decode(user_files.octets(path, "file"), path), path)
        try:
            own = [_requirement(name, table) for name, table in tables.items()]
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        requirements.catalogue().update((requirement.id, requirement) for requirement in own)
    ADDED.append(extension)


def owner(feature: Path) -> Extension | None:
    return next((each for each in ADDED if feature.is_relative_to(each.folder / "features")), None)


def _requirement(name: str, table: object) -> Requirement:
    if not _ID.fullmatch(name) or not isinstance(table, dict):
        raise InputError(f"{name!r} must be a table with an ID for its name, such as [ACME-01]")
    if (family := requirements.family_of(name)) in requirements.families():
        raise InputError(f"{name}: the family {family} is taken; choose one of your own")
    for key in table:
        if key not in _KEYS:
            raise InputError(f"{name}: {unknown('key', key, _KEYS)}")
    for key in _KEYS:
        if not isinstance(table.get(key), str) or not table[key].strip():
            raise InputError(f"{name}: {key} is missing, or is not a text in quotes")
    if table["level"] not in _LEVELS:
        raise InputError(f"{name}: {unknown('level', table['level'], _LEVELS)}")
    clause, level, rule = (one_line(" ".join(table[key].split())) for key in _KEYS)
    return Requirement(name, clause, level, rule)
