"""The terminal's view of a record: the findings, then a table by requirement."""

from collections import Counter
from pathlib import Path

from rich.console import Console
from rich.padding import Padding
from rich.text import Text

from dot11shall.reports import entries, securities, wording
from dot11shall.reports import folder as layout
from dot11shall.text import counted, one_line, printable
from dot11shall.verdicts import NOT_RUN, Finding, Record, RequirementResult, Verdict

_STYLES = {
    Verdict.PASS: "green",
    Verdict.FAIL: "bold red",
    Verdict.ERROR: "bold magenta",
    Verdict.INCONCLUSIVE: "yellow",
    Verdict.NOT_TESTED: "dim",
    Verdict.NOT_APPLICABLE: "dim",
}
_FINDINGS_SHOWN, _DEVICES_SHOWN = 3, 12


def console(*, stderr: bool = False) -> Console:
    # Markup is off because messages quote what a DUT or a user wrote.
    return Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=stderr)


def styled(verdict: Verdict, label: str = "") -> tuple[str, str]:
    return (label or verdict).ljust(15), _STYLES[verdict]


def summary(out: Console, record: Record, folder: Path) -> None:
    listed = [r for r in record.requirements if r.scenarios or r.verdict not in NOT_RUN]
    for requirement in record.requirements:
        _details(out, requirement, folder)
        if under := securities.fails_under(record, requirement):
            out.print(printable(f"    {requirement.id}: {under}"), style="bold")
    errors = Counter(s.message for r in listed for s in r.scenarios if s.verdict is Verdict.ERROR)
    for message, count in errors.most_common(_FINDINGS_SHOWN):
        _explain(out, Verdict.ERROR, f"in {counted(count, 'scenario')}", message)
    if record.devices and not record.dut_address:
        _devices(out, record)
    live = not record.from_captures
    if listed:
        out.print(
            f"\n{'Requirement':<12}{'Verdict':<15}{' Passed  ' if live else ''}Rule", style="bold"
        )
    for requirement in listed:
        row = _row(requirement, live=live)
        out.print(row, soft_wrap=False, no_wrap=True, overflow="ellipsis")
    counts = entries.counts(record)
    totals = [
        f"{tally.total()} {what}: {entries.in_words(tally)}" for what, tally in counts.items()
    ]
    out.print(f"\n{totals[0]}", style="bold")
    shown = {requirement.id for requirement in listed}
    for reason, count in Counter(
        r.reason for r in record.requirements if r.id not in shown
    ).items():
        out.print(printable(f"  {count} not in the table: {reason}"))
    for total in totals[1:]:
        out.print(total)
    if record.has_several_securities:
        for name, tally in securities.tallies(record).items():
            out.print(one_line(f"  {name}: {entries.in_words(tally)}"))
    _incidents(out, record)
    _provenance(out, record)
    out.print(f"Result: {record.conclusion}", style="bold")
    if (folder / layout.HTML).is_file():
        out.print(printable(f"Report: {folder / layout.HTML}"))
    out.print(printable(f"Results: {folder}"))


def _incidents(out: Console, record: Record) -> None:
    for waiver in record.waivers:
        text = f"Waiver {waiver.id} ({wording.waiver_state(waiver)}): {waiver.reason}"
        out.print(one_line(text), style="yellow" if waiver.stale else "")
    for event in record.events:
        during = f" ({event.scenario})" if event.scenario else ""
        out.print(one_line(f"{wording.moment(event.time)}: {event.message}{during}"))
    if repeated := [s for r in record.requirements for s in r.scenarios if s.repeats]:
        changed = sum(any(each.verdict is not s.verdict for each in s.repeats) for s in repeated)
        out.print(f"Scenarios repeated: {len(repeated)}, of which {changed} changed their verdict")


def _provenance(out: Console, record: Record) -> None:
    if record.from_captures:
        frames, files = sum(c.frames for c in record.captures), len(record.captures)
        judged = f", for {record.dut_address}" if record.dut_address else ""
        out.print(f"Read {frames} frames in {counted(files, 'file')}{judged}")
    else:
        deviations = (("fault", record.fault), ("variant", record.variant))
        changed = "".join(f", {what} {name}" for what, name in deviations if name)
        out.print(one_line(f"DUT: {record.dut}, on {wording.place(record)}{changed}"))
        if record.dut_is_model and "Radio" in record.equipment:
            out.print("  This DUT is Shall's own model, not a device.")
        for name, note in wording.rig_notes(record).items():
            out.print(one_line(f"  {name}: {note}."))
        if record.security:
            out.print(one_line(f"Security: {securities.of_run(record)}"))
            for suites in securities.negotiated(record, record.security):
                out.print(one_line(f"  {suites}"))
    seed = "" if record.seed is None else f", seed {record.seed}"
    seconds = (record.finished - record.started).total_seconds()
    version = record.versions["dot11shall"]
    out.print(f"Edition {record.edition}{seed}, Shall {version}, {seconds:.1f} s")
    out.print(f"  The {record.edition} edition is {record.edition_source}.")
    for warning in record.warnings:
        out.print(printable(f"Warning: {warning}"), style="yellow")
    if record.interrupted:
        out.print("The run was interrupted; these results are incomplete.", style="bold yellow")


def _devices(out: Console, record: Record) -> None:
    out.print(f"\n{'Device':<19}{'Frames':>9}  Role", style="bold")
    for device in record.devices[:_DEVICES_SHOWN]:
        out.print(f"{device.address:<19}{device.frames:>9}  {device.role or ''}".rstrip())
    if record.device_count > _DEVICES_SHOWN:
        out.print(f"and {record.device_count - _DEVICES_SHOWN} more", style="dim")


def _row(requirement: RequirementResult, *, live: bool) -> Text:
    verdicts = [scenario.verdict for scenario in requirement.scenarios]
    ran = sum(verdict not in NOT_RUN for verdict in verdicts)
    passed = f"{verdicts.count(Verdict.PASS)}/{ran}" if ran else "-"
    text = requirement.reason if requirement.verdict in NOT_RUN else requirement.rule
    verdict = styled(requirement.verdict, requirement.label)
    return Text.assemble(
        f"{requirement.id:<12}", verdict, (f"{passed:>7}  " if live else ""), printable(text)
    )


def _details(out: Console, requirement: RequirementResult, folder: Path) -> None:
    kinds = {
        Verdict.FAIL: requirement.findings,
        Verdict.INCONCLUSIVE: entries.undecided(requirement),
    }
    plain = {scenario.name: scenario.plain_name for scenario in requirement.scenarios}
    for verdict, every in kinds.items():
        # A scenario that fails under many securities must not crowd out the others.
        firsts: dict[object, Finding] = {}
        for index, finding in enumerate(every):
            firsts.setdefault(plain.get(finding.scenario or "", index), finding)
        findings = list(firsts.values())[:_FINDINGS_SHOWN]
        for finding in findings:
            title = finding.scenario or finding.device
            if finding.scenario and finding.scenario not in plain:
                title = f"in passing, during: {title}"
            times = f" ({finding.count} times; the first is shown)" if finding.count > 1 else ""
            waived = "(waived) " if requirement.waived and verdict is Verdict.FAIL else ""
            _explain(out, verdict, f"{waived}{requirement.id}  {title}{times}", finding.message)
            path = folder / finding.capture if finding.scenario else finding.capture
            out.print(printable(f"    {path}"), style="dim")
        if more := len(every) - len(findings):
            out.print(f"    and {more} more of {requirement.id}, in the report", style="dim")
    for warning in requirement.warnings:
        out.print(printable(f"\nWarning {requirement.id}: {warning}"), style="yellow")
    if requirement.notes and requirement.scenarios and requirement.verdict is Verdict.PASS:
        notes = "".join(f"\n    {note}" for note in requirement.notes)
        out.print(printable(f"\nNotes on {requirement.id}{notes}"), style="dim")


def _explain(out: Console, verdict: Verdict, title: str, message: str) -> None:
    out.print(Text.assemble("\n", (f"{verdict} ", _STYLES[verdict]), printable(title)))
    if out.is_terminal:
        out.print(Padding(Text(printable(message)), (0, 0, 0, 4), expand=False), soft_wrap=False)
    else:
        out.print(printable(f"    {message}"))
