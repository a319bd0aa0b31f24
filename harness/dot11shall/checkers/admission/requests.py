"""Tells a STA's new request for authentication from a frame that carries an earlier one on.

Admission control holds back the request. SAE's state machine then sends Commits by itself.
"""

from collections.abc import Iterable
from itertools import islice

from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Algorithm, Status

# It repeats an unanswered Commit until it has passed dot11RSNASAESync, which is 5 by default.
_MOST_REPEATS = 6
# So many of the Authentication frames before a Commit bear on it.
MEMORY = _MOST_REPEATS + 1
_CALL_FOR_ANOTHER = (Status.ANTI_CLOGGING_TOKEN_REQUIRED, Status.UNSUPPORTED_GROUP)


def carries_on(frame: Frame, earlier: Iterable[Frame]) -> bool:
    """`earlier` has the Authentication frames between the two STAs, the latest first."""
    if frame.algorithm != Algorithm.SAE:
        return False
    copies = 0
    for other in islice(earlier, MEMORY):
        if other.ta != frame.ta:
            return copies > 0 or other.status in _CALL_FOR_ANOTHER
        if other.body != frame.body:
            break
        copies += 1
    return 0 < copies <= _MOST_REPEATS
