"""SAE between the tester and the model, and what becomes of a DUT that goes wrong inside it."""

import pytest

from air import having, pcap, read, results
from dot11shall.bss import Role
from dot11shall.edition import Edition
from dot11shall.faults.registry import VARIANTS
from dot11shall.frames.kinds import Algorithm
from dot11shall.frames.sae import COMMIT, CONFIRM
from dot11shall.model.authentication import AuthenticatingMac
from dot11shall.model.states.sae import Sae
from dot11shall.testbeds import config
from dot11shall.testbeds.backend import backend_for
from dot11shall.units import MS
from links import connect, exchange_data
from sae_links import (
    OPEN_SYSTEM,
    confirm_at_once,
    forget_pmksas,
    judge,
    let_rejoin,
    make_up_pmksa,
    mistype_passphrase,
    passes,
    rejoin_by_cache,
)
from support import tshark

BOTH_ROLES = pytest.mark.parametrize("role", [Role.AP, Role.STA])
COMMITTED = {False: 0, True: 126}


def model(*variants):
    deviations = tuple(VARIANTS[name] for name in variants)
    return backend_for(config.load("model"), Edition.PUBLISHED, deviations)


def with_detours(role):
    """The tester's choices and the DUT's: the STA has every group, and the AP only the last."""
    sta, ap = {"group": None}, {"group": 21, "anti_clogging": True}
    return (sta, ap) if role is Role.AP else (ap, sta)


def capture(session):
    return pcap([(seen.time, seen.packet) for seen in session.bench.radio.trace.frames])


def tamper(monkeypatch, transaction, change):
    """`change` takes the status and fields of the model's SAE frame. None drops the frame."""
    send = AuthenticatingMac.send_authentication

    def send_changed(self, peer, algorithm, number, status, rest=b""):
        chosen = (algorithm, number) == (Algorithm.SAE, transaction)
        if changed := change(status, rest) if chosen else (status, rest):
            send(self, peer, algorithm, number, *changed)

    monkeypatch.setattr(AuthenticatingMac, "send_authentication", send_changed)


@BOTH_ROLES
@pytest.mark.parametrize("hashed", COMMITTED)
@pytest.mark.parametrize("variant", ["slow", "lossy"])
def test_a_fallback_and_a_token_lead_to_protected_data(role, hashed, variant):
    tester, dut = with_detours(role)
    told = passes(model(variant), [connect], tester, role, hash_to_element=hashed, **dut)
    assert list(dict.fromkeys(told)) == [(77, 19), (77, 20), (76, 21), (COMMITTED[hashed], 21)]


@pytest.mark.parametrize("hashed", COMMITTED)
def test_tshark_and_the_checkers_read_an_exchange_with_detours(tmp_path, hashed):
    tester, dut = with_detours(Role.AP)
    steps = [connect, rejoin_by_cache]
    _, session = judge(model(), steps, tester, Role.AP, hash_to_element=hashed, **dut)
    path = tmp_path / "sae.pcap"
    path.write_bytes(capture(session))
    assert tshark(path, "_ws.col.Info", where="_ws.malformed || _ws.expert.severity > note") == []
    token = "wlan.ext_tag.sae.anti_clogging_token" if hashed else "wlan.fixed.anti_clogging_token"
    asked, returned = tshark(path, token, "wlan.ext_tag.rejected_groups.group", where=token)
    assert asked[token] == returned[token]
    assert returned["wlan.ext_tag.rejected_groups.group"] == ("19" if hashed else "")
    judged = results(read(path.read_bytes()))
    assert {"STATE-09", "STATE-10", "STATE-11"} <= having("PASS", judged)
    assert not having("FAIL", judged) | having("INCONCLUSIVE", judged)


def test_an_ap_takes_a_cached_pmksa_and_refuses_an_unknown_one():
    steps = [connect, rejoin_by_cache, make_up_pmksa, rejoin_by_cache]
    told = passes(model(), steps, role=Role.AP)
    assert told == [(126, 19), OPEN_SYSTEM, OPEN_SYSTEM, 53, (126, 19)]


def test_a_sta_rejoins_by_its_cached_pmksa_until_that_is_unknown():
    steps = [connect, let_rejoin, forget_pmksas, let_rejoin]
    told = passes(model("sae-hunts-and-caches"), steps, role=Role.STA)
    assert told == [(0, 19), OPEN_SYSTEM, OPEN_SYSTEM, 53, (0, 19)]


def test_the_tester_names_its_pmksa_to_an_ap_that_has_since_had_open_system():
    def stray(session):
        session.tester.authenticate()
        session.tester.start_authentication(Algorithm.OPEN_SYSTEM)
        session.tester.associate()
        session.tester.complete_handshake()

    assert passes(model(), [stray, exchange_data], role=Role.AP) == [(126, 19), OPEN_SYSTEM, 53]


def test_a_sta_hunts_and_pecks_with_an_ap_that_announces_nothing_else():
    assert passes(model(), [connect], {"hash_to_element": False}, Role.STA) == [(0, 19)]


def test_a_sta_takes_a_confirm_that_comes_at_once():
    assert passes(model(), [confirm_at_once, connect], role=Role.STA) == [(126, 19)]


def test_a_second_authentication_brings_a_pmk_that_waits_for_the_next_association():
    def authenticate_again(session):
        peer = session.tester
        pmksa, key = peer.method.pmksa, peer.key
        peer.authenticate()
        exchange_data(session)
        assert peer.method.pmksa != pmksa
        assert peer.key is key
        peer.associate()
        peer.complete_handshake()
        assert peer.key is not key

    passes(model(), [connect, authenticate_again, exchange_data], role=Role.AP)


def test_the_last_answer_of_a_slow_ap_counts(monkeypatch):
    requested = Sae.requested

    def late_and_with_new_values(self, request, algorithm, peer):
        def answer():
            self.responder(peer).end()
            requested(self, request, algorithm, peer)

        self.mac.after(700 * MS, answer)

    monkeypatch.setattr(Sae, "requested", late_and_with_new_values)
    assert passes(model(), [connect], role=Role.AP) == [(126, 19), (126, 19)]


@BOTH_ROLES
@pytest.mark.parametrize("variants", [(), ("sae-takes-detours",)])
def test_another_passphrase_is_named_and_not_shown(role, variants):
    judgement, session = judge(model(*variants), [mistype_passphrase, connect], role=role, group=19)
    assert judgement.verdict == "INCONCLUSIVE"
    assert "passphrase" in judgement.message
    assert session.setup.passphrase not in judgement.message
    assert not having("FAIL", results(read(capture(session))))


@pytest.mark.parametrize(
    "change", [lambda *_: None, lambda *_: (1, b""), lambda _, rest: (0, rest[:2] + bytes(32))]
)
def test_an_ap_that_does_not_confirm_may_have_another_passphrase(monkeypatch, change):
    tamper(monkeypatch, CONFIRM, change)
    judgement, _ = judge(model(), [connect], role=Role.AP)
    assert judgement.verdict == "INCONCLUSIVE"
    assert "passphrase" in judgement.message


@BOTH_ROLES
@pytest.mark.parametrize(
    ("transaction", "change", "named"),
    [
        (COMMIT, lambda rest: rest[:50], "Element field is cut off"),
        (COMMIT, lambda rest: rest[:2] + bytes(32) + rest[34:], "Scalar field is out of range"),
        (COMMIT, lambda rest: rest[:34] + bytes(64), "Element field is no point"),
        (COMMIT, lambda rest: b"\xff\x03" + rest[2:], "1023"),
        (CONFIRM, lambda rest: rest[:9], "Confirm field is cut off"),
    ],
)
def test_an_invalid_field_is_named(monkeypatch, role, transaction, change, named):
    tamper(monkeypatch, transaction, lambda status, rest: (status, change(rest)))
    judgement, _ = judge(model(), [connect], role=role, group=19)
    assert judgement.verdict == "INCONCLUSIVE"
    assert named in judgement.message
    assert "passphrase" not in judgement.message
