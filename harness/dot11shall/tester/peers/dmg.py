"""The tester in a DMG BSS: as the AP or PCP, which owns the schedule, or as a STA."""

from dot11shall.bss import Setup
from dot11shall.frames import build, dmg, dmg_build
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import BROADCAST, Action, Kind
from dot11shall.tester.bench import Bench
from dot11shall.tester.peers.access_point import AccessPointPeer
from dot11shall.tester.peers.station import StationPeer
from dot11shall.tester.trace import Seen
from dot11shall.units import MS

# An answer at once would be in time for a DUT that does not wait for it.
_ANSWER_DELAY = 2 * MS


class DmgAccessPointPeer(AccessPointPeer):
    def __init__(self, bench: Bench, address: str, dut_setup: Setup) -> None:
        super().__init__(bench, address, dut_setup)
        # The DMG Capabilities element of each other STA in its BSS.
        self.members: dict[str, bytes] = {}
        self._answer: tuple[int, Frame] | None = None

    def response_elements(self) -> bytes:
        own = dmg_build.capabilities(self.address, self.setup.beams)
        return own + dmg_build.operation(self.setup.association_time_ms)

    def own_elements(self) -> bytes:
        return self.response_elements() + self.advertised

    def hear_frame(self, frame: Frame) -> None:
        if frame.action is Action.INFORMATION_REQUEST and len(frame.body) >= 8:
            subject = dmg.subject(frame)
            provided = self.members.get(subject) or b"".join(self.members.values())
            body = dmg_build.information(Action.INFORMATION_RESPONSE, subject, provided)
            self._answer = self.bench.now + _ANSWER_DELAY, self.management(Kind.ACTION, body)
        super().hear_frame(frame)

    def tick(self, now: int) -> int | None:
        if self._answer and self._answer[0] <= now:
            (_, answer), self._answer = self._answer, None
            self.send(answer)
        due = super().tick(now), self._answer[0] if self._answer else None
        return min(filter(None, due), default=None)


class DmgStationPeer(StationPeer):
    def request_elements(self) -> bytes:
        return dmg_build.capabilities(self.address, self.setup.beams)

    def probe(self, ra: str) -> tuple[list[Seen], Seen | None]:
        """Each copy of the Probe Request, and the answer."""
        body, since = build.probe_request_body(self.setup, self.frequency), self.bench.position
        request, copies = build.management(Kind.PROBE_REQUEST, ra, self.address, ra, body), []
        answer = self.bench.insist(
            lambda: copies.append(self.send(request)),
            lambda: self.first(since, lambda frame: frame.kind is Kind.PROBE_RESPONSE),
        )
        return copies, answer

    def sign_of_life(self) -> Seen | None:
        """Either kind of Probe Request will do, so that DMG-06 can judge each by the other."""
        return super().sign_of_life() or self.probe(BROADCAST)[1]
