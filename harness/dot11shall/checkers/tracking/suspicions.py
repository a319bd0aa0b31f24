"""Breaches that a missed frame could explain, held until sequence numbers settle the matter."""

from dataclasses import dataclass

from dot11shall.checkers.observed import Observed, Wording
from dot11shall.checkers.tally import Tally
from dot11shall.checkers.tracking.devices import Device
from dot11shall.checkers.tracking.pairs import Pair

# For each witness. Beyond it the oldest is given up, which bounds time and memory in a flood.
_MOST_WAITING = 256
_GAP = "the sequence numbers have a gap, or begin too late, so frames may have been missed"
_UNVOUCHED = "no later frame vouches that none was missed"


@dataclass(slots=True, eq=False)
class Suspicion:
    rule: str
    pair: Pair
    ids: list[int]
    wording: Wording
    # A witness's frame proves it only from this time on. Before, an excuse may still be listed.
    due: int
    # With the gaps that each had shown when it arose.
    witnesses: dict[Device, int]
    # A grant of this state before it is due excuses it.
    excused_by: int | None
    count: int = 1


class Suspicions:
    def __init__(self, tally: Tally) -> None:
        self._tally = tally
        # The open suspicions, by each of their witnesses, and by their pair and rule.
        self.waiting: dict[Device, list[Suspicion]] = {}
        self._open: dict[Pair, dict[str, Suspicion]] = {}

    def suspect(
        self,
        rule: str,
        pair: Pair,
        ids: list[int],
        wording: Wording,
        witnesses: list[Device],
        due: int,
        excused_by: int | None = None,
    ) -> None:
        """Suspect the pair's owner, until one of `witnesses` shows that nothing was missed."""
        owner = pair.owner.address
        if not self._tally.concerns(owner):
            return
        if not witnesses:
            self.doubt(rule, pair, ids, wording, _GAP)
        elif any(witness.complete for witness in witnesses):
            self._tally.fail(rule, owner, ids, wording)
        elif earlier := self._open.get(pair, {}).get(rule):
            earlier.count += 1
        else:
            gaps = {witness: witness.gaps for witness in witnesses}
            suspicion = Suspicion(rule, pair, ids, wording, due, gaps, excused_by)
            self._open.setdefault(pair, {})[rule] = suspicion
            for witness in witnesses:
                waiting = self.waiting[witness] = [*self.waiting.get(witness, ()), suspicion]
                if len(waiting) > _MOST_WAITING:
                    self._give_up(waiting[0], _UNVOUCHED)

    def prove(
        self,
        rule: str,
        pair: Pair,
        ids: list[int],
        wording: Wording,
        by: Device,
        at: int,
        count: int = 1,
    ) -> None:
        self._tally.fail(
            rule,
            pair.owner.address,
            [*ids, at],
            lambda cite: (
                f"{wording(cite)}. The sequence numbers of {by.address} have no gap up to "
                f"{cite(at)}, so no missed frame explains it"
            ),
            count,
        )

    def doubt(
        self, rule: str, pair: Pair, ids: list[int], wording: Wording, why: str, count: int = 1
    ) -> None:
        self._tally.doubt(
            rule, pair.owner.address, ids, lambda c: f"{wording(c)}, but {why}", count
        )

    def clear(self, pair: Pair, rule: str) -> Suspicion | None:
        by_rule = self._open.get(pair)
        if by_rule is None or rule not in by_rule:
            return None
        suspicion = by_rule.pop(rule)
        if not by_rule:
            del self._open[pair]
        for witness in suspicion.witnesses:
            self._stop_waiting(witness, suspicion)
        return suspicion

    def excuse_early(self, pair: Pair, granted: int, time: int) -> None:
        """The state rose so soon after that the frames may be listed out of order."""
        if pair in self._open:
            for suspicion in list(self._open[pair].values()):
                if suspicion.excused_by == granted and time < suspicion.due:
                    self.clear(pair, suspicion.rule)

    def counted(self, witness: Device, seen: Observed) -> None:
        """`seen` has just moved the witness's counter on."""
        for suspicion in self.waiting.get(witness, ()):
            if suspicion.witnesses[witness] != witness.gaps:
                if len(suspicion.witnesses) == 1:
                    self._give_up(suspicion, _GAP)
                else:
                    del suspicion.witnesses[witness]
                    self._stop_waiting(witness, suspicion)
            elif seen.time >= suspicion.due:
                s = suspicion
                self.clear(s.pair, s.rule)
                self.prove(s.rule, s.pair, s.ids, s.wording, witness, seen.id, s.count)

    def give_up_all(self, witness: Device) -> None:
        for suspicion in self.waiting.get(witness, ()):
            self._give_up(suspicion, _UNVOUCHED)

    def _give_up(self, suspicion: Suspicion, why: str) -> None:
        self.clear(suspicion.pair, suspicion.rule)
        s = suspicion
        self.doubt(s.rule, s.pair, s.ids, s.wording, why, s.count)

    def _stop_waiting(self, witness: Device, suspicion: Suspicion) -> None:
        # A new list, because callers may be walking the old one.
        rest = [other for other in self.waiting.pop(witness, ()) if other is not suspicion]
        if rest:
            self.waiting[witness] = rest
