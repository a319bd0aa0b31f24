"""A STA in an IBSS: no association, optional authentication, and a handshake each way."""

from dot11shall.bss import Setup
from dot11shall.frames import build
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.model.authentication import Destination, Originator
from dot11shall.model.context import Context
from dot11shall.model.mac import BeaconingMac
from dot11shall.security.handshake import IbssHandshakes
from dot11shall.units import SECOND


class IbssStation(Originator, Destination, BeaconingMac):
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

    def rsna_established(self, peer: str) -> None:
        super().rsna_established(peer)
        link = self.link(peer)
        assert isinstance(link.handshake, IbssHandshakes)
        link.group_key = link.handshake.supplicant.group_key

    def authentication_failed(self, peer: str) -> None:
        self.start_handshakes(peer)

    def start_handshakes(self, peer: str) -> None:
        link = self.link(peer)
        if self.group_keys and link.handshake is None:
            random = self.context.random
            link.handshake = IbssHandshakes(self.setup, self.address, peer, self.group_keys, random)
            self._send_message_1(peer, link.handshake)

    def _send_message_1(self, peer: str, handshakes: IbssHandshakes) -> None:
        if self.link(peer).handshake is handshakes and not handshakes.authenticator.pairwise_key:
            self.send_eapol(peer, handshakes.authenticator.message_1())
            self.after(SECOND, lambda: self._send_message_1(peer, handshakes))
