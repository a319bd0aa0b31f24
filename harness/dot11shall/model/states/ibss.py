"""A STA in an IBSS: no association, optional authentication, and a handshake each way."""

from dot11shall.bss import Setup
from dot11shall.frames import build
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.model.authentication import Destination, Originator
from dot11shall.model.context import Context
from dot11shall.model.mac import BeaconingMac
from dot11shall.model.states.peer_keys import PeerKeys


class IbssStation(PeerKeys, Originator, Destination, BeaconingMac):
    def __init__(self, context: Context, address: str, setup: Setup) -> None:
        super().__init__(context, address, setup)
        self.bssid = setup.ibss_bssid
        self._met: set[str] = set()

    def allowed(self, frame: Frame, peer: str) -> bool:
        return self.frame_class(frame, peer) == 1

    def receive(self, received: Frame, peer: str) -> None:
        if received.bssid == self.bssid and peer not in self._met:
            self._met.add(peer)
            self.meet(peer)
        super().receive(received, peer)

    def meet(self, peer: str) -> None:
        if self.context.options.probes_in_ibss:
            body = build.probe_request_body(self.setup, self.context.frequency)
            self.send_management(Kind.PROBE_REQUEST, peer, body)
        if self.context.options.authenticates_in_ibss:
            self.authenticate(peer)
        else:
            self.start_handshakes(peer)

    def authenticate(self, peer: str) -> None:
        self.delete_keys_as_originator(peer)
        super().authenticate(peer)

    def delete_keys_as_originator(self, peer: str) -> None:
        self.link(peer).delete_keys()

    def authentication_requested(self, request: Frame, algorithm: int, peer: str) -> None:
        self.delete_keys_as_destination(peer)
        super().authentication_requested(request, algorithm, peer)

    def delete_keys_as_destination(self, peer: str) -> None:
        if not self.mfp_in_use(peer):
            self.link(peer).delete_keys()

    def authentication_succeeded(self, peer: str) -> None:
        # No frame class depends on the state here, so the keys are all that is kept.
        self.start_handshakes(peer)

    def authentication_failed(self, peer: str) -> None:
        self.start_handshakes(peer)
