"""What a state forbids, and the reply to that."""

from collections.abc import Iterator
from typing import Any, ClassVar

from dot11shall.bss import Role
from dot11shall.checkers.checker import Checker, Rules, Services
from dot11shall.checkers.needs import PAIR_KINDS, BeforeTransition, Need, OnAcknowledged
from dot11shall.checkers.observed import Cite, Observed
from dot11shall.checkers.states import frame_classes
from dot11shall.checkers.tracking import transitions
from dot11shall.checkers.tracking.devices import Device
from dot11shall.checkers.tracking.pairs import Pair
from dot11shall.checkers.tracking.state_estimate import ASSOCIATED
from dot11shall.checkers.tracking.tracker import is_direct
from dot11shall.frames.kinds import ACTIONS, CLASS_REASONS, DATA, TEARDOWNS, Kind
from dot11shall.units import MS

_SENDING = {2: ("CLASS-03",), 3: ("CLASS-05",)}
_ON_A_FILS_LINK = ("CLASS-05", "CLASS-06")
_REPLYING = {1: ("CLASS-08", Kind.DEAUTHENTICATION), 2: ("CLASS-10", Kind.DISASSOCIATION)}
# The grant that excuses each. An association in State 1 excuses nothing that State 1 called for.
_EXCUSED_BY = {
    "CLASS-03": 2,
    "CLASS-08": 2,
    "CLASS-05": ASSOCIATED,
    "CLASS-06": ASSOCIATED,
    "CLASS-10": ASSOCIATED,
}
_BOTH_WAYS = "frames between an AP or PCP and its STAs"
# These three are Class 1 everywhere.
_KINDS = PAIR_KINDS - {Kind.AUTHENTICATION, Kind.RTS, Kind.CF_END}
# A sniffer that also transmits lists its own frames late.
_REORDERING = 100 * MS


def _restricted_class(ap: Device, seen: Observed) -> int | None:
    """2 or 3, or None for a frame of Class 1 or of a class that cannot be told."""
    frame = seen.frame
    if is_direct(frame):
        return None  # a direct link is set up where no sniffer can read
    if frame.kind in ACTIONS and frame.action is None:
        # Only robust frames are protected, and outside DMG every robust one is Class 3.
        unreadable = len(frame.body) < 2 or (frame.protected and seen.dmg)
        if unreadable:
            return None
    if seen.dmg and ap.role is None and frame.type != DATA and frame.kind not in TEARDOWNS:
        return None  # it may be a PBSS
    context = frame_classes.Context(pbss=ap.role is Role.PCP, dmg=seen.dmg, rsna=ap.private)
    frame_class = frame_classes.frame_class(frame, context)
    return None if frame_class == 1 else frame_class


class ClassChecker(Checker):
    rules: ClassVar[Rules] = {
        "CLASS-03": _BOTH_WAYS,
        "CLASS-05": _BOTH_WAYS,
        "CLASS-06": "links whose FILS authentication is in the capture",
        "CLASS-08": "the replies of APs",
        "CLASS-10": "the replies of APs",
    }

    def __init__(self, services: Services) -> None:
        super().__init__(services)
        # A live scenario would repeat its stimulus. Twice the wait stands in for that.
        self._reply_timeout = 2 * self.settings.reply_timeout

    def needs(self) -> Iterator[Need[Any]]:
        yield BeforeTransition(self._sent, _KINDS, thinned=True)
        yield OnAcknowledged(self._acknowledged, _KINDS, thinned=True)

    def _sent(self, pair: Pair, seen: Observed) -> None:
        if pair.ap and (frame_class := _restricted_class(pair.ap, seen)):
            self._restricted(pair, seen, frame_class)
        if seen.frame.kind in TEARDOWNS and self.tracker.is_teardown(seen):
            self._teardown(pair, seen)

    def _restricted(self, pair: Pair, seen: Observed, frame_class: int) -> None:
        bound, frame = pair.state.upper_bound, seen.frame
        # State 5 is followed as State 2, as it allows the same frames.
        rules = _ON_A_FILS_LINK if pair.fils and frame_class == 3 else _SENDING[frame_class]
        pair.latest_id, pair.latest_time = seen.id, seen.time
        if pair.state.lowest >= frame_class:
            for rule in rules:
                self.tally.hold(rule, pair.owner.address)
        if not pair.state.limited or pair.unjudged or transitions.is_fast_transition(seen):
            return
        if bound is None or pair.state.highest >= frame_class:
            self._doubt_if_apparent(rules, pair, seen, frame_class)
            return
        if not pair.settled(frame, seen.time):
            return
        below_3 = "1, 2 or 5" if pair.fils else "1 or 2"
        state = "1" if pair.state.highest == 1 else below_3
        teardown = bound.teardown

        def wording(cite: Cite) -> str:
            return (
                f"expected no Class {frame_class} frame from {frame.ta} to {frame.ra}, which it "
                f"has in State {state} since {teardown.cited(cite)}; it sent {seen.cited(cite)}"
            )

        ids, witnesses = [seen.id, *teardown.ids], pair.state.witnesses(below=frame_class)
        for rule in rules:
            if seen.counted and pair.owner in witnesses:
                self.suspicions.prove(rule, pair, ids, wording, pair.owner, seen.id)
            else:
                due = seen.time + _REORDERING
                self.suspicions.suspect(rule, pair, ids, wording, witnesses, due, _EXCUSED_BY[rule])
        if not witnesses:
            # Frames were missed, so the state is unknown again.
            pair.state.upper_bound = pair.state.apparent = None

    def _doubt_if_apparent(
        self, rules: tuple[str, ...], pair: Pair, seen: Observed, frame_class: int
    ) -> None:
        if pair.state.apparent is None:
            return
        state, cause, since = pair.state.apparent
        if frame_class <= state or seen.time < since:
            return
        pair.state.apparent = None
        for rule in rules:
            self.suspicions.doubt(
                rule,
                pair,
                [seen.id, cause],
                lambda cite: (
                    f"{pair.owner.address} sent {seen.cited(cite)}, of Class {frame_class}, though "
                    f"{cite(cause)} seems to leave it in State {state} with {pair.peer.address}"
                ),
                "the capture does not prove that state",
            )

    def _acknowledged(self, sent_on: Pair, seen: Observed) -> None:
        """An AP that has acknowledged a frame of the wrong class owes a reply."""
        pair = sent_on.reverse
        bound, owner = pair.state.upper_bound, pair.owner
        if bound is None or owner is not pair.ap or not pair.in_infrastructure or pair.unjudged:
            return
        state, frame_class = bound.by_owner, _restricted_class(owner, seen)
        if frame_class is None or state >= frame_class or bound.owner_gaps != owner.gaps:
            return
        if state == 2 and pair.state.lowest < 2:
            return  # it may be State 1, which calls for the other reply
        # Without a key a protected frame does not pass the security filter, so it is not received.
        if seen.frame.protected or not pair.settled(seen.frame, seen.time):
            return
        if transitions.is_fast_transition(seen):
            return
        rule, kind = _REPLYING[state]

        def wording(cite: Cite) -> str:
            return (
                f"expected a {kind} from {owner.address} to {pair.peer.address}, which it has in "
                f"State {state} since {bound.teardown.cited(cite)}, within "
                f"{self._reply_timeout // MS} ms of {seen.cited(cite)}; none came"
            )

        ids = [*seen.ids, *bound.teardown.ids]
        due = seen.time + self._reply_timeout
        self.suspicions.suspect(rule, pair, ids, wording, [owner], due, _EXCUSED_BY[rule])

    def _teardown(self, pair: Pair, seen: Observed) -> None:
        frame, owner = seen.frame, pair.owner.address
        if pair.owner is not pair.ap or not pair.in_infrastructure:
            return
        rule = "CLASS-08" if frame.kind is Kind.DEAUTHENTICATION else "CLASS-10"
        owed = self.suspicions.clear(pair, rule)
        # Where the state is unknown, the reason code tells that this is such a reply.
        since_latest = seen.time - pair.reverse.latest_time
        prompted = pair.reverse.latest_id != 0 and 0 <= since_latest <= self._reply_timeout
        state = 1 if rule == "CLASS-08" else 2
        possible = pair.state.lowest <= state <= pair.state.highest
        if owed or (prompted and possible and frame.reason in CLASS_REASONS):
            self.tally.hold(rule, owner)
            if frame.reason not in (*CLASS_REASONS, None):
                text = f"the {frame.kind} has reason code {frame.reason}, where 6 or 7 is usual"
                self.tally.warn(rule, owner, text)
        if rule == "CLASS-08" and (other := self.suspicions.clear(pair, "CLASS-10")):
            why = "it sent a Deauthentication, as it would had it let the authentication lapse"
            self.suspicions.doubt(other.rule, pair, other.ids, other.wording, why, other.count)
