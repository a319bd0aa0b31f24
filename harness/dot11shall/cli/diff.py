"""`shall diff`."""

import argparse

from dot11shall.reports import comparison, folder, wording
from dot11shall.reports.comparison import Kind
from dot11shall.text import counted, one_line

_DETAILS_SHOWN = 5


def main(options: argparse.Namespace) -> int:
    old, new = folder.read_record(options.old), folder.read_record(options.new)
    lines = [
        f"{age}: {path}, {wording.moment(record.started)}, {record.conclusion}"
        for age, path, record in (("Old", options.old, old), ("New", options.new, new))
    ]
    before, after = comparison.conditions(old), comparison.conditions(new)
    for name in before:
        if before[name] != after[name]:
            was, now = ("none" if each[name] is None else each[name] for each in (before, after))
            lines.append(f"  {name}: {was} -> {now}")
    changes = list(comparison.changes(old, new))
    by_kind = {kind: [change for change in changes if change.kind is kind] for kind in Kind}
    for kind, found in by_kind.items():
        lines += ["", f"{kind} ({len(found)})"] if found else []
        for change in found:
            still = f"still {change.new}" if change.old == change.new else ""
            lines.append(f"  {change.id:<10}{still or f'{change.old} -> {change.new}'}")
            lines += [f"      {detail}" for detail in change.details[:_DETAILS_SHOWN]]
            if more := change.details[_DETAILS_SHOWN:]:
                lines.append(f"      and {counted(len(more), 'more scenario')}")
    totals = ", ".join(f"{kind.lower()}: {len(found)}" for kind, found in by_kind.items())
    print(*map(one_line, lines), "", totals.capitalize(), sep="\n")
    return 1 if by_kind[Kind.REGRESSION] else 0
