"""Breaches that a missed frame could explain, held until sequence numbers settle the matter."""

from dataclasses import dataclass

from dot11shall.checkers.devices import Device
from dot11shall.checkers.observed import Observed, Wording
from dot11shall.checkers.states.links import Side
from dot11shall.checkers.tally import Tally

# For each witness. Beyond it the oldest is given up, which bounds time and memory in a flood.
_MOST_WAITING = 256
_GAP = "the sequence numbers have a gap, or begin too late, so frames may have been missed"
_UNVOUCHED = "no later frame vouches that none was missed"


@dataclass(slots=True, eq=False)
class Suspicion:
    rule: str
    side: Side
    ids: list[int]
    wording: Wording
    # A witness's frame proves it only from this time on. Before, an excuse may still be listed.
    due: int
    witnesses: dict[Device, int]
    count: int = 1


def _stop_waiting(witness: Device, suspicion: Suspicion) -> None:
    # A new list, because callers may be walking the old one.
    witness.waiting = [other for other in witness.waiting or () if other is not suspicion] or None


class Suspicions:
    def __init__(self, tally: Tally) -> None:
        self._tally = tally

    def raise_(
        self,
        rule: str,
        side: Side,
        ids: list[int],
        wording: Wording,
        witnesses: list[Device],
        due: int,
    ) -> None:
        """Suspect the side's owner, until one of `witnesses` shows that nothing was missed."""
        owner = side.owner.address
        if not self._tally.concerns(owner):
            return
        if not witnesses:
            self.doubt(rule, side, ids, wording, _GAP)
        elif any(witness.complete for witness in witnesses):
            self._tally.fail(rule, owner, ids, wording)
        elif side.suspicions and rule in side.suspicions:
            side.suspicions[rule].count += 1
        else:
            suspicion = Suspicion(rule, side, ids, wording, due, {w: w.epoch for w in witnesses})
            side.suspicions = (side.suspicions or {}) | {rule: suspicion}
            for witness in witnesses:
                witness.waiting = [*(witness.waiting or ()), suspicion]
                if len(witness.waiting) > _MOST_WAITING:
                    self._give_up(witness.waiting[0], _UNVOUCHED)

    def prove(
        self,
        rule: str,
        side: Side,
        ids: list[int],
        wording: Wording,
        by: Device,
        at: int,
        count: int = 1,
    ) -> None:
        self._tally.fail(
            rule,
            side.owner.address,
            [*ids, at],
            lambda cite: (
                f"{wording(cite)}. The sequence numbers of {by.address} have no gap up to "
                f"{cite(at)}, so no missed frame explains it"
            ),
            count,
        )

    def doubt(
        self, rule: str, side: Side, ids: list[int], wording: Wording, why: str, count: int = 1
    ) -> None:
        self._tally.doubt(
            rule, side.owner.address, ids, lambda c: f"{wording(c)}, but {why}", count
        )

    def clear(self, side: Side, rule: str) -> Suspicion | None:
        suspicion = side.suspicions.pop(rule, None) if side.suspicions else None
        if suspicion:
            for witness in suspicion.witnesses:
                _stop_waiting(witness, suspicion)
        return suspicion

    def excuse_early(self, side: Side, time: int, rules: tuple[str, ...]) -> None:
        """The state rose so soon after that the frames may be listed out of order."""
        for rule, suspicion in list((side.suspicions or {}).items()):
            if rule in rules and time < suspicion.due:
                self.clear(side, rule)

    def counted(self, witness: Device, seen: Observed) -> None:
        """`seen` has just moved the witness's counter on."""
        for suspicion in witness.waiting or ():
            if suspicion.witnesses[witness] != witness.epoch:
                if len(suspicion.witnesses) == 1:
                    self._give_up(suspicion, _GAP)
                else:
                    del suspicion.witnesses[witness]
                    _stop_waiting(witness, suspicion)
            elif seen.time >= suspicion.due:
                s = suspicion
                self.clear(s.side, s.rule)
                self.prove(s.rule, s.side, s.ids, s.wording, witness, seen.id, s.count)

    def give_up_all(self, witness: Device) -> None:
        for suspicion in witness.waiting or ():
            self._give_up(suspicion, _UNVOUCHED)

    def _give_up(self, suspicion: Suspicion, why: str) -> None:
        self.clear(suspicion.side, suspicion.rule)
        s = suspicion
        self.doubt(s.rule, s.side, s.ids, s.wording, why, s.count)
