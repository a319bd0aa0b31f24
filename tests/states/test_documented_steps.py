"""The steps that docs/extensions.md promises go together in any way, in every role."""

import re
from itertools import product

import pytest

import compose
from dot11shall.bss import Role, Security
from dot11shall.edition import Edition
from dot11shall.frames.kinds import Kind
from dot11shall.model.access_point import AccessPoint
from dot11shall.tester import stimuli
from dot11shall.tester.peers.access_point import AccessPointPeer, is_request
from dot11shall.units import MS
from support import ROOT

APS = {Role.AP, Role.DMG_AP, Role.PCP, Role.S1G_AP}
STAS = {Role.STA, Role.DMG_STA, Role.PBSS_STA, Role.S1G_STA}
EVERY_ROLE = set(Role)
JOIN = "the DUT is told to join the tester"
NO_TEARDOWN = "the DUT sends the tester no Deauthentication or Disassociation"

# Each When, with the roles that it fits and the frame by which the tester does it.
WHENS = {
    "the tester authenticates": (APS | {Role.IBSS_STA, Role.OCB_STA}, "Authentication"),
    "the tester associates": (APS, "Association Request"),
    "the tester deauthenticates": (EVERY_ROLE, "Deauthentication"),
    "the tester disassociates": (EVERY_ROLE, "Disassociation"),
    "the tester sends an individually addressed ADDBA Request frame": (EVERY_ROLE, "ADDBA Request"),
    "the tester sends a group addressed ADDBA Request frame": (EVERY_ROLE, "ADDBA Request"),
    JOIN: (STAS, None),
}
# Each Then, with the roles that it fits.
THENS = {
    **{
        f"the DUT is in State {state} with the tester": (APS | STAS) - {Role.PCP, Role.PBSS_STA}
        for state in range(1, 6)
    },
    "the DUT sends the peer a Deauthentication": EVERY_ROLE,
    "the DUT sends the peer a Disassociation": EVERY_ROLE,
    NO_TEARDOWN: EVERY_ROLE,
    "the DUT delivers data from the tester": EVERY_ROLE,
}


def documented(keyword):
    """Each text of the page's table, with each replacement that it spells out."""
    page = (ROOT / "docs" / "extensions.md").read_text(encoding="utf-8")
    texts = set()
    for text, others in re.findall(rf"^\| {keyword} (.*?) \|(.*)\|$", page, re.M):
        words = re.findall(r"`(.*?)`", others)
        if span := re.search(r"(\d) to (\d)", others):
            words += map(str, range(int(span[1]), int(span[2]) + 1))
        texts |= {text, *(re.sub(r"\*.*?\*", word, text, count=1) for word in words)}
    return {text.replace("*", "") for text in texts}


def test_the_steps_here_are_those_of_the_page():
    assert set(WHENS) == documented("When")
    assert set(THENS) == documented("Then")


def given(role, state=None, security=Security.OPEN):
    steps = [("given", f"the DUT's role is {role}, using {security}")]
    if state:
        steps.append(("given", f"it is in State {state} with the tester"))
    return steps


def stimulus_in_capture(attempts, name):
    session = attempts.session
    frames = [seen.on_air for seen in attempts.trace.frames[session.log.stimulated_at :]]
    tester = session.tester
    if name is None:
        return any(
            f.ra == tester.address and (is_request(f) or tester.setup.role.pbss) for f in frames
        )
    # The name of a protected Action frame cannot be read.
    return any(
        f.ta == tester.address and (f.name == name or (f.protected and f.kind is Kind.ACTION))
        for f in frames
    )


def check_pair(lead, role, when, then, edition=Edition.DRAFT):
    judgement, attempts = compose.run([*lead, ("when", when), ("then", then)], edition)
    roles, name = WHENS[when]
    story = f"{lead}, When {when}, Then {then}: {judgement.verdict} {judgement.message}"
    if role not in roles:
        assert judgement.verdict == "ERROR", story
        assert f"'When {when}' cannot run: it does not fit a DUT in the {role} role" in story
    elif role not in THENS[then]:
        # The When may have failed to come about, and then the Then was not reached.
        assert judgement.verdict in ("ERROR", "INCONCLUSIVE"), story
        if judgement.verdict == "ERROR":
            assert f"'Then {then}' cannot run: it does not fit a DUT in the {role} role" in story
    else:
        assert judgement.verdict in ("PASS", "FAIL", "INCONCLUSIVE"), story
        if judgement.verdict == "PASS":
            assert stimulus_in_capture(attempts, name), story


@pytest.mark.parametrize("role", Role)
def test_each_when_goes_with_each_then(role):
    starts = [(None, Edition.DRAFT)]
    if role in APS | STAS:
        starts += [(2, Edition.PUBLISHED), (4, Edition.DRAFT)]
    for (state, edition), when, then in product(starts, WHENS, THENS):
        check_pair(given(role, state), role, when, then, edition)


@pytest.mark.parametrize("security", [Security.SHARED_KEY, Security.PSK_MFP, Security.FILS_SHA256])
@pytest.mark.parametrize("role", [Role.AP, Role.STA])
def test_they_do_so_under_security_too(role, security):
    for state, when, then in product((None, 4), WHENS, THENS):
        check_pair(given(role, state, security), role, when, then)


@pytest.mark.parametrize("role", Role)
def test_any_frame_of_the_class_table_can_be_sent(role):
    for name, addressing in product(sorted(stimuli.NAMES), ("an individually", "a group")):
        when = f"the tester sends {addressing} addressed {name} frame"
        judgement, _ = compose.run([*given(role), ("when", when), ("then", NO_TEARDOWN)])
        if addressing == "a group" and name in ("Ack", "CTS", "DMG DTS"):
            assert "names no sender" in judgement.message
        else:
            assert judgement.verdict in ("PASS", "FAIL", "INCONCLUSIVE"), (when, judgement.message)


@pytest.mark.parametrize(
    ("role", "state", "when", "then", "verdict"),
    [
        ("AP", 1, "the tester authenticates", NO_TEARDOWN, "PASS"),
        ("AP", 2, "the tester associates", NO_TEARDOWN, "PASS"),
        ("AP", 4, "the tester disassociates", NO_TEARDOWN, "PASS"),
        ("AP", 1, "the tester disassociates", NO_TEARDOWN, "FAIL"),
        ("AP", 1, "the tester disassociates", "the DUT sends the peer a Deauthentication", "PASS"),
        ("AP", 1, "the tester authenticates", "the DUT sends the peer a Deauthentication", "FAIL"),
        ("AP", 2, "the tester associates", "the DUT delivers data from the tester", "PASS"),
        ("AP", 4, "the tester deauthenticates", "the DUT delivers data from the tester", "FAIL"),
        ("STA", None, JOIN, NO_TEARDOWN, "PASS"),
        ("STA", None, JOIN, "the DUT sends the peer a Disassociation", "FAIL"),
        ("STA", None, JOIN, "the DUT is in State 1 with the tester", "PASS"),
        ("STA", None, JOIN, "the DUT is in State 4 with the tester", "FAIL"),
    ],
)
def test_the_verdict_is_about_that_stimulus(role, state, when, then, verdict):
    judgement, _ = compose.run([*given(role, state), ("when", when), ("then", then)])
    assert judgement.verdict == verdict, judgement.message


def test_a_teardown_after_a_successful_authentication_fails(monkeypatch):
    handle = AccessPoint.handle

    def grant_and_revoke(self, frame, peer):
        handle(self, frame, peer)
        if frame.kind is Kind.AUTHENTICATION:
            self.after(50 * MS, lambda: self.deauthenticate(peer))

    monkeypatch.setattr(AccessPoint, "handle", grant_and_revoke)
    steps = [*given("AP"), ("when", "the tester authenticates"), ("then", NO_TEARDOWN)]
    judgement, _ = compose.run(steps)
    assert judgement.verdict == "FAIL"
    assert re.search("after the Authentication in .* sent a Deauthentication", judgement.message)


@pytest.mark.parametrize("then", THENS)
def test_nothing_passes_on_an_order_that_the_dut_ignores(monkeypatch, then):
    monkeypatch.setattr(AccessPointPeer, "invite", lambda _: None)
    judgement, _ = compose.run([*given("STA"), ("when", JOIN), ("then", then)])
    assert judgement.verdict == "INCONCLUSIVE"
    assert "was told to join" in judgement.message


@pytest.mark.parametrize(
    ("role", "then", "missing"),
    [
        ("AP", NO_TEARDOWN, "When the tester sends"),
        ("AP", "the DUT discards it", "When the tester sends"),
        ("AP", "the DUT starts no association", "When the tester sends"),
        ("AP", "the DUT answers with status 0", "When the tester starts"),
        ("STA", "its request was an Association Request", "When the DUT associates"),
        ("STA", "the DUT goes on to associate", f"When {JOIN}"),
        ("IBSS STA", "the DUT no longer uses its PTKSA with the tester", "Given it holds a PTKSA"),
        ("DMG STA", "its second entity sends no queued traffic", "When the DUT associates"),
    ],
)
def test_a_then_without_its_stimulus_names_a_step_that_exists(role, then, missing):
    steps = [*given(role), ("when", "the DUT has not yet heard from the tester"), ("then", then)]
    judgement, _ = compose.run(steps)
    assert judgement.verdict == "ERROR"
    keyword, text = re.search(r"such as '(\w+) (.*)'$", judgement.message).groups()
    assert f"{keyword} {text}".startswith(missing)
    assert compose.definition(keyword.lower(), text)


def test_a_precondition_is_not_taken_for_the_stimulus():
    steps = [
        *given("AP"),
        ("given", "the tester authenticates"),
        ("when", "the DUT has not yet heard from the tester"),
        ("then", NO_TEARDOWN),
    ]
    assert "it needs an earlier step" in compose.run(steps)[0].message


@pytest.mark.parametrize(
    ("role", "state"), [("AP", 3), ("DMG AP", 1), ("IBSS STA", 2), ("mesh STA", 4), ("OCB STA", 1)]
)
def test_a_state_that_the_link_lacks_is_no_precondition(role, state):
    judgement, _ = compose.run(given(role, state))
    assert judgement.verdict == "ERROR"
    assert "cannot run: " in judgement.message
    assert f"the {role} role" in judgement.message
