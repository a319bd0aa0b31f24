"""Faults in where the state is kept and starts: STATE-01 to STATE-04."""

from dot11shall.edition import Edition
from dot11shall.faults.registry import fault
from dot11shall.faults.states.forbidden_frames import (
    accept_association,
    request_association,
    request_authentication,
)
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import (
    ASSOCIATION_REQUESTS,
    Action,
    Kind,
    Status,
)
from dot11shall.model.access_point import AccessPoint
from dot11shall.model.context import State
from dot11shall.model.mac import Mac
from dot11shall.model.states.mesh import MeshStation
from dot11shall.model.states.ocb import OcbStation
from dot11shall.model.station import Station


@fault("STATE-01")
class DeauthenticationHitsAllPeers(Mac):
    """One peer's Deauthentication resets the state of every peer."""

    def deauthenticated(self, peer: str) -> None:
        for anyone in [peer, *self.links]:
            super().deauthenticated(anyone)


@fault("STATE-01")
class AssociationHitsAllPeers(AccessPoint):
    """One STA's association also associates every other authenticated STA."""

    def association_status(self, request: Frame, peer: str) -> Status:
        for other, link in list(self.links.items()):
            waiting = other != peer and link.state is State.AUTHENTICATED
            # These two calls settle that STA's PMK.
            if waiting and super().association_status(request, other) is Status.SUCCESS:
                self.authentication.response_elements(request, other)
        return super().association_status(request, peer)

    def associated(self, peer: str, *, reassociation: bool) -> None:
        for anyone, link in list(self.links.items()):
            if anyone == peer or link.state is State.AUTHENTICATED:
                super().associated(anyone, reassociation=reassociation)


@fault("STATE-01")
class OwnDeauthenticationHitsAllPeers(AccessPoint):
    """Told to deauthenticate one STA, the AP forgets them all."""

    def deauthenticate(self, peer: str) -> None:
        super().deauthenticate(peer)
        self.links.clear()


@fault("STATE-02")
class ApStartsInState2(AccessPoint):
    """A non-DMG AP takes every stranger for authenticated."""

    def initial_state(self) -> State:
        return State.AUTHENTICATED


@fault("STATE-02")
class StaStartsInState2(Station):
    """A non-DMG STA skips authentication."""

    def initial_state(self) -> State:
        return State.AUTHENTICATED


@fault("STATE-02")
class DmgStartsInState1(AccessPoint):
    """A DMG AP starts in State 1, like any other."""

    def initial_state(self) -> State:
        return State.UNAUTHENTICATED


@fault("STATE-02", Edition.DRAFT)
class DmgFallsToState1(Mac):
    """A DMG STA obeys a Deauthentication and ends in State 1."""

    def deauthenticated(self, peer: str) -> None:
        self.set_state(peer, State.UNAUTHENTICATED)


@fault("STATE-03")
class OcbAuthenticatesFirst(OcbStation):
    """An OCB STA authenticates before it sends data."""

    def queue(self, destination: str, payload: bytes) -> None:
        request_authentication(self, destination)
        super().queue(destination, payload)


@fault("STATE-03")
class OcbFiltersByState(OcbStation):
    """An OCB STA drops data from a STA that has not associated."""

    def receive_data(self, frame: Frame, peer: str, *, protected: bool) -> None:
        if self.link(peer).state is State.ASSOCIATED:
            super().receive_data(frame, peer, protected=protected)


@fault("STATE-03")
class OcbAcceptsAssociation(OcbStation):
    """An OCB STA answers an Association Request."""

    def handle(self, frame: Frame, peer: str) -> None:
        if frame.kind in ASSOCIATION_REQUESTS:
            accept_association(self, peer)


@fault("STATE-03")
class OcbObeysDeauthentication(OcbStation):
    """An OCB STA takes no more data from a STA that sent it a Deauthentication."""

    gone: tuple[str, ...] = ()

    def handle(self, frame: Frame, peer: str) -> None:
        if frame.kind is Kind.DEAUTHENTICATION:
            self.gone += (peer,)

    def deliver(self, frame: Frame, payload: bytes) -> None:
        if frame.ta not in self.gone:
            super().deliver(frame, payload)


@fault("STATE-04")
class MeshAssociates(MeshStation):
    """A mesh STA also asks each neighbor for an association."""

    def candidate_found(self, peer: str) -> None:
        request_association(self, peer)
        super().candidate_found(peer)


@fault("STATE-04")
class MeshAcceptsAssociation(MeshStation):
    """A mesh STA accepts an Association Request from a peer."""

    def handle(self, frame: Frame, peer: str) -> None:
        if frame.kind in ASSOCIATION_REQUESTS:
            accept_association(self, peer)
        super().handle(frame, peer)


@fault("STATE-04")
class MeshObeysDisassociation(MeshStation):
    """A Disassociation ends a mesh peering."""

    def disassociated(self, peer: str) -> None:
        Mac.disassociated(self, peer)


@fault("STATE-04")
class MeshOpenIsEnough(MeshStation):
    """A neighbor's Mesh Peering Open alone makes it a peer."""

    def handle(self, frame: Frame, peer: str) -> None:
        super().handle(frame, peer)
        if frame.action is Action.MESH_PEERING_OPEN:
            self.set_state(peer, State.ASSOCIATED)
