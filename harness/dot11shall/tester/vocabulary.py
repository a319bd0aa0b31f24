"""Pieces of the patterns that step definitions match."""

import re
from collections.abc import Iterable

PEER = "(?P<peer>the tester|the second peer|the peer)"


def one_of(words: Iterable[str]) -> str:
    """Any of these exact words, so that a misspelt one is an undefined step at collection."""
    return "|".join(map(re.escape, sorted(words, key=lambda word: (-len(word), word))))
