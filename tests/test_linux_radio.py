"""What a monitor interface really delivers: echoes, retransmissions, damage and strangers."""

import zlib

import pytest
from scapy.layers.dot11 import RadioTap

from dot11shall.errors import RigError
from dot11shall.frames import build, radiotap
from dot11shall.frames.kinds import Kind
from dot11shall.testbeds.linux.radio import LinuxRadio
from dot11shall.testbeds.tables import RadioConfig
from dot11shall.tester.trace import Trace

DUT, TESTER, STRANGER = "02:00:00:00:00:00", "02:00:00:00:01:00", "02:00:00:00:99:00"
REQUEST = build.management(Kind.AUTHENTICATION, DUT, TESTER, DUT, bytes(6)).numbered(7)
REPLY = build.management(Kind.AUTHENTICATION, TESTER, DUT, DUT, bytes(6)).numbered(9)


class Agent:
    def __init__(self, packets, dropped=0):
        self.replies = {
            "listen": [{"tester": packets}, {"tester": []}],
            "dropped": [dropped],
            "open_radio": [None],
        }

    def call(self, operation, *_):
        return self.replies[operation].pop(0)


def received(frame, flags=0x10):
    fcs = zlib.crc32(frame.data).to_bytes(4, "little")
    return bytes(RadioTap(present="Flags", Flags=flags)) + frame.data + fcs, False


def echo(frame):
    return radiotap.for_injection(expects_ack=True) + frame.data, True


def tx_status(frame, *, failed):
    return bytes(RadioTap(present="TXFlags", TXFlags=int(failed))) + frame.data, False


def radio(*packets, dropped=0):
    listed = [(time, packet.hex(), outgoing) for time, (packet, outgoing) in enumerate(packets)]
    config = RadioConfig(phy="phy1", frequency=2437, addresses=[TESTER])
    return LinuxRadio(Agent(listed, dropped), config)


def trace(*packets):
    log = Trace([DUT, TESTER])
    for heard in radio(*packets).listen(100):
        log.record(heard)
    return log.frames


@pytest.mark.parametrize("failed", [False, True])
def test_an_injected_frame_is_logged_once_and_its_status_tells_the_ack(failed):
    sent, reply = trace(echo(REQUEST), received(REPLY), tx_status(REQUEST, failed=failed))
    assert (sent.frame.data, reply.frame.data) == (REQUEST.data, REPLY.data)
    assert sent.acknowledged is not failed


def test_an_ack_counts_only_for_the_sender_that_it_names():
    other = received(build.control(Kind.ACK, STRANGER))
    assert not trace(echo(REQUEST), other)[0].acknowledged
    assert trace(echo(REQUEST), other, received(build.control(Kind.ACK, TESTER)))[0].ack_number == 2


def test_a_retransmission_is_a_duplicate_only_if_the_first_copy_was_heard():
    frames = trace(*map(received, [REPLY, REPLY.retried(), REPLY.numbered(10).retried()]))
    assert [seen.duplicate for seen in frames] == [False, True, False]


def test_damaged_frames_and_other_networks_are_left_out():
    beacon = build.management(Kind.BEACON, "ff:ff:ff:ff:ff:ff", STRANGER, STRANGER, bytes(12))
    junk = [received(REPLY, flags=0x50), received(beacon), (b"\0\0\xff", False), (b"", False)]
    assert [seen.number for seen in trace(*junk, received(REPLY))] == [1]


def test_silence_after_an_overflow_is_a_rig_error():
    with pytest.raises(RigError, match="lost 3 frames"):
        radio(dropped=3).listen(100)
