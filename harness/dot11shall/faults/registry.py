"""Names each deviation, and mixes it into the model's classes."""

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any, TypeVar

from dot11shall.edition import Edition
from dot11shall.model.device import Substitution
from dot11shall.model.mac import Mac

Patch = TypeVar("Patch", bound=type[Mac])


@dataclass(frozen=True, eq=False)
class Deviation:
    name: str
    description: str
    # The requirement that a fault breaks; a variant has none.
    requirement: str | None = None
    # Set where it is a fault, or legal, in one edition only.
    edition: Edition | None = None
    # A subclass of one of the model's classes. It applies to every role built on that class.
    patch: type[Mac] | None = None
    options: dict[str, Any] = field(default_factory=dict)
    # The class whose roles alone read those options.
    options_of: type[Mac] = Mac
    loss: float = 0.0
    neighbors: bool = False
    # Whether a variant leaves enough evidence for every requirement to PASS.
    conclusive: bool = True
    # Whether only many samples give a fault away, so that catching it is a matter of chance.
    statistical: bool = False

    def changes(self, mac: type[Mac]) -> bool:
        return issubclass(mac, self.patch.__bases__[0] if self.patch else self.options_of)


FAULTS: dict[str, Deviation] = {}
VARIANTS: dict[str, Deviation] = {}


def _register(registry: dict[str, Deviation], **fields: Any) -> Callable[[Patch], Patch]:
    def add(patch: Patch) -> Patch:
        name = re.sub(r"(?<=[a-z])(?=[A-Z0-9])|(?<=[0-9])(?=[A-Z])", "-", patch.__name__).lower()
        description = inspect.cleandoc(patch.__doc__ or "").replace("\n", " ")
        registry[name] = Deviation(name, description, patch=patch, **fields)
        return patch

    return add


def fault(
    requirement: str, edition: Edition | None = None, *, statistical: bool = False
) -> Callable[[Patch], Patch]:
    """Register a class as a fault, named after it: `KeepsKeys` is `keeps-keys`."""
    return _register(FAULTS, requirement=requirement, edition=edition, statistical=statistical)


def variant(edition: Edition | None = None, *, conclusive: bool = True) -> Callable[[Patch], Patch]:
    return _register(VARIANTS, edition=edition, conclusive=conclusive)


def add_variant(name: str, description: str, **fields: Any) -> None:
    """Register a variant that needs no code: options of the model, or conditions on the air."""
    VARIANTS[name] = Deviation(name, description, **fields)


@cache
def substitution(deviations: tuple[Deviation, ...]) -> Substitution:
    built: dict[type[Any], type[Any]] = {}

    def substitute(plain: type[Any]) -> type[Any]:
        if plain not in built:
            mac = plain
            for deviation in deviations:
                if deviation.patch and deviation.changes(mac):
                    mac = type(mac.__name__, (deviation.patch, mac), {})
            built[plain] = mac
        return built[plain]

    return substitute
