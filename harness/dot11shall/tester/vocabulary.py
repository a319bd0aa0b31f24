"""Pieces of the patterns that step definitions match."""

import re
from collections.abc import Iterable
from enum import StrEnum

from dot11shall.bss import Security

PEER = "(?P<peer>the tester|the second peer|the peer)"


class Unnamed(StrEnum):
    """What a scenario says in place of a security. "RSNA" is one that has a 4-way handshake."""

    OWN = "its own security"
    # The scenario is no part of a run that has another kind.
    OWN_RSNA = "its own RSNA"
    # It takes PSK in such a run.
    ANY_RSNA = "an RSNA"
    # It takes PSK with MFP in a run that has no MFP.
    ANY_RSNA_WITH_MFP = "an RSNA with MFP"


def one_of(words: Iterable[str]) -> str:
    """Any of these exact words, so that a misspelt one is an undefined step at collection."""
    return "|".join(map(re.escape, sorted(words, key=lambda word: (-len(word), word))))


# Ends the words of each step that sets a DUT up. Without it, the run's security holds.
USING = rf"(?:,? using (?P<security>{one_of([*Security, *Unnamed])}))?"
