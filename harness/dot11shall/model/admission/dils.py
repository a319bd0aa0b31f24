"""Differentiated initial link setup (10.44.5), at the AP and at the non-AP STA."""

from dot11shall.bss import Admits, Restriction, Role, Setup
from dot11shall.frames import admission_layers, dils, elements
from dot11shall.frames.dils import EMPTY_QUEUE, HIGH_PRIORITY, LOW_PRIORITY, Dils
from dot11shall.frames.elements import Id
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.model.access_point import AccessPointPart
from dot11shall.model.mac import Mac
from dot11shall.model.station import StationPart

# The model's own vendor condition: under this OI, it belongs to category 1.
_OI, _CATEGORY = b"\x02\x5a\x11", b"\x01"
_USER_PRIORITY = {
    Admits.HIGH_PRIORITY: HIGH_PRIORITY,
    Admits.ANY_TRAFFIC: HIGH_PRIORITY | LOW_PRIORITY,
    Admits.EVERY_STA: HIGH_PRIORITY | LOW_PRIORITY | EMPTY_QUEUE,
}
_OWN_CHOICE = Restriction(20, Admits.HIGH_PRIORITY, pattern=(1,), by_vendor=True)


class DilsAtAp(AccessPointPart):
    @classmethod
    def called_for(cls, setup: Setup) -> bool:
        return setup.role is Role.AP and (setup.dils or setup.restriction is not None)

    def advertised_elements(self) -> bytes:
        return self.dils_element(self.setup.restriction or _OWN_CHOICE)

    def dils_element(self, restriction: Restriction) -> bytes:
        priority = self.user_priority(restriction.admits) if restriction.admits else None
        vendor = _OI + _CATEGORY if restriction.by_vendor else None
        return admission_layers.dils(restriction.fils_time, priority, restriction.pattern, vendor)

    def user_priority(self, admits: Admits) -> int:
        return _USER_PRIORITY[admits]


class DilsAtSta(StationPart):
    def __init__(self, mac: Mac) -> None:
        super().__init__(mac)
        # For each AP toward which its FILSC value is 0, when the link setup timer runs out.
        self.held_until: dict[str, int] = {}

    @classmethod
    def called_for(cls, setup: Setup) -> bool:
        return setup.security.fils and setup.dils

    def handle(self, frame: Frame, peer: str) -> None:
        if self.carries_dils(frame):
            body = elements.find(frame.elements, Id.DILS)
            try:
                if body is not None:
                    self.dils_received(dils.read(body), peer)
            except MalformedField:
                pass
            self.mac.reconsider()

    def carries_dils(self, frame: Frame) -> bool:
        return frame.kind in (Kind.BEACON, Kind.PROBE_RESPONSE)

    def dils_received(self, element: Dils, ap: str) -> None:
        if self.satisfied(self.conditions(element)):
            self.held_until.pop(ap, None)
        else:
            self.held_until[ap] = self.mac.received_at + self.fils_time(element)

    def fils_time(self, element: Dils) -> int:
        return element.fils_time * dils.FILS_TIME_UNIT

    def satisfied(self, conditions: list[bool]) -> bool:
        return all(conditions)

    def conditions(self, element: Dils) -> list[bool]:
        """Whether each condition that is present is met."""
        present = []
        if element.user_priority is not None:
            present.append(self.meets_user_priority(element.user_priority))
        if element.mac_address_filter is not None:
            present.append(self.meets_filter(element))
        if element.vendor_specific is not None:
            present.append(self.meets_vendor_condition(element.vendor_specific))
        return present

    def meets_user_priority(self, bits: int) -> bool:
        queued = {self.priority_bit(priority) for priority in self.mac.queued} or {EMPTY_QUEUE}
        return any(bits & bit for bit in queued)

    def priority_bit(self, priority: int) -> int:
        return HIGH_PRIORITY if priority >= 4 else LOW_PRIORITY

    def meets_filter(self, element: Dils) -> bool:
        return element.pattern == dils.address_bits(self.address, len(element.pattern))

    def meets_vendor_condition(self, condition: bytes) -> bool:
        return condition[:3] == _OI and condition[3:] == _CATEGORY

    def link_setup_delay(self, ap: str) -> int | None:
        return max(self.held_until.get(ap, 0) - self.mac.now, 0)
