"""DILS and S1G authentication control: what the elements say, and whether STAs heed them."""

from collections import deque
from collections.abc import Iterator
from typing import Any, ClassVar

from dot11shall.checkers.admission import element_rules, requests
from dot11shall.checkers.admission.element_rules import Announcement, Contents
from dot11shall.checkers.admission.waits import Waits
from dot11shall.checkers.checker import ALL_OF_IT, Checker, Rules, Services
from dot11shall.checkers.needs import AfterTransition, Need, OnSent
from dot11shall.checkers.observed import Observed, Wording
from dot11shall.checkers.settings import UNKNOWN, Activated
from dot11shall.checkers.tracking.devices import Device
from dot11shall.checkers.tracking.pairs import Pair
from dot11shall.frames import elements, fils
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import ASSOCIATION_REQUESTS, BSS_DESCRIPTIONS, FILS_ALGORITHMS, Kind

_CAPABILITY = "that the element is whole, and its bit fits the sender's elements or --activated"
_NOTHING = Contents(Announcement(), None, [], [])


class AdmissionChecker(Checker):
    rules: ClassVar[Rules] = {
        "DILS-01": ALL_OF_IT,
        "DILS-02": ALL_OF_IT,
        "DILS-03": "what an AP sends, not what a STA ignores",
        "DILS-04": ALL_OF_IT,
        "DILS-06": (
            "STAs that acknowledged an element whose MAC filter or user priority shut them out"
        ),
        "DILS-10": "that a STA waits whose address differs from the pattern, read either way",
        "CAC-01": "APs whose capability bit, or --activated, tells whether the control is on",
        "CAC-02": ALL_OF_IT,
        "CAC-03": _CAPABILITY,
        "CAC-06": "STAs that acknowledged threshold 0",
        "DAC-01": _CAPABILITY,
        "DAC-02": "the length, and that the minimum interval is not above the maximum",
    }

    def __init__(self, services: Services) -> None:
        super().__init__(services)
        self._waits = Waits(services)
        # What STAs have said of themselves.
        self._centralized: dict[Device, bool] = {}
        self._fils_capable: set[Device] = set()
        # The latest Authentication frames between each STA and an AP that holds STAs back.
        self._exchanges: dict[Pair, deque[Frame]] = {}
        # Probe Requests say what a STA supports, which matters only once some AP holds STAs back.
        self._reads_probe_requests = False
        if self.settings.activated != UNKNOWN:
            self._read_probe_requests()

    def needs(self) -> Iterator[Need[Any]]:
        yield OnSent(self._announced, BSS_DESCRIPTIONS, thinned=True)
        yield OnSent(self._probe_request, {Kind.PROBE_REQUEST}, thinned=True)
        yield AfterTransition(self._association_request, ASSOCIATION_REQUESTS)
        yield AfterTransition(self._authentication, {Kind.AUTHENTICATION})

    def finish(self) -> None:
        self._centralized.clear()
        self._fils_capable.clear()
        self._exchanges.clear()
        self._waits.forget()

    def _read_probe_requests(self) -> None:
        self._reads_probe_requests = self.tracker.attends_to_probe_requests = True

    def _announced(self, ap: Device, seen: Observed) -> None:
        contents, frame = self._read(ap, seen), seen.frame
        announcement = contents.announcement
        if not self._waits.follows(ap):
            if announcement == _NOTHING.announcement and not contents.doubts:
                return
            ap.attend_to(Kind.BEACON)
            ap.attend_to(Kind.PROBE_RESPONSE)
            self._read_probe_requests()
        self._waits.announced(ap, seen, announcement)
        if frame.needs_ack and frame.sequence_control is not None:
            if not seen.counted:
                # From here on, a gap in its numbers shows an element that may have been missed.
                ap.set(frame.sequence_control >> 4, frame.kind)
            self.tracker.acks.when_acknowledged(
                seen, lambda: self._waits.received(ap, seen, announcement)
            )

    def _probe_request(self, sta: Device, seen: Observed) -> None:
        if self._reads_probe_requests:
            self._capabilities(sta, seen)

    def _association_request(self, pair: Pair, seen: Observed) -> None:
        self._capabilities(pair.owner, seen)

    def _authentication(self, pair: Pair, seen: Observed) -> None:
        if pair.reverse in self._exchanges:
            self._exchanges[pair.reverse].appendleft(seen.frame)
        if not self._waits.follows(pair.peer) or seen.frame.transaction != 1:
            return
        earlier = self._exchanges.setdefault(pair, deque(maxlen=requests.MEMORY))
        carries_on = requests.carries_on(seen.frame, earlier)
        earlier.appendleft(seen.frame)
        if carries_on:
            return
        sta = pair.owner
        known = self.settings.activated if self.tally.concerns(sta.address) else UNKNOWN
        uses_fils = seen.frame.algorithm in FILS_ALGORITHMS or sta in self._fils_capable
        heeds = Activated(
            dils=known.dils if uses_fils else False,
            cac=self._centralized.get(sta) if known.cac is None else known.cac,
        )
        self._waits.requested(pair, seen, heeds)

    def _capabilities(self, sta: Device, seen: Observed) -> None:
        if capabilities := self._read(sta, seen).capabilities:
            self._centralized[sta] = capabilities.centralized
        if fils.capable(seen.frame.elements):
            self._fils_capable.add(sta)

    def _read(self, sender: Device, seen: Observed) -> Contents:
        among, ours, end = seen.frame.elements, [], 0
        for element_id, body in elements.parse(among):
            end += 2 + len(body)
            if element_id in element_rules.IDS:
                ours.append((element_id, body))
        concerned = self.tally.concerns(sender.address)
        if end < len(among) and among[end] in element_rules.IDS and not seen.cut:
            self._cut_off(sender, seen, among[end:])
        if not ours:
            return _NOTHING
        known = self.settings.activated if concerned else UNKNOWN
        contents = element_rules.judge(tuple(ours), self.settings.edition, known)
        if not concerned:
            return contents
        describes = seen.frame.kind in BSS_DESCRIPTIONS
        for rule, problem in contents.problems:
            if rule == "DILS-04" and problem:
                self.tally.warn(rule, sender.address, problem)
            if problem and rule != "DILS-04":
                self.tally.fail(rule, sender.address, [seen.id], _wording(seen, problem))
            elif rule not in ("CAC-01", "DILS-01") or (describes and not seen.cut):
                self.tally.hold(rule, sender.address)
        for rule, problem in contents.doubts:
            why = f"{problem}, and nothing else tells whether that control is on"
            self.tally.doubt(rule, sender.address, [seen.id], _wording(seen, why))
        return contents

    def _cut_off(self, sender: Device, seen: Observed, rest: bytes) -> None:
        # Four octets may be an FCS that the capture does not announce.
        try:
            elements.require_whole(rest if len(rest) != 4 else b"")
        except MalformedField as defect:
            for rule in element_rules.format_rules(rest[0], rest[2:]):
                self.tally.fail(rule, sender.address, [seen.id], _wording(seen, str(defect)))


def _wording(seen: Observed, problem: str) -> Wording:
    return lambda cite: (
        f"expected elements that keep to their format; {seen.frame.ta} sent {seen.cited(cite)}, "
        f"in which {problem}"
    )
