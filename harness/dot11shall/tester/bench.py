"""Everything that the tester's peers work with during one attempt at a scenario."""

from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random
from typing import TypeVar

from dot11shall.checkers.settings import Stamp, SweepSettings
from dot11shall.edition import Edition
from dot11shall.security.eap_keys import EarnedKeys
from dot11shall.tester.declaration import Dut, Pixit
from dot11shall.tester.outcomes import NEEDS_INJECTION, NotTested
from dot11shall.tester.ports import Control, Partner, Ports, TimedAir
from dot11shall.tester.server import AuthenticationServer
from dot11shall.tester.trace import Trace
from dot11shall.tester.transceiver import Transceiver
from dot11shall.units import MS, US

T = TypeVar("T")
POLL_INTERVAL = 25 * MS


@dataclass
class Bench:
    radio: Transceiver
    control: Control
    server: AuthenticationServer
    tell: Callable[[str], None]
    partner: Partner | None
    dut: Dut
    pixit: Pixit
    edition: Edition
    random: Random
    # Set from the second attempt on: every pause is then a long one.
    careful: bool = False
    # What the tester's APs share as one mobility domain: each PMK-R0, by its name.
    pmk_r0s: dict[bytes, bytes] = field(default_factory=dict)
    # What a full EAP authentication has left for FILS, which all the tester's peers share.
    earned: EarnedKeys | None = None
    _delivered: list[bytes] = field(default_factory=list)

    @classmethod
    def of(
        cls, ports: Ports, trace: Trace, dut: Dut, pixit: Pixit, edition: Edition, random: Random
    ) -> "Bench":
        air, control, server, tell, partner = ports
        trace.follow([*air.addresses, *(partner.device.addresses if partner else ())])
        radio = Transceiver(air, trace, dut.addresses)
        for each in (control, partner.control) if partner else (control,):
            each.pause = radio.pause
        return cls(radio, control, server, tell, partner, dut, pixit, edition, random)

    @property
    def now(self) -> int:
        return self.radio.air.now()

    @property
    def position(self) -> int:
        """The number of the latest frame."""
        return len(self.radio.trace)

    @property
    def window(self) -> int:
        return self.pixit.reply_timeout

    @property
    def sweep_settings(self) -> SweepSettings:
        own, timed = self.dut.dmg, isinstance(self.radio.air, TimedAir)
        txss_time = own.bf_txss_time_us and own.bf_txss_time_us * US
        stamp, tolerance = Stamp.END if timed else None, self.pixit.ifs_tolerance_ns
        return SweepSettings(stamp, tolerance, own.lbifs_ns, own.bf_retry_limit, txss_time)

    def address(self, index: int) -> str:
        """One of the tester's addresses."""
        addresses = self.radio.air.addresses
        if not addresses:
            raise NotTested(NEEDS_INJECTION)
        if index >= len(addresses):
            raise NotTested("this testbed's radio has no second address to play a second peer")
        return addresses[index]

    def settle(self) -> None:
        """Let the DUT finish acting on the last frame, before anything rests on its state."""
        pause = self.window if self.careful else min(2 * self.radio.slowest_reply, self.window)
        self.radio.idle(max(pause, self.pixit.settle))

    def token(self) -> bytes:
        """A payload that occurs once, long enough that no Ethernet hop pads it."""
        return b"shall " + self.random.randbytes(20).hex().encode()

    def was_delivered(self, token: bytes) -> bool:
        self._delivered += self.control.delivered()
        return any(payload.startswith(token) for payload in self._delivered)

    def insist(self, act: Callable[[], object], result: Callable[[], T | None]) -> T | None:
        """Repeat a harmless act until it has a result, as often as the loss calls for."""
        for _ in range(self.radio.copies - 1):
            act()
            if found := self.radio.wait_for(result, self.now + self.window // 5, POLL_INTERVAL):
                return found
        act()
        return self.radio.wait_for(result, self.now + self.window, POLL_INTERVAL)
