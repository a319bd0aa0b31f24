"""The FILS Discovery scenarios and the checker blame the same rules, whatever a frame holds."""

from functools import cache
from random import Random

import pytest

import compose
from dot11shall import faults
from dot11shall.edition import Edition
from dot11shall.frames.kinds import Action
from dot11shall.model.fils.discovery import FilsDiscoveryAtAp
from dot11shall.runner import cases
from dot11shall.testbeds import in_process
from dot11shall.tester.outcomes import Breach, Outcome
from shipped import call

SENDER = "the DUT is an AP that sends FILS Discovery frames, with "
WIDE = "FILS-SHA256, VHT, 80+80 MHz, access network type 3"
SETTINGS = [WIDE, "no security", "PSK, Short SSID, FD Capability, FD RSN Information"]
SETTINGS += ["no security, multiple BSSIDs", "no security, no option"]
LISTENS = ("when", "the tester listens for several beacon intervals")
MUTATIONS = 100


@cache
def thens():
    """FD-05 is left out, as the checker decides it only at the end of a capture."""
    return {
        case.requirement.id: [step for step in compose._steps(case) if step[0] == "then"]
        for case in cases.shipped()
        if case.requirement.id.startswith("FD-") and case.requirement.id != "FD-05"
        if "keeps to" not in case.name
    }


def fails(session, steps):
    try:
        for step in steps:
            call(session, *step)
    except Outcome as outcome:
        return isinstance(outcome, Breach)
    return False


@pytest.fixture
def blamed(monkeypatch):
    build = in_process.build

    def run(fault, settings, edition):
        """The rules that the scenarios' Thens fail, and those that the checker fails."""
        monkeypatch.setattr(
            in_process, "build", lambda bed, at, _, random: build(bed, at, (fault,), random)
        )
        _, attempts = compose.run([("given", SENDER + settings), LISTENS], edition)
        by_steps = {rule for rule, steps in thens().items() if fails(attempts.session, steps)}
        return by_steps, set(attempts.in_passing.breaches)

    return run


def mutated(body, random):
    body = bytearray(body)
    for _ in range(random.choice((1, 1, 2))):
        at = random.randrange(2, len(body)) if len(body) > 2 else 2
        how = random.choice(("flip", "flip", "control", "delete", "insert", "swap", "cut"))
        if how == "control" and len(body) >= 4:
            body[random.choice((2, 3))] ^= 1 << random.randrange(8)
        elif how == "flip" and at < len(body):
            body[at] ^= 1 << random.randrange(8)
        elif how == "swap":
            body[at : at + 2] = body[at : at + 2][::-1]
        elif how == "insert":
            body.insert(at, random.randrange(256))
        else:
            del body[at : at + 1 if how == "delete" else None]
    return bytes(body)


def mutant(seed):
    class Mutant(FilsDiscoveryAtAp):
        def stamp(self, frame, start):
            frame = super().stamp(frame, start)
            if frame.action is not Action.FILS_DISCOVERY:
                return frame
            return frame.with_body(mutated(frame.body, Random(seed)), protected=False)

    return faults.Deviation(f"mutant-{seed}", "", patch=Mutant)


@pytest.mark.parametrize("edition", Edition)
def test_they_agree_on_mutated_frames(blamed, edition):
    ever = set()
    for seed in range(MUTATIONS):
        by_steps, by_checker = blamed(mutant(seed), SETTINGS[seed % len(SETTINGS)], edition)
        assert by_steps == by_checker, seed
        ever |= by_steps
    assert len(ever) >= 10


@pytest.mark.parametrize(
    "fault",
    [fault for fault in faults.FAULTS.values() if fault.requirement.startswith("FD-")],
    ids=lambda fault: fault.name,
)
def test_one_mistake_fails_no_rule_but_its_own(blamed, fault):
    by_steps, by_checker = blamed(fault, WIDE, fault.edition or Edition.PUBLISHED)
    assert by_steps == by_checker
    assert by_steps <= {fault.requirement}


@pytest.mark.parametrize("edition", Edition)
def test_fields_that_change_places_fail_the_rule_on_their_order_alone(blamed, edition):
    fault = faults.FAULTS["ccfs-comes-before-rsn"]
    assert blamed(fault, WIDE, edition) == ({"FD-02"}, {"FD-02"})
