"""Puts the report together."""

from dot11shall.reports import entries, securities, wording
from dot11shall.reports.document import findings, matrix, measurements, setup
from dot11shall.reports.document.blocks import Block, Document, Heading, Section, Table, Text
from dot11shall.reports.document.securities import by_security, left_out
from dot11shall.reports.manifest import Seal
from dot11shall.verdicts import Record, RequirementResult, Verdict


def _rule(record: Record, result: RequirementResult) -> str:
    under = securities.fails_under(record, result)
    return result.rule + (f"\n{under}." if under else "")


def _summary(record: Record) -> list[Block]:
    failed = [r for r in record.requirements if r.verdict is Verdict.FAIL]
    scenarios = [(r.id, scenario) for r in record.requirements for scenario in r.scenarios]
    tables = {
        "Requirements that failed": Table(
            ["ID", "Clause", "Rule", "Findings", "Verdict"],
            [[r.id, r.clause, _rule(record, r), str(len(r.findings)), r.label] for r in failed],
            "istnv",
        ),
        "Results by security": by_security(record),
        "Waivers": Table(
            ["ID", "Reason", "State"],
            [[w.id, w.reason, wording.waiver_state(w)] for w in record.waivers],
            "itt",
        ),
        "Warnings": Table(["Warning"], [[text] for text in record.warnings], "t"),
        "Events during the run": Table(
            ["Time", "Event", "Scenario"],
            [[wording.moment(e.time), e.message, e.scenario or ""] for e in record.events],
            "stt",
        ),
        "Scenarios that ended otherwise in an earlier run": Table(
            ["ID", "Scenario", "Earlier run", "It gave", "Verdict"],
            [
                [
                    rule,
                    s.name,
                    f"{r.message}\n{r.capture.path if r.capture else ''}".strip(),
                    r.verdict,
                    s.verdict,
                ]
                for rule, s in scenarios
                for r in s.repeats
                if r.verdict is not s.verdict
            ],
            "ittvv",
        ),
        "Scenarios that are not listed under a security": left_out(record),
    }
    blocks: list[Block] = [matrix.by_area(record)]
    for title, table in tables.items():
        blocks += [Heading(title), table] if table.rows else []
    return blocks


def _rulings(record: Record) -> list[Block]:
    if not record.rulings:
        return [Text("No verdict of this report rests on a ruling.")]
    rows = [
        [r.id, f"{r.question}\n({', '.join(r.applies)})", r.answer, r.reason]
        for r in record.rulings
    ]
    return [
        Text("The drafts leave some things open. The verdicts rest on these readings of them."),
        Table(["No.", "Question", "Ruling", "Reason"], rows, "sttt"),
    ]


def _counts_note(record: Record) -> str:
    kinds = {
        "Partial passes": sum(r.partial for r in record.requirements),
        "Waived failures": sum(r.waived for r in record.requirements),
        "Stale waivers": sum(waiver.stale for waiver in record.waivers),
    }
    return " ".join(f"{name}: {count}." for name, count in kinds.items() if count)


def of(record: Record, seal: Seal) -> Document:
    sections = [
        Section("summary", "Summary", _summary(record)),
        Section("setup", "Test setup", setup.blocks(record, seal)),
        Section("requirements", "Results by requirement", matrix.requirement_blocks(record)),
        Section("failures", "Failures", findings.failures(record)),
        Section("undecided", "Undecided results", findings.undecided(record)),
        Section("measurements", "Measurements", measurements.blocks(record)),
        Section("rulings", "Rulings", _rulings(record)),
    ]
    annex = Section("scenarios", "Results by scenario", matrix.scenario_blocks(record))
    return Document(
        title=wording.TITLE,
        number=record.report_number,
        subject=wording.subject(record),
        lab=record.lab,
        operator=record.operator,
        conclusion=record.conclusion,
        explanation=wording.explanation(record),
        marks=wording.marks(record),
        disclaimer=wording.DISCLAIMER,
        facts=setup.identification(record),
        counts=[
            (what.capitalize(), tally.total(), [(verdict, tally[verdict]) for verdict in Verdict])
            for what, tally in entries.counts(record).items()
        ],
        counts_note=_counts_note(record),
        sections=[section for section in sections if section.blocks],
        annex=annex if annex.blocks else None,
    )
