"""The values that the elements' fields can hold. A scenario that gives another is told so."""

from dot11shall.bss import DacParameters
from dot11shall.frames.s1g import HIGHEST_THRESHOLD
from dot11shall.tester.outcomes import Misstep

HIGHEST_FILS_TIME = 255
HIGHEST_VALUE = HIGHEST_THRESHOLD - 1
LONGEST_SLOT, LONGEST_TI = 127, 255


def require(name: str, value: int, lowest: int, highest: int) -> None:
    if not lowest <= value <= highest:
        raise Misstep(f"{name} is {value}, and has to be from {lowest} to {highest}")


def require_fils_time(fils_time: int) -> None:
    require("FILS Time", fils_time, 0, HIGHEST_FILS_TIME)


def require_threshold(threshold: int) -> None:
    require("the threshold", threshold, 0, HIGHEST_THRESHOLD)


def require_parameters(parameters: DacParameters) -> None:
    require("the slot", parameters.slot, 1, LONGEST_SLOT)
    require("TImin", parameters.minimum, 1, LONGEST_TI)
    require("TImax", parameters.maximum, parameters.minimum, LONGEST_TI)
