"""Faults against the states of a FILS link: STATE-23 to STATE-26, and State 5's frame classes."""

from dot11shall.faults.registry import fault, variant
from dot11shall.frames import build
from dot11shall.frames.elements import Extension, extension
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import ACTIONS, ASSOCIATION_RESPONSES, DATA, TO_DS, Kind
from dot11shall.model.access_point import AccessPoint
from dot11shall.model.authentication import AuthenticatingMac
from dot11shall.model.context import State
from dot11shall.model.fils.at_ap import FilsAtAp, PendingAuthentication
from dot11shall.model.fils.at_sta import FilsAtSta
from dot11shall.model.fils.authentication import FilsAuthentication
from dot11shall.model.station import Station
from dot11shall.security.ciphers import TemporalKey
from dot11shall.security.eap_keys import EapHierarchy
from dot11shall.security.fils_keys import FilsKeys
from dot11shall.security.handshake import GroupKeys
from dot11shall.security.hierarchy import KeyHierarchy


def fils_keys(mac: AuthenticatingMac, peer: str) -> FilsKeys | None:
    method = mac.authentication
    return method.keys.get(peer) if isinstance(method, FilsAuthentication) else None


def in_state_5(mac: AuthenticatingMac, peer: str) -> bool:
    return mac.setup.security.fils and mac.link(peer).state is mac.state_without_association()


@fault("STATE-06")
class FilsAuthenticationEndsAssociation(FilsAuthentication):
    """Every FILS authentication that succeeds leads to State 5, from State 4 too."""

    def authenticated(self, peer: str, keys: FilsKeys) -> None:
        self.mac.set_state(peer, self.state_without_association())
        super().authenticated(peer, keys)


@fault("STATE-08")
class FilsDeauthenticationGivesState5(AccessPoint):
    """A Deauthentication ends a FILS association, and leaves its authentication."""

    def deauthenticated(self, peer: str) -> None:
        if self.setup.security.fils and self.link(peer).state is State.ASSOCIATED:
            self.disassociated(peer)
        else:
            super().deauthenticated(peer)


@fault("STATE-23")
class FilsLeavesApInState1(AccessPoint):
    """The AP reports success, and stays in State 1."""

    def authentication_succeeded(self, peer: str) -> None:
        if not self.setup.security.fils:
            super().authentication_succeeded(peer)


@fault("STATE-23")
class FilsLeavesStaInState1(Station):
    """The STA stays in State 1 after a FILS authentication that succeeded."""

    def authentication_succeeded(self, peer: str) -> None:
        if not self.setup.security.fils:
            super().authentication_succeeded(peer)


@fault("STATE-23")
class FilsAuthenticationAssociates(AccessPoint):
    """FILS authentication alone takes the AP to State 4."""

    def authentication_succeeded(self, peer: str) -> None:
        super().authentication_succeeded(peer)
        if fils_keys(self, peer):
            self.link(peer).state = State.ASSOCIATED

    def port_open(self, peer: str, *, protected: bool) -> bool:
        return self.setup.security.fils or super().port_open(peer, protected=protected)


@fault("STATE-24")
class FailedFilsGivesState5(FilsAtAp):
    """The AP moves to State 5 as soon as it asks the server."""

    def forward(self, pending: PendingAuthentication, packet: bytes) -> None:
        self.mac.authentication_succeeded(pending.peer)
        super().forward(pending, packet)


@fault("STATE-24")
class FailedFilsGivesState1(FilsAtAp):
    """A refusal throws the peer back to State 1."""

    def refuse(self, peer: str, algorithm: int, status: int) -> None:
        super().refuse(peer, algorithm, status)
        self.mac.set_state(peer, State.UNAUTHENTICATED)


@fault("STATE-24")
class StaTrustsAnyPublicKey(FilsAtSta):
    """The STA goes on to associate after an answer whose public key is invalid."""

    def answer_unsound(self, peer: str) -> None:
        self.mac.confirm(peer, success=True)


@fault("STATE-25")
class HandshakeFollowsFils(FilsAtAp):
    """The AP starts a 4-way handshake after a FILS association."""

    def install(self, peer: str, keys: FilsKeys) -> None:
        self.mac.start_handshake(peer)

    def key_hierarchy(self, peer: str) -> KeyHierarchy | None:
        keys = self.keys.get(peer)
        if keys is None:
            return super().key_hierarchy(peer)
        return EapHierarchy(self.setup, keys.pmksa, self.address, peer)


@fault("STATE-25")
class FilsStaWaitsForHandshake(FilsAtSta):
    """The STA keeps its port closed after a FILS association."""

    def install(self, peer: str, keys: FilsKeys) -> None:
        pass


@fault("STATE-25")
class FilsReassociationInstallsNoKey(AccessPoint):
    """After a FILS reassociation the AP has no new key."""

    def associated(self, peer: str, *, reassociation: bool) -> None:
        before = self.link(peer).key
        super().associated(peer, reassociation=reassociation)
        if reassociation and self.setup.security.fils:
            self.link(peer).key = before


@fault("STATE-25")
class WrongTkIsInstalled(FilsAuthentication):
    """The TK is taken from the wrong end of the derived key."""

    def install(self, peer: str, keys: FilsKeys) -> None:
        super().install(peer, keys)
        self.mac.link(peer).key = TemporalKey(keys.temporal_key.key[::-1])


@fault("STATE-25")
class NoKeyDelivery(FilsAtAp):
    """The Association Response delivers no GTK."""

    def confirmation(self, keys: FilsKeys) -> bytes:
        return keys.confirmation(from_ap=True)


@fault("STATE-25")
class StaConfirmsWithApsKeyAuth(FilsAtSta):
    """The STA puts the two ends in the AP's order when it computes Key-Auth."""

    def confirmation(self, keys: FilsKeys) -> bytes:
        return extension(Extension.FILS_KEY_CONFIRMATION, keys.key_auth(from_ap=True))


@fault("STATE-25")
class KeyAuthIsNotChecked(FilsAuthentication):
    """Any Key-Auth passes in a frame that decrypts."""

    def opened(self, frame: Frame, keys: FilsKeys) -> bytes:
        return keys.decrypt(frame)


@fault("STATE-25")
class AnotherGtkIsDelivered(FilsAtAp):
    """The Association Response delivers a GTK that the AP does not use."""

    def confirmation(self, keys: FilsKeys) -> bytes:
        unused = GroupKeys.generate(self.setup, self.context.random)
        return keys.confirmation(from_ap=True, group_keys=unused)


@fault("STATE-25")
class DeliveredGtkIsNotInstalled(FilsAtSta):
    """The STA waits for a group key handshake, which FILS does not have."""

    def install(self, peer: str, keys: FilsKeys) -> None:
        super().install(peer, keys)
        self.mac.link(peer).group_keys = GroupKeys()


@fault("STATE-26")
class FilsDisassociationGivesState1(AccessPoint):
    """Disassociation also ends a FILS authentication."""

    def disassociated(self, peer: str) -> None:
        super().disassociated(peer)
        if self.setup.security.fils:
            self.set_state(peer, State.UNAUTHENTICATED)


@fault("STATE-26")
class FilsStaIgnoresDisassociation(Station):
    """A FILS STA stays in State 4 when it is disassociated."""

    def disassociated(self, peer: str) -> None:
        if not self.setup.security.fils:
            super().disassociated(peer)


@fault("CLASS-04")
class State5RefusesClass2(AccessPoint):
    """State 5 was left out of the list of states that allow Class 2 frames."""

    def receive(self, received: Frame, peer: str) -> None:
        if in_state_5(self, peer) and self.frame_class(received, peer) == 2:
            self.reject_in_state_1(received, peer)
        else:
            super().receive(received, peer)


@fault("CLASS-04")
class State5RefusesPublicAction(AccessPoint):
    """In State 5 every Action frame counts as Class 3."""

    def frame_class(self, frame: Frame, peer: str) -> int:
        strict = frame.kind in ACTIONS and in_state_5(self, peer)
        return 3 if strict else super().frame_class(frame, peer)


@fault("CLASS-04")
class StaInState5DropsResponses(Station):
    """In State 5 the STA discards the Association Response."""

    def allowed(self, frame: Frame, peer: str) -> bool:
        dropped = frame.kind in ASSOCIATION_RESPONSES and in_state_5(self, peer)
        return not dropped and super().allowed(frame, peer)


@fault("CLASS-06")
class State5CountsAsAbove4(AccessPoint):
    """Frames are allowed by comparing class and state numbers, so State 5 allows everything."""

    def allowed(self, frame: Frame, peer: str) -> bool:
        return in_state_5(self, peer) or super().allowed(frame, peer)


@fault("CLASS-06")
class StaSendsDataInState5(Station):
    """The STA sends queued traffic as soon as it has derived the TK."""

    def queue(self, destination: str, payload: bytes) -> None:
        if self.target and (keys := fils_keys(self, self.target)):
            msdu = build.llc(build.TEST_ETHERTYPE, payload)
            frame = build.data(Kind.QOS_DATA, TO_DS, self.target, self.address, destination, msdu)
            self.lower.send(keys.temporal_key.protect(frame))
        super().queue(destination, payload)


@fault("CLASS-09")
class State5DeliversProtectedData(AuthenticatingMac):
    """Data that decrypts under the keys of a FILS authentication is delivered at once."""

    def receive(self, received: Frame, peer: str) -> None:
        keys = fils_keys(self, peer)
        early = keys and received.type == DATA and in_state_5(self, peer)
        if keys and early and (clear := keys.temporal_key.unprotect(received)) and clear.msdu:
            self.deliver(clear, clear.msdu[1])
        else:
            super().receive(received, peer)


@fault("CLASS-10")
class State5SendsNoDisassociation(AccessPoint):
    """In State 5 a Class 3 frame is dropped without a word."""

    def reject_in_state_2(self, frame: Frame, peer: str) -> None:
        if not self.setup.security.fils:
            super().reject_in_state_2(frame, peer)


@variant()
class FilsKeysComeOnlyFromFullEap(FilsAuthentication):
    """As in a product, no operator can give the device a PMKSA or ERP keys."""

    takes_keys = False
