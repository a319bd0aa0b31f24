"""`shall check`."""

import argparse
import contextlib
import gc
import platform
import stat
import sys
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import BinaryIO

from dot11shall import requirements
from dot11shall.checkers.files import CaptureCheck
from dot11shall.checkers.settings import UNKNOWN, Activated, Stamp, SweepSettings
from dot11shall.checkers.tally import Tally
from dot11shall.edition import Edition
from dot11shall.errors import InputError, nearest, unknown
from dot11shall.frames.capture.capture_file import CaptureFile
from dot11shall.reports import folder, progress, terminal
from dot11shall.reports.exhibits.sources import Sources
from dot11shall.reports.publish import Outputs, publish
from dot11shall.tester.declaration import individual_address
from dot11shall.text import command_line, printable
from dot11shall.units import MS, US
from dot11shall.verdicts import Record

STDIN = "-"
_LONGEST_REPLY_TIMEOUT_MS = 60_000
_SWEEP_MINIMA = {"ifs_tolerance": 0, "lbifs": 2_000, "bf_retry_limit": 0, "bf_txss_time": 1}


def _stream(name: str, stack: contextlib.ExitStack) -> tuple[BinaryIO, str]:
    """With the name that the results give it."""
    if name == STDIN:
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("- reads a capture from standard input, but nothing is piped in")
        return sys.stdin.buffer, STDIN
    path = Path(name)
    try:
        if path.is_dir():
            raise InputError(
                f"{name}: it is a folder; name the captures in it, as in {path}/*.pcap"
            )
        return stack.enter_context(path.open("rb")), printable(str(path.absolute()))
    except OSError as error:
        raise InputError(f"{name}: {error.strerror}") from None


def _is_stream(name: str) -> bool:
    try:
        return name == STDIN or stat.S_IFMT(Path(name).stat().st_mode) not in (
            stat.S_IFREG,
            stat.S_IFDIR,
        )
    except OSError:
        return False  # opening it tells what is wrong


def _size(names: list[str]) -> int | None:
    """Octets in all, unless one of them is a stream."""
    return None if any(map(_is_stream, names)) else sum(Path(name).stat().st_size for name in names)


def _dut(text: str | None) -> str | None:
    try:
        return None if text is None else individual_address(text)
    except ValueError as error:
        raise InputError(f"--dut: {error}") from None


def _activated(text: str | None, dut: str | None) -> Activated:
    if text is None:
        return UNKNOWN
    if dut is None:
        raise InputError("--activated describes one device, so it needs --dut")
    names = [name.strip() for name in text.split(",")]
    for name in names:
        if name.lower() not in Activated._fields:
            raise unknown("procedure", name, map(str.upper, Activated._fields))
    return Activated(**{name.lower(): True for name in names})


def _sweeps(options: argparse.Namespace) -> SweepSettings:
    for name, least in _SWEEP_MINIMA.items():
        if (value := getattr(options, name)) is not None and not least <= value <= 1_000_000:
            raise InputError(f"--{name.replace('_', '-')} must be {least} to 1000000")
    usual = SweepSettings()
    return SweepSettings(
        options.timestamps and Stamp(options.timestamps),
        usual.tolerance if options.ifs_tolerance is None else options.ifs_tolerance,
        options.lbifs or usual.lbifs,
        options.bf_retry_limit,
        options.bf_txss_time and options.bf_txss_time * US,
    )


def _read(names: list[str], check: CaptureCheck, sources: Sources, *, merge: bool) -> None:
    with progress.reading(terminal.console(stderr=True), check.position, _size(names)):
        for group in [names] if merge else [[name] for name in names]:
            with contextlib.ExitStack() as stack:
                opened = ((*_stream(n, stack), None if _is_stream(n) else Path(n)) for n in group)
                check.judge([sources.open(*each) for each in opened])


def _command(options: argparse.Namespace, names: list[str], edition: Edition) -> str:
    given = ("dut", "activated", "merge", "reply_timeout", "timestamps", *_SWEEP_MINIMA)
    files = [f"./{name}" if name.startswith("-") and name != STDIN else name for name in names]
    settings = {name: getattr(options, name) for name in given}
    return command_line(["shall", "check", *files], edition=edition, **settings)


def main(options: argparse.Namespace) -> int:
    started, names = datetime.now(UTC), list(dict.fromkeys(options.captures))
    selected, dut = requirements.select(options.only), _dut(options.dut)
    activated, sweeps = _activated(options.activated, dut), _sweeps(options)
    edition = Edition(options.edition or Edition.PUBLISHED)
    if not 0 < options.reply_timeout <= _LONGEST_REPLY_TIMEOUT_MS:
        raise InputError(f"--reply-timeout must be 1 to {_LONGEST_REPLY_TIMEOUT_MS} ms")
    # A wrong file among many is refused now, not after the others. A pipe can be opened only once.
    for name in names:
        if not _is_stream(name):
            with contextlib.ExitStack() as stack:
                CaptureFile(*_stream(name, stack))
    outputs = Outputs.from_arguments(options)
    out = options.out or folder.new_name("check")
    if options.out:
        folder.claim(out)
    tally = Tally(only=(dut,) if dut else ())
    check = CaptureCheck(edition, tally, options.reply_timeout * MS, activated, sweeps)
    interrupted, sources = False, Sources()
    try:
        _read(names, check, sources, merge=options.merge)
    except KeyboardInterrupt:
        interrupted = True
    if dut and dut not in tally.census and not tally.census_full:
        hint = (
            f"; did you mean {nearest(dut, (device.address for device in check.devices))}?"
            if tally.census
            else ""
        )
        check.warnings.append(f"no frame comes from {dut}{hint}")
    record = Record(
        edition=edition,
        edition_source=edition.source,
        only=options.only,
        command=_command(options, names, edition),
        dut_address=dut,
        rig="capture",
        pixit={"reply_timeout_ms": options.reply_timeout, "ifs_tolerance_ns": sweeps.tolerance},
        versions={"dot11shall": version("dot11shall"), "python": platform.python_version()},
        started=started,
        finished=datetime.now(UTC),
        interrupted=interrupted,
        warnings=check.warnings,
        captures=check.captures,
        sha256=sources.digests(),
        devices=check.devices,
        device_count=len(tally.census),
        requirements=[check.result(r, selected) for r in requirements.catalogue().values()],
    )
    # What is known of each device can be large, and the typesetter needs memory of its own.
    del check, tally
    gc.collect()
    folder.claim(out)
    sources.illustrate(record, out, sweeps)
    publish(out, record, outputs)
    terminal.summary(terminal.console(), record, out)
    return record.exit_status
