"""What real air does to a capture is no device's fault, and hides no breach."""

from random import Random
from typing import ClassVar

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scapy.utils import RawPcapReader

from air import (
    AP,
    MSDU,
    OTHER_AP,
    STA,
    Air,
    fcs,
    having,
    judge,
    packets,
    pcap,
    radiotap,
    read,
    results,
)
from dot11shall.bss import Security
from dot11shall.checkers import registry
from dot11shall.checkers.checker import Checker
from dot11shall.checkers.needs import EVERY_KIND, OnAir
from dot11shall.checkers.registry import judged_rules
from dot11shall.edition import Edition
from dot11shall.frames import actions, build
from dot11shall.frames.elements import Id, element
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import BROADCAST, ORDER, Action, Kind
from dot11shall.security.ciphers import TemporalKey
from support import public_capture

DEAUTH = Kind.DEAUTHENTICATION
DUT = "02:00:00:00:00:0d"


def after_deauthentication(**options):
    return Air(**options).join().teardown(DEAUTH).wait()


def vouched(air):
    return air.sign_of_life(AP).sign_of_life(STA).frames


def breach():
    """The AP sends an ADDBA Response in State 2."""
    return after_deauthentication().authenticate().action(AP, STA, mark="bad")


def found(contents):
    judged = results(read(contents))
    return {name: judged[name].findings[0].frames[-1] for name in having("FAIL", judged)}


def test_the_bare_situation_fails():
    """The cases below differ from this one only in their excuse."""
    assert having("FAIL", judge(vouched(after_deauthentication().data()))) == {
        "CLASS-05",
        "CLASS-08",
    }


def starts_mid_association():
    return Air().data().data(AP).action(AP, STA)


def still_queued():
    return Air().join().teardown(DEAUTH).data(AP).data().action(STA, AP).wait(0.3).data(AP)


def fast_transition_over_the_ds():
    air = after_deauthentication(security=Security.FT)
    return air.request(current=OTHER_AP).respond(kind=Kind.REASSOCIATION_RESPONSE).data()


def sae_with_anti_clogging():
    air, commit = after_deauthentication(security=Security.SAE), bytes(98)
    air.authentication(STA, AP, 3, 1, 126, commit).authentication(AP, STA, 3, 1, 76, bytes(34))
    air.authentication(STA, AP, 3, 1, 126, commit).authentication(AP, STA, 3, 1, 126, commit)
    air.authentication(AP, STA, 3, 2, 0, bytes(34)).authentication(STA, AP, 3, 2, 0, bytes(34))
    return air.associate().data()


def tdls():
    return after_deauthentication().direct_data(AP, ra=OTHER_AP)


def four_addresses():
    return after_deauthentication().put(build.mesh_data(AP, STA, 1, MSDU))


def pasn():
    air = after_deauthentication()
    for number, (ta, ra) in enumerate([(STA, AP), (AP, STA), (STA, AP)], 1):
        air.authentication(ta, ra, 7, number)
    ranging = build.management(Kind.ACTION, STA, AP, AP, b"\x09\x21" + bytes(20))
    return air.put(TemporalKey(bytes(16)).protect(ranging))


def associates_on_another_link():
    multi_link = element(Id.EXTENSION, b"\x6b" + bytes(9))
    return Air().beacon(extra=multi_link).teardown(DEAUTH).wait().data().data(AP)


def forged_deauthentication():
    air = Air().join()
    forged = build.management(DEAUTH, BROADCAST, AP, AP, build.reason_body(7)).numbered(3000)
    air.frames.append((air.time, forged))
    return air.wait().data().data(AP)


def beacons_with_a_counter_of_their_own():
    """They run through the number of a missed response, which they must not stand in for."""
    air = after_deauthentication().authenticate()
    last = air.frames[-2][1].sequence_control >> 4
    beacon = air.frames[0][1]
    air.frames += [(air.time, beacon.numbered(last))]
    air.associate()
    air.frames = [*air.without("request", "response"), (air.time, beacon.numbered(last + 1))]
    return air.action(AP, STA)


def missed_rejoin(air):
    kept = list(air.frames)
    air.authenticate().associate().frames = kept
    return air


def numbers_that_wrap_round_to_the_gap():
    air = missed_rejoin(after_deauthentication()).data(AP)
    for _ in range(4200):
        air.beacon()
    return air


def action_frames_with_a_counter_of_their_own():
    def action(number):
        body = actions.plain(Action.ADDBA_REQUEST, air.setup)
        air.wait().frames.append(
            (air.time, build.management(Kind.ACTION, AP, STA, AP, body).numbered(number))
        )

    air = Air().join()
    action(12)
    missed_rejoin(air.teardown(DEAUTH))
    action(13)
    return air


def an_ack_for_a_frame_that_was_missed():
    air = Air().join().teardown(DEAUTH, ack=False)
    air.frames.append((air.time + 3_000_000, build.control(Kind.ACK, AP)))
    return air.wait().data(ack=False)


def a_counter_that_restarts_unseen():
    air = Air().join().teardown(DEAUTH, STA, AP).wait()
    return air.authentication(AP, STA, 0, 2).action(STA, AP)


@pytest.mark.parametrize(
    "write",
    [
        starts_mid_association,
        still_queued,
        fast_transition_over_the_ds,
        sae_with_anti_clogging,
        tdls,
        four_addresses,
        pasn,
        associates_on_another_link,
        forged_deauthentication,
        beacons_with_a_counter_of_their_own,
        numbers_that_wrap_round_to_the_gap,
        action_frames_with_a_counter_of_their_own,
        an_ack_for_a_frame_that_was_missed,
    ],
)
def test_it_is_no_devices_fault(write):
    assert not having("FAIL", judge(vouched(write())))


def test_an_answer_to_an_unseen_request_shows_that_frames_were_missed():
    assert not having("FAIL", judge(a_counter_that_restarts_unseen().frames, dut=STA))


def test_the_draft_knows_no_four_address_link():
    assert "CLASS-05" in having("FAIL", judge(vouched(four_addresses()), edition=Edition.DRAFT))


def own(data):
    """A frame with TX flags, as the capturing radio lists its own."""
    return b"\0\0\x0a\0\0\x80\0\0\0\0" + data


def test_own_frames_listed_late_and_after_their_ack():
    air = after_deauthentication().authenticate().associate().data()
    listed = packets(air.frames)
    response, request = air.marks["auth response"] - 1, air.marks["request"] - 1
    late = [listed[response + 1], (listed[request][0], own(air.frames[response][1].data))]
    reordered = [*listed[:response], *listed[request : request + 2], *late, *listed[request + 2 :]]
    assert not found(pcap(reordered))


def test_an_ack_before_its_frame_still_counts():
    air = after_deauthentication().request(mark="bad")
    listed, at = packets(air.frames), air.marks["teardown"] - 1
    swapped = [listed[at + 1], (listed[at][0], own(air.frames[at][1].data))]
    assert found(pcap([*listed[:at], *swapped, *listed[at + 2 :]])) == {
        "CLASS-03": air.marks["bad"]
    }
    assert not found(pcap([*listed[:at], listed[at], *listed[at + 2 :]]))


@pytest.mark.parametrize(
    ("link_type", "wrap"),
    [
        (127, lambda data: radiotap(0x10) + data + fcs(data)),
        (127, lambda data: radiotap(0x10) + data),
        (127, lambda data: radiotap(0x10) + data + bytes(4)),
        (127, lambda data: radiotap() + data + fcs(data)),
        (105, lambda data: data + fcs(data)),
        (105, lambda data: data + bytes(4)),
    ],
    ids=["present", "announced but absent", "zeros", "unannounced", "plain", "plain zeros"],
)
def test_any_fcs_shows_the_breach(link_type, wrap):
    air = breach()
    assert found(pcap(packets(air.frames, wrap), link_type)) == {"CLASS-05": air.marks["bad"]}


@pytest.mark.parametrize(
    ("link_type", "head"), [(127, radiotap(0x10)), (105, b"")], ids=["radiotap", "plain"]
)
def test_a_frame_with_a_wrong_fcs_is_no_evidence(link_type, head):
    air = breach()
    listed, at = packets(air.frames, lambda data: head + data + fcs(data)), air.marks["bad"] - 1
    listed[at] = listed[at][0], listed[at][1][:-4] + b"\1\2\3\4"
    assert not found(pcap(listed, link_type))


def test_a_frame_that_the_radio_marked_bad_is_no_evidence():
    air = breach()
    listed, at = packets(air.frames), air.marks["bad"] - 1
    listed[at] = listed[at][0], radiotap(0x40) + air.frames[at][1].data
    assert not found(pcap(listed))


def test_retransmissions_and_second_copies_count_once():
    frames = [(time, copy) for time, f in breach().frames for copy in (f, f, f.retried())]
    judged = judge(frames)
    assert (having("FAIL", judged), judged["CLASS-05"].findings[0].count) == ({"CLASS-05"}, 1)


def test_ht_control_is_not_taken_for_the_body():
    def with_ht_control(data):
        if data[0] & 0x0C:
            return radiotap() + data
        return radiotap() + bytes([data[0], data[1] | ORDER]) + data[2:24] + b"\4\4\4\4" + data[24:]

    assert set(found(pcap(packets(breach().frames, with_ht_control)))) == {"CLASS-05"}


def test_padding_is_left_out_of_the_fcs():
    def padded(data):
        pad = bytes(2) if Frame(data).qos else b""
        return radiotap(0x30) + data[:26] + pad + data[26:] + fcs(data)

    frames = vouched(after_deauthentication().data())
    assert set(found(pcap(packets(frames, padded)))) == {"CLASS-05", "CLASS-08"}


def test_a_protected_action_frame_is_class_3_though_unreadable():
    air = after_deauthentication().authenticate()
    plain = actions.plain(Action.ADDBA_RESPONSE, air.setup)
    air.put(TemporalKey(bytes(16)).protect(build.management(Kind.ACTION, STA, AP, AP, plain)))
    assert having("FAIL", judge(air.frames)) == {"CLASS-05"}


@pytest.mark.parametrize("snap", range(14, 80))
def test_no_snapshot_length_makes_a_fail(snap):
    for air in (
        sae_with_anti_clogging(),
        fast_transition_over_the_ds(),
        after_deauthentication().join(),
    ):
        listed = packets(vouched(air), lambda data: radiotap(0x10) + data + fcs(data))
        assert not found(pcap(listed, snap=snap))


def test_a_short_snapshot_still_shows_the_breach():
    assert set(found(pcap(packets(breach().frames), snap=14 + 32))) == {"CLASS-05"}


@pytest.fixture(scope="module")
def model_traffic(model_runs):
    """Each scenario's frames. The model obeys every rule; the tester does not."""
    captures = []
    for path in sorted(model_runs["published"][0].glob("evidence/*/*.pcapng")):
        with RawPcapReader(str(path)) as reader:
            captures.append([(meta.tshigh << 32 | meta.tslow, data) for data, meta in reader])
    return captures


@pytest.mark.parametrize("loss", [0, 0.1, 0.4])
def test_the_model_never_fails_however_much_the_sniffer_misses(model_traffic, loss):
    random = Random(loss)
    for capture in model_traffic:
        kept = [item for item in capture if random.random() >= loss]
        assert not having("FAIL", results(read(pcap(kept, nano=True), dut=DUT), judged_rules()))


def test_a_request_just_after_a_beacon_that_was_missed_is_no_fail(model_runs):
    name = "evidence/CAC-07/s1g-sta-is-freed-by-a-higher-threshold-in-beacons.pcapng"
    with RawPcapReader(str(model_runs["published"][0] / name)) as reader:
        capture = [(meta.tshigh << 32 | meta.tslow, data) for data, meta in reader]
    for missed in range(len(capture)):
        kept = capture[:missed] + capture[missed + 1 :]
        assert not having("FAIL", results(read(pcap(kept, nano=True), dut=DUT), judged_rules()))


def outcome(contents):
    return {
        name: result.model_dump()
        for name, result in results(read(contents), judged_rules()).items()
    }


class Greedy(Checker):
    """It needs every frame, so the scan skips none."""

    rules: ClassVar = {}

    def needs(self):
        yield OnAir(lambda seen: None, EVERY_KIND)


def without_skipping(contents):
    checkers = (*registry.checker_classes(), Greedy)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(registry, "checker_classes", lambda: checkers)
        return outcome(contents)


def test_skipping_frames_changes_no_result(model_traffic):
    contents = [pcap(capture, nano=True) for capture in model_traffic]
    assert sum("FAIL" in str(outcome(one)) for one in contents) > 10
    for one in contents:
        assert outcome(one) == without_skipping(one)


def test_skipping_frames_changes_no_result_in_real_traffic():
    contents = public_capture("wireshark-wpa-Induction.pcap.gz").read_bytes()
    assert outcome(contents) == without_skipping(contents)


MOVES = [
    Air.beacon,
    Air.authenticate,
    Air.associate,
    Air.request,
    Air.data,
    Air.wait,
    Air.sign_of_life,
    lambda air: air.data(AP),
    lambda air: air.action(AP, STA),
    lambda air: air.put(build.control(Kind.BLOCK_ACK, AP, STA)),
    lambda air: air.put(build.data(Kind.NULL, 1, AP, STA, AP)),
    lambda air: air.teardown(DEAUTH, reason=7),
    lambda air: air.teardown(DEAUTH, ra=BROADCAST),
    lambda air: air.teardown(Kind.DISASSOCIATION, STA, AP),
    lambda air: air.frames and air.frames.pop(),
]


@given(st.lists(st.sampled_from(MOVES), min_size=10, max_size=60))
def test_skipping_frames_changes_no_result_in_any_exchange(moves):
    air = Air()
    for move in moves:
        move(air)
    contents = pcap(packets(air.frames))
    assert outcome(contents) == without_skipping(contents)
