"""Names of securities, the choice of suites from an RSNE, and what MFP does on the model."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import compose
from dot11shall.bss import Role, Security, Setup
from dot11shall.errors import InputError
from dot11shall.frames import elements, rsne
from dot11shall.frames.elements import Id
from dot11shall.frames.kinds import Action, Kind
from dot11shall.security.profile import Profile, describe
from dot11shall.suites import PAIRWISE_CIPHERS, AkmSuite, Cipher
from dot11shall.tester.negotiation import Mismatch, negotiate, offered_securities
from dot11shall.units import SECOND
from test_security import frames_of


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        *((security.upper(), security) for security in Security),
        ("open", "no security"),
        ("FT-PSK", "FT"),
        ("sae  with gcmp-256, group 20", "SAE with group 20 and GCMP-256"),
        ("PSK with GCMP-128 and MFP", "PSK with MFP and GCMP-128"),
        ("802.1X with Suite B", "802.1X with Suite B and GCMP-256"),
    ],
)
def test_a_name_has_one_spelling(typed, name):
    assert str(Profile.parse(typed)) == name
    assert Profile.parse(name) == Profile.parse(typed)


@pytest.mark.parametrize(
    ("typed", "complaint"),
    [
        ("WPA3", "use one of 'no security'"),
        ("", "unknown security"),
        ("OWE with hash-to-element", "OWE has no option"),
        ("SAE with GCMP256", "did you mean 'GCMP-256'"),
        ("SAE with MFP and no MFP", "contradict"),
        ("Shared Key with MFP", "takes no options"),
    ],
)
def test_a_wrong_name_is_explained(typed, complaint):
    with pytest.raises(InputError, match=complaint):
        Profile.parse(typed)


def beacon_of(capture):
    return next(f for f in frames_of(f"wireshark-{capture}.gz") if f.kind is Kind.BEACON).elements


def picked(name, advertised):
    return negotiate(Profile.parse(name).apply(Setup(Role.AP)), advertised)


@pytest.mark.parametrize(
    ("capture", "name", "suites", "offered"),
    [
        ("owe.pcapng", "OWE", "AKM OWE, CCMP-128, MFP with BIP-CMAC-128", ["OWE"]),
        ("wpa3-sae.pcapng", "SAE", "AKM SAE, CCMP-128, no MFP, hunting-and-pecking", ["SAE"]),
        (
            "wpa3-suiteb-192.pcapng",
            "802.1X",
            "AKM SUITE-B-192, GCMP-256, MFP with BIP-GMAC-256",
            ["802.1X"],
        ),
        (
            "wpa2-psk-mfp.pcapng",
            "PSK",
            "AKM PSK-SHA256, CCMP-128, MFP with BIP-CMAC-128",
            ["PSK-SHA256"],
        ),
        ("wpa2-ft-psk.pcapng", "FT", "AKM FT-PSK, CCMP-128, no MFP", ["FT"]),
        ("wpa-Induction.pcap", "PSK", "AKM PSK, CCMP-128, group cipher TKIP, no MFP", ["PSK"]),
    ],
)
def test_suites_are_picked_from_public_beacons(capture, name, suites, offered):
    assert describe(picked(name, beacon_of(capture))) == suites
    assert offered_securities(beacon_of(capture)) == offered


def advertising(*akms, pairwise=(Cipher.CCMP_128,), capabilities=rsne.MFP_CAPABLE):
    suites = [tuple(map(rsne.suite, each)) for each in (pairwise, akms)]
    return rsne.encode(rsne.Rsne(rsne.suite(Cipher.CCMP_128), *suites, capabilities))


def test_an_ap_in_transition_mode_has_three_securities():
    advertised = advertising(AkmSuite.PSK, AkmSuite.SAE)
    assert offered_securities(advertised) == ["PSK", "PSK with MFP", "SAE"]
    assert [picked(name, advertised).mfp for name in ("PSK", "PSK with MFP", "SAE")] == [0, 1, 1]


def test_ft_becomes_ft_sae_and_takes_the_mobility_domain():
    advertised = advertising(AkmSuite.FT_SAE) + elements.element(Id.MOBILITY_DOMAIN, b"ab\0")
    setup = picked("FT", advertised)
    assert (setup.security, setup.mobility_domain) == (Security.FT_SAE, b"ab")


@pytest.mark.parametrize(
    ("name", "advertised", "what"),
    [
        ("SAE", advertising(AkmSuite.PSK, 24), "as AKM PSK, 00-0f-ac:24, and not SAE"),
        ("SAE", b"", "no RSNE"),
        ("SAE", elements.element(Id.RSN, b"\1\0\0"), "an RSNE in which"),
        ("SAE with hash-to-element", advertising(AkmSuite.SAE), "no hash-to-element"),
        ("SAE with GCMP-256", advertising(AkmSuite.SAE), "cipher CCMP-128, and not GCMP-256"),
        ("PSK", advertising(AkmSuite.PSK, pairwise=[Cipher.TKIP]), "pairwise cipher TKIP"),
        ("PSK with MFP", advertising(AkmSuite.PSK, capabilities=0), "no MFP"),
        ("PSK with no MFP", advertising(AkmSuite.PSK, capabilities=0xC0), "MFP as required"),
        ("FT", advertising(AkmSuite.FT_PSK), "no Mobility Domain"),
    ],
)
def test_what_does_not_fit_is_named(name, advertised, what):
    with pytest.raises(Mismatch, match=what):
        picked(name, advertised)


@given(st.integers(0, 25), st.binary(max_size=8), st.integers(0, 30))
def test_a_damaged_rsne_is_a_mismatch_at_worst(at, junk, length):
    sound = advertising(AkmSuite.PSK, AkmSuite.SAE)[2:]
    damaged = (sound[:at] + junk + sound[at + len(junk) :])[:length]
    assert set(offered_securities(elements.element(Id.RSN, damaged))) <= set(Security)


def in_state_4(role, security):
    steps = [("given", f"the DUT's role is {role}"), ("given", "it is in State 4 with the tester")]
    judgement, attempts = compose.run(steps, security=security)
    assert judgement.verdict == "PASS", judgement.message
    return attempts.session


@pytest.mark.parametrize("role", ["AP", "STA"])
@pytest.mark.parametrize("cipher", PAIRWISE_CIPHERS)
def test_data_passes_under_each_cipher(role, cipher):
    tester = in_state_4(role, f"PSK-SHA256 with {cipher.label}").tester
    assert tester.data_passed
    assert len(tester.key.key) == cipher.key_octets


def test_an_ap_guards_an_association_until_its_sa_query_fails():
    session = in_state_4("AP", "PSK with MFP")
    sta, since = session.tester, session.bench.position
    refusal = sta.request_association().reply.frame
    assert (refusal.status, elements.comeback_time(refusal.elements)) == (30, 1000)
    session.bench.radio.idle(2 * SECOND)
    (query,) = sta.heard(since, lambda frame: frame.action is Action.SA_QUERY_REQUEST)
    assert query.on_air.protected
    assert sta.request_association().reply.frame.status == 30
    assert sta.insist_on_association().reply.frame.status == 0


@pytest.mark.parametrize("answers", [True, False])
def test_a_sta_asks_after_an_unprotected_teardown_for_a_class_error(answers):
    session = in_state_4("STA", "PSK with MFP")
    ap, since = session.tester, session.bench.position
    ap.answers_sa_query = answers
    ap.send(ap.management(Kind.DEAUTHENTICATION, b"\7\0"), protect=False)
    session.bench.radio.idle(2 * SECOND)
    queries = ap.heard(since, lambda frame: frame.action is Action.SA_QUERY_REQUEST)
    assert (len(queries), len(ap.teardowns(since))) == ((1, 0) if answers else (5, 1))


@pytest.mark.parametrize(
    ("role", "security", "verdict"),
    [
        ("OCB STA", "PSK", "NOT_APPLICABLE"),
        ("IBSS STA", "OWE", "NOT_APPLICABLE"),
        ("mesh STA", "SAE", "NOT_TESTED"),
        ("AP, using its own RSNA", "no security", "NOT_APPLICABLE"),
        ("AP, using its own RSNA", "FILS-SHA256", "NOT_APPLICABLE"),
    ],
)
def test_what_cannot_exist_under_a_security_says_why(role, security, verdict):
    judgement, _ = compose.run([("given", f"the DUT's role is {role}")], security=security)
    assert (judgement.verdict, bool(judgement.message)) == (verdict, True)


@pytest.mark.parametrize(
    ("words", "run", "used"),
    [
        ("PSK", "SAE", "PSK"),
        ("its own security", "SAE", "SAE"),
        ("an RSNA", "SAE", "SAE"),
        ("an RSNA", "no security", "PSK"),
        ("an RSNA with MFP", "FT", "PSK with MFP"),
        ("an RSNA with MFP", "FT with MFP", "FT"),
    ],
)
def test_the_words_of_a_scenario_choose_its_security(words, run, used):
    _, attempts = compose.run([("given", f"the DUT is an AP using {words}")], security=run)
    assert attempts.session.setup.security == used
