"""Starts pytest on the features, untouched by any pytest configuration around it."""

import gc
import os

import pytest

from dot11shall import resources
from dot11shall.errors import InputError
from dot11shall.plugin import bdd
from dot11shall.runner import cases
from dot11shall.plugin import hooks
from dot11shall.requirements import extension

_UNUSED = (
    "cacheprovider",
    "doctest",
    "faulthandler",
    "junitxml",
    "logging",
    "stepwise",
    "terminal",
    "threadexception",
    "unittest",
    "unraisableexception",
    "subtests",
)


class _Economies:
    def pytest_configure(self, config: pytest.Config) -> None:
        config.option.tbstyle = "no"  # formatting them is slow, and no report shows them

    def pytest_collection_finish(self) -> None:
        gc.freeze()  # what exists by now stays, and need not be searched for garbage


def check_features() -> None:
    """Fail with a plain message where pytest's collection would fail with its own."""
    bdd.step_modules()
    known = cases.known()
    cases.require_unique([case.name for case in known], "the features")
    bdd.resolve(known)


def run_pytest(plugins: list[object], *arguments: str) -> None:
    for variable in ("PYTEST_ADDOPTS", "PYTEST_PLUGINS"):
        os.environ.pop(variable, None)
    status = pytest.main(
        [
            str(resources.FEATURES),
            *(str(path) for each in extension.ADDED for path in each.features),
            *("--rootdir", str(resources.ROOT), "-c", os.devnull),
            *("--noconftest", "--disable-plugin-autoload", "--assert=plain", "--capture=no"),
            *(f"-pno:{plugin}" for plugin in _UNUSED),
            *("-p", "pytest_bdd.plugin", *arguments),
        ],
        plugins=[*plugins, hooks, _Economies()],
    )
    if status in (pytest.ExitCode.INTERNAL_ERROR, pytest.ExitCode.USAGE_ERROR):
        raise InputError(f"pytest could not run the features ({pytest.ExitCode(status).name})")
