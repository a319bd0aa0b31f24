"""Words what is wrong with a testbed file, with the key and a suggestion."""

import re
from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from dot11shall.errors import nearest

_MOST_SHOWN = 5
_HOW_TO_WRITE = {
    "string_type": "write it in quotes",
    "path_type": "write it in quotes",
    "tuple_type": "write a list, in square brackets",
    "model_type": "write a table",
    "dict_type": "write a table",
    "int_parsing": "write a whole number, without a unit",
    "int_type": "write a whole number",
    "int_from_float": "write a whole number",
    "bool_parsing": "write true or false",
    "string_pattern_mismatch": "write two letters, such as DE",
}


def explain(error: ValidationError, root: type[BaseModel]) -> str:
    problems = error.errors()
    # A list whose items are wrong is also reported as too short.
    causes = [each for each in problems if each["type"] != "too_short"] or problems
    return "; ".join(_explain(problem, root) for problem in causes[:_MOST_SHOWN])


def _explain(problem: Any, root: type[BaseModel]) -> str:
    location = [part for part in problem["loc"] if isinstance(part, str)]
    key, kind = ".".join(location), problem["type"]
    if kind == "extra_forbidden":
        return f"unknown key {key!r}; did you mean {_meant(location, root)!r}?"
    if kind == "missing":
        return f"the key {key!r} is missing"
    message = _HOW_TO_WRITE.get(kind) or str(problem["msg"]).removeprefix("Value error, ")
    if kind in ("enum", "literal_error"):
        message += f", not {problem['input']!r}"
        if choices := re.findall("'(.*?)'", problem["ctx"]["expected"]):
            message += f"; did you mean {nearest(str(problem['input']), choices)!r}?"
    return f"{key}: {message}" if key else message


def _meant(location: list[str], root: type[BaseModel]) -> str:
    """A key that is spelt right may stand under the wrong table."""
    keys = list(_keys(root))
    elsewhere = [key for key in keys if key[-1] == location[-1]]
    if len(elsewhere) == 1:
        return ".".join(elsewhere[0])
    return nearest(location[-1], [key[-1] for key in keys if key[:-1] == location[:-1]])


def _keys(annotation: Any) -> Iterator[list[str]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield [name]
            yield from ([name, *rest] for rest in _keys(field.annotation))
    for argument in get_args(annotation):
        yield from _keys(argument)
