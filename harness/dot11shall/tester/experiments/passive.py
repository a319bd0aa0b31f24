"""Has the passive checkers judge what a scenario has just heard, for one of their rules."""

from dot11shall.checkers.tally import Entries, Tally
from dot11shall.tester.outcomes import Breach, Inconclusive
from dot11shall.tester.session import Session


def first(found: dict[str, Entries], rule: str) -> tuple[str, list[int]] | None:
    """The text and the frames of a rule's first entry, in a tally that is the DUT's alone."""
    if rule not in found:
        return None
    entry = next(iter(found[rule].by_device.values()))
    return entry.wording(lambda number: f"frame {number}"), entry.ids


def judge(session: Session, rule: str, *, doubt_decides: bool = False) -> Tally:
    """A doubt about one frame counts only if no other frame exercised the rule."""
    tally = Tally(only=(session.bench.dut.address,))
    session.check_passively(tally).finish()
    if breach := first(tally.breaches, rule):
        raise Breach(*breach)
    if (doubt_decides or rule not in tally.held) and (doubt := first(tally.doubts, rule)):
        raise Inconclusive(*doubt)
    session.warnings += sorted(tally.warnings.get(rule, ()))
    return tally


def expect_rule(session: Session, rule: str) -> None:
    tally = judge(session, rule)
    if rule not in tally.held:
        hidden = f", as they break {min(tally.breaches)}" if tally.breaches else ""
        raise Inconclusive(f"none of the DUT's frames exercised the rule{hidden}")
