"""A DMG STA's A-MPDUs (8.7.1), and the block ack agreement that they need."""

from dot11shall.bss import Setup
from dot11shall.frames import actions, ampdu, build
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Action, Kind, Status
from dot11shall.model.context import Context
from dot11shall.model.mac import Mac


class Aggregator(Mac):
    def __init__(self, context: Context, address: str, setup: Setup) -> None:
        super().__init__(context, address, setup)
        self._bursts: dict[str, list[Frame]] = {}

    def queue_burst(self, destination: str, payloads: list[bytes]) -> None:
        msdus = (build.llc(build.TEST_ETHERTYPE, payload) for payload in payloads)
        if frames := [frame for msdu in msdus if (frame := self.data_frame(destination, msdu))]:
            self._bursts[frames[0].ra] = frames
            request = actions.plain(Action.ADDBA_REQUEST, self.setup)
            self.send_management(Kind.ACTION, frames[0].ra, request)

    def handle(self, frame: Frame, peer: str) -> None:
        agreed = frame.action is Action.ADDBA_RESPONSE and frame.status == Status.SUCCESS
        if agreed and (burst := self._bursts.pop(peer, None)):
            key = self.link(peer).key
            frames = [self.lower.numbered(key.protect(each) if key else each) for each in burst]
            self.context.medium.transmit_ampdu(self.lower, self.aggregate(frames))
        super().handle(frame, peer)

    def aggregate(self, frames: list[Frame]) -> bytes:
        return ampdu.aggregate(frames, dmg=True)

    def deaggregate(self, psdu: bytes) -> list[Frame]:
        return [subframe.frame for subframe in ampdu.split(psdu, dmg=True)]
