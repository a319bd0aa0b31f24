"""With `pytest --alluredir`, has the record's view of each scenario replace allure-pytest's own."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pytest

from dot11shall.reports import allure, folder
from dot11shall.runner.cases import Case
from dot11shall.runner.run import Run
from dot11shall.verdicts import Record, ScenarioResult

_PROVISIONAL = {"name": "tag", "value": "provisional"}


def _enabled(config: pytest.Config, run: Run) -> bool:
    """The results folder's own Allure results are written anew anyway."""
    target, out = config.getoption("allure_report_dir", None), run.settings.out
    return bool(target) and not (out and Path(target).absolute() == out.absolute() / folder.ALLURE)


def describe(config: pytest.Config, case: Case, run: Run) -> None:
    """What allure-pytest writes as it goes is all that is left, should pytest be killed."""
    if _enabled(config, run):
        from allure import dynamic

        dynamic.tag(_PROVISIONAL["value"])
        dynamic.description(f"{case.requirement.id}: {case.requirement.rule}")


def attach(config: pytest.Config, run: Run, result: ScenarioResult) -> None:
    if _enabled(config, run) and result.capture:
        from allure import dynamic

        dynamic.label("capture", result.capture.path)


def replacement(config: pytest.Config, run: Run) -> Callable[[Record, Path], None] | None:
    """What is to be done for --alluredir once the record is written."""
    if not _enabled(config, run):
        return None
    return partial(_replace_provisional, Path(config.getoption("allure_report_dir")))


def _replace_provisional(target: Path, record: Record, out: Path) -> None:
    for path in target.glob("*-result.json"):
        if _PROVISIONAL in json.loads(path.read_bytes()).get("labels", ()):
            path.unlink()
    allure.write(target, record, out)
