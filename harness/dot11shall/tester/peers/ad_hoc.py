"""The tester as an equal of the DUT: in an IBSS, a PBSS or a mesh, or outside any BSS."""

from dot11shall.bss import Setup
from dot11shall.frames import actions, build
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import BROADCAST, Action, Algorithm, Kind
from dot11shall.security.handshake import EapolKey, GroupKeys, IbssHandshakes
from dot11shall.security.hierarchy import psk
from dot11shall.tester.bench import Bench
from dot11shall.tester.outcomes import Inconclusive
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.peers.station import Originator
from dot11shall.tester.trace import Seen
from dot11shall.units import SECOND


class IbssPeer(Originator):
    # The DUT's own handshake goes first: whatever makes it start one may also wipe its keys.
    lets_dut_begin = True

    def __init__(self, bench: Bench, address: str, dut_setup: Setup) -> None:
        super().__init__(bench, address, dut_setup, dut_setup.ibss_bssid)
        self.answers_authentication = False
        self._handshakes: IbssHandshakes | None = None

    def introduce(self) -> None:
        self.beaconing = True
        if self.setup.security.rsna:
            self._establish_rsna()
        else:
            self.bench.radio.idle(self.bench.pixit.settle)

    def connect(self) -> None:
        self.authenticate()

    def _establish_rsna(self) -> None:
        random = self.bench.random
        group_keys = GroupKeys.generate(self.setup, random)
        self.own_group_keys = group_keys
        pmk = psk(self.setup.passphrase, self.setup.ssid)
        handshakes = IbssHandshakes(self.setup, pmk, self.address, self.dut, group_keys, random)
        self._handshakes, self.answers_authentication = handshakes, True
        until = self.bench.now + self.bench.pixit.join_timeout
        if self.lets_dut_begin:
            self.bench.radio.wait_for(lambda: handshakes.supplicant.pairwise_key, until)
        while not handshakes.pairwise_key and self.bench.now < until:
            self.send_eapol(handshakes.authenticator.message_1())
            retry_at = self.bench.now + 2 * self.bench.window
            self.bench.radio.wait_for(lambda: handshakes.pairwise_key, retry_at)
        self.key, self.group_keys = handshakes.pairwise_key, handshakes.supplicant.group_keys
        self.keys_in_force = True
        if not self.key:
            raise Inconclusive("the two 4-way handshakes with the DUT did not finish")
        # A STA may take an Authentication frame this early for the other half of a crossed setup.
        self.bench.radio.idle(SECOND)
        # From here on no new key is made, so that the fate of this one shows.
        self._handshakes = None

    def hear_eapol(self, key: EapolKey) -> None:
        if self._handshakes and (reply := self._handshakes.receive(key)):
            self.send_eapol(reply)

    def hear_frame(self, frame: Frame) -> None:
        first = (frame.algorithm, frame.transaction) == (Algorithm.OPEN_SYSTEM, 1)
        if first and self.answers_authentication:
            body = build.authentication_body(Algorithm.OPEN_SYSTEM, 2)
            self.send(self.management(Kind.AUTHENTICATION, body))


class PbssMemberPeer(IbssPeer):
    """Another non-PCP STA. Nothing prompts the DUT to set up keys with it."""

    lets_dut_begin = False

    def __init__(self, bench: Bench, address: str, dut_setup: Setup, pcp: str) -> None:
        super().__init__(bench, address, dut_setup)
        self.setup, self.bssid = dut_setup, pcp

    def introduce(self) -> None:
        self._establish_rsna()


class MeshPeer(Peer):
    def __init__(self, bench: Bench, address: str, dut_setup: Setup) -> None:
        super().__init__(bench, address, dut_setup, address)
        self._link_id = bench.random.randrange(1, 1 << 16)
        self._mesh_sequence = bench.random.randrange(1 << 16)
        self._peering = False

    def data(self, kind: Kind, msdu: bytes = b"", ra: str | None = None) -> Frame:
        self._mesh_sequence += 1
        return build.mesh_data(ra or self.dut, self.address, self._mesh_sequence, msdu)

    def introduce(self) -> None:
        self.beaconing = True
        self.bench.radio.idle(self.bench.pixit.settle)

    def hear_frame(self, frame: Frame) -> None:
        if self._peering and frame.action is Action.MESH_PEERING_OPEN:
            self._confirm(frame)

    def _confirm(self, opened: Frame) -> None:
        body = actions.mesh_peering_confirm(self.setup, self.frequency, self._link_id, opened)
        self.send(self.management(Kind.ACTION, body))

    def open_peering(self, *, confirms: bool = True) -> Seen | None:
        """Run mesh peering management, and return the DUT's Confirm."""
        self._peering = confirms
        body = actions.mesh_peering_open(self.setup, self.frequency, self._link_id)
        since, until = self.bench.position, self.bench.now + self.bench.pixit.join_timeout
        confirm = None
        while not confirm and self.bench.now < until:
            self.send(self.management(Kind.ACTION, body))
            confirm = self.wait(
                since, lambda f: f.action is Action.MESH_PEERING_CONFIRM, self.bench.window
            )
        # The DUT need not repeat an Open that it sent while the tester was not yet answering.
        opens = self.heard(0, lambda f: f.action is Action.MESH_PEERING_OPEN)
        if confirms and confirm and opens:
            self._confirm(opens[-1].frame)
        return confirm

    def connect(self, *, confirms: bool = True) -> None:
        if not self.open_peering(confirms=confirms):
            raise Inconclusive("the DUT did not confirm the tester's Mesh Peering Open")


class OcbPeer(Originator):
    def __init__(self, bench: Bench, address: str, dut_setup: Setup) -> None:
        super().__init__(bench, address, dut_setup, BROADCAST)

    def sign_of_life(self) -> Seen | None:
        return self.queued_traffic()
