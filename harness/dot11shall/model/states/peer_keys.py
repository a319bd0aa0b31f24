"""Keys between equals, in an IBSS or a PBSS: a 4-way handshake each way, and so a GTK each."""

from dot11shall.model.authentication import AuthenticatingMac
from dot11shall.security.handshake import IbssHandshakes
from dot11shall.units import SECOND


class PeerKeys(AuthenticatingMac):
    def start_handshakes(self, peer: str) -> None:
        link = self.link(peer)
        if self.group_keys and link.handshake is None:
            random = self.context.random
            pmk = self.authentication.pmk(peer)
            link.handshake = IbssHandshakes(
                self.setup, pmk, self.address, peer, self.group_keys, random
            )
            self._send_message_1(peer, link.handshake)

    def _send_message_1(self, peer: str, handshakes: IbssHandshakes) -> None:
        if self.link(peer).handshake is handshakes and not handshakes.authenticator.pairwise_key:
            self.send_eapol(peer, handshakes.authenticator.message_1())
            self.after(SECOND, lambda: self._send_message_1(peer, handshakes))

    def rsna_established(self, peer: str) -> None:
        super().rsna_established(peer)
        link = self.link(peer)
        if isinstance(link.handshake, IbssHandshakes):
            link.group_keys = link.handshake.supplicant.group_keys
