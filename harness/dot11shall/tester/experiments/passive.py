"""Has the passive checkers judge what a scenario has just heard, for one of their rules."""

from dot11shall.checkers.tally import Tally
from dot11shall.tester.outcomes import Breach, Inconclusive
from dot11shall.tester.session import Session


def judge(session: Session, rule: str, *, doubt_decides: bool = False) -> Tally:
    """A doubt about one frame counts only if no other frame exercised the rule."""
    dut = session.bench.dut.address
    tally = Tally(only=(dut,))
    session.check_passively(tally).finish()
    undecided = doubt_decides or rule not in tally.held
    for found, outcome in ((tally.breaches, Breach), (tally.doubts, Inconclusive)):
        if rule in found and (outcome is Breach or undecided):
            entry = found[rule].by_device[dut]
            raise outcome(entry.wording(lambda number: f"frame {number}"), entry.ids)
    session.warnings += sorted(tally.warnings.get(rule, ()))
    return tally
