"""Sends hostapd's FILS Discovery frames, as a radio's firmware would. Simulated radios do not.

hostapd builds a template for the driver, and logs it before the driver refuses it.
"""

import re
from typing import Any

from dot11shall.edition import Edition
from dot11shall.frames import discovery_layers, radiotap
from dot11shall.frames.frame import Frame
from dot11shall.testbeds.linux.link import AgentLink
from dot11shall.testbeds.virtual.daemons import LOG
from dot11shall.units import US

_TEMPLATE = re.compile(r"FILS Discovery frame template - hexdump\(len=\d+\):((?: [0-9a-f]{2})+)")
# The format in which the rules allow every optional field, so the relay's choice fails nothing.
_NON_HT_OFDM_KBPS = 6000
STATEMENT = (
    "hostapd built their content. Shall's relay sent them in place of the radio's firmware, and "
    "chose their times, Timestamp, sequence numbers and rate"
)


def template_in(log: str) -> Frame | None:
    found = _TEMPLATE.findall(log)
    return Frame(bytes.fromhex(found[-1])) if found else None


class DiscoveryRelay:
    source = "relay"

    def __init__(self, agent: AgentLink) -> None:
        self._agent = agent
        self._template: Frame | None = None
        self._interval = self._next = 0
        self._open = False
        self.has_sent = False

    def new_log(self) -> str:
        """What hostapd has logged since the last call."""
        return str(self._agent.call("drain", LOG))

    def start(self, template: Frame, interval: int, interface: str) -> None:
        if not self._open:
            self._agent.call("open_injector", interface)
            self._open = True
        self._template, self._interval = template, interval
        self._next = self._agent.now() + interval

    def stop(self) -> None:
        self._template = None

    def close(self) -> None:
        self.stop()
        if self._open:
            self._open = False
            self._agent.call("close_injector")

    def due(self) -> int | None:
        return self._next if self._template else None

    def run(self, arrived: list[Any]) -> None:
        now = self._agent.now()
        if self._template is None or now < self._next:
            return
        self._next = now + self._interval - (now - self._next) % self._interval
        # A simulated radio's TSF is the guest's clock.
        body = discovery_layers.timed(self._template.body, Edition.PUBLISHED, now // US, 0)
        frame = self._template.with_body(body, protected=False)
        packet = radiotap.for_relaying(_NON_HT_OFDM_KBPS) + frame.data
        self._agent.call("inject_beside_ap", packet.hex())
        self.has_sent = True
