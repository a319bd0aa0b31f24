"""Gathers the keys that open a scenario's capture, and writes the run's key file."""

from collections.abc import Collection
from pathlib import Path

from dot11shall.reports import folder, wireshark
from dot11shall.tester.trace import Trace
from dot11shall.verdicts import Record


def of_trace(trace: Trace, cited: Collection[int]) -> list[str]:
    """Wireshark takes only so many, so those that open the cited frames come first."""
    protected = [seen for seen in trace.frames if seen.on_air.protected]
    if not protected:
        return []
    keys = trace.keys | {seen.key for seen in protected if seen.key}
    telling = [seen.on_air for seen in protected if seen.number in cited]
    first = {key.key for key in keys if any(map(key.unprotect, telling))}
    return [key.hex() for key in (*sorted(first), *sorted({key.key for key in keys} - first))]


def write(out: Path, record: Record) -> None:
    if contents := wireshark.key_file(record):
        try:
            folder.write(out / wireshark.KEY_FILE, contents)
        except OSError as error:
            record.warnings.append(f"{wireshark.KEY_FILE} was not written: {error.strerror}")
