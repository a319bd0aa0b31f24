"""Authentication exchanges, started by the tester or by the DUT."""

import re

from pytest_bdd import given, parsers, step, then, when

from dot11shall.frames.kinds import Algorithm, Status
from dot11shall.tester.events import Exchanged
from dot11shall.tester.experiments.states import authentication
from dot11shall.tester.peers.access_point import AccessPointPeer, Answer, Shortfall
from dot11shall.tester.peers.station import Originator
from dot11shall.tester.session import Session
from dot11shall.tester.vocabulary import PEER, one_of

UNASSIGNED = 0x0100
ALGORITHMS = {
    "Open System": Algorithm.OPEN_SYSTEM,
    "Shared Key": Algorithm.SHARED_KEY,
    "FT": Algorithm.FT,
    "SAE": Algorithm.SAE,
    "FILS shared key": Algorithm.FILS,
    "an unassigned": UNASSIGNED,
}
ALGORITHM = rf"(?P<algorithm>{one_of(ALGORITHMS)})"


def tester(session: Session) -> Originator:
    return session.peer_as("the tester", Originator)


@step(parsers.re(rf"{PEER} authenticates"))
def authenticate(session: Session, peer: str) -> None:
    session.peer_as(peer, Originator).authenticate()
    session.settle()


@when(parsers.re(rf"the tester starts {ALGORITHM} authentication"))
def start(session: Session, algorithm: str) -> None:
    session.log.add(Exchanged(tester(session).start_authentication(ALGORITHMS[algorithm])))
    tester(session).require_ack(session.log.require(Exchanged).exchange.requests)
    session.settle()


@when("the tester fails to authenticate with an unassigned algorithm")
def fail_by_algorithm(session: Session) -> None:
    tester(session).start_authentication(UNASSIGNED).require(success=False)
    session.settle()


@when("the tester fails to authenticate with the wrong key")
def fail_by_key(session: Session) -> None:
    challenge = tester(session).start_authentication(Algorithm.SHARED_KEY).require(success=True)
    # A receiver may drop the frame for its ICV, and then the authentication times out.
    exchange = tester(session).answer_challenge(challenge, b"wrong")
    tester(session).require_ack(exchange.requests)
    if exchange.reply:
        exchange.require(success=False)
    session.settle()


@when("the tester leaves the challenge unanswered")
def fail_by_timeout(session: Session) -> None:
    tester(session).start_authentication(Algorithm.SHARED_KEY).require(success=True)
    session.bench.radio.idle(session.bench.window)


@when("the tester reports success for an authentication that nobody started")
def answer_unasked(session: Session) -> None:
    tester(session).answer_unasked()
    session.settle()


@when("the tester returns the challenge text without encrypting it")
def fail_in_the_clear(session: Session) -> None:
    challenge = tester(session).start_authentication(Algorithm.SHARED_KEY).require(success=True)
    tester(session).require_ack(tester(session).answer_challenge(challenge, b"").requests)
    session.settle()


@when(parsers.re("the tester answers the challenge with the (?P<how>right key and|wrong) text"))
def answer_challenge(session: Session, how: str) -> None:
    text = session.bench.random.randbytes(128) if how == "wrong" else b""
    challenge = session.log.require(Exchanged).exchange.answer()
    session.log.add(
        Exchanged(tester(session).answer_challenge(challenge, session.setup.wep_key, text))
    )


@given(parsers.re(rf"the tester (?P<shortfall>{one_of(Shortfall)})"))
def falls_short(session: Session, shortfall: str) -> None:
    ap = session.peer_as("the tester", AccessPointPeer)
    ap.on_authentication = ap.on_association = Answer.ACCEPT
    ap.shortfall = Shortfall(shortfall)


@when("the DUT has answered")
def has_answered(session: Session) -> None:
    session.log.require(Exchanged).exchange.answer()


@then(parsers.re(r"the DUT answers with status (?P<status>\d+)"))
def answered_with_status(session: Session, status: str) -> None:
    authentication.expect_decision_told(session)
    authentication.expect_answer(
        session,
        f"frame 2 with status {status}",
        lambda frame: (frame.transaction, frame.status) == (2, int(status)),
    )


@then(
    parsers.re(
        rf"the DUT answers with {ALGORITHM} frame (?P<number>\d) and "
        r"(?P<statuses>status [\d, or]+|a failure status other than 13)"
    )
)
def answered_by_procedure(session: Session, algorithm: str, number: str, statuses: str) -> None:
    named = {int(status) for status in re.findall(r"\d+", statuses)}

    def fits(status: int | None) -> bool:
        if statuses.startswith("status"):
            return status in named
        return status not in (Status.SUCCESS, Status.UNSUPPORTED_ALGORITHM, None)

    wanted = (ALGORITHMS[algorithm], int(number))
    authentication.expect_decision_told(session)
    authentication.expect_answer(
        session,
        f"{algorithm} frame {number} with {statuses}",
        lambda frame: (frame.algorithm, frame.transaction) == wanted and fits(frame.status),
    )
    authentication.note_extent(session, wanted[0])


@then("the answer holds a challenge text")
def challenge_sent(session: Session) -> None:
    authentication.expect_answer(session, "a 128-octet challenge", authentication.has_challenge)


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
    authentication.note_extent(session, ALGORITHMS[algorithm])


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
