"""Links by EAP-TLS, set up in the same way with the model and with real daemons."""

from datetime import UTC, datetime
from random import Random

from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec

from dot11shall.bss import Setup
from dot11shall.frames.eap import Packet
from dot11shall.frames.kinds import Kind
from dot11shall.security import certificate_files
from dot11shall.security.certificate_authority import Authority
from dot11shall.security.profile import Profile
from dot11shall.tester.attempts import Attempts
from dot11shall.tester.configuration import configure
from dot11shall.tester.experiments.states import teardown
from links import connect

PASSWORD = "the lab's own password"
FAR_OFF, LONG_AGO = datetime(2099, 1, 1, tzinfo=UTC), datetime(2001, 1, 1, tzinfo=UTC)


def new_key():
    return ec.generate_private_key(ec.SECP384R1())


def lab_ca(name="Lab CA", until=FAR_OFF):
    """Its certificate, and the client's and the server's with their keys."""
    ca = Authority(name, new_key(), until)
    client = ca.certify("client.lab.example", new_key(), server=False)
    return ca.certificate, client, ca.certify("radius.lab.example", new_key(), server=True)


def write_lab_files(folder):
    """ca.pem, and NAME.pem and NAME.key for each end. The client's key is encrypted."""
    ca, client, server = lab_ca()
    (folder / "ca.pem").write_text(certificate_files.certificate_as_pem(ca))
    for name, holder in {"client": client, "server": server}.items():
        (folder / f"{name}.pem").write_text(certificate_files.certificate_as_pem(holder.chain[0]))
    (folder / "server.key").write_text(certificate_files.key_as_pem(server.key))
    encrypted = serialization.load_der_private_key(client.key, None).private_bytes(
        serialization.Encoding.PEM,
        serialization.PrivateFormat.PKCS8,
        serialization.BestAvailableEncryption(PASSWORD.encode()),
    )
    (folder / "client.key").write_bytes(encrypted)


def rejoin(session):
    teardown.send(session, session.tester, Kind.DEAUTHENTICATION)
    connect(session)


def judge(rig, role, security, steps, seed=0):
    """The judgement, and the attempts that led to it."""
    testbed, random = rig.testbed, Random(seed)
    attempts = Attempts(
        lambda: rig.connect(random), testbed.dut, testbed.pixit, rig.edition, random
    )

    def perform():
        configure(attempts.session, Profile.parse(security).apply(Setup(role)))
        for step in steps:
            step(attempts.session)

    return attempts.judge(perform), attempts


def eap_packets(attempts):
    msdus = (seen.frame.msdu for seen in attempts.trace.frames if not seen.duplicate)
    packets = (Packet.within(msdu[1]) for msdu in msdus if msdu and msdu[0] == 0x888E)
    return [packet for packet in packets if packet]


def passes(rig, role, security, steps):
    """Returns the EAP packets that were on the air."""
    judgement, attempts = judge(rig, role, security, steps)
    assert (judgement.verdict, judgement.message, attempts.count) == ("PASS", "", 1), judgement
    return eap_packets(attempts)


def successes(packets):
    return sum(packet.code == 3 for packet in packets)
