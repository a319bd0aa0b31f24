"""An AP, a DMG AP or a PCP: the STA that others associate with."""

from dot11shall.bss import Setup
from dot11shall.frames import build, elements
from dot11shall.frames.elements import Id
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import (
    ASSOCIATION_REQUESTS,
    BROADCAST,
    FILS_SHARED_KEY,
    FROM_DS,
    Action,
    Algorithm,
    Kind,
    Reason,
    Status,
)
from dot11shall.frames.phy import Rate
from dot11shall.model.authentication import Destination
from dot11shall.model.context import Context, State
from dot11shall.model.mac import BeaconingMac
from dot11shall.model.part import Part
from dot11shall.model.sa_query import SaQuery
from dot11shall.security.handshake import Authenticator
from dot11shall.units import SECOND

_HANDSHAKE_TRIES = 4
_PROVING_KEYS = FILS_SHARED_KEY | {Algorithm.FT}


class AccessPointPart(Part):
    """Where a part may add to what its AP does."""

    mac: "AccessPoint"

    def advertised_elements(self) -> bytes:
        return b""

    def tbtt(self) -> None:
        """The Beacon has just been queued."""

    def stamp(self, frame: Frame, start: int) -> Frame:
        return frame

    def rate(self, frame: Frame) -> Rate | None:
        return None


class AccessPoint(Destination, BeaconingMac):
    def __init__(self, context: Context, address: str, setup: Setup) -> None:
        super().__init__(context, address, setup)
        self.parts: list[AccessPointPart] = []
        self._sa_queries: dict[str, SaQuery] = {}

    def start(self) -> None:
        self.bssid = self.address
        self.aids: dict[str, int] = {}
        super().start()

    def advertised_elements(self) -> bytes:
        return b"".join(part.advertised_elements() for part in self.parts)

    def tbtt(self) -> None:
        super().tbtt()
        for part in self.parts:
            part.tbtt()

    def stamp(self, frame: Frame, start: int) -> Frame:
        for part in self.parts:
            frame = part.stamp(frame, start)
        return super().stamp(frame, start)

    def rate(self, frame: Frame) -> Rate | None:
        for part in self.parts:
            if rate := part.rate(frame):
                return rate
        return None

    def handle(self, frame: Frame, peer: str) -> None:
        if frame.ra == self.address and self.in_bss_with(frame):
            if frame.kind in ASSOCIATION_REQUESTS:
                self.association_requested(frame, peer)
            elif frame.action is Action.SA_QUERY_RESPONSE and peer in self._sa_queries:
                self._sa_queries[peer].hear(frame)
            elif frame.kind is Kind.PS_POLL:
                self.send(build.data(Kind.NULL, FROM_DS, peer, self.address, self.address))
        super().handle(frame, peer)

    def association_status(self, request: Frame, peer: str) -> Status:
        if (status := self.authentication.association_status(request, peer)) is not Status.SUCCESS:
            return status
        if elements.find(request.elements, Id.SSID) != self.setup.ssid.encode():
            return Status.UNSPECIFIED_FAILURE
        if self.setup.security.rsna and elements.find(request.elements, Id.RSN) is None:
            return Status.INVALID_ELEMENT
        return Status.SUCCESS

    def guards_association(self, peer: str) -> bool:
        """With MFP, a request without proof of the keys must not end the association."""
        if not self.mfp_in_use(peer) or self.link(peer).algorithm in _PROVING_KEYS:
            return False
        return not self.sa_query_failed(peer)

    def sa_query_failed(self, peer: str) -> bool:
        return peer in self._sa_queries and self._sa_queries[peer].timed_out

    def comeback_time(self, peer: str) -> int:
        """In TUs. An SA Query begins, unless one is running."""
        if not (peer in self._sa_queries and self._sa_queries[peer].running):
            self._sa_queries[peer] = SaQuery(self, peer)
        return self._sa_queries[peer].time_units_left

    def association_requested(self, request: Frame, peer: str) -> None:
        reassociation, extra = request.kind is Kind.REASSOCIATION_REQUEST, self.response_elements()
        if self.guards_association(peer):
            status = Status.REFUSED_TEMPORARILY
            extra += elements.association_comeback(self.comeback_time(peer))
        else:
            status = self.association_status(request, peer)
        aid = self.aids.setdefault(peer, len(self.aids) + 1)
        accepts = status is Status.SUCCESS
        security = self.authentication.response_elements(request, peer) if accepts else None
        body = build.association_response_body(
            self.setup, self.context.frequency, status, aid, extra, security
        )
        kind = Kind.REASSOCIATION_RESPONSE if reassociation else Kind.ASSOCIATION_RESPONSE
        if accepts:
            self.send_management(kind, peer, self.authentication.protect_association(body, peer))
            self.associated(peer, reassociation=reassociation)
        else:
            self.send_management(kind, peer, body)
            if reassociation:
                self.reassociation_failed(peer)

    def associated(self, peer: str, *, reassociation: bool) -> None:
        self.link(peer).algorithm = None
        self.set_state(peer, self.state_after_association())
        if self.link(peer).state is State.RSNA_PENDING:
            self.start_handshake(peer)
        self.authentication.associated(peer)

    def reassociation_failed(self, peer: str) -> None:
        """The state stays as it is."""

    def start_handshake(self, peer: str) -> None:
        assert self.group_keys
        if keys := self.authentication.key_hierarchy(peer):
            handshake = Authenticator(keys, self.group_keys, self.context.random)
            self.link(peer).handshake = handshake
            self._send_message_1(peer, handshake, _HANDSHAKE_TRIES)

    def _send_message_1(self, peer: str, handshake: Authenticator, tries: int) -> None:
        if self.link(peer).handshake is not handshake or handshake.pairwise_key:
            return
        if tries:
            self.send_eapol(peer, handshake.message_1())
            self.after(SECOND, lambda: self._send_message_1(peer, handshake, tries - 1))
        elif self.uses_authentication:
            self.send_teardown(Kind.DEAUTHENTICATION, peer, Reason.HANDSHAKE_TIMEOUT)
            self.deauthenticated(peer)
        else:
            self.disassociate(peer)

    def data_frame(self, destination: str, msdu: bytes) -> Frame | None:
        if self.setup.role.pbss:
            return super().data_frame(destination, msdu)
        return build.data(Kind.QOS_DATA, FROM_DS, destination, self.address, self.address, msdu)

    def deliver(self, frame: Frame, payload: bytes) -> None:
        super().deliver(frame, payload)
        relays = self.context.options.relays_group_traffic and self.setup.role.infrastructure
        if relays and frame.destination == BROADCAST and frame.ta:
            self.send_data(
                build.data(Kind.DATA, FROM_DS, BROADCAST, self.address, frame.ta, frame.body)
            )

    def response_elements(self) -> bytes:
        return b""
