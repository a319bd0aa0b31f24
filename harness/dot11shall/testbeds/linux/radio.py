"""Air over a Linux monitor interface."""

import contextlib
import secrets
from collections.abc import Iterator
from typing import Any, Protocol

from dot11shall.errors import RigError
from dot11shall.frames import radiotap
from dot11shall.frames.frame import Frame, MalformedFrame
from dot11shall.testbeds.linux.link import AgentLink
from dot11shall.testbeds.tables import RadioConfig
from dot11shall.tester.ports import AckReport, Sample
from dot11shall.units import SECOND

_SOURCE = "tester"
# While the agent waits it cannot answer, nor see that the run has ended and tidy up. In lock-step,
# a second in which the guest is busy takes the host ten.
_LONGEST_WAIT = SECOND


class Background(Protocol):
    """Work that goes on while the tester waits for frames, as there is only one thread."""

    # The name under which the agent lists what has arrived for it.
    source: str

    def due(self) -> int | None: ...

    def run(self, arrived: list[Any]) -> None: ...


class LinuxRadio:
    def __init__(self, agent: AgentLink, config: RadioConfig, *background: Background) -> None:
        self._agent = agent
        self._background = background
        self.frequency = config.frequency
        self.addresses = config.addresses
        # How many frames the driver has reported as sent, if there is no sniffer.
        self.statuses = 0
        self._settings = config.model_dump(include={"phy", "sniffer", "country", "active"})
        self._open(self.addresses)

    def _open(self, addresses: tuple[str, ...]) -> None:
        settings = self._settings | {"frequency": self.frequency, "addresses": addresses}
        self._agent.call("open_radio", _SOURCE, settings)

    @contextlib.contextmanager
    def only_listening(self) -> Iterator[None]:
        """For a while without the active interfaces."""
        self._open(())
        try:
            yield
        finally:
            self._open(self.addresses)

    def tune(self, frequency: int) -> None:
        """To listen elsewhere for a while. `frequency` stays the testbed's."""
        self._agent.call("tune", _SOURCE, frequency)

    def renew_addresses(self) -> None:
        """Take local addresses that no device has met. Only the last three octets change.

        They get the same ones where that leaves them distinct, which an MT76x2 needs.
        """
        heads = [f"{int(address[:2], 16) | 2:02x}{address[2:9]}" for address in self.addresses]
        tails = [secrets.token_bytes(3).hex(":") for _ in heads]
        shared = len(set(heads)) == len(heads)
        self.addresses = tuple(head + tails[0 if shared else i] for i, head in enumerate(heads))
        self._agent.call("readdress", _SOURCE, self.addresses)

    def now(self) -> int:
        return self._agent.now()

    def send(self, frame: Frame) -> None:
        header = radiotap.for_injection(expects_ack=frame.needs_ack)
        self._agent.call("inject", _SOURCE, (header + frame.data).hex())

    def listen(self, until: int) -> list[Sample | AckReport]:
        expired = False
        while not expired:
            due = filter(None, (task.due() for task in self._background))
            wake = min([until, self.now() + _LONGEST_WAIT, *due])
            arrived = self._agent.call("listen", wake)
            packets, timed_out = arrived[_SOURCE], not any(arrived.values())
            expired = wake == until if timed_out else bool(packets) and packets[-1][0] >= until
            expired |= not packets and not timed_out and self.now() >= until
            for task in self._background:
                task.run(arrived.get(task.source, []))
            packets = [(time, bytes.fromhex(data), echo) for time, data, echo in packets]
            self.statuses += sum(not echo and _is_status(data) for _, data, echo in packets)
            heard = (interpret(*packet) for packet in packets)
            if usable := [item for item in heard if item]:
                return usable
        # Silence is about to count as evidence, which it cannot if packets were thrown away.
        if dropped := self._agent.call("dropped"):
            raise RigError(f"the capture socket overflowed and lost {dropped} frames")
        return []

    def discard_backlog(self) -> None:
        self._agent.call("listen", 0)
        self._agent.call("dropped")


def _is_status(packet: bytes) -> bool:
    with contextlib.suppress(MalformedFrame):
        return radiotap.read(packet).transmitted
    return False


def interpret(time: int, packet: bytes, echo: bool) -> Sample | AckReport | None:
    """An injected frame comes back twice: as written, and later with its transmit status.

    The first is logged, because only it is sure to precede the DUT's reply.
    """
    try:
        header, frame = radiotap.read(packet), Frame(radiotap.mpdu(packet))
    except MalformedFrame:
        return None
    if header.damaged:
        return None
    if header.transmitted and not echo:
        # The MT76x2's driver reports success, but no rate, for a frame whose status it has lost.
        acknowledged = frame.needs_ack and not header.tx_failed and radiotap.rate(packet)
        return AckReport(time, frame) if acknowledged else None
    return Sample(time, frame, packet)
