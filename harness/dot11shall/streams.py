"""Standard output and error that may be closed or full, and then change no result."""

import contextlib
import os
import sys
from collections.abc import Callable, Iterator
from typing import Any, TextIO, cast


class _Forgiving:
    """After a write has failed, the rest goes nowhere."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.trouble: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._attempt(lambda: self._stream.write(text))
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def _attempt(self, action: Callable[[], object]) -> None:
        try:
            action()
        except OSError as error:
            self.trouble = self.trouble or error
            # Python flushes once more as it ends, and would make that failure the exit status.
            with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self._stream.fileno())


def _fill_closed_descriptors() -> None:
    """Or the next file that is opened would become one of the standard streams."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)


@contextlib.contextmanager
def forgiving() -> Iterator[None]:
    _fill_closed_descriptors()
    with (
        open(os.devnull, "w", errors="replace") as nowhere,  # noqa: PTH123
        contextlib.redirect_stdout(cast(TextIO, out := _Forgiving(sys.stdout or nowhere))),
        contextlib.redirect_stderr(cast(TextIO, err := _Forgiving(sys.stderr or nowhere))),
    ):
        try:
            yield
        finally:
            out.flush()
            # A reader that has gone away, as `head` does, has had all that it wanted.
            if out.trouble and not isinstance(out.trouble, BrokenPipeError):
                err.write(f"shall: standard output is incomplete: {out.trouble.strerror}\n")
            err.flush()
