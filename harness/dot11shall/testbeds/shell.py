"""Runs shell scripts, here or over SSH, while the tester goes on with its frames."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeVar

from dot11shall.errors import RigError
from dot11shall.testbeds import ssh
from dot11shall.testbeds.linux.link import AgentLink, last_lines
from dot11shall.testbeds.tables import SshConfig
from dot11shall.units import MS, SECOND

T = TypeVar("T")
Pause = Callable[[int], None]
_POLL_INTERVAL = 15 * MS


def wait(
    agent: AgentLink, result: Callable[[], T | None], pause: Pause, timeout_s: float
) -> T | None:
    """By the clock of the agent's computer, even if the Air's runs faster."""
    until = agent.now() + timeout_s * SECOND
    while (found := result()) is None and (began := agent.now()) < until:
        pause(_POLL_INTERVAL)
        if (rest := began + _POLL_INTERVAL - agent.now()) > 0:
            agent.sleep(rest)
    return found


class Ended(NamedTuple):
    status: int
    output: str


@dataclass
class Shell:
    agent: AgentLink
    remote: SshConfig | None
    # Where a local script starts.
    folder: Path
    timeout_s: int
    # What must not reach a message, should a script print it.
    secrets: Iterable[str] = ()

    def start(self, script: str) -> int:
        # On standard input, so that no value shows in a list of processes.
        whole, command = f"{{\n{script}\n}} </dev/null\n", ["sh"]
        if self.remote:
            command = ssh.command(self.remote, "sh", self.agent.call("scratch"))
        return int(self.agent.call("start", command, whole, str(self.folder.absolute())))

    def outcome(self, job: int) -> Ended | None:
        ended = self.agent.call("outcome", job)
        return Ended(*ended) if ended else None

    def stop(self, job: int) -> None:
        self.agent.call("stop", job)

    def run(self, what: str, script: str, pause: Pause = lambda _: None) -> Ended:
        job = self.start(script)
        if ended := wait(self.agent, lambda: self.outcome(job), pause, self.timeout_s):
            return ended
        self.stop(job)
        raise RigError(f"{what} did not end within {self.timeout_s} s")

    def require(self, what: str, ended: Ended) -> str:
        if not ended.status:
            return ended.output
        said = self.said(ended).rstrip(".") or "it printed nothing"
        place, advice = "", ""
        if self.remote:
            place, advice = f" on {self.remote}", ssh.advice(self.remote, said)
        failure = f"{what} exited with {ended.status}{place}: {said}"
        raise RigError(f"{failure}.{advice}" if advice else failure)

    def said(self, ended: Ended) -> str:
        output = ended.output
        for secret in self.secrets:
            # A traced script shows it quoted, and a daemon's log in hexadecimal.
            quoted = (secret.replace("'", escape) for escape in ("'\\''", "'\"'\"'"))
            for form in (*quoted, secret):
                output = output.replace(form, "(secret)")
            is_hex = re.fullmatch("[0-9a-fA-F]{64}", secret)
            for digits in (secret.encode().hex(), *([secret] if is_hex else [])):
                octets = "[ :]?".join(re.findall("..", digits))
                output = re.sub(octets, "(secret)", output, flags=re.I)
        return last_lines(output)
