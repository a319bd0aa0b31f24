"""New scenarios from the FILS and FILS Discovery steps: their words decide what is judged."""

import pytest

import compose
from dot11shall.edition import Edition

SENDER = "the DUT is an AP that sends FILS Discovery frames"
WIDE = "FILS-SHA256, VHT, 80+80 MHz, access network type 3"
LISTENS = ("when", "the tester listens for several beacon intervals")
TABLE = "in each FILS Discovery frame, as far as it has these fields"
FILS_AP = ("given", "the DUT is an AP using FILS-SHA256")
STARTS = ("when", "the tester starts FILS authentication")
IGNORED = "the tester offers no group, no PMKID and an EAP-Initiate that the server ignores"


def judged(then, *table, settings=WIDE, edition=Edition.DRAFT):
    steps = [("given", f"{SENDER}, with {settings}"), LISTENS, ("then", then, *table)]
    return compose.run(steps, edition)[0]


@pytest.mark.parametrize(
    ("true", "false", "finding"),
    [
        ("ESS bit is 1", "ESS bit is 0", "its ESS bit is 1, not 0"),
        ("AKM selector is from 1 to 2", "AKM selector is from 2 to 4", "is 1, not 2 to 4"),
        ("AKM selector is not from 2 to 4", "AKM selector is not from 0 to 1", "one of 0 to 1"),
        (
            "Primary Channel equals the Beacon's primary channel",
            "Primary Channel equals the Beacon's AP-CSN",
            "its Primary Channel is 36, where the Beacon's AP-CSN calls for 167",
        ),
        (
            "SSID equals the Beacon's SSID",
            "SSID equals the Beacon's SSID as a CRC-32",
            "its SSID is 'shall', where",
        ),
        ("FD Capability has 2 octets", "FD Capability has 3 octets", "has 2 octets, not 3"),
        (
            "SSID Length counts the octets of SSID, less 1",
            "SSID Length counts the octets of SSID",
            "its SSID Length is 4, and its SSID has 5 octets",
        ),
        (
            "Length counts the octets of the fields after Length",
            "Length counts the octets of the fields after FD Capability",
            "10 octets of fields follow FD Capability",
        ),
        ("CCFS-1 comes with AP-CSN", "CCFS-1 comes with Short SSID", "Short SSID is absent"),
        ("Short SSID is absent", "AP-CSN is absent", "it has AP-CSN"),
        (
            "Short SSID is absent if the BSS is 80+80 MHz wide",
            "CCFS-1 is absent unless the BSS is 160 MHz wide",
            "though the BSS is 80+80 MHz wide",
        ),
        (
            "Short SSID is absent unless the PPDU is HT",
            "CCFS-1 is absent unless the PPDU is HT",
            "though its PPDU is ERP-OFDM",
        ),
        (
            "Next TBTT Offset gives the whole TUs until the next TBTT",
            "AP-CSN gives the whole TUs until the next TBTT",
            "its AP-CSN is 167, where their timestamps call for",
        ),
        (
            "elements are whole, and in the order Reduced Neighbor Report, FILS Indication, "
            "Vendor Specific",
            "elements are whole, and in the order FILS Indication, Reduced Neighbor Report",
            "its FILS Indication element comes after its Reduced Neighbor Report element",
        ),
    ],
)
def test_the_words_of_a_step_decide_its_verdict(true, false, finding):
    assert judged(f"each FILS Discovery frame's {true}").verdict == "PASS"
    failed = judged(f"each FILS Discovery frame's {false}")
    assert failed.verdict == "FAIL"
    assert finding in failed.message


def test_a_claim_can_hold_for_one_edition_alone():
    then = "each FILS Discovery frame's ESS bit is 0, in the draft edition"
    verdicts = [judged(then, edition=edition).verdict for edition in Edition]
    assert verdicts == ["FAIL", "NOT_APPLICABLE"]


@pytest.mark.parametrize(
    ("settings", "verdict"),
    [("no option", "NOT_APPLICABLE"), ("AP-CSN", "PASS"), ("AP-CSN, FD Capability", "FAIL")],
)
def test_a_table_passes_over_the_fields_that_are_absent(settings, verdict):
    rows = [("ESS bit", "is 0"), ("AP-CSN", "equals the Beacon's AP-CSN")]
    assert judged(TABLE, rows, settings=settings).verdict == verdict


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("ESS", "is 0")], "has no 'ESS'"),
        ([("ESS bit", "is odd")], "'is odd' is nothing that can be said"),
        ([("ESS bit",)], "two columns"),
        (None, "two columns"),
    ],
)
def test_a_wrong_table_is_explained(rows, message):
    result = judged(TABLE, rows)
    assert result.verdict == "ERROR"
    assert message in result.message


def test_should_draws_a_warning_and_no_failure():
    result = judged("each FILS Discovery frame's AP-CSN should equal the Beacon's Beacon Interval")
    assert result.verdict == "PASS"
    assert ["calls for 100" in warning for warning in result.warnings] == [True]


@pytest.mark.parametrize(
    ("steps", "missing"),
    [
        ([("given", SENDER), ("then", "each FILS Discovery frame's ESS bit is 1")], LISTENS[1]),
        ([FILS_AP, LISTENS], SENDER),
        ([FILS_AP, ("then", "the server is not asked")], STARTS[1]),
        ([("given", "the DUT is an AP using PSK"), STARTS], FILS_AP[1]),
        ([("given", "the DUT is a STA using FILS-SHA256"), STARTS], "in the STA role"),
        (
            [FILS_AP, ("when", "the tester offers no group, a matching PMKID and no EAP-Initiate")],
            "it shares a PMKSA with the tester",
        ),
        ([FILS_AP, STARTS, ("then", "the DUT does not accept it")], "cause to refuse"),
        ([FILS_AP, ("when", IGNORED), ("then", "the DUT does not accept it")], "stays silent"),
        ([FILS_AP, STARTS, ("then", "each answer holds a new public key of that group")], "group"),
        (
            [FILS_AP, ("then", "an Association Request and its response pass between them")],
            "State 5",
        ),
    ],
)
def test_a_step_names_what_it_lacks(steps, missing):
    result, _ = compose.run(steps)
    assert result.verdict == "ERROR"
    assert missing in result.message.partition("cannot run: ")[2]


def test_the_server_is_judged_by_what_followed_the_latest_offer():
    cached = ("when", "the tester offers no group, a matching PMKID and no EAP-Initiate")
    by_erp = ("when", IGNORED.replace("ignores", "accepts"))
    lead = [FILS_AP, ("given", "it shares a PMKSA with the tester")]
    then = ("then", "the server is not asked")
    assert compose.run([*lead, by_erp, cached, then])[0].verdict == "PASS"
    assert compose.run([*lead, cached, by_erp, then])[0].verdict == "FAIL"
