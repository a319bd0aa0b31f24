"""Faults against the CAC and DAC requirements."""

from dataclasses import replace

from dot11shall.bss import DacParameters
from dot11shall.faults.registry import fault
from dot11shall.frames.elements import Id, element
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.model.admission.authentication_control import (
    AdvertisedControl,
    AuthenticationControl,
    AuthenticationControlAtAp,
    AuthenticationControlAtSta,
)
from dot11shall.model.station import Station


@fault("CAC-01")
class ThresholdOutlivesTheControl(AuthenticationControlAtAp):
    """The AP sends its threshold although centralized control is off."""

    def sends_threshold(self) -> bool:
        return True


@fault("CAC-02")
class ThresholdIsInTheLowBits(AuthenticationControlAtAp):
    """The threshold starts at B1, straight after Control."""

    def centralized_element(self, threshold: int) -> bytes:
        return element(Id.AUTHENTICATION_CONTROL, (threshold << 2).to_bytes(2, "little"))


@fault("CAC-02")
class CentralizedElementHas3Octets(AuthenticationControlAtAp):
    """Both kinds of element are sent with the longer one's length."""

    def centralized_element(self, threshold: int) -> bytes:
        body = super().centralized_element(threshold)[2:]
        return element(Id.AUTHENTICATION_CONTROL, body + b"\0")


@fault("CAC-03")
class CentralizedBitIsAlwaysSet(AuthenticationControl):
    """The bit says that centralized control is implemented, not that it is on."""

    def capability_bits(self) -> tuple[bool, bool]:
        return True, super().capability_bits()[1]


@fault("CAC-03")
class StaHidesCentralizedControl(AuthenticationControlAtSta):
    """A non-AP STA never sets the bit."""

    def capability_bits(self) -> tuple[bool, bool]:
        return False, super().capability_bits()[1]


@fault("CAC-04", statistical=True)
class ValueIsConstant(AuthenticationControlAtSta):
    """Every initialization gives the same value."""

    def draw_value(self) -> int:
        return 511


@fault("CAC-04", statistical=True)
class ValueIsFromHalfTheRange(AuthenticationControlAtSta):
    """The value has nine bits."""

    def draw_value(self) -> int:
        return super().draw_value() % 512


@fault("CAC-05")
class ValueMustBeTwoBelow(AuthenticationControlAtSta):
    """The STA is held when its value is just below the threshold."""

    def below(self, threshold: int) -> bool:
        return super().below(threshold - 1)


@fault("CAC-05")
class ComparisonIsInverted(AuthenticationControlAtSta):
    """The STA is free when its value is above the threshold."""

    def below(self, threshold: int) -> bool:
        return not super().below(threshold)


@fault("CAC-06")
class DistributedControlOverridesThreshold(AuthenticationControlAtSta):
    """At an AP that advertises distributed control, the STA overlooks the threshold."""

    def may_request(self, ap: AdvertisedControl) -> bool:
        return ap.distributed or super().may_request(ap)


@fault("CAC-06")
class ValueMayEqualThreshold(AuthenticationControlAtSta):
    """The STA is free when its value is at most the threshold."""

    def below(self, threshold: int) -> bool:
        return super().below(threshold + 1)


@fault("CAC-06")
class Threshold0MeansNoLimit(AuthenticationControlAtSta):
    """Threshold 0 is taken for no restriction."""

    def below(self, threshold: int) -> bool:
        return not threshold or super().below(threshold)


@fault("CAC-07")
class AnyApsThresholdGoverns(AuthenticationControlAtSta):
    """The latest threshold counts, whichever AP sent it."""

    def threshold_received(self, ap: AdvertisedControl, threshold: int | None) -> None:
        for anyone in self.aps.values():
            super().threshold_received(anyone, threshold)


@fault("CAC-07")
class PermissionIsNeverWithdrawn(AuthenticationControlAtSta):
    """A lower threshold does not replace a higher one."""

    def threshold_received(self, ap: AdvertisedControl, threshold: int | None) -> None:
        if threshold is None or threshold >= (ap.threshold or 0):
            super().threshold_received(ap, threshold)


@fault("CAC-07")
class ThresholdIsReadInBeaconsOnly(AuthenticationControlAtSta):
    """After the first, a Probe Response changes nothing."""

    def described(self, frame: Frame, ap: AdvertisedControl) -> None:
        if frame.kind is Kind.S1G_BEACON or ap.tbtt is None:
            super().described(frame, ap)


@fault("CAC-07")
class ThresholdIsCheckedOnlyAtTheDraw(AuthenticationControlAtSta):
    """A STA that has drawn a slot uses it, whatever the threshold is by then."""

    def may_request(self, ap: AdvertisedControl) -> bool:
        return self._slot_at is not None or super().may_request(ap)


@fault("CAC-08")
class RestrictionOutlivesTheElement(AuthenticationControlAtSta):
    """The last threshold stands when the element is no longer sent."""

    def threshold_received(self, ap: AdvertisedControl, threshold: int | None) -> None:
        if threshold is not None:
            super().threshold_received(ap, threshold)


@fault("CAC-08")
class StartsOutHeld(AuthenticationControlAtSta):
    """The STA starts out held, and only a threshold frees it for the first time."""

    freed = False

    def may_request(self, ap: AdvertisedControl) -> bool:
        self.freed |= ap.threshold is not None or not self.setup.centralized_control
        return self.freed and super().may_request(ap)


@fault("CAC-09", statistical=True)
class RedrawsAtEveryBeacon(AuthenticationControlAtSta):
    """Each Beacon brings a new value."""

    def described(self, frame: Frame, ap: AdvertisedControl) -> None:
        if frame.kind is Kind.S1G_BEACON:
            self.value = self.draw_value()
        super().described(frame, ap)


@fault("CAC-09")
class RedrawsAfterTimeout(Station):
    """A request that goes unanswered brings a new value."""

    def authentication_timed_out(self, peer: str) -> None:
        for part in self.parts:
            if isinstance(part, AuthenticationControlAtSta):
                part.value = part.draw_value()
        super().authentication_timed_out(peer)


@fault("CAC-10")
class EveryS1gStaObeysTheThreshold(AuthenticationControlAtSta):
    """The STA is held although its centralized control is off."""

    def may_request(self, ap: AdvertisedControl) -> bool:
        return ap.threshold is None or self.below(ap.threshold)


@fault("DAC-01")
class ControlBitsAreSwapped(AuthenticationControl):
    """The two capability bits have changed places."""

    def capability_bits(self) -> tuple[bool, bool]:
        centralized, distributed = super().capability_bits()
        return distributed, centralized


@fault("DAC-02")
class MinimumComesBeforeMaximum(AuthenticationControlAtAp):
    """The two intervals are in the order in which the prose describes them."""

    def distributed_element(self, parameters: DacParameters) -> bytes:
        swapped = replace(parameters, minimum=parameters.maximum, maximum=parameters.minimum)
        return super().distributed_element(swapped)


@fault("DAC-02")
class SlotHas6Bits(AuthenticationControlAtAp):
    """The slot duration is as wide as the prose has it, not the figure."""

    def distributed_element(self, parameters: DacParameters) -> bytes:
        return super().distributed_element(replace(parameters, slot=parameters.slot % 64))


@fault("DAC-03", statistical=True)
class DefaultSlotIs20Tu(AuthenticationControlAtSta):
    """The default slot is twice as long as it should be."""

    def default_parameters(self) -> DacParameters:
        return replace(super().default_parameters(), slot=20)


@fault("DAC-03", statistical=True)
class DefaultMinimumIs3(AuthenticationControlAtSta):
    """The default TImin is its logarithm."""

    def default_parameters(self) -> DacParameters:
        return replace(super().default_parameters(), minimum=3)


@fault("DAC-03", statistical=True)
class DefaultMaximumIs128(AuthenticationControlAtSta):
    """The default TImax is the largest power of two that fits an octet."""

    def default_parameters(self) -> DacParameters:
        return replace(super().default_parameters(), maximum=128)


@fault("DAC-04", statistical=True)
class BeaconIntervalIsConstant(AuthenticationControlAtSta):
    """The STA always waits half of TI."""

    def draw_beacon_interval(self, transmission_interval: int) -> int:
        return transmission_interval // 2


@fault("DAC-04", statistical=True)
class BeaconIntervalIsFromHalfTheRange(AuthenticationControlAtSta):
    """m is drawn from 0 to half of TI."""

    def draw_beacon_interval(self, transmission_interval: int) -> int:
        return super().draw_beacon_interval(transmission_interval // 2)


@fault("DAC-04", statistical=True)
class BeaconIntervalStartsAt1(AuthenticationControlAtSta):
    """m is drawn from 1, as the text that the draft strikes out has it."""

    def draw_beacon_interval(self, transmission_interval: int) -> int:
        return 1 + super().draw_beacon_interval(transmission_interval - 1)


@fault("DAC-04")
class SlotNeverComes(AuthenticationControlAtSta):
    """The STA sends no request at all to an AP that advertises distributed control."""

    def link_setup_delay(self, ap: str) -> int | None:
        return None if self.advertised_by(ap).distributed else super().link_setup_delay(ap)


@fault("DAC-05", statistical=True)
class SlotsAreCountedFromTheDraw(AuthenticationControlAtSta):
    """The first slot begins when the STA draws, not at the TBTT."""

    def choose_slot(self, ap: AdvertisedControl, tbtt: int, beacon_interval: int) -> int:
        return super().choose_slot(ap, self.mac.now, beacon_interval)


@fault("DAC-05", statistical=True)
class AlwaysTakesTheFirstSlot(AuthenticationControlAtSta):
    """l is always 0."""

    def draw_offset(self, beacon_interval: int, slot: int) -> int:
        return 0


@fault("DAC-05", statistical=True)
class ContendsAnywhereInTheSlot(AuthenticationControlAtSta):
    """The STA picks any moment of the beacon interval."""

    def draw_offset(self, beacon_interval: int, slot: int) -> int:
        return self.context.random.randrange(beacon_interval)


@fault("DAC-05", statistical=True)
class SlotStartsAt1(AuthenticationControlAtSta):
    """l is drawn from 1, as the text that the draft strikes out has it."""

    def draw_offset(self, beacon_interval: int, slot: int) -> int:
        return slot + super().draw_offset(beacon_interval - slot, slot)


@fault("DAC-06", statistical=True)
class IntervalIsNotDoubled(AuthenticationControlAtSta):
    """TI stays at TImin."""

    def increased(self, transmission_interval: int, parameters: DacParameters) -> int:
        return transmission_interval


@fault("DAC-06", statistical=True)
class IntervalGrowsLinearly(AuthenticationControlAtSta):
    """Each failure adds TImin to TI."""

    def increased(self, transmission_interval: int, parameters: DacParameters) -> int:
        return min(transmission_interval + parameters.minimum, parameters.maximum)


@fault("DAC-06", statistical=True)
class IntervalHasNoCap(AuthenticationControlAtSta):
    """TI doubles past TImax."""

    def increased(self, transmission_interval: int, parameters: DacParameters) -> int:
        return 2 * transmission_interval


@fault("DAC-07", statistical=True)
class ElementIsIgnored(AuthenticationControlAtSta):
    """The STA keeps the default parameters."""

    def parameters_received(self, ap: AdvertisedControl, parameters: DacParameters) -> None:
        pass


@fault("DAC-07", statistical=True)
class OnlyFirstElementCounts(AuthenticationControlAtSta):
    """A later element does not replace the parameters of the first."""

    def parameters_received(self, ap: AdvertisedControl, parameters: DacParameters) -> None:
        super().parameters_received(ap, ap.parameters or parameters)


@fault("DAC-07", statistical=True)
class ParametersLapse(AuthenticationControlAtSta):
    """A frame without the element brings the defaults back."""

    def described(self, frame: Frame, ap: AdvertisedControl) -> None:
        ap.parameters = None
        super().described(frame, ap)


@fault("DAC-08", statistical=True)
class WaitsForEveryAp(AuthenticationControlAtSta):
    """With distributed control on, the STA does not look at the AP's capability bit."""

    def follows_distributed_control(self, ap: AdvertisedControl) -> bool:
        return self.setup.distributed_control or ap.distributed


@fault("DAC-08", statistical=True)
class AnyApsBitCounts(AuthenticationControlAtSta):
    """With distributed control on, one AP's capability bit makes the STA wait for all."""

    def follows_distributed_control(self, ap: AdvertisedControl) -> bool:
        anywhere = any(other.distributed for other in self.aps.values())
        return ap.distributed or (self.distributed and anywhere)
