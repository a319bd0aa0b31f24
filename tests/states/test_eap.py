"""EAP-TLS and 802.1X: against public captures and tshark, and under loss and bad input."""

import itertools
import re
import subprocess
from dataclasses import replace
from pathlib import Path
from random import Random
from unittest import mock

import pytest
from cryptography.hazmat.primitives.serialization import pkcs12
from scapy.utils import RawPcapReader

from air import pcap
from dot11shall.bss import Role, Setup
from dot11shall.edition import Edition
from dot11shall.errors import InputError
from dot11shall.faults.registry import VARIANTS
from dot11shall.frames import eap, radiotap
from dot11shall.frames.eap import Code, Fragment, Packet, Type
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.security import certificate_files
from dot11shall.security.certificates import OF_THE_MODEL, Certificates
from dot11shall.security.eap_keys import EapHierarchy
from dot11shall.security.eap_tls import EapPeer, EapServer
from dot11shall.security.fils_keys import delivered_group_keys
from dot11shall.security.handshake import EapolKey, Supplicant
from dot11shall.security.profile import Profile
from dot11shall.suites import AkmSuite
from dot11shall.testbeds import config
from dot11shall.testbeds.backend import backend_for
from dot11shall.testbeds.controls.commands import Commands
from dot11shall.testbeds.controls.operator import Operator
from dot11shall.testbeds.controls.site import Site
from dot11shall.testbeds.shell import Ended
from dot11shall.testbeds.tables import ControlConfig
from dot11shall.tester.experiments.fils import offers
from dot11shall.tester.server import Policy
from eap_links import (
    LONG_AGO,
    PASSWORD,
    judge,
    lab_ca,
    passes,
    rejoin,
    successes,
    write_lab_files,
)
from links import connect
from support import public_capture, shipped_testbed, tshark

AKM = AkmSuite.IEEE_8021X
STA = Profile.parse("802.1X").apply(Setup(Role.STA))
EACH_ROLE = pytest.mark.parametrize("role", [Role.AP, Role.STA])
BY_FULL_EAP = "fils-keys-come-only-from-full-eap"
# Wireshark's tests decrypt the two captures with these.
EAP_TLS = (
    "wireshark-wpa-eap-tls.pcap.gz",
    "a5001e18e0b3f792278825bc3abff72d7021d7c157b600470ef730e2490835d4",
)
SUITE_B = (
    "wireshark-wpa3-suiteb-192.pcapng.gz",
    "fc738f5b63ba93ebf0a45d42c5a0b1b5064649fa98f59bc062c2944de3780fe2"
    "76088c95daaf672deb6780051aa13563",
)


def model(*variants):
    deviations = tuple(VARIANTS[name] for name in variants)
    return backend_for(config.load("model"), Edition.PUBLISHED, deviations)


# Public captures


def eapol_frames(name):
    with RawPcapReader(str(public_capture(name))) as reader:
        frames = [Frame(radiotap.mpdu(packet)) for packet, _ in reader]
    return [(f, f.msdu[1]) for f in frames if f.msdu and f.msdu[0] == 0x888E]


@pytest.mark.parametrize(
    ("name", "totals"), [(EAP_TLS[0], [3615, 3541, 59]), (SUITE_B[0], [1582, 1445])]
)
def test_captured_packets_are_read_and_written_back(name, totals):
    announced, records, total = [], b"", None
    for _, eapol in eapol_frames(name):
        if packet := Packet.within(eapol):
            assert packet.eapol[1:] == eapol[1:]
        if not (packet and packet.type == Type.TLS):
            continue
        fragment = Fragment.read(packet.data)
        assert bytes(fragment) == packet.data
        records, total = records + fragment.records, total or fragment.total
        if fragment.records and not fragment.more:
            announced += [len(records)] if total == len(records) else []
            records, total = b"", None
    assert announced == totals


@pytest.mark.parametrize(
    ("capture", "security", "pmkid"),
    [
        (EAP_TLS, "802.1X", "a00ccdd228e9f59b29d5a28f4acc7a60"),
        (SUITE_B, "802.1X with Suite B", "e86de5587d9a59e722c318095869e8b7"),
    ],
)
def test_a_captured_handshake_verifies_and_names_its_pmksa(capture, security, pmkid):
    frames = eapol_frames(capture[0])
    keys = [(frame, key) for frame, eapol in frames if (key := EapolKey.parse(eapol))][:4]
    assert [key.message for _, key in keys] == [1, 2, 3, 4]
    (first, message_1), (_, message_2), (_, message_3), _ = keys
    setup = Profile.parse(security).apply(Setup(Role.STA))
    msk = bytes.fromhex(capture[1]).ljust(64, b"\xff")
    hierarchy = EapHierarchy(setup, msk, first.ta, first.ra)
    supplicant = Supplicant(hierarchy, mock.Mock(randbytes=lambda _: message_2.nonce))
    supplicant.receive(message_1)
    assert supplicant.receive(message_3)
    assert supplicant.group_keys.gtk
    assert hierarchy.pmksa.pmkid.hex() == pmkid


# The two ends, without a radio


def converse(client, server, octets=1000, meddle=lambda packet: packet):
    peer, other = EapPeer(client, octets), EapServer(server, octets)
    packet = Packet(Code.REQUEST, 250, Type.IDENTITY)
    for _ in range(500):
        response = peer.receive(meddle(packet))
        if not (packet := response and other.receive(meddle(response))):
            return peer, other
    raise AssertionError("the conversation does not end")


def ends(certificates):
    return certificates.of_supplicant(AKM), certificates.of_server(AKM)


@pytest.mark.parametrize("octets", [20, 1000])
@pytest.mark.parametrize(("tls_1_3", "version"), [(False, "TLS 1.2"), (True, "TLS 1.3")])
def test_both_ends_agree_whatever_the_size_of_a_fragment(tls_1_3, version, octets):
    peer, server = converse(*ends(Certificates(tls_1_3=tls_1_3)), octets)
    assert (peer.outcome, server.version) == (Code.SUCCESS, version)
    assert peer.keys == server.keys
    assert (len(peer.keys.msk), len(peer.keys.emsk), len(peer.keys.session_id)) == (64, 64, 65)


def test_a_repeated_packet_gets_the_same_answer_and_a_stale_one_none():
    client, credentials = ends(OF_THE_MODEL)
    peer, server = EapPeer(client), EapServer(credentials)
    request, responses = Packet(Code.REQUEST, 0, Type.IDENTITY), []
    while response := peer.receive(request):
        assert peer.receive(request) == response
        assert not responses or server.receive(replace(response, identifier=200)) is None
        request = server.receive(response)
        assert server.receive(response) == request
        responses.append(response)
    assert peer.keys == server.keys is not None


@pytest.mark.parametrize("tls_1_3", [False, True])
@pytest.mark.parametrize(
    ("wrong", "expired", "at_client", "at_server"),
    [
        ("server", False, "server's certificate is not signed", "refused the server's certificate"),
        ("server", True, "has expired", "'certificate expired'"),
        ("client", False, "refused the client's certificate", "client's certificate is not signed"),
        ("client", True, "'certificate expired'", "has expired"),
    ],
)
def test_both_ends_name_a_bad_certificate(wrong, expired, at_client, at_server, tls_1_3):
    ca, client, server = lab_ca(until=LONG_AGO) if expired else lab_ca()
    named = {wrong: client if wrong == "client" else server}
    peer, server = converse(*ends(Certificates(cas=(ca,) * expired, tls_1_3=tls_1_3, **named)))
    assert (peer.outcome, peer.keys, server.keys) == (Code.FAILURE, None, None)
    assert at_client in peer.problem
    assert at_server in server.problem


def test_success_before_tls_has_ended_gives_no_keys():
    peer = EapPeer(ends(OF_THE_MODEL)[0])
    peer.receive(Packet(Code.REQUEST, 1, Type.TLS, bytes(Fragment(start=True))))
    peer.receive(Packet(Code.SUCCESS, 1))
    assert (peer.outcome, peer.keys) == (None, None)


def test_no_damaged_packet_raises_or_leaves_two_keys():
    random, failures = Random(0), 0

    def meddle(packet):
        raw = bytearray(bytes(packet))
        if random.random() < 0.15:
            raw[random.randrange(min(len(raw), random.choice([12, 2000])))] = random.randrange(256)
            raw = raw[: random.choice([None, None, random.randrange(len(raw))])]
            raw[2:4] = len(raw).to_bytes(2)
        return Packet.within(eap.to_eapol(bytes(raw))) or packet

    for number in range(150):
        certificates = replace(OF_THE_MODEL, tls_1_3=bool(number % 2))
        peer, server = converse(*ends(certificates), meddle=meddle)
        assert server.keys is None or peer.keys in (None, server.keys)
        failures += server.keys is None
    assert 20 < failures < 150


# Tester and model


@EACH_ROLE
@pytest.mark.parametrize("security", ["802.1X", "802.1X with SHA256", "802.1X with Suite B"])
def test_a_second_association_uses_the_cached_pmksa(role, security):
    assert successes(passes(model(), role, security, [connect, rejoin, rejoin])) == 1


def test_the_tester_prompts_an_ap_and_declines_peap():
    packets = passes(model("eap-awaits-start-and-proposes-peap"), Role.AP, "802.1X", [connect])
    assert [each.type for each in packets[:5]] == [Type.IDENTITY] * 2 + [25, Type.NAK, Type.TLS]


@EACH_ROLE
def test_eap_survives_the_loss_of_whole_packets(role):
    """Every third that the tester sends is lost for good, though it was acknowledged."""

    def lose(session):
        send, numbers = session.tester.send_eapol, itertools.count()

        def send_some(eapol, **how):
            if not (Packet.within(eapol) and next(numbers) % 3 == 1):
                send(eapol, **how)

        session.tester.send_eapol = send_some

    packets = passes(model(), role, "802.1X", [lose, connect])
    # The AP's are on the air twice, and the tester's only as the copy that was not lost.
    requests = [each for each in packets if each.code == Code.REQUEST]
    assert (len(set(requests)) < len(requests)) == (role is Role.AP)


@EACH_ROLE
def test_the_same_seed_gives_the_same_frames_but_for_what_tls_draws(role):
    def shape():
        _, attempts = judge(model("lossy"), role, "802.1X", [connect, rejoin], seed=3)
        return [(s.time, s.frame.header, len(s.packet)) for s in attempts.trace.frames]

    assert shape() == shape() == shape()


def distrust(session):
    session.bench.server.certificates = Certificates()


def silence(session):
    session.bench.server.policy = Policy.SILENT


@pytest.mark.parametrize(
    ("role", "step", "words"),
    [(Role.STA, distrust, "refused the server's certificate"), (Role.AP, silence, "RADIUS")],
)
def test_trouble_with_eap_is_inconclusive_and_named(role, step, words):
    judgement, _ = judge(model(), role, "802.1X", [step, connect])
    assert (judgement.verdict, words in judgement.message) == ("INCONCLUSIVE", True)


@pytest.mark.parametrize(
    ("security", "earns"),
    [("802.1X", False), ("802.1X with Suite B", False), ("FILS-SHA384 with MFP", True)],
)
def test_tshark_reads_the_exchange(tmp_path, security, earns):
    _, attempts = judge(model(BY_FULL_EAP), Role.AP, security, [connect])
    path = tmp_path / "eap.pcap"
    path.write_bytes(pcap([(seen.time, seen.packet) for seen in attempts.trace.frames]))
    assert tshark(path, "frame.number", where="_ws.malformed") == []
    hellos = tshark(path, "tls.handshake.type", where="tls.handshake.type")
    assert [each["tls.handshake.type"] for each in hellos] == ["1", "2"]
    assert len(tshark(path, "frame.number", where="eapol.type == 3")) == 4
    assert bool(tshark(path, "frame.number", where="wlan.fixed.auth.alg == 4")) == earns


# FILS


@EACH_ROLE
@pytest.mark.parametrize("share", [offers.share_pmksa, offers.share_erp_keys])
def test_fils_goes_on_with_what_full_eap_has_left(role, share):
    def shares(session):
        share(session, session.tester)

    def unseen(session):
        later = session.bench.radio.trace.frames[session.log.configured_at :]
        assert not any(seen.frame.msdu and seen.frame.msdu[0] == 0x888E for seen in later)
        by_erp = bool(session.bench.server.requests)
        assert by_erp == (share is offers.share_erp_keys)

    security = "FILS-SHA384 with MFP and CCMP-256"
    assert successes(passes(model(BY_FULL_EAP), role, security, [shares, connect, unseen])) == 1


def test_with_mfp_a_key_delivery_needs_an_igtk():
    def check(session):
        peer = session.tester
        responses = peer.heard(0, lambda frame: frame.kind is Kind.ASSOCIATION_RESPONSE)
        secret = peer.method.keys.open(responses[-1].frame)
        with_mfp = replace(peer.setup, rsn=replace(peer.setup.rsn, mfp=True))
        with pytest.raises(MalformedField, match="holds no IGTK KDE"):
            delivered_group_keys(secret, with_mfp)

    passes(model(), Role.AP, "FILS-SHA256", [connect, check])


# The testbed file, and the Controls


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("certificates")
    write_lab_files(folder)
    ca, _, server = lab_ca()
    for name, der in {"ca.der": ca, "server.der": server.chain[0], "key.der": server.key}.items():
        (folder / name).write_bytes(der)
    return folder


def load(folder, table, name="virtual-hostapd"):
    return config.parse(f"{shipped_testbed(name)}[eap]\n{table}\n", folder / "testbed.toml")


def client(certificate="client.pem", key="client.key", password=PASSWORD):
    given = f', password = "{password}"' if password else ""
    return f'ca = "ca.pem"\nclient = {{ certificate = "{certificate}", key = "{key}"{given} }}'


@pytest.mark.parametrize(
    "table",
    [client(), 'ca = "ca.der"\nserver = { certificate = "server.der", key = "key.der" }'],
    ids=["encrypted PEM", "DER"],
)
def test_named_certificates_work_beside_the_runs(files, table):
    testbed = load(files, table)
    certificates = testbed.eap.certificates
    assert converse(*ends(certificates))[0].outcome is Code.SUCCESS
    for_dut = certificates.for_dut(AKM)
    assert converse(for_dut, certificates.of_server(AKM))[0].outcome is Code.SUCCESS
    named = certificates.client or certificates.server
    assert for_dut.holder.key != named.key
    shown = repr((testbed, certificates, ends(certificates))) + testbed.model_dump_json()
    assert not any(secret in shown for secret in (PASSWORD, repr(named.key)[2:-1]))


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ('ca = "none.pem"', "eap.ca: cannot read the certificate file .*none.pem: No such file"),
        ('ca = "server.key"', "eap.ca: .*server.key holds no certificate"),
        (client(key="."), "eap.client: cannot read the key file"),
        (client(key="ca.pem"), "ca.pem holds no private key"),
        (client(password=""), "is encrypted, and needs its password"),
        (client(password="hunter2"), "the password does not open the key"),
        (client("server.pem"), "is not that of a certificate in .*server.pem"),
        (client().partition("\n")[2], "the key 'eap.ca' is missing"),
        ('identity = ""', "eap.identity: it must have 1 to 253 octets"),
        ('tls = "1.1"', "eap.tls: "),
    ],
)
def test_a_bad_eap_table_is_refused_with_its_cause(files, table, words):
    with pytest.raises(InputError, match=words) as raised:
        load(files, table)
    assert not any(each in str(raised.value) for each in ("hunter2", PASSWORD, "BEGIN"))


def test_the_model_takes_no_eap_table(files):
    with pytest.raises(InputError, match="the model has certificates of its own"):
        load(files, client(), "model")


def site(**table):
    dut, shell = config.load("model").dut, mock.Mock(**{"run.return_value": Ended(0, "")})
    return Site(ControlConfig(**table), dut, 2437, shell, None, Certificates(), mock.Mock())


def installed(folder, place):
    """Whether a STA with the files in this folder gets past the run's server."""
    holder = certificate_files.read_holder(folder / "client.pem", folder / "client.key", None)
    trusted = certificate_files.read_certificates(folder / "ca.pem")
    client, server = ends(place.certificates)
    return converse(replace(client, holder=holder, trusted=trusted), server)[0].outcome


def test_a_command_is_given_the_runs_certificates_as_text(tmp_path):
    names = {
        "ca_certificate": "ca.pem",
        "client_certificate": "client.pem",
        "client_key": "client.key",
    }
    script = "; ".join(f"printf %s {{{name}}} >{file}" for name, file in names.items())
    place, setup = site(kind="shell", commands={"configure": script}), STA
    control = Commands(place)
    control.take_note(setup)
    control.configure(setup)
    subprocess.run(["sh", "-c", place.shell.run.call_args.args[1]], cwd=tmp_path, check=True)
    assert installed(tmp_path, place) is Code.SUCCESS


def test_an_operator_is_given_them_as_files_until_the_run_ends():
    place = site(kind="operator")
    control = Operator(place)
    with mock.patch.object(control, "_answer", return_value=""):
        control.configure(control.fit(STA))
    folder = Path(re.search(r"files in (\S+):", place.tell.call_args.args[0])[1])
    assert installed(folder, place) is Code.SUCCESS
    assert pkcs12.load_pkcs12((folder / "client.p12").read_bytes(), b"shall").key
    control.close()
    assert not folder.exists()
