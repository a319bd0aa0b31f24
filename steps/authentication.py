"""Authentication exchanges, started by the tester or by the DUT."""

import re

from pytest_bdd import given, parsers, step, then, when

from dot11shall.frames.kinds import Algorithm
from dot11shall.tester.experiments.states import authentication
from dot11shall.tester.peers.access_point import AccessPointPeer, Answer, Shortfall
from dot11shall.tester.peers.station import Originator
from dot11shall.tester.session import Session
from dot11shall.tester.vocabulary import PEER, one_of

ALGORITHMS = {
    "Open System": Algorithm.OPEN_SYSTEM,
    "Shared Key": Algorithm.SHARED_KEY,
    "FT": Algorithm.FT,
    "SAE": Algorithm.SAE,
    "FILS shared key": Algorithm.FILS,
    "an unassigned": authentication.UNASSIGNED_ALGORITHM,
}
ALGORITHM = rf"(?P<algorithm>{one_of(ALGORITHMS)})"


def tester(session: Session) -> Originator:
    return session.peer_as("the tester", Originator)


@step(parsers.re(rf"{PEER} authenticates"))
def authenticate(session: Session, peer: str) -> None:
    authentication.authenticate(session, session.peer_as(peer, Originator))


@when(parsers.re(rf"the tester starts {ALGORITHM} authentication"))
def start(session: Session, algorithm: str) -> None:
    authentication.start(session, tester(session), ALGORITHMS[algorithm])


@when("the tester fails to authenticate with an unassigned algorithm")
def fail_by_algorithm(session: Session) -> None:
    authentication.fail_by_algorithm(session, tester(session))


@when("the tester fails to authenticate with the wrong key")
def fail_by_key(session: Session) -> None:
    authentication.fail_by_key(session, tester(session))


@when("the tester leaves the challenge unanswered")
def fail_by_timeout(session: Session) -> None:
    authentication.fail_by_timeout(session, tester(session))


@when("the tester reports success for an authentication that nobody started")
def answer_unasked(session: Session) -> None:
    authentication.answer_unasked(session, tester(session))


@when("the tester returns the challenge text without encrypting it")
def fail_in_the_clear(session: Session) -> None:
    authentication.fail_in_the_clear(session, tester(session))


@when(parsers.re("the tester answers the challenge with the (?P<how>right key and|wrong) text"))
def answer_challenge(session: Session, how: str) -> None:
    authentication.answer_challenge(session, tester(session), right_text=how != "wrong")


@given(parsers.re(rf"the tester (?P<shortfall>{one_of(Shortfall)})"))
def falls_short(session: Session, shortfall: str) -> None:
    ap = session.peer_as("the tester", AccessPointPeer)
    ap.on_authentication = ap.on_association = Answer.ACCEPT
    ap.shortfall = Shortfall(shortfall)


@when("the DUT has answered")
def has_answered(session: Session) -> None:
    authentication.require_answer(session)


@then(parsers.re(r"the DUT answers with status (?P<status>\d+)"))
def answered_with_status(session: Session, status: str) -> None:
    authentication.expect_status(session, int(status))


@then(
    parsers.re(
        rf"the DUT answers with {ALGORITHM} frame (?P<number>\d) and "
        r"(?:status (?P<statuses>[\d, or]+)|a failure status other than 13)"
    )
)
def answered_by_procedure(
    session: Session, algorithm: str, number: str, statuses: str | None
) -> None:
    if statuses:
        named, status = {int(code) for code in re.findall(r"\d+", statuses)}, f"status {statuses}"
    else:
        named, status = None, "a failure status other than 13"
    expected = f"{algorithm} frame {number} with {status}"
    authentication.expect_frame(session, expected, ALGORITHMS[algorithm], int(number), named)


@then("the answer holds a challenge text")
def challenge_sent(session: Session) -> None:
    authentication.expect_challenge(session)


@when(parsers.re(rf"the DUT is told to authenticate with {PEER}"))
def told_to_authenticate(session: Session, peer: str) -> None:
    authentication.order(session, session.peer(peer))


@then("the DUT sends the tester a first Authentication frame when it is told to")
def obeys(session: Session) -> None:
    authentication.expect_order_obeyed(session, session.tester)


@then(parsers.re(rf"the DUT sends {PEER} {ALGORITHM} frame 1"))
def started_with(session: Session, peer: str, algorithm: str) -> None:
    ap = session.peer_as(peer, AccessPointPeer)
    authentication.expect_first_frame(session, ap, algorithm, ALGORITHMS[algorithm])


@then("the DUT returns the challenge text, encrypted, in Shared Key frame 3")
def challenge_returned(session: Session) -> None:
    authentication.expect_challenge_returned(
        session, session.peer_as("the tester", AccessPointPeer)
    )


@when("the DUT has tried more than once")
def tried_again(session: Session) -> None:
    authentication.await_second_try(session, session.peer_as("the tester", AccessPointPeer))


@then("the DUT goes on to associate")
def goes_on(session: Session) -> None:
    authentication.expect_association_next(session, session.peer_as("the tester", AccessPointPeer))


@then("the DUT's next request, after this authentication, is another authentication")
def starts_over(session: Session) -> None:
    authentication.expect_authentication_next(
        session, session.peer_as("the tester", AccessPointPeer)
    )
