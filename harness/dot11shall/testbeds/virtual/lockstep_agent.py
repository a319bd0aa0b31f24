"""The agent of a guest in lock-step. `lockstep.py` is the host's side, and says how it works."""

import mmap
import os
import struct
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from dot11shall.testbeds.linux import agent
from dot11shall.testbeds.virtual import host_files, quick_agent

_IVSHMEM = "pci:v00001AF4d00001110"
_LENGTH = struct.Struct("<I")


class Mailbox:
    """Memory that holds one message at a time. Its first octet counts them."""

    _START = 1 + _LENGTH.size

    def __init__(self, memory: mmap.mmap) -> None:
        self.memory = memory

    @property
    def count(self) -> int:
        return self.memory[0]

    def post(self, message: bytes) -> None:
        self.memory[self._START : self._START + len(message)] = message
        _LENGTH.pack_into(self.memory, 1, len(message))
        self.memory[0] = (self.count + 1) % 256  # last, as the other side may be looking

    def take(self) -> bytes:
        (length,) = _LENGTH.unpack_from(self.memory, 1)
        return self.memory[self._START : self._START + length]


class Operations(agent.Operations):
    def sleep(self, duration: int) -> None:
        time.sleep(duration / 1e9)

    def set_clock(self, now: int) -> None:
        time.clock_settime_ns(time.CLOCK_REALTIME, now)


def _shared_memory() -> mmap.mmap:
    devices = Path("/sys/bus/pci/devices").iterdir()
    device = next(each for each in devices if (each / "modalias").read_text().startswith(_IVSHMEM))
    with (device / "resource2").open("r+b") as memory:
        return mmap.mmap(memory.fileno(), 0)


def main() -> None:
    mailbox = Mailbox(_shared_memory())
    gate = os.open(next(Path("/dev").glob("vport*p2")), os.O_WRONLY)

    def requests() -> Iterator[str]:
        while True:
            # Requests are the even ones. Behind the gate it is there, so only the first is awaited.
            while mailbox.count % 2:
                os.sched_yield()
            yield mailbox.take().decode()
            os.write(gate, b".")

    def send(reply: str) -> None:
        mailbox.post(reply.encode())
        os.write(sys.stdout.fileno(), b".")

    host_files.watch()
    quick_agent.trim_pyroute2()
    agent.serve(Operations(), requests(), send)


if __name__ == "__main__":
    main()
