"""SAE with real daemons, which share no code with the tester and the model."""

import contextlib
from dataclasses import replace
from random import Random

import pytest

from dot11shall.edition import Edition
from dot11shall.security.sae import Pmksa
from dot11shall.testbeds import config
from dot11shall.testbeds.backend import backend_for
from dot11shall.tester.attempts import Attempts
from sae_links import (
    OPEN_SYSTEM,
    answers,
    connect,
    let_rejoin,
    meet,
    rejoin_by_cache,
)
from support import require

pytestmark = pytest.mark.lab

HOSTAPD, WPA_SUPPLICANT, IWD = "virtual-hostapd", "virtual-wpa-supplicant", "virtual-iwd"
COMMITTED = {False: 0, True: 126}
EACH_WAY = pytest.mark.parametrize("hashed", COMMITTED, ids=["hunting", "hash-to-element"])


def on(*testbeds):
    """Each testbed is booted once, in one worker."""
    grouped = [
        pytest.param(name, marks=pytest.mark.xdist_group(f"SAE {name}")) for name in testbeds
    ]
    return pytest.mark.parametrize("rig", grouped, indirect=True, scope="module")


@pytest.fixture(scope="module")
def rig(request):
    require("qemu-system-x86_64")
    require("apt-get")
    with contextlib.closing(backend_for(config.load(request.param), Edition.PUBLISHED)) as backend:
        yield backend


def judge(rig, steps, tester=(), **rsn):
    testbed, random = rig.testbed, Random(0)
    attempts = Attempts(
        lambda: rig.connect(random), testbed.dut, testbed.pixit, rig.edition, random
    )

    def perform():
        meet(attempts.session, testbed.dut.roles[0], tester, **rsn)
        for step in steps:
            step(attempts.session)

    return attempts.judge(perform), attempts.session


def passes(rig, steps, tester=(), **rsn):
    judgement, session = judge(rig, steps, tester, **rsn)
    assert judgement.verdict == "PASS", (judgement.message, answers(session))
    return answers(session)


@on(HOSTAPD, WPA_SUPPLICANT)
@EACH_WAY
@pytest.mark.parametrize("group", [19, 20, 21])
def test_each_group_by_each_way(rig, group, hashed):
    assert passes(rig, [connect], group=group, hash_to_element=hashed) == [
        (COMMITTED[hashed], group)
    ]


@on(HOSTAPD, WPA_SUPPLICANT)
@EACH_WAY
def test_a_fallback_and_then_a_token(rig, hashed):
    # The STA has every group, and the AP only the last.
    sta, ap = {"group": None}, {"group": 21, "anti_clogging": True}
    dut, tester = (ap, sta) if "AP" in rig.testbed.dut.roles else (sta, ap)
    told = passes(rig, [connect], tester, hash_to_element=hashed, **dut)
    assert told == [(77, 19), (77, 20), (76, 21), (COMMITTED[hashed], 21)]


@on(IWD)
@EACH_WAY
def test_iwd_falls_back_to_group_19_and_returns_a_token(rig, hashed):
    told = passes(rig, [connect], group=19, anti_clogging=True, hash_to_element=hashed)
    assert told == [(77, 20), (76, 19), (COMMITTED[hashed], 19)]


@on(IWD)
@EACH_WAY
def test_iwd_prefers_group_20(rig, hashed):
    assert passes(rig, [connect], hash_to_element=hashed) == [(COMMITTED[hashed], 20)]


@on(HOSTAPD)
def test_an_ap_takes_a_cached_pmksa_and_refuses_an_unknown_one(rig):
    def make_one_up(session):
        session.tester.method.pmksa = Pmksa(bytes(16), bytes(32))

    told = passes(rig, [connect, rejoin_by_cache, make_one_up, rejoin_by_cache])
    assert told == [(126, 19), OPEN_SYSTEM, OPEN_SYSTEM, 53, (126, 19)]


@on(WPA_SUPPLICANT)
def test_a_sta_rejoins_by_its_cached_pmksa_until_that_is_unknown(rig):
    def forget(session):
        session.tester.method = type(session.tester.method)(session.tester)

    told = passes(rig, [connect, let_rejoin, forget, let_rejoin])
    assert told == [(126, 19), OPEN_SYSTEM, OPEN_SYSTEM, 53, (126, 19)]


@on(HOSTAPD)
def test_an_ap_that_confirms_at_once(rig):
    def switch(value):
        rig.equipment.here.call(
            "request", rig.testbed.control.socket, f"SET sae_confirm_immediate {value}"
        )

    def confirms_unasked(session):
        switch(1)
        peer = session.tester
        commit = peer.method.start().answer()
        assert peer.wait(commit.number, lambda frame: frame.transaction == 2, session.bench.window)

    try:
        passes(rig, [confirms_unasked, connect])
    finally:
        switch(0)


@on(WPA_SUPPLICANT, IWD)
def test_a_sta_takes_a_confirm_that_comes_at_once(rig):
    def hurry(session):
        session.tester.method.confirms_at_once = True

    passes(rig, [hurry, connect])


@on(HOSTAPD, WPA_SUPPLICANT, IWD)
def test_another_passphrase_is_named(rig):
    def mistype(session):
        session.tester.setup = replace(session.tester.setup, passphrase="something else")

    judgement, _ = judge(rig, [mistype, connect])
    assert judgement.verdict == "INCONCLUSIVE"
    assert "passphrase" in judgement.message
