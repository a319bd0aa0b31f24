"""`summary.md`, short enough for a CI job's page or a pull request."""

import re

from dot11shall.reports import entries, securities, wording
from dot11shall.text import one_line
from dot11shall.verdicts import Record, RequirementResult, Verdict

# What starts markup, a link, a mention or an emoji in GitHub's or GitLab's Markdown.
_ACTIVE = re.compile(r"[\\`*\[\]<>|~&#!$@]|(?<![A-Z])_|:(?=[\w/+-]{3})|(?<=www)\.")
_LONGEST_CELL = 300
_TROUBLE = (Verdict.FAIL, Verdict.ERROR, Verdict.INCONCLUSIVE)


def _text(text: str) -> str:
    return _ACTIVE.sub(r"\\\g<0>", one_line(text))


def _table(title: str, head: list[str], rows: list[list[str]]) -> list[str]:
    def line(cells: list[str]) -> str:
        cut = (cell[:_LONGEST_CELL] + ("…" if len(cell) > _LONGEST_CELL else "") for cell in cells)
        return f"| {' | '.join(map(_text, cut))} |"

    table = "\n".join([line(head), "|---" * len(head) + "|", *map(line, rows)])
    return [f"### {title}", table] if rows else []


def _first_finding(record: Record, result: RequirementResult) -> str:
    if not result.findings:
        return result.reason
    under = securities.fails_under(record, result)
    return (f"{under}. " if under else "") + result.findings[0].message


def _securities(record: Record) -> list[str]:
    if not record.security:
        return []
    if not record.has_several_securities:
        suites = "; ".join(securities.negotiated(record, record.security))
        return [_text(f"Security: {record.security}" + (f" ({suites})." if suites else "."))]
    rows = [
        [name, "; ".join(securities.negotiated(record, name)), entries.in_words(tally)]
        for name, tally in securities.tallies(record).items()
    ]
    return _table(f"Security: {record.security}", ["Security", "Suites", "Scenarios"], rows)


def render(record: Record) -> bytes:
    counts = [
        [what.capitalize(), str(tally.total()), *(str(tally[verdict]) for verdict in Verdict)]
        for what, tally in entries.counts(record).items()
    ]
    trouble = [
        [r.id, r.label, r.rule, _first_finding(record, r)]
        for r in record.requirements
        if r.verdict in _TROUBLE
    ]
    waivers = [[w.id, w.reason, wording.waiver_state(w)] for w in record.waivers]
    seed = "" if record.seed is None else f", seed {record.seed}"
    suite = f"Shall {record.versions.get('dot11shall', '')}, {record.edition} edition{seed}"
    parts = [
        f"## {_text(wording.subject(record))}: {record.conclusion}",
        _text(wording.explanation(record)),
        *(f"> **{_text(mark)}**" for mark in wording.marks(record)),
        *(_text(f"{name}: {note}.") for name, note in wording.rig_notes(record).items()),
        *_securities(record),
        *_table("Counts", ["", "Total", *Verdict], counts),
        *_table("To look at", ["ID", "Verdict", "Rule", "First finding"], trouble),
        *_table("Waivers", ["ID", "Reason", "State"], waivers),
        *(f"Warning: {_text(warning)}" for warning in record.warnings),
        _text(f"Report {record.report_number}, {wording.moment(record.started)}, {suite}."),
        wording.DISCLAIMER,
    ]
    return ("\n\n".join(parts) + "\n").encode()
