"""FILS authentication and association, with the DUT as the AP or as the STA."""

from pytest_bdd import given, parsers, step, then, when

from dot11shall.tester.authentication.fils_station import BadKey, Group, Offer, Pmkids
from dot11shall.tester.declaration import Feature
from dot11shall.tester.experiments.fils import decision_tree, link, offers, other_bss_types
from dot11shall.tester.peers.access_point import AccessPointPeer
from dot11shall.tester.peers.station import StationPeer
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
OFFER = rf"(?P<group>{one_of(Group)}), (?P<pmkids>{one_of(Pmkids)}) and (?P<eap>{one_of(EAP)})"


def station(session: Session, name: str = "the tester") -> StationPeer:
    return session.peer_as(name, StationPeer)


def access_point(session: Session) -> AccessPointPeer:
    return session.peer_as("the tester", AccessPointPeer)


@given(parsers.re("it shares (?P<secret>a PMKSA|ERP keys) with the tester"))
def shared_secret(session: Session, secret: str) -> None:
    if secret == "a PMKSA":
        offers.share_pmksa(session, session.tester)
    else:
        offers.share_erp_keys(session, session.tester)


@given("it holds a PMKSA for the tester, if it caches any")
def perhaps_pmksa(session: Session) -> None:
    if session.declares(Feature.PMKSA_CACHING):
        offers.share_pmksa(session, station(session))


@given("an earlier association by ERP has left it with a PMKSA for the tester")
def earned_pmksa(session: Session) -> None:
    offers.earn_pmksa(session, session.tester)


@given("the tester already protects its frames with the keys of that authentication")
def early_keys(session: Session) -> None:
    link.use_keys_early(session.tester)


@when(parsers.re(rf"the tester offers {OFFER}"))
def makes_offer(session: Session, group: str, pmkids: str, eap: str) -> None:
    offers.offer(session, station(session), Offer(Group(group), Pmkids(pmkids), EAP[eap]))


@when(parsers.re(rf"the tester fails to authenticate, offering {OFFER}"))
def fails(session: Session, group: str, pmkids: str, eap: str) -> None:
    offers.fail(session, station(session), Offer(Group(group), Pmkids(pmkids), EAP[eap]))


@when(parsers.re(rf"{PEER} starts FILS authentication"))
def starts(session: Session, peer: str) -> None:
    offers.start(session, station(session, peer))


@when(parsers.re(rf"the tester starts it with a public key that is (?P<key>{one_of(BadKey)})"))
def starts_with_bad_key(session: Session, key: str) -> None:
    offers.start(session, station(session), bad_key=BadKey(key))


@when(parsers.re("the tester starts it in group (?P<group>19|20|21)"))
def starts_in_group(session: Session, group: str) -> None:
    offers.start(session, station(session), group=int(group))


@then("the DUT answers with status 77, unless it goes on in that group")
def refused_or_used(session: Session) -> None:
    decision_tree.expect_group_refused_or_used(session)


@then(parsers.re(r"the DUT answers with FILS frame 2 and status (?P<status>\d+)"))
def answered(session: Session, status: str) -> None:
    decision_tree.expect_status(session, int(status))


@then("the DUT answers with FILS frame 2 and a failure status")
def refused(session: Session) -> None:
    decision_tree.expect_refusal(session)


@then("the answer has every field of a FILS authentication")
def sound_answer(session: Session) -> None:
    decision_tree.expect_sound_answer(session)


@then("the exchange ends there")
def ended(session: Session) -> None:
    decision_tree.expect_ended(session)


@then("the DUT does not accept it")
def not_accepted(session: Session) -> None:
    decision_tree.expect_not_accepted(session)


@when("the server stays silent for as long as joining may take")
def server_silent(session: Session) -> None:
    offers.wait_out_the_server(session)


@then("an association with a wrong Key-Auth gives no State 4, though one with the right one does")
def wrong_key_auth(session: Session) -> None:
    link.expect_wrong_key_auth_refused(session, session.tester)


@then("the DUT accepts the same request with a valid key")
def accepted_with_valid_key(session: Session) -> None:
    decision_tree.expect_accepted_with_valid_key(session)


@then("the server is not asked")
def server_not_asked(session: Session) -> None:
    decision_tree.expect_server_not_asked(session)


@then("the server gets that packet, unchanged")
def forwarded(session: Session) -> None:
    decision_tree.expect_forwarded(session)


@then("the DUT has consulted the server")
def server_consulted(session: Session) -> None:
    offers.require_server_consulted(session)


@then("the answer names the PMKID that matches")
def pmkid_selected(session: Session) -> None:
    decision_tree.expect_pmkid_selected(session)


@then("the answer holds the server's EAP-Finish")
def finish_returned(session: Session) -> None:
    decision_tree.expect_finish_returned(session)


@then("each answer holds a new public key of that group")
def fresh_keys(session: Session) -> None:
    decision_tree.expect_fresh_public_keys(session)


@then(parsers.re("an association confirms keys from (?:that PMK|the rMSK|the last key pair)"))
def keys_agree(session: Session) -> None:
    decision_tree.expect_keys_agree(session)


@then(parsers.re(rf"protected data passes both ways with {PEER}, without a 4-way handshake"))
def state_4(session: Session, peer: str) -> None:
    link.expect_state_4(session, session.peer(peer))


@then("group addressed data passes too, under the GTK of the Association Response")
def group_data(session: Session) -> None:
    link.expect_group_data_delivered(session, access_point(session))


@then("an Association Request and its response pass between them")
def class_2_passes(session: Session) -> None:
    link.expect_association_served(session, session.tester)


@given(parsers.re(r"the tester refuses FILS authentication with status (?P<status>\d+)"))
def refuses(session: Session, status: str) -> None:
    offers.refuse_with(access_point(session), int(status))


@given(parsers.re(rf"the tester answers with a public key that is (?P<key>{one_of(BadKey)})"))
def answers_with_bad_key(session: Session, key: str) -> None:
    offers.answer_with(access_point(session), BadKey(key))


@then("the DUT sends the tester FILS frame 1, with every field of a FILS authentication")
def first_frame(session: Session) -> None:
    link.expect_first_frame(session, access_point(session))


@given("the tester advertises FILS")
def advertises(session: Session) -> None:
    other_bss_types.advertise(session, session.tester)


@step("the tester asks for FILS authentication all the same")
def asks_anyway(session: Session) -> None:
    other_bss_types.request(session, session.tester)


@then("the DUT has neither advertised FILS nor used it")
def unused(session: Session) -> None:
    other_bss_types.expect_unused(session)
