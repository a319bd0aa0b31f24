"""The tester as an S1G AP, whose TBTTs are the grid against which a STA's timing is read."""

from dataclasses import replace

from dot11shall.bss import Setup
from dot11shall.frames import admission_layers
from dot11shall.tester.bench import Bench
from dot11shall.tester.peers.access_point import AccessPointPeer


class S1gAccessPointPeer(AccessPointPeer):
    def __init__(self, bench: Bench, address: str, dut_setup: Setup) -> None:
        super().__init__(bench, address, dut_setup)
        self.setup = replace(self.setup, centralized_control=True, distributed_control=False)
        # Its TSF is the clock that stamps the frames, which simulated radios also write into them.
        self.started = 0
        self._next_beacon = self.tbtt_after(bench.now)

    def own_elements(self) -> bytes:
        capabilities = admission_layers.s1g_capabilities(
            self.bench.edition,
            centralized=bool(self.setup.centralized_control),
            distributed=bool(self.setup.distributed_control),
        )
        return capabilities + self.advertised
