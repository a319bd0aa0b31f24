"""A pytest plugin that spares `shall run` and its workers the work that no report shows."""

import gc

import pytest


def pytest_configure(config: pytest.Config) -> None:
    gc.set_threshold(50_000)  # for a worker, as the command line has done for its own process
    config.option.tbstyle = "no"


def pytest_collection_finish() -> None:
    gc.freeze()  # what exists by now stays, and need not be searched for garbage


def pytest_runtest_teardown(item: pytest.Item) -> None:
    item.user_properties.clear()  # or a worker would send the result a second time
