"""The lengths of time that steps name: interframe spaces, frames, and sums of them."""

import re
from typing import NamedTuple

from dot11shall.frames.dmg_timing import FEEDBACK_TIME, MBIFS, PIFS, SBIFS, SIFS, SSW_TIME
from dot11shall.tester.vocabulary import one_of
from dot11shall.units import US

_FIXED = {
    "SBIFS": SBIFS,
    "SIFS": SIFS,
    "PIFS": PIFS,
    "MBIFS": MBIFS,
    "an SSW frame": SSW_TIME,
    "an SSW-Feedback": FEEDBACK_TIME,
    "an SSW-Ack": FEEDBACK_TIME,
}
_TERM = rf"(?:{one_of([*_FIXED, 'LBIFS'])}|\d{{1,5}} us)"
PATTERN = rf"{_TERM}(?:(?:, | and ){_TERM})*"


class Span(NamedTuple):
    # As findings name it.
    name: str
    length: int


def parse(text: str, lbifs: int) -> Span:
    """Of a text that matches `PATTERN`. LBIFS is the DUT's own."""
    known = _FIXED | {"LBIFS": lbifs}
    terms = re.split(", | and ", text)
    lengths = (known[t] if t in known else int(t.removesuffix(" us")) * US for t in terms)
    return Span(text, sum(lengths))
