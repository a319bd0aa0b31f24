"""Faults in how OWE moves the state, and legal devices that use its options."""

from dot11shall.bss import Security
from dot11shall.faults.registry import fault, variant
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import ASSOCIATION_REQUESTS
from dot11shall.model.access_point import AccessPoint
from dot11shall.model.mac import Mac
from dot11shall.model.states.owe import Owe
from dot11shall.security.owe import Pmksa


@fault("STATE-13", security="OWE")
class OweCountsAsOpen(Mac):
    """With OWE the port opens on association, as in an open BSS."""

    def port_open(self, peer: str, *, protected: bool) -> bool:
        return self.setup.security is Security.OWE or super().port_open(peer, protected=protected)


@fault("STATE-14", security="OWE")
class CachedOweOpensThePort(AccessPoint):
    """The AP opens the port at once for a STA that reassociates by its cached OWE PMKSA."""

    by_cache: str | None = None

    def association_requested(self, request: Frame, peer: str) -> None:
        method = self.authentication
        if isinstance(method, Owe) and method.named_in(request, peer):
            self.by_cache = peer
        super().association_requested(request, peer)

    def port_open(self, peer: str, *, protected: bool) -> bool:
        return peer == self.by_cache or super().port_open(peer, protected=protected)


@fault("CLASS-07", security="OWE")
class OweNeedsNoAuthentication(AccessPoint):
    """As the keys of OWE come with the association, the AP takes a request for one in State 1."""

    def allowed(self, frame: Frame, peer: str) -> bool:
        by_owe = self.setup.security is Security.OWE and frame.kind in ASSOCIATION_REQUESTS
        return by_owe or super().allowed(frame, peer)


@variant(security="OWE")
class OweWithOtherGroups(Owe):
    """As an AP it has only group 20, and as a STA it begins with group 21."""

    def groups(self) -> tuple[int, ...]:
        if self.setup.role.accepts_associations:
            return (self.setup.rsn.group or 20,)
        return super().groups()[::-1]


@variant(security="OWE")
class OweWithoutCaching(Owe):
    """It uses no OWE PMKSA a second time."""

    def cached(self, peer: str) -> Pmksa | None:
        return None
