"""A pytest plugin that spares `shall run` and its workers the work that no report shows."""

import gc

import pytest

# At the default threshold, a sixth of a run goes on scanning scapy's and pytest's objects.
gc.set_threshold(50_000)


def pytest_configure(config: pytest.Config) -> None:
    config.option.tbstyle = "no"


def pytest_collection_finish() -> None:
    gc.freeze()  # what exists by now stays, and need not be searched for garbage
