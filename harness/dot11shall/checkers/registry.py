"""Finds the checkers in the folders of this package, and sums up the rules that they declare."""

import importlib
import inspect
import pkgutil
from collections.abc import Iterator
from functools import cache
from types import ModuleType

from dot11shall import checkers
from dot11shall.checkers.checker import ALL_OF_IT, Checker, Rules


def _modules() -> Iterator[ModuleType]:
    for folder in pkgutil.iter_modules(checkers.__path__, f"{checkers.__name__}."):
        if folder.ispkg:
            package = importlib.import_module(folder.name)
            for module in pkgutil.iter_modules(package.__path__, f"{folder.name}."):
                yield importlib.import_module(module.name)


@cache
def checker_classes() -> tuple[type[Checker], ...]:
    """Sorted by module, so that a capture gives the same findings on every machine."""
    found = [
        member
        for module in _modules()
        for _, member in inspect.getmembers(module, inspect.isclass)
        if member.__module__ == module.__name__ and issubclass(member, Checker)
    ]
    return tuple(sorted(found, key=lambda each: each.__module__))


@cache
def judged_rules() -> Rules:
    """Where several checkers judge a rule, their parts add up."""
    parts: dict[str, list[str | None]] = {}
    for checker in checker_classes():
        for rule, part in checker.rules.items():
            parts.setdefault(rule, []).append(part)
    return {rule: _sum(each) for rule, each in parts.items()}


def _sum(parts: list[str | None]) -> str | None:
    if ALL_OF_IT in parts:
        return ALL_OF_IT
    return "; ".join(dict.fromkeys(part for part in parts if part))
