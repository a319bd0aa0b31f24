"""CLASS-03, -05, -06, -08 and -10: what a state forbids, and the reply to that."""

from dot11shall.checkers.observed import Cite, Observed
from dot11shall.checkers.states import transitions
from dot11shall.checkers.states.links import Side
from dot11shall.checkers.suspicions import Suspicions
from dot11shall.checkers.tally import Tally
from dot11shall.frames.kinds import CLASS_REASONS, Kind
from dot11shall.units import MS

_SENDING = {2: ("CLASS-03",), 3: ("CLASS-05",)}
_ON_A_FILS_LINK = ("CLASS-05", "CLASS-06")
_REPLYING = {1: ("CLASS-08", Kind.DEAUTHENTICATION), 2: ("CLASS-10", Kind.DISASSOCIATION)}
# A sniffer that also transmits lists its own frames late.
REORDERING = 100 * MS


class ClassRules:
    def __init__(self, tally: Tally, suspicions: Suspicions, reply_timeout: int) -> None:
        self._tally, self._suspicions, self._reply_timeout = tally, suspicions, reply_timeout

    def sent(self, side: Side, seen: Observed, frame_class: int) -> None:
        ceiling, frame = side.ceiling, seen.frame
        # State 5 is followed as State 2, as it allows the same frames.
        rules = _ON_A_FILS_LINK if side.fils and frame_class == 3 else _SENDING[frame_class]
        side.latest_id, side.latest_time = seen.id, seen.time
        for rule in rules if side.floor >= frame_class else ():
            self._tally.hold(rule, side.owner.address)
        if not side.watched or side.unjudged or transitions.is_fast_transition(seen):
            return
        if ceiling is None or side.highest >= frame_class:
            self._doubt_if_apparent(rules, side, seen, frame_class)
            return
        if not side.settled(frame, seen.time):
            return
        state = "1" if side.highest == 1 else "1, 2 or 5" if side.fils else "1 or 2"
        teardown = ceiling.teardown

        def wording(cite: Cite) -> str:
            return (
                f"expected no Class {frame_class} frame from {frame.ta} to {frame.ra}, which it "
                f"has in State {state} since {teardown.cited(cite)}; it sent {seen.cited(cite)}"
            )

        ids, witnesses = [seen.id, *teardown.ids], side.witnesses(below=frame_class)
        for rule in rules:
            if seen.counted and side.owner in witnesses:
                self._suspicions.prove(rule, side, ids, wording, side.owner, seen.id)
            else:
                self._suspicions.raise_(rule, side, ids, wording, witnesses, seen.time + REORDERING)
        if not witnesses:
            side.ceiling = side.apparent = None

    def _doubt_if_apparent(
        self, rules: tuple[str, ...], side: Side, seen: Observed, frame_class: int
    ) -> None:
        if side.apparent is None:
            return
        state, cause, since = side.apparent
        for rule in rules if frame_class > state and seen.time >= since else ():
            side.apparent = None
            self._suspicions.doubt(
                rule,
                side,
                [seen.id, cause],
                lambda cite: (
                    f"{side.owner.address} sent {seen.cited(cite)}, of Class {frame_class}, though "
                    f"{cite(cause)} seems to leave it in State {state} with {side.peer.address}"
                ),
                "the capture does not prove that state",
            )

    def acknowledged(self, side: Side, seen: Observed, frame_class: int) -> None:
        """The side's owner has acknowledged a frame of this class from its peer."""
        ceiling, owner = side.ceiling, side.owner
        if ceiling is None or owner is not side.ap or not side.in_infrastructure or side.unjudged:
            return
        state = ceiling.own_bound
        if state >= frame_class or ceiling.own_epoch != owner.epoch or side.floor < state == 2:
            return
        # Without a key a protected frame does not pass the security filter, so it is not received.
        if seen.frame.protected or not side.settled(seen.frame, seen.time):
            return
        if transitions.is_fast_transition(seen):
            return
        rule, kind = _REPLYING[state]

        def wording(cite: Cite) -> str:
            return (
                f"expected a {kind} from {owner.address} to {side.peer.address}, which it has in "
                f"State {state} since {ceiling.teardown.cited(cite)}, within "
                f"{self._reply_timeout // MS} ms of {seen.cited(cite)}; none came"
            )

        ids = [*seen.ids, *ceiling.teardown.ids]
        self._suspicions.raise_(rule, side, ids, wording, [owner], seen.time + self._reply_timeout)

    def teardown_sent(self, side: Side, seen: Observed) -> None:
        frame, owner = seen.frame, side.owner.address
        if side.owner is not side.ap or not side.in_infrastructure:
            return
        rule = "CLASS-08" if frame.kind is Kind.DEAUTHENTICATION else "CLASS-10"
        owed = self._suspicions.clear(side, rule)
        # Where the state is unknown, the reason code tells that this is such a reply.
        prompted = (
            side.back.latest_id and 0 <= seen.time - side.back.latest_time <= self._reply_timeout
        )
        state = 1 if rule == "CLASS-08" else 2
        possible = side.floor <= state <= side.highest
        if owed or (prompted and possible and frame.reason in CLASS_REASONS):
            self._tally.hold(rule, owner)
            if frame.reason not in (*CLASS_REASONS, None):
                text = f"the {frame.kind} has reason code {frame.reason}, where 6 or 7 is usual"
                self._tally.warn(rule, owner, text)
        if rule == "CLASS-08" and (other := self._suspicions.clear(side, "CLASS-10")):
            why = "it sent a Deauthentication, as it would had it let the authentication lapse"
            self._suspicions.doubt(other.rule, side, other.ids, other.wording, why, other.count)
