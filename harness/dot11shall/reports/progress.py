"""What the terminal shows while a command is at work."""

import contextlib
import threading
from collections.abc import Callable, Iterator

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Column
from rich.text import Text

from dot11shall.reports.terminal import styled
from dot11shall.text import printable
from dot11shall.verdicts import ScenarioResult, Verdict

_TERMINAL_INTERVAL_S, _LOG_INTERVAL_S = 0.5, 5


class LiveProgress:
    """A bar on a terminal, and a line for each requirement where output is logged."""

    def __init__(self, out: Console) -> None:
        self._out = out
        name = Column(no_wrap=True, overflow="ellipsis", ratio=1)
        self._bar = Progress(
            BarColumn(bar_width=20),
            MofNCompleteColumn(),
            TimeElapsedColumn(),
            TextColumn("{task.description}", markup=False, table_column=name),
            console=out,
            expand=True,
            transient=True,
            disable=not out.is_terminal,
        )
        self._task = self._bar.add_task("")
        self._done = self._total = 0
        self._begun: set[str] = set()

    def start(self, total: int) -> None:
        self._total = total
        self._bar.update(self._task, total=total)
        self._bar.start()

    def tell(self, message: str) -> None:
        self._out.print(printable(message))

    def running(self, requirement: str, name: str) -> None:
        self._bar.update(self._task, description=printable(f"{requirement} {name}"))
        if requirement not in self._begun and not self._out.is_terminal:
            self.tell(f"[{self._done}/{self._total}] {requirement}")
        self._begun.add(requirement)

    def finished(self, requirement: str, result: ScenarioResult) -> None:
        self._done += 1
        self._bar.advance(self._task)
        if result.verdict in (Verdict.FAIL, Verdict.INCONCLUSIVE):
            line = printable(f"{requirement}  {result.name}")
            self._out.print(Text.assemble("  ", styled(result.verdict), line))

    def stop(self) -> None:
        if self._out.is_terminal:
            self._bar.stop()


@contextlib.contextmanager
def reading(out: Console, position: Callable[[], int], size: int | None) -> Iterator[None]:
    """Report how far a large file has been read, from a thread, at no cost for each frame."""
    done = threading.Event()

    def report() -> None:
        while not done.wait(_TERMINAL_INTERVAL_S if out.is_terminal else _LOG_INTERVAL_S):
            share = f" of {size / 1e6:.0f} MB ({100 * position() // size}%)" if size else " MB"
            out.file.write(
                f"Read {position() / 1e6:.0f}{share}" + ("\r" if out.is_terminal else "\n")
            )
            out.file.flush()

    reporter = threading.Thread(target=report, daemon=True)
    reporter.start()
    try:
        yield
    finally:
        done.set()
        reporter.join()
        if out.is_terminal:
            out.file.write("\x1b[2K")
