"""SAE's arithmetic against published values, and both ends against whatever a peer may send."""

from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dot11shall.frames import sae
from dot11shall.frames.sae import COMMIT, CONFIRM, Message
from dot11shall.security.sae import ACCEPTED, Instance
from dot11shall.security.sae_exchange import Initiator, Policy, Responder, Step
from dot11shall.security.sae_groups import GROUPS, Password
from support import public_capture, tshark

AP, STA = "02:00:00:00:0a:00", "02:00:00:00:0b:00"
ANYTHING = Policy(tuple(GROUPS), hash_to_element=None, asks_for_token=False)

# IEEE Std 802.11-2020, Annex J.10, as hostap's module tests quote it.
RAND = 0x992465FD3DAA3C60AA6565B7F62A2A7F2E12DD12F198FAF4FBED89D7FF1ACE94
MASK = 0x9507A90F777A044D6A0830B91EA3D5DD70BECE44E1ACFFB86983B5E1BF9FB322
OWN_COMMIT = (
    "13002e2c0f0db52440ad146d967114ce005ce1eab0aa2c2e5c2871b774f6c2575c65d5ad9e008297"
    "07aa36ba8b859738fc961d08243505f47c035376d7ac4bc8d7b95083bf43827d0fc31ed778dd3671"
    "fd21a46d1091d64b6f9a1e1272621325dbe1"
)
PEER_COMMIT = (
    "1300591b96f3397fb945100848e7b550543b6720d88337ee93fc49fd6df7e08b5223e71b9bb048d3"
    "873f20556953a96c91536fd8ee6ca9b4a68a148b056a909be03e83ae208f60f8ef5537858074db06"
    "687032399862999b511e0a1552a5fea317c2"
)
KCK = "1e733f6d9bd53256287304338831b09a39406d121017073a5c30db36f36cb81a"
PMK = "4e4dfab1a2dd8ac1a91790f953faaa452ae5c6873ab75b63605ba663f8a7fe59"
PMKID = "8747a600eea3f9f22475df58ca1e5498"
PWE_X = 0xC93049B9E64000F848201649E999F2B5C22DEA69B5632C9DF4D633B8AA1F6C1E
PWE_Y = 0x73634E94B53D82E7383A8D258199D9DC1A5EE8269D060382CCBF33E614FF59A0


class Given:
    """In place of a random generator."""

    def __init__(self, *values):
        self.values = iter(values)

    def randrange(self, *_):
        return next(self.values)


def commit_of(text):
    return sae.read_commit(Message(COMMIT, 0, bytes.fromhex(text)))


def test_hunting_and_pecking_gives_the_published_commit_and_keys():
    password = Password("mekmitasdigoat", "byteme", "4d:3f:2f:ff:e3:87", "a5:d8:aa:95:8e:3c")
    own = Instance(password, 19, Given(RAND, MASK), hash_to_element=False)
    assert sae.commit_message(own.commit).fields.hex() == OWN_COMMIT
    own.take(commit_of(PEER_COMMIT))
    assert (own.kck.hex(), own.pmksa.pmk.hex(), own.pmksa.pmkid.hex()) == (KCK, PMK, PMKID)


def test_hash_to_element_gives_the_published_password_element():
    # The vector has a password identifier, which is hashed straight after the password.
    secret = "mekmitasdigoat" + "psk4internet"
    password = Password(secret, "byteme", "00:09:5b:66:ec:1e", "00:0b:6b:d9:02:46")
    assert password.element(GROUPS[19], hash_to_element=True) == (PWE_X, PWE_Y)


def test_real_commits_are_valid_and_give_the_pmkid_that_their_ap_names():
    capture = public_capture("wireshark-wpa3-sae.pcapng.gz")
    fields = ("wlan.fixed.scalar", "wlan.fixed.finite_field_element")
    rows = tshark(capture, *fields, where=fields[0])
    first, second = (commit_of("1300" + "".join(row.values())) for row in rows)
    (named,) = tshark(capture, "wlan.rsn.ie.pmkid", where="wlan.rsn.ie.pmkid")
    for own, peer in ((first, second), (second, first)):
        # The PMKID rests on the two scalars alone, so any password will do.
        random = Given(int.from_bytes(own.scalar) - 2, 2)
        instance = Instance(Password("any", "any", STA, AP), 19, random, hash_to_element=False)
        instance.take(peer)
        assert instance.pmksa.pmkid.hex() == named["wlan.rsn.ie.pmkid"]


def ends(groups=(19,), *, hashed=True, passphrase="passphrase"):
    random = Random(0)
    sta = Initiator(Password(passphrase, "ssid", STA, AP), groups, random, hash_to_element=hashed)
    return sta, Responder(Password("passphrase", "ssid", AP, STA), random)


def confirmed(sta, ap):
    """The STA's Confirm, once both Commits have passed."""
    (commit,) = ap.receive(sta.message(), ANYTHING).replies
    assert sta.receive(commit) is Step.COMMITTED
    return sta.message()


def converse(sta, ap, policy, lost=lambda: False):
    for _ in range(200):
        message = sta.message()
        for reply in () if lost() else ap.receive(message, policy).replies:
            step = Step.DISCARDED if lost() else sta.receive(reply)
            if step in (Step.ACCEPTED, Step.FAILED):
                return step
    return None


@pytest.mark.parametrize("hashed", [False, True])
@pytest.mark.parametrize("at_once", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_a_fallback_and_a_token_get_through_heavy_loss(seed, at_once, hashed):
    (sta, ap), random = ends((20, 19), hashed=hashed), Random(seed)
    policy = Policy((19,), None, asks_for_token=True, confirms_at_once=at_once)
    assert converse(sta, ap, policy, lambda: random.random() < 0.4) is Step.ACCEPTED
    # A Confirm that came at once has left the STA's own still to be sent.
    ap.receive(sta.message(), policy)
    assert ap.latest == sta.instance.pmksa


def test_each_confirm_counts_up_and_an_accepted_end_is_not_answered():
    sta, ap = ends()
    first, second = confirmed(sta, ap), sta.message()
    assert [sae.read_confirm(each, 32)[0] for each in (first, second)] == [1, 2]
    assert ap.receive(first, ANYTHING).step is Step.ACCEPTED
    step, (again,), _ = ap.receive(second, ANYTHING)
    assert (step, sta.instance.verify(again)) == (Step.REPEATED, ACCEPTED)
    assert ap.receive(sta.instance.confirm(accepted=True), ANYTHING).replies == ()


def test_a_reflected_commit_is_dropped_at_both_ends():
    sta, ap = ends()
    own = sta.message()
    assert sta.receive(own) is Step.DISCARDED
    (commit,) = ap.receive(own, ANYTHING).replies
    assert ap.receive(commit, ANYTHING) == (Step.DISCARDED, (), "")


def test_a_replayed_commit_and_a_failed_exchange_leave_the_pmksa():
    sta, ap = ends()
    commit = sta.message()
    assert converse(sta, ap, ANYTHING) is Step.ACCEPTED
    assert ap.receive(commit, ANYTHING).replies == ()
    stranger, _ = ends(passphrase="another")
    assert converse(stranger, ap, ANYTHING) is Step.FAILED
    assert "passphrase" in stranger.problem
    assert ap.latest == sta.instance.pmksa


def test_a_group_that_the_ap_never_rejected_is_a_downgrade():
    sta, ap = ends((20, 19))
    assert sta.receive(sae.group_refusal(20)) is Step.COMMIT_AGAIN
    step, replies, problem = ap.receive(sta.message(), ANYTHING)
    assert (step, replies) == (Step.FAILED, (Message(COMMIT, 1),))
    assert "Rejected Groups" in problem


def test_a_sta_gives_up_after_its_last_group():
    sta, ap = ends((20, 19))
    assert converse(sta, ap, ANYTHING._replace(groups=(21,))) is Step.FAILED
    assert "(20, 19)" in sta.problem


P256 = GROUPS[19]
PWE = Password("passphrase", "ssid", STA, AP).element(P256, hash_to_element=False)


@pytest.mark.parametrize(
    ("scalar", "element", "named"),
    [
        (0, PWE, "Scalar"),
        (1, PWE, "Scalar"),
        (P256.order, PWE, "Scalar"),
        (2, (PWE.x, PWE.y ^ 1), "no point"),
        (2, (0, 0), "no point"),
        (2, (P256.prime, P256.lift(0, 0).y), "no point"),
        (P256.order - 1, PWE, "cancels"),
    ],
)
def test_an_invalid_scalar_or_element_is_refused(scalar, element, named):
    sta, ap = ends(hashed=False)
    message = Message(COMMIT, 0, sae.pack_groups(19) + P256.pack(scalar, *element))
    step, replies, problem = ap.receive(message, ANYTHING)
    assert (step, replies) == (Step.FAILED, (Message(COMMIT, 1),))
    assert sta.receive(message) is Step.FAILED
    assert named in problem
    assert named in sta.problem


@settings(max_examples=150)
@given(
    hashed=st.booleans(),
    transaction=st.sampled_from([COMMIT, CONFIRM, 3]),
    status=st.sampled_from([0, 1, 76, 77, 126, 127]),
    kept=st.sampled_from([0, 1, 2, 34, 97, 98]),
    tail=st.binary(max_size=300) | st.sampled_from([b"\xff\x02\x5c\x14", b"\xff\x01\x5d"]),
    confirming=st.booleans(),
)
def test_no_message_raises_or_authenticates(hashed, transaction, status, kept, tail, confirming):
    sta, ap = ends(hashed=hashed)
    if confirming:
        confirmed(sta, ap)
    message = Message(transaction, status, bytes.fromhex(PEER_COMMIT)[:kept] + tail)
    for policy in (ANYTHING, ANYTHING._replace(asks_for_token=True)):
        assert ap.receive(message, policy).step is not Step.ACCEPTED
    assert sta.receive(message) is not Step.ACCEPTED
    assert sta.message().fields
