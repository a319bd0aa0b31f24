"""The ways in which an attempt at a scenario ends early."""

from collections.abc import Iterable
from enum import Enum, auto

NEEDS_INJECTION = "this testbed only listens, and the scenario needs to inject frames"


class Outcome(Exception):
    def __init__(self, message: str, frames: Iterable[int] = ()) -> None:
        super().__init__(message)
        self.message = message
        self.frames = sorted(set(frames))


class Basis(Enum):
    """What a breach rests on, which decides how it is confirmed."""

    # The DUT sent or delivered something forbidden. Once is proof.
    ACT = auto()
    # Something did not happen. It has to stay away in a second attempt.
    SILENCE = auto()
    # An act that may have crossed a change of state. It has to come again after a longer pause.
    RACE = auto()
    # A Deauthentication or Disassociation, which a DUT may send at any time. It has to come
    # again with the stimulus, and stay away without it.
    TEARDOWN = auto()


class Breach(Outcome):
    def __init__(self, message: str, frames: Iterable[int], basis: Basis = Basis.ACT) -> None:
        super().__init__(message, frames)
        self.basis = basis


class Inconclusive(Outcome):
    """The evidence decides nothing."""


class Disturbed(Inconclusive):
    """The DUT tore a link down unasked, as it may, or missed a precondition. It starts again."""


class Overdue(Outcome):
    """The scenario has used up its time. Nothing may catch this and carry on."""


class Misstep(Outcome):
    """A step lacks an earlier one, or does not fit the DUT's role. The scenario is at fault."""


class NotApplicable(Outcome):
    """The DUT's declaration or the edition rules the scenario out."""


class NotTested(Outcome):
    """The testbed lacks a capability that the scenario needs."""
