"""The AP's side of FILS shared key authentication (11.11.2.2.1) and of the association after it."""

from dataclasses import dataclass

from dot11shall.frames import fils
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.fils import FilsFields
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import FILS_SHARED_KEY, Status
from dot11shall.model.discovery import DiscoveryAccessPoint
from dot11shall.model.fils import FilsMac
from dot11shall.security import ecdh, fils_exchange
from dot11shall.security.ecdh import EphemeralKey
from dot11shall.security.erp import Decision
from dot11shall.security.fils_keys import Party, Pmksa
from dot11shall.units import MS

_SERVER_ROUND_TRIP = 2 * MS


@dataclass
class Exchange:
    peer: str
    request: FilsFields
    own_key: EphemeralKey | None = None


class FilsAccessPoint(FilsMac, DiscoveryAccessPoint):
    def authentication_requested(self, request: Frame, algorithm: int, peer: str) -> None:
        if not self.setup.security.fils or algorithm not in FILS_SHARED_KEY:
            super().authentication_requested(request, algorithm, peer)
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
        exchange = Exchange(peer, fils.read(request))
        fils_exchange.require_suites(exchange.request, self.setup.security)
        self.check_public_key(exchange.request)
        if not self.context.options.delays_ephemeral_key:
            exchange.own_key = self.ephemeral_key(exchange.request)
        self.find_key(exchange)

    def supports_group(self, group: int) -> bool:
        return group == self.setup.pfs_group

    def group_unsupported(self, request: Frame, algorithm: int, peer: str) -> None:
        self.refuse(peer, algorithm, Status.UNSUPPORTED_GROUP)

    def check_public_key(self, request: FilsFields) -> None:
        if request.group is not None:
            ecdh.point(request.group, request.public_key)

    def ephemeral_key(self, request: FilsFields) -> EphemeralKey | None:
        return None if request.group is None else EphemeralKey(request.group, self.context.random)

    def find_key(self, exchange: Exchange) -> None:
        if pmksa := self.matching_pmksa(exchange):
            self.accept(exchange, pmksa)
        elif exchange.request.wrapped_data is None:
            self.nothing_offered(exchange)
        else:
            self.forward(exchange, exchange.request.wrapped_data)

    def matching_pmksa(self, exchange: Exchange) -> Pmksa | None:
        cached = self.pmksas.get(exchange.peer, ())
        return next((pmksa for pmksa in cached if pmksa.pmkid in exchange.request.pmkids), None)

    def nothing_offered(self, exchange: Exchange) -> None:
        self.refuse(exchange.peer, exchange.request.algorithm, Status.INVALID_PMKID)

    def forward(self, exchange: Exchange, packet: bytes) -> None:
        decision = self.context.authentication_server(packet)
        self.after(_SERVER_ROUND_TRIP, lambda: self.server_answered(exchange, decision))

    def server_answered(self, exchange: Exchange, decision: Decision | None) -> None:
        if decision and decision.rmsk:
            self.accept(exchange, decision)
        elif decision:
            self.server_refused(exchange)

    def server_refused(self, exchange: Exchange) -> None:
        self.refuse(exchange.peer, exchange.request.algorithm, Status.CHALLENGE_FAILURE)

    def refuse(self, peer: str, algorithm: int, status: int) -> None:
        self.conclude(peer, algorithm, 2, status)

    def accept(self, exchange: Exchange, basis: Pmksa | Decision) -> None:
        sta = Party(exchange.peer, exchange.request)
        own_key = exchange.own_key or self.ephemeral_key(exchange.request)
        random = self.context.random
        answer, keys = fils_exchange.accept(self.setup, random, sta, self.address, basis, own_key)
        self.send_acceptance(exchange.peer, answer)
        self.fils_authenticated(exchange.peer, keys)
        self.authentication_succeeded(exchange.peer)

    def send_acceptance(self, peer: str, answer: FilsFields) -> None:
        self.send_authentication(peer, answer.algorithm, 2, Status.SUCCESS, bytes(answer))

    # Association

    def association_status(self, request: Frame, peer: str) -> Status:
        if self.setup.security.fils and not self.confirms_keys(request, peer):
            # The model runs no full EAP, so a link that did not start with FILS cannot go on.
            return Status.FILS_AUTHENTICATION_FAILURE
        return super().association_status(request, peer)

    def confirms_keys(self, request: Frame, peer: str) -> bool:
        keys = self.link(peer).fils_keys
        try:
            return keys is not None and bool(self.opened(request, keys))
        except MalformedField:
            return False

    def associated(self, peer: str, *, reassociation: bool) -> None:
        super().associated(peer, reassociation=reassociation)
        if keys := self.link(peer).fils_keys:
            self.fils_associated(peer, keys)
