"""Authentication control (10.3.7), at an S1G AP and at an S1G STA."""

import contextlib
from dataclasses import dataclass

from dot11shall.bss import DacParameters, Setup
from dot11shall.frames import admission_layers, elements, s1g
from dot11shall.frames.elements import Id
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.model.access_point import AccessPointPart
from dot11shall.model.mac import Mac
from dot11shall.model.part import Part
from dot11shall.model.station import StationPart
from dot11shall.units import TU, US

# What an AP announces when its controls are left to it.
_OWN_THRESHOLD, _OWN_PARAMETERS = 700, DacParameters(slot=10, minimum=4, maximum=64)


class AuthenticationControl(Part):
    """Every S1G STA holds it, as its capability bits say whether each kind of control is on."""

    @classmethod
    def called_for(cls, setup: Setup) -> bool:
        return setup.role.s1g

    def __init__(self, mac: Mac) -> None:
        super().__init__(mac)
        # A control that is left to the device is on.
        self.centralized = self.setup.centralized_control is not False
        self.distributed = self.setup.distributed_control is not False

    def s1g_capabilities(self) -> bytes:
        centralized, distributed = self.capability_bits()
        return admission_layers.s1g_capabilities(
            self.context.edition, centralized=centralized, distributed=distributed
        )

    def capability_bits(self) -> tuple[bool, bool]:
        return self.centralized, self.distributed


class AuthenticationControlAtAp(AuthenticationControl, AccessPointPart):
    def __init__(self, mac: Mac) -> None:
        super().__init__(mac)
        setup = self.setup
        as_shipped = None in (setup.centralized_control, setup.distributed_control)
        self.threshold = _OWN_THRESHOLD if as_shipped else None
        self.assigned = _OWN_PARAMETERS if as_shipped else setup.dac_parameters

    def advertised_elements(self) -> bytes:
        advertised = [self.s1g_capabilities()]
        if self.threshold is not None and self.sends_threshold():
            advertised.append(self.centralized_element(self.threshold))
        if self.assigned and self.distributed:
            advertised.append(self.distributed_element(self.assigned))
        return b"".join(advertised)

    def sends_threshold(self) -> bool:
        return self.centralized

    def centralized_element(self, threshold: int) -> bytes:
        return admission_layers.centralized(self.context.edition, threshold)

    def distributed_element(self, parameters: DacParameters) -> bytes:
        return admission_layers.distributed(parameters)


@dataclass
class AdvertisedControl:
    """The latest that one AP has said."""

    threshold: int | None = None
    distributed: bool = False
    parameters: DacParameters | None = None
    # A TBTT on the STA's clock, and the time between two.
    tbtt: tuple[int, int] | None = None


class AuthenticationControlAtSta(AuthenticationControl, StationPart):
    def __init__(self, mac: Mac) -> None:
        super().__init__(mac)
        self.value = self.draw_value()
        self.aps: dict[str, AdvertisedControl] = {}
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
                self.described(frame, self.advertised_by(peer))
            self.mac.reconsider()

    def advertised_by(self, ap: str) -> AdvertisedControl:
        return self.aps.setdefault(ap, AdvertisedControl())

    def described(self, frame: Frame, ap: AdvertisedControl) -> None:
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
            ap.tbtt = (self.mac.received_at - timing[0] * US, timing[1] * TU)

    def link_setup_delay(self, ap: str) -> int | None:
        advertised = self.advertised_by(ap)
        if not self.may_request(advertised):
            self._slot_at = None
            return None
        if not self.follows_distributed_control(advertised):
            return 0
        if self._slot_at is None and advertised.tbtt:
            self._slot_at = self.choose_slot(advertised, *advertised.tbtt)
        return None if self._slot_at is None else max(self._slot_at - self.mac.now, 0)

    def authentication_begins(self, peer: str) -> None:
        self._slot_at = None

    # Centralized control (10.3.7.1)

    def draw_value(self) -> int:
        return self.context.random.randrange(s1g.HIGHEST_THRESHOLD)

    def threshold_received(self, ap: AdvertisedControl, threshold: int | None) -> None:
        ap.threshold = threshold

    def may_request(self, ap: AdvertisedControl) -> bool:
        if not self.centralized or ap.threshold is None:
            return True
        return self.below(ap.threshold)

    def below(self, threshold: int) -> bool:
        return self.value < threshold

    def authentication_answered(self, frame: Frame, peer: str) -> None:
        if self.context.options.draws_again_when_answered:
            self.value = self.draw_value()

    # Distributed control (10.3.7.2)

    def follows_distributed_control(self, ap: AdvertisedControl) -> bool:
        return ap.distributed

    def parameters_received(self, ap: AdvertisedControl, parameters: DacParameters) -> None:
        ap.parameters = parameters

    def default_parameters(self) -> DacParameters:
        return DacParameters(slot=10, minimum=8, maximum=256)

    def parameters(self, ap: AdvertisedControl) -> DacParameters:
        return ap.parameters or self.default_parameters()

    def choose_slot(self, ap: AdvertisedControl, tbtt: int, beacon_interval: int) -> int:
        """The start of slot l of beacon interval m. One that has passed means at once."""
        parameters = self.parameters(ap)
        slot = max(parameters.slot, 1) * TU
        m = self.draw_beacon_interval(self.transmission_interval or parameters.minimum)
        current = self.mac.now - (self.mac.now - tbtt) % beacon_interval
        return current + m * beacon_interval + self.draw_offset(beacon_interval, slot)

    def draw_beacon_interval(self, transmission_interval: int) -> int:
        return self.context.random.randint(0, transmission_interval)

    def draw_offset(self, beacon_interval: int, slot: int) -> int:
        return slot * self.context.random.randint(0, max(beacon_interval // slot - 1, 0))

    def authentication_failed(self, peer: str) -> None:
        parameters = self.parameters(self.advertised_by(peer))
        current = self.transmission_interval or parameters.minimum
        self.transmission_interval = self.increased(current, parameters)

    def increased(self, transmission_interval: int, parameters: DacParameters) -> int:
        return min(2 * transmission_interval, parameters.maximum)

    def authentication_succeeded(self, peer: str) -> None:
        self.transmission_interval = None
