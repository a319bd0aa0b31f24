"""The model in this process and in virtual time, and the tester's Air on its medium."""

from random import Random

from dot11shall.bss import PhyType, Setup
from dot11shall.edition import Edition
from dot11shall.errors import RigError
from dot11shall.faults import Deviation
from dot11shall.frames import ampdu, radiotap
from dot11shall.frames import build as frames
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.frames.phy import Rate
from dot11shall.medium import Clock, Medium
from dot11shall.model.context import Context, Options
from dot11shall.testbeds.config import MODEL_TESTER, Testbed
from dot11shall.testbeds.model_control import ModelControl, options_of
from dot11shall.tester.ports import AckReport, Partner, Ports, Sample
from dot11shall.tester.server import AuthenticationServer

_FREQUENCY, _VHT_FREQUENCY, _DMG_FREQUENCY = 2437, 5180, 60480


class ModelSniffer:
    """A radio on the simulated medium that only listens."""

    addresses: tuple[str, ...] = ()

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
        raise RigError("this radio only listens")

    def listen(self, until: int) -> list[Sample | AckReport]:
        while not self._heard and self._medium.clock.step(until):
            pass
        heard, self._heard = self._heard, []
        return heard

    def hear(self, frame: Frame, rate: Rate | None) -> None:
        self.sent(frame, rate)
        if frame.needs_ack and frame.ta and frame.ra in self.addresses:
            self._medium.respond(self, frames.control(Kind.ACK, frame.ta))

    def hear_ampdu(self, psdu: bytes) -> None:
        """In either format, so that a wrong delimiter leaves frames for a finding to name."""
        for subframe in ampdu.split(psdu, dmg=True) or ampdu.split(psdu, dmg=False):
            self.sent(subframe.frame)

    def sent(self, frame: Frame, rate: Rate | None = None) -> None:
        packet = radiotap.for_channel(self.frequency, rate) + frame.data
        self._heard.append(Sample(self._medium.clock.now, frame, packet))


class ModelAir(ModelSniffer):
    """The tester's radio on the simulated medium."""

    addresses = MODEL_TESTER

    def __init__(self, medium: Medium) -> None:
        super().__init__(medium)
        self._ampdus: list[bytes] = []

    def send(self, frame: Frame) -> None:
        self._medium.transmit(self, frame)

    def send_at(self, frame: Frame, start: int) -> None:
        end = start + self._medium.duration(frame, None)
        self._medium.transmit_at(self, frame, start)
        self._medium.clock.after(end - self.now(), lambda: self.sent(frame))

    def send_ampdu(self, psdu: bytes) -> None:
        end, log = self._medium.transmit_ampdu(self, psdu), super().hear_ampdu
        self._medium.clock.after(end - self.now(), lambda: log(psdu))

    def hear_ampdu(self, psdu: bytes) -> None:
        self._ampdus.append(psdu)
        super().hear_ampdu(psdu)

    def ampdus(self) -> list[bytes]:
        heard, self._ampdus = self._ampdus, []
        return heard


def build(
    testbed: Testbed, edition: Edition, deviations: tuple[Deviation, ...], random: Random
) -> Ports:
    options = options_of(deviations)
    loss = max((deviation.loss for deviation in deviations), default=0.0)
    # Streams of their own, so that what the tester draws does not change what the DUT draws.
    medium = Medium(Clock(), Random(random.getrandbits(64)), loss)
    air, server = (ModelSniffer if testbed.partner else ModelAir)(medium), AuthenticationServer()
    own_random = Random(random.getrandbits(64))
    context = Context(medium, own_random, edition, _FREQUENCY, options, server.decide)
    control = ModelControl(context, testbed.dut, deviations, air.tune)
    if not testbed.partner:
        return Ports(air, control, server)
    sound = Context(medium, Random(random.getrandbits(64)), edition, _FREQUENCY, Options())
    other = ModelControl(sound, testbed.partner, (), air.tune)
    other.owns_medium = False
    return Ports(air, control, server, partner=Partner(testbed.partner, other))
