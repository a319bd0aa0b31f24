"""Pieces of the patterns that step definitions match."""

import re
from collections.abc import Iterable

from dot11shall.bss import Security

PEER = "(?P<peer>the tester|the second peer|the peer)"
OWN_RSNA = "its own RSNA"


def one_of(words: Iterable[str]) -> str:
    """Any of these exact words, so that a misspelt one is an undefined step at collection."""
    return "|".join(map(re.escape, sorted(words, key=lambda word: (-len(word), word))))


# Ends the words of each step that sets a DUT up. Without it, the run's security holds.
USING = rf"(?:,? using (?P<security>{one_of([*Security, OWN_RSNA])}))?"
