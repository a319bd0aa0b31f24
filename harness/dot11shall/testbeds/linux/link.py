"""The run's end of the connection to an agent."""

import contextlib
import json
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from typing import Any

from dot11shall.errors import RigError

AGENT_COMMAND = [sys.executable, "-m", "dot11shall.testbeds.linux.agent"]
_REPLY_TIMEOUT_S = 60


class AgentLink:
    def __init__(self, connection: socket.socket, start_timeout: float = _REPLY_TIMEOUT_S) -> None:
        self._connection = connection
        self._buffer = b""
        self._clock_offset = 0
        self._in_step = True
        connection.settimeout(start_timeout)
        self._exchange(b"")
        connection.settimeout(_REPLY_TIMEOUT_S)

    def now(self) -> int:
        """The time on the agent's clock, which stamps the frames."""
        return time.monotonic_ns() + self._clock_offset

    def call(self, operation: str, *arguments: object) -> Any:
        return self._exchange(json.dumps([operation, *arguments]).encode() + b"\n")

    def _exchange(self, request: bytes) -> Any:
        if not self._in_step:
            raise RigError("the connection to the radio's agent is lost")
        # Stays false if anything interrupts the exchange: replies would no longer match requests.
        self._in_step = False
        try:
            self._connection.sendall(request)
            while b"\n" not in self._buffer:
                received = self._connection.recv(1 << 16)
                if not received:
                    raise RigError("the radio's agent has ended")
                self._buffer += received
        except OSError as error:
            raise RigError(f"the radio's agent does not answer: {error}") from error
        line, self._buffer = self._buffer.split(b"\n", 1)
        self._in_step = True
        reply = json.loads(line)
        self._clock_offset = reply["time"] - time.monotonic_ns()
        if "error" in reply:
            raise RigError(reply["error"])
        return reply["result"]


@contextlib.contextmanager
def local_agent() -> Iterator[AgentLink]:
    """An agent on this computer, for a radio that is plugged into it."""
    if not sys.platform.startswith("linux"):
        raise RigError("monitor mode and injection need Linux")
    ours, theirs = socket.socketpair()
    with theirs:
        # Its own session keeps Ctrl-C from it: it ends, and tidies up, when its input closes.
        end = theirs.fileno()
        agent = subprocess.Popen(AGENT_COMMAND, stdin=end, stdout=end, start_new_session=True)
    try:
        with ours:
            yield AgentLink(ours)
    finally:
        try:
            agent.wait(timeout=20)
        except subprocess.TimeoutExpired:
            agent.kill()
            agent.wait()
