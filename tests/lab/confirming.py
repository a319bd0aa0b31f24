"""Confirms a real stack's FAIL from its capture with tshark, and with none of the suite's code."""

import re

from support import by_id, tshark

DUT = "02:00:00:00:00:00"
ACK, DISASSOCIATION, AUTHENTICATION, DEAUTHENTICATION = 0x1D, 0x0A, 0x0B, 0x0C
FIELDS = {
    "kind": "wlan.fc.type_subtype",
    "ta": "wlan.ta",
    "ra": "wlan.ra",
    "category": "wlan.fixed.category_code",
    "action": "wlan.fixed.action_code",
    "status": "wlan.fixed.status_code",
    "eapol": "wlan_rsna_eapol.keydes.msgnr",
    "comment": "frame.comment",
}


def dissect(capture):
    rows = tshark(capture, *FIELDS.values())
    frames = [{name: row[field] for name, field in FIELDS.items()} for row in rows]
    return [frame | {"kind": int(frame["kind"], 0)} for frame in frames]


def attempt_around(frames, number):
    """The frames of the same attempt before the numbered one, and those from it on."""
    starts = [n for n, frame in enumerate(frames) if "Attempt" in frame["comment"]]
    start = max(n for n in [0, *starts] if n < number)
    end = min(n for n in [*starts, len(frames)] if n >= number)
    return frames[start : number - 1], frames[number - 1 : end]


def sent_by_dut(frames, *kinds):
    return [frame for frame in frames if frame["ta"] == DUT and frame["kind"] in kinds]


def confirm_missing_teardown(finding, before, after):
    stimulus = after[0]
    owed = DEAUTHENTICATION if "a Deauthentication to" in finding["message"] else DISASSOCIATION
    assert stimulus["ra"] == DUT
    assert (after[1]["kind"], after[1]["ra"]) == (ACK, stimulus["ta"])
    assert not [frame for frame in sent_by_dut(after, owed) if frame["ra"] == stimulus["ta"]]
    authenticated = [f for f in before if f["kind"] == AUTHENTICATION and stimulus["ta"] == f["ta"]]
    assert bool(authenticated) == (owed == DISASSOCIATION)
    assert sent_by_dut(after, 0x05, 0x28), "no Probe Response or data shows that it was alive"


def confirm_block_ack_action(finding, before, after):
    name, number = re.search(
        r"(DELBA|Response \(status 37\)) in frame (\d+)", finding["message"]
    ).groups()
    response, action = after[int(number) - finding["frames"][0]], 2 if name == "DELBA" else 1
    assert (response["ta"], response["category"], int(response["action"], 0)) == (DUT, "3", action)
    peer = response["ra"]
    granted = [f for f in before if peer in (f["ta"], f["ra"]) and not int(f["status"] or "0", 0)]
    changes = [f["kind"] for f in granted if f["kind"] in (1, 10, 12)]
    assert changes[-1:] != [1], "the pair was associated"


def confirm_lost_association(finding, before, after):
    answers = [frame["kind"] for frame in sent_by_dut(before, 1, AUTHENTICATION)]
    assert (1 in answers, answers[-1]) == (True, AUTHENTICATION)
    assert sent_by_dut(before, 0x20, 0x28), "it sent no data while it was associated"
    assert (after[0]["kind"], after[1]["kind"]) == (0x28, ACK)
    alive = next(n for n, frame in enumerate(after) if frame["kind"] == 0x05)
    assert not sent_by_dut(after[:alive], 0x20, 0x28, DEAUTHENTICATION, DISASSOCIATION)


def confirm_reassociation_after_leaving(finding, before, after):
    kinds = [frame["kind"] for frame in sent_by_dut(after, DEAUTHENTICATION, 0, 2)]
    assert kinds[:2] == [DEAUTHENTICATION, 2]


def confirm_teardown_ignored_in_state_3(finding, before, after):
    message_3 = after[0]
    assert (message_3["ta"], message_3["eapol"]) == (DUT, "3")
    from_peer = [n for n, frame in enumerate(before) if frame["ta"] == message_3["ra"]]
    sent = next(n for n in from_peer if before[n]["kind"] in (DEAUTHENTICATION, DISASSOCIATION))
    assert before[sent + 1]["kind"] == ACK
    assert not [n for n in from_peer if before[n]["eapol"] == "4"], "no key was installed"
    assert not sent_by_dut(before[sent:], 1, 3), "no new association came between"


def confirm_status_1(finding, before, after):
    assert (after[0]["kind"], after[0]["ra"]) == (AUTHENTICATION, DUT)
    assert [int(f["status"], 0) for f in sent_by_dut(after, AUTHENTICATION)] == [1]
    rejected = any("and rejects" in frame["comment"] for frame in before + after)
    assert rejected == ("status 15" in finding["message"])


CONFIRMATIONS = {
    "expected FILS frame 2": confirm_status_1,
    "none came": confirm_missing_teardown,
    "DELBA": confirm_block_ack_action,
    "but not delivered": confirm_lost_association,
    "it went on with the 4-way handshake": confirm_teardown_ignored_in_state_3,
    "it sent a Reassociation Request": confirm_reassociation_after_leaving,
}


def confirm_every_fail(folder):
    """Returns how many there are."""
    findings = [
        finding
        for name, result in by_id(folder).items()
        for finding in result["findings"]
        if finding["capture"].startswith(f"evidence/{name}/")
    ]
    for finding in findings:
        confirm = next(check for text, check in CONFIRMATIONS.items() if text in finding["message"])
        confirm(
            finding, *attempt_around(dissect(folder / finding["capture"]), finding["frames"][0])
        )
    return len(findings)
