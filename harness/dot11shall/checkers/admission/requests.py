"""Tells a STA's new request for authentication from a frame that carries an earlier one on.

Admission control holds back the request. SAE's state machine then sends Commits by itself.
"""

from collections.abc import Iterable
from itertools import islice

from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Algorithm, Status

# It repeats a Commit until one comes in reply, or it has passed dot11RSNASAESync (5 by default).
_MOST_REPEATS = 6
# So many of the Authentication frames before a Commit bear on it, if each copy is refused.
MEMORY = 2 * (_MOST_REPEATS + 1)
_CALL_FOR_ANOTHER = (Status.ANTI_CLOGGING_TOKEN_REQUIRED, Status.UNSUPPORTED_GROUP)


def carries_on(frame: Frame, earlier: Iterable[Frame]) -> bool:
    """`earlier` has the Authentication frames between the two STAs, the latest first."""
    if frame.algorithm != Algorithm.SAE:
        return False
    copies = 0
    for at, other in enumerate(islice(earlier, MEMORY)):
        if other.ta != frame.ta:
            if at == 0 and other.status in _CALL_FOR_ANOTHER:
                return True
        elif other.body == frame.body:
            copies += 1
        else:
            break
    return 0 < copies <= _MOST_REPEATS
