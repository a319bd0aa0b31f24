"""Controls and Airs that other packages add through entry points."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.metadata import entry_points
from typing import Any

from dot11shall.errors import RigError

CONTROLS, AIRS = "dot11shall.controls", "dot11shall.airs"


@dataclass(frozen=True)
class PlugInSettings:
    """What a plug-in is built from."""

    dut_address: str
    # In MHz.
    frequency: int
    tester_addresses: tuple[str, ...]
    # The `options` table of its part of the testbed file.
    options: Mapping[str, Any] = field(repr=False)


def names(group: str) -> list[str]:
    return sorted(entry_points(group=group).names)


def build(group: str, name: str, settings: PlugInSettings) -> Any:
    try:
        return entry_points(group=group)[name].load()(settings)
    except RigError:
        raise
    except Exception as error:
        raise RigError(f"the plug-in {name!r} did not start: {error!r}") from error
