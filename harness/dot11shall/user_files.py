"""Reads a user's text file as editors really save it: with a byte-order mark, or as UTF-16."""

import codecs
import tomllib
from pathlib import Path
from typing import Any

from dot11shall.errors import InputError

_FROM_A_PAGE = {"“": "curly quotes in place of straight ones", "\xa0": "no-break spaces"}


def encoding(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a mark, UTF-16 shows by the zero beside the file's first character.
    return {0: "utf-16-be", 1: "utf-16-le"}.get(raw[:2].find(0), "utf-8-sig")


def octets(path: Path, what: str) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the {what} {path}: {error.strerror}") from None


def decode(raw: bytes, path: Path) -> str:
    try:
        return raw.decode(encoding(raw))
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: byte {error.start} is not UTF-8; save it as UTF-8") from None


def toml(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        pasted = (f"; it has {name}" for sign, name in _FROM_A_PAGE.items() if sign in text)
        raise InputError(f"{path}: not valid TOML: {error}{''.join(pasted)}") from None
