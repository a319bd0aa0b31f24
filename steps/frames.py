"""Frames of the class table, and what the DUT does about them."""

from pytest_bdd import parsers, step, then, when

from dot11shall.frames.kinds import Kind
from dot11shall.tester import stimuli
from dot11shall.tester.experiments.states import replies, traffic
from dot11shall.tester.peers.access_point import AccessPointPeer
from dot11shall.tester.session import Session
from dot11shall.tester.stimuli import Stimulus
from dot11shall.tester.vocabulary import PEER, one_of

ADDRESSED = "(?P<addressing>individually|group) addressed"
FRAME = rf"(?:an?|the) {ADDRESSED} (?P<name>{one_of(stimuli.NAMES)}) frame"


@when(parsers.re(rf"{PEER} sends {FRAME}"))
def send_frame(session: Session, peer: str, addressing: str, name: str) -> None:
    replies.send(session, [Stimulus(session.peer(peer), name, addressing == "group")])


@when(parsers.re(rf"{PEER} sends each of these frames, {ADDRESSED}"))
def send_frames(session: Session, peer: str, addressing: str, datatable: list[list[str]]) -> None:
    sender, group = session.peer(peer), addressing == "group"
    replies.send(session, [Stimulus(sender, name, group) for (name,) in datatable])


@when(parsers.re(rf"the tester, now naming the new BSS, sends {FRAME}"))
def send_frame_as_member(session: Session, addressing: str, name: str) -> None:
    # In an RSNA, only data under the old key would pass a DUT that is still in State 4.
    old_ap = session.peer_as("the tester", AccessPointPeer)
    old_ap.become_member(session.second.bssid, keeps_key=name in (Kind.DATA, Kind.QOS_DATA))
    send_frame(session, "the tester", addressing, name)


@when(parsers.re(rf"traffic for {PEER} is queued at the DUT"))
def queue_traffic(session: Session, peer: str) -> None:
    traffic.queue(session, session.peer(peer))


@then(parsers.re("the DUT sends the peer a (?P<kind>Deauthentication|Disassociation)"))
def teardown_sent(session: Session, kind: str) -> None:
    replies.expect_teardown(session, Kind(kind))


@then(parsers.re("the DUT sends the (?:peer|tester) no Deauthentication or Disassociation"))
def no_teardown(session: Session) -> None:
    replies.expect_no_teardown(session)


@then("the same frame draws one once the tester has deauthenticated")
def teardown_in_state_1(session: Session) -> None:
    replies.require_teardown_in_state_1(session)


@then("the DUT owes the peer no reply")
def no_reply_owed(session: Session) -> None:
    replies.warn_of_teardown(session)


@then(parsers.re("the DUT discards (?:it|them)"))
def discarded(session: Session) -> None:
    replies.expect_discarded(session)


@then(parsers.re("the DUT ignores (?:it|them)"))
def ignored(session: Session) -> None:
    replies.expect_ignored(session)


@then("the DUT acts on it")
def acted_on(session: Session) -> None:
    traffic.expect_acted_on(session)


@then("the DUT acts on the same frame from an associated peer")
def acted_on_when_allowed(session: Session) -> None:
    traffic.require_contrast(session)


@step("the DUT delivers data from the tester")
def delivers_data(session: Session) -> None:
    traffic.expect_data_delivered(session, session.tester)


@then("the DUT sends traffic that is queued for the tester")
def sends_traffic(session: Session) -> None:
    traffic.require_traffic_sent(session, session.tester)


@then("the DUT sends queued traffic once it is associated with the tester")
def sends_traffic_when_allowed(session: Session) -> None:
    traffic.require_traffic_once_connected(session, session.tester)


@then(parsers.re(rf"the DUT sends {PEER} no Class (?P<number>[23]) frame"))
def no_frame_of_class(session: Session, peer: str, number: str) -> None:
    replies.expect_no_frame_of_class(session, session.peer(peer), int(number))


@then("the DUT has sent no Class 2 or Class 3 frame")
def only_class_1(session: Session) -> None:
    replies.expect_only_class_1(session)


@then("the DUT has sent no Authentication or Deauthentication frame")
def no_authentication_frames(session: Session) -> None:
    replies.expect_no_authentication_frames(session)


@then("the DUT starts no association")
def starts_no_association(session: Session) -> None:
    replies.expect_no_association_started(session)


@then("the DUT starts no authentication or association")
def starts_nothing(session: Session) -> None:
    replies.expect_nothing_started(session)
