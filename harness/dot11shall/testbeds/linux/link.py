"""The run's end of the connection to an agent."""

import contextlib
import json
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from typing import Any

from dot11shall.errors import RigError
from dot11shall.testbeds.linux.agent import PROTOCOL
from dot11shall.units import SECOND

AGENT_MODULE = "dot11shall.testbeds.linux.agent"
AGENT_COMMAND = [sys.executable, "-m", AGENT_MODULE]
_REPLY_TIMEOUT_S = 60


class AgentLink:
    def __init__(self, connection: socket.socket, start_timeout: float = _REPLY_TIMEOUT_S) -> None:
        self._connection = connection
        self._buffer = b""
        # On the agent's clock, and on this computer's.
        self._replied_at = self._received_at = 0
        self.in_step = True
        connection.settimeout(start_timeout)
        if self._exchange(None) != PROTOCOL:
            raise RigError("it has another version of Shall; install the same one on both")
        connection.settimeout(_REPLY_TIMEOUT_S)

    def now(self) -> int:
        """The time on the agent's clock, which stamps the frames."""
        return self._replied_at + time.monotonic_ns() - self._received_at

    def sleep(self, duration: int) -> None:
        """Let so many nanoseconds pass on that clock."""
        time.sleep(duration / SECOND)

    def call(self, operation: str, *arguments: object) -> Any:
        return self._exchange(json.dumps([operation, *arguments]).encode() + b"\n")

    def _send(self, request: bytes) -> None:
        self._connection.sendall(request)

    def _receive(self) -> bytes:
        while not self._holds_reply():
            self._buffer += self._octets()
        line, self._buffer = self._buffer.split(b"\n", 1)
        return line

    def _octets(self) -> bytes:
        if not (received := self._connection.recv(1 << 16)):
            raise RigError("the radio's agent has ended")
        return received

    def _exchange(self, request: bytes | None) -> Any:
        if not self.in_step:
            raise RigError("the connection to the radio's agent is lost")
        # Stays false if anything interrupts the exchange: replies would no longer match requests.
        self.in_step = False
        try:
            if request:
                self._send(request)
            line = self._receive()
        except OSError as error:
            raise RigError(f"the radio's agent does not answer: {error}") from error
        self.in_step = True
        reply = json.loads(line)
        self._replied_at, self._received_at = reply["time"], time.monotonic_ns()
        if "error" in reply:
            raise RigError(reply["error"])
        return reply["result"]

    def _holds_reply(self) -> bool:
        # A login script may greet before the agent does.
        while b"\n" in self._buffer and not self._buffer.startswith((b'{"result', b'{"error')):
            self._buffer = self._buffer.split(b"\n", 1)[1]
        return b"\n" in self._buffer


@contextlib.contextmanager
def start_agent(command: list[str]) -> Iterator[AgentLink]:
    """An agent on this computer, or behind an SSH client."""
    if os.name != "posix":
        raise RigError("a lab testbed runs from Linux or another Unix")
    ours, theirs = socket.socketpair()
    with ours, tempfile.TemporaryFile() as complaints:
        try:
            with theirs:
                # Its own session keeps Ctrl-C from it. It tidies up when its input closes.
                end = theirs.fileno()
                agent = subprocess.Popen(
                    command, stdin=end, stdout=end, stderr=complaints, start_new_session=True
                )
        except OSError as error:
            raise RigError(f"cannot start {command[0]}: {error.strerror}") from error
        try:
            try:
                link = AgentLink(ours)
            except RigError as error:
                complaints.seek(0)
                said = last_lines(complaints.read().decode(errors="replace"))
                raise RigError(said or str(error)) from error
            yield link
        finally:
            ours.close()
            # It still restores the interfaces after the first of these.
            for end_it in (agent.terminate, agent.kill):
                try:
                    agent.wait(timeout=20)
                except subprocess.TimeoutExpired:
                    end_it()
            agent.wait()


def last_lines(output: str) -> str:
    return " | ".join(line.strip() for line in output.strip().splitlines()[-3:])[-400:]
