"""One STA's state for another, as far as a capture bounds it.

A state starts unknown. Only a teardown gives it a ceiling, and that ceiling holds only as long as
one of the two STAs is known to have sent nothing unseen.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from dot11shall.bss import Role
from dot11shall.checkers.devices import Device
from dot11shall.checkers.observed import Cite, Observed
from dot11shall.frames.fils import FilsFields
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import ASSOCIATION_REQUESTS, Kind

if TYPE_CHECKING:
    from dot11shall.checkers.suspicions import Suspicion

ASSOCIATED = 4


@dataclass(frozen=True, slots=True)
class Teardown:
    """An event that leaves a state at `state` or below."""

    state: int
    # Frames that were queued before it may still go out until then.
    calm_at: int
    sender_epoch: int
    # None for the reset at the start of a live scenario.
    kind: Kind | None = None
    ids: tuple[int, ...] = ()

    def cited(self, cite: Cite) -> str:
        if self.kind is None:
            return "the DUT was reset"
        acknowledged = f", acknowledged in {cite(self.ids[1])}" if self.ids[1:] else ""
        return f"the {self.kind} in {cite(self.ids[0])}{acknowledged}"


@dataclass(slots=True)
class Ceiling:
    teardown: Teardown
    sent_by_owner: bool
    # For the owner and for the peer: the highest state that its frames so far could have led to,
    # and its epoch at the teardown.
    own_bound: int
    own_epoch: int
    peer_bound: int
    peer_epoch: int
    # The owner has authenticated since, so it has acted on the teardown.
    resumed: bool = False
    # The owner's own numbers bear out that a teardown in its name was not forged.
    genuine: bool = False


@dataclass(slots=True)
class Request:
    """A first Authentication frame that awaits its answer. In a flood there is one for each STA."""

    id: int
    time: int
    algorithm: int | None
    # Its sender's epoch, or None if it follows an unanswered request with another algorithm.
    epoch: int | None
    acknowledged: bool = False


@dataclass(slots=True)
class FilsRequest:
    """A first FILS Authentication frame. It outlasts its answer, to show an exchange going on."""

    seen: Observed
    # None if they cannot be read.
    fields: FilsFields | None
    # Its sender's epoch, or None if it follows a different request that is still unanswered.
    epoch: int | None
    answered: bool = False
    # The ID and the status of the frame that refused it.
    refusal: tuple[int, int] | None = None


class Side:
    """The state that `owner` keeps for `peer`. `back` is the state that the peer keeps."""

    __slots__ = (
        "adopted",
        "ap",
        "apparent",
        "asked",
        "back",
        "ceiling",
        "exempt",
        "fils",
        "fils_request",
        "floor",
        "latest_id",
        "latest_time",
        "mfp",
        "owner",
        "peer",
        "quiet",
        "refusal",
        "request",
        "ssid",
        "suspicions",
    )

    back: "Side"

    def __init__(self, owner: Device, peer: Device) -> None:
        self.owner, self.peer = owner, peer
        # Whichever of the two is the other's AP or PCP, if frames have shown that.
        self.ap: Device | None = None
        self.ceiling: Ceiling | None = None
        # The lowest state that the frames so far show; 0 for unknown. It only ever grounds a PASS.
        self.floor = 0
        # Where the frames would leave the state if nothing went before the capture and nothing
        # was missed: the state, the ID of the frame, and from when. It only ever grounds a doubt.
        self.apparent: tuple[int, int, int] | None = None
        # The owner's (Re)Association Request has had no response yet.
        self.asked = False
        self.adopted: Teardown | None = None
        self.mfp: bool | None = None
        # The link uses a mechanism that needs no association, or associates out of sight.
        self.exempt = False
        # The owner's latest Class 2 or 3 frame.
        self.latest_id = self.latest_time = 0
        self.request: Request | None = None
        self.fils_request: FilsRequest | None = None
        # Whether the pair's latest successful authentication was by FILS.
        self.fils = False
        # ID and status of the owner's latest Authentication frame, if that was a refusal.
        self.refusal: tuple[int, int | None] | None = None
        # SSID, epoch and ID of the owner's latest (Re)Association Request.
        self.ssid: tuple[bytes | None, int, int] | None = None
        self.suspicions: dict[str, Suspicion] | None = None
        # Equal to the monitor's generation while further data frames can change nothing.
        self.quiet = -1

    def catch_up(self) -> None:
        """Apply a teardown that the owner sent to everyone."""
        teardown = self.owner.teardown_of_all
        if teardown is not self.adopted and teardown:
            self.adopted, self.floor = teardown, min(self.floor, teardown.state)
            if teardown.sender_epoch == self.owner.epoch or self.peer.complete:
                self.lower(teardown, sent_by_owner=True)

    def lower(self, teardown: Teardown, *, sent_by_owner: bool) -> None:
        self.floor = min(self.floor, teardown.state)
        standing = self.ceiling
        if (
            standing
            and standing.own_epoch == self.owner.epoch
            and standing.own_bound <= teardown.state
        ):
            if standing.peer_bound > teardown.state:
                standing.peer_bound, standing.peer_epoch = teardown.state, self.peer.epoch
            return
        state, own_epoch = teardown.state, self.owner.epoch
        self.ceiling = Ceiling(teardown, sent_by_owner, state, own_epoch, state, self.peer.epoch)

    def may_rise(self, state: int, *, by_owner: bool, by_peer: bool) -> None:
        """A frame from the owner, from the peer, or one that both heed, may have led to `state`."""
        ceiling = self.ceiling
        if ceiling is None:
            return
        if by_owner:
            ceiling.own_bound = max(ceiling.own_bound, state)
        if by_peer:
            ceiling.peer_bound = max(ceiling.peer_bound, state)
        if min(ceiling.own_bound, ceiling.peer_bound) == ASSOCIATED:
            self.ceiling = None

    @property
    def highest(self) -> int:
        """The highest state if no frame was missed."""
        ceiling = self.ceiling
        return min(ceiling.own_bound, ceiling.peer_bound) if ceiling else ASSOCIATED

    def settled(self, frame: Frame, time: int) -> bool:
        """Whether a frame at this time is too late to have crossed the teardown."""
        ceiling = self.ceiling
        if ceiling is None:
            return False
        if time >= ceiling.teardown.calm_at:
            return True
        if frame.retry:
            return False
        # An AP's Authentication frame may overtake the data in its other queues.
        if ceiling.resumed and not (frame.qos and self.owner is self.ap):
            return True
        return ceiling.sent_by_owner and frame.kind in ASSOCIATION_REQUESTS

    @property
    def watched(self) -> bool:
        return self.ceiling is not None or self.apparent is not None

    def witnesses(self, below: int) -> list[Device]:
        """The STAs whose frames, seen without a gap so far, keep the state under `below`."""
        ceiling, found = self.ceiling, []
        if ceiling is None:
            return []
        if ceiling.own_bound < below and ceiling.own_epoch == self.owner.epoch:
            found.append(self.owner)
        # A teardown in the owner's name may be forged, which only the owner's own numbers reveal.
        genuine = ceiling.genuine or not ceiling.sent_by_owner
        trusted = genuine and ceiling.peer_epoch == self.peer.epoch
        if ceiling.peer_bound < below and (trusted or self.peer.complete):
            found.append(self.peer)
        return found

    @property
    def in_infrastructure(self) -> bool:
        return self.ap is not None and self.ap.role in (None, Role.AP, Role.DMG_AP)

    @property
    def unjudged(self) -> bool:
        return self.exempt or self.back.exempt or self.owner.multi_link or self.peer.multi_link
