"""The waivers file: known failures that are not to turn CI red."""

import re
import sys
from datetime import date, datetime
from pathlib import Path
from typing import Any

from dot11shall import requirements, user_files
from dot11shall.errors import InputError, unknown
from dot11shall.text import one_line, printable
from dot11shall.verdicts import Record, RequirementResult, Verdict, Waiver, WaiverState

_TABLE, _KEYS = "waiver", ("id", "reason", "expires")


def _expiry(value: object) -> date | None:
    if isinstance(value, datetime):
        return value.date()
    if value is None or isinstance(value, date):
        return value
    try:
        if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value.strip()):
            return date.fromisoformat(value.strip())
    except ValueError:
        pass
    raise InputError(f"expires is {value!r}, and must be a date such as 2027-03-31")


def _waiver(table: dict[str, Any]) -> Waiver:
    for key in table:
        if key not in _KEYS:
            raise unknown("key", key, _KEYS)
    for key in ("id", "reason"):
        if not isinstance(table.get(key), str) or not table[key].strip():
            raise InputError(f"{key} is missing, or is not a text in quotes")
    name = table["id"].strip().upper()
    if name not in requirements.catalogue():
        raise unknown("requirement", table["id"], requirements.catalogue())
    return Waiver(
        id=name, reason=printable(table["reason"].strip()), expires=_expiry(table.get("expires"))
    )


def _text(path: Path) -> str:
    raw = user_files.octets(path, "waivers file")
    try:
        return raw.decode(user_files.encoding(raw))
    except UnicodeDecodeError as error:
        # A stray byte in a reason is no cause to refuse a run.
        warning = (
            f"{path}: byte {error.start} is not UTF-8, and is shown as a code; save it as UTF-8"
        )
        print(f"shall: {one_line(warning)}", file=sys.stderr)
        return raw.decode("utf-8-sig", "surrogateescape")


def _tables(path: Path) -> list[dict[str, Any]]:
    document = user_files.toml(_text(path), path)
    tables = document.pop(_TABLE, [])
    if document or not isinstance(tables, list) or not all(isinstance(t, dict) for t in tables):
        stray = f"; {next(iter(document))!r} is none" if document else ""
        raise InputError(f"{path}: each waiver must be a table under the line [[{_TABLE}]]{stray}")
    return tables


def load(path: Path) -> tuple[Waiver, ...]:
    waivers: dict[str, Waiver] = {}
    for number, table in enumerate(_tables(path), 1):
        try:
            waiver = _waiver(table)
            if waivers.setdefault(waiver.id, waiver) is not waiver:
                raise InputError(f"{waiver.id} has a waiver already")
        except InputError as error:
            raise InputError(f"{path}: waiver {number}: {error}") from None
    return tuple(waivers.values())


def _state(waiver: Waiver, result: RequirementResult, started: datetime) -> WaiverState:
    if waiver.expires and started.date() > waiver.expires:
        return WaiverState.EXPIRED
    if result.verdict is Verdict.FAIL:
        return WaiverState.APPLIED
    settled = result.verdict in (Verdict.PASS, Verdict.NOT_APPLICABLE) and not result.partial
    return WaiverState.UNNEEDED if settled else WaiverState.UNDECIDED


def apply(record: Record, waivers: tuple[Waiver, ...]) -> None:
    results = {result.id: result for result in record.requirements}
    record.waivers = [
        waiver.model_copy(update={"state": _state(waiver, results[waiver.id], record.started)})
        for waiver in waivers
    ]
    for waiver in record.waivers:
        results[waiver.id].waived = waiver.state is WaiverState.APPLIED
