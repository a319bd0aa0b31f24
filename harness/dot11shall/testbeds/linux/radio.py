"""Air over a Linux monitor interface."""

from collections.abc import Callable

from dot11shall.errors import RigError
from dot11shall.frames import radiotap
from dot11shall.frames.frame import Frame, MalformedFrame
from dot11shall.testbeds.config import RadioConfig
from dot11shall.testbeds.linux.link import AgentLink
from dot11shall.tester.ports import AckReport, Sample

# Takes a datagram and its sender. There is one thread, so whoever waits for frames also serves.
Serve = Callable[[bytes, tuple[str, int]], None]


class LinuxRadio:
    def __init__(self, agent: AgentLink, config: RadioConfig, serve: Serve) -> None:
        self._agent = agent
        self._serve = serve
        self.frequency = config.frequency
        self.addresses = config.addresses
        agent.call("open_radio", config.phy, config.frequency, config.addresses, config.sniffer)

    def now(self) -> int:
        return self._agent.now()

    def send(self, frame: Frame) -> None:
        header = radiotap.for_injection(expects_ack=frame.needs_ack)
        self._agent.call("inject", (header + frame.data).hex())

    def listen(self, until: int) -> list[Sample | AckReport]:
        while True:
            packets, datagrams = self._agent.call("listen", until)
            for datagram, host, port in datagrams:
                self._serve(bytes.fromhex(datagram), (host, port))
            heard = (interpret(time, bytes.fromhex(data), echo) for time, data, echo in packets)
            if usable := [item for item in heard if item]:
                return usable
            if (packets[-1][0] >= until) if packets else (not datagrams or self.now() >= until):
                break
        # Silence is about to count as evidence, which it cannot if packets were thrown away.
        if dropped := self._agent.call("dropped"):
            raise RigError(f"the capture socket overflowed and lost {dropped} frames")
        return []

    def discard_backlog(self) -> None:
        self._agent.call("listen", 0)
        self._agent.call("dropped")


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
        return AckReport(time, frame) if frame.needs_ack and not header.tx_failed else None
    return Sample(time, frame, packet)
