"""The small program that sits beside the radio and does the run's socket and process work.

It reads one JSON request a line and writes one reply, on standard input and output, and ends
when its input does. It imports neither scapy nor pytest, so it starts quickly in an emulator.
"""

import contextlib
import errno
import json
import select
import signal
import socket
import sys
import time
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from dot11shall.errors import RigError
from dot11shall.testbeds.linux.jobs import Jobs

if TYPE_CHECKING:
    from dot11shall.testbeds.linux.monitor import Injector, Monitor

# Raise it with any change to the operations, as a radio's computer has its own copy of Shall.
PROTOCOL = 2
# In one reply, so that a flood cannot keep the radio's frames waiting.
_MOST_DATAGRAMS = 32


class Operations(Jobs):
    def __init__(self) -> None:
        super().__init__()
        self._monitors: dict[str, Monitor] = {}
        self._injector: Injector | None = None
        self._server: socket.socket | None = None
        self._ports: dict[str, socket.socket] = {}

    def describe(self) -> dict[str, Any]:
        _require_linux()
        from dot11shall.testbeds.linux import survey

        return survey.describe()

    def stack(self) -> dict[str, Any]:
        from dot11shall.testbeds.linux import survey

        return survey.stack()

    def open_radio(self, name: str, settings: dict[str, Any]) -> None:
        _require_linux()
        from dot11shall.testbeds.linux.monitor import Monitor

        if earlier := self._monitors.pop(name, None):
            earlier.close()
        self._monitors[name] = Monitor(**settings)

    def tune(self, name: str, frequency: int) -> None:
        self._monitors[name].tune(frequency)

    def readdress(self, name: str, addresses: list[str]) -> None:
        self._monitors[name].readdress(addresses)

    def inject(self, name: str, packet: str) -> None:
        self._monitors[name].inject(bytes.fromhex(packet))

    def open_injector(self, phy: str) -> None:
        from dot11shall.testbeds.linux.monitor import Injector

        self.close_injector()
        self._injector = Injector(phy)

    def inject_beside_ap(self, packet: str) -> None:
        assert self._injector
        self._injector.inject(bytes.fromhex(packet))

    def close_injector(self) -> None:
        if self._injector:
            self._injector.close()
            self._injector = None

    def dropped(self) -> int:
        return sum(monitor.dropped() for monitor in self._monitors.values())

    def listen(self, until: int) -> dict[str, list[Any]]:
        """Each radio's packets and the server's datagrams, as soon as there are any."""
        sources = [source.fileno() for source in (*self._monitors.values(), self._server) if source]
        select.select(sources, [], [], max(0, until - time.time_ns()) / 1e9)
        arrived: dict[str, list[Any]] = {"server": []}
        for name, monitor in self._monitors.items():
            arrived[name] = [(when, packet.hex(), echo) for when, packet, echo in monitor.read()]
        with contextlib.suppress(BlockingIOError):
            while self._server and len(arrived["server"]) < _MOST_DATAGRAMS:
                datagram, (host, port) = self._server.recvfrom(1 << 12, socket.MSG_DONTWAIT)
                arrived["server"].append((datagram.hex(), host, port))
        return arrived

    def open_server(self, address: str, port: int) -> int:
        """Listen for UDP, and return the port."""
        if self._server:
            self._server.close()
            self._server = None
        with contextlib.ExitStack() as undo:
            server = undo.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
            server.bind((address, port))
            undo.pop_all()
        self._server = server
        return int(server.getsockname()[1])

    def answer(self, datagram: str, host: str, port: int) -> None:
        if self._server:
            self._server.sendto(bytes.fromhex(datagram), (host, port))

    def send_ethernet(self, interface: str, frame: str) -> None:
        with socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0) as port:
            try:
                port.sendto(bytes.fromhex(frame), (interface, 0))
            except OSError as error:
                # A link that is down refuses traffic, which is what a scenario may hope for.
                if error.errno not in (errno.ENETDOWN, errno.ENOBUFS):
                    raise

    def receive_ethernet(self, interface: str, ethertype: int) -> list[str]:
        """Frames of one EtherType that arrived since the last call."""
        # A DUT that restarts may make its interface anew, which unbinds the socket.
        if interface not in self._ports or self._ports[interface].getsockname()[0] != interface:
            port = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
            port.bind((interface, ethertype))
            port.setblocking(False)
            self._ports[interface] = port
        frames = []
        while True:
            try:
                frames.append(self._ports[interface].recv(1 << 12).hex())
            except BlockingIOError:
                return frames
            except OSError as error:
                if error.errno != errno.ENETDOWN:  # reported once after each restart of the link
                    raise

    def close(self) -> None:
        self.close_injector()
        for opened in (self._server, *self._monitors.values()):
            if opened:
                opened.close()
        self._server, self._monitors = None, {}
        super().close()


def _require_linux() -> None:
    if not sys.platform.startswith("linux"):
        raise RigError("monitor mode and injection need Linux")


def _answer(operations: Operations, line: str) -> dict[str, Any]:
    name, *arguments = json.loads(line)
    try:
        return {"result": getattr(operations, name)(*arguments)}
    except RigError as error:
        return {"error": str(error)}
    except OSError as error:
        return {"error": error.strerror or str(error)}
    except ValueError as error:  # a name from the testbed file that no system call takes
        return {"error": str(error)}


def serve(operations: Operations, requests: Iterable[str], send: Callable[[str], None]) -> None:
    for ending in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, lambda *_: sys.exit(1))
    with contextlib.closing(operations), contextlib.suppress(ConnectionError):
        send(json.dumps({"result": PROTOCOL, "time": time.time_ns()}))
        for line in requests:
            send(json.dumps(_answer(operations, line) | {"time": time.time_ns()}))


def main() -> None:
    serve(Operations(), sys.stdin, lambda reply: print(reply, flush=True))


if __name__ == "__main__":
    main()
