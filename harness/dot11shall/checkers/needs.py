"""How a checker says which frames it needs, and at which point of their way through the engine.

The classes stand in the order in which a frame reaches them.
"""

from collections.abc import Callable, Set
from dataclasses import KW_ONLY, dataclass
from typing import Generic, TypeVar

from dot11shall.checkers.observed import Observed
from dot11shall.checkers.tracking.devices import Device
from dot11shall.checkers.tracking.pairs import Pair
from dot11shall.frames.kinds import BSS_DESCRIPTIONS, CODES, CONTROL, Kind

EVERY_KIND = frozenset(Kind)
CONTROL_KINDS = frozenset(kind for kind, (type_, _, _) in CODES.items() if type_ == CONTROL)
# What `BeforeTransition` and the needs after it can be given.
PAIR_KINDS = EVERY_KIND - BSS_DESCRIPTIONS - {Kind.PROBE_REQUEST, Kind.CTS, Kind.ACK, Kind.DMG_DTS}

FrameHandler = Callable[[Observed], None]
SenderHandler = Callable[[Device, Observed], None]
PairHandler = Callable[[Pair, Observed], None]
Handler = TypeVar("Handler")


@dataclass(frozen=True)
class Need(Generic[Handler]):
    """`handler` is given every frame of these kinds.

    With `thinned`, the scan of a capture file may skip those that seldom tell anything new:

    - a Beacon or a Probe Response as long as its sender's last, until `Device.attend_to`;
    - Probe Requests, until `Tracker.attends_to_probe_requests` is set;
    - group-addressed data within a BSS, and BlockAck and BlockAckReq frames of an unknown pair;
    - data, BlockAck and BlockAckReq frames after a pair's first data frame, while neither state
      is limited, until `Pair.attend`.
    """

    handler: Handler
    kinds: Set[Kind]
    _: KW_ONLY
    thinned: bool = False


class OnDmgAir(Need[FrameHandler]):
    """As `OnAir`, but only at 60 GHz."""


class OnAir(Need[FrameHandler]):
    """Each copy of a frame, with or without a TA, before anything is learnt from it."""


class OnDescribed(Need[SenderHandler]):
    """A Beacon or a Probe Response from which its sender's role has just been learnt."""


class OnSent(Need[SenderHandler]):
    """A frame with its sender. Authentication, association, teardown and Action frames come once,
    however often they are retransmitted."""


class BeforeTransition(Need[PairHandler]):
    """A frame between an AP or PCP and a STA, with the states as they were when it was sent.

    The pair's owner is the frame's sender.
    """


class AfterTransition(Need[PairHandler]):
    """The same, with the states that it leads to."""


class OnAcknowledged(Need[PairHandler]):
    """The same, at its Ack, before the receiver's state follows a teardown.

    With `thinned`, data comes only while the receiver's state has an upper bound.
    """
