"""The state that one STA keeps for another, as far as a capture shows it.

A state starts unknown. There are three views of it, and each grounds one verdict:

    lowest       what the frames show to have been reached    a PASS
    upper_bound  what a teardown leaves possible              a FAIL
    apparent     what it would be if nothing had been missed  a doubt

The upper bound holds only as long as one of the two STAs is known to have sent nothing unseen.
"""

from dataclasses import dataclass
from typing import NamedTuple

from dot11shall.checkers.tracking.devices import Device
from dot11shall.checkers.tracking.teardown import Teardown

UNKNOWN_STATE, ASSOCIATED = 0, 4


@dataclass(slots=True)
class UpperBound:
    teardown: Teardown
    sent_by_owner: bool
    # For the owner and for the peer: the highest state that its frames so far could have led to,
    # and how many gaps its sequence numbers had shown at the teardown.
    by_owner: int
    owner_gaps: int
    by_peer: int
    peer_gaps: int
    # The owner has authenticated since, so it has acted on the teardown.
    resumed: bool = False
    # The owner's own numbers bear out that a teardown in its name was not forged.
    genuine: bool = False


class Apparent(NamedTuple):
    """Where the frames leave the state, if nothing went before the capture or was missed."""

    state: int
    # The ID of the frame that led there, and the time from which the state counts.
    cause: int
    since: int


class StateEstimate:
    __slots__ = ("_adopted", "_owner", "_peer", "apparent", "lowest", "upper_bound")

    def __init__(self, owner: Device, peer: Device) -> None:
        self._owner, self._peer = owner, peer
        self.lowest = UNKNOWN_STATE
        self.upper_bound: UpperBound | None = None
        self.apparent: Apparent | None = None
        self._adopted: Teardown | None = None

    @property
    def highest(self) -> int:
        """The highest state if no frame was missed."""
        bound = self.upper_bound
        return min(bound.by_owner, bound.by_peer) if bound else ASSOCIATED

    @property
    def limited(self) -> bool:
        """Whether any frame could be above the state, or seem to be."""
        return self.upper_bound is not None or self.apparent is not None

    def witnesses(self, below: int) -> list[Device]:
        """The STAs whose frames, seen without a gap so far, keep the state under `below`."""
        bound, found = self.upper_bound, []
        if bound is None:
            return []
        if bound.by_owner < below and bound.owner_gaps == self._owner.gaps:
            found.append(self._owner)
        # A teardown in the owner's name may be forged, which only the owner's own numbers reveal.
        genuine = bound.genuine or not bound.sent_by_owner
        trusted = genuine and bound.peer_gaps == self._peer.gaps
        if bound.by_peer < below and (trusted or self._peer.complete):
            found.append(self._peer)
        return found

    def catch_up(self) -> None:
        """Apply a teardown that the owner sent to everyone."""
        teardown = self._owner.teardown_of_all
        if teardown is not self._adopted and teardown:
            self._adopted, self.lowest = teardown, min(self.lowest, teardown.state)
            if teardown.sender_gaps == self._owner.gaps or self._peer.complete:
                self.falls(teardown, sent_by_owner=True)

    def falls(self, teardown: Teardown, *, sent_by_owner: bool) -> None:
        state, standing = teardown.state, self.upper_bound
        owner_gaps, peer_gaps = self._owner.gaps, self._peer.gaps
        self.lowest = min(self.lowest, state)
        if standing and standing.owner_gaps == owner_gaps and standing.by_owner <= state:
            if standing.by_peer > state:
                standing.by_peer, standing.peer_gaps = state, peer_gaps
            return
        self.upper_bound = UpperBound(teardown, sent_by_owner, state, owner_gaps, state, peer_gaps)

    def seems_to_fall(self, teardown: Teardown) -> None:
        state = min(teardown.state, self.apparent.state) if self.apparent else teardown.state
        self.apparent = Apparent(state, teardown.ids[0], teardown.calm_at)

    def may_rise(self, state: int, *, by_owner: bool, by_peer: bool) -> None:
        """A frame from the owner, from the peer, or one that both heed, may have led to `state`."""
        bound = self.upper_bound
        if bound is None:
            return
        if by_owner:
            bound.by_owner = max(bound.by_owner, state)
        if by_peer:
            bound.by_peer = max(bound.by_peer, state)
        if min(bound.by_owner, bound.by_peer) == ASSOCIATED:
            self.upper_bound = None
