"""Faults against the FILS requirements, and against the FILS row of STATE-10."""

from dataclasses import replace
from random import Random

from dot11shall.edition import Edition
from dot11shall.faults.registry import fault
from dot11shall.frames import discovery_layers, fils, rsne
from dot11shall.frames.fils import FilsFields
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import BROADCAST, FILS_SHARED_KEY, Algorithm, Kind, Status
from dot11shall.model.access_point import AccessPoint
from dot11shall.model.fils.at_ap import FilsAtAp, PendingAuthentication
from dot11shall.model.fils.at_sta import FilsAtSta
from dot11shall.model.states.ibss import IbssStation
from dot11shall.model.states.mesh import MeshStation
from dot11shall.model.station import Station
from dot11shall.security import ecdh
from dot11shall.security.ecdh import EphemeralKey
from dot11shall.security.erp import Decision
from dot11shall.security.fils_keys import Pmksa
from dot11shall.units import SECOND


def without_pfs(request: Frame) -> FilsFields:
    """The request's fields as an AP sees them that skips a group 19 key without reading it."""
    body = Algorithm.FILS.to_bytes(2, "little") + request.body[2:6] + request.body[6 + 2 + 64 :]
    return fils.read(request.with_body(body, protected=False))


@fault("STATE-09")
class UnusableFilsRequestGetsOpenSystem(FilsAtAp):
    """A FILS request that cannot be read is refused as Open System authentication."""

    def refuse(self, peer: str, algorithm: int, status: int) -> None:
        unread = status == Status.FILS_AUTHENTICATION_FAILURE
        super().refuse(peer, Algorithm.OPEN_SYSTEM if unread else algorithm, status)


@fault("STATE-09")
class FilsRunsWhenItIsOff(AccessPoint):
    """An AP without FILS refuses a FILS request for its fields, and not for its algorithm."""

    def authentication_requested(self, request: Frame, algorithm: int, peer: str) -> None:
        if algorithm in FILS_SHARED_KEY and not self.setup.security.fils:
            self.conclude(peer, algorithm, 2, Status.FILS_AUTHENTICATION_FAILURE)
        else:
            super().authentication_requested(request, algorithm, peer)


@fault("STATE-10")
class FilsAnswerLacksNonce(FilsAtAp):
    """The AP's FILS Nonce element is cut to 8 octets."""

    def send_acceptance(self, peer: str, answer: FilsFields) -> None:
        super().send_acceptance(peer, replace(answer, nonce=answer.nonce[:8]))


@fault("STATE-10")
class FilsAnswerHasOwnSession(FilsAtAp):
    """The AP makes up a FILS Session, and does not echo the STA's."""

    def send_acceptance(self, peer: str, answer: FilsFields) -> None:
        super().send_acceptance(peer, replace(answer, session=bytes(8)))


@fault("STATE-10")
class FilsRequestIsCutOff(FilsAtSta):
    """The STA's first FILS frame ends in the middle of its last element."""

    def first_frame(self, peer: str) -> tuple[Algorithm, bytes]:
        algorithm, rest = super().first_frame(peer)
        return algorithm, rest[:-3]


@fault("FILS-01")
class UnsupportedGroupGetsStatus1(FilsAtAp):
    """An unsupported group is refused as an unspecified failure."""

    def group_unsupported(self, request: Frame, algorithm: int, peer: str) -> None:
        self.refuse(peer, algorithm, Status.UNSPECIFIED_FAILURE)


@fault("FILS-01")
class OtherCurvesGetStatus1(FilsAtAp):
    """Only a group that the AP has never heard of gets status 77."""

    def group_unsupported(self, request: Frame, algorithm: int, peer: str) -> None:
        known = fils.group_of(request) in ecdh.CURVES
        status = Status.UNSPECIFIED_FAILURE if known else Status.UNSUPPORTED_GROUP
        self.refuse(peer, algorithm, status)


@fault("FILS-01")
class PmkidIsCheckedBeforeGroup(FilsAtAp):
    """A request with no usable key gets status 53, whatever its group."""

    def group_unsupported(self, request: Frame, algorithm: int, peer: str) -> None:
        pending = PendingAuthentication(peer, without_pfs(request))
        if self.matching_pmksa(pending) or pending.request.wrapped_data:
            super().group_unsupported(request, algorithm, peer)
        else:
            self.nothing_offered(pending)


@fault("FILS-01")
class UnsupportedGroupIsDropped(FilsAtAp):
    """For an unsupported group the AP goes on without PFS."""

    def group_unsupported(self, request: Frame, algorithm: int, peer: str) -> None:
        self.find_key(PendingAuthentication(peer, without_pfs(request)))


@fault("FILS-01")
class ServerIsAskedAfterStatus77(FilsAtAp):
    """The AP sends status 77, and still forwards the EAP packet."""

    def group_unsupported(self, request: Frame, algorithm: int, peer: str) -> None:
        super().group_unsupported(request, algorithm, peer)
        if packet := without_pfs(request).wrapped_data:
            self.context.authentication_server(packet)


@fault("FILS-02")
class OnlyFirstPmkidIsTried(FilsAtAp):
    """The AP looks up the first PMKID of the list, and no other."""

    def matching_pmksa(self, pending: PendingAuthentication) -> Pmksa | None:
        pmksa = super().matching_pmksa(pending)
        return pmksa if pmksa and pmksa.pmkid == pending.request.pmkids[0] else None


@fault("FILS-02")
class ErpIsPreferredToCache(FilsAtAp):
    """An EAP-Initiate goes to the server even though a PMKID matches."""

    def matching_pmksa(self, pending: PendingAuthentication) -> Pmksa | None:
        return None if pending.request.wrapped_data else super().matching_pmksa(pending)


@fault("FILS-02")
class ServerIsAskedAsWell(FilsAtAp):
    """The AP uses the cached PMKSA, and forwards the EAP packet too."""

    def accept(self, pending: PendingAuthentication, basis: Pmksa | Decision) -> None:
        super().accept(pending, basis)
        if isinstance(basis, Pmksa) and pending.request.wrapped_data:
            self.context.authentication_server(pending.request.wrapped_data)


@fault("FILS-02")
class AnswerNamesFirstPmkid(FilsAtAp):
    """The answer names the first PMKID offered, not the one that matched."""

    def accept(self, pending: PendingAuthentication, basis: Pmksa | Decision) -> None:
        if isinstance(basis, Pmksa):
            basis = replace(basis, pmkid=pending.request.pmkids[0])
        super().accept(pending, basis)


@fault("FILS-02")
class CachedPmkIsTruncated(FilsAtAp):
    """The cache keeps 32 octets of each PMK, which is too few for FILS-SHA384."""

    def cache(self, peer: str, pmksa: Pmksa) -> None:
        super().cache(peer, replace(pmksa, pmk=pmksa.pmk[:32]))


@fault("FILS-03")
class NoKeyGetsStatus1(FilsAtAp):
    """A request with no usable key is refused as an unspecified failure."""

    def nothing_offered(self, pending: PendingAuthentication) -> None:
        self.refuse(pending.peer, pending.request.algorithm, Status.UNSPECIFIED_FAILURE)


@fault("FILS-03")
class AnyPmkidMatches(FilsAtAp):
    """The AP takes the STA's cached PMKSA whichever PMKID is offered."""

    def nothing_offered(self, pending: PendingAuthentication) -> None:
        if pending.request.pmkids and (cached := self.pmksas.get(pending.peer)):
            self.accept(pending, cached[0])
        else:
            super().nothing_offered(pending)


@fault("FILS-03")
class ServerIsAskedAboutNothing(FilsAtAp):
    """The AP sends status 53, and an empty packet to the server."""

    def nothing_offered(self, pending: PendingAuthentication) -> None:
        super().nothing_offered(pending)
        self.context.authentication_server(b"")


@fault("FILS-04")
class UnknownPmkidEndsExchange(FilsAtAp):
    """An unknown PMKID gets status 53 even beside an EAP-Initiate."""

    def forward(self, pending: PendingAuthentication, packet: bytes) -> None:
        if pending.request.pmkids:
            self.nothing_offered(pending)
        else:
            super().forward(pending, packet)


@fault("FILS-04")
class EapIdentifierIsRewritten(FilsAtAp):
    """The AP numbers the EAP packet itself, as it does the requests of a full EAP exchange."""

    def forward(self, pending: PendingAuthentication, packet: bytes) -> None:
        super().forward(pending, packet[:1] + b"\x2a" + packet[2:])


@fault("FILS-05")
class EphemeralKeyIsReused(FilsAtAp):
    """One key pair serves every exchange."""

    def ephemeral_key(self, request: FilsFields) -> EphemeralKey | None:
        return EphemeralKey(request.group, Random(0)) if request.group else None


@fault("FILS-05")
class PublicKeyIsOffTheCurve(FilsAtAp):
    """The last bit of the AP's public key is wrong."""

    def send_acceptance(self, peer: str, answer: FilsFields) -> None:
        if answer.group:
            answer = replace(answer, public_key=ecdh.off_the_curve(answer.public_key))
        super().send_acceptance(peer, answer)


@fault("FILS-05")
class PfsIsSkipped(FilsAtAp):
    """The AP accepts a request with PFS, and makes no key pair."""

    def ephemeral_key(self, request: FilsFields) -> EphemeralKey | None:
        return None


@fault("FILS-05")
class PeerKeyIsNotValidated(FilsAtAp):
    """The AP computes with a public key that is not on the curve."""

    def check_public_key(self, request: FilsFields) -> None:
        pass

    def accept(self, pending: PendingAuthentication, basis: Pmksa | Decision) -> None:
        request = pending.request
        try:
            super().check_public_key(request)
        except ValueError:
            # The library refuses such a point, so another stands in for the garbage.
            stand_in = EphemeralKey(request.group or 19, self.context.random).public_key
            pending.request = replace(request, public_key=stand_in)
        super().accept(pending, basis)


@fault("FILS-06")
class RefusalGetsStatus1(FilsAtAp):
    """The server's refusal is passed on as an unspecified failure."""

    def server_refused(self, pending: PendingAuthentication) -> None:
        self.refuse(pending.peer, pending.request.algorithm, Status.UNSPECIFIED_FAILURE)


@fault("FILS-06")
class AnyServerAnswerIsSuccess(FilsAtAp):
    """The AP takes any EAP-Finish for success."""

    def server_answered(self, pending: PendingAuthentication, decision: Decision | None) -> None:
        super().server_answered(pending, decision and replace(decision, msk=decision.msk or b"0"))


@fault("FILS-07")
class FinishIsNotReturned(FilsAtAp):
    """The answer leaves the server's EAP-Finish out."""

    def send_acceptance(self, peer: str, answer: FilsFields) -> None:
        super().send_acceptance(peer, replace(answer, wrapped_data=None))


@fault("FILS-07")
class RmskHalvesAreSwapped(FilsAtAp):
    """The AP joins the server's two key attributes in the wrong order."""

    def accept(self, pending: PendingAuthentication, basis: Pmksa | Decision) -> None:
        if isinstance(basis, Decision) and basis.msk:
            basis = replace(basis, msk=basis.msk[32:] + basis.msk[:32])
        super().accept(pending, basis)


@fault("FILS-07")
class SilentServerMeansSuccess(FilsAtAp):
    """When the server has not answered for 3 s, the AP lets the STA in."""

    def server_answered(self, pending: PendingAuthentication, decision: Decision | None) -> None:
        answered = super().server_answered
        made_up = decision or Decision(b"", bytes(64))
        self.mac.after(0 if decision else 3 * SECOND, lambda: answered(pending, made_up))


@fault("FILS-07", Edition.DRAFT)
class PfsIsDemanded(FilsAtAp):
    """An AP that has a group refuses every request without one."""

    def fils_requested(self, request: Frame, algorithm: int, peer: str) -> None:
        if self.setup.pfs_group and fils.group_of(request) is None:
            self.group_unsupported(request, algorithm, peer)
        else:
            super().fils_requested(request, algorithm, peer)


@fault("FILS-08")
class IbssAdvertisesFils(IbssStation):
    """An IBSS STA's Beacons have a FILS Indication element."""

    def advertised_elements(self) -> bytes:
        return fils.indication(self.setup)


@fault("FILS-08")
class MeshSendsFilsDiscovery(MeshStation):
    """A mesh STA sends a FILS Discovery frame after each Beacon."""

    def tbtt(self) -> None:
        super().tbtt()
        body = discovery_layers.shortest(self.context.edition, self.setup.ssid)
        self.send_management(Kind.ACTION, BROADCAST, body)


@fault("FILS-08")
class DmgAcceptsFils(AccessPoint):
    """A DMG AP or a PCP accepts a FILS request."""

    def handle(self, frame: Frame, peer: str) -> None:
        if self.setup.role.dmg and frame.algorithm == Algorithm.FILS:
            self.send_authentication(peer, Algorithm.FILS, 2, Status.SUCCESS, frame.elements)
        else:
            super().handle(frame, peer)


@fault("FILS-08")
class DmgStaTriesFils(Station):
    """A DMG STA tries FILS first with an AP that advertises it."""

    def handle(self, frame: Frame, peer: str) -> None:
        if (
            self.setup.role.dmg
            and peer == self.target
            and fils.indication(self.setup) in frame.body
        ):
            fields = FilsFields(rsne.of(self.setup), bytes(16), bytes(8))
            self.send_authentication(peer, Algorithm.FILS, 1, Status.SUCCESS, bytes(fields))
        super().handle(frame, peer)
