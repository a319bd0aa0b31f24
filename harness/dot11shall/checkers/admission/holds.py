"""DILS-06, DILS-10 and CAC-06: a STA that was told to wait, and its next Authentication frame.

Only an acknowledged Probe Response proves that a STA was told. Any later frame of that AP may have
shortened the wait, so none may be missing: neither by the AP's numbers nor by its TBTTs.
"""

from collections import deque
from dataclasses import dataclass, field

from dot11shall.checkers.admission.admission_rules import AdmissionRules, Announcement
from dot11shall.checkers.devices import Device
from dot11shall.checkers.observed import Cite, Observed
from dot11shall.checkers.states.links import Side
from dot11shall.checkers.suspicions import Suspicions
from dot11shall.checkers.tally import Tally
from dot11shall.frames import dils, phy, s1g
from dot11shall.frames.dils import Dils
from dot11shall.frames.kinds import BEACONS, FILS_ALGORITHMS
from dot11shall.frames.phy import Rate
from dot11shall.units import MS, TU, US

# For each AP. Beyond it the oldest is forgotten.
_MOST_HELD = 64
_FOR_EVER = 1 << 80
_SLOWEST = Rate.non_ht(1000)


@dataclass(slots=True)
class _Hold:
    rules: tuple[str, ...]
    told: Observed
    epoch: int
    until: int


@dataclass(slots=True)
class _Announcer:
    holds: dict[tuple[str, bool], _Hold] = field(default_factory=dict)
    # Its present conditions, and the time and the end of the latest frames that gave them.
    conditions: object = None
    latest: Announcement = field(default_factory=Announcement)
    steady: deque[tuple[int, int]] = field(default_factory=lambda: deque(maxlen=_MOST_HELD))
    # When a Beacon was last missing, when the next one is due, and when it will be missing.
    missed_at: int = 0
    due_at: int = 0
    overdue_at: int = 0

    def held_at(self, time: int, grace: int) -> bool:
        """Whether a STA was held even if it had yet to act on the frames of the last `grace`."""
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


class Holds:
    def __init__(
        self,
        tally: Tally,
        suspicions: Suspicions,
        admission: AdmissionRules,
        grace: int,
        tolerance: int,
    ) -> None:
        self._tally, self._suspicions, self._admission = tally, suspicions, admission
        self._grace, self._tolerance = grace, tolerance
        self._announcers: dict[Device, _Announcer] = {}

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
        for (sta, by_dils), hold in announcer.holds.items():
            if not frame.group_addressed and frame.ra != sta:
                continue
            if seen.cut or (by_dils and element and not _shuts_out(element, sta)):
                hold.until = min(hold.until, seen.time)
            elif by_dils and element:
                hold.until = min(hold.until, _end(seen, element))
            elif not by_dils and not closed:
                hold.until = min(hold.until, seen.time)

    def received(self, ap: Device, seen: Observed, announcement: Announcement) -> None:
        """The STA has acknowledged this Probe Response."""
        holds, sta, element = self._announcers[ap].holds, seen.frame.ra, announcement.dils
        if not self._tally.concerns(sta):
            return
        # FILS Time may have begun with an earlier copy, and a STA drops the later ones.
        if element and not seen.frame.retry and (rules := _shuts_out(element, sta)):
            holds[sta, True] = _Hold(rules, seen, ap.epoch, _end(seen, element))
        if announcement.threshold == 0:
            holds[sta, False] = _Hold(("CAC-06",), seen, ap.epoch, _FOR_EVER)
        while len(holds) > _MOST_HELD:
            del holds[next(iter(holds))]

    def requested(self, side: Side, seen: Observed) -> None:
        """A first Authentication frame from the side's owner."""
        sta, announcer = side.owner, self._announcers[side.peer]
        on = self._admission.activated(sta)
        fils = seen.frame.algorithm in FILS_ALGORITHMS or self._admission.advertises_fils(sta)
        for by_dils, bound in ((True, fils and on.dils), (False, on.cac)):
            hold = announcer.holds.get((sta.address, by_dils))
            if hold is None or bound is False:
                continue
            if seen.time < hold.until - self._tolerance:
                self._early(side, seen, announcer, hold, known=bool(bound))
                continue
            del announcer.holds[sta.address, by_dils]
            element = announcer.latest.dils
            renewed = bool(element and _shuts_out(element, sta.address)) or not by_dils
            if bound and renewed and announcer.held_at(seen.time + self._tolerance, self._grace):
                self._unheeded(side, seen, hold)
            elif bound:
                for rule in hold.rules:
                    self._tally.hold(rule, sta.address)

    def _unheeded(self, side: Side, seen: Observed, hold: _Hold) -> None:
        def wording(cite: Cite) -> str:
            return f"{side.owner.address} sent {seen.cited(cite)} while its AP still shut it out"

        for rule in hold.rules:
            why = "nothing shows that it heard the AP's latest frames"
            self._suspicions.doubt(rule, side, [seen.id], wording, why)

    def _early(
        self, side: Side, seen: Observed, announcer: _Announcer, hold: _Hold, *, known: bool
    ) -> None:
        ap, told, until = side.peer, hold.told, hold.until
        ids = [seen.id, *told.ids]

        def wording(cite: Cite) -> str:
            wait = "at threshold 0" if until == _FOR_EVER else f"for {(until - told.time) // MS} ms"
            return (
                f"expected no Authentication request from {side.owner.address} {wait}, after "
                f"{told.cited(cite)}; it sent {seen.cited(cite)} after "
                f"{(seen.time - told.time) // MS} ms"
            )

        # Once a Beacon is due, the STA may have heard one that the capture lacks.
        before_tbtt = seen.time < announcer.due_at - self._tolerance
        unbroken = announcer.missed_at <= told.time and before_tbtt
        witnesses = [ap] if ap.complete or (unbroken and hold.epoch == ap.epoch) else []
        settled = seen.time - told.time >= self._grace
        crossed = not settled and not announcer.held_at(seen.time + self._tolerance, self._grace)
        for rule in hold.rules:
            if not known:
                why = "it is not known to follow that procedure; say so with --dut and --activated"
                self._suspicions.doubt(rule, side, ids, wording, why)
            elif crossed:
                why = "the element was so new that the two frames may have crossed"
                self._suspicions.doubt(rule, side, ids, wording, why)
            else:
                self._suspicions.raise_(rule, side, ids, wording, witnesses, seen.time)
