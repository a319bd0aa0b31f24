"""One request of the tester's, and the DUT's answer to it."""

from dataclasses import dataclass

from dot11shall.frames.fields import MalformedField
from dot11shall.frames.kinds import TEARDOWNS, Status
from dot11shall.tester.outcomes import Breach, Disturbed, Inconclusive
from dot11shall.tester.trace import Seen, numbers


@dataclass(frozen=True)
class Exchange:
    """The copies of one request, and what the DUT answered."""

    requests: list[Seen]
    reply: Seen | None

    @property
    def frames(self) -> list[int]:
        return numbers([*self.requests, self.reply])

    def answer(self) -> Seen:
        """The reply, for a scenario that cannot go on without one."""
        if self.reply is None:
            raise Inconclusive(f"the DUT did not answer {self.requests[0]}", self.frames)
        if self.reply.frame.kind in TEARDOWNS:
            raise Disturbed(f"the DUT met {self.requests[0]} with {self.reply}", self.frames)
        if self.reply.frame.status is None and not self.reply.frame.protected:
            message = f"expected a status in answer to {self.requests[0].place}; the DUT sent"
            raise Breach(
                f"{message} {self.reply}, cut off before its Status Code field", self.frames
            )
        return self.reply

    def require(self, *, success: bool) -> Seen:
        reply = self.answer()
        if (reply.frame.status == Status.SUCCESS) != success:
            wanted = "accept" if success else "refuse"
            message = f"the scenario needs the DUT to {wanted} {self.requests[0]}; it sent {reply}"
            raise Inconclusive(message, self.frames)
        return reply


def unsound(seen: Seen, defect: MalformedField, frames: list[int], method: str = "FILS") -> Breach:
    return Breach(f"expected sound {method} fields; the DUT sent {seen}, in which {defect}", frames)
