"""SAE authenticates at Confirm, and nothing before that is a success or a refusal."""

import pytest

from air import AP, STA, Air, having, judge
from dot11shall.bss import Security
from dot11shall.frames.kinds import Algorithm, Kind

COMMIT, CONFIRM = bytes(98), bytes(34)


def sae(air, sender, number, status=0, fields=b""):
    receiver = STA if sender == AP else AP
    return air.authentication(sender, receiver, Algorithm.SAE, number, status, fields)


def committed(status=126):
    air = Air(Security.SAE).join().teardown(Kind.DEAUTHENTICATION).wait()
    return sae(sae(air, STA, 1, status, COMMIT), AP, 1, status, COMMIT)


def judged(air, dut=None):
    return judge(air.sign_of_life(AP).sign_of_life(STA).frames, dut=dut)


def faulted(results):
    return having("FAIL", results) | having("INCONCLUSIVE", results)


@pytest.mark.parametrize("status", [0, 126])
@pytest.mark.parametrize("order", [(STA, AP), (AP, STA)])
def test_either_end_may_confirm_first(status, order):
    air = committed(status)
    for sender in order:
        sae(air, sender, 2, 0, CONFIRM)
    assert not faulted(judged(air.associate().data()))


def test_commits_alone_authenticate_nobody():
    air = committed().wait().request().wait()
    assert "CLASS-08" in having("FAIL", judged(air, AP))


def test_an_association_after_a_refused_confirm_is_a_breach():
    air = sae(sae(committed(), STA, 2, 0, CONFIRM), AP, 2, 15)
    assert "STATE-09" in faulted(judged(air.associate(), AP))


@pytest.mark.parametrize("refused", [False, True])
def test_an_ap_that_confirms_at_once_has_yet_to_authenticate_the_sta(refused):
    air = sae(committed(), AP, 2, 0, CONFIRM)
    if refused:
        sae(sae(air, STA, 2, 0, CONFIRM), AP, 2, 15)
    air.wait().data().teardown(Kind.DEAUTHENTICATION, reason=7)
    assert not faulted(judged(air, AP))
