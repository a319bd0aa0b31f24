"""The RADIUS server on a real loopback socket. scapy, not pyrad, plays the AP."""

import contextlib
import hashlib
import hmac
import socket
import time
from random import Random

import pytest
from scapy.layers.radius import Radius, RadiusAttribute

from dot11shall.errors import RigError
from dot11shall.security.erp import ErpKeys
from dot11shall.testbeds.config import ServerConfig
from dot11shall.testbeds.linux import agent
from dot11shall.testbeds.radius import RadiusServer
from dot11shall.tester.server import AuthenticationServer, Policy

SECRET = b"s3cret with spaces"


class Link:
    """The agent's operations in this process."""

    def __init__(self):
        self.operations = agent.Operations()

    def call(self, operation, *arguments):
        try:
            return getattr(self.operations, operation)(*arguments)
        except OSError as error:
            raise RigError(error.strerror) from None


class Lab:
    def __init__(self, link, client):
        self.link, self.client, self.server = link, client, AuthenticationServer()
        self.keys = ErpKeys.generate("example.com", Random(0))
        self.server.enrol(self.keys)
        self.radius = RadiusServer(link, ServerConfig(secret=SECRET.decode()), self.server)
        client.connect(self.radius.start()[:2])

    def ask(self, datagram):
        self.client.send(datagram)
        self.radius.run(self.link.call("listen", time.time_ns() + 10**10)["server"])
        with contextlib.suppress(BlockingIOError):
            return self.client.recv(4096, socket.MSG_DONTWAIT)


@pytest.fixture
def lab():
    link = Link()
    with contextlib.closing(link.operations), socket.socket(type=socket.SOCK_DGRAM) as client:
        yield Lab(link, client)


def request(eap, secret=SECRET, split=253):
    parts = [(79, eap[at : at + split]) for at in range(0, len(eap), split)]
    attributes = [RadiusAttribute(type=t, value=v) for t, v in [*parts, (80, bytes(16))]]
    blank = bytes(Radius(code=1, id=9, authenticator=b"A" * 16, attributes=attributes))
    return blank[:-16] + hmac.digest(secret, blank, "md5")


def attributes(reply):
    assert reply[4:20] == hashlib.md5(reply[:4] + b"A" * 16 + reply[20:] + SECRET).digest()
    return [(attribute.type, bytes(attribute)[2:]) for attribute in Radius(reply).attributes]


def mppe_key(value):
    """RFC 2548, 2.4.2."""
    previous, clear = b"A" * 16 + value[6:8], b""
    for at in range(8, len(value), 16):
        pad, previous = hashlib.md5(SECRET + previous).digest(), value[at : at + 16]
        clear += bytes(a ^ b for a, b in zip(pad, previous, strict=True))
    return clear[1 : 1 + clear[0]]


def test_an_accept_carries_the_finish_and_the_rmsk(lab):
    eap = lab.keys.initiate()
    reply = lab.ask(request(eap, split=20))
    found = attributes(reply)
    ((forwarded, decision),) = lab.server.requests
    assert (reply[:2], forwarded, dict(found)[79]) == (b"\x02\x09", eap, decision.packet)
    assert found[0][0] == 80  # the Message-Authenticator, first, as clients now demand
    keys = {value[4]: mppe_key(value) for kind, value in found if kind == 26}
    assert keys[17] + keys[16] == lab.keys.rmsk(0)


@pytest.mark.parametrize("why", ["policy", "tag", "stranger", "junk"])
def test_a_reject_carries_no_key(lab, why):
    lab.server.policy = Policy.REJECT if why == "policy" else Policy.ACCEPT
    eap = (ErpKeys.generate("other", Random(1)) if why == "stranger" else lab.keys).initiate()
    reply = lab.ask(request({"tag": eap[:-1] + b"?", "junk": b"\x05"}.get(why, eap)))
    assert (reply[0], sorted(dict(attributes(reply)))) == (3, [79, 80])


def test_silence_is_silence_and_a_retransmission_is_no_new_request(lab):
    lab.server.policy, datagram = Policy.SILENT, request(lab.keys.initiate())
    assert [lab.ask(datagram), lab.ask(datagram)] == [None, None]
    assert len(lab.server.requests) == 1


@pytest.mark.parametrize(
    ("datagram", "why"),
    [
        (b"\x01\x00", "no RADIUS packet"),
        (request(b""), "no Access-Request with EAP"),
        (request(b"\x05", b"another secret"), "does not fit the shared secret"),
    ],
    ids=["short", "no EAP", "another secret"],
)
def test_what_cannot_be_trusted_is_dropped_with_a_reason(lab, datagram, why):
    assert (lab.ask(datagram), lab.server.requests) == (None, [])
    assert why in lab.server.discarded[0]


def test_it_listens_on_loopback_and_a_port_in_use_is_a_rig_error(lab):
    address, port, _ = lab.radius.start()
    assert address == "127.0.0.1"
    with pytest.raises(RigError, match=f"cannot serve RADIUS on 127.0.0.1 port {port}: Address"):
        RadiusServer(Link(), ServerConfig(port=port), lab.server).start()
