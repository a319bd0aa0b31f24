"""Everything that reaches into pytest-bdd beyond its documented interface."""

import importlib
import importlib.util
import inspect
import sys
import traceback
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from types import ModuleType

import pytest
from pytest_bdd.parser import Step
from pytest_bdd.scenario import _execute_scenario
from pytest_bdd.steps import StepFunctionContext, step_function_context_registry

from dot11shall import resources
from dot11shall.errors import InputError
from dot11shall.requirements import extension
from dot11shall.requirements.extension import Extension
from dot11shall.runner.cases import Case

_resolved: dict[tuple[Extension | None, str, str], StepFunctionContext] = {}
# Whose each definition is, by its id, if it is an extension's.
_owners: dict[int, Extension] = {}


def _load(path: Path, name: str) -> ModuleType:
    spec = importlib.util.spec_from_file_location(f"dot11shall_steps_{name}", path)
    assert spec
    assert spec.loader
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _load_extension(own: Extension, number: int) -> list[ModuleType]:
    before, modules = set(map(id, definitions())), []
    for path in own.steps:
        try:
            modules.append(_load(path, f"{number}_{path.stem}"))
        except Exception as error:
            trail = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in trail if frame.filename == str(path)]
            line = lines[-1] if lines else getattr(error, "lineno", 1)
            raise InputError(f"{path}:{line}: {type(error).__name__}: {error}") from None
    _owners.update(dict.fromkeys(set(map(id, definitions())) - before, own))
    return modules


@cache
def step_modules() -> list[ModuleType]:
    modules = [_load(path, path.stem) for path in sorted(resources.STEPS.glob("*.py"))]
    for number, own in enumerate(extension.ADDED):
        modules += _load_extension(own, number)
    return modules


def definitions() -> list[StepFunctionContext]:
    return list(step_function_context_registry.values())


def resolve(cases: Iterable[Case]) -> None:
    """Find each step's definition now. pytest-bdd would miss one only on reaching it.

    An extension's definitions serve its features alone, and there come first. So neither it nor a
    later version of the suite can change what the other's steps do.
    """
    known = definitions()
    for case in cases:
        for step in case.scenario.steps:
            if (key := (case.extension, step.type, step.name)) in _resolved:
                continue
            fitting = [
                definition
                for definition in known
                if definition.type in (None, step.type) and definition.parser.is_matching(step.name)
            ]
            own = [each for each in fitting if _owners.get(id(each)) == case.extension]
            matching = own or [each for each in fitting if id(each) not in _owners]
            if len(matching) != 1:
                problem = "ambiguous" if matching else "undefined"
                where = f"{case.path}:{step.line_number}"
                raise InputError(f"{where}: {problem} step: {step.keyword} {step.name}")
            _resolved[key] = found = matching[0]
            # pytest-bdd asks for it twice at every step.
            vars(found.step_func).setdefault("__signature__", inspect.signature(found.step_func))


def use_resolved_steps(config: pytest.Config, case_key: pytest.StashKey[Case]) -> None:
    """Have pytest-bdd take the definitions that `resolve` found.

    Its own search tries every fixture for every step, which is slow.
    """
    module = importlib.import_module("pytest_bdd.scenario")
    search: Callable[..., StepFunctionContext | None] = module.get_step_function

    def look_up(request: pytest.FixtureRequest, step: Step) -> StepFunctionContext | None:
        if case := request.node.stash.get(case_key, None):
            return _resolved[case.extension, step.type, step.name]
        return search(request=request, step=step)

    patch = pytest.MonkeyPatch()
    patch.setattr(module, "get_step_function", look_up)
    config.add_cleanup(patch.undo)


def run_steps(request: pytest.FixtureRequest, case: Case) -> None:
    """pytest-bdd's own entry would fill the examples into the steps again at every attempt."""
    __tracebackhide__ = True
    _execute_scenario(case.template.feature, case.scenario, request)
