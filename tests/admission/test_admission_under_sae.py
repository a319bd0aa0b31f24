"""Admission control holds back a request, and not the Commits that SAE then sends by itself."""

import pytest

from air import AP, STA, Air, judge
from dot11shall.checkers.settings import Activated
from dot11shall.edition import Edition
from dot11shall.frames import admission_layers, build
from dot11shall.frames.kinds import Algorithm, Kind, Status
from support import by_id, shall

CLOSED = admission_layers.centralized(Edition.PUBLISHED, 0)
FIRST, SECOND = (b"\x13\x00" + bytes([octet]) * 96 for octet in (1, 2))


def after_threshold_0(commits, answer=None):
    """The STA has sent a Commit while it was free, and sends these once it is held."""
    free = admission_layers.centralized(Edition.PUBLISHED, 1023)
    air = Air()
    for elements, sent in ((free, [FIRST]), (CLOSED, commits)):
        body = build.probe_response_body(air.setup, 2437, 0, elements)
        air.send(Kind.PROBE_RESPONSE, AP, STA, body).wait(1)
        for commit in sent:
            air.authentication(STA, AP, Algorithm.SAE, 1, rest=commit)
        if answer and elements is free:
            air.authentication(AP, STA, Algorithm.SAE, 1, answer)
    judged = judge(air.frames, ["CAC-06"], dut=STA, activated=Activated(cac=True))["CAC-06"]
    return judged.verdict in ("FAIL", "INCONCLUSIVE")


@pytest.mark.parametrize(
    ("commits", "answer", "is_request"),
    [
        ([FIRST] * 6, None, False),
        ([FIRST] * 7, None, True),
        ([SECOND], None, True),
        ([SECOND], Status.ANTI_CLOGGING_TOKEN_REQUIRED, False),
        ([SECOND], Status.UNSUPPORTED_GROUP, False),
        ([SECOND], Status.UNSPECIFIED_FAILURE, True),
        ([FIRST], Status.UNSPECIFIED_FAILURE, False),
    ],
)
def test_only_a_commit_that_starts_an_exchange_is_a_request(commits, answer, is_request):
    assert after_threshold_0(commits, answer) == is_request


@pytest.mark.parametrize(
    ("rule", "fault"),
    [("CAC-07", "permission-is-never-withdrawn"), ("DAC-06", "interval-is-not-doubled")],
)
def test_a_fault_that_shows_after_an_unanswered_commit_is_caught(tmp_path, rule, fault):
    shall("run", "--security", "SAE", "--only", rule, "--fault", fault, "--out", tmp_path)
    assert by_id(tmp_path)[rule]["verdict"] == "FAIL"
