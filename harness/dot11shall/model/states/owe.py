"""OWE: Open System authentication, and a Diffie-Hellman exchange in the association."""

from dot11shall.bss import Security, Setup
from dot11shall.frames import rsne
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Status
from dot11shall.frames.owe import DhParameter
from dot11shall.model.authentication import AuthenticationMethod
from dot11shall.model.mac import Mac
from dot11shall.security import owe
from dot11shall.security.hierarchy import KeyHierarchy
from dot11shall.security.owe import OweKey, Pmksa


class Owe(AuthenticationMethod):
    """What both ends have: the latest PMKSA with each peer."""

    def __init__(self, mac: Mac) -> None:
        super().__init__(mac)
        self.pmksas: dict[str, Pmksa] = {}

    def groups(self) -> tuple[int, ...]:
        return owe.groups(self.setup)

    def cached(self, peer: str) -> Pmksa | None:
        """The PMKSA that a new association may use again."""
        return self.pmksas.get(peer)

    def named_in(self, frame: Frame, peer: str) -> Pmksa | None:
        pmksa = self.cached(peer)
        return pmksa if pmksa and pmksa.pmkid in rsne.pmkids(frame.elements) else None

    def pmk(self, peer: str) -> bytes:
        return self.pmksas[peer].pmk


class OweAtAp(Owe):
    def __init__(self, mac: Mac) -> None:
        super().__init__(mac)
        # Each STA's latest offer, and the key that met it.
        self._exchanges: dict[str, tuple[DhParameter, OweKey]] = {}

    @classmethod
    def called_for(cls, setup: Setup) -> bool:
        return setup.security is Security.OWE and setup.role.accepts_associations

    def association_status(self, request: Frame, peer: str) -> Status:
        if self.named_in(request, peer):
            return Status.SUCCESS
        try:
            offer = DhParameter.read(request.elements)
            if offer.group not in self.groups():
                return Status.UNSUPPORTED_GROUP
            self._key_for(offer, peer).agree_with_sta(offer)
        except MalformedField:
            return Status.INVALID_ELEMENT
        return Status.SUCCESS

    def _key_for(self, offer: DhParameter, peer: str) -> OweKey:
        """A repeated request gets the same one, as the STA may act on either response."""
        if peer not in self._exchanges or self._exchanges[peer][0] != offer:
            self._exchanges[peer] = offer, OweKey(offer.group, self.context.random)
        return self._exchanges[peer][1]

    def response_elements(self, request: Frame, peer: str) -> bytes:
        if pmksa := self.named_in(request, peer):
            return rsne.with_pmkids(rsne.of(self.setup), pmksa.pmkid)
        offer = DhParameter.read(request.elements)
        key = self._key_for(offer, peer)
        self.pmksas[peer] = key.agree_with_sta(offer)
        return rsne.of(self.setup) + key.parameter.encode()

    def key_hierarchy(self, peer: str) -> KeyHierarchy | None:
        return super().key_hierarchy(peer) if peer in self.pmksas else None


class OweAtSta(Owe):
    def __init__(self, mac: Mac) -> None:
        super().__init__(mac)
        self._refusals = 0
        # It lasts until a response has come, which may answer an earlier copy of the request.
        self._key: OweKey | None = None
        self._offered: tuple[bytes, ...] = ()

    @classmethod
    def called_for(cls, setup: Setup) -> bool:
        return setup.security is Security.OWE and not setup.role.accepts_associations

    def request_elements(self, ap: str) -> bytes:
        if self._key is None:
            groups = self.groups()
            self._key = OweKey(groups[self._refusals % len(groups)], self.context.random)
        pmksa = self.cached(ap)
        self._offered = (pmksa.pmkid,) if pmksa else ()
        return rsne.requested(self.setup, *self._offered) + self._key.parameter.encode()

    def association_refused(self, response: Frame, ap: str) -> None:
        if response.status == Status.UNSUPPORTED_GROUP:
            self._refusals += 1
            self._key = None

    def accepts_response(self, response: Frame, ap: str) -> bool:
        if self._key is None:
            return False
        if not self.named_in(response, ap):
            try:
                self.pmksas[ap] = self._key.agree_with_ap(DhParameter.read(response.elements))
            except MalformedField:
                return False
        self._key = None
        return True

    def key_hierarchy(self, peer: str) -> KeyHierarchy | None:
        if peer not in self.pmksas:
            return None
        return KeyHierarchy(self.setup, self.pmk(peer), peer, self.address, offered=self._offered)
