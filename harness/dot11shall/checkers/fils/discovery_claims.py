"""What a rule or a scenario can claim of a FILS Discovery frame. Each judges one reading."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from dot11shall.bss import PhyType, Width
from dot11shall.checkers.fils import discovery_values
from dot11shall.checkers.fils.discovery_layout import Mistake, Reading, octets_after
from dot11shall.checkers.fils.discovery_values import BeaconValue, Finding, FrameField
from dot11shall.edition import Edition
from dot11shall.frames import discovery, elements, fils
from dot11shall.frames.discovery import Field, FilsDiscovery
from dot11shall.frames.elements import Id
from dot11shall.frames.fields import Fields, MalformedField


def _unless(holds: bool, problem: str, *, by_beacon: bool = False) -> Finding:
    return Finding() if holds else Finding(problem, by_beacon)


def _if_mistake(reading: Reading, mistake: Mistake) -> Finding | None:
    """For a frame with a defect. Only the claim that names its mistake is blamed for it."""
    defect = reading.defect
    return Finding(defect.text, defect.by_beacon) if defect and defect.mistake is mistake else None


class Claim(ABC):
    @abstractmethod
    def judge(self, reading: Reading) -> Finding | None:
        """None if this frame does not exercise it."""


@dataclass(frozen=True)
class InEdition(Claim):
    edition: Edition
    claim: Claim

    def judge(self, reading: Reading) -> Finding | None:
        return self.claim.judge(reading) if reading.edition is self.edition else None


@dataclass(frozen=True)
class FieldClaim(Claim):
    """It is exercised only by a frame that has the field."""

    # Whether it can be what is wrong with a frame that does not add up.
    on_layout: ClassVar[bool] = False
    field: FrameField

    def judge(self, reading: Reading) -> Finding | None:
        if self.field.octets(reading.frame) is None:
            return None
        if reading.defect and self.on_layout and reading.defect.mistake is not Mistake.SIZE:
            return None
        # Frame Control comes first, so no mistake can shift it.
        if reading.defect and not self.on_layout and self.field.field is not Field.CONTROL:
            return None
        return self.judge_field(reading.frame, reading)

    @abstractmethod
    def judge_field(self, frame: FilsDiscovery, reading: Reading) -> Finding | None: ...


# Values


@dataclass(frozen=True)
class Within(FieldClaim):
    lowest: int
    highest: int

    def judge_field(self, frame: FilsDiscovery, reading: Reading) -> Finding:
        wanted = self.lowest if self.lowest == self.highest else f"{self.lowest} to {self.highest}"
        holds = self.lowest <= self.field.number(frame) <= self.highest
        return _unless(holds, f"{self.field.said(frame)}, not {wanted}")


@dataclass(frozen=True)
class Outside(FieldClaim):
    lowest: int
    highest: int

    def judge_field(self, frame: FilsDiscovery, reading: Reading) -> Finding:
        holds = not self.lowest <= self.field.number(frame) <= self.highest
        return _unless(holds, f"{self.field.said(frame)}, one of {self.lowest} to {self.highest}")


@dataclass(frozen=True)
class NamesRate(FieldClaim):
    """As a code of FILS Minimum Rate, it stands for a rate of the frame's Maximum PHY Type."""

    def judge_field(self, frame: FilsDiscovery, reading: Reading) -> Finding | None:
        if frame.capability is None:
            return None
        kbps = discovery.minimum_kbps(frame.capability.phy_type, self.field.number(frame))
        return _unless(
            kbps is not None, f"{self.field.said(frame)}, which is reserved for its PHY type"
        )


@dataclass(frozen=True)
class EqualsBeacon(FieldClaim):
    value: BeaconValue

    def judge_field(self, frame: FilsDiscovery, reading: Reading) -> Finding | None:
        if reading.bss is None:
            return None
        return discovery_values.compare(self.field, self.value, frame, reading.bss, reading.edition)


# Presence


@dataclass(frozen=True)
class Absent(Claim):
    """With a condition, it is exercised only where the field is known to be out of place."""

    field: FrameField
    if_width: Width | None = None
    unless_width: Width | None = None
    unless_ppdu: PhyType | None = None

    def judge(self, reading: Reading) -> Finding | None:
        if reading.defect:
            return None
        absent, problem = self.field.octets(reading.frame) is None, f"it has {self.field.name}"
        if self.unless_ppdu is not None:
            rate = reading.rate
            if rate is None or rate.format is self.unless_ppdu:
                return None
            return _unless(absent, f"{problem}, though its PPDU is {rate.format.label}")
        if self.if_width or self.unless_width:
            if reading.bss is None or reading.bss.defect:
                return None
            width = reading.bss.channel.width
            if self.if_width not in (None, width) or width is self.unless_width:
                return None
            return _unless(absent, f"{problem}, though the BSS is {width} wide", by_beacon=True)
        return _unless(absent, problem)


@dataclass(frozen=True)
class ComesWith(FieldClaim):
    on_layout = True
    other: FrameField

    def judge_field(self, frame: FilsDiscovery, reading: Reading) -> Finding:
        problem = f"it has {self.field.name}, and {self.other.name} is absent"
        return _unless(self.other.octets(frame) is not None, problem)


# Layout


@dataclass(frozen=True)
class HasOctets(FieldClaim):
    on_layout = True
    octets: int

    def judge_field(self, frame: FilsDiscovery, reading: Reading) -> Finding:
        size = len(self.field.octets(frame) or b"")
        problem = f"its {self.field.name} has {size} octets, not {self.octets}"
        return _unless(size == self.octets, problem)


@dataclass(frozen=True)
class CountsOctetsOf(FieldClaim):
    on_layout = True
    counted: FrameField
    less: int = 0

    def judge_field(self, frame: FilsDiscovery, reading: Reading) -> Finding | None:
        if (octets := self.counted.octets(frame)) is None:
            return None
        problem = f"{self.field.said(frame)}, and its {self.counted.name} has {len(octets)} octets"
        return _unless(self.field.number(frame) == len(octets) - self.less, problem)


@dataclass(frozen=True)
class CountsOctetsAfter(FieldClaim):
    """Those of the fields, and not of the elements."""

    on_layout = True
    after: FrameField

    def judge_field(self, frame: FilsDiscovery, reading: Reading) -> Finding | None:
        if self.after.field not in frame.fields:
            return None
        counted = octets_after(frame, self.after.field)
        problem = (
            f"{self.field.said(frame)}, and {counted} octets of fields follow {self.after.name}"
        )
        return _unless(self.field.number(frame) == counted, problem)


class FieldsAsAnnounced(Claim):
    def judge(self, reading: Reading) -> Finding | None:
        return _if_mistake(reading, Mistake.PRESENCE) if reading.defect else Finding()


class FieldsInOrder(Claim):
    """Only the Beacon's values show which field is which."""

    def judge(self, reading: Reading) -> Finding | None:
        return _if_mistake(reading, Mistake.ORDER) if reading.defect else Finding()


@dataclass(frozen=True)
class ElementsInOrder(Claim):
    """Each is whole. Only an edition that extends the frame allows others among them."""

    order: tuple[Id, ...]

    def judge(self, reading: Reading) -> Finding | None:
        if reading.defect:
            return _if_mistake(reading, Mistake.ELEMENT)
        try:
            return self._judge_order(reading.frame, reading.edition)
        except MalformedField as defect:
            return Finding(str(defect))

    def _judge_order(self, frame: FilsDiscovery, edition: Edition) -> Finding:
        latest: int = self.order[0]
        for found, body in elements.parse(frame.elements):
            name = elements.name(found, body)
            if found not in self.order:
                if edition.extends_fils_discovery:
                    continue
                return Finding(f"it holds the {name}, which this frame does not carry")
            if self.order.index(found) < self.order.index(latest):
                return Finding(f"its {name} comes after its {elements.name(latest)}")
            latest = found
            _require_contents(found, body)
        return Finding()


def _require_contents(element_id: int, body: bytes) -> None:
    fields = Fields(body, elements.name(element_id))
    if element_id == Id.FILS_INDICATION:
        fils.check_indication(body)
    elif element_id == Id.VENDOR_SPECIFIC:
        fields.take(3, "Organization Identifier")
    elif element_id == Id.REDUCED_NEIGHBOR_REPORT:
        while fields.rest:
            count_and_type, size = fields.take(2, "TBTT Information Header")
            fields.take(2, "Operating Class and Channel Number")
            fields.take(((count_and_type >> 4) + 1) * size, "TBTT Information Set")
