"""The DUT's role, and the state that a scenario starts from."""

from dataclasses import replace

from pytest_bdd import given, parsers, step, when

from dot11shall.bss import Role, Setup
from dot11shall.tester import own_security
from dot11shall.tester.configuration import configure
from dot11shall.tester.declaration import Feature
from dot11shall.tester.events import Configured
from dot11shall.tester.experiments.states import association, direct_link, state, traffic
from dot11shall.tester.peers.access_point import AccessPointPeer, Answer
from dot11shall.tester.session import Session
from dot11shall.tester.vocabulary import PEER, USING, one_of


@given(
    parsers.re(
        rf"the DUT(?: is an?|'s role is) (?P<role>{one_of(Role)})(?P<mms> with two MAC entities)?"
        rf"{USING}"
        r"(?: without PFS| with PFS group (?P<group>19|20|21))?"
    )
)
def dut_role(
    session: Session, role: str, mms: str | None, security: str | None, group: str | None
) -> None:
    setup = own_security.secured(session, Setup(Role(role), mms=bool(mms)), security)
    configure(session, replace(setup, pfs_group=int(group) if group else None))


@given(parsers.re(rf"it supports (?P<feature>{one_of(Feature)})"))
def declared_feature(session: Session, feature: str) -> None:
    session.require(Feature(feature))


@given("its links have MFP")
def with_mfp(session: Session) -> None:
    own_security.require_mfp(session)


@given("its security begins with Open System authentication")
def with_open_system(session: Session) -> None:
    own_security.require_open_system(session)


@given("it does not advertise FILS")
def without_fils_indication(session: Session) -> None:
    own_security.require_no_fils_offer(session)


@given("one authentication serves it for several associations")
def without_fils(session: Session) -> None:
    own_security.require_lasting_authentication(session)


@given(parsers.re(rf"it is in State (?P<number>[1-5]) with {PEER}"))
def state_with_peer(session: Session, number: str, peer: str) -> None:
    state.establish(session, session.peer(peer), int(number))


@given(parsers.re(r"a peer within its BSS is in State (?P<number>[1-5])"))
def peer_within_bss(session: Session, number: str) -> None:
    state.establish_within_bss(session, int(number))


@given("the peer is another STA of that BSS")
def fellow_member(session: Session) -> None:
    state.add_fellow_member(session)


@step("the tester takes part in its BSS")
def take_part(session: Session) -> None:
    traffic.take_part(session, session.tester)


@given(
    parsers.re(
        rf"the tester (?P<authentication>{one_of(Answer)}) authentication "
        rf"and (?P<association>{one_of(Answer)}) association"
    )
)
def ap_policy(session: Session, authentication: str, association: str) -> None:
    ap = session.peer_as("the tester", AccessPointPeer)
    ap.on_authentication, ap.on_association = Answer(authentication), Answer(association)


@given("the second peer is an AP of another ESS")
def another_ess(session: Session) -> None:
    session.second.setup = replace(session.second.setup, ssid=association.ANOTHER_ESS)


@given("the AP has set up a direct link between them")
def dls(session: Session) -> None:
    direct_link.set_up(session, session.peer_as("the tester", AccessPointPeer), session.subject)


@when("the DUT has not yet heard from the tester")
def nothing_yet(session: Session) -> None:
    session.log.require(Configured)
    session.settle()
