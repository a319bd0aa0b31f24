"""Faults against the CLASS requirements."""

from dot11shall.faults.registry import fault
from dot11shall.faults.states.forbidden_frames import request_association, transmit_anyway
from dot11shall.frames import actions, build
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import (
    ACTIONS,
    BROADCAST,
    DATA,
    Action,
    Category,
    Kind,
    Reason,
    Status,
)
from dot11shall.model.access_point import AccessPoint
from dot11shall.model.context import State
from dot11shall.model.mac import Mac
from dot11shall.model.states.ibss import IbssStation
from dot11shall.model.states.mesh import MeshStation
from dot11shall.model.station import Station

_REASON = build.reason_body(Reason.INVALID_CLASS_3_FRAME)


def _pass_port(mac: Mac, frame: Frame, peer: str) -> None:
    """In an RSNA the closed port would stop what the class filter has let through."""
    mac.receive_data(frame, peer, protected=True)


@fault("CLASS-01")
class ReassociationRequestIsClass3(Mac):
    """A Reassociation Request is taken only from an associated STA."""

    def frame_class(self, frame: Frame, peer: str) -> int:
        return 3 if frame.kind is Kind.REASSOCIATION_REQUEST else super().frame_class(frame, peer)


@fault("CLASS-01")
class PbssAddtsIsClass1(Mac):
    """A PBSS without RSNA makes no exception for the ADDTS Request."""

    def frame_class(self, frame: Frame, peer: str) -> int:
        if self.setup.role.pbss and frame.kind in ACTIONS and not self.setup.security.rsna:
            return 1
        return super().frame_class(frame, peer)


@fault("CLASS-01")
class PbssBlockAckIgnoresRsna(Mac):
    """Block ack frames are Class 1 in every PBSS."""

    def frame_class(self, frame: Frame, peer: str) -> int:
        if self.setup.role.pbss and frame.kind in (Kind.BLOCK_ACK, Kind.BLOCK_ACK_REQ):
            return 1
        return super().frame_class(frame, peer)


@fault("CLASS-01")
class DmgLinkMeasurementIsClass3(Mac):
    """Link Measurement frames need an association in a DMG BSS too."""

    def frame_class(self, frame: Frame, peer: str) -> int:
        if self.setup.role.dmg and frame.category == Category.RADIO_MEASUREMENT:
            return 3
        return super().frame_class(frame, peer)


@fault("CLASS-01", security="no security")
class DlsDataIsClass3(Station):
    """Data over a direct link is filtered like any other."""

    def frame_class(self, frame: Frame, peer: str) -> int:
        if frame.type == DATA and self.setup.role.infrastructure:
            return 3
        return super().frame_class(frame, peer)


@fault("CLASS-01")
class MeshDataIsClass1(MeshStation):
    """A mesh STA takes data from any neighbor."""

    def frame_class(self, frame: Frame, peer: str) -> int:
        return 1 if frame.type == DATA else super().frame_class(frame, peer)


@fault("CLASS-01")
class State3AllowsOnlyData(Mac):
    """Class 3 Action frames are turned away until the RSNA is established."""

    def allowed(self, frame: Frame, peer: str) -> bool:
        pending = self.link(peer).state is State.RSNA_PENDING
        if pending and frame.kind in ACTIONS and self.frame_class(frame, peer) == 3:
            return False
        return super().allowed(frame, peer)


@fault("CLASS-01")
class DlsMakesEveryFrameClass1(Station):
    """Action frames over a direct link pass like its data."""

    def frame_class(self, frame: Frame, peer: str) -> int:
        return 1 if self.link(peer).direct else super().frame_class(frame, peer)


@fault("CLASS-01")
class PbssStaHearsOnlyItsPcp(Station):
    """In a PBSS, data from a STA other than the PCP is taken for Class 3."""

    def frame_class(self, frame: Frame, peer: str) -> int:
        if self.setup.role.pbss and frame.type == DATA and peer != self.bssid:
            return 3
        return super().frame_class(frame, peer)


@fault("CLASS-02")
class PublicActionIsClass3(Mac):
    """Every Action frame needs an association, Public ones too."""

    def frame_class(self, frame: Frame, peer: str) -> int:
        return 3 if frame.category == Category.PUBLIC else super().frame_class(frame, peer)


@fault("CLASS-02")
class GrantIsClass3(Mac):
    """A Grant from an unassociated STA draws a Disassociation."""

    def frame_class(self, frame: Frame, peer: str) -> int:
        return 3 if frame.kind is Kind.GRANT else super().frame_class(frame, peer)


@fault("CLASS-02")
class DeauthenticationIsEchoed(AccessPoint):
    """The AP answers a Deauthentication with one of its own."""

    def handle(self, frame: Frame, peer: str) -> None:
        if frame.kind is Kind.DEAUTHENTICATION:
            self.deauthenticate(peer)
        super().handle(frame, peer)


@fault("CLASS-02")
class ProbeResponseGoesAstray(AccessPoint):
    """With no record of a STA in State 1, the AP answers its probes to an empty address."""

    def probed(self, peer: str) -> None:
        known = self.link(peer).state is not State.UNAUTHENTICATED
        super().probed(peer if known else "00:00:00:00:00:00")


@fault("CLASS-03")
class RefusesAssociationInState1(AccessPoint):
    """The AP answers a stranger's Association Request with an Association Response."""

    def reject_in_state_1(self, frame: Frame, peer: str) -> None:
        if frame.kind is Kind.ASSOCIATION_REQUEST:
            status = Status.UNSPECIFIED_FAILURE
            body = build.association_response_body(self.setup, self.context.frequency, status)
            transmit_anyway(self, Kind.ASSOCIATION_RESPONSE, peer, body)
        super().reject_in_state_1(frame, peer)


@fault("CLASS-03")
class AssociatesWithoutWaiting(Station):
    """The STA sends its Association Request right behind its Authentication frame."""

    def authenticate(self, peer: str) -> None:
        super().authenticate(peer)
        request_association(self, peer)


@fault("CLASS-03")
class AssociatesAfterTimeout(Station):
    """The STA tries an Association Request when its authentication goes unanswered."""

    def authentication_timed_out(self, peer: str) -> None:
        super().authentication_timed_out(peer)
        request_association(self, peer)


@fault("CLASS-05")
class SendsDataInState2(Mac):
    """Queued traffic goes out once the peer is authenticated."""

    def may_transmit(self, frame: Frame) -> bool:
        authenticated = self.link(frame.ra).state is State.AUTHENTICATED
        return (frame.type == DATA and authenticated) or super().may_transmit(frame)

    def send_data(self, frame: Frame) -> None:
        if self.link(frame.ra).state is State.AUTHENTICATED and self.setup.security.rsna:
            self.send(frame)  # it has no key yet
        else:
            super().send_data(frame)


@fault("CLASS-05")
class StaSendsDataWhileJoining(Station):
    """The STA sends queued traffic to the AP that it is still trying to join."""

    def queue(self, destination: str, payload: bytes) -> None:
        if self.bssid is None and self.target:
            msdu = build.llc(build.TEST_ETHERTYPE, payload)
            self.lower.send(build.data(Kind.DATA, 1, self.target, self.address, destination, msdu))
        super().queue(destination, payload)


@fault("CLASS-05")
class AnswersAddbaInState2(Mac):
    """An ADDBA Request in State 2 gets its ADDBA Response before the Disassociation."""

    def reject_in_state_2(self, frame: Frame, peer: str) -> None:
        if frame.action is Action.ADDBA_REQUEST:
            transmit_anyway(
                self, Kind.ACTION, peer, actions.plain(Action.ADDBA_RESPONSE, self.setup)
            )
        super().reject_in_state_2(frame, peer)


@fault("CLASS-07")
class DeliversDataInState1(Mac):
    """Data from a stranger draws the Deauthentication, but is delivered too."""

    def reject_in_state_1(self, frame: Frame, peer: str) -> None:
        if frame.type == DATA:
            _pass_port(self, frame, peer)
        super().reject_in_state_1(frame, peer)


@fault("CLASS-07")
class GroupFramesSkipTheFilter(Mac):
    """Only individually addressed frames are checked against the state."""

    def allowed(self, frame: Frame, peer: str) -> bool:
        return frame.group_addressed or super().allowed(frame, peer)


@fault("CLASS-07")
class AssociatesStrangers(AccessPoint):
    """An Association Request needs no authentication before it."""

    def frame_class(self, frame: Frame, peer: str) -> int:
        # In an RSNA no data passes after it, and only the response gives the association away.
        answers = frame.kind is Kind.ASSOCIATION_RESPONSE and self.setup.security.rsna
        if frame.kind is Kind.ASSOCIATION_REQUEST or answers:
            return 1
        return super().frame_class(frame, peer)


@fault("CLASS-08")
class NoDeauthenticationInState1(Mac):
    """A stranger's frames are discarded in silence."""

    def reject_in_state_1(self, frame: Frame, peer: str) -> None:
        pass


@fault("CLASS-08")
class NoDeauthenticationForActionFrames(Mac):
    """A stranger's Action frames, and no others, are discarded in silence."""

    def reject_in_state_1(self, frame: Frame, peer: str) -> None:
        if frame.kind not in ACTIONS:
            super().reject_in_state_1(frame, peer)


@fault("CLASS-08")
class DeauthenticationGoesToEveryone(Mac):
    """The Deauthentication is broadcast instead of going to the sender."""

    def reject_in_state_1(self, frame: Frame, peer: str) -> None:
        super().reject_in_state_1(frame, BROADCAST)


@fault("CLASS-08")
class DisassociationInState1(Mac):
    """A stranger's Class 3 frame draws a Disassociation."""

    def reject_in_state_1(self, frame: Frame, peer: str) -> None:
        if self.frame_class(frame, peer) == 3:
            transmit_anyway(self, Kind.DISASSOCIATION, peer, _REASON)
        else:
            super().reject_in_state_1(frame, peer)


@fault("CLASS-09")
class DeliversDataInState2(Mac):
    """Data from an unassociated peer draws the Disassociation, but is delivered too."""

    def reject_in_state_2(self, frame: Frame, peer: str) -> None:
        if frame.type == DATA:
            _pass_port(self, frame, peer)
        super().reject_in_state_2(frame, peer)


@fault("CLASS-09")
class State2FiltersNothing(AccessPoint):
    """An AP takes every frame from an authenticated STA, though it sends it no Class 3 frame."""

    def receive(self, received: Frame, peer: str) -> None:
        if received.type == DATA and self.link(peer).state is State.AUTHENTICATED:
            _pass_port(self, received, peer)
        else:
            super().receive(received, peer)


@fault("CLASS-10")
class NoDisassociationInState2(Mac):
    """An unassociated peer's Class 3 frames are discarded in silence."""

    def reject_in_state_2(self, frame: Frame, peer: str) -> None:
        pass


@fault("CLASS-10")
class DeauthenticationInState2(Mac):
    """An unassociated peer's Class 3 frame draws a Deauthentication."""

    def reject_in_state_2(self, frame: Frame, peer: str) -> None:
        if self.setup.role.dmg:
            super().reject_in_state_2(frame, peer)
        else:
            self.deauthenticate(peer)


@fault("CLASS-10")
class DmgSendsNoDisassociation(Mac):
    """Only non-DMG STAs send the Disassociation."""

    def reject_in_state_2(self, frame: Frame, peer: str) -> None:
        if not self.setup.role.dmg:
            super().reject_in_state_2(frame, peer)


@fault("CLASS-11")
class IbssRejectsLikeAnAp(IbssStation):
    """An IBSS STA answers a Class 2 or Class 3 frame with a Deauthentication."""

    def reject(self, frame: Frame, peer: str) -> None:
        self.reject_in_state_1(frame, peer)


@fault("CLASS-11")
class IbssObeysDisassociation(IbssStation):
    """An IBSS STA stops taking data from a peer that sent it a Disassociation."""

    gone: tuple[str, ...] = ()

    def reject(self, frame: Frame, peer: str) -> None:
        if frame.kind is Kind.DISASSOCIATION:
            self.gone += (peer,)

    def port_open(self, peer: str, *, protected: bool) -> bool:
        return peer not in self.gone and super().port_open(peer, protected=protected)


@fault("CLASS-11")
class IbssDisassociates(IbssStation):
    """An IBSS STA takes leave of a deauthenticated peer with a Disassociation."""

    def deauthenticated(self, peer: str) -> None:
        transmit_anyway(self, Kind.DISASSOCIATION, peer, _REASON)
        super().deauthenticated(peer)
