"""Each passive rule in threes: a breach, its clean twin, and the twin with frames missing."""

import itertools
from random import Random

import pytest

from air import AP, STA, Air, having, judge
from cases import CASES
from dot11shall.bss import Security
from dot11shall.checkers.registry import judged_rules
from dot11shall.frames import build
from dot11shall.frames.kinds import Action, Kind
from dot11shall.security.ciphers import TemporalKey

DEAUTH = Kind.DEAUTHENTICATION
each_case = pytest.mark.parametrize("case", CASES.values(), ids=CASES)


def test_every_checker_has_a_case():
    # One only warns, and the other can fail only where no frame is missing, as in a live run.
    assert {case.rule for case in CASES.values()} == set(judged_rules()) - {"DILS-04", "SLS-05"}


@each_case
def test_the_breach_fails_on_the_right_frames(case):
    air = case.write(True)
    result = judge(air.frames, **case.options)[case.rule]
    assert result.verdict == "FAIL"
    (finding,) = result.findings
    assert finding.device == case.culprit
    named = [n for n in finding.frames if air.frames[n - 1][1].kind is not Kind.ACK]
    assert named == sorted({air.marks[mark] for mark in case.frames})


@each_case
def test_the_clean_twin_passes(case):
    judged = judge(case.write(False).frames, **case.options)
    assert judged[case.rule].verdict == "PASS"
    assert not having("FAIL", judged)


@each_case
def test_the_twin_never_fails_whichever_frames_are_missed(case):
    frames, random = case.write(False).frames, Random(0)
    numbers = range(len(frames))
    runs = [
        set(numbers[start:end]) for start, end in itertools.combinations(range(len(frames) + 1), 2)
    ]
    scattered = [set(random.sample(numbers, random.randint(1, len(frames)))) for _ in range(60)]
    for missed in runs + scattered:
        kept = [item for number, item in enumerate(frames) if number not in missed]
        assert not having("FAIL", judge(kept, only=judged_rules(), **case.options)), missed


@pytest.mark.parametrize(
    ("name", "missed"),
    [
        ("CLASS-03 associates_without_authentication", ["auth request", "auth response"]),
        ("CLASS-05 action_frame_in_state_2", ["request", "response"]),
        ("CLASS-05 data_after_disassociation", ["request", "response"]),
        ("CLASS-08 no_deauthentication", ["reply"]),
        ("CLASS-10 no_disassociation", ["reply"]),
        ("STATE-16 reassociates_after_deauthentication", ["request", "response"]),
    ],
)
def test_a_twin_that_looks_like_the_breach_is_inconclusive(name, missed):
    result = judge(CASES[name].write(False).without(*missed))[CASES[name].rule]
    assert result.verdict == "INCONCLUSIVE"
    assert result.doubts[0].device == CASES[name].culprit


def test_a_breach_that_no_later_frame_vouches_for_is_inconclusive():
    result = judge(CASES["CLASS-08 no_deauthentication"].write(True).without("later"))["CLASS-08"]
    assert (result.verdict, "no later frame" in result.reason) == ("INCONCLUSIVE", True)


@pytest.mark.parametrize(
    ("air", "rule"),
    [
        (Air().authenticate().data(), "CLASS-05"),
        (Air().join().data().teardown(DEAUTH, ack=False).wait().data(ack=False), "CLASS-05"),
        (
            Air().authentication(STA, AP, 0, 1).authentication(AP, STA, 0, 2, 1).associate(),
            "STATE-09",
        ),
    ],
    ids=["it may have been associated before", "it may not have heard", "the same for a refusal"],
)
def test_a_state_that_is_only_apparent_grounds_a_doubt(air, rule):
    assert judge(air.frames)[rule].verdict == "INCONCLUSIVE"


def test_a_reason_code_against_the_known_state_earns_no_pass():
    assert (
        judge(Air().join().data().teardown(DEAUTH, reason=7).frames)["CLASS-08"].verdict
        == "NOT_TESTED"
    )
    assert judge(Air().data().teardown(DEAUTH, reason=7).frames)["CLASS-08"].verdict == "PASS"


def test_an_unanswered_authentication_is_inconclusive():
    assert judge(Air().join().without("auth response"))["STATE-09"].verdict == "INCONCLUSIVE"


def test_a_rule_that_nothing_exercises_is_not_tested():
    assert not having("PASS", judge(Air().beacon().data().data(AP).frames))


def test_repeats_are_counted():
    air = Air().join().teardown(DEAUTH).authenticate()
    for _ in range(500):
        air.action(AP, STA, Action.ADDBA_REQUEST)
    (finding,) = judge(air.frames)["CLASS-05"].findings
    assert finding.count == 500


def test_dut_leaves_out_what_other_devices_do():
    frames = CASES["CLASS-05 action_frame_in_state_2"].write(True).frames
    assert having("FAIL", judge(frames, dut=AP)) == {"CLASS-05"}
    assert not having("FAIL", judge(frames, dut=STA))


def test_another_reason_code_is_a_warning():
    air = Air().join().teardown(DEAUTH, ack=False).wait().data().teardown(DEAUTH, reason=1)
    result = judge(air.frames)["CLASS-08"]
    assert (result.verdict, "reason code 1" in result.warnings[0]) == ("PASS", True)


def test_an_unprotected_teardown_counts_only_without_mfp():
    def verdict(security):
        air = Air(security).join().teardown(DEAUTH).wait().data(ack=False).sign_of_life(STA)
        return judge(air.frames, dut=STA)["CLASS-05"].verdict

    assert (verdict(Security.PSK), verdict(Security.PSK_MFP)) == ("FAIL", "NOT_TESTED")


@pytest.mark.parametrize("kind", [DEAUTH, Kind.DISASSOCIATION])
@pytest.mark.parametrize(("sender", "receiver"), [(AP, STA), (STA, AP)])
def test_to_ignore_a_protected_teardown_is_a_doubt_as_its_key_may_be_wrong(kind, sender, receiver):
    teardown = build.management(kind, receiver, sender, AP, build.reason_body(3))
    air = Air(Security.PSK_MFP).join().put(TemporalKey(bytes(16)).protect(teardown), "teardown")
    air.wait().data(receiver, "data").sign_of_life(receiver)
    judged = judge(air.frames, dut=receiver)
    assert not having("FAIL", judged)
    (doubt,) = judged["CLASS-05"].doubts
    assert doubt.frames == [air.marks["teardown"], air.marks["data"]]


def test_the_sender_of_a_protected_teardown_is_held_to_it():
    teardown = build.management(DEAUTH, AP, STA, AP, build.reason_body(3))
    air = Air(Security.PSK_MFP).join().put(TemporalKey(bytes(16)).protect(teardown))
    air.wait().data(ack=False).sign_of_life(STA)
    assert having("FAIL", judge(air.frames, dut=STA)) == {"CLASS-05"}
