"""The non-AP STA's side of FILS shared key authentication and of the association after it."""

from dot11shall.bss import Role, Setup
from dot11shall.frames import fils, rsne
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import FILS_SHARED_KEY, Algorithm
from dot11shall.model.fils.authentication import FilsAuthentication
from dot11shall.model.mac import Mac
from dot11shall.model.states.eap import EapAtSta
from dot11shall.security.eap_keys import EapKeys
from dot11shall.security.erp import ErpKeys
from dot11shall.security.fils_exchange import Request
from dot11shall.security.fils_keys import delivered_group_keys
from dot11shall.security.handshake import GroupKeys


class FilsAtSta(FilsAuthentication, EapAtSta):
    def __init__(self, mac: Mac) -> None:
        super().__init__(mac)
        self.erp_keys: ErpKeys | None = None
        self._request: Request | None = None
        self._delivered = GroupKeys()

    @classmethod
    def called_for(cls, setup: Setup) -> bool:
        return setup.role is Role.STA and setup.security.fils

    def must_authenticate(self, ap: str) -> bool:
        # The keys of one FILS authentication serve one association.
        return ap not in self.keys or self.installed(ap)

    def first_frame(self, peer: str) -> tuple[Algorithm, bytes]:
        pmksas, random = self.cached(peer), self.context.random
        if not (pmksas or self.erp_keys):
            self._request = None
            return super().first_frame(peer)
        self._request = Request(self.setup, random, pmksas, self.erp_keys, self.setup.pfs_group)
        return self._request.fields.algorithm, bytes(self._request.fields)

    def answered(self, frame: Frame, peer: str) -> None:
        if frame.algorithm not in FILS_SHARED_KEY:
            super().answered(frame, peer)
            return
        assert self._request
        try:
            keys = self._request.finish(self.address, peer, fils.read(frame))
        except MalformedField:
            self.answer_unsound(peer)
        else:
            self.authenticated(peer, keys)
            self.mac.confirm(peer, success=True)

    def answer_unsound(self, peer: str) -> None:
        self.mac.confirm(peer, success=False)

    def request_elements(self, ap: str) -> bytes:
        return rsne.requested(self.setup)

    def succeeded(self, ap: str, keys: EapKeys) -> None:
        self.erp_keys = keys.for_erp(self.setup.realm)
        super().succeeded(ap, keys)

    def accepts_response(self, response: Frame, ap: str) -> bool:
        if ap not in self.keys:
            return self._request is None
        try:
            self._delivered = delivered_group_keys(self.opened(response, self.keys[ap]), self.setup)
        except MalformedField:
            return False
        return True

    def associated(self, peer: str) -> None:
        self.mac.link(peer).group_keys = self._delivered
        super().associated(peer)
