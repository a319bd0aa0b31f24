"""Everything that reaches into pytest-bdd beyond its documented interface."""

import importlib.util
from collections.abc import Callable, Iterable
from functools import cache
from types import ModuleType

import pytest
import pytest_bdd
from pytest_bdd.parser import ScenarioTemplate
from pytest_bdd.steps import step_function_context_registry

from dot11shall import resources
from dot11shall.errors import InputError
from dot11shall.plugin.cases import Case

StepRunner = Callable[[pytest.FixtureRequest, dict[str, str]], None]


@cache
def step_modules() -> list[ModuleType]:
    modules = []
    for path in sorted(resources.STEPS.glob("*.py")):
        spec = importlib.util.spec_from_file_location(f"dot11shall_steps_{path.stem}", path)
        assert spec
        assert spec.loader
        modules.append(importlib.util.module_from_spec(spec))
        spec.loader.exec_module(modules[-1])
    return modules


def require_defined(cases: Iterable[Case]) -> None:
    """pytest-bdd would notice an undefined step only on reaching it, minutes into a lab run."""
    definitions = list(step_function_context_registry.values())
    steps = {(step.type, step.name): (case, step) for case in cases for step in case.scenario.steps}
    for (step_type, text), (case, step) in steps.items():
        matching = [
            definition
            for definition in definitions
            if definition.type in (None, step_type) and definition.parser.is_matching(text)
        ]
        if len(matching) != 1:
            problem = "ambiguous" if matching else "undefined"
            raise InputError(f"{case.path}:{step.line_number}: {problem} step: {step_type} {text}")


def step_runner(template: ScenarioTemplate) -> StepRunner:
    """A function that runs the scenario's steps once, with the given row of examples."""
    bind = pytest_bdd.scenario(template.feature.filename, template.name, features_base_dir="")
    return bind(lambda: None)
