"""Faults in how a fast BSS transition moves the state, and a legal device that makes none."""

from dot11shall.faults.registry import fault, variant
from dot11shall.frames.frame import Frame
from dot11shall.model.context import State
from dot11shall.model.states.ft import FtAtAp, FtAtSta
from dot11shall.model.station import Station
from dot11shall.security.ft import Transition


@fault("STATE-14", security="FT")
class TransitionEndsInState3AtAp(FtAtAp):
    """After a fast BSS transition the AP begins a 4-way handshake, as after any reassociation."""

    def state_after_transition(self) -> State:
        return State.RSNA_PENDING

    def install_keys(self, peer: str, transition: Transition) -> None:
        pass


@fault("STATE-14", security="FT")
class TransitionEndsInState3AtSta(FtAtSta):
    """After a fast BSS transition the STA waits for a 4-way handshake."""

    def state_after_transition(self) -> State:
        return State.RSNA_PENDING

    def install_keys(self, peer: str, transition: Transition) -> None:
        pass


@fault("CLASS-09", security="FT")
class TransitionKeepsTheOldAp(Station):
    """After a fast BSS transition the STA is still in State 4 with the AP that it left."""

    def left(self, old_ap: str) -> None:
        if not (isinstance(self.authentication, FtAtSta) and self.authentication.completing):
            super().left(old_ap)


@fault("STATE-06", security="FT")
class FtAuthenticationReplacesTheKey(FtAtSta):
    """The STA installs the PTK of a transition before the AP has accepted the reassociation."""

    def transition_granted(self, ap: str, transition: Transition) -> None:
        self.mac.link(ap).key = transition.pairwise_key
        super().transition_granted(ap, transition)


@fault("STATE-16", security="FT")
class ReturnsByTransition(Station):
    """A STA that has lost its association, but still holds a PMK-R0, reassociates."""

    last_ap: str | None = None

    def current_ap(self) -> str | None:
        holds_key = isinstance(self.authentication, FtAtSta) and self.authentication.pmk_r0
        return super().current_ap() or (self.last_ap if holds_key and not self.bssid else None)

    def associated(self, response: Frame, ap: str) -> None:
        super().associated(response, ap)
        self.last_ap = ap


@variant(security="FT", conclusive=False)
class RoamsWithoutFt(FtAtSta):
    """Each of its reassociations is an initial mobility domain association."""

    def can_transition(self, ap: str) -> bool:
        return False
