"""A poor radio, to see what loss does to a run. The simulated ones lose nothing."""

from random import Random

from dot11shall.frames import radiotap
from dot11shall.frames.frame import Frame
from dot11shall.testbeds.linux.link import AgentLink
from dot11shall.testbeds.linux.radio import Background, LinuxRadio
from dot11shall.testbeds.tables import RadioConfig
from dot11shall.tester.ports import AckReport, Sample


class LossyRadio(LinuxRadio):
    def __init__(
        self, agent: AgentLink, config: RadioConfig, *background: Background, loss: float
    ) -> None:
        super().__init__(agent, config, *background)
        self._loss, self._random = loss, Random(0)
        self._unsent: list[Sample | AckReport] = []

    def send(self, frame: Frame) -> None:
        """A frame that is lost still seems to the tester to have left."""
        if self._random.random() >= self._loss:
            super().send(frame)
        else:
            packet = radiotap.for_channel(self.frequency) + frame.data
            self._unsent.append(Sample(self.now(), frame, packet))

    def listen(self, until: int) -> list[Sample | AckReport]:
        unsent, self._unsent = self._unsent, []
        while heard := super().listen(0 if unsent else until):
            kept = [
                each
                for each in heard
                if each.frame.ta in self.addresses or self._random.random() >= self._loss
            ]
            if kept or unsent or heard[-1].time >= until:
                return sorted(kept + unsent, key=lambda each: each.time)
        return unsent
