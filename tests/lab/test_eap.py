"""EAP-TLS, and FILS after it, with real daemons, which share no code with the tester."""

import contextlib
from dataclasses import replace

import pytest

from dot11shall.bss import Role
from dot11shall.edition import Edition
from dot11shall.frames.eap import Code, Fragment, Type
from dot11shall.testbeds import config
from dot11shall.testbeds.backend import backend_for
from dot11shall.tester.experiments.fils import full_eap, offers
from dot11shall.tester.experiments.states import association
from eap_links import (
    PASSWORD,
    connect,
    exchange_data,
    judge,
    lab_ca,
    passes,
    rejoin,
    successes,
    write_lab_files,
)
from support import require, shipped_testbed

pytestmark = [pytest.mark.lab, pytest.mark.xdist_group("EAP")]

AKMS = ["802.1X", "802.1X with SHA256 and GCMP-128", "802.1X with Suite B"]
NAMED = f"""
[eap]
identity = "alice@shall.example"
ca = "ca.pem"
client = {{ certificate = "client.pem", key = "client.key", password = "{PASSWORD}" }}
"""


def boot(folder, name, tables=""):
    require("qemu-system-x86_64")
    require("apt-get")
    path = folder / "testbed.toml"
    path.write_text(f'{shipped_testbed(name)}{tables}[virtual]\nclock = "lockstep"\n')
    return contextlib.closing(backend_for(config.load(str(path)), Edition.PUBLISHED))


def tell(rig, *commands):
    replies = rig.equipment.here.call("request", rig.testbed.control.socket, *commands)
    assert replies == ["OK\n"] * len(commands)


@contextlib.contextmanager
def other_certificates(rig, **changes):
    """At the tester's end only."""
    server = rig.equipment.ports(None).server
    own, server.certificates = server.certificates, replace(server.certificates, **changes)
    yield
    server.certificates = own


def trouble(rig, role):
    judgement, _ = judge(rig, role, "802.1X", [connect])
    assert judgement.verdict == "INCONCLUSIVE"
    return judgement.message


def fragmented(packets, code):
    tls = (each for each in packets if (each.code, each.type) == (code, Type.TLS))
    return any(Fragment.read(each.data).more for each in tls)


class TestHostapd:
    @pytest.fixture(scope="class")
    def folder(self, tmp_path_factory):
        folder = tmp_path_factory.mktemp("ap")
        write_lab_files(folder)
        # It proposes PEAP first.
        (folder / "users").write_text('"alice@shall.example" PEAP,TLS\n')
        return folder

    @pytest.fixture(scope="class")
    def rig(self, folder):
        with boot(folder, "virtual-hostapd", NAMED) as rig:
            yield rig

    @pytest.mark.parametrize("security", AKMS)
    def test_through_the_suites_radius_server_and_then_by_the_cached_pmksa(self, rig, security):
        assert successes(passes(rig, Role.AP, security, [connect, rejoin])) == 1

    def test_fils_by_the_pmksa_of_a_full_authentication(self, rig):
        def earn(session):
            earned = full_eap.earn_keys(session, session.tester)
            session.tester.method.cached = earned.pmksa

        passes(rig, Role.AP, "FILS-SHA384 with MFP and GCMP-256", [earn, connect])

    @pytest.fixture(scope="class")
    def own_server(self, rig, folder):
        """The Control has named the suite's server by now, and does not do so again."""
        passes(rig, Role.AP, "802.1X", [])
        files = {"ca_cert": "ca.pem", "server_cert": "server.pem", "private_key": "server.key"}
        settings = {
            key: folder / name for key, name in (files | {"eap_user_file": "users"}).items()
        }
        settings |= {"eap_server": 1, "eap_server_erp": 1, "fragment_size": 400}
        tell(rig, *(f"SET {key} {value}" for key, value in settings.items()))
        return rig

    @pytest.mark.parametrize("version", ["1.2", "1.3"])
    def test_through_its_own_server_with_named_certificates(self, own_server, version):
        tell(own_server, f"SET tls_flags [{'ENABLE' if version == '1.3' else 'DISABLE'}-TLSv1.3]")
        packets = passes(own_server, Role.AP, "802.1X", [connect])
        assert [each.data for each in packets if each.type == Type.NAK] == [bytes([Type.TLS])]
        assert (fragmented(packets, Code.REQUEST), fragmented(packets, Code.RESPONSE)) == (
            True,
        ) * 2
        # Only TLS 1.2 shows the certificates in the clear.
        shown = b"".join(each.data for each in packets if each.code == Code.RESPONSE)
        assert (b"client.lab.example" in shown) == (version == "1.2")

        def earn(session):
            full_eap.earn_keys(session, session.tester)
            assert session.bench.server.bypassed

        # Without a PMKSA the tester uses ERP, whose keys come from the EMSK and the Session-Id.
        passes(own_server, Role.AP, "FILS-SHA256", [earn, connect])

    def test_a_certificate_that_either_end_does_not_trust_is_named(self, own_server):
        ca, client, _ = lab_ca("Another CA")
        with other_certificates(own_server, client=client):
            assert "server refused the client's certificate" in trouble(own_server, Role.AP)
        with other_certificates(own_server, cas=(ca,)):
            assert "server's certificate is not signed by a CA" in trouble(own_server, Role.AP)


class TestWpaSupplicant:
    @pytest.fixture(scope="class")
    def rig(self, tmp_path_factory):
        with boot(tmp_path_factory.mktemp("sta"), "virtual-wpa-supplicant") as rig:
            yield rig

    @pytest.mark.parametrize("security", AKMS)
    def test_with_the_runs_certificates_and_then_by_the_cached_pmksa(self, rig, security):
        assert successes(passes(rig, Role.STA, security, [connect, rejoin])) == 1

    def test_tls_1_3_in_small_fragments(self, rig):
        def allow(session):
            session.tester.invite()
            settings = ('phase1 "tls_disable_tlsv1_3=0"', "fragment_size 200")
            tell(rig, "DISCONNECT", *(f"SET_NETWORK 0 {each}" for each in settings))

        def by_1_3(session):
            assert [each.version for each in session.bench.server.conversations.values()] == [
                "TLS 1.3"
            ]

        assert fragmented(passes(rig, Role.STA, "802.1X", [allow, connect, by_1_3]), Code.RESPONSE)

    def test_fils_after_a_full_authentication_with_two_aps_of_one_cache(self, rig):
        def roam(session):
            association.accept(session, session.second, roam=True)
            exchange_data(session, session.second)
            assert offers.method_of(session.second).keys.pmksa == session.bench.earned.pmksa

        packets = passes(rig, Role.STA, "FILS-SHA384 with MFP and GCMP-256", [connect, roam])
        assert successes(packets) == 1

    def test_a_certificate_that_it_does_not_trust_is_named(self, rig):
        with other_certificates(rig, server=lab_ca()[2]):
            assert "client refused the server's certificate" in trouble(rig, Role.STA)
