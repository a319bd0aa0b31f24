"""The hooks through which pytest collects and runs the features."""

from pathlib import Path
from typing import Any

import pytest
from pytest_bdd.parser import Step

from dot11shall import requirements
from dot11shall.errors import InputError
from dot11shall.plugin import bdd, workers
from dot11shall.plugin.items import ATTEMPTS, CASE, RUNS, FeatureFile
from dot11shall.runner import cases
from dot11shall.tester.facade import Tester


def pytest_configure(config: pytest.Config) -> None:
    if workers.is_worker(config):
        config.stash[RUNS] = workers.unpack(config)
    for name in (*requirements.catalogue(), *requirements.families()):
        config.addinivalue_line("markers", f"{name}: scenarios of {name}")
    config.addinivalue_line("markers", "xdist_group(name): tests that share one worker")
    for module in bdd.step_modules():
        config.pluginmanager.register(module)
    bdd.use_resolved_steps(config, CASE)


@pytest.hookimpl(optionalhook=True)
def pytest_configure_node(node: Any) -> None:
    node.workerinput[workers.INPUT_KEY] = workers.pack(node.config.stash[RUNS])


@pytest.hookimpl(tryfirst=True)
def pytest_sessionfinish(session: pytest.Session) -> None:
    for run in session.config.stash[RUNS].values():
        run.backend.close()


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    if file_path.suffix != ".feature":
        return None
    return FeatureFile.from_parent(parent, path=file_path)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    ours = [item for item in items if CASE in item.stash]
    if not ours:
        return
    try:
        cases.require_unique([item.name for item in ours], "features")
    except InputError as error:
        raise pytest.UsageError(str(error)) from None
    order = list(requirements.catalogue())
    ours.sort(key=lambda item: order.index(item.stash[CASE].requirement.id))
    items[:] = [item for item in items if CASE not in item.stash] + ours


@pytest.fixture(scope="session")
def session() -> None:
    """Holds the argument's place. Each attempt has its own Session, which no fixture scope fits."""


@pytest.fixture(scope="session")
def tester() -> None:
    """The same, for the steps of an extension."""


def pytest_bdd_before_step_call(
    request: pytest.FixtureRequest, step: Step, step_func_args: dict[str, Any]
) -> None:
    item = request.node
    attempts, title = item.stash[ATTEMPTS], f"{step.keyword} {step.name}"
    if "session" in step_func_args:
        step_func_args["session"] = attempts.session
    if "tester" in step_func_args:
        step_func_args["tester"] = Tester(attempts.session)
    attempts.before_step(title, precondition=step.type == "given")


def pytest_bdd_after_step(request: pytest.FixtureRequest) -> None:
    request.node.stash[ATTEMPTS].after_step()
