"""A non-PCP STA in a PBSS, which also sets up keys with the other members."""

from dot11shall.model.dmg.roles import DmgStation
from dot11shall.model.states.peer_keys import PeerKeys
from dot11shall.security.ciphers import TemporalKey
from dot11shall.security.handshake import EapolKey, GroupKeys


class PbssStation(PeerKeys, DmgStation):
    def group_key_of(self, peer: str) -> TemporalKey | None:
        """A PBSS has no GTK of its own. Each member sends under its own."""
        return self.link(peer).group_keys.gtk

    def receive_eapol(self, key: EapolKey, peer: str) -> None:
        if key.message == 1 and peer != self.bssid and self.setup.security.rsna:
            self.group_keys = self.group_keys or GroupKeys.generate(self.setup, self.context.random)
            self.start_handshakes(peer)
        super().receive_eapol(key, peer)
