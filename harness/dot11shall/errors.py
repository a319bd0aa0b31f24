"""The two failures that are nobody's verdict: bad input and a broken rig."""

import difflib
import re
from collections.abc import Iterable


class InputError(Exception):
    """An argument or a file is wrong. The message names the cause; the command exits 2."""


class RigError(Exception):
    """The radio, the Control or the lab broke. It says nothing of the DUT's conformance."""


def nearest(name: str, known: Iterable[str]) -> str:
    by_folded = {candidate.casefold(): candidate for candidate in known}
    padded = re.sub(r"-(\d)$", r"-0\1", name.casefold())  # STATE-5 means STATE-05, not STATE-25
    return by_folded[difflib.get_close_matches(padded, by_folded, n=1, cutoff=0)[0]]


def unknown(what: str, name: str, known: Iterable[str]) -> InputError:
    return InputError(f"unknown {what} {name!r}; did you mean {nearest(name, known)!r}?")
