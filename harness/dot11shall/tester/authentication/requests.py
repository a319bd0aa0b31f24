"""Finds the request that a (Re)Association Response answers."""

from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import ASSOCIATION_REQUESTS
from dot11shall.tester.authentication.method import Sender


def latest_request(peer: Sender) -> Frame | None:
    """From the trace, as a scenario may repeat an old request, or send one of its own making."""
    for seen in reversed(peer.bench.radio.trace.frames):
        if seen.frame.kind in ASSOCIATION_REQUESTS and seen.frame.ta == peer.address:
            return seen.frame
    return None
