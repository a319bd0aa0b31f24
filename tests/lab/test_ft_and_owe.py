"""OWE and fast BSS transition with real hostapd and wpa_supplicant, up to protected data."""

import contextlib
from random import Random

import pytest

from dot11shall.bss import Role, Setup
from dot11shall.edition import Edition
from dot11shall.frames import ft, rsne
from dot11shall.frames.kinds import ASSOCIATION_RESPONSES, Kind
from dot11shall.security.profile import Profile
from dot11shall.testbeds import config
from dot11shall.testbeds.backend import backend_for
from dot11shall.tester.attempts import Attempts
from dot11shall.tester.configuration import configure
from dot11shall.tester.experiments.states import fast_transition, traffic
from dot11shall.tester.stimuli import Stimulus
from support import require, shipped_testbed

pytestmark = [pytest.mark.lab, pytest.mark.xdist_group("FT and OWE")]

OWE = ["OWE with group 19", "OWE with group 20", "OWE with group 21 and GCMP-256"]
FT = [
    "FT",
    "FT with MFP and CCMP-256",
    "FT-SAE with hunting-and-pecking",
    "FT-SAE with hash-to-element and GCMP-256",
]


class Lab:
    def __init__(self, folder, name, role):
        require("qemu-system-x86_64")
        require("apt-get")
        path = folder / "testbed.toml"
        path.write_text(f'{shipped_testbed(name)}[virtual]\nclock = "lockstep"\n')
        self.testbed, self.role, self.random = config.load(str(path)), role, Random(0)
        self.rig = backend_for(self.testbed, Edition.PUBLISHED)

    def tell_daemon(self, command):
        assert self.rig.equipment.here.call("request", self.testbed.control.socket, command) == [
            "OK\n"
        ]

    def passes(self, security, steps):
        """Returns the DUT's (Re)Association Responses, or the tester's."""
        rig, testbed = self.rig, self.testbed
        attempts = Attempts(
            lambda: rig.connect(self.random), testbed.dut, testbed.pixit, rig.edition, self.random
        )

        def perform():
            configure(attempts.session, Profile.parse(security).apply(Setup(self.role)))
            steps(attempts.session)

        judgement = attempts.judge(perform)
        assert (judgement.verdict, judgement.message, attempts.count) == ("PASS", "", 1)
        frames = [seen.frame for seen in attempts.trace.frames if not seen.duplicate]
        return [frame for frame in frames if frame.kind in ASSOCIATION_RESPONSES]


@pytest.fixture(scope="module")
def hostapd(tmp_path_factory):
    lab = Lab(tmp_path_factory.mktemp("ap"), "virtual-hostapd", Role.AP)
    with contextlib.closing(lab.rig):
        yield lab


@pytest.fixture(scope="module")
def supplicant(tmp_path_factory):
    lab = Lab(tmp_path_factory.mktemp("sta"), "virtual-wpa-supplicant", Role.STA)
    with contextlib.closing(lab.rig):
        yield lab


def exchange_data(session, peer):
    """Both ways under the pairwise key, and one way under the GTK."""
    session.settle()
    assert peer.queued_traffic().key is peer.key
    if session.setup.role is Role.AP:
        probe = Stimulus(peer, Kind.QOS_DATA)
        assert session.bench.insist(probe.send, probe.answer).key is peer.group_keys.gtk
    else:
        assert traffic.passes(Stimulus(peer, Kind.QOS_DATA))
        assert traffic.passes(Stimulus(peer, Kind.DATA, group=True))


def connect(session):
    session.tester.connect()
    exchange_data(session, session.tester)


@pytest.mark.parametrize("security", OWE)
def test_owe_with_hostapd_and_then_by_the_cached_pmksa(hostapd, security):
    def steps(session):
        tester = session.tester
        connect(session)
        tester.tear_down(Kind.DEAUTHENTICATION)
        session.settle()
        tester.authenticate()
        tester.associate(tester.dut)
        tester.complete_handshake()
        exchange_data(session, tester)

    first, second = hostapd.passes(security, steps)
    assert [len(rsne.pmkids(each.elements)) for each in (first, second)] == [0, 1]


def test_the_tester_falls_back_to_the_owe_group_of_hostapd(hostapd):
    def steps(session):
        session.tester.setup = Profile.parse("OWE").apply(session.tester.setup)
        connect(session)

    assert [each.status for each in hostapd.passes("OWE with group 21", steps)] == [77, 77, 0]


@pytest.mark.parametrize("security", FT)
def test_a_transition_to_hostapd(hostapd, security):
    def steps(session):
        connect(session)
        fast_transition.by_tester(session, session.tester, from_another_ap=False)
        exchange_data(session, session.tester)

    assert list(map(ft.is_transition, hostapd.passes(security, steps))) == [False, True]


@pytest.mark.parametrize("security", OWE)
def test_owe_with_wpa_supplicant_and_then_by_the_cached_pmksa(supplicant, security):
    def steps(session):
        connect(session)
        session.tester.tear_down(Kind.DEAUTHENTICATION)
        connect(session)

    first, second = supplicant.passes(security, steps)
    assert [len(rsne.pmkids(each.elements)) for each in (first, second)] == [0, 1]


def test_wpa_supplicant_falls_back_to_the_owe_group_of_the_tester(supplicant):
    def steps(session):
        session.tester.setup = Profile.parse("OWE with group 21").apply(session.tester.setup)
        connect(session)

    assert [each.status for each in supplicant.passes("OWE", steps)] == [77, 77, 0]


def test_wpa_supplicant_with_the_old_ptk_of_owe(supplicant):
    def steps(session):
        session.tester.invite()
        supplicant.tell_daemon("SET_NETWORK 0 owe_ptk_workaround 1")
        connect(session)

    supplicant.passes("OWE with group 20", steps)


@pytest.mark.parametrize("security", FT)
def test_a_transition_of_wpa_supplicant_and_its_return(supplicant, security):
    def steps(session):
        connect(session)
        for ap in (session.second, session.tester):
            fast_transition.by_dut(session, ap)
            exchange_data(session, ap)

    assert list(map(ft.is_transition, supplicant.passes(security, steps))) == [False, True, True]
