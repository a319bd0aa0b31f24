"""Writes the diagrams and the tables of states.md, from the table of transitions.

python3 bootstrap.py python docs/draw_states.py
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from dot11shall.bss import Role, Security
from dot11shall.edition import Edition
from dot11shall.tester import transitions
from dot11shall.tester.transitions import Link, Row, Trigger

PAGE = Path(__file__).with_name("states.md")
MARK = "<!-- draw_states.py writes the rest, from harness/dot11shall/tester/transitions.py. -->\n"
DIAGRAMS = {
    "Without FILS, outside a DMG BSS": (Role.STA, (Security.OPEN, Security.PSK)),
    "With FILS": (Role.STA, (Security.FILS_SHA256,)),
    "In a DMG BSS": (Role.DMG_STA, (Security.OPEN, Security.PSK)),
}


def _arrows(links: list[Link]) -> dict[tuple[int, int], list[str]]:
    """The labels of each change of state. What holds in one edition only says so."""
    found: dict[tuple[int, int, Trigger, str], set[Edition]] = defaultdict(set)
    for link in links:
        for trigger in Trigger:
            for before in sorted(link.states):
                security = _security(links, link, before, trigger)
                for after in sorted(transitions.after(link, [before], trigger) - {before}):
                    found[before, after, trigger, security].add(link.edition)
    arrows: dict[tuple[int, int], list[str]] = defaultdict(list)
    for (before, after, trigger, security), editions in found.items():
        notes = [security] if security else []
        if len(editions) < len(Edition):
            notes += sorted(editions)
        arrows[before, after].append(f"{trigger} ({', '.join(notes)})" if notes else trigger)
    return arrows


def _security(links: list[Link], link: Link, before: int, trigger: Trigger) -> str:
    """It is named only where it decides which row holds."""
    alike = [each for each in links if each.edition is link.edition and before in each.states]
    if len({tuple(transitions.rows(each, before, trigger)) for each in alike}) == 1:
        return ""
    return "RSNA" if link.security.rsna else "no RSNA"


def _diagram(role: Role, securities: Iterable[Security]) -> Iterator[str]:
    links = [
        Link(role, security, edition, security.mfp)
        for security in securities
        for edition in Edition
    ]
    yield from ("```mermaid", "stateDiagram-v2", "    direction LR")
    for state in sorted({state for link in links for state in link.states}):
        yield f"    S{state}: State {state}"
    yield f"    [*] --> S{links[0].initial_state}"
    for (before, after), labels in sorted(_arrows(links).items()):
        yield f"    S{before} --> S{after}: {'<br>'.join(labels)}"
    yield "```"


def _cells(row: Row) -> list[str]:
    after = [str(state) for state in row.leads_to]
    if row.may_stay:
        after.insert(0, "unchanged")
    reply = " or ".join(reply or "none" for reply in row.replies)
    return [
        row.trigger,
        ", ".join(map(str, row.before)),
        row.scope.name,
        " or ".join(after),
        "yes" if row.discarded else "",
        "" if row.replies == transitions.NO_TEARDOWN else reply,
        ", ".join(row.requirements),
    ]


def _lines() -> Iterator[str]:
    yield from ("", "## Diagrams", "", "Each arrow is a change that is permitted.")
    for title, (role, securities) in DIAGRAMS.items():
        yield from ("", f"### {title}", "", *_diagram(role, securities))
    yield from ("", "## The table", "")
    yield "| Trigger | In State | Link | Next state | Discarded | Teardown in reply | Requirement |"
    yield "|---" * 7 + "|"
    for row in transitions.TABLE:
        yield f"| {' | '.join(_cells(row))} |"


def page() -> str:
    written, _ = PAGE.read_text(encoding="utf-8").split(MARK)
    return written + MARK + "".join(f"{line}\n" for line in _lines())


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
