"""Writes the part of requirements.md that comes from the catalogue and the checkers.

python3 bootstrap.py python docs/generate.py
"""

import textwrap
from collections.abc import Iterator
from pathlib import Path

from dot11shall import requirements
from dot11shall.checkers.registry import judged_rules

PAGE = Path(__file__).with_name("requirements.md")
MARK = "<!-- generate.py writes the rest, from the files in harness/dot11shall/requirements. -->\n"


def _row(*cells: str) -> str:
    return f"| {' | '.join(cell.replace('|', '&#124;') for cell in cells)} |"


def _judged_part(rule: str) -> str:
    if rule not in judged_rules():
        return ""
    return judged_rules()[rule] or "all of it"


def _family(family: str) -> Iterator[str]:
    area = requirements.area_of(family)
    source = f"[{area.source}]({area.url})" if area.url else area.source
    yield from ("", f"### {family}: {area.title}", "", f"From {source}.", "")
    yield _row("ID", "Clause", "Level", "Rule", "A capture judges")
    yield "|---" * 5 + "|"
    for each in requirements.catalogue().values():
        if each.family == family:
            level = f"{each.level}, `draft` only" if each.draft_only else each.level
            yield _row(each.id, each.clause, level, each.rule, _judged_part(each.id))


def _lines() -> Iterator[str]:
    yield from ("", "## Requirements")
    for family in requirements.families():
        yield from _family(family)
    introduction = (
        "The drafts are tracked-changes documents, and leave some things open. Every "
        "[report](reports.md) prints the rulings behind its verdicts."
    )
    yield from ("", "## Rulings", "", textwrap.fill(introduction, 100), "")
    yield _row("ID", "For", "Question", "Ruling", "Reason")
    yield "|---" * 5 + "|"
    for each in requirements.rulings_on(requirements.catalogue()):
        yield _row(each.id, ", ".join(each.applies), each.question, each.answer, each.reason)


def page() -> str:
    written, _ = PAGE.read_text(encoding="utf-8").split(MARK)
    return written + MARK + "".join(f"{line}\n" for line in _lines())


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
