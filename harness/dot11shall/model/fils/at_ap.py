"""The AP's side of FILS shared key authentication (11.11.2.2.1) and of the association after it."""

from dataclasses import dataclass

from dot11shall.bss import Role, Setup
from dot11shall.frames import fils
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.fils import FilsFields
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import FILS_SHARED_KEY, Algorithm, Status
from dot11shall.model.access_point import AccessPoint
from dot11shall.model.fils.authentication import FilsAuthentication
from dot11shall.model.states.eap import SERVER_ROUND_TRIP, EapAtAp
from dot11shall.security import ecdh, fils_exchange
from dot11shall.security.ecdh import EphemeralKey
from dot11shall.security.erp import Decision
from dot11shall.security.fils_keys import Party, Pmksa


@dataclass
class PendingAuthentication:
    """A request that the AP has read, and has yet to answer."""

    peer: str
    request: FilsFields
    own_key: EphemeralKey | None = None


class FilsAtAp(FilsAuthentication, EapAtAp):
    mac: AccessPoint
    algorithms = FILS_SHARED_KEY | {Algorithm.OPEN_SYSTEM}

    @classmethod
    def called_for(cls, setup: Setup) -> bool:
        return setup.role is Role.AP and setup.security.fils

    def requested(self, request: Frame, algorithm: int, peer: str) -> None:
        if algorithm not in FILS_SHARED_KEY:
            super().requested(request, algorithm, peer)
            return
        try:
            self.fils_requested(request, algorithm, peer)
        except MalformedField:
            self.refuse(peer, algorithm, Status.FILS_AUTHENTICATION_FAILURE)

    def fils_requested(self, request: Frame, algorithm: int, peer: str) -> None:
        group = fils.group_of(request)
        if group is not None and not self.supports_group(group):
            self.group_unsupported(request, algorithm, peer)
            return
        pending = PendingAuthentication(peer, fils.read(request))
        fils_exchange.require_suites(pending.request, self.setup)
        self.check_public_key(pending.request)
        if not self.context.options.delays_ephemeral_key:
            pending.own_key = self.ephemeral_key(pending.request)
        self.find_key(pending)

    def supports_group(self, group: int) -> bool:
        return group == self.setup.pfs_group

    def group_unsupported(self, request: Frame, algorithm: int, peer: str) -> None:
        self.refuse(peer, algorithm, Status.UNSUPPORTED_GROUP)

    def check_public_key(self, request: FilsFields) -> None:
        if request.group is not None:
            ecdh.point(request.group, request.public_key)

    def ephemeral_key(self, request: FilsFields) -> EphemeralKey | None:
        return None if request.group is None else EphemeralKey(request.group, self.context.random)

    def find_key(self, pending: PendingAuthentication) -> None:
        if pmksa := self.matching_pmksa(pending):
            self.accept(pending, pmksa)
        elif pending.request.wrapped_data is None:
            self.nothing_offered(pending)
        else:
            self.forward(pending, pending.request.wrapped_data)

    def matching_pmksa(self, pending: PendingAuthentication) -> Pmksa | None:
        cached = self.cached(pending.peer)
        return next((pmksa for pmksa in cached if pmksa.pmkid in pending.request.pmkids), None)

    def nothing_offered(self, pending: PendingAuthentication) -> None:
        self.refuse(pending.peer, pending.request.algorithm, Status.INVALID_PMKID)

    def forward(self, pending: PendingAuthentication, packet: bytes) -> None:
        decision = self.context.authentication_server(packet)
        self.mac.after(SERVER_ROUND_TRIP, lambda: self.server_answered(pending, decision))

    def server_answered(self, pending: PendingAuthentication, decision: Decision | None) -> None:
        if decision and decision.msk:
            self.accept(pending, decision)
        elif decision:
            self.server_refused(pending)

    def server_refused(self, pending: PendingAuthentication) -> None:
        self.refuse(pending.peer, pending.request.algorithm, Status.CHALLENGE_FAILURE)

    def refuse(self, peer: str, algorithm: int, status: int) -> None:
        self.mac.conclude(peer, algorithm, 2, status)

    def accept(self, pending: PendingAuthentication, basis: Pmksa | Decision) -> None:
        sta = Party(pending.peer, pending.request)
        own_key = pending.own_key or self.ephemeral_key(pending.request)
        random = self.context.random
        answer, keys = fils_exchange.accept(self.setup, random, sta, self.address, basis, own_key)
        self.send_acceptance(pending.peer, answer)
        self.authenticated(pending.peer, keys)
        self.mac.authentication_succeeded(pending.peer)

    def send_acceptance(self, peer: str, answer: FilsFields) -> None:
        self.mac.send_authentication(peer, answer.algorithm, 2, Status.SUCCESS, bytes(answer))

    # Association

    def association_status(self, request: Frame, peer: str) -> Status:
        if not (self.asks_for_eap(request, peer) or self.confirms_keys(request, peer)):
            return Status.FILS_AUTHENTICATION_FAILURE
        return super().association_status(request, peer)

    def asks_for_eap(self, request: Frame, peer: str) -> bool:
        began_open = self.mac.link(peer).algorithm == Algorithm.OPEN_SYSTEM
        return began_open and request.sealed_from is None

    def response_elements(self, request: Frame, peer: str) -> bytes:
        if self.asks_for_eap(request, peer):
            self.keys.pop(peer, None)
        return super().response_elements(request, peer)

    def confirms_keys(self, request: Frame, peer: str) -> bool:
        keys = self.keys.get(peer)
        try:
            return keys is not None and bool(self.opened(request, keys))
        except MalformedField:
            return False
