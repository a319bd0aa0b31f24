"""What the checkers are told, because no frame shows it."""

from enum import StrEnum
from typing import NamedTuple

from dot11shall.edition import Edition
from dot11shall.frames.dmg_timing import USUAL_LBIFS


class Activated(NamedTuple):
    """Whether a device has each procedure on. None is unknown."""

    dils: bool | None = None
    cac: bool | None = None
    dac: bool | None = None


UNKNOWN = Activated()


class Stamp(StrEnum):
    """Which end of a frame its timestamp marks."""

    START = "start"
    END = "end"


class SweepSettings(NamedTuple):
    # None lets each SLS show it.
    stamp: Stamp | None = None
    # Below half the difference between SIFS and MBIFS, and above the 2.1 us that ns-3 is late.
    tolerance: int = 2_500
    lbifs: int = USUAL_LBIFS
    # dot11BFRetryLimit and dot11BFTXSSTime. What rests on them is judged only if they are given.
    retry_limit: int | None = None
    txss_time: int | None = None


USUAL_SWEEPS = SweepSettings()


class Settings(NamedTuple):
    edition: Edition
    reply_timeout: int
    # Of the devices that the tally concerns.
    activated: Activated
    # How far a timestamp may be off, outside a sweep.
    tolerance: int
    sweeps: SweepSettings
