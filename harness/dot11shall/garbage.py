"""How often Python collects garbage, in a command and in its workers."""

import atexit
import gc


def tune_garbage_collector() -> None:
    """At the default threshold, a sixth of a run goes on scanning scapy's and pytest's objects."""
    gc.set_threshold(50_000)
    # Or Python's exit takes half a second to free, one by one, what the system frees at once.
    atexit.register(gc.freeze)
