"""The terminal's view: progress while a run goes, and a table by requirement when it ends."""

from collections import Counter
from pathlib import Path

from rich.console import Console
from rich.padding import Padding
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Column
from rich.text import Text

from dot11shall import requirements
from dot11shall.text import printable
from dot11shall.verdicts import Record, RequirementResult, ScenarioResult, Verdict

_STYLES = {
    Verdict.PASS: "green",
    Verdict.FAIL: "bold red",
    Verdict.ERROR: "bold magenta",
    Verdict.INCONCLUSIVE: "yellow",
    Verdict.NOT_TESTED: "dim",
    Verdict.NOT_APPLICABLE: "dim",
}
_RIGS = {"model": "the in-process model", "virtual": "simulated radios", "lab": "a physical radio"}
_NOT_RUN = (Verdict.NOT_TESTED, Verdict.NOT_APPLICABLE)
_FINDINGS_SHOWN = 3


def console() -> Console:
    # Markup is off because messages quote what a DUT or a user wrote.
    return Console(markup=False, highlight=False, emoji=False, soft_wrap=True)


def _verdict(verdict: Verdict, partial: bool = False) -> tuple[str, str]:
    return f"{verdict}{' (partial)' if partial else ''}".ljust(15), _STYLES[verdict]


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
        self._requirement = ""

    def start(self, total: int) -> None:
        self._total = total
        self._bar.update(self._task, total=total)
        self._bar.start()

    def tell(self, message: str) -> None:
        self._out.print(printable(message))

    def running(self, requirement: str, name: str) -> None:
        self._bar.update(self._task, description=printable(f"{requirement} {name}"))
        if requirement != self._requirement and not self._out.is_terminal:
            self.tell(f"[{self._done}/{self._total}] {requirement}")
        self._requirement = requirement

    def finished(self, requirement: str, result: ScenarioResult) -> None:
        self._done += 1
        self._bar.advance(self._task)
        if result.verdict in (Verdict.FAIL, Verdict.INCONCLUSIVE):
            line = printable(f"{requirement}  {result.name}")
            self._out.print(Text.assemble("  ", _verdict(result.verdict), line))

    def stop(self) -> None:
        if self._out.is_terminal:
            self._bar.stop()


def summary(out: Console, record: Record, folder: Path) -> None:
    run = [requirement for requirement in record.requirements if requirement.scenarios]
    _details(out, run, folder)
    out.print(f"\n{'Requirement':<12}{'Verdict':<15}{'Passed':>7}  Rule", style="bold")
    for requirement in run:
        out.print(_row(requirement), soft_wrap=False, no_wrap=True, overflow="ellipsis")
    counts = Counter(requirement.verdict for requirement in record.requirements)
    tally = ", ".join(f"{counts[verdict]} {verdict}" for verdict in Verdict if counts[verdict])
    out.print(f"\n{len(record.requirements)} requirements: {tally}", style="bold")
    without = Counter(r.reason for r in record.requirements if not r.scenarios)
    for reason, count in without.items():
        out.print(f"  {count} not in the table: {reason}")
    deviations = "".join(
        f", {what} {name}"
        for what, name in (("fault", record.fault), ("variant", record.variant))
        if name
    )
    out.print(printable(f"DUT: {record.dut}, on {_RIGS[record.rig]}{deviations}"))
    seconds = (record.finished - record.started).total_seconds()
    version = record.versions["dot11shall"]
    out.print(f"Edition {record.edition}, seed {record.seed}, Shall {version}, {seconds:.1f} s")
    out.print(f"  The {record.edition} edition is {record.edition_source}.")
    if record.interrupted:
        out.print("The run was interrupted; these results are incomplete.", style="bold yellow")
    out.print(printable(f"Results: {folder}"))


def _row(requirement: RequirementResult) -> Text:
    verdicts = [scenario.verdict for scenario in requirement.scenarios]
    ran = sum(verdict not in _NOT_RUN for verdict in verdicts)
    passed = f"{verdicts.count(Verdict.PASS)}/{ran}" if ran else "-"
    text = requirements.catalogue()[requirement.id].rule if ran else requirement.reason
    verdict = _verdict(requirement.verdict, requirement.partial)
    return Text.assemble(f"{requirement.id:<12}", verdict, f"{passed:>7}  ", printable(text))


def _details(out: Console, run: list[RequirementResult], folder: Path) -> None:
    errors: Counter[str] = Counter()
    for requirement in run:
        errors.update(s.message for s in requirement.scenarios if s.verdict is Verdict.ERROR)
        for verdict in (Verdict.FAIL, Verdict.INCONCLUSIVE):
            scenarios = [s for s in requirement.scenarios if s.verdict is verdict]
            for scenario in scenarios[:_FINDINGS_SHOWN]:
                _explain(out, verdict, f"{requirement.id}  {scenario.name}", scenario.message)
                if scenario.capture:
                    out.print(printable(f"    {folder / scenario.capture.path}"), style="dim")
            if more := len(scenarios[_FINDINGS_SHOWN:]):
                out.print(f"    and {more} more of {requirement.id}, in results.json", style="dim")
        for warning in requirement.warnings:
            out.print(printable(f"\nWarning {requirement.id}: {warning}"), style="yellow")
        if requirement.notes and requirement.verdict is Verdict.PASS:
            notes = "".join(f"\n    {note}" for note in requirement.notes)
            out.print(printable(f"\nNotes on {requirement.id}{notes}"), style="dim")
    for message, count in errors.most_common(_FINDINGS_SHOWN):
        _explain(out, Verdict.ERROR, f"in {count} scenario{'s' * (count > 1)}", message)


def _explain(out: Console, verdict: Verdict, title: str, message: str) -> None:
    out.print(Text.assemble("\n", (f"{verdict} ", _STYLES[verdict]), printable(title)))
    if out.is_terminal:
        out.print(Padding(Text(printable(message)), (0, 0, 0, 4), expand=False), soft_wrap=False)
    else:
        out.print(printable(f"    {message}"))
