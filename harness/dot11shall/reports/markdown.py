"""`summary.md`, short enough for a CI job's page or a pull request."""

import re

from dot11shall.reports import entries, wording
from dot11shall.text import one_line
from dot11shall.verdicts import Record, Verdict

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


def render(record: Record) -> bytes:
    counts = [
        [what.capitalize(), str(tally.total()), *(str(tally[verdict]) for verdict in Verdict)]
        for what, tally in entries.counts(record).items()
    ]
    trouble = [
        [r.id, r.label, r.rule, r.findings[0].message if r.findings else r.reason]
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
        *_table("Counts", ["", "Total", *Verdict], counts),
        *_table("To look at", ["ID", "Verdict", "Rule", "First finding"], trouble),
        *_table("Waivers", ["ID", "Reason", "State"], waivers),
        *(f"Warning: {_text(warning)}" for warning in record.warnings),
        _text(f"Report {record.report_number}, {wording.moment(record.started)}, {suite}."),
        wording.DISCLAIMER,
    ]
    return ("\n\n".join(parts) + "\n").encode()
