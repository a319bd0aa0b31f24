"""What a FILS AP and a FILS STA share: State 5, the PMKSA cache, and keys without a handshake."""

from dot11shall.frames.frame import Frame
from dot11shall.model.authentication import AuthenticationMethod
from dot11shall.model.context import State
from dot11shall.model.mac import Mac
from dot11shall.security.fils_keys import FilsKeys, Pmksa

_PMKSAS_PER_PEER = 4


class FilsAuthentication(AuthenticationMethod):
    def __init__(self, mac: Mac) -> None:
        super().__init__(mac)
        self.pmksas: dict[str, list[Pmksa]] = {}
        # From each peer's latest authentication, until the association that they protect has ended.
        self.keys: dict[str, FilsKeys] = {}

    def cache(self, peer: str, pmksa: Pmksa) -> None:
        others = [other for other in self.pmksas.get(peer, ()) if other != pmksa]
        self.pmksas[peer] = [pmksa, *others][:_PMKSAS_PER_PEER]

    def state_without_association(self) -> State:
        if self.context.edition.has_state_5:
            return State.FILS_AUTHENTICATED
        return super().state_without_association()

    def state_after_association(self) -> State:
        return State.ASSOCIATED

    def entering(self, peer: str, state: State) -> None:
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

    def install(self, peer: str, keys: FilsKeys) -> None:
        """Both ends have now confirmed the keys."""
        self.mac.link(peer).key = keys.temporal_key
        self.cache(peer, keys.pmksa)
