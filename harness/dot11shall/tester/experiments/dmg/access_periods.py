"""Where in a beacon interval an SLS takes place, and which part the DUT has in it."""

from dataclasses import dataclass
from enum import StrEnum

from dot11shall.frames.dmg import AP_AID, Abft
from dot11shall.frames.dmg_timing import FEEDBACK_TIME, MBIFS, PIFS, SSW_TIME
from dot11shall.units import MS

LONG_SP = 20 * MS
# That of another STA in the tester's BSS.
MEMBER_AID = 2


@dataclass(frozen=True)
class Sp:
    """One Allocation field of the tester's schedule, and what the tester does in it."""

    dut_is_source: bool
    duration: int = LONG_SP
    initiator_txss: bool = True
    responder_txss: bool = True
    # Whether the tester, as source, sends its ISS.
    with_iss: bool = True
    # Whether it sends only the SSW-Feedback, which the SP before had no room for.
    feedback_only: bool = False
    # The AID at its other end.
    other: int = AP_AID
    # Whether it is announced as a CBAP for everyone instead.
    cbap: bool = False


@dataclass(frozen=True)
class Scheduled:
    """The tester is the AP or PCP, and announces these allocations in one beacon interval."""

    sps: tuple[Sp, ...]
    # Number of Blocks and Allocation Block Period of each.
    blocks: int = 1
    block_period: int = 0


@dataclass(frozen=True)
class LongSp:
    """An SP with room to spare, which whoever is the AP or PCP schedules."""

    dut_initiates: bool


@dataclass(frozen=True)
class Cbap:
    """A DTI that is one CBAP."""

    dut_initiates: bool
    # How long before its end the tester's ISS begins. None is early in it.
    time_left: int | None = None
    # How long after the DUT's SSW-Ack the tester sends a BRP frame, if it sends one.
    brp_after: int | None = None


@dataclass(frozen=True)
class AbftOfTester:
    layout: Abft
    # Whether the DUT is told to train as it begins. Else the DUT is told to join beforehand.
    told_to_train: bool = False


@dataclass(frozen=True)
class AbftOfDut:
    """The tester sends an RSS in the first slot."""


AccessPeriod = Scheduled | LongSp | Cbap | AbftOfTester | AbftOfDut


class SlsExtent(StrEnum):
    """An SLS from its start up to some point."""

    ISS = "the ISS"
    FIRST_RSS_FRAME = "the ISS and one frame of the RSS"
    RSS = "the ISS and the RSS"
    WHOLE = "the whole SLS"
    REPEATED_FEEDBACK = "the whole SLS and a second SSW-Feedback and SSW-Ack"

    def length(self, iss: int, rss: int) -> int:
        """Given how long each sweep takes."""
        closing = 2 * FEEDBACK_TIME + MBIFS
        whole = iss + MBIFS + rss + MBIFS + closing
        return {
            SlsExtent.ISS: iss,
            SlsExtent.FIRST_RSS_FRAME: iss + MBIFS + SSW_TIME,
            SlsExtent.RSS: iss + MBIFS + rss,
            SlsExtent.WHOLE: whole,
            SlsExtent.REPEATED_FEEDBACK: whole + PIFS + closing,
        }[self]
