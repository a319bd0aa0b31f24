"""Two STAs, from the point of view of one of them."""

from dataclasses import dataclass
from typing import NamedTuple

from dot11shall.bss import Role
from dot11shall.checkers.observed import Observed
from dot11shall.checkers.tracking.devices import Device
from dot11shall.checkers.tracking.state_estimate import StateEstimate
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import ASSOCIATION_REQUESTS

NEVER = -1


@dataclass(slots=True)
class AuthenticationRequest:
    """A first Authentication frame that awaits its answer. In a flood there is one for each STA."""

    id: int
    time: int
    algorithm: int | None
    # Its sender's gaps, or None if it follows an unanswered request with another algorithm.
    gaps: int | None
    acknowledged: bool = False


class AssociationRequest(NamedTuple):
    id: int
    ssid: bytes | None
    # Its sender's gaps.
    gaps: int


class Refusal(NamedTuple):
    id: int
    status: int | None


class Pair:
    """What `owner` has sent to `peer`, and the state that it keeps for it."""

    __slots__ = (
        "ap",
        "association_request",
        "attended",
        "authentication_request",
        "awaits_association",
        "exempt",
        "fils",
        "fils_request",
        "latest_id",
        "latest_time",
        "mfp",
        "owner",
        "peer",
        "refusal",
        "reverse",
        "sae_confirmed",
        "skippable_in",
        "state",
    )

    # The same two STAs, from the peer's point of view.
    reverse: "Pair"

    def __init__(self, owner: Device, peer: Device) -> None:
        self.owner, self.peer = owner, peer
        self.state = StateEstimate(owner, peer)
        # Whichever of the two is the other's AP or PCP, if frames have shown that.
        self.ap: Device | None = None
        self.mfp: bool | None = None
        # Whether their latest successful authentication was by FILS.
        self.fils = False
        # They use a mechanism that needs no association, or associate out of sight.
        self.exempt = False

        self.authentication_request: AuthenticationRequest | None = None
        # The owner's latest first FILS shared key frame, answered or not.
        self.fils_request: Observed | None = None
        # Whether the owner's latest SAE frame was a Confirm.
        self.sae_confirmed = False
        # The owner's latest Authentication frame, if that was a refusal.
        self.refusal: Refusal | None = None
        # The owner's latest (Re)Association Request, and whether it still lacks a response.
        self.association_request: AssociationRequest | None = None
        self.awaits_association = False
        # The owner's latest Class 2 or 3 frame, even if the scan skipped it.
        self.latest_id = self.latest_time = 0

        # The scan skips the owner's data while this equals the tracker's generation.
        self.skippable_in = NEVER
        self.attended = False

    def attend(self) -> None:
        """Have the scan skip no more frames between the two."""
        self.attended = self.reverse.attended = True
        self.skippable_in = self.reverse.skippable_in = NEVER

    def settled(self, frame: Frame, time: int) -> bool:
        """Whether a frame at this time is too late to have crossed the teardown."""
        bound = self.state.upper_bound
        if bound is None:
            return False
        if time >= bound.teardown.calm_at:
            return True
        if frame.retry:
            return False
        # An AP's Authentication frame may overtake the data in its other queues.
        if bound.resumed and not (frame.qos and self.owner is self.ap):
            return True
        return bound.sent_by_owner and frame.kind in ASSOCIATION_REQUESTS

    @property
    def in_infrastructure(self) -> bool:
        return self.ap is not None and self.ap.role in (None, Role.AP, Role.DMG_AP)

    @property
    def unjudged(self) -> bool:
        return self.exempt or self.reverse.exempt or self.owner.multi_link or self.peer.multi_link
