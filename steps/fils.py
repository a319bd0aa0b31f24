"""FILS authentication and association, with the DUT as the AP or as the STA."""

from dataclasses import replace

from pytest_bdd import given, parsers, step, then, when

from dot11shall.frames.kinds import Algorithm
from dot11shall.tester.declaration import Feature
from dot11shall.tester.events import Exchanged
from dot11shall.tester.experiments.fils import fils_authentication, fils_link, other_bss_types
from dot11shall.tester.experiments.states import authentication
from dot11shall.tester.peers.access_point import Answer
from dot11shall.tester.peers.fils_access_point import FilsAccessPointPeer
from dot11shall.tester.peers.fils_station import BadKey, FilsStationPeer, Group, Offer, Pmkids
from dot11shall.tester.server import Policy
from dot11shall.tester.session import Session
from dot11shall.tester.vocabulary import PEER, one_of

# What the server will do with the packet, if there is one.
EAP = {
    "no EAP-Initiate": None,
    "an EAP-Initiate that the server accepts": Policy.ACCEPT,
    "an EAP-Initiate that the server rejects": Policy.REJECT,
    "an EAP-Initiate that the server ignores": Policy.SILENT,
}
UNACCEPTABLE = {
    Policy.ACCEPT: "whose public key is not in the group",
    Policy.REJECT: "which the server rejected",
    Policy.SILENT: "on which the server was silent",
}
OFFER = rf"(?P<group>{one_of(Group)}), (?P<pmkids>{one_of(Pmkids)}) and (?P<eap>{one_of(EAP)})"


def station(session: Session, name: str = "the tester") -> FilsStationPeer:
    return session.peer_as(name, FilsStationPeer)


def access_point(session: Session) -> FilsAccessPointPeer:
    return session.peer_as("the tester", FilsAccessPointPeer)


@given(parsers.re("it shares (?P<secret>a PMKSA|ERP keys) with the tester"))
def shared_secret(session: Session, secret: str) -> None:
    tester = session.tester
    if secret == "a PMKSA":
        session.require(Feature.PMKSA_CACHING)
        if isinstance(tester, FilsStationPeer):
            tester.share_pmksa()
    elif isinstance(tester, FilsAccessPointPeer):
        tester.share_erp_keys()


@given("it holds a PMKSA for the tester, if it caches any")
def perhaps_pmksa(session: Session) -> None:
    if session.declares(Feature.PMKSA_CACHING):
        station(session).share_pmksa()


@given("an earlier association by ERP has left it with a PMKSA for the tester")
def earned_pmksa(session: Session) -> None:
    session.require(Feature.PMKSA_CACHING)
    station(session).earn_pmksa()


@given("the tester already protects its frames with the keys of that authentication")
def early_keys(session: Session) -> None:
    fils_link.use_keys_early(session.tester)


def make_offer(session: Session, group: str, pmkids: str, eap: str) -> Offer:
    if Pmkids(pmkids) in (Pmkids.MATCHING, Pmkids.SEVERAL):
        session.require(Feature.PMKSA_CACHING)
    session.bench.server.policy = EAP[eap] or Policy.ACCEPT
    return Offer(Group(group), Pmkids(pmkids), erp=EAP[eap] is not None)


@when(parsers.re(rf"the tester offers {OFFER}"))
def offers(session: Session, group: str, pmkids: str, eap: str) -> None:
    fils_authentication.offer(session, station(session), make_offer(session, group, pmkids, eap))


@when(parsers.re(rf"the tester fails to authenticate, offering {OFFER}"))
def fails(session: Session, group: str, pmkids: str, eap: str) -> None:
    offer = make_offer(session, group, pmkids, eap)
    exchange = fils_authentication.offer(session, station(session), offer)
    if exchange.reply or EAP[eap] is not Policy.SILENT:
        exchange.require(success=False)


@when(parsers.re(rf"{PEER} starts FILS authentication"))
def starts(session: Session, peer: str) -> None:
    sender = station(session, peer)
    fils_authentication.offer(session, sender, sender.usual_offer())


@when(parsers.re(rf"the tester starts it with a public key that is (?P<key>{one_of(BadKey)})"))
def starts_with_bad_key(session: Session, key: str) -> None:
    tester = station(session)
    fils_authentication.offer(session, tester, replace(tester.usual_offer(), bad_key=BadKey(key)))


@when(parsers.re("the tester starts it in group (?P<group>19|20|21)"))
def starts_in_group(session: Session, group: str) -> None:
    tester = station(session)
    offer = replace(tester.usual_offer(), other_group=int(group))
    fils_authentication.offer(session, tester, offer)


@then("the DUT answers with status 77, unless it goes on in that group")
def refused_or_used(session: Session) -> None:
    fils_authentication.expect_group_refused_or_used(session, station(session))


@then(parsers.re(r"the DUT answers with FILS frame 2 and status (?P<status>\d+)"))
def answered(session: Session, status: str) -> None:
    fils_authentication.expect_status(session, int(status))


@then("the DUT answers with FILS frame 2 and a failure status")
def refused(session: Session) -> None:
    fils_authentication.expect_refusal(session)


@then("the answer has every field of a FILS authentication")
def sound_answer(session: Session) -> None:
    station(session).take_keys(session.log.require(Exchanged).exchange)
    authentication.note_extent(session, Algorithm.FILS)


@then("the exchange ends there")
def ended(session: Session) -> None:
    fils_authentication.expect_ended(session)


@then("the DUT does not accept it")
def not_accepted(session: Session) -> None:
    fils_authentication.expect_not_accepted(session, UNACCEPTABLE[session.bench.server.policy])


@when("the server stays silent for as long as joining may take")
def server_silent(session: Session) -> None:
    fils_authentication.require_server_decided(session)
    fils_authentication.wait_out_the_server(session)


@then("an association with a wrong Key-Auth gives no State 4, though one with the right one does")
def wrong_key_auth(session: Session) -> None:
    fils_link.expect_wrong_key_auth_refused(session, session.tester)


@then("the DUT accepts the same request with a valid key")
def accepted_with_valid_key(session: Session) -> None:
    station(session).authenticate()


@then("the server is not asked")
def server_not_asked(session: Session) -> None:
    fils_authentication.expect_server_not_asked(session)


@then("the server gets that packet, unchanged")
def forwarded(session: Session) -> None:
    fils_authentication.expect_forwarded(session, station(session))


@when("the server has had its say")
def server_decided(session: Session) -> None:
    fils_authentication.require_server_decided(session)


@then("the answer names the PMKID that matches")
def pmkid_selected(session: Session) -> None:
    fils_authentication.expect_pmkid_selected(session, station(session))


@then("the answer holds the server's EAP-Finish")
def finish_returned(session: Session) -> None:
    fils_authentication.expect_finish_returned(session)


@then("each answer holds a new public key of that group")
def fresh_keys(session: Session) -> None:
    fils_authentication.expect_fresh_public_keys(session, station(session))


@then(parsers.re("an association confirms keys from (?:that PMK|the rMSK|the last key pair)"))
def keys_agree(session: Session) -> None:
    fils_authentication.expect_keys_agree(session, station(session))


@then(parsers.re(rf"protected data passes both ways with {PEER}, without a 4-way handshake"))
def state_4(session: Session, peer: str) -> None:
    fils_link.expect_state_4(session, session.peer(peer))


@then("group addressed data passes too, under the GTK of the Association Response")
def group_data(session: Session) -> None:
    fils_link.expect_group_data_delivered(session, access_point(session))


@then("an Association Request and its response pass between them")
def class_2_passes(session: Session) -> None:
    fils_link.expect_association_served(session, session.tester)


@given(parsers.re(r"the tester refuses FILS authentication with status (?P<status>\d+)"))
def refuses(session: Session, status: str) -> None:
    ap = access_point(session)
    ap.on_authentication, ap.on_association, ap.refusal = Answer.REFUSE, Answer.ACCEPT, int(status)


@given(parsers.re(rf"the tester answers with a public key that is (?P<key>{one_of(BadKey)})"))
def answers_with_bad_key(session: Session, key: str) -> None:
    ap = access_point(session)
    ap.on_authentication, ap.on_association, ap.bad_key = Answer.ACCEPT, Answer.ACCEPT, BadKey(key)


@then("the DUT sends the tester FILS frame 1, with every field of a FILS authentication")
def first_frame(session: Session) -> None:
    fils_link.expect_first_frame(session, access_point(session))
    authentication.note_extent(session, Algorithm.FILS)


@given("the tester advertises FILS")
def advertises(session: Session) -> None:
    other_bss_types.advertise(session.tester)


@step("the tester asks for FILS authentication all the same")
def asks_anyway(session: Session) -> None:
    other_bss_types.request(session, session.tester)


@then("the DUT has neither advertised FILS nor used it")
def unused(session: Session) -> None:
    other_bss_types.expect_unused(session)
