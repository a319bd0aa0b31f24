"""An S1G AP and an S1G STA, as far as authentication control (10.3.7) goes."""

import contextlib
from dataclasses import dataclass

from dot11shall.bss import DacParameters, Setup
from dot11shall.frames import admission_layers, elements, s1g
from dot11shall.frames.elements import Id
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.model.access_point import AccessPoint
from dot11shall.model.context import Context
from dot11shall.model.mac import Mac
from dot11shall.model.multiple_macs import MainStation
from dot11shall.units import TU, US


class S1gMac(Mac):
    def s1g_capabilities(self) -> bytes:
        centralized, distributed = self.capability_bits()
        return admission_layers.s1g_capabilities(
            self.context.edition, centralized=centralized, distributed=distributed
        )

    def capability_bits(self) -> tuple[bool, bool]:
        return self.setup.centralized_control, self.setup.distributed_control


class S1gAccessPoint(S1gMac, AccessPoint):
    def __init__(self, context: Context, address: str, setup: Setup) -> None:
        super().__init__(context, address, setup)
        self.threshold: int | None = None

    def advertised_elements(self) -> bytes:
        parts = [self.s1g_capabilities()]
        if self.threshold is not None and self.sends_threshold():
            parts.append(self.centralized_element(self.threshold))
        if self.setup.dac_parameters and self.setup.distributed_control:
            parts.append(self.distributed_element(self.setup.dac_parameters))
        return b"".join(parts)

    def sends_threshold(self) -> bool:
        return self.setup.centralized_control

    def centralized_element(self, threshold: int) -> bytes:
        return admission_layers.centralized(self.context.edition, threshold)

    def distributed_element(self, parameters: DacParameters) -> bytes:
        return admission_layers.distributed(parameters)


@dataclass
class Heard:
    """The latest that one AP has said."""

    threshold: int | None = None
    distributed: bool = False
    parameters: DacParameters | None = None
    # A TBTT on the STA's clock, and the time between two.
    tbtt: tuple[int, int] | None = None


class S1gStation(S1gMac, MainStation):
    def __init__(self, context: Context, address: str, setup: Setup) -> None:
        super().__init__(context, address, setup)
        self.value = self.draw_value()
        self.aps: dict[str, Heard] = {}
        # TI, which is None until an authentication has failed.
        self.transmission_interval: int | None = None
        self._slot_at: int | None = None

    def probe_elements(self) -> bytes:
        return self.s1g_capabilities()

    def association_elements(self) -> bytes:
        return self.s1g_capabilities()

    def handle(self, frame: Frame, peer: str) -> None:
        if frame.kind in (Kind.S1G_BEACON, Kind.PROBE_RESPONSE):
            with contextlib.suppress(MalformedField):
                self.described(frame, self.heard_from(peer))
            self.reconsider()
        super().handle(frame, peer)

    def heard_from(self, ap: str) -> Heard:
        return self.aps.setdefault(ap, Heard())

    def described(self, frame: Frame, ap: Heard) -> None:
        edition, among, threshold = self.context.edition, frame.elements, None
        for control in map(s1g.read_control, s1g.controls(among)):
            if isinstance(control, DacParameters):
                self.parameters_received(ap, control)
            elif not control.defers(edition):
                threshold = control.threshold
        self.threshold_received(ap, threshold)
        if (capabilities := elements.find(among, Id.S1G_CAPABILITIES)) is not None:
            ap.distributed = s1g.read_capabilities(capabilities, edition).distributed
        # A retransmission may still hold the time of its first copy.
        if not frame.retry and (timing := s1g.timing(frame)):
            ap.tbtt = (self.received_at - timing[0] * US, timing[1] * TU)

    def link_setup_delay(self, ap: str) -> int | None:
        heard = self.heard_from(ap)
        if not self.may_request(heard):
            self._slot_at = None
            return None
        if not self.follows_distributed_control(heard):
            return 0
        if self._slot_at is None and heard.tbtt:
            self._slot_at = self.choose_slot(heard, *heard.tbtt)
        return None if self._slot_at is None else max(self._slot_at - self.now, 0)

    def authenticate(self, peer: str) -> None:
        self._slot_at = None
        super().authenticate(peer)

    # Centralized control (10.3.7.1)

    def draw_value(self) -> int:
        return self.context.random.randrange(s1g.HIGHEST_THRESHOLD)

    def threshold_received(self, ap: Heard, threshold: int | None) -> None:
        ap.threshold = threshold

    def may_request(self, ap: Heard) -> bool:
        if not self.setup.centralized_control or ap.threshold is None:
            return True
        return self.below(ap.threshold)

    def below(self, threshold: int) -> bool:
        return self.value < threshold

    def authentication_answered(self, frame: Frame, peer: str) -> None:
        if self.context.options.draws_again_when_answered:
            self.value = self.draw_value()
        super().authentication_answered(frame, peer)

    # Distributed control (10.3.7.2)

    def follows_distributed_control(self, ap: Heard) -> bool:
        return ap.distributed

    def parameters_received(self, ap: Heard, parameters: DacParameters) -> None:
        ap.parameters = parameters

    def default_parameters(self) -> DacParameters:
        return DacParameters(slot=10, minimum=8, maximum=256)

    def parameters(self, ap: Heard) -> DacParameters:
        return ap.parameters or self.default_parameters()

    def choose_slot(self, ap: Heard, tbtt: int, beacon_interval: int) -> int:
        """The start of slot l of beacon interval m. One that has passed means at once."""
        parameters = self.parameters(ap)
        slot = max(parameters.slot, 1) * TU
        m = self.draw_beacon_interval(self.transmission_interval or parameters.minimum)
        current = self.now - (self.now - tbtt) % beacon_interval
        return current + m * beacon_interval + self.draw_offset(beacon_interval, slot)

    def draw_beacon_interval(self, transmission_interval: int) -> int:
        return self.context.random.randint(0, transmission_interval)

    def draw_offset(self, beacon_interval: int, slot: int) -> int:
        return slot * self.context.random.randint(0, max(beacon_interval // slot - 1, 0))

    def authentication_failed(self, peer: str) -> None:
        super().authentication_failed(peer)
        parameters = self.parameters(self.heard_from(peer))
        current = self.transmission_interval or parameters.minimum
        self.transmission_interval = self.increased(current, parameters)

    def increased(self, transmission_interval: int, parameters: DacParameters) -> int:
        return min(2 * transmission_interval, parameters.maximum)

    def authentication_succeeded(self, peer: str) -> None:
        super().authentication_succeeded(peer)
        self.transmission_interval = None
