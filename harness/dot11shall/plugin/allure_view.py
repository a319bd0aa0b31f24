"""Allure's view of a scenario: its place in the catalogue, its Gherkin steps and its capture."""

from contextlib import AbstractContextManager

import allure
import pytest

from dot11shall.plugin.cases import Case
from dot11shall.plugin.run import Run
from dot11shall.tester.attempts import Attempts, StimulusWithheld
from dot11shall.tester.outcomes import Breach, NotApplicable, NotTested
from dot11shall.text import printable
from dot11shall.verdicts import Record, ScenarioResult

_OPEN_STEP = pytest.StashKey[AbstractContextManager[None]]()


def _enabled(config: pytest.Config) -> bool:
    return bool(config.getoption("allure_report_dir", None))


def describe(config: pytest.Config, case: Case, run: Run) -> None:
    if not _enabled(config):
        return
    requirement = case.requirement
    rule = f"{requirement.id}: {requirement.rule}"
    allure.dynamic.description(f"{rule}\n\nClause {requirement.clause} ({requirement.level})")
    for label, value in {
        "epic": case.template.feature.name,
        "feature": rule,
        "parentSuite": case.template.feature.name,
        "suite": rule,
        "requirement": requirement.id,
        "clause": requirement.clause,
    }.items():
        allure.dynamic.label(label, value)
    allure.dynamic.parameter("testbed", printable(run.settings.testbed))
    allure.dynamic.parameter("edition", str(run.edition))


def open_step(item: pytest.Item, title: str, attempts: Attempts) -> None:
    if not _enabled(item.config):
        return
    if attempts.count > 1:
        title += (
            " (control: no stimulus)" if attempts.is_control else f" (attempt {attempts.count})"
        )
    item.stash[_OPEN_STEP] = allure.step(title)
    item.stash[_OPEN_STEP].__enter__()


def close_step(item: pytest.Item, error: BaseException | None = None) -> None:
    step = item.stash.get(_OPEN_STEP, None)
    if step is None:
        return
    del item.stash[_OPEN_STEP]
    # Allure tells a step's status from the type of its exception.
    if isinstance(error, Breach):
        error = AssertionError(error.message)
    elif isinstance(error, NotApplicable | NotTested | StimulusWithheld):
        error = pytest.skip.Exception(error.message)
    step.__exit__(type(error) if error else None, error, None)


def attach(config: pytest.Config, run: Run, result: ScenarioResult) -> None:
    if not _enabled(config):
        return
    if result.capture and run.settings.out:
        capture = (run.settings.out / result.capture.path).read_bytes()
        allure.attach(capture, result.capture.path, "application/x-pcapng", "pcapng")
    in_passing = [f"{rule}: {finding.message}" for rule, finding in result.in_passing.items()]
    texts = {"warnings": result.warnings, "notes": result.notes, "breaches in passing": in_passing}
    texts["measurements"] = [str(each) for each in (*result.measurements, *result.statistics)]
    for name, lines in texts.items():
        if lines:
            allure.attach("\n".join(lines), name, allure.attachment_type.TEXT)


def environment(record: Record) -> str:
    """The text of `environment.properties`, which Allure shows on its first page."""
    facts = {"DUT": record.dut, "rig": record.rig, "edition": record.edition, "seed": record.seed}
    facts["DUT is the model"] = "yes" if record.dut_is_model else "no"
    return "".join(
        f"{key.replace(' ', '_')}={str(value).encode('unicode_escape').decode()}\n"
        for key, value in (facts | record.versions).items()
    )
