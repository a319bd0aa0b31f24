"""Faults against the STATE requirements."""

from dot11shall.edition import Edition
from dot11shall.faults.registry import fault
from dot11shall.frames import build
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import (
    ASSOCIATION_REQUESTS,
    BROADCAST,
    DATA,
    TEARDOWNS,
    Action,
    Algorithm,
    Kind,
    Status,
)
from dot11shall.model.access_point import AccessPoint
from dot11shall.model.context import State
from dot11shall.model.ibss import IbssStation
from dot11shall.model.mac import Mac
from dot11shall.model.mesh import MeshStation
from dot11shall.model.multiple_macs import MainStation, TunneledStation
from dot11shall.model.ocb import OcbStation
from dot11shall.model.station import Station
from dot11shall.units import SECOND


def transmit_anyway(mac: Mac, kind: Kind, peer: str, body: bytes) -> None:
    """Send a frame past the model's own transmit filter."""
    mac.lower.send(build.management(kind, peer, mac.address, mac.bssid_toward(peer), body))


def request_association(mac: Mac, peer: str) -> None:
    body = build.association_request_body(mac.setup, mac.context.frequency)
    transmit_anyway(mac, Kind.ASSOCIATION_REQUEST, peer, body)


def accept_association(mac: Mac, peer: str) -> None:
    body = build.association_response_body(mac.setup, mac.context.frequency, Status.SUCCESS)
    transmit_anyway(mac, Kind.ASSOCIATION_RESPONSE, peer, body)


def request_authentication(mac: Mac, peer: str) -> None:
    body = build.authentication_body(Algorithm.OPEN_SYSTEM, 1)
    transmit_anyway(mac, Kind.AUTHENTICATION, peer, body)


@fault("STATE-01")
class DeauthenticationHitsAllPeers(Mac):
    """One peer's Deauthentication resets the state of every peer."""

    def deauthenticated(self, peer: str) -> None:
        for anyone in [peer, *self.links]:
            super().deauthenticated(anyone)


@fault("STATE-01")
class AssociationHitsAllPeers(AccessPoint):
    """One STA's association also associates every other authenticated STA."""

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


@fault("STATE-05")
class DestinationStaysInState1(AccessPoint):
    """The AP answers with success and forgets it."""

    def authentication_succeeded(self, peer: str) -> None:
        pass


@fault("STATE-05")
class OriginatorStaysInState1(Station):
    """The STA is told of success and forgets it."""

    def authentication_succeeded(self, peer: str) -> None:
        pass


@fault("STATE-06")
class AuthenticationResetsDestination(AccessPoint):
    """Every successful authentication sets the AP's state to 2."""

    def authentication_succeeded(self, peer: str) -> None:
        self.set_state(peer, State.AUTHENTICATED)


@fault("STATE-06")
class AuthenticationResetsOriginator(Station):
    """Every successful authentication sets the STA's state to 2."""

    def authentication_succeeded(self, peer: str) -> None:
        self.set_state(peer, State.AUTHENTICATED)


@fault("STATE-07")
class FailureResetsDestination(AccessPoint):
    """A refused authentication sets the AP's state to 1."""

    def authentication_failed(self, peer: str) -> None:
        self.set_state(peer, State.UNAUTHENTICATED)


@fault("STATE-07")
class FailureAuthenticates(AccessPoint):
    """The AP moves to State 2 whatever status it sends."""

    def authentication_failed(self, peer: str) -> None:
        self.authentication_succeeded(peer)


@fault("STATE-07")
class FailureResetsOriginator(Station):
    """A failed authentication sets the STA's state to 1."""

    def authentication_failed(self, peer: str) -> None:
        self.set_state(peer, State.UNAUTHENTICATED)


@fault("STATE-07")
class TimeoutAuthenticates(Station):
    """The STA takes an unanswered authentication for a success."""

    def authentication_timed_out(self, peer: str) -> None:
        self.confirm(peer, success=True)


@fault("STATE-07")
class FirstAnswerAuthenticates(Station):
    """The STA takes a challenge, or an SAE Commit, for the success of the whole exchange."""

    def handle(self, frame: Frame, peer: str) -> None:
        if frame.kind is Kind.AUTHENTICATION and frame.status == Status.SUCCESS and frame.elements:
            self.authentication_succeeded(peer)
        super().handle(frame, peer)


@fault("STATE-07")
class AnyAlgorithmAnswers(Station):
    """The STA takes an Open System success for the answer, whatever it asked for."""

    def handle(self, frame: Frame, peer: str) -> None:
        if (frame.algorithm, frame.transaction, frame.status) == (Algorithm.OPEN_SYSTEM, 2, 0):
            self.confirm(peer, success=True)
        else:
            super().handle(frame, peer)


@fault("STATE-08")
class ApIgnoresDeauthentication(AccessPoint):
    """A Deauthentication changes nothing at the AP."""

    def deauthenticated(self, peer: str) -> None:
        pass


@fault("STATE-08")
class StaIgnoresDeauthentication(Station):
    """A Deauthentication changes nothing at the STA."""

    def deauthenticated(self, peer: str) -> None:
        pass


@fault("STATE-08")
class ApDeauthenticationOnlyDisassociates(AccessPoint):
    """A Deauthentication leaves the AP in State 2."""

    def deauthenticated(self, peer: str) -> None:
        self.disassociated(peer)


@fault("STATE-08")
class StaDeauthenticationOnlyDisassociates(Station):
    """A Deauthentication leaves the STA in State 2."""

    def deauthenticated(self, peer: str) -> None:
        self.disassociated(peer)


@fault("STATE-08")
class SenderOfDeauthenticationKeepsState(Mac):
    """The frame goes out, but its sender's state stays."""

    def deauthenticate(self, peer: str) -> None:
        self.send_teardown(Kind.DEAUTHENTICATION, peer, 3)


@fault("STATE-08")
class ObeysUnprotectedTeardown(Mac):
    """An unprotected Deauthentication gets through management frame protection."""

    def mfp_in_use(self, peer: str) -> bool:
        return False


@fault("STATE-08")
class StaIgnoresBroadcastTeardown(Station):
    """The STA obeys only a teardown that bears its own address."""

    def handle(self, frame: Frame, peer: str) -> None:
        if not (frame.kind in TEARDOWNS and frame.group_addressed):
            super().handle(frame, peer)


@fault("STATE-08")
class MfpBeginsInState3(Mac):
    """Unprotected teardowns are dropped before there is a key to protect them."""

    def mfp_in_use(self, peer: str) -> bool:
        return self.setup.security.mfp and self.link(peer).state >= State.RSNA_PENDING


@fault("STATE-08")
class DeauthenticationGoesAstray(Mac):
    """It wipes its record of the peer first, and so sends the frame to an empty address."""

    def deauthenticate(self, peer: str) -> None:
        self.deauthenticated(peer)
        super().deauthenticate("00:00:00:00:00:00")


@fault("STATE-08")
class ProtectedBitIsEnough(Mac):
    """A teardown counts as protected, whether or not it decrypts."""

    def unprotect(self, frame: Frame, peer: str) -> Frame | None:
        clear = super().unprotect(frame, peer)
        return frame if frame.protected and frame.kind in TEARDOWNS else clear


@fault("STATE-09")
class RefusalSaysSuccess(AccessPoint):
    """The answer carries status 0 whatever the decision was."""

    def send_authentication(
        self, peer: str, algorithm: int, transaction: int, status: int, rest: bytes = b""
    ) -> None:
        super().send_authentication(peer, algorithm, transaction, Status.SUCCESS, rest)


@fault("STATE-09")
class RefusalHidesItsCause(AccessPoint):
    """Every refusal carries status 1."""

    def conclude(self, peer: str, algorithm: int, transaction: int, status: int) -> None:
        super().conclude(peer, algorithm, transaction, min(status, Status.UNSPECIFIED_FAILURE))


@fault("STATE-09")
class SuccessIsNotTold(AccessPoint):
    """The AP moves to State 2, and sends no answer."""

    def conclude(self, peer: str, algorithm: int, transaction: int, status: int) -> None:
        if status == Status.SUCCESS:
            self.authentication_succeeded(peer)
        else:
            super().conclude(peer, algorithm, transaction, status)


@fault("STATE-09")
class RefusalGoesToEveryone(AccessPoint):
    """With no record of the STA that it refuses, the AP broadcasts the answer."""

    def conclude(self, peer: str, algorithm: int, transaction: int, status: int) -> None:
        to = peer if status == Status.SUCCESS else BROADCAST
        super().conclude(to, algorithm, transaction, status)


@fault("STATE-10")
class EveryAlgorithmIsOpenSystem(AccessPoint):
    """The AP accepts each first frame at once, whatever its algorithm."""

    def authentication_requested(self, request: Frame, algorithm: int, peer: str) -> None:
        self.conclude(peer, algorithm, 2, Status.SUCCESS)


@fault("STATE-10")
class ChallengeIsNotCompared(AccessPoint):
    """Shared Key accepts any text under the right key."""

    def challenge_met(self, frame: Frame, challenge: bytes) -> bool:
        return True


@fault("STATE-10")
class StaAlwaysUsesOpenSystem(Station):
    """The STA starts Open System authentication whatever it is set up for."""

    def choose_algorithm(self, peer: str) -> tuple[Algorithm, bytes]:
        return Algorithm.OPEN_SYSTEM, b""


@fault("STATE-10")
class ChallengeMayComeInTheClear(AccessPoint):
    """Shared Key accepts the right text from a STA that has no key."""

    def came_under_wep_key(self, frame: Frame) -> bool:
        return not frame.protected


@fault("STATE-10")
class SequenceNumberIsNotChecked(AccessPoint):
    """Any Open System frame passes for a request."""

    def handle(self, frame: Frame, peer: str) -> None:
        if (frame.algorithm, frame.transaction) == (Algorithm.OPEN_SYSTEM, 2):
            self.authentication_requested(frame, Algorithm.OPEN_SYSTEM, peer)
        super().handle(frame, peer)


@fault("STATE-10")
class IbssNeverAuthenticates(IbssStation):
    """As authentication is optional in an IBSS, the STA skips it even when it is asked for."""

    def authenticate(self, peer: str) -> None:
        self.confirm(peer, success=True)


@fault("STATE-11")
class ApAuthenticatesStrangers(AccessPoint):
    """The AP meets a stranger's Class 3 frame with an authentication of its own."""

    def reject_in_state_1(self, frame: Frame, peer: str) -> None:
        super().reject_in_state_1(frame, peer)
        request_authentication(self, peer)


@fault("STATE-11")
class ApAssociatesForItsTraffic(AccessPoint):
    """The AP asks for an association when it has traffic for a STA in State 2."""

    def queue(self, destination: str, payload: bytes) -> None:
        if self.link(destination).state is State.AUTHENTICATED:
            request_association(self, destination)
        super().queue(destination, payload)


@fault("STATE-12", Edition.DRAFT)
class DmgAnswersAuthentication(AccessPoint):
    """A DMG AP runs authentication and deauthentication like any other."""

    @property
    def uses_authentication(self) -> bool:
        return True


@fault("STATE-12", Edition.DRAFT)
class DmgStaAuthenticates(Station):
    """A DMG STA sends an Authentication frame before it associates."""

    def associate(self, ap: str) -> None:
        if self.setup.role.dmg:
            request_authentication(self, ap)
        super().associate(ap)


@fault("STATE-13")
class AssociationIsForgotten(AccessPoint):
    """The AP answers with success and stays in State 2."""

    def associated(self, peer: str, *, reassociation: bool) -> None:
        if reassociation:
            super().associated(peer, reassociation=True)


@fault("STATE-13")
class AssociationSkipsState3(Mac):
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


@fault("STATE-18")
class IbssRequiresAuthentication(IbssStation):
    """An IBSS STA takes data only from peers that have authenticated."""

    def authentication_succeeded(self, peer: str) -> None:
        self.set_state(peer, State.AUTHENTICATED)

    def port_open(self, peer: str, *, protected: bool) -> bool:
        return self.link(peer).state is State.AUTHENTICATED


@fault("STATE-18")
class IbssAssociates(IbssStation):
    """An IBSS STA asks each new peer for an association."""

    def meet(self, peer: str) -> None:
        request_association(self, peer)
        super().meet(peer)


@fault("STATE-18")
class PcpRequiresAssociation(AccessPoint):
    """A PCP exchanges data only with associated STAs."""

    def allowed(self, frame: Frame, peer: str) -> bool:
        if frame.type == DATA and self.link(peer).state < State.RSNA_PENDING:
            return False
        return super().allowed(frame, peer)


@fault("STATE-19")
class OriginatorKeepsKeys(IbssStation):
    """The originator of an authentication keeps its PTKSA."""

    def delete_keys_as_originator(self, peer: str) -> None:
        pass


@fault("STATE-19")
class OriginatorDeletesAllKeys(IbssStation):
    """The originator of an authentication deletes its keys for every peer."""

    def delete_keys_as_originator(self, peer: str) -> None:
        for link in self.links.values():
            link.delete_keys()


@fault("STATE-20")
class DestinationKeepsKeys(IbssStation):
    """The destination of an authentication keeps its PTKSA, though MFP is off."""

    def delete_keys_as_destination(self, peer: str) -> None:
        pass


@fault("STATE-20")
class DestinationDeletesKeysDespiteMfp(IbssStation):
    """The destination of an authentication deletes its PTKSA, though MFP is on."""

    def delete_keys_as_destination(self, peer: str) -> None:
        self.link(peer).delete_keys()


@fault("STATE-20")
class DestinationDeletesAllKeys(IbssStation):
    """The destination of an authentication deletes its keys for every peer."""

    def delete_keys_as_destination(self, peer: str) -> None:
        for anyone in list(self.links):
            super().delete_keys_as_destination(anyone)


@fault("STATE-21")
class SingleAidIsIgnored(MainStation):
    """Only the entity that asked becomes associated."""

    def single_aid_granted(self, response: Frame) -> bool:
        return False


@fault("STATE-21")
class SingleAidIsAssumed(MainStation):
    """Every entity becomes associated, whatever the AP answered."""

    def single_aid_granted(self, response: Frame) -> bool:
        return True


@fault("STATE-21")
class SingleAidOutweighsRefusal(MainStation):
    """Single AID = 1 associates the other entity, whatever the status."""

    def association_answered(self, response: Frame, ap: str) -> None:
        super().association_answered(response, ap)
        if self.coordinated and self.single_aid_granted(response):
            self.coordinated.associated(response, ap)


@fault("STATE-22")
class TunneledAssociationEnablesTheAir(TunneledStation):
    """The entity goes on the air as soon as it is associated."""

    def associated(self, response: Frame, ap: str) -> None:
        super().associated(response, ap)
        self.enable_on_air()
