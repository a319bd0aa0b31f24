"""A feature file as pytest sees it, and how one of its cases is run and judged."""

import time
import traceback
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

from dot11shall.errors import InputError
from dot11shall.plugin import allure_view, bdd, securities, workers
from dot11shall.requirements import OTHER_EDITION
from dot11shall.runner import cases, record, repeats
from dot11shall.runner.cases import Case
from dot11shall.runner.journal import Entry
from dot11shall.runner.run import Run
from dot11shall.tester.attempts import Attempts, Judgement
from dot11shall.verdicts import ScenarioResult, Verdict

# By a label for each testbed, which is empty if there is only one.
RUNS = pytest.StashKey[dict[str, Run]]()
LABEL = pytest.StashKey[str]()
CASE = pytest.StashKey[Case]()
ATTEMPTS = pytest.StashKey[Attempts]()
# The result travels in the test report, so that it reaches the controller of an xdist run.
RESULT_PROPERTY = "shall_result"


class NoVerdict(Exception):
    """INCONCLUSIVE or ERROR. Not being an assertion, it shows in Allure as broken, not failed."""


class FeatureFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        try:
            found = cases.read(self.path)
            bdd.resolve(found)
        except InputError as error:
            raise self.CollectError(str(error)) from None
        for label, run in self.config.stash[RUNS].items():
            for case in filter(run.has_yet_to_run, securities.cases_of(run, found)):
                name = f"{case.name} [{label}]" if label else case.name
                item = pytest.Function.from_parent(self, name=name, callobj=_test_function(case))
                item.stash[CASE], item.stash[LABEL] = case, label
                item.add_marker(case.requirement.id)
                item.add_marker(case.requirement.family)
                item.add_marker(pytest.mark.xdist_group(workers.group(run, label, case)))
                yield item


def run_of(item: pytest.Item) -> Run:
    return item.config.stash[RUNS][item.stash[LABEL]]


def _test_function(case: Case) -> Any:
    def test(request: pytest.FixtureRequest) -> None:
        __tracebackhide__ = True
        item, started = request.node, time.monotonic()
        run, broken = run_of(item), list[Exception]()
        allure_view.describe(request.config, case, run)
        run.backend.scenario, events = case.name, len(run.backend.events)

        def once(repeat: int) -> tuple[ScenarioResult, Attempts]:
            attempts = item.stash[ATTEMPTS] = run.attempts(case, repeat)
            judgement = Judgement(Verdict.ERROR, "the run was interrupted")
            try:
                if case.holds_in(run.edition):
                    judgement = attempts.judge(lambda: bdd.run_steps(request, case))
                    judgement = _softened(case, judgement)
                else:
                    judgement = Judgement(Verdict.NOT_APPLICABLE, OTHER_EDITION)
            except Exception as error:
                judgement = Judgement(Verdict.ERROR, _breakage(case, error))
                broken.append(error)
            except KeyboardInterrupt:
                run.results[case.name] = record.scenario_result(
                    run, case, attempts, judgement, repeat
                )
                raise
            finally:
                del item.stash[ATTEMPTS]
            return record.scenario_result(run, case, attempts, judgement, repeat), attempts

        result = run.results[case.name] = repeats.settle(run, once)
        result.security = securities.name_of(run, case) or result.security
        result.seconds = round(time.monotonic() - started, 3)
        backend = run.backend
        if result.capture:
            backend.take_stock()
        entry = Entry(
            result=result,
            events=backend.events[events:],
            versions=backend.versions,
            equipment=backend.facts,
        )
        item.user_properties[:] = [(RESULT_PROPERTY + item.stash[LABEL], entry.model_dump_json())]
        if broken and result.verdict is Verdict.ERROR:
            raise broken[-1]
        allure_view.attach(request.config, run, result)
        _report(result)

    return test


def _softened(case: Case, judgement: Judgement) -> Judgement:
    """A user's steps do not know the level, as the suite's own do."""
    if case.extension and case.requirement.level == "should" and judgement.verdict is Verdict.FAIL:
        return Judgement(Verdict.PASS, warnings=[judgement.message])
    return judgement


def _breakage(case: Case, error: Exception) -> str:
    steps = set(map(str, case.extension.steps if case.extension else ()))
    own = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename in steps]
    where = f"the step at {Path(own[-1].filename).name}:{own[-1].lineno}" if own else "the suite"
    return f"{where} broke: {error!r}"


def _report(result: ScenarioResult) -> None:
    __tracebackhide__ = True
    text = f"{result.verdict}: {result.message}"
    if result.verdict is Verdict.FAIL:
        pytest.fail(text, pytrace=False)
    if result.verdict in (Verdict.NOT_APPLICABLE, Verdict.NOT_TESTED):
        pytest.skip(text)
    if result.verdict is not Verdict.PASS:
        raise NoVerdict(text)
