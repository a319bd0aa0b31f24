"""Faults against the DILS requirements."""

from dataclasses import replace

from dot11shall.bss import Admits, Restriction, Setup
from dot11shall.faults.registry import fault
from dot11shall.frames import dils
from dot11shall.frames.dils import EMPTY_QUEUE, HIGH_PRIORITY, LOW_PRIORITY, Dils
from dot11shall.frames.elements import Id, element
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind, Status
from dot11shall.model.access_point import AccessPoint
from dot11shall.model.admission.dils import DilsAtAp, DilsAtSta
from dot11shall.units import SECOND, TU


@fault("DILS-01")
class AbsentSubfieldsAreSent(DilsAtAp):
    """The FILS User Priority field is sent even when FILSC Type does not name it."""

    def dils_element(self, restriction: Restriction) -> bytes:
        body = super().dils_element(restriction)[2:]
        return element(Id.DILS, body if restriction.admits else body[:2] + b"\0" + body[2:])


@fault("DILS-01")
class VendorConditionHasNoHeader(DilsAtAp):
    """The Vendor Specific field starts with its OI, without ID and Length."""

    def dils_element(self, restriction: Restriction) -> bytes:
        body = super().dils_element(restriction)[2:]
        return element(Id.DILS, body[:-6] + body[-4:] if restriction.by_vendor else body)


@fault("DILS-01")
class FilsTimeIsSentInTus(DilsAtAp):
    """FILS Time holds the low octet of the time in TUs."""

    def dils_element(self, restriction: Restriction) -> bytes:
        in_tus = restriction.fils_time * dils.FILS_TIME_UNIT // TU
        return super().dils_element(replace(restriction, fils_time=in_tus & 0xFF))


@fault("DILS-02")
class AdmittingAllNamesNoCondition(DilsAtAp):
    """To admit every STA, the AP sends an element with no condition."""

    def dils_element(self, restriction: Restriction) -> bytes:
        if restriction.admits is Admits.EVERY_STA:
            restriction = Restriction(restriction.fils_time)
        return super().dils_element(restriction)


@fault("DILS-03")
class PatternLengthIsLessOne(DilsAtAp):
    """Bit Pattern Length counts from 0."""

    def dils_element(self, restriction: Restriction) -> bytes:
        sent = bytearray(super().dils_element(restriction))
        if restriction.pattern:
            sent[5 if restriction.admits else 4] -= 1
        return bytes(sent)


@fault("DILS-03")
class PriorityOctetIsAllOnes(DilsAtAp):
    """To admit every STA, the AP sets the whole octet."""

    def dils_element(self, restriction: Restriction) -> bytes:
        sent = super().dils_element(restriction)
        return sent[:4] + b"\xff" + sent[5:] if restriction.admits is Admits.EVERY_STA else sent


@fault("DILS-03")
class ReservedBitsVoidTheElement(DilsAtSta):
    """The STA drops an element whose FILSC Type has a reserved bit set."""

    def dils_received(self, element: Dils, ap: str) -> None:
        if element.filsc_type < 8:
            super().dils_received(element, ap)


@fault("DILS-03")
class WholeBitPatternIsCompared(DilsAtSta):
    """The STA wants the unused bits of the pattern to be 0."""

    def meets_filter(self, element: Dils) -> bool:
        unused = (element.mac_address_filter or 0) >> 3 & 0x1F >> element.pattern_length
        return not unused and super().meets_filter(element)


@fault("DILS-04")
class LowPriorityGoesFirst(DilsAtAp):
    """The AP takes B0 for priority 0 to 3, and B1 for 4 to 7."""

    def user_priority(self, admits: Admits) -> int:
        return LOW_PRIORITY if admits is Admits.HIGH_PRIORITY else super().user_priority(admits)


@fault("DILS-05")
class EveryElementHoldsTheSta(DilsAtSta):
    """The STA waits whether or not it meets the conditions."""

    def satisfied(self, conditions: list[bool]) -> bool:
        return False


@fault("DILS-05")
class AbsentConditionsAreUnmet(DilsAtSta):
    """The STA goes ahead only if all three conditions are present and met."""

    def satisfied(self, conditions: list[bool]) -> bool:
        return conditions == [True] * 3


@fault("DILS-05")
class AdmittedStaBacksOff(DilsAtSta):
    """A STA that meets the conditions still waits two seconds, once."""

    def dils_received(self, element: Dils, ap: str) -> None:
        if self.satisfied(self.conditions(element)):
            self.held_until.setdefault(ap, self.mac.received_at + 2 * SECOND)
        else:
            super().dils_received(element, ap)


@fault("DILS-05")
class AnyApsElementHolds(DilsAtSta):
    """The element of any AP holds the STA back from every AP."""

    def link_setup_delay(self, ap: str) -> int | None:
        return super().link_setup_delay(
            max(self.held_until, key=self.held_until.__getitem__, default=ap)
        )


@fault("DILS-06")
class DoesNotPostpone(DilsAtSta):
    """The STA never waits."""

    def link_setup_delay(self, ap: str) -> int | None:
        return 0


@fault("DILS-06")
class FilsTimeIsReadAsTus(DilsAtSta):
    """FILS Time is taken to count TUs."""

    def fils_time(self, element: Dils) -> int:
        return element.fils_time * TU


@fault("DILS-06")
class FilsTimeIsSigned(DilsAtSta):
    """FILS Time is read as a signed octet, so the longest times are no wait at all."""

    def fils_time(self, element: Dils) -> int:
        return super().fils_time(element) if element.fils_time < 128 else 0


@fault("DILS-06")
class AnyConditionIsEnough(DilsAtSta):
    """One condition that is met lets the STA go ahead."""

    def satisfied(self, conditions: list[bool]) -> bool:
        return any(conditions)


@fault("DILS-06")
class DilsIsReadInBeaconsOnly(DilsAtSta):
    """The element in a Probe Response is overlooked."""

    def carries_dils(self, frame: Frame) -> bool:
        return frame.kind is Kind.BEACON


@fault("DILS-06")
class PlainBeaconEndsTheWait(DilsAtSta):
    """A Beacon without the element stops the timer."""

    def handle(self, frame: Frame, peer: str) -> None:
        if frame.kind is Kind.BEACON:
            self.held_until.pop(peer, None)
        super().handle(frame, peer)


@fault("DILS-06")
class AnyApsElementFrees(DilsAtSta):
    """An element that admits the STA ends its wait for every AP."""

    def dils_received(self, element: Dils, ap: str) -> None:
        if self.satisfied(self.conditions(element)):
            self.held_until.clear()
        super().dils_received(element, ap)


@fault("DILS-07")
class AdmissionIsNeverRevoked(DilsAtSta):
    """A STA that has once met an AP's conditions reads no more of its elements."""

    admitted_by: str | None = None

    def dils_received(self, element: Dils, ap: str) -> None:
        if ap != self.admitted_by:
            super().dils_received(element, ap)
        if ap not in self.held_until:
            self.admitted_by = ap


@fault("DILS-07")
class TimerIsNeverExtended(DilsAtSta):
    """A later element can bring the end of the wait nearer, but not put it off."""

    def dils_received(self, element: Dils, ap: str) -> None:
        running = self.held_until.get(ap)
        super().dils_received(element, ap)
        if running and ap in self.held_until:
            self.held_until[ap] = min(running, self.held_until[ap])


@fault("DILS-07")
class TimerIsNeverShortened(DilsAtSta):
    """A later element can put the end of the wait off, but not bring it nearer."""

    def dils_received(self, element: Dils, ap: str) -> None:
        running = self.held_until.get(ap)
        super().dils_received(element, ap)
        if running and ap in self.held_until:
            self.held_until[ap] = max(running, self.held_until[ap])


@fault("DILS-07")
class ConditionsAreCheckedOnce(DilsAtSta):
    """A STA that waits does not notice that it meets the conditions of a later element."""

    def dils_received(self, element: Dils, ap: str) -> None:
        if ap not in self.held_until or not self.satisfied(self.conditions(element)):
            super().dils_received(element, ap)


@fault("DILS-07")
class WaitingStaSkipsBeacons(DilsAtSta):
    """While its timer runs, the STA reads the element in Probe Responses only."""

    def carries_dils(self, frame: Frame) -> bool:
        skipped = frame.kind is Kind.BEACON and frame.ta in self.held_until
        return not skipped and super().carries_dils(frame)


@fault("DILS-08")
class StartsOneUnitEarly(DilsAtSta):
    """The STA counts FILS Time down to 1, not to 0."""

    def fils_time(self, element: Dils) -> int:
        return super().fils_time(element) - dils.FILS_TIME_UNIT


@fault("DILS-08")
class ApRefusesThoseWhoWaited(AccessPoint):
    """While it sends the element, the AP refuses every STA that it did not name."""

    def authentication_requested(self, request: Frame, algorithm: int, peer: str) -> None:
        if self.setup.restriction:
            self.conclude(peer, algorithm, 2, Status.REQUEST_DECLINED)
        else:
            super().authentication_requested(request, algorithm, peer)


@fault("DILS-09")
class Priority4CountsAsLow(DilsAtSta):
    """High priority starts at 5."""

    def priority_bit(self, priority: int) -> int:
        return HIGH_PRIORITY if priority > 4 else LOW_PRIORITY


@fault("DILS-09")
class EmptyQueueBitAdmitsAll(DilsAtSta):
    """B2 admits the STA whatever its queue holds."""

    def meets_user_priority(self, bits: int) -> bool:
        return bool(bits & EMPTY_QUEUE) or super().meets_user_priority(bits)


@fault("DILS-09")
class OnlyHighestPriorityCounts(DilsAtSta):
    """With both kinds of frame queued, B1 no longer admits the STA."""

    def priority_bit(self, priority: int) -> int:
        return super().priority_bit(max(self.mac.queued))


@fault("DILS-09")
class QueueIsLookedAtOnce(DilsAtSta):
    """The STA keeps the outcome for each value of FILS User Priority, whatever is queued later."""

    outcome: tuple[int, bool] | None = None

    def meets_user_priority(self, bits: int) -> bool:
        if not self.outcome or self.outcome[0] != bits:
            self.outcome = bits, super().meets_user_priority(bits)
        return self.outcome[1]


@fault("DILS-09")
class ApSwapsLowAndIdleBits(DilsAtAp):
    """The AP takes B2 for priority 0 to 3, and B1 for an empty queue."""

    def user_priority(self, admits: Admits) -> int:
        swapped = HIGH_PRIORITY | EMPTY_QUEUE
        return swapped if admits is Admits.ANY_TRAFFIC else super().user_priority(admits)


@fault("DILS-10")
class PatternBitsAreReversed(DilsAtSta):
    """B7 is paired with the highest of the address's last bits."""

    def meets_filter(self, element: Dils) -> bool:
        return element.pattern[::-1] == dils.address_bits(self.address, len(element.pattern))


@fault("DILS-10")
class LastPatternBitIsSkipped(DilsAtSta):
    """Only n - 1 bits are compared."""

    def meets_filter(self, element: Dils) -> bool:
        return element.pattern[:-1] == dils.address_bits(self.address, len(element.pattern) - 1)


@fault("DILS-10")
class FirstAddressOctetIsFiltered(DilsAtSta):
    """The pattern is compared with the address's first octet."""

    def meets_filter(self, element: Dils) -> bool:
        return element.pattern == dils.address_bits(self.address[:2], len(element.pattern))


@fault("DILS-11")
class UnknownOiIsSkipped(DilsAtSta):
    """A condition with an unknown OI counts as met."""

    def meets_vendor_condition(self, condition: bytes) -> bool:
        return condition[0] != 0x02 or super().meets_vendor_condition(condition)


@fault("DILS-11")
class KnownOiIsEnough(DilsAtSta):
    """The category behind a known OI is not checked."""

    def meets_vendor_condition(self, condition: bytes) -> bool:
        return super().meets_vendor_condition(condition[:3] + b"\x01")


@fault("DILS-12")
class FilsAloneBinds(DilsAtSta):
    """The STA waits although DILS is off."""

    @classmethod
    def called_for(cls, setup: Setup) -> bool:
        return setup.security.fils


@fault("DILS-12")
class DilsAloneBinds(DilsAtSta):
    """The STA waits although FILS is off."""

    @classmethod
    def called_for(cls, setup: Setup) -> bool:
        return setup.dils
