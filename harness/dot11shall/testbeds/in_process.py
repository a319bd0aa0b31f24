"""The model in this process and in virtual time, and the tester's Air on its medium."""

from random import Random

from dot11shall.bss import PhyType, Setup
from dot11shall.edition import Edition
from dot11shall.faults import Deviation
from dot11shall.frames import build as frames
from dot11shall.frames import radiotap
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.frames.phy import Rate
from dot11shall.model.context import Context
from dot11shall.model.medium import Clock, Medium
from dot11shall.testbeds.config import MODEL_TESTER
from dot11shall.testbeds.model_control import ModelControl, options_of
from dot11shall.tester.declaration import Dut
from dot11shall.tester.ports import AckReport, Ports, Sample
from dot11shall.tester.server import AuthenticationServer

_FREQUENCY, _VHT_FREQUENCY, _DMG_FREQUENCY = 2437, 5180, 60480


class ModelAir:
    """The tester's radio on the simulated medium."""

    addresses: tuple[str, ...] = MODEL_TESTER

    def __init__(self, medium: Medium) -> None:
        self.frequency = _FREQUENCY
        self._medium = medium
        self._heard: list[Sample | AckReport] = []
        medium.attach_for_good(self)

    def tune(self, setup: Setup) -> int:
        frequency = _VHT_FREQUENCY if setup.phy.type is PhyType.VHT else _FREQUENCY
        self.frequency = _DMG_FREQUENCY if setup.role.dmg else frequency
        self._medium.dmg = setup.role.dmg
        return self.frequency

    def now(self) -> int:
        return self._medium.clock.now

    def send(self, frame: Frame) -> None:
        self._medium.transmit(self, frame)

    def send_at(self, frame: Frame, start: int) -> None:
        end = start + self._medium.duration(frame, None)
        self._medium.transmit_at(self, frame, start)
        self._medium.clock.after(end - self.now(), lambda: self.sent(frame))

    def listen(self, until: int) -> list[Sample | AckReport]:
        while not self._heard and self._medium.clock.step(until):
            pass
        heard, self._heard = self._heard, []
        return heard

    def hear(self, frame: Frame, rate: Rate | None) -> None:
        self.sent(frame, rate)
        if frame.needs_ack and frame.ta and frame.ra in self.addresses:
            self._medium.respond(self, frames.control(Kind.ACK, frame.ta))

    def sent(self, frame: Frame, rate: Rate | None = None) -> None:
        packet = radiotap.for_channel(self.frequency, rate) + frame.data
        self._heard.append(Sample(self._medium.clock.now, frame, packet))


def build(dut: Dut, edition: Edition, deviations: tuple[Deviation, ...], random: Random) -> Ports:
    options = options_of(deviations)
    loss = max((deviation.loss for deviation in deviations), default=0.0)
    # Streams of their own, so that what the tester draws does not change what the DUT draws.
    medium = Medium(Clock(), Random(random.getrandbits(64)), loss)
    air, server = ModelAir(medium), AuthenticationServer()
    own_random = Random(random.getrandbits(64))
    context = Context(medium, own_random, edition, _FREQUENCY, options, server.decide)
    return Ports(air, ModelControl(context, dut, deviations, air.tune), server)
