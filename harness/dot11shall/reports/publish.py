"""Writes a record, and every view of it, into a results folder."""

import argparse
from dataclasses import dataclass
from pathlib import Path

from dot11shall.reports import folder
from dot11shall.verdicts import Record


@dataclass(frozen=True)
class Outputs:
    """What the command line asks of the reports. It is read before any time is spent on a run."""

    @classmethod
    def from_arguments(cls, arguments: argparse.Namespace) -> "Outputs":
        return cls()


def publish(out: Path, record: Record, outputs: Outputs) -> Record:
    folder.write_record(out, record)
    return record
