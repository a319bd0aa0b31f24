"""EAP-TLS, and FILS after it, with real daemons, which share no code with the tester."""

import contextlib
from dataclasses import replace

import pytest

from dot11shall.bss import Role
from dot11shall.edition import Edition
from dot11shall.frames.eap import Code, Fragment, Type
from dot11shall.testbeds import config
from dot11shall.testbeds.backend import backend_for
from dot11shall.testbeds.shell import Shell
from dot11shall.tester.experiments.fils import full_eap, offers
from dot11shall.tester.experiments.states import association
from eap_links import (
    PASSWORD,
    judge,
    lab_ca,
    passes,
    rejoin,
    successes,
    write_lab_files,
)
from links import connect, exchange_data
from support import require, shipped_testbed

pytestmark = [pytest.mark.lab, pytest.mark.xdist_group("EAP")]

AKMS = ["802.1X", "802.1X with SHA256 and GCMP-128", "802.1X with Suite B"]
SECRET = "shared"
NAMED = f"""
[server]
port = 1645
secret = "{SECRET}"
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


# hostapd


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ap")
    write_lab_files(folder)
    (folder / "users").write_text('"alice@shall.example" PEAP,TLS\n')
    (folder / "clients").write_text(f"127.0.0.1 {SECRET}\n")
    return folder


@pytest.fixture(scope="module")
def hostapd(folder):
    with boot(folder, "virtual-hostapd", NAMED) as rig:
        passes(rig, Role.AP, "802.1X", [])
        yield rig


@pytest.mark.parametrize("security", AKMS)
def test_hostapd_through_the_suites_server_and_then_by_the_cached_pmksa(hostapd, security):
    assert successes(passes(hostapd, Role.AP, security, [connect, rejoin])) == 1


def test_hostapd_does_fils_by_the_pmksa_of_a_full_authentication(hostapd):
    def earn(session):
        session.tester.method.cached = full_eap.earn_keys(session, session.tester).pmksa

    passes(hostapd, Role.AP, "FILS-SHA384 with MFP and GCMP-256", [earn, connect])


def server_settings(folder, version):
    """Of hostap's EAP server, which proposes PEAP first."""
    files = {"ca_cert": "ca.pem", "server_cert": "server.pem", "private_key": "server.key"}
    settings = {key: folder / name for key, name in (files | {"eap_user_file": "users"}).items()}
    flags = "[ENABLE-TLSv1.3]" if version == "1.3" else "[DISABLE-TLSv1.3]"
    return settings | {"eap_server": 1, "fragment_size": 400, "tls_flags": flags}


@contextlib.contextmanager
def other_settings(rig, settings, usual):
    tell(rig, *(f"SET {key} {value}" for key, value in settings.items()))
    yield
    tell(rig, *(f"SET {key} {value}" for key, value in usual.items()))


@pytest.mark.parametrize("version", ["1.2", "1.3"])
def test_hostapd_through_its_built_in_server_with_named_certificates(hostapd, folder, version):
    with other_settings(hostapd, server_settings(folder, version), {"eap_server": 0}):
        packets = passes(hostapd, Role.AP, "802.1X", [connect])
    assert [each.data for each in packets if each.type == Type.NAK] == [bytes([Type.TLS])]
    assert fragmented(packets, Code.REQUEST)
    assert fragmented(packets, Code.RESPONSE)
    # Only TLS 1.2 shows the certificates in the clear.
    shown = b"".join(each.data for each in packets if each.code == Code.RESPONSE)
    assert (b"client.lab.example" in shown) == (version == "1.2")


def test_a_certificate_that_hostapd_or_the_tester_does_not_trust_is_named(hostapd, folder):
    ca, client, _ = lab_ca("Another CA")
    with other_settings(hostapd, server_settings(folder, "1.2"), {"eap_server": 0}):
        with other_certificates(hostapd, client=client):
            assert "may not take the certificate" in trouble(hostapd, Role.AP)
        with other_certificates(hostapd, cas=(ca,)):
            assert "server's certificate is not signed by a CA" in trouble(hostapd, Role.AP)


def other_radius_server(rig, port):
    usual = rig.testbed.server.port
    return other_settings(rig, {"auth_server_port": port}, {"auth_server_port": usual})


@pytest.mark.parametrize(("version", "port"), [("1.2", 1812), ("1.3", 1813)])
def test_a_radius_server_of_the_labs_has_the_same_erp_keys(hostapd, folder, version, port):
    settings = server_settings(folder, version) | {
        "driver": "none",
        "interface": f"server{port}",
        "radius_server_clients": folder / "clients",
        "radius_server_auth_port": port,
        "eap_server_erp": 1,
        "erp_domain": "shall.example",
    }
    lines = " ".join(f"'{key}={value}'" for key, value in settings.items())
    shell = Shell(hostapd.equipment.here, None, folder, 60)
    script = f"printf '%s\\n' {lines} >/run/{port}.conf; hostapd -B /run/{port}.conf"
    shell.require("the server", shell.run("the server", script))

    def earn(session):
        full_eap.earn_keys(session, session.tester)
        offers.share_erp_keys(session, session.tester)
        assert session.bench.server.bypassed

    with other_radius_server(hostapd, port):
        passes(hostapd, Role.AP, "FILS-SHA256", [earn, connect])


def test_a_radius_server_that_is_not_there_is_named(hostapd):
    with other_radius_server(hostapd, 1814):
        assert "RADIUS server may be out of reach" in trouble(hostapd, Role.AP)


# wpa_supplicant


@pytest.fixture(scope="module")
def supplicant(tmp_path_factory):
    with boot(tmp_path_factory.mktemp("sta"), "virtual-wpa-supplicant") as rig:
        yield rig


@pytest.mark.parametrize("security", AKMS)
def test_wpa_supplicant_with_the_runs_certificates_and_then_by_its_cache(supplicant, security):
    assert successes(passes(supplicant, Role.STA, security, [connect, rejoin])) == 1


def test_wpa_supplicant_with_tls_1_3_in_small_fragments(supplicant):
    def allow(session):
        session.tester.invite()
        settings = ('phase1 "tls_disable_tlsv1_3=0"', "fragment_size 200")
        tell(supplicant, "DISCONNECT", *(f"SET_NETWORK 0 {each}" for each in settings))

    def by_1_3(session):
        (conversation,) = session.bench.server.conversations.values()
        assert conversation.version == "TLS 1.3"

    packets = passes(supplicant, Role.STA, "802.1X", [allow, connect, by_1_3])
    assert fragmented(packets, Code.RESPONSE)


def test_wpa_supplicant_does_fils_after_full_eap_with_two_aps_of_one_cache(supplicant):
    def roam(session):
        association.accept(session, session.second, roam=True)
        exchange_data(session, session.second)
        assert session.second.method.keys.pmksa == session.bench.earned.pmksa

    packets = passes(supplicant, Role.STA, "FILS-SHA384 with MFP and GCMP-256", [connect, roam])
    assert successes(packets) == 1


def test_a_certificate_that_wpa_supplicant_does_not_trust_is_named(supplicant):
    with other_certificates(supplicant, server=lab_ca()[2]):
        assert "client refused the server's certificate" in trouble(supplicant, Role.STA)
