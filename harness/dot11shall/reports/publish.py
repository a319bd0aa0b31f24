"""Writes a record, and every view of it, into a results folder."""

import argparse
import contextlib
import hashlib
import shutil
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from dot11shall import requirements
from dot11shall.errors import InputError
from dot11shall.reports import folder, manifest, waivers
from dot11shall.reports.cleaning import showable
from dot11shall.text import command_line, one_line
from dot11shall.verdicts import NOT_RUN, Record, Waiver

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

_STATED = ("report_number", "lab", "operator")
_IDENTITY = ("dut_name", "firmware")


def signing_key(path: Path | None, out: Path | None) -> "Ed25519PrivateKey | None":
    if path is None:
        return None
    from dot11shall.reports import signing  # slow to import, and most runs do without it

    if out and path.resolve().is_relative_to(out.resolve()):
        raise InputError(f"the key {path} lies in the results folder, and would be sent with it")
    return signing.private_key(path)


@dataclass(frozen=True)
class Outputs:
    """What the command line asks of the reports. It is read before any time is spent on a run."""

    # What replaces the testbed's word, by option.
    stated: dict[str, str] = field(default_factory=dict)
    waivers: tuple[Waiver, ...] = ()
    key: "Ed25519PrivateKey | None" = None

    @classmethod
    def from_arguments(cls, arguments: argparse.Namespace) -> "Outputs":
        given = {name: getattr(arguments, name) for name in (*_STATED, *_IDENTITY)}
        return cls(
            {name: one_line(text.strip()) for name, text in given.items() if text},
            waivers.load(arguments.waivers) if arguments.waivers else (),
            signing_key(arguments.sign_key, arguments.out),
        )


def complete(record: Record, outputs: Outputs) -> None:
    """Add what a report says beyond the verdicts."""
    for name in _STATED:
        setattr(record, name, outputs.stated.get(name, getattr(record, name)))
    record.dut = outputs.stated.get("dut_name", record.dut)
    if firmware := outputs.stated.get("firmware"):
        record.dut_identity = record.dut_identity.model_copy(update={"firmware": firmware})
    if not record.report_number:
        suffix = hashlib.sha256(record.started.isoformat().encode()).hexdigest()[:4].upper()
        record.report_number = f"{record.started:%Y%m%d-%H%M%S}-{suffix}"
    judged = (result.id for result in record.requirements if result.verdict not in NOT_RUN)
    record.rulings = requirements.rulings_on(judged)
    waivers.apply(record, outputs.waivers)


def publish(
    out: Path, record: Record, outputs: Outputs, also: Callable[[Record, Path], None] | None = None
) -> Record:
    """The record comes first, and nothing that fails after it changes the run's outcome."""
    complete(record, outputs)
    folder.write_record(out, record)
    from dot11shall.reports import allure, views  # selftest and `shall list` do without them

    problems, digests = views.Problems(), manifest.Digests()

    def while_typesetting() -> None:
        with problems.writing(folder.ALLURE):
            allure.write(out / folder.ALLURE, shown, out)
        if also:
            with problems.writing("the --alluredir"):
                also(shown, out)
        with contextlib.suppress(InputError):  # the last survey meets it again, and reports it
            digests.update(manifest.survey(out))

    # A resumed run has views of its earlier record.
    shutil.rmtree(out / folder.ALLURE, ignore_errors=True)
    for name in (*folder.REPORTS, folder.MANIFEST, folder.SIGNATURE, folder.PUBLIC_KEY):
        with contextlib.suppress(OSError):
            (out / name).unlink()
    with problems.writing("a report"):
        shown, seal = showable(record), manifest.Seal.of(out, outputs.key)
        for name, contents in views.render(shown, seal, problems, while_typesetting).items():
            with problems.writing(name):
                folder.write(out / name, contents)
    with problems.writing(folder.MANIFEST):
        manifest.write(out, manifest.survey(out, digests), outputs.key)
    again = command_line(["shall", "report", str(out)])
    for problem in problems:
        print(f"shall: {problem}. The results are kept; `{again}` tries again.", file=sys.stderr)
    return record
