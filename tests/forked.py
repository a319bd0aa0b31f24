"""Runs `shall` in a process forked from one that has imported it, which saves seconds each time."""

import importlib
import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest import mock

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload([__name__])
_IN_SERVER = "SHALL_TEST_FORK_SERVER"

if os.environ.pop(_IN_SERVER, None):
    from dot11shall.cli import check, run  # noqa: F401
    from dot11shall.plugin import launch
    from dot11shall.reports import allure, page, views  # noqa: F401

    importlib.import_module("scapy.layers.dot11")
    launch.check_features()


def _child(arguments, cwd, environment, outputs):
    from dot11shall.cli.main import main

    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    sys.path[:0] = filter(None, environment.get("PYTHONPATH", "").split(os.pathsep))
    tempfile.tempdir = None
    for number, path in enumerate(outputs, 1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT), number)
    sys.exit(main(arguments))


def shall(arguments, cwd=None, env=None):
    with tempfile.TemporaryDirectory() as folder:
        outputs = [Path(folder, name) for name in ("stdout", "stderr")]
        given = (arguments, cwd or Path.cwd(), dict(env or os.environ), outputs)
        child = _CONTEXT.Process(target=_child, args=given)
        paths = filter(None, [str(Path(__file__).parent), os.environ.get("PYTHONPATH")])
        server = {_IN_SERVER: "1", "PYTHONPATH": os.pathsep.join(paths)}
        with mock.patch.dict(os.environ, server):
            child.start()
        child.join()
        return subprocess.CompletedProcess(
            arguments, child.exitcode, *(path.read_text() for path in outputs)
        )
