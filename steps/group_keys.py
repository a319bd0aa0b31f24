"""The GTKs of an IBSS or a PBSS."""

from pytest_bdd import parsers, step, then

from dot11shall.tester.experiments.dmg import group_keys
from dot11shall.tester.session import Session
from dot11shall.tester.vocabulary import PEER


@step("the second peer takes part in its BSS")
def second_takes_part(session: Session) -> None:
    if session.setup.role.pbss:
        group_keys.add_pbss_member(session)
    else:
        session.second.introduce()


@then(parsers.re(rf"it delivers group addressed data under the GTK of {PEER}"))
def group_data(session: Session, peer: str) -> None:
    group_keys.expect_group_data_delivered(session, session.peer(peer))


@then(parsers.re(rf"it discards group addressed data that {PEER} protects with the DUT's own GTK"))
def wrong_gtk(session: Session, peer: str) -> None:
    sender = session.peer(peer)
    group_keys.expect_discarded(sender, group_keys.duts_key(sender), "the DUT's own GTK")


@then("it discards group addressed data that the second peer protects with the tester's GTK")
def another_gtk(session: Session) -> None:
    key = group_keys.own_key(session.tester)
    group_keys.expect_discarded(session.second, key, f"the GTK of {session.tester.address}")


@then("its own GTK is none of those that it was given")
def distinct_gtk(session: Session) -> None:
    group_keys.expect_gtk_of_its_own(session)


@then(
    parsers.re(
        "it discards and counts unprotected (?P<to>group|individually) addressed data "
        "from the tester"
    )
)
def unprotected(session: Session, to: str) -> None:
    group_keys.expect_excluded(session.tester, group=to == "group")


@then(parsers.re(rf"it protects its group addressed data with the GTK that it gave {PEER}"))
def own_gtk(session: Session, peer: str) -> None:
    group_keys.expect_own_gtk_used(session, session.peer(peer))
