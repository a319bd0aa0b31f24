"""Keeps a guest in lock-step from skipping time while it waits for one of the host's files.

The guest is idle then, so its clock would jump from timer to timer for as long as the host takes.
A process of the lowest priority follows the kernel's trace of 9p, and runs while a reply is owed.
"""

import contextlib
import os
import re
import time
from pathlib import Path

_TRACING = Path("/sys/kernel/tracing")
_EVENT = re.compile(rb"9p_client_(req|res): .* tag +(\d+)")
# The request of a process that is killed gets no reply.
_GIVE_UP_S = 0.1


def watch() -> None:
    """A kernel without trace events goes without."""
    with contextlib.suppress(OSError):
        for event in ("9p_client_req", "9p_client_res"):
            (_TRACING / "events" / "9p" / event / "enable").write_text("1")
        trace = os.open(_TRACING / "trace_pipe", os.O_RDONLY)
        if os.fork() == 0:
            try:
                os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
                _follow(trace)
            finally:
                os._exit(1)


def _follow(trace: int) -> None:
    owed, latest = set[bytes](), 0.0
    while True:
        os.set_blocking(trace, not owed)
        with contextlib.suppress(BlockingIOError):
            for kind, tag in _EVENT.findall(os.read(trace, 1 << 12)):
                (owed.add if kind == b"req" else owed.discard)(tag)
            latest = time.monotonic()
        if time.monotonic() - latest > _GIVE_UP_S:
            owed.clear()
