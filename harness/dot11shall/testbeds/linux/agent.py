"""The small program that sits beside the radio and does the run's socket work.

It reads one JSON request a line and writes one reply, on standard input and output, and ends
when its input does. It imports neither scapy nor pytest, so it starts quickly in an emulator.
"""

import contextlib
import errno
import json
import select
import socket
import sys
import time
from typing import Any

from dot11shall.errors import RigError
from dot11shall.testbeds.linux.monitor import Monitor

_CONTROL_TIMEOUT_S = 10
# In one reply, so that a flood cannot keep the radio's frames waiting.
_MOST_DATAGRAMS = 32


class Operations:
    def __init__(self) -> None:
        self._monitors: dict[str, Monitor] = {}
        self._server: socket.socket | None = None
        self._ports: dict[str, socket.socket] = {}

    def open_radio(
        self, name: str, phy: str, frequency: int, addresses: list[str], sniffer: str | None
    ) -> None:
        self._monitors[name] = Monitor(phy, frequency, addresses, sniffer)

    def inject(self, name: str, packet: str) -> None:
        self._monitors[name].inject(bytes.fromhex(packet))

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
        with contextlib.ExitStack() as undo:
            server = undo.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
            server.bind((address, port))
            undo.pop_all()
        self._server = server
        return int(server.getsockname()[1])

    def answer(self, datagram: str, host: str, port: int) -> None:
        if self._server:
            self._server.sendto(bytes.fromhex(datagram), (host, port))

    def request(self, path: str, command: str) -> str:
        """One exchange on a daemon's control socket."""
        # A socket of its own, so that a late reply is never taken for the next one.
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as client:
            client.bind("")
            client.settimeout(_CONTROL_TIMEOUT_S)
            client.connect(path)
            client.send(command.encode())
            return client.recv(1 << 14).decode(errors="replace")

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
        if interface not in self._ports:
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
        for opened in (self._server, *self._monitors.values()):
            if opened:
                opened.close()


def _answer(operations: Operations, line: str) -> dict[str, Any]:
    name, *arguments = json.loads(line)
    try:
        return {"result": getattr(operations, name)(*arguments)}
    except RigError as error:
        return {"error": str(error)}
    except OSError as error:
        return {"error": error.strerror or str(error)}


def main() -> None:
    with contextlib.closing(Operations()) as operations:
        print(json.dumps({"result": "ready", "time": time.time_ns()}), flush=True)
        for line in sys.stdin:
            print(json.dumps(_answer(operations, line) | {"time": time.time_ns()}), flush=True)


if __name__ == "__main__":
    main()
