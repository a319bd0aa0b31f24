"""The table of transitions is whole, and the scenarios and the docs agree with it."""

import re
import runpy
from collections import Counter
from itertools import product

import pytest

import compose
from dot11shall import requirements
from dot11shall.bss import Role, Security
from dot11shall.edition import Edition
from dot11shall.frames.kinds import Kind
from dot11shall.runner import cases
from dot11shall.tester import transitions
from dot11shall.tester.attempts import Attempts
from dot11shall.tester.events import Configured
from dot11shall.tester.experiments.states import history, replay
from dot11shall.tester.experiments.states.multiple_macs import EntityFaced
from dot11shall.tester.transitions import TABLE, Link, Trigger
from support import ROOT

LINKS = [
    Link(role, security, edition, security.mfp)
    for role, security, edition in product(Role, Security, Edition)
    # FILS-08
    if not security.fils or (role.infrastructure and not role.dmg)
]
# What a peer can bring about in whatever state.
ALWAYS = [
    *(Trigger.AUTHENTICATION, Trigger.FAILED_AUTHENTICATION),
    *(Trigger.DEAUTHENTICATION, Trigger.DISASSOCIATION),
    *(Trigger.CLASS_1, Trigger.CLASS_2, Trigger.CLASS_3),
    *(Trigger.GROUP_CLASS_2, Trigger.GROUP_CLASS_3),
]


def test_no_rows_overlap_none_is_missing_and_none_is_dead():
    used = set()
    for link in LINKS:
        for state, trigger in product(link.states, Trigger):
            rows = transitions.rows(link, state, trigger)
            assert len(rows) in ((1,) if trigger in ALWAYS else (0, 1)), (link, state, trigger)
            if rows:
                assert transitions.after(link, [state], trigger), (link, state, trigger)
                used.add((rows[0], state))
    assert used == {(row, state) for row in TABLE for state in row.before}


def test_every_state_of_a_link_can_be_reached():
    for link in LINKS:
        reached = link.states & {link.initial_state}
        for _, trigger in product(link.states, Trigger):
            reached |= transitions.after(link, reached, trigger)
        assert reached == link.states, link


def test_each_row_names_requirements_of_the_catalogue():
    for row in TABLE:
        assert row.requirements
        assert set(row.requirements) <= requirements.catalogue().keys()


@pytest.mark.parametrize(
    ("role", "security", "state", "trigger", "draft", "published"),
    [
        (Role.AP, Security.PSK, 4, Trigger.FAILED_REASSOCIATION, {4}, {3, 4}),
        (Role.AP, Security.OPEN, 4, Trigger.FAILED_REASSOCIATION, {4}, {4}),
        (Role.AP, Security.FILS_SHA256, 1, Trigger.AUTHENTICATION, {5}, {2}),
        (Role.STA, Security.FILS_SHA384, 4, Trigger.DISASSOCIATION, {5}, {2}),
        (Role.DMG_AP, Security.OPEN, 4, Trigger.DEAUTHENTICATION, {2, 4}, {1, 2}),
        (Role.AP, Security.OPEN, 1, Trigger.ASSOCIATION, set(), set()),
    ],
)
def test_what_the_scenarios_cannot_tell_apart(role, security, state, trigger, draft, published):
    for edition, expected in ((Edition.DRAFT, draft), (Edition.PUBLISHED, published)):
        assert (
            transitions.after(Link(role, security, edition, security.mfp), [state], trigger)
            == expected
        )


def test_the_page_of_states_is_up_to_date():
    generator = runpy.run_path(str(ROOT / "docs" / "draw_states.py"))
    page = generator["PAGE"].read_text(encoding="utf-8")
    assert page == generator["page"](), "run docs/draw_states.py"


def check_state(session, text):
    named = re.search(r"is (?:still )?in State (\d(?: or \d)?) with (the [\w ]+)", text)
    if not named:
        return False
    entity = "second entity" in text
    peer = session.log.require(EntityFaced).ap if entity else session.peer(named[2])
    link, said = replay.link_with(peer), {int(number) for number in named[1].split(" or ")}
    if not link.edition.has_state_5:
        said = replay.as_probed(said)
    permitted = replay.permitted_states(session, peer)
    if "as the edition has it" in text:
        assert said <= permitted
    elif len(said) > 1 and not link.role.accepts_associations:
        # A non-AP STA that is only authenticated may authenticate again, as if in State 1.
        assert said == permitted | {1}
    else:
        assert said == permitted
    return True


def check_replies(session, text, states_at):
    claims = {
        r"sends the peer a Deauthentication": lambda row: row.replies == (Kind.DEAUTHENTICATION,),
        r"sends the peer a Disassociation": lambda row: row.replies == (Kind.DISASSOCIATION,),
        r"no Deauthentication or Disassociation": lambda row: row.replies == (None,),
        r"owes the peer no reply": lambda row: row.discarded and None in row.replies,
        r"DUT discards (it|them)": lambda row: row.discarded,
        r"DUT ignores (it|them)": lambda row: row.discarded and row.replies == (None,),
        r"DUT acts on it|DUT accepts the association": lambda row: not row.discarded,
    }
    holds = next((claim for words, claim in claims.items() if re.search(words, text)), None)
    if holds is None or not replay.link_with(session.tester).states:
        return False
    for stimulus in history.frames(session):
        rows = replay.rows_for(session, stimulus, states_at[id(stimulus)])
        assert rows, stimulus.name
        assert all(map(holds, rows)), (stimulus.name, rows)
    return True


class Auditor:
    """Holds the words of each Then against the table, before that step's probes change anything."""

    def __init__(self, monkeypatch):
        self.checked = Counter()
        self._before_step = Attempts.before_step
        # The states in which each stimulus was sent.
        self._states_at, self._states = {}, {}
        monkeypatch.setattr(Attempts, "before_step", lambda *a, **k: self._audit(*a, **k))

    def _audit(self, attempts, text, *, precondition):
        self._before_step(attempts, text, precondition=precondition)
        session = attempts.session
        if not session.log.latest(Configured):
            self._states_at, self._states = {}, {}
            return
        for sent in session.log.all(history.FramesSent):
            for stimulus in sent.stimuli:
                self._states_at.setdefault(id(stimulus), self._states.get(stimulus.peer))
        self._states = {peer: replay.permitted_states(session, peer) for peer in session.peers}
        if text.startswith("Then "):
            self.checked["states"] += check_state(session, text)
            self.checked["replies"] += check_replies(session, text, self._states_at)


def steps_of(case):
    return [
        (step.type, step.name, *([step.datatable.raw()] if step.datatable else []))
        for step in case.scenario.steps
    ]


@pytest.mark.parametrize("edition", Edition)
def test_each_scenario_expects_what_the_table_gives(monkeypatch, edition):
    auditor, disagreeing, naming_a_state = Auditor(monkeypatch), [], 0
    for case in cases.shipped():
        if case.requirement.family in ("STATE", "CLASS") and case.holds_in(edition):
            steps = steps_of(case)
            naming_a_state += sum(k == "then" and " in State " in text for k, text, *_ in steps)
            try:
                security = "802.1X" if "its own RSNA" in steps[0][1] else "no security"
                judgement, _ = compose.run(steps, edition, security)
                assert judgement.verdict == "PASS", judgement.message
            except AssertionError as error:
                disagreeing.append(f"{case.name}: {error}")
    assert not disagreeing, "\n".join(disagreeing)
    assert auditor.checked["states"] >= naming_a_state > 100
    assert auditor.checked["replies"] > 200


@pytest.mark.parametrize(
    ("when", "then"),
    [
        ("the tester disassociates", "the DUT is in State 1 with the tester"),
        ("the tester deauthenticates", "the DUT is in State 1 or 2 with the tester"),
        ("the tester sends an individually addressed Data frame", "the DUT discards it"),
    ],
)
def test_a_scenario_that_departs_from_the_table_is_noticed(monkeypatch, when, then):
    Auditor(monkeypatch)
    lead = [("given", "the DUT is an AP"), ("given", "it is in State 4 with the tester")]
    with pytest.raises(AssertionError):
        compose.run([*lead, ("when", when), ("then", then)])
