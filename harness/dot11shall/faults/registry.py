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
from dot11shall.model.part import Part
from dot11shall.security.profile import Profile

Patch = TypeVar("Patch", bound=type[Mac] | type[Part])


@dataclass(frozen=True, eq=False)
class Deviation:
    name: str
    description: str
    # The requirement that a fault breaks; a variant has none.
    requirement: str | None = None
    # Set where it is a fault, or legal, in one edition only.
    edition: Edition | None = None
    # Set where it exists under one security only, by the name that --security takes.
    security: str | None = None
    # A subclass of a MAC class or of a part. It is mixed into everything built on that class.
    patch: type[Mac] | type[Part] | None = None
    options: dict[str, Any] = field(default_factory=dict)
    # The class of a MAC entity or of a part without which a device behaves as the plain model.
    only_with: type[Mac] | type[Part] | None = None
    loss: float = 0.0
    neighbors: bool = False
    # Whether a variant leaves enough evidence for every requirement to PASS.
    conclusive: bool = True
    # Whether only many samples give a fault away, so that catching it is a matter of chance.
    statistical: bool = False

    def __post_init__(self) -> None:
        if self.security:
            Profile.parse(self.security)

    def patches(self, plain: type[Any]) -> bool:
        return self.patch is not None and issubclass(plain, self.patch.__bases__[0])

    def changes(self, built: type[Any]) -> bool:
        """Whether it may change a device that, in the plain model, has this entity or part."""
        if self.only_with:
            return issubclass(built, self.only_with)
        # A patch of `called_for` may give its part to a device that would not have held it.
        if self.patch is None or "called_for" in vars(self.patch):
            return True
        return self.patches(built)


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
    requirement: str,
    edition: Edition | None = None,
    *,
    statistical: bool = False,
    security: str | None = None,
) -> Callable[[Patch], Patch]:
    """Register a class as a fault, named after it: `KeepsKeys` is `keeps-keys`."""
    return _register(
        FAULTS, requirement=requirement, edition=edition, statistical=statistical, security=security
    )


def variant(
    edition: Edition | None = None,
    *,
    conclusive: bool = True,
    only_with: type[Part] | None = None,
    security: str | None = None,
) -> Callable[[Patch], Patch]:
    return _register(
        VARIANTS, edition=edition, conclusive=conclusive, only_with=only_with, security=security
    )


def add_variant(name: str, description: str, **fields: Any) -> None:
    """Register a variant that needs no code: options of the model, or conditions on the air."""
    VARIANTS[name] = Deviation(name, description, **fields)


@cache
def substitution(deviations: tuple[Deviation, ...]) -> Substitution:
    built: dict[type[Any], type[Any]] = {}

    def substitute(plain: type[Any]) -> type[Any]:
        if plain not in built:
            patched = plain
            for deviation in deviations:
                if deviation.patch and deviation.patches(plain):
                    patched = type(plain.__name__, (deviation.patch, patched), {})
            built[plain] = patched
        return built[plain]

    return substitute
