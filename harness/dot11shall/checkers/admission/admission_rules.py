"""The DILS, Authentication Control and S1G Capabilities elements, each within its own frame.

DILS-01 to DILS-04, CAC-01 to CAC-03, DAC-01 and DAC-02.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from dot11shall.bss import DacParameters
from dot11shall.checkers.devices import Device
from dot11shall.checkers.fils.discovery_values import Ruling
from dot11shall.checkers.observed import Observed, Wording
from dot11shall.checkers.tally import Tally
from dot11shall.edition import Edition
from dot11shall.frames import dils, elements, fils, s1g
from dot11shall.frames.dils import EMPTY_QUEUE, HIGH_PRIORITY, LOW_PRIORITY, Dils
from dot11shall.frames.elements import Id
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.kinds import BSS_DESCRIPTIONS


class Activated(NamedTuple):
    """Whether a device has each procedure on. None is unknown."""

    dils: bool | None = None
    cac: bool | None = None
    dac: bool | None = None


UNKNOWN = Activated()


class Announcement(NamedTuple):
    """What one frame says that may hold a STA back."""

    dils: Dils | None = None
    threshold: int | None = None


class _Findings(NamedTuple):
    announcement: Announcement
    capabilities: s1g.Capabilities | None
    rulings: list[Ruling]
    doubts: list[tuple[str, str]]


_OURS = frozenset({Id.DILS, Id.S1G_CAPABILITIES, Id.AUTHENTICATION_CONTROL})
# The rules that an element breaks when its frame ends inside it.
_FORMAT_RULES: dict[int, tuple[str, ...]] = {
    Id.DILS: ("DILS-01",),
    Id.S1G_CAPABILITIES: ("CAC-03", "DAC-01"),
}


def _dils(element: Dils) -> Iterator[Ruling]:
    yield "DILS-01", None
    yield "DILS-02", None if element.filsc_type & 7 else "the FILSC Type field names no condition"
    length, octet = element.pattern_length, element.mac_address_filter
    unused = (octet or 0) >> 3 & 0x1F >> length
    problems = {
        "the FILSC Type field has reserved bits set": element.filsc_type >> 3,
        "the FILS User Priority field has reserved bits set": (element.user_priority or 0) >> 3,
        f"the Bit Pattern Length field is {length}": octet is not None and not 1 <= length <= 5,
        f"the Bit Pattern field has bits set beyond its {length}": unused,
    }
    yield "DILS-03", next((problem for problem, found in problems.items() if found), None)
    if (bits := element.user_priority) is not None:
        behind = bits & (LOW_PRIORITY | EMPTY_QUEUE) and not bits & HIGH_PRIORITY
        problem = "the FILS User Priority field admits other STAs ahead of priority 4 to 7"
        yield "DILS-04", problem if behind else None


def _control(control: s1g.Centralized | DacParameters) -> Ruling:
    if isinstance(control, s1g.Centralized):
        problem = f"the Authentication Control element has {control.reserved:05b} in its reserved"
        return "CAC-02", f"{problem} B5 to B1" if control.reserved else None
    # The default of 256 does not fit the field, and 0 may stand for it.
    problem = (
        f"the Minimum Transmission Interval field is {control.minimum}, above the Maximum "
        f"Transmission Interval field's {control.maximum}"
    )
    return "DAC-02", problem if 0 < control.maximum < control.minimum else None


def _control_rule(body: bytes) -> str:
    return "DAC-02" if body and body[0] & 1 else "CAC-02"


def _bits(
    bits: s1g.Capabilities | None, kinds: set[type], on: Activated, findings: _Findings
) -> Iterator[Ruling]:
    """A bit is held to what is known of its sender, or else to the elements beside it."""
    limits, assigns = s1g.Centralized in kinds, DacParameters in kinds
    centralized = on.cac if on.cac is not None or bits is None else bits.centralized
    if centralized is not None and (limits or not centralized):
        problem = "an Authentication Control element has Control = 0, with centralized control off"
        yield "CAC-01", problem if limits and not centralized else None
    for rule, name, bit, known, used in (
        ("CAC-03", "Centralized", bits and bits.centralized, on.cac, limits),
        ("DAC-01", "Distributed", bits and bits.distributed, on.dac, assigns),
    ):
        said = f"the {name} Authentication Control bit is {int(bool(bit))}"
        if bits and known is not None:
            yield rule, None if bit == known else f"{said}, with it {'on' if known else 'off'}"
        elif bits and used and bit:
            yield rule, None
        elif bits and used:
            findings.doubts.append((rule, f"{said}, beside an element of that kind"))


@lru_cache(maxsize=512)
def _judge(ours: tuple[tuple[int, bytes], ...], edition: Edition, on: Activated) -> _Findings:
    findings, kinds = _Findings(Announcement(), None, [], []), set[type]()
    announced, capabilities = Announcement(), None
    for element_id, body in ours:
        try:
            if element_id == Id.DILS:
                announced = announced._replace(dils=(element := dils.read(body)))
                findings.rulings.extend(_dils(element))
            elif element_id == Id.S1G_CAPABILITIES:
                capabilities = s1g.read_capabilities(body, edition)
            elif not (len(body) == 2 and _defers(body, edition)):
                control = s1g.read_control(body)
                kinds.add(type(control))
                findings.rulings.append(_control(control))
                if isinstance(control, s1g.Centralized):
                    announced = announced._replace(threshold=control.threshold)
        except MalformedField as defect:
            rules = _FORMAT_RULES.get(element_id, (_control_rule(body),))
            findings.rulings.extend((rule, str(defect)) for rule in rules)
    findings.rulings.extend(_bits(capabilities, kinds, on, findings))
    return findings._replace(announcement=announced, capabilities=capabilities)


def _defers(body: bytes, edition: Edition) -> bool:
    return not body[0] & 1 and s1g.Centralized(0, body[0] >> 1).defers(edition)


class AdmissionRules:
    def __init__(self, tally: Tally, edition: Edition, activated: Activated) -> None:
        self._tally, self._edition, self._activated = tally, edition, activated
        # What STAs have said of themselves.
        self._centralized: dict[Device, bool] = {}
        self._fils_capable: set[Device] = set()

    def forget(self) -> None:
        self._centralized.clear()
        self._fils_capable.clear()

    def activated(self, device: Device) -> Activated:
        known = self._activated if self._tally.concerns(device.address) else UNKNOWN
        return known if known.cac is not None else known._replace(cac=self._centralized.get(device))

    def advertises_fils(self, sta: Device) -> bool:
        return sta in self._fils_capable

    def announced(self, ap: Device, seen: Observed) -> Announcement:
        """Any kind of Beacon, or a Probe Response."""
        findings = self._read(ap, seen)
        ap.restricts |= findings.announcement != Announcement() or bool(findings.doubts)
        return findings.announcement

    def requested(self, sta: Device, seen: Observed) -> None:
        """A Probe Request or a (Re)Association Request."""
        if capabilities := self._read(sta, seen).capabilities:
            self._centralized[sta] = capabilities.centralized
        if fils.capable(seen.frame.elements):
            self._fils_capable.add(sta)

    def _read(self, sender: Device, seen: Observed) -> _Findings:
        among, ours, end = seen.frame.elements, [], 0
        for element_id, body in elements.parse(among):
            end += 2 + len(body)
            if element_id in _OURS:
                ours.append((element_id, body))
        concerned = self._tally.concerns(sender.address)
        if end < len(among) and among[end] in _OURS and not seen.cut:
            self._cut_off(sender, seen, among[end:])
        if not ours:
            return _NOTHING
        findings = _judge(tuple(ours), self._edition, self._activated if concerned else UNKNOWN)
        if not concerned:
            return findings
        describes = seen.frame.kind in BSS_DESCRIPTIONS
        for rule, problem in findings.rulings:
            if rule == "DILS-04" and problem:
                self._tally.warn(rule, sender.address, problem)
            if problem and rule != "DILS-04":
                self._tally.fail(rule, sender.address, [seen.id], _wording(seen, problem))
            elif rule not in ("CAC-01", "DILS-01") or (describes and not seen.cut):
                self._tally.hold(rule, sender.address)
        for rule, problem in findings.doubts:
            why = f"{problem}, and nothing else tells whether that control is on"
            self._tally.doubt(rule, sender.address, [seen.id], _wording(seen, why))
        return findings

    def _cut_off(self, sender: Device, seen: Observed, rest: bytes) -> None:
        # Four octets may be an FCS that the capture does not announce.
        try:
            elements.require_whole(rest if len(rest) != 4 else b"")
        except MalformedField as defect:
            for rule in _FORMAT_RULES.get(rest[0], (_control_rule(rest[2:]),)):
                self._tally.fail(rule, sender.address, [seen.id], _wording(seen, str(defect)))


_NOTHING = _Findings(Announcement(), None, [], [])


def _wording(seen: Observed, problem: str) -> Wording:
    return lambda cite: (
        f"expected elements that keep to their format; {seen.frame.ta} sent {seen.cited(cite)}, "
        f"in which {problem}"
    )
