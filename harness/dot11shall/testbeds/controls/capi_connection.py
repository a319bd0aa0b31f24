"""CAPI's lines over TCP: one command at a time, which RUNNING and then one more status answer."""

import contextlib
import re
from collections.abc import Mapping
from typing import NoReturn

from dot11shall.errors import RigError
from dot11shall.testbeds.linux.link import AgentLink
from dot11shall.testbeds.shell import Pause, wait
from dot11shall.testbeds.tables import ControlConfig
from dot11shall.tester.outcomes import NotTested

_LONGEST_LINE = 4096
# sigma-dut waits 120 s for a reassociation, and reads no other command meanwhile.
_LONGEST_JOIN_S = 130


class CapiConnection:
    def __init__(self, agent: AgentLink, config: ControlConfig, pause: Pause) -> None:
        self._agent, self._config, self._pause = agent, config, pause
        self._socket: int | None = None
        self._received = b""
        self._pending: str | None = None

    def close(self) -> None:
        if self._socket is not None:
            with contextlib.suppress(RigError):
                self._agent.call("disconnect", self._socket)
        self._socket, self._received, self._pending = None, b"", None

    def _fail(self, problem: str) -> NoReturn:
        self.close()
        raise RigError(f"the CAPI agent at {self._config.host}:{self._config.port} {problem}")

    def order(self, command: str, parameters: Mapping[str, object]) -> None:
        self.begin(command, parameters)
        status, detail = self._await(self._config.timeout_s)
        if status != "COMPLETE":
            self._fail(f"answered {status} to {command}" + (f": {detail}" if detail else ""))

    def begin(self, command: str, parameters: Mapping[str, object]) -> None:
        """For a command that may last until the DUT has joined, and fail if it is refused."""
        words = [command, *(str(word) for pair in parameters.items() for word in pair)]
        line = ",".join(words).encode()
        if any(re.search("[,\r\n\0]", word) for word in words) or len(line) > _LONGEST_LINE:
            raise NotTested(f"a value of {command} has a comma or is too long for CAPI")
        self.finish()
        try:
            if self._socket is None:
                self._socket = self._agent.call("connect", self._config.host, self._config.port)
            self._agent.call("write", self._socket, (line + b"\r\n").hex())
        except RigError as error:
            self._fail(f"does not answer: {error}")
        self._pending = command

    def finish(self) -> None:
        if self._pending:
            self._await(max(self._config.timeout_s, _LONGEST_JOIN_S))

    def busy(self) -> bool:
        return self._pending is not None and self._result() is None

    def _await(self, timeout_s: int) -> tuple[str, str]:
        result = wait(self._agent, self._result, self._pause, timeout_s)
        return result or self._fail(f"did not finish {self._pending} within {timeout_s} s")

    def _result(self) -> tuple[str, str] | None:
        for _, octets in self._agent.call("read", [self._socket], 0.002):
            if not octets:
                self._fail(f"closed the connection during {self._pending}")
            self._received += bytes.fromhex(octets)
        while b"\n" in self._received:
            line, self._received = self._received.split(b"\n", 1)
            text = line.decode(errors="replace").strip()
            found = re.fullmatch(r"status,\s*(\w+)\s*,?(?:errorCode,)?(.*)", text, re.I)
            if text and not found:
                self._fail(f"does not speak CAPI: it sent {text[:80]!r}")
            if found and (status := found[1].upper()) != "RUNNING":
                command, self._pending = self._pending, None
                if status == "INVALID":
                    why = f": {found[2]}" if found[2] else ""
                    raise NotTested(f"the CAPI agent does not take this {command}{why}")
                return status, found[2]
        if len(self._received) > 16 * _LONGEST_LINE:
            self._fail("does not speak CAPI: it sends no line end")
        return None
