"""What a monitor interface really delivers: echoes, retransmissions, damage and strangers."""

import zlib
from types import SimpleNamespace

import pytest
from scapy.layers.dot11 import RadioTap

from dot11shall.errors import RigError
from dot11shall.frames import build, radiotap
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.testbeds.config import load
from dot11shall.testbeds.doctor import channel, computer, transmission
from dot11shall.testbeds.doctor.examination import Caution, Examination, RadioTrouble, Trouble
from dot11shall.testbeds.linux.radio import LinuxRadio
from dot11shall.testbeds.tables import RadioConfig
from dot11shall.tester.trace import Trace
from dot11shall.units import SECOND
from support import ROOT

DUT, TESTER, STRANGER = "02:00:00:00:00:00", "02:00:00:00:01:00", "02:00:00:00:99:00"
REQUEST = build.management(Kind.AUTHENTICATION, DUT, TESTER, DUT, bytes(6)).numbered(7)
REPLY = build.management(Kind.AUTHENTICATION, TESTER, DUT, DUT, bytes(6)).numbered(9)
CONFIG = RadioConfig(phy="phy1", frequency=2437, addresses=[TESTER])


class Agent:
    def __init__(self, packets, dropped=0):
        self.replies = {
            "listen": [{"tester": packets}, {"tester": []}],
            "dropped": [dropped],
            "open_radio": [None],
            "readdress": [None],
        }

    def now(self):
        return 0

    def call(self, operation, *_):
        return self.replies[operation].pop(0)


def received(frame, flags=0x10):
    fcs = zlib.crc32(frame.data).to_bytes(4, "little")
    return bytes(RadioTap(present="Flags", Flags=flags)) + frame.data + fcs, False


def echo(frame):
    return radiotap.for_injection(expects_ack=True) + frame.data, True


def tx_status(frame, *, failed, present="Rate+TXFlags"):
    return bytes(RadioTap(present=present, Rate=1, TXFlags=int(failed))) + frame.data, False


def radio(*packets, dropped=0):
    listed = [(time, packet.hex(), outgoing) for time, (packet, outgoing) in enumerate(packets)]
    return LinuxRadio(Agent(listed, dropped), CONFIG)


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


def test_the_status_of_a_probe_response_counts_though_the_radio_has_stamped_it():
    written, stamped = (
        build.management(Kind.PROBE_RESPONSE, DUT, TESTER, DUT, bytes([tsf] * 8) + b"rest")
        for tsf in (0, 1)
    )
    assert trace(echo(written), tx_status(stamped, failed=False))[0].acknowledged


def test_a_success_without_a_rate_is_the_drivers_guess():
    guess = tx_status(REQUEST, failed=False, present="TXFlags")
    assert not trace(echo(REQUEST), guess)[0].acknowledged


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


def test_a_long_silence_is_waited_out_in_parts_that_the_agent_can_answer_between():
    waits = [0]

    def call(operation, *arguments):
        waits.extend(arguments if operation == "listen" else ())
        return {"tester": []} if operation == "listen" else 0

    agent = SimpleNamespace(call=call, now=lambda: waits[-1])
    assert LinuxRadio(agent, CONFIG).listen(5 * SECOND // 2) == []
    assert waits == [0, SECOND, 2 * SECOND, 5 * SECOND // 2]


def examination(*addresses, sniffer=None, driver="mt76x2u"):
    """Of a computer with two MT7612U adapters, the second of which is in use."""
    able = {"driver": driver, "blocked": False, "monitor": True, "active": True}
    radios = {f"phy{n}": able | {"interfaces": {f"wlan{n}": n == 2}} for n in (1, 2)}
    config = CONFIG.model_copy(update={"addresses": addresses, "sniffer": sniffer})
    return SimpleNamespace(radio=config, computer={"radios": radios, "daemons": []})


@pytest.mark.parametrize("example", ["vendor-ap", "vendor-sta"])
def test_an_mt7612u_takes_the_addresses_of_the_examples_and_those_that_follow_them(example):
    config = load(str(ROOT / "testbeds" / "examples" / f"{example}.toml")).radio
    air = LinuxRadio(Agent([]), config)
    air.renew_addresses()
    assert len({*config.addresses, *air.addresses}) == 4
    for addresses in (config.addresses, air.addresses):
        assert "active monitor mode" in computer.monitor_mode(examination(*addresses))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (TESTER, "02:00:00:00:02:00"),
        (TESTER, "1e:00:00:00:01:00"),
        ("06:00:00:00:01:00", "1a:00:00:00:01:00"),
        ("00:00:00:00:01:00", TESTER),
        (TESTER, "22:00:00:00:01:00"),
    ],
)
def test_the_doctor_mends_addresses_that_an_mt7612u_cannot_both_have(first, second):
    with pytest.raises(Trouble, match="cannot acknowledge frames to both") as raised:
        computer.monitor_mode(examination(first, second))
    assert computer.monitor_mode(examination(first, raised.value.fix.split()[-1]))
    assert computer.monitor_mode(examination(first, second, driver="ath9k"))


def test_the_doctor_warns_of_an_mt7921():
    with pytest.raises(Caution, match="reported to receive nothing"):
        computer.monitor_mode(examination(TESTER, driver="mt7921u"))


class Adapter:
    """An agent with one radio beside an AP that beacons, and a Control that does nothing."""

    def __init__(self, *, hears_when_active=True, reports=True, frequency=2437):
        self.hears_when_active, self.reports, self.frequency = hears_when_active, reports, frequency
        self.time, self.active, self.pending = 0, False, []

    def now(self):
        return self.time

    def call(self, operation, *arguments):
        if operation == "open_radio":
            self.active = bool(arguments[1]["addresses"])
        elif operation == "inject":
            frame = Frame(radiotap.mpdu(bytes.fromhex(arguments[1])))
            self.pending += [echo(frame), *[tx_status(frame, failed=True)] * self.reports]
        elif operation == "listen":
            if not self.pending:
                self.time = max(self.time, arguments[0])
                beacon = build.management(Kind.BEACON, "ff:ff:ff:ff:ff:ff", DUT, DUT, bytes(12))
                if self.hears_when_active or not self.active:
                    self.pending = [(radiotap.for_channel(self.frequency) + beacon.data, False)]
            packets, self.pending = self.pending, []
            return {"tester": [(self.time, data.hex(), outgoing) for data, outgoing in packets]}
        return 0


def unanswered(adapter):
    """The examination of a rig on which the DUT has just failed to answer."""
    air, testbed = LinuxRadio(adapter, CONFIG), load("virtual-hostapd")
    result = Examination(SimpleNamespace(testbed=testbed, radio=CONFIG, air=air))
    result.contact = Trouble("no answer", "")
    return result


def test_without_a_sniffer_the_channel_is_that_of_the_frames_heard():
    assert channel.proven(unanswered(Adapter())) == "frames are heard on 6 (2437 MHz)"
    with pytest.raises(RadioTrouble, match="heard on 2412 MHz, not on 6"):
        channel.proven(unanswered(Adapter(frequency=2412)))


def test_the_doctor_finds_an_active_mode_that_hears_nothing():
    adapter = Adapter(hears_when_active=False)
    with pytest.raises(RadioTrouble, match="none in active monitor mode"):
        channel.proven(unanswered(adapter))
    assert adapter.active


def test_without_a_sniffer_only_a_transmit_status_shows_that_a_frame_has_left():
    assert "reports the tester's frames as sent" in transmission.leaves(unanswered(Adapter()))
    silent = unanswered(Adapter(reports=False))
    with pytest.raises(Caution):
        transmission.leaves(silent)
    with pytest.raises(RadioTrouble, match="nothing leaves this radio"):
        transmission.require(silent)


def test_the_doctor_looks_at_the_sniffer_too():
    assert computer.daemons(examination(TESTER, sniffer="hwsim0"))
    with pytest.raises(Trouble, match="wlan2 is up"):
        computer.daemons(examination(TESTER, sniffer="phy2"))
    with pytest.raises(RigError, match="the tester's own radio"):
        computer.monitor_mode(examination(TESTER, sniffer="wlan1"))
