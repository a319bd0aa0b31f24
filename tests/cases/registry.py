"""A case is made-up traffic for one passive rule, with and without a breach of it."""

from dataclasses import dataclass

from dot11shall.edition import Edition


@dataclass
class Case:
    rule: str
    culprit: str
    # The marked frames that the finding must name.
    frames: tuple[str, ...]
    # Given whether to break the rule, writes the traffic.
    write: object
    edition: Edition


CASES = {}


def case(rule, culprit, *frames, edition=Edition.PUBLISHED):
    def add(write):
        CASES[f"{rule} {write.__name__}"] = Case(rule, culprit, frames, write, edition)

    return add
