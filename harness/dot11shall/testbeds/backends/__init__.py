"""One module for each `kind` of testbed, named after it. Its `BACKEND` derives from `Backend`."""

import importlib
import pkgutil
from types import ModuleType


def kinds() -> list[str]:
    return sorted(found.name for found in pkgutil.iter_modules(__path__))


def module(kind: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{kind}")
