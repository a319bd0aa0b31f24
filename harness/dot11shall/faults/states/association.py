"""Faults in association and disassociation: STATE-13 to STATE-17."""

from dot11shall.faults.registry import fault
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import (
    Kind,
)
from dot11shall.model.access_point import AccessPoint
from dot11shall.model.authentication import AuthenticatingMac
from dot11shall.model.context import State
from dot11shall.model.mac import Mac
from dot11shall.model.station import Station
from dot11shall.units import SECOND


@fault("STATE-13")
class AssociationIsForgotten(AccessPoint):
    """The AP answers with success and stays in State 2."""

    def associated(self, peer: str, *, reassociation: bool) -> None:
        if reassociation:
            super().associated(peer, reassociation=True)


@fault("STATE-13")
class AssociationSkipsState3(AuthenticatingMac):
    """Association opens the port although the RSNA is still to come."""

    def state_after_association(self) -> State:
        return State.ASSOCIATED

    def port_open(self, peer: str, *, protected: bool) -> bool:
        return True


@fault("STATE-13")
class StaStaysInState2(Station):
    """The STA takes note of its new AP, and not of its new state."""

    def state_after_association(self) -> State:
        return State.AUTHENTICATED

    def associated(self, response: Frame, ap: str) -> None:
        super().associated(response, ap)
        self.bssid = ap


@fault("STATE-13")
class State3Lasts(Mac):
    """The 4-way handshake runs to its end, and the port stays closed."""

    def rsna_established(self, peer: str) -> None:
        pass


@fault("STATE-14")
class ReassociationIsForgotten(AccessPoint):
    """The AP answers a Reassociation Request with success and keeps its state."""

    def associated(self, peer: str, *, reassociation: bool) -> None:
        if not reassociation:
            super().associated(peer, reassociation=False)


@fault("STATE-14")
class OldApStaysAssociated(Station):
    """After roaming, the STA is still in State 4 with the AP that it left."""

    def left(self, old_ap: str) -> None:
        pass


@fault("STATE-14")
class OldApFallsToState1(Station):
    """After roaming, the STA forgets its authentication with the AP that it left."""

    def left(self, old_ap: str) -> None:
        self.set_state(old_ap, self.initial_state())


@fault("STATE-14")
class OwnApCountsAsTheOldOne(Station):
    """After a reassociation with its own AP, the STA is in State 2 with it."""

    def associated(self, response: Frame, ap: str) -> None:
        old_ap = self.bssid
        super().associated(response, ap)
        if old_ap:
            self.left(old_ap)


@fault("STATE-15")
class FailedReassociationDisassociatesAtAp(AccessPoint):
    """A refused reassociation sets the AP's state to 2."""

    def reassociation_failed(self, peer: str) -> None:
        self.disassociated(peer)


@fault("STATE-15")
class FailedReassociationDisassociatesAtSta(Station):
    """A refused reassociation sets the STA's state to 2."""

    def reassociation_failed(self, ap: str) -> None:
        super().reassociation_failed(ap)
        self.disassociated(ap)


@fault("STATE-16")
class ReassociatesAfterLosingItsAp(Station):
    """The STA remembers its last AP, and reassociates from it when no longer associated."""

    last_ap: str | None = None

    def current_ap(self) -> str | None:
        return super().current_ap() or (self.last_ap if self.bssid is None else None)

    def associated(self, response: Frame, ap: str) -> None:
        super().associated(response, ap)
        self.last_ap = ap


@fault("STATE-16")
class ReassociatesIntoAnotherEss(Station):
    """The STA reassociates whenever it is associated, whatever the SSID."""

    def current_ap(self) -> str | None:
        return self.bssid


@fault("STATE-16")
class ReassociatesAfterLeaving(Station):
    """The STA reassociates from an AP that it has deauthenticated itself."""

    last_ap: str | None = None

    def deauthenticate(self, peer: str) -> None:
        super().deauthenticate(peer)
        self.last_ap = peer

    def current_ap(self) -> str | None:
        return super().current_ap() or self.last_ap


@fault("STATE-17")
class ApIgnoresDisassociation(AccessPoint):
    """A Disassociation changes nothing at the AP."""

    def disassociated(self, peer: str) -> None:
        pass


@fault("STATE-17")
class StaIgnoresDisassociation(Station):
    """A Disassociation changes nothing at the STA."""

    def disassociated(self, peer: str) -> None:
        pass


@fault("STATE-17")
class DisassociationDeauthenticates(AccessPoint):
    """A Disassociation silently sets the AP's state to 1."""

    def disassociated(self, peer: str) -> None:
        self.set_state(peer, self.initial_state())


@fault("STATE-17")
class DisassociationAuthenticates(Station):
    """A Disassociation sets the STA's state to 2, from State 1 too."""

    def receive(self, received: Frame, peer: str) -> None:
        if received.kind is Kind.DISASSOCIATION and peer == self.target:
            self.set_state(peer, State.AUTHENTICATED)
            if self.setup.security.sae:
                self.confirm(peer, success=True)  # or SAE would go on, and hide the state
        super().receive(received, peer)


@fault("STATE-17")
class PcpIgnoresDisassociation(AccessPoint):
    """As association is optional in a PBSS, a PCP keeps no track of its end."""

    def disassociated(self, peer: str) -> None:
        if not self.setup.role.pbss:
            super().disassociated(peer)


@fault("STATE-17")
class GivingUpKeepsState3(AccessPoint):
    """The AP ends a handshake that timed out on the air, and goes on waiting for message 2."""

    def set_state(self, peer: str, state: State) -> None:
        if self.link(peer).state is not State.RSNA_PENDING or self.now - self.received_at < SECOND:
            super().set_state(peer, state)
