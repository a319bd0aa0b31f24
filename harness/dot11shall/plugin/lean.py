"""A pytest plugin that spares `shall run` and its workers the work that no report shows."""

import contextlib
import gc
import warnings

import pytest
import pytest_bdd.hooks

from dot11shall.garbage import tune_garbage_collector
from dot11shall.plugin import workers


def pytest_addhooks(pluginmanager: pytest.PytestPluginManager) -> None:
    """In place of pytest-bdd's own plugin, which adds to these only a report of every step."""
    pluginmanager.add_hookspecs(pytest_bdd.hooks)


def pytest_configure(config: pytest.Config) -> None:
    tune_garbage_collector()  # a worker does not start through the command line
    config.option.tbstyle = "no"
    config.add_cleanup((stack := contextlib.ExitStack()).close)
    stack.enter_context(warnings.catch_warnings(action="ignore"))


def pytest_itemcollected(item: pytest.Item) -> None:
    item.location = (item.path.name, None, item.name)  # or pytest looks for its source code


def pytest_collection_finish() -> None:
    gc.freeze()  # what exists by now stays, and need not be searched for garbage


def pytest_runtest_protocol(item: pytest.Item, nextitem: pytest.Item | None) -> bool | None:
    """A worker sends one report where pytest makes three, as each is costly to pack and unpack."""
    if not workers.is_worker(item.config):
        return None
    hook = item.ihook

    def run() -> None:
        try:
            hook.pytest_runtest_setup(item=item)
            item.runtest()
        finally:
            hook.pytest_runtest_teardown(item=item, nextitem=nextitem)

    hook.pytest_runtest_logstart(nodeid=item.nodeid, location=item.location)
    call = pytest.CallInfo.from_call(run, "call", (KeyboardInterrupt, pytest.exit.Exception))
    report = pytest.TestReport.from_item_and_call(item, call)
    report.keywords = {}
    hook.pytest_runtest_logreport(report=report)
    item.user_properties.clear()
    return True
