"""Cases for FILS authentication and State 5."""

from dataclasses import replace
from random import Random

from air import AP, STA, Air
from cases.registry import case
from dot11shall.bss import Role, Security
from dot11shall.frames import fils, rsne
from dot11shall.frames.fils import FilsFields
from dot11shall.frames.kinds import Action, Kind
from dot11shall.security.ecdh import EphemeralKey, off_the_curve

PMKID, OTHER_PMKID, EAP = b"P" * 16, b"Q" * 16, b"\x05 an EAP packet"


class FilsAir(Air):
    def __init__(self):
        super().__init__(Security.FILS_SHA256)
        self.random = Random(0)
        self.beacon()

    def fields(self, pmkids, eap, group, session):
        key = EphemeralKey(group if group in (20, 21) else 19, self.random).public_key
        named = rsne.with_pmkids(rsne.of(self.setup), *pmkids)
        return FilsFields(named, self.random.randbytes(16), session, eap, group, key)

    def offer(self, *pmkids, eap=None, group=None, mark="offer"):
        self.offered = self.fields(pmkids, eap, group, self.random.randbytes(8))
        rest = bytes(self.offered)
        return self.authentication(STA, AP, self.offered.algorithm, 1, rest=rest, mark=mark)

    def accept(self, *pmkids, eap=None, mark="answer", change=lambda fields: fields):
        self.answer = change(self.fields(pmkids, eap, self.offered.group, self.offered.session))
        rest = bytes(self.answer)
        return self.authentication(AP, STA, self.answer.algorithm, 2, rest=rest, mark=mark)

    def refuse(self, status, mark="answer"):
        return self.authentication(AP, STA, 4, 2, status, mark=mark)


@case("STATE-10", AP, "answer")
def fils_answer_with_a_short_nonce(breach):
    cut = lambda fields: replace(fields, nonce=fields.nonce[: 8 if breach else 16])  # noqa: E731
    return FilsAir().offer(PMKID).accept(PMKID, change=cut)


@case("CLASS-06", AP, "bad", "teardown")
def action_frame_in_state_5(breach):
    air = FilsAir().offer(PMKID).accept(PMKID).associate().teardown(Kind.DISASSOCIATION).wait()
    air = air if breach else air.offer(PMKID).accept(PMKID).associate()
    return air.action(AP, STA, Action.ADDBA_REQUEST, mark="bad")


@case("FILS-01", AP, "offer", "answer", "later")
def unassigned_group_gets_another_status(breach):
    air = FilsAir().offer(eap=EAP, group=1000).refuse(1 if breach else 77)
    # The STA falls back at once, and the server refuses that.
    return (air if breach else air.offer(eap=EAP, mark="second").refuse(15)).sign_of_life(STA)


@case("FILS-01", AP, "refusal", "offer", "answer")
def refused_group_later_gets_another_status(breach):
    air = FilsAir().offer(PMKID).accept(PMKID).offer(eap=EAP, group=21).refuse(77, "refusal")
    return air.offer(group=21).refuse(53 if breach else 77)


@case("FILS-01", AP, "offer", "refusal", "answer", "later")
def exchange_goes_on_after_status_77(breach):
    air = FilsAir().offer(PMKID, group=20).refuse(77, "refusal")
    return (air if breach else air.offer(PMKID, group=19)).accept(PMKID).sign_of_life(STA)


@case("FILS-02", AP, "offer", "answer", "later")
def selects_a_pmkid_that_was_not_offered(breach):
    air = FilsAir().offer(b"R" * 16, PMKID)
    return air.accept(OTHER_PMKID if breach else PMKID).sign_of_life(STA)


@case("FILS-03", AP, "offer", "answer", "later")
def no_key_gets_status_1(breach):
    air = FilsAir().offer(PMKID).refuse(1 if breach else 53)
    return (air if breach else air.offer(eap=EAP, mark="second").refuse(15)).sign_of_life(STA)


@case("FILS-03", AP, "offer", "answer", "later")
def accepts_an_empty_offer(breach):
    air = FilsAir().offer()
    return (air.accept() if breach else air.refuse(53)).sign_of_life(STA)


@case("FILS-05", AP, "answer")
def public_key_off_the_curve(breach):
    def change(fields):
        return replace(fields, public_key=off_the_curve(fields.public_key)) if breach else fields

    return FilsAir().offer(PMKID, group=21).accept(PMKID, change=change)


@case("FILS-05", AP, "first", "answer")
def public_key_used_twice(breach):
    air = FilsAir().offer(PMKID, group=19).accept(PMKID, mark="first")
    old = {"public_key": air.answer.public_key} if breach else {}
    return air.offer(PMKID, group=19).accept(PMKID, change=lambda fields: replace(fields, **old))


@case("FILS-08", AP, "bad")
def ibss_advertises_fils(breach):
    air = FilsAir().offer(PMKID).accept(PMKID).wait()
    air.role, air.security = Role.IBSS_STA, Security.OPEN
    extra = fils.indication(air.setup) if breach else b""
    # It has been set up anew, as its Authentication frames before this show.
    return air.beacon(bssid="02:00:00:00:1b:55", extra=extra, mark="bad")
