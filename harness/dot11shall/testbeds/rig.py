"""Opens the rig of a testbed when the first scenario needs it, and closes it after the last."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from random import Random

from dot11shall.edition import Edition
from dot11shall.errors import RigError
from dot11shall.faults import Deviation
from dot11shall.testbeds import in_process
from dot11shall.testbeds.config import Testbed
from dot11shall.testbeds.hostap.hostapd import Hostapd
from dot11shall.testbeds.hostap.wpa_supplicant import WpaSupplicant
from dot11shall.testbeds.linux.link import local_agent
from dot11shall.testbeds.linux.radio import LinuxRadio
from dot11shall.testbeds.radius import RadiusServer
from dot11shall.testbeds.real_time import RealTimeModel
from dot11shall.tester.ports import Control, Ports
from dot11shall.tester.server import AuthenticationServer

# The tester's radio, and what gives each scenario its Control.
_Opened = tuple[LinuxRadio, Callable[[Random], Control]]


@dataclass
class Rig:
    testbed: Testbed
    edition: Edition
    deviations: tuple[Deviation, ...] = ()
    tell: Callable[[str], None] = print

    def __post_init__(self) -> None:
        self.versions: dict[str, str] = {}
        self._stack = ExitStack()
        self._server = AuthenticationServer()
        self._ports: _Opened | None = None
        self._failure: RigError | None = None

    def connect(self, random: Random) -> Ports:
        """The ports for one scenario."""
        if self.testbed.kind == "model":
            return in_process.build(self.testbed, self.edition, self.deviations, random)
        if self._failure:
            raise self._failure
        try:
            radio, control = self._ports = self._ports or self._open()
        except RigError as error:
            self._failure = error
            raise
        radio.discard_backlog()
        return Ports(radio, control(random), self._server, self.tell)

    def close(self) -> None:
        self._ports = None
        self._stack.close()

    def _open(self) -> _Opened:
        testbed = self.testbed
        assert testbed.radio
        assert testbed.control
        if testbed.kind == "virtual":
            from dot11shall.testbeds.virtual import guest  # imports what only Unix has

            booted = self._stack.enter_context(
                guest.boot(testbed.control.kind, kvm=testbed.virtual.kvm, tell=self.tell)
            )
            agent, self.versions = booted.agent, booted.versions
        else:
            agent = self._stack.enter_context(local_agent())
        if testbed.control.kind == "model":
            model = RealTimeModel(agent, testbed, self.edition, self.deviations)
            radio = LinuxRadio(agent, testbed.radio, model)
            return radio, lambda random: model.control(random, self._server.decide)
        radius = RadiusServer(agent, testbed.server, self._server)
        radio, is_ap = LinuxRadio(agent, testbed.radio, radius), testbed.control.kind == "hostapd"
        control = Hostapd(agent, testbed, radius) if is_ap else WpaSupplicant(agent, testbed)
        return radio, lambda _: control
