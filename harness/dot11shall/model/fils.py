"""What a FILS AP and a FILS STA share: State 5, the PMKSA cache, and keys without a handshake."""

from dot11shall.bss import Setup
from dot11shall.frames.frame import Frame
from dot11shall.model.authentication import AuthenticatingMac
from dot11shall.model.context import Context, State
from dot11shall.security.fils_keys import FilsKeys, Pmksa

_PMKSAS_PER_PEER = 4


class FilsMac(AuthenticatingMac):
    """It changes nothing unless the device is set up with a FILS AKM."""

    def __init__(self, context: Context, address: str, setup: Setup) -> None:
        super().__init__(context, address, setup)
        self.pmksas: dict[str, list[Pmksa]] = {}

    def cache(self, peer: str, pmksa: Pmksa) -> None:
        others = [other for other in self.pmksas.get(peer, ()) if other != pmksa]
        self.pmksas[peer] = [pmksa, *others][:_PMKSAS_PER_PEER]

    def state_without_association(self) -> State:
        if self.setup.security.fils and self.context.edition.has_state_5:
            return State.FILS_AUTHENTICATED
        return super().state_without_association()

    def state_after_association(self) -> State:
        return State.ASSOCIATED if self.setup.security.fils else super().state_after_association()

    def set_state(self, peer: str, state: State) -> None:
        super().set_state(peer, state)
        if state is State.UNAUTHENTICATED:
            self.link(peer).fils_keys = None

    def fils_authenticated(self, peer: str, keys: FilsKeys) -> None:
        self.link(peer).fils_keys = keys

    def confirmation(self, keys: FilsKeys) -> bytes:
        """The elements that a (Re)Association frame carries encrypted."""
        from_ap = self.setup.role.accepts_associations
        return keys.confirmation(from_ap=from_ap, group_keys=self.group_keys)

    def protect_association(self, body: bytes, peer: str) -> bytes:
        keys, from_ap = self.link(peer).fils_keys, self.setup.role.accepts_associations
        return keys.seal(body, self.confirmation(keys), from_ap=from_ap) if keys else body

    def opened(self, frame: Frame, keys: FilsKeys) -> bytes:
        return keys.open(frame)

    def fils_associated(self, peer: str, keys: FilsKeys) -> None:
        """Both ends have now confirmed the keys."""
        self.link(peer).key = keys.temporal_key
        self.cache(peer, keys.pmksa)
