"""`shall doctor`."""

import argparse
import contextlib
from collections import Counter

from rich.text import Text

from dot11shall.reports import terminal
from dot11shall.testbeds import config
from dot11shall.testbeds.backend import backend_for
from dot11shall.testbeds.doctor.examination import Status
from dot11shall.text import printable

_STYLES = {Status.OK: "green", Status.WARN: "yellow", Status.FAIL: "bold red", Status.SKIP: "dim"}


def main(options: argparse.Namespace) -> int:
    name = options.testbed[-1] if options.testbed else "model"
    testbed, out = config.load(name), terminal.console()
    backend = backend_for(testbed, testbed.default_edition, folder=config.locate(name).parent)
    backend.tell, counts = lambda text: out.print(printable(text)), Counter[Status]()
    with contextlib.closing(backend):
        for check, status, seen, fix, _ in backend.examine():
            counts[status] += 1
            out.print(
                Text.assemble((f"{status:<6}", _STYLES[status]), f"{check:<14}", printable(seen))
            )
            if fix:
                out.print(printable(f"{'':<20}Fix: {fix}."))
    if not counts:
        out.print(printable(f"{name} runs in this process, so there is no rig to check."))
        return 0
    verdict = "The rig is not ready" if counts[Status.FAIL] else "The rig is ready"
    tally = ", ".join(f"{counts[status]} {status}" for status in Status if counts[status])
    out.print(f"\n{verdict}: {tally}", style="bold")
    return 1 if counts[Status.FAIL] else 0
