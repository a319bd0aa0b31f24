"""Runs the features many times in one pytest session, each time on another version of the model."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import zip_longest

import pytest

from dot11shall import requirements
from dot11shall.bss import Role, Security
from dot11shall.edition import Edition
from dot11shall.plugin import launch, securities
from dot11shall.plugin.items import ATTEMPTS, CASE, RUNS
from dot11shall.runner import cases, record
from dot11shall.runner.run import Run, Settings
from dot11shall.security.profile import Profile
from dot11shall.testbeds.model_control import ModelControl
from dot11shall.tester.outcomes import NotApplicable, NotTested
from dot11shall.tester.own_security import require_possible, security_for
from dot11shall.tester.vocabulary import Unnamed
from dot11shall.verdicts import RequirementResult, ScenarioResult, Verdict

# The results are empty for a fault that cannot exist under the trial's security.
Report = Callable[[Settings, list[RequirementResult]], None]


def catches(level: str, result: ScenarioResult) -> bool:
    return bool(result.warnings) if level == "should" else result.verdict is Verdict.FAIL


def _key(run: Run, case: cases.Case) -> tuple[Edition, str | None, str]:
    return run.edition, securities.name_of(run, case), case.name


def _stands_for(own: Profile) -> list[Security]:
    """The securities in whose place scenarios take this one."""
    stand_ins = {Unnamed.ANY_RSNA: Security.PSK, Unnamed.ANY_RSNA_WITH_MFP: Security.PSK_MFP}
    return [
        Security.OPEN,
        *(at for named, at in stand_ins.items() if security_for(own, named) == own),
    ]


def _may_have(role: Role, own: Profile) -> bool:
    try:
        require_possible(role, own.security)
    except (NotApplicable, NotTested):
        return False
    return True


class _Loop:
    def __init__(self, trials: Iterable[Settings], report: Report) -> None:
        self._trials, self._report = trials, report
        # The model's classes that each scenario has built on its way to a PASS.
        self._built = defaultdict[tuple[Edition, str | None, str], set[type]](set)
        self._in_use: set[type] = set()
        self._role: Role | None = None
        # Each fault that cannot exist under a security, with that security.
        self._absent: set[tuple[str | None, str | None]] = set()
        self._caught_by: dict[str | None, pytest.Item] = {}

    def pytest_configure(self, config: pytest.Config) -> None:
        # A run with an RSNA has every scenario.
        config.stash[RUNS] = {"": Run(Settings(security=Security.PSK))}

    def pytest_bdd_after_scenario(self, request: pytest.FixtureRequest) -> None:
        session = request.node.stash[ATTEMPTS].session
        control = session.bench.control if session.configured else None
        self._role = session.setup.role if session.configured else None
        self._in_use = control.built if isinstance(control, ModelControl) else set()

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        own = defaultdict(list)
        for case in cases.shipped():
            own[case.requirement.id].append(case)
        for settings in self._trials:
            if (settings.fault, settings.security) in self._absent:
                self._report(settings, [])
                continue
            run = session.config.stash[RUNS][""] = Run(settings)
            caught = self._try(run, session.items)
            if settings.fault and settings.security and not (caught or self._exists(run, session)):
                self._absent.add((settings.fault, settings.security))
                self._report(settings, [])
                continue
            selected = (r for r in requirements.catalogue().values() if r.id in run.selected)
            judged = (
                record.judge(run, each, securities.cases_of(run, own[each.id])) for each in selected
            )
            self._report(settings, [result for result in judged if result.scenarios])
        return True

    def _try(self, run: Run, collected: list[pytest.Item]) -> bool:
        """A fault is tried until it is caught, and first where it was caught before."""
        fault = run.settings.fault
        items = [item for item in collected if self._may_differ(run, item.stash[CASE])]
        items.sort(key=lambda item: item is not self._caught_by.get(fault))
        for item, following in zip_longest(items, [] if fault else items[1:]):
            item.ihook.pytest_runtest_protocol(item=item, nextitem=following)
            result = run.results[item.name]
            if result.verdict is Verdict.PASS:
                self._built[_key(run, item.stash[CASE])] |= self._in_use
            if fault and catches(item.stash[CASE].requirement.level, result):
                self._caught_by[fault] = item
                return True
        return False

    def _exists(self, missed: Run, session: pytest.Session) -> bool:
        """Whether a fault that has escaped can exist under the run's security at all.

        It can if a run without one catches it in a role that may have this security, and with a
        security that has nothing which this one lacks.
        """
        plain = session.config.stash[RUNS][""] = Run(replace(missed.settings, security=None))
        stands_for = _stands_for(missed.security)
        for item in session.items:
            case = item.stash[CASE]
            if case.requirement.id not in plain.selected or not securities.belongs(case, plain):
                continue
            if securities.name_of(plain, case) in stands_for:
                item.ihook.pytest_runtest_protocol(item=item, nextitem=None)
                caught = catches(case.requirement.level, plain.results[item.name])
                if caught and self._role and _may_have(self._role, missed.security):
                    return True
        return False

    def _may_differ(self, run: Run, case: cases.Case) -> bool:
        """Where a variant changes no class in use, the plain model's run has said it all."""
        if case.requirement.id not in run.selected or not securities.belongs(case, run):
            return False
        if run.settings.security and securities.name_of(run, case) != str(run.security):
            return False
        built = self._built.get(_key(run, case))
        if not (built and run.deviations):
            return True
        return any(deviation.changes(mac) for deviation in run.deviations for mac in built)


def run_all(trials: Iterable[Settings], report: Report) -> None:
    launch.run_pytest([_Loop(trials, report)])
