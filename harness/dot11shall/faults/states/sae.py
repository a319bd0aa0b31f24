"""Faults in how SAE moves the state, and legal devices that use its options."""

from dataclasses import replace

from dot11shall.faults.registry import fault, variant
from dot11shall.model.access_point import AccessPoint
from dot11shall.model.context import State
from dot11shall.model.mac import Mac
from dot11shall.model.states.sae import Sae
from dot11shall.security.sae_exchange import Policy, Step


@fault("STATE-10", security="SAE")
class CommitAuthenticatesAtAp(Sae):
    """The AP moves to State 2 as soon as it has answered an SAE Commit."""

    def stepped_at_ap(self, step: Step, peer: str) -> None:
        super().stepped_at_ap(Step.ACCEPTED if step is Step.COMMITTED else step, peer)


@fault("STATE-07", security="SAE")
class CommitAuthenticatesAtSta(Sae):
    """The STA sends its SAE Confirm, and moves to State 2 without waiting for the AP's."""

    def stepped_at_sta(self, step: Step, ap: str) -> None:
        super().stepped_at_sta(step, ap)
        if step is Step.COMMITTED:
            super().stepped_at_sta(Step.ACCEPTED, ap)


@fault("STATE-07", security="SAE")
class AnyConfirmAuthenticatesAtSta(Sae):
    """The STA moves to State 2 on an SAE Confirm that does not verify."""

    def stepped_at_sta(self, step: Step, ap: str) -> None:
        unverified = step is Step.FAILED and self.initiator and self.initiator.confirming
        super().stepped_at_sta(Step.ACCEPTED if unverified else step, ap)


@fault("STATE-07", security="SAE")
class WrongConfirmEndsAssociation(Sae):
    """An SAE Confirm that does not verify takes the AP back to State 2."""

    def stepped_at_ap(self, step: Step, peer: str) -> None:
        if step is Step.FAILED and self.mac.link(peer).state > State.AUTHENTICATED:
            self.mac.set_state(peer, State.AUTHENTICATED)
        super().stepped_at_ap(step, peer)


@fault("STATE-06", security="SAE with anti-clogging")
class TokenRequestResetsState(Sae):
    """An AP that asks for an anti-clogging token sets its state to 1."""

    def stepped_at_ap(self, step: Step, peer: str) -> None:
        if step is Step.COMMIT_AGAIN:
            self.mac.set_state(peer, State.UNAUTHENTICATED)
        super().stepped_at_ap(step, peer)


@fault("STATE-06", security="SAE")
class NewPmkDeletesKeys(Sae):
    """The AP keeps its state through a second SAE authentication, but not the link's keys."""

    def stepped_at_ap(self, step: Step, peer: str) -> None:
        if step is Step.ACCEPTED:
            self.mac.link(peer).delete_keys()
        super().stepped_at_ap(step, peer)


@fault("STATE-13", security="SAE")
class CachedPmksaSkipsState3(AccessPoint):
    """The AP opens the port at once for a STA that associates by a cached SAE PMKSA."""

    def port_open(self, peer: str, *, protected: bool) -> bool:
        method = self.authentication
        by_cache = isinstance(method, Sae) and method.responder(peer).latest is None
        return by_cache or super().port_open(peer, protected=protected)


@variant(security="SAE")
class SaeTakesDetours(Sae):
    """As an AP it has only group 20, always asks for a token, and sends its Confirm at once.
    As a STA it begins with group 21."""

    def policy(self) -> Policy:
        groups = (self.setup.rsn.group or 20,)
        return super().policy()._replace(groups=groups, asks_for_token=True, confirms_at_once=True)

    def groups(self) -> tuple[int, ...]:
        return super().groups()[::-1]


@variant(security="SAE")
class SaeHuntsAndCaches(Sae):
    """It has only hunting-and-pecking, and as a STA it uses a cached PMKSA whenever it has one."""

    def __init__(self, mac: Mac) -> None:
        super().__init__(mac)
        if mac.setup.rsn.hash_to_element is None:
            mac.setup = replace(mac.setup, rsn=replace(mac.setup.rsn, hash_to_element=False))

    def uses_cache(self, ap: str) -> bool:
        return True
