"""The commands that read a results folder. It imports nothing slow."""

import argparse
from collections.abc import Callable
from pathlib import Path

from dot11shall.runner.arguments import SIGNING


def add_commands(add: Callable[..., argparse.ArgumentParser]) -> None:
    report = add(
        "report",
        help="make the reports of a results folder again",
        epilog="Exit status: 2 for bad input, or if a report could not be written.",
    )
    report.add_argument("folder", metavar="DIR", type=Path)
    report.add_argument(
        "--out", metavar="DIR", type=Path, help="write them there, and leave DIR as it is"
    )
    report.add_argument("--sign-key", metavar="FILE", type=Path, help=SIGNING)
    report.set_defaults(module="report")

    diff = add(
        "diff",
        help="list the regressions, fixes and lost coverage between two runs",
        epilog="Exit status: 1 for a regression; 2 for bad input.",
    )
    diff.add_argument("old", metavar="OLD_DIR", type=Path)
    diff.add_argument("new", metavar="NEW_DIR", type=Path)
    diff.set_defaults(module="diff")

    verify = add(
        "verify",
        help="compare a results folder with its manifest",
        epilog="Exit status: 1 if a file or the signature does not match; 2 for bad input.",
    )
    verify.add_argument("folder", metavar="DIR", type=Path)
    verify.add_argument(
        "--key", metavar="FILE", type=Path, help="the public key that must have signed it"
    )
    verify.set_defaults(module="verify")

    add("schema", help="print the JSON Schema of results.json").set_defaults(module="schema")
