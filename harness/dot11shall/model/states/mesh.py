"""A mesh STA, with mesh peering management and no path selection."""

from dot11shall.bss import Setup
from dot11shall.frames import actions, build, elements
from dot11shall.frames.elements import Id
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Action, Kind
from dot11shall.model.context import Context, State
from dot11shall.model.mac import BeaconingMac


class MeshStation(BeaconingMac):
    def __init__(self, context: Context, address: str, setup: Setup) -> None:
        super().__init__(context, address, setup)
        self.bssid = address
        self._link_id = context.random.randrange(1, 1 << 16)
        self._mesh_sequence = 0
        self._opened: set[str] = set()
        self._received: dict[str, set[Action]] = {}

    def in_bss_with(self, frame: Frame) -> bool:
        # An MBSS has no BSSID: peering alone decides whose frames count.
        return True

    def handle(self, frame: Frame, peer: str) -> None:
        if frame.kind is Kind.BEACON:
            if elements.find(frame.elements, Id.MESH_ID) == self.setup.ssid.encode():
                self.candidate_found(peer)
        elif frame.action in (Action.MESH_PEERING_OPEN, Action.MESH_PEERING_CONFIRM):
            self._advance_peering(frame, frame.action, peer)
        else:
            super().handle(frame, peer)

    def disassociated(self, peer: str) -> None:
        """The procedures of 10.3.5 are not used in an MBSS."""

    def candidate_found(self, peer: str) -> None:
        if peer not in self._opened:
            self._opened.add(peer)
            body = actions.mesh_peering_open(self.setup, self.context.frequency, self._link_id)
            self.send_management(Kind.ACTION, peer, body)

    def _advance_peering(self, frame: Frame, action: Action, peer: str) -> None:
        if action is Action.MESH_PEERING_OPEN:
            self.candidate_found(peer)
            frequency = self.context.frequency
            body = actions.mesh_peering_confirm(self.setup, frequency, self._link_id, frame)
            self.send_management(Kind.ACTION, peer, body)
        received = self._received.setdefault(peer, set())
        received.add(action)
        if len(received) == 2:
            self.set_state(peer, State.ASSOCIATED)

    def data_frame(self, destination: str, msdu: bytes) -> Frame | None:
        self._mesh_sequence += 1
        return build.mesh_data(destination, self.address, self._mesh_sequence, msdu)
