"""The small program that sits beside the radio and does the run's socket work.

It reads one JSON request a line and writes one reply, on standard input and output, and ends
when its input does. It imports neither scapy nor pytest, so it starts quickly in an emulator.
"""

import contextlib
import errno
import json
import socket
import sys
import time
from typing import Any

from dot11shall.errors import RigError
from dot11shall.testbeds.linux.monitor import Monitor

_CONTROL_TIMEOUT_S = 10


class Operations:
    def __init__(self) -> None:
        self._monitor: Monitor | None = None
        self._ports: dict[str, socket.socket] = {}

    @property
    def monitor(self) -> Monitor:
        if self._monitor is None:
            raise RigError("the radio is not open")
        return self._monitor

    def open_radio(self, phy: str, frequency: int, addresses: list[str], sniffer: str) -> None:
        self._monitor = Monitor(phy, frequency, addresses, sniffer)

    def inject(self, packet: str) -> None:
        self.monitor.inject(bytes.fromhex(packet))

    def listen(self, until: int) -> list[tuple[int, str, bool]]:
        packets = self.monitor.listen(until)
        return [(when, packet.hex(), outgoing) for when, packet, outgoing in packets]

    def dropped(self) -> int:
        return self.monitor.dropped()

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
        if self._monitor:
            self._monitor.close()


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
