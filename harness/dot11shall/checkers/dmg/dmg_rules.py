"""Sorts 60 GHz frames into A-BFTs and sweeps, and judges those that stand alone."""

from collections.abc import Callable, Iterator
from typing import Any, ClassVar

from dot11shall.checkers.checker import ALL_OF_IT, Checker, Rules, Services
from dot11shall.checkers.dmg import abft_rules, sweep_rules
from dot11shall.checkers.dmg.dmg_schedule import Schedule, Training
from dot11shall.checkers.dmg.sweep_findings import UNPROVEN, Findings
from dot11shall.checkers.dmg.sweeps import Block, Heard, Sls, Steadiness
from dot11shall.checkers.needs import EVERY_KIND, Need, OnDmgAir
from dot11shall.checkers.observed import Observed
from dot11shall.checkers.settings import SweepSettings
from dot11shall.checkers.tally import Tally
from dot11shall.edition import Edition
from dot11shall.frames import dmg, elements
from dot11shall.frames.elements import Id
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.kinds import (
    ASSOCIATION_RESPONSES,
    DATA,
    MANAGEMENT,
    MORE_FRAGMENTS,
    Action,
    Kind,
    Status,
)

_MAY_SIGNAL_BANDWIDTH = frozenset({Kind.RTS, Kind.PS_POLL, Kind.BLOCK_ACK_REQ, Kind.BLOCK_ACK})
# Of pairs, of BSSs and of STAs each, and of frames in one SLS. Beyond it they are forgotten.
_MOST_TRACKED = 4096
_OWN_ADDRESS = "the STA's own address as TA, since a DMG STA signals no bandwidth"
_GAP_ONLY = "the gap before a frame, not that it is sent"

# The addresses of two STAs, in no order.
_Ends = frozenset[str]


class DmgChecker(Checker):
    rules: ClassVar[Rules] = {
        "SLS-01": "that the Duration fits some place in an SSW slot",
        "SLS-02": ALL_OF_IT,
        "SLS-03": ALL_OF_IT,
        "SLS-04": "the A-BFT, and SPs whose two STAs' AIDs are in the capture",
        "SLS-05": "that the capabilities were sent before; a frame that is missing proves nothing",
        "SLS-06": "the kind of sweep, and a start on time; a late start may be missed frames",
        "SLS-07": "the gaps, and that there are not too many repetitions",
        "SLS-08": "the frames that were heard",
        "SLS-09": "an ISS that carries on at the start of an announced allocation",
        "SLS-10": "sweeps in announced SPs; in a CBAP, a Grant may have been missed",
        "SLS-11": _GAP_ONLY,
        "SLS-12": "an RSS so early in an announced allocation that no ISS fits before it",
        "SLS-13": "restarts in an SP that leave no room for an answer, given --bf-txss-time",
        "SLS-14": _GAP_ONLY,
        "SLS-15": _GAP_ONLY,
        "SLS-16": "the gap and the room; with --bf-retry-limit also the count",
        "SLS-17": "frames between two that were heard of one SLS",
        "DMG-01": "that the element holds the field",
        "DMG-07": "DMG STAs",
        "DMG-09": ALL_OF_IT,
    }

    def __init__(self, services: Services) -> None:
        super().__init__(services)
        edition, sweeps = self.settings.edition, self.settings.sweeps
        self._dmg = DmgRules(self.tally, edition, sweeps, self.tracker.is_complete)

    def needs(self) -> Iterator[Need[Any]]:
        yield OnDmgAir(self._dmg.observe, EVERY_KIND)

    def finish(self) -> None:
        self._dmg.finish()


class DmgRules:
    """It needs no engine, so a live trial can give it the frames of one sweep alone."""

    def __init__(
        self,
        tally: Tally,
        edition: Edition,
        settings: SweepSettings,
        complete: Callable[[str], bool],
    ) -> None:
        """`complete` tells of an address whether none of its frames is missing."""
        self._tally, self._edition, self._settings = tally, edition, settings
        self._complete = complete
        self._schedules: dict[str, Schedule] = {}
        self._members: dict[str, Schedule] = {}
        self._rx_antennas: dict[str, int] = {}
        # Whose capabilities were sent, and to whom. None is to everyone.
        self._told: set[tuple[str, str | None]] = set()
        # Who was sent a protected Action frame, which may have been an Information Response.
        self._maybe_told: set[str] = set()
        self._open: dict[_Ends, Sls] = {}
        self._granted: set[_Ends] = set()
        self._steadiness = Steadiness(settings)
        # They wait, since the sweep that they are part of shows how good the timestamps are.
        self._in_abft: list[tuple[Observed, str, Training]] = []

    def finish(self) -> None:
        for sls in self._open.values():
            self._close(sls)
        self._close_abft()
        for each in self._stores():
            each.clear()

    def _stores(self) -> tuple[dict[Any, Any] | set[Any], ...]:
        return (
            self._schedules,
            self._members,
            self._rx_antennas,
            self._told,
            self._maybe_told,
            self._open,
            self._granted,
        )

    def observe(self, seen: Observed) -> None:
        frame, sender = seen.frame, seen.frame.ta
        if sender is None or sender == frame.ra:
            return
        if frame.kind in _MAY_SIGNAL_BANDWIDTH:
            self._transmitter_address(seen, sender)
        if max(map(len, self._stores())) > _MOST_TRACKED:
            self.finish()
        try:
            if frame.kind in dmg.SWEEP_KINDS:
                if not frame.group_addressed:
                    self._sweep_frame(seen, sender)
                return
            if frame.type == MANAGEMENT or frame.kind is Kind.DMG_BEACON:
                self._describes(seen, sender)
        except MalformedField:
            return  # what cannot be read gives no schedule and no sweep
        pair = frozenset({sender, frame.ra})
        if frame.kind in (Kind.GRANT, Kind.GRANT_ACK):
            if dmg.asks_for_rxss(frame):
                self._granted.add(pair)
        elif (sls := self._open.get(pair)) and not sls.acks and len(sls.others) < 16:
            sls.others.append(seen)
        if frame.type == DATA and frame.body and self._edition.dmg_never_fragments:
            if frame.flags & MORE_FRAGMENTS or (frame.sequence_control or 0) & 0x0F:
                Findings(self._tally).fail(
                    "DMG-09", seen, "each MSDU in one frame", "as a fragment"
                )
            else:
                self._tally.hold("DMG-09", sender)

    def _transmitter_address(self, seen: Observed, sender: str) -> None:
        if not int(sender[1], 16) & 1:
            self._tally.hold("DMG-07", sender)
            return
        owner = f"{sender[0]}{int(sender[1], 16) - 1:x}{sender[2:]}"
        self._tally.fail(
            "DMG-07",
            owner,
            [seen.id],
            lambda cite: (
                f"expected {_OWN_ADDRESS}; {owner} sent {seen.cited(cite)} with TA {sender}"
            ),
        )

    def _describes(self, seen: Observed, sender: str) -> None:
        frame = seen.frame
        if frame.protected and frame.kind is Kind.ACTION:
            self._maybe_told.add(frame.ra)
        if frame.protected or (frame.category and frame.action is not Action.INFORMATION_RESPONSE):
            return
        for each in dmg.capabilities(frame):
            self._rx_antennas[each.address] = each.rx_antennas
            self._told.add((each.address, None if frame.group_addressed else frame.ra))
        if not frame.category and not seen.cut:
            self._operation(seen, sender)
        if frame.kind is Kind.DMG_BEACON and not seen.cut:
            if self._steadiness.proven:
                self._close_abft()
            schedule = self._schedules.setdefault(sender, Schedule(sender))
            schedule.announce(seen, self._settings.stamp, exact=self._complete(sender))
        elif frame.kind in ASSOCIATION_RESPONSES and frame.status == Status.SUCCESS and frame.aid:
            schedule = self._members[frame.ra] = self._schedules.setdefault(
                sender, Schedule(sender)
            )
            schedule.aids[frame.ra] = frame.aid

    def _operation(self, seen: Observed, sender: str) -> None:
        if (body := elements.find(seen.frame.elements, Id.DMG_OPERATION)) is None:
            return
        try:
            dmg.association_time_ms(body)
        except MalformedField as defect:
            Findings(self._tally).fail(
                "DMG-01", seen, "an AssocRespConfirmTime", f"in which {defect}"
            )
        else:
            self._tally.hold("DMG-01", sender)

    def _sweep_frame(self, seen: Observed, sender: str) -> None:
        frame, pair = seen.frame, (sender, seen.frame.ra)
        ssw = dmg.read_ssw(frame) if frame.kind is Kind.SSW else None
        known = (book.get(end) for book in (self._schedules, self._members) for end in pair)
        schedule = next(filter(None, known), None)
        if ssw:
            self._steadiness.observe(Heard(seen, ssw))
        if schedule and schedule.abft and schedule.ap in pair and schedule.in_abft(seen.time):
            # Within the slack, the DTI may have begun.
            if seen.time <= schedule.abft.end - schedule.abft.slack:
                self._in_abft.append((seen, schedule.ap, schedule.abft))
            if len(self._in_abft) > _MOST_TRACKED:
                self._close_abft()
            return
        block = schedule.block_at(seen.time, pair) if schedule else None
        initiates = not ssw.from_responder if ssw else frame.kind is Kind.SSW_FEEDBACK
        initiator, responder = pair if initiates else pair[::-1]
        sls = self._open.get(frozenset(pair))
        if not (sls and sls.initiator == initiator and self._continues(sls, seen, ssw, block)):
            sls = self._begin(initiator, responder, block)
            if ssw and initiates:
                self._initiator(seen, sls, schedule)
        sls.add(seen, ssw, initiates=initiates)

    def _continues(
        self, sls: Sls, seen: Observed, ssw: dmg.Ssw | None, block: Block | None
    ) -> bool:
        sweep = [] if ssw is None else sls.rss if ssw.from_responder else sls.iss
        if len(sweep) >= 512 or len(sls.feedbacks) + len(sls.acks) > 64:
            return False
        live = self._complete(sls.initiator) or self._complete(sls.responder)
        return sls.goes_on_with(seen, ssw, block, self._settings, live=live)

    def _begin(self, initiator: str, responder: str, block: Block | None) -> Sls:
        pair = frozenset({initiator, responder})
        if previous := self._open.get(pair):
            self._close(previous)
            previous.earlier = None
        granted, complete = pair in self._granted, self._complete(responder)
        self._granted.discard(pair)
        self._open[pair] = Sls.following(
            previous, initiator, responder, block, granted=granted, responder_complete=complete
        )
        return self._open[pair]

    def _close(self, sls: Sls) -> None:
        antennas, binds = self._rx_antennas.get(sls.responder), self._edition.limits_iss_restarts
        findings = self._findings(sls.initiator, sls.responder)
        if sls.usurped:
            expected = "the source of the SP to be the initiator"
            found = "as initiator, though it is the destination"
            findings.fail("SLS-04", sls.iss[0].seen, expected, found)
        sweep_rules.judge(
            findings, self._settings, sls, self._complete, antennas, restarts_bind=binds
        )

    def _close_abft(self) -> None:
        for seen, ap, abft in self._in_abft:
            findings = self._findings(seen.frame.ta or "", seen.frame.ra)
            abft_rules.judge(findings, self._settings, seen, ap, abft)
        self._in_abft.clear()

    def _findings(self, *ends: str) -> Findings:
        """Timestamps decide which allocation a frame lies in, so every rule rests on them."""
        proven = self._steadiness.proven or any(map(self._complete, ends))
        return Findings(self._tally, "" if proven else UNPROVEN)

    def _initiator(self, seen: Observed, sls: Sls, schedule: Schedule | None) -> None:
        sp = sls.block and sls.block.sp
        if sp and schedule and schedule.aid(sls.initiator) != sp.source:
            sls.usurped = True
        elif sls.block:
            self._tally.hold("SLS-04", sls.initiator)
        if {(sls.responder, None), (sls.responder, sls.initiator)} & self._told:
            self._tally.hold("SLS-05", sls.initiator)
        elif (
            sls.responder in self._members
            and self._complete(sls.responder)
            and sls.initiator not in self._maybe_told
        ):
            expected = f"the initiator to learn the capabilities of {sls.responder} first"
            Findings(self._tally).fail(
                "SLS-05", seen, expected, "before any frame had told it them"
            )
