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
from dot11shall.model.fils_access_point import Exchange, FilsAccessPoint
from dot11shall.model.fils_station import FilsStation
from dot11shall.model.ibss import IbssStation
from dot11shall.model.mesh import MeshStation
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
class UnusableFilsRequestGetsOpenSystem(FilsAccessPoint):
    """A FILS request that cannot be read is refused as Open System authentication."""

    def refuse(self, peer: str, algorithm: int, status: int) -> None:
        unread = status == Status.FILS_AUTHENTICATION_FAILURE
        super().refuse(peer, Algorithm.OPEN_SYSTEM if unread else algorithm, status)


@fault("STATE-09")
class FilsRunsWhenItIsOff(FilsAccessPoint):
    """An AP without FILS refuses a FILS request for its fields, and not for its algorithm."""

    def authentication_requested(self, request: Frame, algorithm: int, peer: str) -> None:
        if algorithm in FILS_SHARED_KEY and not self.setup.security.fils:
            self.refuse(peer, algorithm, Status.FILS_AUTHENTICATION_FAILURE)
        else:
            super().authentication_requested(request, algorithm, peer)


@fault("STATE-10")
class FilsAnswerLacksNonce(FilsAccessPoint):
    """The AP's FILS Nonce element is cut to 8 octets."""

    def send_acceptance(self, peer: str, answer: FilsFields) -> None:
        super().send_acceptance(peer, replace(answer, nonce=answer.nonce[:8]))


@fault("STATE-10")
class FilsAnswerHasOwnSession(FilsAccessPoint):
    """The AP makes up a FILS Session, and does not echo the STA's."""

    def send_acceptance(self, peer: str, answer: FilsFields) -> None:
        super().send_acceptance(peer, replace(answer, session=bytes(8)))


@fault("STATE-10")
class FilsRequestIsCutOff(FilsStation):
    """The STA's first FILS frame ends in the middle of its last element."""

    def choose_algorithm(self, peer: str) -> tuple[Algorithm, bytes]:
        algorithm, rest = super().choose_algorithm(peer)
        return algorithm, rest[:-3] if algorithm in FILS_SHARED_KEY else rest


@fault("FILS-01")
class UnsupportedGroupGetsStatus1(FilsAccessPoint):
    """An unsupported group is refused as an unspecified failure."""

    def group_unsupported(self, request: Frame, algorithm: int, peer: str) -> None:
        self.refuse(peer, algorithm, Status.UNSPECIFIED_FAILURE)


@fault("FILS-01")
class OtherCurvesGetStatus1(FilsAccessPoint):
    """Only a group that the AP has never heard of gets status 77."""

    def group_unsupported(self, request: Frame, algorithm: int, peer: str) -> None:
        known = fils.group_of(request) in ecdh.CURVES
        status = Status.UNSPECIFIED_FAILURE if known else Status.UNSUPPORTED_GROUP
        self.refuse(peer, algorithm, status)


@fault("FILS-01")
class PmkidIsCheckedBeforeGroup(FilsAccessPoint):
    """A request with no usable key gets status 53, whatever its group."""

    def group_unsupported(self, request: Frame, algorithm: int, peer: str) -> None:
        exchange = Exchange(peer, without_pfs(request))
        if self.matching_pmksa(exchange) or exchange.request.wrapped_data:
            super().group_unsupported(request, algorithm, peer)
        else:
            self.nothing_offered(exchange)


@fault("FILS-01")
class UnsupportedGroupIsDropped(FilsAccessPoint):
    """For an unsupported group the AP goes on without PFS."""

    def group_unsupported(self, request: Frame, algorithm: int, peer: str) -> None:
        self.find_key(Exchange(peer, without_pfs(request)))


@fault("FILS-01")
class ServerIsAskedAfterStatus77(FilsAccessPoint):
    """The AP sends status 77, and still forwards the EAP packet."""

    def group_unsupported(self, request: Frame, algorithm: int, peer: str) -> None:
        super().group_unsupported(request, algorithm, peer)
        if packet := without_pfs(request).wrapped_data:
            self.context.authentication_server(packet)


@fault("FILS-02")
class OnlyFirstPmkidIsTried(FilsAccessPoint):
    """The AP looks up the first PMKID of the list, and no other."""

    def matching_pmksa(self, exchange: Exchange) -> Pmksa | None:
        pmksa = super().matching_pmksa(exchange)
        return pmksa if pmksa and pmksa.pmkid == exchange.request.pmkids[0] else None


@fault("FILS-02")
class ErpIsPreferredToCache(FilsAccessPoint):
    """An EAP-Initiate goes to the server even though a PMKID matches."""

    def matching_pmksa(self, exchange: Exchange) -> Pmksa | None:
        return None if exchange.request.wrapped_data else super().matching_pmksa(exchange)


@fault("FILS-02")
class ServerIsAskedAsWell(FilsAccessPoint):
    """The AP uses the cached PMKSA, and forwards the EAP packet too."""

    def accept(self, exchange: Exchange, basis: Pmksa | Decision) -> None:
        super().accept(exchange, basis)
        if isinstance(basis, Pmksa) and exchange.request.wrapped_data:
            self.context.authentication_server(exchange.request.wrapped_data)


@fault("FILS-02")
class AnswerNamesFirstPmkid(FilsAccessPoint):
    """The answer names the first PMKID offered, not the one that matched."""

    def accept(self, exchange: Exchange, basis: Pmksa | Decision) -> None:
        if isinstance(basis, Pmksa):
            basis = replace(basis, pmkid=exchange.request.pmkids[0])
        super().accept(exchange, basis)


@fault("FILS-02")
class CachedPmkIsTruncated(FilsAccessPoint):
    """The cache keeps 32 octets of each PMK, which is too few for FILS-SHA384."""

    def cache(self, peer: str, pmksa: Pmksa) -> None:
        super().cache(peer, replace(pmksa, pmk=pmksa.pmk[:32]))


@fault("FILS-03")
class NoKeyGetsStatus1(FilsAccessPoint):
    """A request with no usable key is refused as an unspecified failure."""

    def nothing_offered(self, exchange: Exchange) -> None:
        self.refuse(exchange.peer, exchange.request.algorithm, Status.UNSPECIFIED_FAILURE)


@fault("FILS-03")
class AnyPmkidMatches(FilsAccessPoint):
    """The AP takes the STA's cached PMKSA whichever PMKID is offered."""

    def nothing_offered(self, exchange: Exchange) -> None:
        if exchange.request.pmkids and (cached := self.pmksas.get(exchange.peer)):
            self.accept(exchange, cached[0])
        else:
            super().nothing_offered(exchange)


@fault("FILS-03")
class ServerIsAskedAboutNothing(FilsAccessPoint):
    """The AP sends status 53, and an empty packet to the server."""

    def nothing_offered(self, exchange: Exchange) -> None:
        super().nothing_offered(exchange)
        self.context.authentication_server(b"")


@fault("FILS-04")
class UnknownPmkidEndsExchange(FilsAccessPoint):
    """An unknown PMKID gets status 53 even beside an EAP-Initiate."""

    def forward(self, exchange: Exchange, packet: bytes) -> None:
        if exchange.request.pmkids:
            self.nothing_offered(exchange)
        else:
            super().forward(exchange, packet)


@fault("FILS-04")
class EapIdentifierIsRewritten(FilsAccessPoint):
    """The AP numbers the EAP packet itself, as it does the requests of a full EAP exchange."""

    def forward(self, exchange: Exchange, packet: bytes) -> None:
        super().forward(exchange, packet[:1] + b"\x2a" + packet[2:])


@fault("FILS-05")
class EphemeralKeyIsReused(FilsAccessPoint):
    """One key pair serves every exchange."""

    def ephemeral_key(self, request: FilsFields) -> EphemeralKey | None:
        return EphemeralKey(request.group, Random(0)) if request.group else None


@fault("FILS-05")
class PublicKeyIsOffTheCurve(FilsAccessPoint):
    """The last bit of the AP's public key is wrong."""

    def send_acceptance(self, peer: str, answer: FilsFields) -> None:
        if answer.group:
            answer = replace(answer, public_key=ecdh.off_the_curve(answer.public_key))
        super().send_acceptance(peer, answer)


@fault("FILS-05")
class PfsIsSkipped(FilsAccessPoint):
    """The AP accepts a request with PFS, and makes no key pair."""

    def ephemeral_key(self, request: FilsFields) -> EphemeralKey | None:
        return None


@fault("FILS-05")
class PeerKeyIsNotValidated(FilsAccessPoint):
    """The AP computes with a public key that is not on the curve."""

    def check_public_key(self, request: FilsFields) -> None:
        pass

    def accept(self, exchange: Exchange, basis: Pmksa | Decision) -> None:
        request = exchange.request
        try:
            super().check_public_key(request)
        except ValueError:
            # The library refuses such a point, so another stands in for the garbage.
            stand_in = EphemeralKey(request.group or 19, self.context.random).public_key
            exchange.request = replace(request, public_key=stand_in)
        super().accept(exchange, basis)


@fault("FILS-06")
class RefusalGetsStatus1(FilsAccessPoint):
    """The server's refusal is passed on as an unspecified failure."""

    def server_refused(self, exchange: Exchange) -> None:
        self.refuse(exchange.peer, exchange.request.algorithm, Status.UNSPECIFIED_FAILURE)


@fault("FILS-06")
class AnyServerAnswerIsSuccess(FilsAccessPoint):
    """The AP takes any EAP-Finish for success."""

    def server_answered(self, exchange: Exchange, decision: Decision | None) -> None:
        super().server_answered(
            exchange, decision and replace(decision, rmsk=decision.rmsk or b"0")
        )


@fault("FILS-07")
class FinishIsNotReturned(FilsAccessPoint):
    """The answer leaves the server's EAP-Finish out."""

    def send_acceptance(self, peer: str, answer: FilsFields) -> None:
        super().send_acceptance(peer, replace(answer, wrapped_data=None))


@fault("FILS-07")
class RmskHalvesAreSwapped(FilsAccessPoint):
    """The AP joins the server's two key attributes in the wrong order."""

    def accept(self, exchange: Exchange, basis: Pmksa | Decision) -> None:
        if isinstance(basis, Decision) and basis.rmsk:
            basis = replace(basis, rmsk=basis.rmsk[32:] + basis.rmsk[:32])
        super().accept(exchange, basis)


@fault("FILS-07")
class SilentServerMeansSuccess(FilsAccessPoint):
    """When the server has not answered for 3 s, the AP lets the STA in."""

    def server_answered(self, exchange: Exchange, decision: Decision | None) -> None:
        answered = super().server_answered
        made_up = decision or Decision(b"", bytes(64))
        self.after(0 if decision else 3 * SECOND, lambda: answered(exchange, made_up))


@fault("FILS-07", Edition.DRAFT)
class PfsIsDemanded(FilsAccessPoint):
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
