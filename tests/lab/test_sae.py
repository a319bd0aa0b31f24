"""SAE with real daemons, which share no code with the tester and the model."""

import contextlib

import pytest

from dot11shall.edition import Edition
from dot11shall.testbeds import config
from dot11shall.testbeds.backend import backend_for
from links import connect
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


@on(HOSTAPD)
def test_an_ap_takes_a_cached_pmksa_and_refuses_an_unknown_one(rig):
    told = passes(rig, [connect, rejoin_by_cache, make_up_pmksa, rejoin_by_cache])
    assert told == [(126, 19), OPEN_SYSTEM, OPEN_SYSTEM, 53, (126, 19)]


@on(WPA_SUPPLICANT)
def test_a_sta_rejoins_by_its_cached_pmksa_until_that_is_unknown(rig):
    told = passes(rig, [connect, let_rejoin, forget_pmksas, let_rejoin])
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


@on(WPA_SUPPLICANT)
def test_a_sta_takes_a_confirm_that_comes_at_once(rig):
    passes(rig, [confirm_at_once, connect])


@on(HOSTAPD, WPA_SUPPLICANT)
def test_another_passphrase_is_named(rig):
    judgement, _ = judge(rig, [mistype_passphrase, connect])
    assert judgement.verdict == "INCONCLUSIVE"
    assert "passphrase" in judgement.message
