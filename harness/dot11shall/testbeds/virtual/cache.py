"""Where the virtual lab keeps what it has downloaded."""

import fcntl
import os
import tempfile
from collections.abc import Callable
from pathlib import Path

from dot11shall.errors import RigError

# Raise it when the cache's contents change, so that an older cache is not taken for a newer one.
_LAYOUT = 4


def folder() -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return Path(base).resolve() / "dot11shall" / f"lab-{_LAYOUT}"


def entry(name: str, prepare: Callable[[Path, Path], None]) -> Path:
    """On first use, `prepare` gets the folder to fill and one for its scratch files."""
    cache = folder()
    if (cache / name).exists():
        return cache / name
    try:
        cache.mkdir(parents=True, exist_ok=True)
        with (cache / "lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (cache / name).exists():
                with tempfile.TemporaryDirectory(dir=cache) as scratch:
                    (ready := Path(scratch, "ready")).mkdir()
                    prepare(ready, Path(scratch))
                    ready.rename(cache / name)
    except OSError as error:
        raise RigError(f"cannot write the lab's cache in {cache}: {error}") from error
    return cache / name
