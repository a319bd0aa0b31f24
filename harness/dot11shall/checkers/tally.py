"""Counts what the checkers find. A finding that repeats is counted, and only its first is kept."""

from dataclasses import dataclass, field

from dot11shall.checkers.observed import Wording

# For each rule and verdict. Further devices are counted together, as `others`.
_MOST_DEVICES = 20
_MOST_LISTED = 120_000


@dataclass(slots=True)
class Entry:
    device: str
    ids: list[int]
    wording: Wording
    count: int = 1


@dataclass
class Entries:
    by_device: dict[str, Entry] = field(default_factory=dict)
    others: int = 0

    def add(self, device: str, ids: list[int], wording: Wording, count: int) -> None:
        if entry := self.by_device.get(device):
            entry.count += count
        elif len(self.by_device) < _MOST_DEVICES:
            self.by_device[device] = Entry(device, ids, wording, count)
        else:
            self.others += count


@dataclass
class Tally:
    """With `only`, what any other device does is left out."""

    only: tuple[str, ...] = ()
    # The rules that the rig keeps or breaks in the device's place.
    exempt: tuple[str, ...] = ()
    held: set[str] = field(default_factory=set)
    breaches: dict[str, Entries] = field(default_factory=dict)
    doubts: dict[str, Entries] = field(default_factory=dict)
    warnings: dict[str, set[str]] = field(default_factory=dict)
    # The role and the number of frames of each transmitter.
    census: dict[str, tuple[str | None, int]] = field(default_factory=dict)
    census_full: bool = False

    def met(self, device: str, role: str | None, frames: int) -> None:
        if device in self.census or len(self.census) < _MOST_LISTED:
            known_role, earlier = self.census.get(device, (None, 0))
            self.census[device] = (role or known_role, earlier + frames)
        else:
            self.census_full = True

    def concerns(self, device: str) -> bool:
        return not self.only or device in self.only

    def hold(self, rule: str, device: str) -> None:
        if self.concerns(device):
            self.held.add(rule)

    def fail(
        self, rule: str, device: str, ids: list[int], wording: Wording, count: int = 1
    ) -> None:
        if self.concerns(device) and rule not in self.exempt:
            self.breaches.setdefault(rule, Entries()).add(device, ids, wording, count)

    def doubt(
        self, rule: str, device: str, ids: list[int], wording: Wording, count: int = 1
    ) -> None:
        if self.concerns(device):
            self.doubts.setdefault(rule, Entries()).add(device, ids, wording, count)

    def warn(self, rule: str, device: str, text: str) -> None:
        texts = self.warnings.setdefault(rule, set())
        if self.concerns(device) and len(texts) < _MOST_DEVICES:
            texts.add(f"{device}: {text}")
