"""Faults in how 802.1X bears on the state, and a legal AP that uses its options."""

from dot11shall.faults.registry import fault, variant
from dot11shall.frames import build, eap
from dot11shall.frames.eap import Code, Packet, Type
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import TO_DS, Kind, Reason
from dot11shall.model.access_point import AccessPoint
from dot11shall.model.authentication import AuthenticatingMac
from dot11shall.model.context import State
from dot11shall.model.states.eap import Conversation, EapAtAp, EapAtSta, EapAuthentication
from dot11shall.model.station import Station

_SECURITY = "802.1X"
_PEAP = 25


def _is_eapol(frame: Frame) -> bool:
    return frame.msdu is not None and frame.msdu[0] == build.EAPOL


@fault("STATE-13", security=_SECURITY)
class EapSuccessOpensThePort(AuthenticatingMac):
    """Data passes as soon as EAP has succeeded, before the 4-way handshake."""

    def port_open(self, peer: str, *, protected: bool) -> bool:
        method = self.authentication
        has_pmk = isinstance(method, EapAuthentication) and peer in method.hierarchies
        return (has_pmk and not self.link(peer).key) or super().port_open(peer, protected=protected)


@fault("STATE-13", security=_SECURITY)
class EapFailureOpensThePortAtSta(Station):
    """After an EAP-Failure the STA exchanges data in the clear."""

    def port_open(self, peer: str, *, protected: bool) -> bool:
        method = self.authentication
        exchange = method.exchanges.get(peer) if isinstance(method, EapAtSta) else None
        failed = exchange is not None and exchange.outcome is Code.FAILURE
        return failed or super().port_open(peer, protected=protected)


@fault("STATE-13", security=_SECURITY)
class EapFailureOpensThePortAtAp(AccessPoint):
    """The AP puts a STA that the server has rejected into State 4, without keys."""

    def send_teardown(self, kind: Kind, peer: str, reason: int) -> None:
        if reason == Reason.IEEE_8021X_FAILED:
            self.after(0, lambda: self.set_state(peer, State.ASSOCIATED))
        else:
            super().send_teardown(kind, peer, reason)

    def port_open(self, peer: str, *, protected: bool) -> bool:
        link = self.link(peer)
        keyless = link.state is State.ASSOCIATED and link.key is None
        return keyless or super().port_open(peer, protected=protected)


@fault("CLASS-09", security=_SECURITY)
class EapIsServedInState2(AccessPoint):
    """The AP takes EAPOL frames for Class 2 frames, and answers an EAPOL-Start in State 2."""

    def frame_class(self, frame: Frame, peer: str) -> int:
        serves = isinstance(self.authentication, EapAtAp) and _is_eapol(frame)
        return 2 if serves else super().frame_class(frame, peer)

    def receive_eap(self, eapol: bytes, peer: str) -> None:
        early = self.link(peer).state is State.AUTHENTICATED and eap.is_start(eapol)
        if early and isinstance(self.authentication, EapAtAp):
            self.authentication.begin(peer)
        else:
            super().receive_eap(eapol, peer)


@fault("CLASS-05", security=_SECURITY)
class EapolStartGoesBeforeAssociation(Station):
    """The STA sends EAPOL-Start with each Association Request, without waiting for the response."""

    def associate(self, ap: str) -> None:
        super().associate(ap)
        if isinstance(self.authentication, EapAtSta):
            msdu = build.llc(build.EAPOL, eap.EAPOL_START)
            self.lower.send(build.data(Kind.DATA, TO_DS, ap, self.address, ap, msdu))


@variant(conclusive=False, security=_SECURITY)
class EapAwaitsStartAndProposesPeap(EapAtAp):
    """The AP begins EAP only on EAPOL-Start, and proposes PEAP before it takes EAP-TLS."""

    awaits_start = False

    def associated(self, peer: str) -> None:
        self.awaits_start = True
        super().associated(peer)
        self.awaits_start = False

    def begin(self, peer: str) -> None:
        if not self.awaits_start:
            super().begin(peer)

    def pass_on(self, conversation: Conversation, response: Packet) -> None:
        if response.type == Type.IDENTITY:
            self.identity = response.data
            identifier = (response.identifier + 1) % 256
            self.ask(conversation, Packet(Code.REQUEST, identifier, _PEAP, b"\x20"))
        elif response.type == Type.NAK and Type.TLS in response.data:
            named = Packet(Code.RESPONSE, response.identifier, Type.IDENTITY, self.identity)
            super().pass_on(conversation, named)
        else:
            super().pass_on(conversation, response)
