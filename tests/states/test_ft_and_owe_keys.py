"""FT and OWE against what other implementations sent, against tshark, and with a DUT that errs."""

import re
from dataclasses import replace
from random import Random

import pytest

import compose
from dot11shall.bss import Role, Security, Setup
from dot11shall.frames import elements, ft, rsne
from dot11shall.frames.elements import Id, element
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.ft import Fte
from dot11shall.frames.kinds import ASSOCIATION_REQUESTS, ASSOCIATION_RESPONSES, Algorithm, Kind
from dot11shall.frames.owe import DhParameter
from dot11shall.model.mac import Mac
from dot11shall.security.akm import akm_of
from dot11shall.security.ciphers import TemporalKey
from dot11shall.security.ft import FtHierarchy, PmkR0, Transition
from dot11shall.security.handshake import Authenticator, EapolKey, GroupKeys, Supplicant
from dot11shall.security.hashing import SHA256
from dot11shall.security.hierarchy import KeyHierarchy, psk
from dot11shall.security.owe import OweHierarchy, OweKey
from dot11shall.tester.peers.base import eapol_key
from support import by_id, shall, tshark
from test_security import frames_of

AP, STA = "02:00:00:00:00:00", "02:00:00:00:01:00"
# Wireshark publishes it with the capture.
OWE_PMK = bytes.fromhex("a4b0b2efa7f77d1006eccf1a814b62125c15fac5c137d9cdff8c75c43194268f")


def first(frames, kind):
    return next(frame for frame in frames if frame.kind is kind)


def ft_setup(request):
    ssid = elements.find(request.elements, Id.SSID).decode()
    return Setup(Role.STA, Security.FT, ssid, mobility_domain=ft.mdid(request.elements))


@pytest.fixture(scope="module")
def roam():
    """The public capture from its FT authentication on, and what the passphrase makes of that."""
    frames = frames_of("wireshark-wpa2-ft-psk.pcapng.gz")
    request, response = (f for f in frames if f.algorithm == Algorithm.FT)
    setup, fte = ft_setup(first(frames, Kind.REASSOCIATION_REQUEST)), Fte.read(response.elements)
    xxkey = psk("12345678", setup.ssid)
    pmk_r0 = PmkR0.derive(setup, xxkey, setup.mobility_domain, fte.r0kh_id, request.ta)
    return frames[frames.index(request) :], Transition(setup, pmk_r0, request.ra, request.ta, fte)


def test_a_public_transition_names_the_same_keys_and_has_the_same_mics(roam):
    frames, transition = roam
    assert rsne.pmkids(frames[0].elements) == (transition.pmk_r0.name,)
    request = first(frames, Kind.REASSOCIATION_REQUEST).elements
    transition.check_request(request)
    mde = elements.whole(request, Id.MOBILITY_DOMAIN)
    with pytest.raises(MalformedField, match="MIC field of the FTE is wrong"):
        transition.check_request(request.replace(mde, mde[:-1] + bytes([mde[-1] ^ 1])))
    with pytest.raises(MalformedField, match="MIC field of the FTE is wrong"):
        transition.read_response(request)


def test_the_data_after_a_public_transition_decrypts(roam):
    frames, transition = roam
    response = first(frames, Kind.REASSOCIATION_RESPONSE)
    gtk = transition.read_response(response.elements).gtk
    protected = [f for f in frames if f.protected and response.ta in (f.ta, f.ra)]
    assert {frame.group_addressed for frame in protected} == {False, True}
    for frame in protected:
        assert (gtk if frame.group_addressed else transition.pairwise_key).unprotect(frame).msdu


def test_message_2_of_a_public_initial_association_has_the_same_elements():
    frames = frames_of("wireshark-wpa2-ft-psk.pcapng.gz")
    request, response = (
        first(frames, Kind.ASSOCIATION_REQUEST),
        first(frames, Kind.ASSOCIATION_RESPONSE),
    )
    setup, (_, message_2, *_) = ft_setup(request), filter(None, map(eapol_key, frames))
    keys = FtHierarchy(
        setup, psk("12345678", setup.ssid), request.ra, request.ta, response.elements
    )
    own, sent = keys.handshake_elements(), message_2.key_data
    assert rsne.pmkids(own) == rsne.pmkids(sent) != ()
    assert list(elements.parse(own))[1:] == list(elements.parse(sent))[1:]


@pytest.mark.parametrize("name", ["psk", "eap"])
def test_each_public_fte_is_built_again_octet_for_octet(name):
    frames = frames_of(f"wireshark-wpa2-ft-{name}.pcapng.gz")
    kinds = {Kind.AUTHENTICATION, *ASSOCIATION_REQUESTS, *ASSOCIATION_RESPONSES}
    found = [elements.whole(f.elements, Id.FAST_BSS_TRANSITION) for f in frames if f.kind in kinds]
    assert sum(map(bool, found)) == {"psk": 5, "eap": 1}[name]
    for fte in filter(None, found):
        assert Fte.read(fte, with_r1kh_id=False).encode() == fte


def test_the_public_owe_exchange_has_valid_keys_and_its_data_decrypts():
    frames = frames_of("wireshark-owe.pcapng.gz")
    request = first(frames, Kind.ASSOCIATION_REQUEST)
    for frame in (request, first(frames, Kind.ASSOCIATION_RESPONSE)):
        parameter = DhParameter.read(frame.elements)
        assert parameter.encode() in frame.elements
        assert len(OweKey(19, Random(0)).agree_with_ap(parameter).pmk) == 32
    one, two, *_ = filter(None, map(eapol_key, frames))
    keys = OweHierarchy(Setup(Role.STA, Security.OWE), OWE_PMK, request.ra, request.ta)
    protected = next(f for f in frames if f.protected and not f.group_addressed)
    assert TemporalKey(keys.ptk(one.nonce, two.nonce).tk).unprotect(protected).msdu


@pytest.mark.parametrize(
    ("offer", "problem"),
    [
        (DhParameter(20, bytes(48)), "is 20, not 19"),
        (DhParameter(19, b""), "no point"),
        (DhParameter(19, b"\xff" * 32), "no point"),
        (DhParameter(19, (1).to_bytes(32, "big")), "no point"),
        (DhParameter(19, bytes(33)), "no point"),
    ],
)
def test_an_invalid_owe_key_is_named(offer, problem):
    with pytest.raises(MalformedField, match=problem):
        OweKey(19, Random(0)).agree_with_sta(offer)


@pytest.mark.parametrize("old_end", [Authenticator, Supplicant])
def test_the_handshake_succeeds_with_the_old_ptk_of_owe_at_either_end(old_end):
    setup, random = Setup(Role.AP, Security.OWE), Random(0)
    parties = (setup, random.randbytes(48), AP, STA)
    keys = dict.fromkeys((Authenticator, Supplicant), OweHierarchy(*parties))
    keys[old_end] = KeyHierarchy(*parties)
    keys[old_end].akm = replace(akm_of(setup.akm, 48), hash=SHA256)
    ap = Authenticator(keys[Authenticator], GroupKeys.generate(setup, random), random)
    sta = Supplicant(keys[Supplicant], random)
    for _ in range(2):
        message = ap.message_1()
        for end in (sta, ap, sta, ap):
            message = message and end.receive(EapolKey.parse(message))
    assert ap.pairwise_key.key == sta.pairwise_key.key


@pytest.fixture(scope="module")
def evidence(tmp_path_factory):
    out = tmp_path_factory.mktemp("transitions")
    options = ("--only", "STATE-14", "--security", "OWE with group 20", "--out", out)
    assert shall("run", *options).returncode == 0
    return {
        s["name"]: out / s["capture"]["path"]
        for s in by_id(out)["STATE-14"]["scenarios"]
        if s["capture"]
    }


def test_tshark_follows_a_transition_from_the_passphrase(evidence):
    capture = evidence["STA using FT is in State 4 after a fast BSS transition, and on its return"]
    key = 'uat:80211_keys:"wpa-pwd","shall-test-passphrase:shall"'
    rows = tshark(capture, "wlan.ra", "llc.type", where="wlan.fc.protected == 1", options=[key])
    assert {row["llc.type"] for row in rows} == {"0x88b5"}
    assert len({row["wlan.ra"] for row in rows}) == 2


def test_tshark_reads_the_elements_as_they_were_meant(evidence):
    capture = evidence[
        "AP using FT-SAE is in State 4 after a fast BSS transition from this same AP"
    ]
    fields = ["mic_control", "subelem.igtk.key_id"]
    rows = tshark(capture, *(f"wlan.ft.{f}" for f in fields), where="wlan.fc.type_subtype in {2,3}")
    # Four elements under the MIC, and RSNXE Used.
    assert [list(row.values()) for row in rows] == [["0x0401", ""], ["0x0401", "4"]]
    assert not tshark(capture, "frame.number", where="_ws.malformed")
    capture = evidence["AP using its own RSNA moves from State 2 to 3 on reassociation"]
    group = "wlan.ext_tag.owe_dh_parameter.group"
    assert tshark(capture, group, where=group) == [{group: "20"}] * 2
    assert not tshark(capture, "frame.number", where="_ws.malformed")


def test_the_captures_alone_show_no_breach(evidence):
    assert shall("check", "--edition", "draft", *evidence.values()).returncode == 0


def damaged(body, random):
    """None leaves the element out."""
    at = random.randrange(len(body))
    return [None, body[:at], body[:at] + bytes([body[at] ^ 0x11]) + body[at + 1 :]]


ASSOCIATION = {
    "an AP": "the tester associates, and sets up any keys",
    "a STA": "the DUT associates with the tester, and sets up any keys",
}
TRANSITION = {
    "an AP": "the tester makes a fast BSS transition from this same AP",
    "a STA": "the DUT makes a fast BSS transition to the tester",
}


@pytest.mark.parametrize(
    ("role", "security", "state", "kind"),
    [
        ("an AP", "OWE", 2, Kind.ASSOCIATION_RESPONSE),
        ("a STA", "OWE", 1, Kind.ASSOCIATION_REQUEST),
        ("an AP", "FT", 2, Kind.ASSOCIATION_RESPONSE),
        ("an AP", "FT", 4, Kind.AUTHENTICATION),
        ("an AP", "FT", 4, Kind.REASSOCIATION_RESPONSE),
        ("a STA", "FT", 4, Kind.AUTHENTICATION),
        ("a STA", "FT", 4, Kind.REASSOCIATION_REQUEST),
    ],
)
def test_a_damaged_element_is_inconclusive_at_worst(monkeypatch, role, security, state, kind):
    steps = [
        ("given", f"the DUT is {role} using {security}"),
        ("given", f"it is in State {state} with the tester"),
        ("when", (TRANSITION if state == 4 else ASSOCIATION)[role]),
        ("then", "the DUT is in State 4 with the tester"),
    ]
    send, outcomes = Mac.send, {}
    targets = [Id.RSN] + (
        [Id.EXTENSION] if security == "OWE" else [Id.MOBILITY_DOMAIN, Id.FAST_BSS_TRANSITION]
    )
    for target in targets:
        for how in range(3):

            def damage(mac, frame, target=target, how=how):
                if frame.kind is kind and (body := elements.find(frame.elements, target)):
                    changed = damaged(body, Random(how))[how]
                    new = b"" if changed is None else element(target, changed)
                    frame = frame.with_body(
                        frame.body.replace(element(target, body), new), protected=False
                    )
                send(mac, frame)

            monkeypatch.setattr(Mac, "send", damage)
            outcomes[target, how] = judgement = compose.run(steps)[0]
            assert judgement.verdict in ("PASS", "INCONCLUSIVE"), judgement.message
    # With the element that carries the keys cut short, the message names the field.
    assert re.search(
        "field of the (FTE|OWE DH Parameter element) is", outcomes[targets[-1], 1].message
    )
