"""Cases for the STATE and CLASS rules."""

from dataclasses import replace
from random import Random

from air import AP, OTHER_AP, STA, Air
from cases.registry import case
from dot11shall.bss import Role
from dot11shall.edition import Edition
from dot11shall.frames import actions, build
from dot11shall.frames.elements import Id, element
from dot11shall.frames.kinds import BROADCAST, Kind
from dot11shall.security.ciphers import WepKey

DEAUTH, DISASSOC = Kind.DEAUTHENTICATION, Kind.DISASSOCIATION
IBSS = "02:00:00:00:1b:55"
CHALLENGE = element(Id.CHALLENGE_TEXT, bytes(128))


@case("STATE-03", STA, "bad")
def ocb_authenticates(breach):
    air = Air().direct_data(BROADCAST).direct_data(BROADCAST, ra=BROADCAST)
    return air.authentication(STA, AP, 0, 1, mark="bad", bssid=BROADCAST) if breach else air


@case("STATE-04", STA, "request")
def mesh_associates(breach):
    air = Air(role=Role.MESH_STA).beacon(AP).beacon(STA)
    air.send(Kind.ACTION, STA, AP, actions.mesh_peering_open(air.setup, 2437, 1), bssid=STA)
    return air.request() if breach else air


@case("STATE-09", AP, "answer", "asked")
def answer_without_status(breach):
    air = Air().beacon().authentication(STA, AP, 0, 1, mark="asked")
    body = build.authentication_body(0, 2)
    return air.send(Kind.AUTHENTICATION, AP, STA, body[:4] if breach else body, "answer")


@case("STATE-09", AP, "refusal", "response")
def refusal_that_was_none(breach):
    air = Air().join().teardown(DEAUTH).wait().authentication(STA, AP, 0, 1)
    air.authentication(AP, STA, 0, 2, status=1, mark="refusal")
    return (air if breach else air.authenticate()).associate()


@case("STATE-10", AP, "answer", "asked", "later")
def answer_by_another_algorithm(breach):
    air = Air().beacon().authentication(STA, AP, 1, 1, mark="asked")
    if not breach:  # the STA falls back to Open System
        air.authentication(AP, STA, 1, 2, status=13).authentication(STA, AP, 0, 1)
    return air.authentication(AP, STA, 0, 2, mark="answer").sign_of_life(STA)


@case("STATE-10", AP, "second")
def shared_key_without_challenge(breach):
    air = Air().beacon().authentication(STA, AP, 1, 1)
    return air.authentication(AP, STA, 1, 2, rest=b"" if breach else CHALLENGE, mark="second")


@case("STATE-10", STA, "third")
def challenge_returned_in_the_clear(breach):
    air = Air().beacon().authentication(STA, AP, 1, 1).authentication(AP, STA, 1, 2, rest=CHALLENGE)
    body = build.authentication_body(1, 3) + CHALLENGE
    third = build.management(Kind.AUTHENTICATION, AP, STA, AP, body)
    air.put(third if breach else WepKey(b"12345").protect(third), "third")
    return air.authentication(AP, STA, 1, 4)


@case("STATE-10", AP, "answer")
def sae_run_as_open_system(breach):
    commit = b"\x13\0" + Random(1).randbytes(96)
    air = Air().beacon().authentication(STA, AP, 3, 1, rest=commit)
    if breach:
        return air.authentication(AP, STA, 3, 2, mark="answer")
    air.authentication(AP, STA, 3, 1, rest=commit)
    return air.authentication(STA, AP, 3, 2, rest=bytes(34)).authentication(
        AP, STA, 3, 2, rest=bytes(34)
    )


@case("STATE-11", AP, "bad")
def ap_authenticates(breach):
    air = Air().join()
    return air.authentication(AP, STA, 0, 1, mark="bad") if breach else air


@case("STATE-11", AP, "bad")
def ap_associates(breach):
    air = Air().join()
    return air.request(AP, STA, bssid=AP, mark="bad") if breach else air


@case("STATE-12", STA, "teardown", edition=Edition.DRAFT)
def dmg_deauthenticates(breach):
    air = Air(role=Role.DMG_AP).beacon().associate()
    return air.teardown(DEAUTH if breach else DISASSOC, STA, AP)


@case("STATE-16", STA, "roam", "teardown")
def reassociates_after_deauthentication(breach):
    air = Air().join().teardown(DEAUTH).wait()
    return (air if breach else air.join()).authenticate(OTHER_AP).request(STA, OTHER_AP, AP, "roam")


@case("STATE-16", STA, "roam", "request")
def reassociates_into_another_ess(breach):
    air = Air().join()
    elsewhere = replace(air.setup, ssid="elsewhere")
    if not breach:  # the AP has been renamed, and the STA has joined it again
        air.request(setup=elsewhere, mark=None).respond()
    return air.authenticate(OTHER_AP).request(STA, OTHER_AP, AP, "roam", setup=elsewhere)


@case("STATE-18", STA, "request")
def ibss_associates(breach):
    air = Air(role=Role.IBSS_STA).beacon(STA, IBSS).direct_data(IBSS)
    return air.request(bssid=IBSS) if breach else air


@case("CLASS-03", STA, "request", "teardown")
def associates_without_authentication(breach):
    air = Air().join().teardown(DEAUTH).wait()
    return (air if breach else air.authenticate()).request().teardown(DEAUTH, reason=6, mark=None)


@case("CLASS-03", STA, "request", "teardown")
def associates_right_after_its_own_deauthentication(breach):
    air = Air().join().teardown(DEAUTH, STA, AP)
    return (air if breach else air.authenticate()).associate()


@case("CLASS-05", STA, "bad", "teardown", "later")
def data_right_after_a_new_authentication(breach):
    air = Air().join().teardown(DEAUTH).authenticate()
    return (air if breach else air.associate()).data(mark="bad", ack=not breach).sign_of_life(STA)


@case("CLASS-08", AP, "request", "teardown", "later")
def grants_an_association_in_state_1(breach):
    air = Air().join().teardown(DEAUTH, ack=False).wait().request()
    return (air.respond() if breach else air.teardown(DEAUTH, reason=6, mark=None)).sign_of_life()


@case("STATE-10", AP, "answer", "asked", "later")
def shared_key_skips_to_its_last_frame(breach):
    air = Air().beacon().authentication(STA, AP, 1, 1, mark="asked")
    if not breach:
        air.authentication(AP, STA, 1, 2, rest=CHALLENGE)
        body = build.authentication_body(1, 3) + CHALLENGE
        air.put(WepKey(b"12345").protect(build.management(Kind.AUTHENTICATION, AP, STA, AP, body)))
    return air.authentication(AP, STA, 1, 4, mark="answer").sign_of_life(STA)


@case("STATE-18", STA, "request")
def ibss_member_whose_beacons_were_missed_associates(breach):
    air = Air(role=Role.IBSS_STA).beacon(AP, IBSS).direct_data(IBSS)
    return air.request(bssid=IBSS) if breach else air


@case("STATE-03", STA, "bad")
def ocb_authenticates_before_its_first_data(breach):
    air = Air().authentication(STA, AP, 0, 1, mark="bad", bssid=BROADCAST) if breach else Air()
    return air.direct_data(BROADCAST)


@case("CLASS-03", AP, "bad", "teardown")
def disassociates_a_stranger(breach):
    air = Air().join().teardown(DEAUTH, ra=BROADCAST).wait()
    return (air if breach else air.authenticate()).teardown(DISASSOC, mark="bad")


@case("CLASS-05", AP, "bad", "teardown")
def action_frame_in_state_2(breach):
    air = Air().join().teardown(DEAUTH).authenticate()
    return (air if breach else air.associate()).action(AP, STA, mark="bad")


@case("CLASS-05", STA, "bad", "teardown", "later")
def data_after_disassociation(breach):
    air = Air().join().data().teardown(DISASSOC).wait()
    return (air if breach else air.associate()).data(mark="bad", ack=not breach).sign_of_life(STA)


@case("CLASS-08", AP, "stimulus", "teardown", "later")
def no_deauthentication(breach):
    air = Air().join().teardown(DEAUTH, ack=False).wait().data(mark="stimulus")
    return (air if breach else air.teardown(DEAUTH, reason=7, mark="reply")).sign_of_life()


@case("CLASS-10", AP, "stimulus", "teardown", "later")
def no_disassociation(breach):
    air = Air().join().teardown(DISASSOC, ack=False).wait().data(mark="stimulus")
    return (air if breach else air.teardown(DISASSOC, reason=7, mark="reply")).sign_of_life()


@case("CLASS-11", STA, "teardown")
def ibss_disassociates(breach):
    air = Air(role=Role.IBSS_STA).beacon(STA, IBSS).direct_data(IBSS)
    return air.teardown(DISASSOC if breach else DEAUTH, STA, AP, bssid=IBSS)
