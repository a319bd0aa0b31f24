"""A Deauthentication, a Disassociation or a reset, as the cause of a state."""

from dataclasses import dataclass

from dot11shall.checkers.observed import Cite
from dot11shall.frames.kinds import Kind


@dataclass(frozen=True, slots=True)
class Teardown:
    """An event that leaves a state at `state` or below."""

    state: int
    # Frames that were queued before it may still go out until then.
    calm_at: int
    # How many gaps its sender's sequence numbers had shown by then.
    sender_gaps: int
    # None for the reset at the start of a live scenario.
    kind: Kind | None = None
    # Of the frame, and of its Ack if there was one.
    ids: tuple[int, ...] = ()

    def cited(self, cite: Cite) -> str:
        if self.kind is None:
            return "the DUT was reset"
        acknowledged = f", acknowledged in {cite(self.ids[1])}" if len(self.ids) > 1 else ""
        return f"the {self.kind} in {cite(self.ids[0])}{acknowledged}"
