"""Starts pytest on the features, untouched by any pytest configuration around it."""

import os

import pytest

from dot11shall import resources
from dot11shall.errors import InputError
from dot11shall.plugin import bdd
from dot11shall.requirements import extension
from dot11shall.runner import cases

_USED = ("dot11shall.plugin.lean", "dot11shall.plugin.hooks")
_UNUSED = (
    "assertion",
    "cacheprovider",
    "capture",
    "debugging",
    "doctest",
    "faulthandler",
    "junitxml",
    "legacypath",
    "logging",
    "pastebin",
    "setuponly",
    "setupplan",
    "skipping",
    "stepwise",
    "subtests",
    "terminal",
    "threadexception",
    "unittest",
    "unraisableexception",
    "warnings",
)


def check_features() -> None:
    """Fail with a plain message where pytest's collection would fail with its own."""
    bdd.step_modules()
    known = cases.known()
    cases.require_unique([case.name for case in known], "the features")
    bdd.resolve(known)


def run_pytest(plugins: list[object], *arguments: str, jobs: int = 1) -> None:
    """`plugins` stay in this process."""
    if jobs > 1:
        arguments += ("-p", "xdist.plugin", "-n", str(jobs), "--dist", "loadgroup")
        arguments += ("--no-loadscope-reorder",)
    for variable in ("PYTEST_ADDOPTS", "PYTEST_PLUGINS"):
        os.environ.pop(variable, None)
    status = pytest.main(
        [
            str(resources.FEATURES),
            *(str(path) for each in extension.ADDED for path in each.features),
            *("--rootdir", str(resources.ROOT), "-c", os.devnull),
            *("--noconftest", "--disable-plugin-autoload"),
            *(f"-pno:{plugin}" for plugin in _UNUSED),
            *(f"-p{plugin}" for plugin in _USED),
            *arguments,
        ],
        plugins=plugins,
    )
    if status in (pytest.ExitCode.INTERNAL_ERROR, pytest.ExitCode.USAGE_ERROR):
        raise InputError(f"pytest could not run the features ({pytest.ExitCode(status).name})")
