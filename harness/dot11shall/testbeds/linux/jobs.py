"""The agent's child processes and TCP connections. No call waits long, so the tester goes on."""

import contextlib
import itertools
import os
import select
import signal
import socket
import subprocess
import tempfile
from pathlib import Path
from typing import IO

from dot11shall.errors import RigError

_CONTROL_TIMEOUT_S = 10
_MOST_OUTPUT = 1 << 20


def _end_of(file: IO[bytes]) -> str:
    file.seek(max(file.seek(0, os.SEEK_END) - _MOST_OUTPUT, 0))
    return file.read(_MOST_OUTPUT).decode(errors="replace")


class Jobs:
    def __init__(self) -> None:
        self._numbers = itertools.count()
        self._processes: dict[int, tuple[subprocess.Popen[bytes], IO[bytes]]] = {}
        self._connections: dict[int, socket.socket] = {}
        self._scratch: tempfile.TemporaryDirectory[str] | None = None

    def scratch(self) -> str:
        """A private folder, which goes when the agent does."""
        self._scratch = self._scratch or tempfile.TemporaryDirectory(prefix="shall-")
        return self._scratch.name

    def start(self, command: list[str], script: str, folder: str | None) -> int:
        # Files, not pipes: a daemon that the script leaves behind would hold a pipe open.
        with contextlib.ExitStack() as undo, tempfile.TemporaryFile() as given:
            given.write(script.encode())
            given.seek(0)
            output = undo.enter_context(tempfile.TemporaryFile())
            try:
                process = subprocess.Popen(
                    command,
                    stdin=given,
                    stdout=output,
                    stderr=output,
                    cwd=folder,
                    start_new_session=True,
                )
            except OSError as error:
                raise RigError(f"cannot start {error.filename}: {error.strerror}") from error
            undo.pop_all()
        self._processes[number := next(self._numbers)] = process, output
        return number

    def outcome(self, number: int) -> tuple[int, str] | None:
        """The exit status and the output, once it has ended."""
        process, output = self._processes[number]
        if (status := process.poll()) is None:
            return None
        del self._processes[number]
        with output:
            return status, _end_of(output)

    def stop(self, number: int) -> None:
        process, output = self._processes.pop(number)
        if process.poll() is None:
            with contextlib.suppress(OSError):  # a command under sudo is not ours to end
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()
        output.close()

    def drain(self, path: str) -> str:
        """The end of a log, which is then empty."""
        with contextlib.suppress(FileNotFoundError), Path(path).open("r+b") as log:
            text = _end_of(log)
            log.truncate(0)
            return text
        return ""

    def request(self, path: str, *commands: str) -> list[str]:
        """The replies on a daemon's control socket."""
        # A socket of its own, so that a late reply is never taken for the next one.
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as client:
            client.bind("")
            client.settimeout(_CONTROL_TIMEOUT_S)
            client.connect(path)
            replies = []
            for command in commands:
                client.send(command.encode())
                replies.append(client.recv(1 << 14).decode(errors="replace"))
            return replies

    def connect(self, host: str, port: int) -> int:
        connection = socket.create_connection((host, port), _CONTROL_TIMEOUT_S)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._connections[number := next(self._numbers)] = connection
        return number

    def write(self, number: int, octets: str) -> None:
        self._connections[number].sendall(bytes.fromhex(octets))

    def read(self, numbers: list[int], wait_s: float) -> list[tuple[int, str]]:
        """What has come on each of these connections that has something. Empty is the end."""
        by_socket = {self._connections[number]: number for number in numbers}
        arrived = []
        for ready in select.select(list(by_socket), [], [], wait_s)[0]:
            octets = b""
            with contextlib.suppress(ConnectionError):
                octets = ready.recv(1 << 16)
            arrived.append((by_socket[ready], octets.hex()))
        return arrived

    def disconnect(self, number: int) -> None:
        self._connections.pop(number).close()

    def close(self) -> None:
        for number in list(self._processes):
            self.stop(number)
        if self._scratch:
            self._scratch.cleanup()
