"""A case is made-up traffic for one passive rule, with and without a breach of it."""

from dataclasses import dataclass


@dataclass
class Case:
    rule: str
    culprit: str
    # The marked frames that the finding must name.
    frames: tuple[str, ...]
    # Given whether to break the rule, writes the traffic.
    write: object
    # What the checkers are told: the edition, and what the culprit has switched on.
    options: dict


CASES = {}


def case(rule, culprit, *frames, **options):
    def add(write):
        CASES[f"{rule} {write.__name__}"] = Case(rule, culprit, frames, write, options)

    return add
