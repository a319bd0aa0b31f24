"""A STA that was told to wait, and its next Authentication frame.

Only an acknowledged Probe Response proves that a STA was told. Any later frame of that AP may have
shortened the wait, so none may be missing: neither by the AP's numbers nor by its TBTTs.
"""

from collections import deque
from dataclasses import dataclass, field

from dot11shall.checkers.admission.element_rules import Announcement
from dot11shall.checkers.checker import Services
from dot11shall.checkers.observed import Cite, Observed
from dot11shall.checkers.settings import Activated
from dot11shall.checkers.tracking.devices import Device
from dot11shall.checkers.tracking.pairs import Pair
from dot11shall.frames import dils, phy, s1g
from dot11shall.frames.dils import Dils
from dot11shall.frames.kinds import BEACONS
from dot11shall.frames.phy import Rate
from dot11shall.units import MS, TU, US

# For each AP. Beyond it the oldest is forgotten.
_MOST_WAITS = 64
_FOR_EVER = 1 << 80
_SLOWEST = Rate.non_ht(1000)


@dataclass(slots=True)
class _Wait:
    rules: tuple[str, ...]
    told: Observed
    gaps: int
    until: int


@dataclass(slots=True)
class _Announcer:
    # By the STA, and by whether DILS or a threshold of 0 is the cause.
    waits: dict[tuple[str, bool], _Wait] = field(default_factory=dict)
    # Its present conditions, and the time and the end of the latest frames that gave them.
    conditions: object = None
    latest: Announcement = field(default_factory=Announcement)
    steady: deque[tuple[int, int]] = field(default_factory=lambda: deque(maxlen=_MOST_WAITS))
    # When a Beacon was last missing, when the next one is due, and when it will be missing.
    missed_at: int = 0
    due_at: int = 0
    overdue_at: int = 0

    def shut_out_at(self, time: int, grace: int) -> bool:
        """Whether a STA was shut out even if it had yet to act on the last `grace` of frames."""
        for sent, end in reversed(self.steady):
            if end <= time:
                return False
            if sent <= time - grace:
                return True
        return False


def _end(seen: Observed, element: Dils) -> int:
    """The capture may have stamped the frame's end, and FILS Time runs from its start."""
    start = seen.time - phy.air_time(len(seen.frame.data), seen.rate or _SLOWEST)
    return start + element.fils_time * dils.FILS_TIME_UNIT


def _shuts_out(element: Dils, sta: str) -> tuple[str, ...]:
    """The rules under which the STA must wait, whatever is in its queue."""
    own = dils.address_bits(sta, len(element.pattern))
    if 1 <= element.pattern_length <= 5 and element.pattern not in (own, own[::-1]):
        return "DILS-06", "DILS-10"
    nobody = element.user_priority is not None and not element.user_priority & 7
    return ("DILS-06",) if nobody else ()


class Waits:
    def __init__(self, services: Services) -> None:
        self._tally, self._suspicions = services.tally, services.suspicions
        self._grace, self._tolerance = services.settings.reply_timeout, services.settings.tolerance
        self._announcers: dict[Device, _Announcer] = {}

    def follows(self, ap: Device) -> bool:
        return ap in self._announcers

    def forget(self) -> None:
        self._announcers.clear()

    def announced(self, ap: Device, seen: Observed, announcement: Announcement) -> None:
        """The STAs may or may not have heard it, so it can only shorten their wait."""
        announcer, frame = self._announcers.setdefault(ap, _Announcer()), seen.frame
        element, closed = announcement.dils, announcement.threshold == 0
        if frame.kind in BEACONS and not ap.complete:
            if seen.time > announcer.overdue_at:
                announcer.missed_at = seen.time
            announcer.due_at = announcer.overdue_at = seen.time
            if timing := s1g.timing(frame):
                interval = timing[1] * TU
                late = timing[0] * US % interval
                announcer.due_at += interval - (late if late < interval // 2 else 0)
                announcer.overdue_at += interval * 3 // 2
        if (conditions := (element and element[1:], closed)) != announcer.conditions:
            announcer.conditions = conditions
            announcer.steady.clear()
        announcer.latest = announcement
        if element or closed:
            announcer.steady.append((seen.time, _end(seen, element) if element else _FOR_EVER))
        for (sta, by_dils), wait in announcer.waits.items():
            if not frame.group_addressed and frame.ra != sta:
                continue
            if seen.cut or (by_dils and element and not _shuts_out(element, sta)):
                wait.until = min(wait.until, seen.time)
            elif by_dils and element:
                wait.until = min(wait.until, _end(seen, element))
            elif not by_dils and not closed:
                wait.until = min(wait.until, seen.time)

    def received(self, ap: Device, seen: Observed, announcement: Announcement) -> None:
        """The STA has acknowledged this Probe Response."""
        waits, sta, element = self._announcers[ap].waits, seen.frame.ra, announcement.dils
        if not self._tally.concerns(sta):
            return
        # FILS Time may have begun with an earlier copy, and a STA drops the later ones.
        if element and not seen.frame.retry and (rules := _shuts_out(element, sta)):
            waits[sta, True] = _Wait(rules, seen, ap.gaps, _end(seen, element))
        if announcement.threshold == 0:
            waits[sta, False] = _Wait(("CAC-06",), seen, ap.gaps, _FOR_EVER)
        while len(waits) > _MOST_WAITS:
            del waits[next(iter(waits))]

    def requested(self, pair: Pair, seen: Observed, heeds: Activated) -> None:
        """A first Authentication frame from the pair's owner."""
        sta, announcer = pair.owner, self._announcers[pair.peer]
        for by_dils, obliged in ((True, heeds.dils), (False, heeds.cac)):
            wait = announcer.waits.get((sta.address, by_dils))
            if wait is None or obliged is False:
                continue
            if seen.time < wait.until - self._tolerance:
                self._early(pair, seen, announcer, wait, known=bool(obliged))
                continue
            del announcer.waits[sta.address, by_dils]
            element = announcer.latest.dils
            renewed = bool(element and _shuts_out(element, sta.address)) or not by_dils
            if (
                obliged
                and renewed
                and announcer.shut_out_at(seen.time + self._tolerance, self._grace)
            ):
                self._unheeded(pair, seen, wait)
            elif obliged:
                for rule in wait.rules:
                    self._tally.hold(rule, sta.address)

    def _unheeded(self, pair: Pair, seen: Observed, wait: _Wait) -> None:
        def wording(cite: Cite) -> str:
            return f"{pair.owner.address} sent {seen.cited(cite)} while its AP still shut it out"

        for rule in wait.rules:
            why = "nothing shows that it heard the AP's latest frames"
            self._suspicions.doubt(rule, pair, [seen.id], wording, why)

    def _early(
        self, pair: Pair, seen: Observed, announcer: _Announcer, wait: _Wait, *, known: bool
    ) -> None:
        ap, told, until = pair.peer, wait.told, wait.until
        ids = [seen.id, *told.ids]

        def wording(cite: Cite) -> str:
            span = "at threshold 0" if until == _FOR_EVER else f"for {(until - told.time) // MS} ms"
            return (
                f"expected no Authentication request from {pair.owner.address} {span}, after "
                f"{told.cited(cite)}; it sent {seen.cited(cite)} after "
                f"{(seen.time - told.time) // MS} ms"
            )

        # Once a Beacon is due, the STA may have heard one that the capture lacks.
        before_tbtt = seen.time < announcer.due_at - self._tolerance
        unbroken = announcer.missed_at <= told.time and before_tbtt
        witnesses = [ap] if ap.complete or (unbroken and wait.gaps == ap.gaps) else []
        settled = seen.time - told.time >= self._grace
        crossed = not settled and not announcer.shut_out_at(
            seen.time + self._tolerance, self._grace
        )
        for rule in wait.rules:
            if not known:
                why = "it is not known to follow that procedure; say so with --dut and --activated"
                self._suspicions.doubt(rule, pair, ids, wording, why)
            elif crossed:
                why = "the element was so new that the two frames may have crossed"
                self._suspicions.doubt(rule, pair, ids, wording, why)
            else:
                self._suspicions.suspect(rule, pair, ids, wording, witnesses, seen.time)
