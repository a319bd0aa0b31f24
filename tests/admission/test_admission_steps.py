"""The steps of admission control, in scenarios that no feature file has."""

import re

import pytest

import compose
from dot11shall.runner import cases
from dot11shall.tester import statistics
from dot11shall.tester.experiments.admission.events import HeldBack
from support import ROOT

DILS_AP = "Given the DUT is a FILS AP that announces FILS Time 50 for all but "
HEARS = "When the tester hears its Beacons and a Probe Response"
DILS_STA = "Given the DUT is a STA with FILS on and DILS on"
MISSED = "FILS Time 60 with a condition that it misses"
TOLD = "When the DUT is told to join the tester"
DROPS = "When the tester drops the element once the DUT has had time to try"
S1G_AP = "Given the DUT is an S1G AP with both controls on"
S1G_STA = "Given the DUT is an S1G STA with both controls on"
DAC = "Given the tester advertises distributed control with a slot of 12 TU, TImin 8 and TImax 8"
MANY_TIMES = "When the DUT is initialized and told to join, many times"
HELD = "Then the DUT sends no Authentication request"
CONTROL_0 = "Authentication Control element with Control = 0"


def attempt(*lines):
    return compose.run([(line.split()[0].lower(), line.split(" ", 1)[1]) for line in lines])


def judge(*lines):
    return attempt(*lines)[0]


@pytest.mark.parametrize(
    ("field", "claim", "verdict"),
    [
        ("FILS Time", "is 50", "PASS"),
        ("FILS Time", "is 51", "FAIL"),
        ("FILS Time", "is 1 to 49 or 51 to 255", "FAIL"),
        ("FILS Time", "is not 50", "FAIL"),
        ("Length", "is 4", "PASS"),
        ("FILSC Type", "is B0 B1", "PASS"),
        ("FILS User Priority", "is B0", "FAIL"),
        ("FILS User Priority", "is absent", "FAIL"),
        ("Bit Pattern", "is bits 110", "PASS"),
        ("Bit Pattern", "is bits 011", "FAIL"),
        ("Bit Pattern", "is bits 0110", "FAIL"),
        ("Vendor Specific", "is present", "FAIL"),
        ("Vendor Specific", "is not present", "PASS"),
        ("Vendor Specific", "is 1", "INCONCLUSIVE"),
        ("Authentication Slot Duration", "is 1", "ERROR"),
    ],
)
def test_the_field_and_the_value_in_a_step_decide(field, claim, verdict):
    given = DILS_AP + "STAs with any traffic whose address ends in bits 110"
    then = f"Then the {field} field of each DILS element {claim}"
    assert judge(given, HEARS, then).verdict == verdict


def test_should_gives_a_warning_in_the_words_of_the_step():
    then = "Then the FILS User Priority field of each DILS element should be B2"
    judged = judge(DILS_AP + "STAs with any traffic", HEARS, then)
    (warning,) = judged.warnings
    assert judged.verdict == "PASS"
    assert re.search("to be B2; .* it is B0 B1$", warning)


@pytest.mark.parametrize(
    ("frames", "name"), [("Beacons", "S1G Beacon"), ("Probe Responses", "Probe Response")]
)
def test_the_frame_in_a_step_is_the_one_that_is_judged(frames, name):
    threshold = "Given its operator sets the threshold to 5"
    judged = judge(S1G_AP, threshold, HEARS, f"Then the DUT sends no {CONTROL_0} in its {frames}")
    assert (judged.verdict, name in judged.message) == ("FAIL", True)


@pytest.mark.parametrize(("wait", "verdict"), [(600, "PASS"), (610, "FAIL")])
def test_the_delay_in_a_step_is_the_limit(wait, verdict):
    then = f"Then the DUT postpones its link setup for {wait} ms from the latest element"
    judged, attempts = attempt(DILS_STA, f"Given the tester announces {MISSED}", TOLD, DROPS, then)
    delay, frame = judged.measurements[-1], attempts.session.log.require(HeldBack).frame
    assert (judged.verdict, delay.minimum) == (verdict, wait)
    assert delay.name == f"delay after frame {frame}"


def test_a_later_element_that_was_never_sent_gives_no_pass():
    judged = judge(
        DILS_STA,
        f"Given the tester announces {MISSED}",
        TOLD,
        DROPS,
        f"When after 900 ms of its wait the tester sends {MISSED}, in a Probe Response",
        "Then the DUT postpones its link setup for 600 ms from the latest element",
    )
    assert (judged.verdict, "before the later element" in judged.message) == ("INCONCLUSIVE", True)


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("its requests come at the starts of slots of 12 TU", "PASS"),
        ("its requests come at the starts of slots of 17 TU", "FAIL"),
        ("its requests spread evenly over beacon intervals 0 to 8", "PASS"),
        ("its requests spread evenly over beacon intervals 0 to 40", "FAIL"),
        ("some requests come no earlier than beacon interval 8", "INCONCLUSIVE"),
    ],
)
def test_the_slot_and_the_interval_in_a_step_decide(claim, verdict):
    assert judge(S1G_STA, DAC, MANY_TIMES, f"Then {claim}").verdict == verdict


@pytest.mark.parametrize(
    ("lines", "advice"),
    [
        ([S1G_STA, "Given the tester announces threshold 0", HELD], TOLD),
        ([S1G_STA, TOLD, HELD], "Given the tester announces threshold 0"),
        ([S1G_STA, TOLD, "Then it joins the tester"], "Given the tester announces no threshold"),
        ([S1G_STA, MANY_TIMES], "Given the tester advertises distributed control"),
        ([S1G_STA, DAC, "Then its requests spread evenly over slots of 12 TU"], MANY_TIMES),
        ([S1G_STA, "Given the tester announces threshold 1024"], "from 0 to 1023"),
        ([S1G_STA, HEARS], "does not fit a DUT in the S1G STA role"),
        ([S1G_AP, f"Then the DUT sends no {CONTROL_0}"], HEARS),
        (
            [
                S1G_AP,
                HEARS,
                "When its operator sets the threshold to 5",
                f"Then the DUT sends no {CONTROL_0}",
            ],
            HEARS,
        ),
        (
            [
                DILS_STA,
                f"Given the tester announces {MISSED}",
                "Then the DUT starts its link setup without added delay",
            ],
            TOLD,
        ),
        (
            [
                S1G_STA,
                "Given the tester announces threshold 1023",
                TOLD,
                "Then it joins the tester",
                "When the tester announces threshold 0",
                HELD,
            ],
            "already authenticated",
        ),
    ],
)
def test_a_step_that_cannot_run_says_why(lines, advice):
    judged = judge(*lines)
    assert (judged.verdict, advice in judged.message) == ("ERROR", True), judged.message


def test_a_request_that_was_refused_is_no_join():
    judged, attempts = attempt(
        "Given the DUT is a STA using no security",
        "When the DUT fails to associate with the tester",
        "Then it joins the tester",
    )
    assert (judged.verdict, attempts.session.tester.state) == ("PASS", 4)


def test_the_example_in_the_manual_passes():
    page = (ROOT / "docs/admission.md").read_text()
    example = re.search(r"```gherkin\nScenario: .*\n([^`]*)```", page)[1]
    example = example.replace("And ", "Given ").replace("But ", "Then ")
    assert judge(*map(str.strip, example.splitlines())).verdict == "PASS"


def test_each_step_in_the_manual_is_defined():
    page = (ROOT / "docs/admission.md").read_text().replace("*conditions*", "an unknown OI")
    steps = re.findall(r"^\| (Given|When|Then)(?: or When)? (.*?) \|", page.replace("*", ""), re.M)
    assert len(steps) > 40
    assert all(compose.definition(kind.lower(), text) for kind, text in steps)


def test_sampling_may_stop_where_the_binomial_test_could_no_longer_fail():
    fewest = statistics.fewest_significant(16, 64 / 1023)
    p_values = [
        statistics.excess("late", [trial < count for trial in range(16)], 64 / 1023).p_value
        for count in (fewest - 1, fewest)
    ]
    assert p_values[0] >= statistics.SIGNIFICANCE > p_values[1]
    assert statistics.fewest_significant(16, 0.5) is None


def leads_to_each_when():
    """The steps of a shipped scenario up to one of its Whens, once for each When's definition."""
    leads = {}
    for case in cases.shipped():
        steps = list(compose._steps(case)) if case.path.parent.name == "admission" else []
        for count, (kind, text, *_) in enumerate(steps, 1):
            if kind == "when" and text != TOLD.removeprefix("When "):
                leads.setdefault(id(compose.definition(kind, text)), steps[:count])
    return list(leads.values())


ONLY_BEACONS = "When the tester announces threshold 0, in Beacons only"
QUEUED = "When its queue now holds priority 6"
LATE = f"When after 900 ms of its wait the tester sends {MISSED}, in a Probe Response"
WAITING = [DILS_STA, f"Given the tester announces {MISSED}", TOLD, DROPS]


@pytest.mark.parametrize(
    "steps",
    [*leads_to_each_when(), [("given", S1G_STA[6:]), ("when", ONLY_BEACONS[5:])]],
    ids=lambda steps: steps[-1][1],
)
def test_no_scenario_passes_on_a_when_that_left_no_frame(steps):
    judged, attempts = compose.run(steps)
    began = max(attempts.steps)
    assert judged.verdict in ("PASS", "ERROR")
    if judged.verdict == "PASS":
        assert len(attempts.trace) >= began
    else:
        assert "no frame shows" in judged.message


@pytest.mark.parametrize(
    "givens", [[S1G_STA], [S1G_STA, "Given the tester announces threshold 0"], WAITING[:2]]
)
def test_no_then_passes_before_a_dut_that_was_told_to_join_has_sent_anything(givens):
    lead = [(line.split()[0].lower(), line.split(" ", 1)[1]) for line in (*givens, TOLD)]
    for then in {steps[-1] for steps in compose.pairs(".")}:
        judged, attempts = compose.run([*lead, then])
        if judged.verdict == "PASS":
            session = attempts.session
            assert session.bench.radio.from_dut(session.log.stimulated_at, bool), then


@pytest.mark.parametrize(
    ("lines", "verdict", "advice"),
    [
        (
            [
                S1G_AP,
                "When its operator sets the threshold to 5",
                "Then the DUT is in State 1 with the tester",
            ],
            "ERROR",
            HEARS,
        ),
        ([*WAITING, QUEUED, "Then it joins the tester"], "ERROR", "of its wait the tester sends"),
        ([*WAITING, LATE, "Then it joins the tester"], "INCONCLUSIVE", "before the later element"),
    ],
)
def test_a_then_that_holds_anyway_gives_no_pass_without_the_stimulus(lines, verdict, advice):
    judged = judge(*lines)
    assert (judged.verdict, advice in judged.message) == (verdict, True), judged.message
