"""What the DUT's behaviour shows of its state and its keys."""

from pytest_bdd import given, parsers, then

from dot11shall.tester.experiments.states import keys, state
from dot11shall.tester.session import Session
from dot11shall.tester.vocabulary import PEER


@then(
    parsers.re(
        rf"the DUT is (?P<still>still )?in State (?P<numbers>[1-5](?: or [1-5])?) with {PEER}"
    )
)
def in_state(session: Session, still: str | None, numbers: str, peer: str) -> None:
    expected = {int(number) for number in numbers.split(" or ")}
    state.confirm(session, session.peer(peer), expected, unchanged=bool(still))


@then(
    parsers.re(
        r"the DUT is still in State (?P<number>[2-4]) with the tester, as the edition has it"
    )
)
def in_state_by_edition(session: Session, number: str) -> None:
    state.confirm_as_table_has_it(session, session.tester, int(number))


@then("the DUT is in State 4 with the tester, with its RSNA established")
def rsna_established(session: Session) -> None:
    state.confirm_rsna(session, session.tester)


@then("the DUT has left State 3 if, and only if, it has told the tester so")
def after_giving_up(session: Session) -> None:
    state.confirm_state_3_unless_told(session, session.tester)


@given("it holds a PTKSA with the tester")
def holds_ptksa(session: Session) -> None:
    keys.establish(session, session.tester)


@then("the DUT no longer uses its PTKSA with the tester")
def ptksa_deleted(session: Session) -> None:
    keys.expect_deleted(session)


@then("the DUT still uses its PTKSA with the tester")
def ptksa_kept(session: Session) -> None:
    keys.expect_kept(session)
