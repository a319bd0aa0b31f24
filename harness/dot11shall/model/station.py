"""A non-AP or non-PCP STA: it scans, authenticates, associates and roams."""

from dataclasses import replace

from dot11shall.bss import Setup
from dot11shall.frames import actions, build, elements
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import (
    ASSOCIATION_RESPONSES,
    BROADCAST,
    BSS_DESCRIPTIONS,
    CLASS_REASONS,
    TEARDOWNS,
    TO_DS,
    Action,
    Kind,
    Status,
)
from dot11shall.frames.phy import Rate
from dot11shall.medium import Timer
from dot11shall.model.authentication import RESPONSE_TIMEOUT, Originator
from dot11shall.model.context import Context, State
from dot11shall.model.part import Part
from dot11shall.model.sa_query import SaQuery
from dot11shall.security.ciphers import TemporalKey
from dot11shall.security.handshake import Supplicant
from dot11shall.units import MS, TU

_RETRY_DELAY = 100 * MS


class StationPart(Part):
    """Where a part may add to what its STA does, and what it is told."""

    mac: "Station"

    def handle(self, frame: Frame, peer: str) -> None:
        """A frame has passed the filters, and the STA has yet to act on it."""

    def rate(self, frame: Frame) -> Rate | None:
        return None

    def probe_elements(self) -> bytes:
        return b""

    def link_setup_delay(self, ap: str) -> int | None:
        """How long the first frame toward an AP must wait. None is until further notice."""
        return 0

    def authentication_begins(self, peer: str) -> None:
        """The first frame is about to go out."""

    def authentication_answered(self, frame: Frame, peer: str) -> None:
        """The STA has yet to act on the answer."""

    def authentication_succeeded(self, peer: str) -> None:
        """The STA has set its state."""

    def authentication_failed(self, peer: str) -> None:
        """It was refused, or went unanswered."""

    def association_elements(self) -> bytes:
        return b""

    def association_answered(self, response: Frame, ap: str) -> None:
        """The STA has acted on the response."""


class Station(Originator):
    def __init__(self, context: Context, address: str, setup: Setup) -> None:
        super().__init__(context, address, setup)
        self.parts: list[StationPart] = []
        # The AP that the SME wants to be associated with, while it is not yet.
        self.target: str | None = None
        self.current_ssid = setup.ssid
        # The user priority of each frame that waits for an association.
        self.queued: list[int] = []
        self._scanning = self._associating = self._postponed = False
        self._next_step = Timer()
        self._sa_query: SaQuery | None = None

    # The SME

    def join(self, ssid: str, bssid: str) -> None:
        self.setup = replace(self.setup, ssid=ssid)
        self.target = bssid
        self._scanning = True
        self._step_after(0)

    def scan(self) -> None:
        body = build.probe_request_body(self.setup, self.context.frequency)
        body += b"".join(part.probe_elements() for part in self.parts)
        self.send(build.management(Kind.PROBE_REQUEST, BROADCAST, self.address, BROADCAST, body))

    def link_setup_delay(self, ap: str) -> int | None:
        """The longest that any part asks for. None is until further notice."""
        longest = 0
        for part in self.parts:
            delay = part.link_setup_delay(ap)
            if delay is None:
                return None
            longest = max(longest, delay)
        return longest

    def reconsider(self) -> None:
        """Something has come that may change that delay."""
        if self._postponed:
            self._step_after(0)

    def _step_after(self, delay: int) -> None:
        self._next_step.cancel()
        self._associating = self._postponed = False
        self._next_step = self.after(delay, self._step)

    def _step(self) -> None:
        self._postponed = False
        if self.target is None:
            return
        if self._scanning:
            self.scan()
            self._step_after(RESPONSE_TIMEOUT)
        elif self.setup.role.pbss and not self.context.options.associates_in_pbss:
            self.bssid, self.target = self.target, None
        elif (delay := self.link_setup_delay(self.target)) != 0:
            if delay:
                self._step_after(delay)
            self._postponed = True
        elif self.needs_authentication(self.target):
            self.authenticate(self.target)
        else:
            self.associate(self.target)

    def needs_authentication(self, ap: str) -> bool:
        unauthenticated = self.link(ap).state is State.UNAUTHENTICATED
        return unauthenticated or self.authentication.must_authenticate(ap)

    # Authentication (10.3.4.2)

    def authenticate(self, peer: str) -> None:
        for part in self.parts:
            part.authentication_begins(peer)
        super().authenticate(peer)

    def authentication_answered(self, frame: Frame, peer: str) -> None:
        for part in self.parts:
            part.authentication_answered(frame, peer)
        super().authentication_answered(frame, peer)

    def authentication_succeeded(self, peer: str) -> None:
        super().authentication_succeeded(peer)
        for part in self.parts:
            part.authentication_succeeded(peer)

    def authentication_failed(self, peer: str) -> None:
        super().authentication_failed(peer)
        for part in self.parts:
            part.authentication_failed(peer)

    def confirm(self, peer: str, *, success: bool) -> None:
        super().confirm(peer, success=success)
        if peer != self.target:
            return
        if success and self.link(peer).state is not State.UNAUTHENTICATED:
            self.associate(peer)
        else:
            self._step_after(_RETRY_DELAY)

    # Association and reassociation (10.3.5.1)

    def current_ap(self) -> str | None:
        """The AP to reassociate from: there is one only while associated in the same ESS."""
        return self.bssid if self.current_ssid == self.setup.ssid else None

    def association_elements(self) -> bytes:
        return b"".join(part.association_elements() for part in self.parts)

    def associate(self, ap: str) -> None:
        current = self.current_ap()
        security = self.authentication.request_elements(ap)
        body = build.association_request_body(self.setup, self.context.frequency, current, security)
        kind = Kind.REASSOCIATION_REQUEST if current else Kind.ASSOCIATION_REQUEST
        self._step_after(RESPONSE_TIMEOUT + self.context.options.processing_delay)
        self._associating = True
        body = self.authentication.protect_association(body + self.association_elements(), ap)
        self.send_management(kind, ap, body)

    def association_answered(self, response: Frame, ap: str) -> None:
        comeback = elements.comeback_time(response.elements)
        if response.status != Status.SUCCESS:
            self.authentication.association_refused(response, ap)
        if response.status == Status.SUCCESS:
            self.associated(response, ap)
        elif response.status == Status.REFUSED_TEMPORARILY and comeback is not None:
            self._step_after(comeback * TU)
        elif response.kind is Kind.REASSOCIATION_RESPONSE:
            self.reassociation_failed(ap)
        else:
            self._step_after(_RETRY_DELAY)
        for part in self.parts:
            part.association_answered(response, ap)

    def associated(self, response: Frame, ap: str) -> None:
        if not self.authentication.accepts_response(response, ap):
            return  # as if no response had come
        if self.bssid and self.bssid != ap:
            self.left(self.bssid)
        self.bssid, self.current_ssid, self.target = ap, self.setup.ssid, None
        self.queued.clear()
        self.set_state(ap, self.state_after_association())
        if self.link(ap).state is State.RSNA_PENDING:
            self.start_handshake(ap)
        self.authentication.associated(ap)

    def start_handshake(self, ap: str) -> None:
        if keys := self.authentication.key_hierarchy(ap):
            self.link(ap).handshake = Supplicant(keys, self.context.random)

    def left(self, old_ap: str) -> None:
        self.set_state(old_ap, State.AUTHENTICATED)

    def reassociation_failed(self, ap: str) -> None:
        """The state stays as it is, and the STA stays where it was."""
        self.target = None

    def rsna_established(self, peer: str) -> None:
        super().rsna_established(peer)
        link = self.link(peer)
        if isinstance(link.handshake, Supplicant):
            link.group_keys = link.handshake.group_keys

    def set_state(self, peer: str, state: State) -> None:
        super().set_state(peer, state)
        if state < State.RSNA_PENDING and peer == self.bssid:
            self.bssid = None

    def deauthenticate(self, peer: str) -> None:
        super().deauthenticate(peer)
        self.target = None

    # Frames

    def unprotected_frame_dropped(self, frame: Frame, peer: str) -> None:
        """An AP that has lost the keys can say so only in the clear."""
        asking = self._sa_query is not None and self._sa_query.running
        if frame.kind in TEARDOWNS and frame.reason in CLASS_REASONS and not asking:
            self._sa_query = SaQuery(self, peer, lambda: self.ap_lost_keys(peer))

    def ap_lost_keys(self, ap: str) -> None:
        self.deauthenticate(ap)
        self.target = ap
        self._step_after(_RETRY_DELAY)

    def group_key_of(self, peer: str) -> TemporalKey | None:
        """The GTK is the BSS's, whichever member sends under it."""
        return super().group_key_of(self.bssid or peer)

    def in_bss_with(self, frame: Frame) -> bool:
        # A control frame names no BSS, so only one from the AP itself is known to be within it.
        return self.bssid is not None and self.bssid == (frame.bssid or frame.ta)

    def bssid_toward(self, peer: str) -> str:
        return peer if peer == self.target else super().bssid_toward(peer)

    def handle(self, frame: Frame, peer: str) -> None:
        for part in self.parts:
            part.handle(frame, peer)
        individual = not frame.group_addressed
        if frame.kind in BSS_DESCRIPTIONS and self._scanning and peer == self.target:
            self._scanning = False
            self.authentication.found(frame, peer)
            self._step_after(0)
        elif frame.kind in ASSOCIATION_RESPONSES and individual and peer == self.target:
            if self._associating:
                self._associating = False
                self.association_answered(frame, peer)
        elif frame.action is Action.SA_QUERY_RESPONSE and self._sa_query and peer == self.bssid:
            self._sa_query.hear(frame)
        elif frame.action is Action.DLS_REQUEST and individual and peer == self.bssid:
            self.link(actions.dls_source(frame)).direct = True
            response = actions.dls_response(frame, self.context.frequency)
            self.send_management(Kind.ACTION, peer, response)
        else:
            was_member = peer == self.bssid
            before = self.link(peer).state
            super().handle(frame, peer)
            if self.link(peer).state < before and (was_member or peer == self.target):
                self.target = self.target or peer
                self._step_after(_RETRY_DELAY)

    def rate(self, frame: Frame) -> Rate | None:
        for part in self.parts:
            if rate := part.rate(frame):
                return rate
        return None

    def data_frame(self, destination: str, msdu: bytes) -> Frame | None:
        if self.bssid is None or self.setup.role.pbss or self.link(destination).direct:
            return super().data_frame(destination, msdu)
        return build.data(Kind.QOS_DATA, TO_DS, self.bssid, self.address, destination, msdu)
