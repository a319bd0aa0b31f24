"""Gives pytest-xdist forks of this process, which have imported the suite and read its features.

A new Python takes over a second for that. This is all that reaches into execnet, xdist's transport.
"""

import ast
import contextlib
import gc
import multiprocessing
import os
import sys
from collections.abc import Iterator

import pytest
from execnet import XSpec, gateway_base, gateway_io
from scapy.data import MANUFDB


class _Fork(gateway_base.Popen2IO):
    """To execnet it is a Python that has just started, and awaits its program on a pipe."""

    def __init__(self, earlier: list["_Fork"]) -> None:
        (its_input, our_output), (our_input, its_output) = os.pipe(), os.pipe()
        execmodel = gateway_base.get_execmodel("main_thread_only")
        super().__init__(os.fdopen(our_output, "wb"), os.fdopen(our_input, "rb"), execmodel)
        self._process = multiprocessing.get_context("fork").Process(
            target=_serve, args=(its_input, its_output, [*earlier, self])
        )
        self._process.start()
        os.close(its_input)
        os.close(its_output)

    def wait(self) -> int | None:
        self._process.join()
        return self._process.exitcode

    def kill(self) -> None:
        self._process.kill()


def _serve(commands: int, answers: int, inherited: list[_Fork]) -> None:
    # A worker learns of its parent's death only if nobody else holds that end of its pipe.
    for fork in inherited:
        fork.close_read()
        fork.close_write()
    os.dup2(commands, 0)
    os.dup2(answers, 1)
    sys.stdin, sys.stdout = os.fdopen(0, closefd=False), os.fdopen(1, "w", closefd=False)
    with contextlib.suppress(KeyboardInterrupt):
        if program := sys.stdin.readline():
            exec(ast.literal_eval(program), {})


@contextlib.contextmanager
def ready(count: int) -> Iterator[None]:
    """To be entered before any thread starts. A worker that dies is replaced by a new Python."""
    MANUFDB.d.clear()  # 16 MB of vendors' names, which scapy uses only to print an address
    gc.freeze()  # a search for garbage would make each fork copy the pages that it shares
    forks: list[_Fork] = []
    for _ in range(count):
        forks.append(_Fork(forks))
    unused, start_python = iter(forks), gateway_io.create_io

    def connect(spec: XSpec, execmodel: gateway_base.ExecModel) -> gateway_base.Popen2IO:
        return next(unused, None) or start_python(spec, execmodel)

    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(gateway_io, "create_io", connect)
            yield
    finally:
        for fork in forks:
            fork.kill()
            fork.wait()
