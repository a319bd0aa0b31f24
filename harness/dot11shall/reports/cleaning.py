"""Escapes control characters and stray bytes throughout a record, so that no view meets one."""

from typing import Any

from pydantic import BaseModel

from dot11shall.text import printable
from dot11shall.verdicts import Record


def cleaned(value: Any) -> Any:
    if type(value) is str:
        return printable(value)
    if isinstance(value, dict):
        return {cleaned(key): cleaned(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [cleaned(each) for each in value]
    return cleaned(vars(value)) if isinstance(value, BaseModel) else value


def showable(record: Record) -> Record:
    return Record.model_validate(cleaned(record))
