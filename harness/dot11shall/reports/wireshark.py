"""The keys of the evidence in the forms that Wireshark takes: a key file, and options."""

from collections.abc import Sequence

from dot11shall.reports import folder
from dot11shall.text import command_line
from dot11shall.verdicts import Record, Repeat, ScenarioResult, Verdict

_TABLE = "80211_keys"
KEY_FILE = f"{folder.EVIDENCE}/{_TABLE}"
# Wireshark reads no further in its table, and does not say so.
MOST_KEYS = 64
_WEP_DIGITS = (10, 26)


def _row(key: str) -> str:
    return f'"{"wep" if len(key) in _WEP_DIGITS else "tk"}","{key}"'


def command(path: str, keys: Sequence[str]) -> str:
    """What shows that capture decrypted, whatever keys Wireshark has been given before."""
    options = (word for key in keys[:MOST_KEYS] for word in ("-o", f"uat:{_TABLE}:{_row(key)}"))
    return command_line(["tshark", "-r", path, *options])


def _urgency(scenario: ScenarioResult) -> int:
    return list(Verdict).index(Verdict.FAIL if scenario.in_passing else scenario.verdict)


def _keyed(record: Record) -> dict[str, list[str]]:
    """By the path of their capture, and those of the findings first."""
    scenarios = sorted((s for r in record.requirements for s in r.scenarios), key=_urgency)
    runs: list[ScenarioResult | Repeat] = [*scenarios, *(r for s in scenarios for r in s.repeats)]
    return {run.capture.path: run.keys for run in runs if run.capture and run.keys}


def key_file(record: Record) -> bytes:
    lines, written = [], set[str]()
    for path, own in _keyed(record).items():
        if keys := [key for key in own if key not in written]:
            lines += [f"# {path}", *map(_row, keys)]
            written.update(keys)
    return "".join(f"{line}\n" for line in lines).encode()


def instructions(record: Record) -> tuple[str, str] | None:
    """How to use the key file, and a command that does."""
    captures = _keyed(record)
    if not captures:
        return None
    count = len({key for own in captures.values() for key in own})
    text = (
        f"{KEY_FILE} is a Wireshark key file of the run's temporal keys, and holds no passphrase. "
        "Copy it into a Wireshark profile, or run the command below in the results folder."
    )
    if count > MOST_KEYS:
        text += (
            f" Wireshark uses only the first {MOST_KEYS} of its {count:,} keys, which are those "
            "of the findings if there are any; so each capture with protected frames also has a "
            "command with its own keys, in the comment of its first frame."
        )
    tshark = command_line(["tshark", "-r", next(iter(captures))])
    return text, f"WIRESHARK_CONFIG_DIR={folder.EVIDENCE} {tshark}"
