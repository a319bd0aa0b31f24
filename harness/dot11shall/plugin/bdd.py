"""Everything that reaches into pytest-bdd beyond its documented interface."""

import importlib
import importlib.util
import inspect
from collections.abc import Callable, Iterable
from functools import cache
from types import ModuleType

import pytest
import pytest_bdd
from pytest_bdd.parser import ScenarioTemplate, Step
from pytest_bdd.steps import StepFunctionContext, step_function_context_registry

from dot11shall import resources
from dot11shall.errors import InputError
from dot11shall.plugin.cases import Case

StepRunner = Callable[[pytest.FixtureRequest, dict[str, str]], None]

_resolved: dict[tuple[str, str], StepFunctionContext] = {}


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


def resolve(cases: Iterable[Case]) -> None:
    """Find each step's definition now. pytest-bdd would miss one only on reaching it."""
    definitions = list(step_function_context_registry.values())
    for case in cases:
        for step in case.scenario.steps:
            if (step.type, step.name) in _resolved:
                continue
            matching = [
                definition
                for definition in definitions
                if definition.type in (None, step.type) and definition.parser.is_matching(step.name)
            ]
            if len(matching) != 1:
                problem = "ambiguous" if matching else "undefined"
                where = f"{case.path}:{step.line_number}"
                raise InputError(f"{where}: {problem} step: {step.keyword} {step.name}")
            _resolved[step.type, step.name] = found = matching[0]
            # pytest-bdd asks for it twice at every step.
            vars(found.step_func).setdefault("__signature__", inspect.signature(found.step_func))


def use_resolved_steps(config: pytest.Config) -> None:
    """Have pytest-bdd take the definitions that `resolve` found.

    Its own search tries every fixture for every step, and Allure then writes a file for the
    fixture that it finds. Together that is almost a third of a run on the model.
    """
    module = importlib.import_module("pytest_bdd.scenario")
    search: Callable[..., StepFunctionContext | None] = module.get_step_function

    def look_up(request: pytest.FixtureRequest, step: Step) -> StepFunctionContext | None:
        return _resolved.get((step.type, step.name)) or search(request=request, step=step)

    patch = pytest.MonkeyPatch()
    patch.setattr(module, "get_step_function", look_up)
    config.add_cleanup(patch.undo)


def step_runner(template: ScenarioTemplate) -> StepRunner:
    """A function that runs the scenario's steps once, with the given row of examples."""
    bind = pytest_bdd.scenario(template.feature.filename, template.name, features_base_dir="")
    return bind(lambda: None)
