"""A pytest plugin that spares `shall run` and its workers the work that no report shows."""

import gc

import pytest

from dot11shall.garbage import tune_garbage_collector


def pytest_configure(config: pytest.Config) -> None:
    tune_garbage_collector()  # a worker does not start through the command line
    config.option.tbstyle = "no"


def pytest_collection_finish() -> None:
    gc.freeze()  # what exists by now stays, and need not be searched for garbage


def pytest_runtest_teardown(item: pytest.Item) -> None:
    item.user_properties.clear()  # or a worker would send the result a second time
