"""The steps of a sector-level sweep: each When is on the air, and each word of a Then counts."""

import pytest

import compose
from dot11shall.faults import VARIANTS
from dot11shall.frames.kinds import Kind
from dot11shall.testbeds import in_process
from dot11shall.tester.experiments.dmg.access_periods import Cbap
from dot11shall.tester.experiments.dmg.sweeps import Swept

STA = "Given a DMG STA is associated with the tester"
AP = "Given a DMG AP is associated with the tester"
INITIATES = [STA, "When a long SP has the DUT as initiator"]
RESPONDS = [STA, "When a long SP has the DUT as responder"]
NO_RSS = [STA, "Given the tester withholds the RSS", INITIATES[1]]
NO_ACK = [STA, "Given the tester withholds the SSW-Ack", INITIATES[1]]
THREE_ANTENNAS = [
    f"{STA}, which has 3 antennas of 2 sectors",
    "When a CBAP has the DUT as initiator",
]
JUST_FITS = [STA, "When an SP with the DUT as initiator is exactly long enough for the whole SLS"]
TWO_SPS = [STA, f"{JUST_FITS[1]}, and a long one follows"]
ABFT = [
    "Given a DMG STA has yet to join the tester",
    "When the tester holds an A-BFT of 2 slots of 8 frames",
]
DUTS_ABFT = [AP, "When the tester sweeps in the DUT's A-BFT"]
BLOCK_ACK = ["Given the DUT is a DMG STA", "Given it is in State 4 with the tester"]
CONFIRM_TIME = ["Given a PCP expects to answer associations in 200 ms", BLOCK_ACK[1]]


def run(*steps):
    split = (step.split(" ", 1) for step in steps)
    return compose.run([(keyword.lower(), text) for keyword, text in split])


def test_a_when_sweeps_though_no_then_asks_about_the_sweep():
    judgement, attempts = run(
        STA,
        "When a CBAP has the DUT as initiator",
        "Then the DUT is still in State 4 with the tester",
    )
    assert judgement.verdict == "PASS"
    (swept,) = attempts.session.log.all(Swept)
    assert swept.period == Cbap(dut_initiates=True)
    kinds = [seen.frame.kind for seen in attempts.trace.frames[swept.after : swept.until]]
    assert kinds[-10:] == [Kind.SSW] * 8 + [Kind.SSW_FEEDBACK, Kind.SSW_ACK]


def test_a_then_repeats_the_logged_sweep_before_it_counts_silence():
    judgement, attempts = run(*NO_RSS, "Then it must send an RSS")
    assert judgement.verdict == "FAIL"
    first, *repeats = attempts.session.log.all(Swept)
    assert len(repeats) >= 5
    assert {(each.period, each.options) for each in repeats} == {(first.period, first.options)}


@pytest.mark.parametrize(
    ("lead", "text", "right", "wrong"),
    [
        (RESPONDS, "its RSS begins {} after the ISS", "MBIFS", "SIFS"),
        (RESPONDS, "any RSS begins {} after the ISS", "9 us", "14 us"),
        (RESPONDS, "its {} begins MBIFS after the ISS", "RSS", "SSW-Ack"),
        (RESPONDS, "its SSW-Ack begins {} after the SSW-Feedback", "MBIFS", "SIFS"),
        (INITIATES, "its SSW-Feedback begins MBIFS after the {}", "RSS", "ISS"),
        (NO_RSS, "any repeated ISS begins {} after dot11BFTXSSTime", "SIFS", "PIFS"),
        (NO_ACK, "any repeated SSW-Feedback begins {} after the missing SSW-Ack", "PIFS", "SIFS"),
        (
            NO_ACK,
            "its repeated SSW-Feedback begins {} after the SSW-Feedback",
            "MBIFS, an SSW-Ack and PIFS",
            "PIFS",
        ),
        (NO_RSS, "it repeats its ISS at most {} times", "dot11BFRetryLimit", "2"),
        (NO_ACK, "it repeats its SSW-Feedback at most {} times", "3", "2"),
        (NO_ACK, "it must send its SSW-Feedback exactly {}", "4 times", "once"),
        (RESPONDS, "it sends no {}", "SSW-Feedback", "SSW-Ack"),
        (INITIATES, "it sends no {} SSW-Feedback", "repeated", "first"),
        (INITIATES, "it sends no ISS {}", "outside its allocations", "in an allocation"),
        (INITIATES, "it must send an {}", "SSW-Feedback", "SSW-Ack"),
        (TWO_SPS, "it must send an {} in each allocation", "ISS", "RSS"),
        (TWO_SPS, "it sends no {} in the next allocation", "RSS", "ISS"),
        (ABFT, "it sends no {} in the A-BFT", "ISS", "RSS"),
        (INITIATES, "its {} begins with its allocation", "ISS", "SSW-Feedback"),
        (RESPONDS, "any {} begins with its allocation", "ISS", "RSS"),
        (
            JUST_FITS,
            "its SSW-Feedback ends within its allocation, with room for {}",
            "MBIFS and an SSW-Ack",
            "MBIFS, an SSW-Ack and PIFS",
        ),
        (INITIATES, "the Duration of its ISS covers the rest of the sweep and {}", "MBIFS", "SIFS"),
        (INITIATES, "the Duration of its ISS covers {}MBIFS", "the rest of the sweep and ", ""),
        (
            [STA, "When an SP with the DUT as initiator is exactly long enough for the ISS"],
            "the Duration of its ISS covers the rest of the sweep and MBIFS{}",
            ", up to the end of the allocation",
            "",
        ),
        (INITIATES, "the Duration of its SSW-Feedback covers {}", "MBIFS and an SSW-Ack", "MBIFS"),
        (DUTS_ABFT, "the Duration of its SSW-Feedback in the A-BFT is {} us", "0", "28"),
        (
            ABFT,
            "the Duration of its RSS in the A-BFT covers the rest of {}",
            "its SSW slot",
            "the sweep and MBIFS",
        ),
        (RESPONDS, "its RSS is {}", "a TXSS", "an RXSS"),
        (INITIATES, "the CDOWN of its ISS counts down to {}", "0", "1"),
        (THREE_ANTENNAS, "its ISS goes through its sectors {} times, LBIFS apart", "3", "2"),
        (THREE_ANTENNAS, "its ISS goes through its sectors {} times, LBIFS apart", "3", "4"),
        (THREE_ANTENNAS, "its ISS goes through its sectors 3 times, {} apart", "LBIFS", "MBIFS"),
        (CONFIRM_TIME, "its AssocRespConfirmTime field is {}", "4", "20"),
        (
            BLOCK_ACK,
            "the A-MPDU in which it sends a burst of MSDUs has delimiters with {} bits of length",
            "13",
            "14",
        ),
        (
            BLOCK_ACK,
            "it delivers the MSDUs of an A-MPDU whose delimiters have {} bits of length",
            "13",
            "14",
        ),
    ],
)
def test_a_wrong_word_fails_the_sound_model(lead, text, right, wrong):
    verdicts = [run(*lead, f"Then {text.format(word)}")[0].verdict for word in (right, wrong)]
    assert verdicts == ["PASS", "FAIL"]


@pytest.mark.parametrize(
    "text", ["it does send an SSW-Feedback", "its SSW-Feedback begins MBIFS after the RSS"]
)
def test_a_frame_that_was_never_owed_decides_nothing(text):
    assert run(*NO_RSS, f"Then {text}")[0].verdict == "INCONCLUSIVE"


@pytest.mark.parametrize(
    ("steps", "advice"),
    [
        ([STA, "Then it sends no SSW-Ack"], "'When a CBAP has the DUT as initiator'"),
        ([BLOCK_ACK[0], INITIATES[1]], f"'{STA}'"),
        ([*INITIATES, "Then it sends no ISS in the A-BFT"], f"'{ABFT[1]}'"),
        ([*INITIATES, "Then it sends no ISS in the next allocation"], "and a long one follows"),
        ([*INITIATES, "Then it must answer the BRP frame"], "'When the tester sends a BRP frame"),
        ([*INITIATES, "Then the MSDU goes out afterwards"], "'Given an MSDU for the tester"),
        ([*INITIATES, "Then its SSW-Feedback is a TXSS"], "is no sweep"),
        ([*BLOCK_ACK, "Then it sends no fragment"], "'When it is given an MSDU"),
        ([AP, ABFT[1]], "does not fit a DUT in the DMG AP role"),
        ([STA, DUTS_ABFT[1]], "does not fit a DUT in the DMG STA role"),
        ([STA, "When an SP of 70000 us has the DUT as initiator"], "up to 65535 us"),
        (
            [
                STA,
                "When an SP of 2000 us has the DUT as initiator, "
                "in 9 blocks that recur every 30000 us",
            ],
            "in one beacon interval",
        ),
        ([f"{STA}, which has 1 antenna of 0 sectors"], "1 to 64 sectors"),
    ],
)
def test_a_step_that_cannot_run_says_why(steps, advice):
    judgement, _ = run(*steps)
    assert judgement.verdict == "ERROR"
    assert advice in judgement.message


def test_a_sweep_that_is_cut_off_before_an_antenna_change_has_no_wrong_duration(monkeypatch):
    build, partial = in_process.build, (VARIANTS["partial-sweeps"],)
    monkeypatch.setattr(
        in_process, "build", lambda bed, edition, _, random: build(bed, edition, partial, random)
    )
    judgement, _ = run(
        "Given a DMG STA with 2 antennas of 1 sector is associated with the tester",
        "When an SP with the DUT as initiator is 1 us too short for the ISS",
        "Then it does send an ISS",
        "Then the Duration of any ISS covers the rest of the sweep and MBIFS, "
        "up to the end of the allocation",
    )
    assert judgement.verdict == "PASS"
