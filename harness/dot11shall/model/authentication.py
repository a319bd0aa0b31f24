"""Authentication at the originating STA (10.3.4.2) and at the destination (10.3.4.3)."""

from dot11shall.bss import Setup
from dot11shall.frames import build, elements, rsne
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Algorithm, Kind, Status
from dot11shall.medium import Timer
from dot11shall.model.context import Context, State
from dot11shall.model.mac import Mac
from dot11shall.model.part import Part
from dot11shall.security.hierarchy import KeyHierarchy, psk
from dot11shall.units import TU

RESPONSE_TIMEOUT = 512 * TU


class AuthenticationMethod(Part):
    """How a device authenticates and comes by its keys. It holds exactly one such method.

    This one is Open System authentication, followed in an RSNA by a 4-way handshake on the PSK.
    The others override what they do differently.
    """

    mac: "AuthenticatingMac"
    # Those that it takes in a first frame.
    algorithms = frozenset({Algorithm.OPEN_SYSTEM})

    # At the destination

    def requested(self, request: Frame, algorithm: int, peer: str) -> None:
        self.mac.conclude(peer, algorithm, 2, Status.SUCCESS)

    def continues(self, frame: Frame) -> bool:
        """Whether this is a later frame of the originator's."""
        return frame.protected or frame.transaction == 3

    def continued(self, frame: Frame, peer: str) -> None:
        """Such a frame has come."""

    # At the originator

    def found(self, description: Frame, ap: str) -> None:
        """This Beacon or Probe Response has ended the scan for the AP."""

    def must_authenticate(self, ap: str) -> bool:
        """Whether an association needs a new authentication, even outside State 1."""
        always = self.context.options.authenticates_before_each_association
        authenticated = self.mac.link(ap).state is State.AUTHENTICATED
        return always and self.mac.uses_authentication and authenticated

    def first_frame(self, peer: str) -> tuple[Algorithm, bytes]:
        """The algorithm, and what follows the fixed fields."""
        return Algorithm.OPEN_SYSTEM, b""

    def first_status(self, peer: str) -> int:
        """The Status Code field of the frame that `first_frame` has just made."""
        return Status.SUCCESS

    def answers(self, frame: Frame) -> bool:
        """Whether this frame, which has the algorithm that it began with, is an answer."""
        return frame.transaction in (2, 4)

    def refuses(self, answer: Frame) -> bool:
        return answer.status != Status.SUCCESS

    def answered(self, frame: Frame, peer: str) -> None:
        """An answer that is no refusal has come."""
        self.mac.confirm(peer, success=True)

    # State

    def state_without_association(self) -> State:
        return State.AUTHENTICATED

    def state_after_association(self) -> State:
        return State.RSNA_PENDING if self.setup.security.rsna else State.ASSOCIATED

    def entering(self, peer: str, state: State) -> None:
        """The state is about to be set."""

    # Association

    def protect_association(self, body: bytes, peer: str) -> bytes:
        """The body of a (Re)Association frame as it goes on the air."""
        return body

    def association_status(self, request: Frame, peer: str) -> Status:
        return Status.SUCCESS

    def request_elements(self, ap: str) -> bytes:
        """The security elements of a (Re)Association Request."""
        return rsne.requested(self.setup)

    def response_elements(self, request: Frame, peer: str) -> bytes:
        """The security elements of the response that accepts it."""
        return elements.mobility_domain(self.setup)

    def association_refused(self, response: Frame, ap: str) -> None:
        """The STA will try again by itself."""

    def accepts_response(self, response: Frame, ap: str) -> bool:
        return True

    def associated(self, peer: str) -> None:
        """Either end has entered the state that follows association."""

    # Keys

    def pmk(self, peer: str) -> bytes:
        return psk(self.setup.passphrase, self.setup.ssid)

    def aa_and_spa(self, peer: str) -> tuple[str, str]:
        """The addresses of the Authenticator and the Supplicant."""
        at_ap = self.setup.role.accepts_associations
        return (self.address, peer) if at_ap else (peer, self.address)

    def key_hierarchy(self, peer: str) -> KeyHierarchy | None:
        """For the 4-way handshake after an association. None if none is to start yet."""
        return KeyHierarchy(self.setup, self.pmk(peer), *self.aa_and_spa(peer))

    def receive_eap(self, eapol: bytes, peer: str) -> None:
        """An EAPOL frame that is no EAPOL-Key frame has come."""


class AuthenticatingMac(Mac):
    # The Device hands it over before the entity starts.
    authentication: AuthenticationMethod

    def state_without_association(self) -> State:
        return self.authentication.state_without_association()

    def state_after_association(self) -> State:
        return self.authentication.state_after_association()

    def set_state(self, peer: str, state: State) -> None:
        self.authentication.entering(peer, state)
        super().set_state(peer, state)

    def receive_eap(self, eapol: bytes, peer: str) -> None:
        self.authentication.receive_eap(eapol, peer)

    def send_authentication(
        self, peer: str, algorithm: int, transaction: int, status: int, rest: bytes = b""
    ) -> None:
        body = build.authentication_body(algorithm, transaction, status) + rest
        self.send_management(Kind.AUTHENTICATION, peer, body)
        if status == Status.SUCCESS and transaction > 1:
            self.link(peer).algorithm = algorithm

    def conclude(self, peer: str, algorithm: int, transaction: int, status: int) -> None:
        """End an authentication as its destination."""
        self.send_authentication(peer, algorithm, transaction, status)
        if status == Status.SUCCESS:
            self.authentication_succeeded(peer)
        else:
            self.authentication_failed(peer)

    def confirm(self, peer: str, *, success: bool) -> None:
        """End an authentication as its originator: MLME-AUTHENTICATE.confirm."""
        if success:
            self.authentication_succeeded(peer)
        else:
            self.authentication_failed(peer)

    def authentication_succeeded(self, peer: str) -> None:
        if self.link(peer).state is State.UNAUTHENTICATED:
            self.set_state(peer, self.state_without_association())

    def authentication_failed(self, peer: str) -> None:
        """The state stays as it is."""


class Destination(AuthenticatingMac):
    def handle(self, frame: Frame, peer: str) -> None:
        for_us = frame.kind is Kind.AUTHENTICATION and not frame.group_addressed
        if for_us and self.uses_authentication and self.in_bss_with(frame):
            if frame.transaction == 1 and frame.algorithm is not None:
                self.authentication_requested(frame, frame.algorithm, peer)
            elif self.authentication.continues(frame):
                self.authentication.continued(frame, peer)
        super().handle(frame, peer)

    def authentication_requested(self, request: Frame, algorithm: int, peer: str) -> None:
        if algorithm in self.authentication.algorithms:
            self.authentication.requested(request, algorithm, peer)
        else:
            self.conclude(peer, algorithm, 2, Status.UNSUPPORTED_ALGORITHM)


class Originator(AuthenticatingMac):
    def __init__(self, context: Context, address: str, setup: Setup) -> None:
        super().__init__(context, address, setup)
        self._pending: tuple[str, Algorithm] | None = None
        self._failure_timer = Timer()

    def choose_algorithm(self, peer: str) -> tuple[Algorithm, bytes]:
        return self.authentication.first_frame(peer)

    def authenticate(self, peer: str) -> None:
        """MLME-AUTHENTICATE.request."""
        if not self.uses_authentication:
            return
        algorithm, rest = self.choose_algorithm(peer)
        self._pending = (peer, algorithm)
        self.send_authentication(peer, algorithm, 1, self.authentication.first_status(peer), rest)
        self._failure_timer.cancel()
        timeout = RESPONSE_TIMEOUT + 2 * self.context.options.processing_delay
        self._failure_timer = self.after(timeout, lambda: self.authentication_timed_out(peer))

    def handle(self, frame: Frame, peer: str) -> None:
        answers_us = (peer, frame.algorithm) == self._pending and not frame.group_addressed
        if answers_us and self.authentication.answers(frame):
            self.authentication_answered(frame, peer)
        super().handle(frame, peer)

    def authentication_answered(self, frame: Frame, peer: str) -> None:
        if self.authentication.refuses(frame):
            self.confirm(peer, success=False)
        else:
            self.authentication.answered(frame, peer)

    def authentication_timed_out(self, peer: str) -> None:
        self.confirm(peer, success=False)

    def confirm(self, peer: str, *, success: bool) -> None:
        self._pending = None
        self._failure_timer.cancel()
        super().confirm(peer, success=success)
