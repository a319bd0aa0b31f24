"""Steps of any areas go together: they give a verdict, or say plainly what is missing."""

from random import Random

import pytest

import compose

PARTS = 4


@pytest.mark.parametrize("part", range(PARTS))
def test_a_when_and_a_then_from_anywhere_break_nothing(part):
    sample = Random(0).sample(compose.pairs("."), 1200)[part::PARTS]
    assert [(steps, found) for steps in sample if (found := compose.problem(steps))] == []


def test_each_step_without_a_role_before_it_says_what_to_add():
    alone = {step for *_, when, then in compose.pairs(".") for step in (when, then)}
    assert len(alone) > 100
    messages = {step: compose.run([step])[0].message for step in alone}
    assert {step: text for step, text in messages.items() if "earlier step" not in text} == {}
