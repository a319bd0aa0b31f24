"""What a FILS AP and a FILS STA share: State 5, and keys without a handshake.

A link that begins with Open System authentication goes on as 802.1X does, and leaves a PMKSA.
"""

from dot11shall.frames.frame import Frame
from dot11shall.model.context import State
from dot11shall.model.mac import Mac
from dot11shall.model.states.eap import EapAuthentication
from dot11shall.security.fils_keys import FilsKeys


class FilsAuthentication(EapAuthentication):
    # Whether an operator can put keys into it, as only a build for testing allows.
    takes_keys = True

    def __init__(self, mac: Mac) -> None:
        super().__init__(mac)
        # From each peer's latest authentication, until the association that they protect has ended.
        self.keys: dict[str, FilsKeys] = {}

    def state_without_association(self) -> State:
        if self.context.edition.has_state_5:
            return State.FILS_AUTHENTICATED
        return super().state_without_association()

    def state_after_association(self) -> State:
        return State.ASSOCIATED

    def entering(self, peer: str, state: State) -> None:
        super().entering(peer, state)
        if state is State.UNAUTHENTICATED or (state < State.ASSOCIATED and self.installed(peer)):
            self.keys.pop(peer, None)

    def installed(self, peer: str) -> bool:
        """Whether the link uses the keys of the latest authentication."""
        return peer in self.keys and self.mac.link(peer).key is self.keys[peer].temporal_key

    def authenticated(self, peer: str, keys: FilsKeys) -> None:
        self.keys[peer] = keys

    def confirmation(self, keys: FilsKeys) -> bytes:
        """The elements that a (Re)Association frame carries encrypted."""
        from_ap = self.setup.role.accepts_associations
        return keys.confirmation(from_ap=from_ap, group_keys=self.mac.group_keys)

    def protect_association(self, body: bytes, peer: str) -> bytes:
        keys, from_ap = self.keys.get(peer), self.setup.role.accepts_associations
        return keys.seal(body, self.confirmation(keys), from_ap=from_ap) if keys else body

    def opened(self, frame: Frame, keys: FilsKeys) -> bytes:
        return keys.open(frame)

    def associated(self, peer: str) -> None:
        if keys := self.keys.get(peer):
            self.install(peer, keys)
        else:
            self.mac.set_state(peer, State.RSNA_PENDING)
            super().associated(peer)

    def install(self, peer: str, keys: FilsKeys) -> None:
        """Both ends have now confirmed the keys."""
        self.mac.link(peer).key = keys.temporal_key
        self.cache(peer, keys.pmksa)
