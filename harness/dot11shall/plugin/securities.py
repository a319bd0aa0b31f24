"""Reads from its steps which security a scenario has, and repeats it for `--security all`."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache

from pytest_bdd.steps import StepFunctionContext

from dot11shall.plugin import bdd
from dot11shall.runner.cases import Case
from dot11shall.runner.run import Run
from dot11shall.security.profile import Profile
from dot11shall.tester.own_security import follows_the_run, is_for, security_for
from dot11shall.tester.vocabulary import USING


@cache
def _setting_up() -> list[StepFunctionContext]:
    bdd.step_modules()
    return [definition for definition in bdd.definitions() if USING in definition.parser.name]


@cache
def _named_in(step: str) -> list[str | None]:
    parsers = (each.parser for each in _setting_up() if each.parser.is_matching(step))
    return [(parser.parse_arguments(step) or {})["security"] for parser in parsers]


def _named(case: Case) -> list[str | None]:
    """For each step that sets the DUT up, what it says of the security."""
    return [named for step in case.scenario.steps for named in _named_in(step.name)]


def belongs(case: Case, run: Run) -> bool:
    return all(is_for(run.security_of(case), named) for named in _named(case))


def takes(case: Case, security: Profile) -> bool:
    """Whether it follows a run that has this security. One that needs an RSNA may take its own."""
    return any(
        follows_the_run(named)
        and is_for(security, named)
        and security_for(security, named) == security
        for named in _named(case)
    )


def name_of(run: Run, case: Case) -> str | None:
    """None if its steps have no say in the security."""
    own = run.security_of(case)
    if takes(case, own):
        return str(own)
    return next((str(security_for(own, named)) for named in _named(case)), None)


def cases_of(run: Run, cases: Iterable[Case]) -> list[Case]:
    """With a copy, for each further security, of those that follow the run."""
    found = []
    for case in cases:
        if belongs(case, run):
            found.append(case)
        selected = case.requirement.id in run.selected and case.holds_in(run.edition)
        if len(run.securities) > 1 and selected:
            had = name_of(run, case) if belongs(case, run) else None
            further = (each for each in run.securities[1:] if str(each) != had)
            found += [replace(case, under=each) for each in further if takes(case, each)]
    return found
