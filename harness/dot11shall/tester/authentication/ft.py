"""Fast BSS transition."""

from dataclasses import replace

from dot11shall.bss import Security, Setup
from dot11shall.frames import elements, rsne
from dot11shall.frames.elements import Id, pack_address
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Algorithm
from dot11shall.security.ft import FtHierarchy
from dot11shall.security.hierarchy import psk
from dot11shall.tester.authentication.method import start
from dot11shall.tester.authentication.open_system import OpenSystemAccessPoint, OpenSystemStation
from dot11shall.tester.exchange import Exchange


def _keys(setup: Setup, aa: str, spa: str, fte: bytes) -> FtHierarchy:
    return FtHierarchy(setup, psk(setup.passphrase, setup.ssid), aa, spa, fte)


class FtStation(OpenSystemStation):
    algorithm = Algorithm.FT

    def start(self) -> Exchange:
        """It names a key that nobody holds."""
        random, setup = self.peer.bench.random, self.peer.setup
        if not setup.security.ft:
            setup = replace(setup, security=Security.FT)
        rest = rsne.with_pmkids(rsne.of(setup), random.randbytes(16))
        rest += elements.mobility_domain(setup)
        rest += elements.fast_bss_transition(b"tester", snonce=random.randbytes(32))
        return start(self.peer, self.algorithm, rest)

    def keying(self, response: Frame) -> FtHierarchy:
        fte = elements.whole(response.elements, Id.FAST_BSS_TRANSITION)
        return _keys(self.peer.setup, self.peer.dut, self.peer.address, fte)


class FtAccessPoint(OpenSystemAccessPoint):
    @property
    def _fte(self) -> bytes:
        return elements.fast_bss_transition(b"tester", pack_address(self.peer.address))

    def response_elements(self, request: Frame) -> bytes:
        return super().response_elements(request) + self._fte

    def keying(self) -> FtHierarchy:
        return _keys(self.peer.setup, self.peer.address, self.peer.dut, self._fte)
