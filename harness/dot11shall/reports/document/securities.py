"""The results by security, and how to read protected frames."""

from collections import defaultdict

from dot11shall.reports import entries, securities, wireshark
from dot11shall.reports.document.blocks import Block, Facts, Heading, Table, Text
from dot11shall.verdicts import Record


def by_security(record: Record) -> Table:
    rows = [
        [name, "\n".join(securities.negotiated(record, name)), entries.in_words(tally)]
        for name, tally in securities.tallies(record).items()
    ]
    return Table(["Security", "Suites that were negotiated", "Scenarios"], rows, "stt")


def left_out(record: Record) -> Table:
    alike = defaultdict[tuple[str, str], list[str]](list)
    for each in record.left_out:
        alike[each.reason, each.verdict].append(f"{each.security} ({each.count})")
    rows = [[why, ", ".join(under), verdict] for (why, verdict), under in alike.items()]
    return Table(["Reason", "Under (scenarios)", "Verdict"], rows, "ttv")


def key_blocks(record: Record) -> list[Block]:
    found = wireshark.instructions(record)
    if found is None:
        return []
    text, command = found
    return [Heading("Reading protected frames"), Text(text), Facts([("Command", command)])]
