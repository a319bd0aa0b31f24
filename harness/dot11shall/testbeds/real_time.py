"""The model as a DUT behind a radio of its own, on the clock of that radio's computer.

Its events run whenever the tester waits for frames, so there is still one thread.
"""

from collections.abc import Callable
from random import Random
from typing import Any

from dot11shall.bss import PhyType, Setup
from dot11shall.edition import Edition
from dot11shall.faults import Deviation
from dot11shall.frames import build, radiotap
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.frames.phy import Rate
from dot11shall.medium import Clock, Medium, Radio, Timer
from dot11shall.model.context import Context
from dot11shall.security.erp import Backend
from dot11shall.testbeds.config import Testbed
from dot11shall.testbeds.linux.link import AgentLink
from dot11shall.testbeds.linux.radio import interpret
from dot11shall.testbeds.model_control import ModelControl, options_of
from dot11shall.tester.outcomes import NotTested
from dot11shall.tester.ports import AckReport, Control
from dot11shall.units import MS

_SOURCE = "model"


class _RealClock(Clock):
    def __init__(self, agent: AgentLink) -> None:
        super().__init__()
        self._agent = agent
        self.running = False

    def catch_up(self) -> None:
        """An event keeps the time at which it was due. What the operator does happens now."""
        if not self.running:
            self.now = max(self.now, self._agent.now())

    def after(self, delay: int, action: Callable[[], object]) -> Timer:
        self.catch_up()
        return super().after(delay, action)


class _RadioMedium(Medium):
    # The radio reports an Ack through the agent, which takes far longer than SIFS.
    ack_timeout = 100 * MS
    clock: _RealClock

    def __init__(self, agent: AgentLink) -> None:
        super().__init__(_RealClock(agent), Random(0))
        self._agent = agent

    def clear(self) -> None:
        super().clear()
        self.clock.catch_up()

    @property
    def next_start(self) -> int:
        return self._agent.now()

    def transmit(self, sender: Radio, frame: Frame, rate: Rate | None = None) -> None:
        header = radiotap.for_injection(expects_ack=frame.needs_ack)
        self._agent.call("inject", _SOURCE, (header + frame.data).hex())
        self.clock.after(0, lambda: sender.sent(frame))

    def respond(self, sender: Radio, frame: Frame) -> None:
        """The radio sends Acks by itself, and nothing else could be in time."""


class RealTimeModel:
    source = _SOURCE

    def __init__(
        self,
        agent: AgentLink,
        testbed: Testbed,
        edition: Edition,
        deviations: tuple[Deviation, ...],
    ) -> None:
        assert testbed.radio
        assert testbed.control
        self._agent, self._dut, self._frequency = agent, testbed.dut, testbed.radio.frequency
        self._edition, self._deviations = edition, deviations
        self._medium = _RadioMedium(agent)
        settings = {"phy": testbed.control.phy, "addresses": testbed.dut.addresses}
        # It opens before the tester's radio, and the channel may need the domain.
        place = {"frequency": self._frequency, "country": testbed.radio.country}
        agent.call("open_radio", _SOURCE, settings | place)

    def control(self, random: Random, server: Backend) -> Control:
        """A device of its own for each scenario, as in virtual time."""
        self._medium.clear()
        own_random, options = Random(random.getrandbits(64)), options_of(self._deviations)
        context = Context(self._medium, own_random, self._edition, self._frequency, options, server)
        return ModelControl(context, self._dut, self._deviations, self._tune)

    def _tune(self, setup: Setup) -> int:
        if setup.role.dmg or setup.phy.type is PhyType.VHT:
            raise NotTested("the model's radio stays on the testbed's channel")
        return self._frequency

    def due(self) -> int | None:
        return self._medium.clock.next_event

    def run(self, arrived: list[Any]) -> None:
        clock, until = self._medium.clock, self._agent.now()
        clock.running = True
        try:
            for time, packet, echo in arrived:
                heard = None if echo else interpret(time, bytes.fromhex(packet), echo)
                if heard:
                    self._advance(time)
                    self._hear(heard.frame, acknowledged=isinstance(heard, AckReport))
            self._advance(until)
        finally:
            clock.running = False

    def _advance(self, until: int) -> None:
        while self._medium.clock.step(until):
            pass

    def _hear(self, frame: Frame, *, acknowledged: bool) -> None:
        if acknowledged and frame.ta:
            frame = build.control(Kind.ACK, frame.ta)
        for radio in self._medium.radios:
            radio.hear(frame, None)
