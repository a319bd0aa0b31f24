"""Authentication at the originating STA (10.3.4.2) and at the destination (10.3.4.3)."""

from dot11shall.bss import Security, Setup
from dot11shall.frames import build, elements
from dot11shall.frames.elements import Id, element
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Algorithm, Kind, Status
from dot11shall.medium import Timer
from dot11shall.model.context import Context, State
from dot11shall.model.mac import Mac
from dot11shall.security import sae
from dot11shall.units import TU

RESPONSE_TIMEOUT = 512 * TU

_ALGORITHMS = {
    Security.SHARED_KEY: {Algorithm.SHARED_KEY},
    Security.SAE: {Algorithm.SAE},
    Security.FT: {Algorithm.OPEN_SYSTEM, Algorithm.FT},
}


class AuthenticatingMac(Mac):
    def send_authentication(
        self, peer: str, algorithm: int, transaction: int, status: int, rest: bytes = b""
    ) -> None:
        body = build.authentication_body(algorithm, transaction, status) + rest
        self.send_management(Kind.AUTHENTICATION, peer, body)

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
            elif frame.protected or frame.transaction == 3:
                self.check_challenge(frame, peer)
        super().handle(frame, peer)

    def authentication_requested(self, request: Frame, algorithm: int, peer: str) -> None:
        if algorithm not in _ALGORITHMS.get(self.setup.security, {Algorithm.OPEN_SYSTEM}):
            self.conclude(peer, algorithm, 2, Status.UNSUPPORTED_ALGORITHM)
        elif algorithm == Algorithm.OPEN_SYSTEM:
            self.conclude(peer, algorithm, 2, Status.SUCCESS)
        elif algorithm == Algorithm.SHARED_KEY:
            challenge = self.link(peer).challenge = self.context.random.randbytes(128)
            text = element(Id.CHALLENGE_TEXT, challenge)
            self.send_authentication(peer, algorithm, 2, Status.SUCCESS, text)
        elif algorithm == Algorithm.FT:
            # The model is a mobility domain of one AP, so no other key holder knows the key.
            self.conclude(peer, algorithm, 2, Status.INVALID_PMKID)
        else:
            commit = sae.commit_fields(self.context.random)
            self.send_authentication(peer, algorithm, 1, Status.SUCCESS, commit)

    def check_challenge(self, frame: Frame, peer: str) -> None:
        link = self.link(peer)
        if link.challenge is None:
            return
        right = self.came_under_wep_key(frame) and self.challenge_met(frame, link.challenge)
        link.challenge = None
        status = Status.SUCCESS if right else Status.CHALLENGE_FAILURE
        self.conclude(peer, Algorithm.SHARED_KEY, 4, status)

    def came_under_wep_key(self, frame: Frame) -> bool:
        return self.received_protected and not frame.protected

    def challenge_met(self, frame: Frame, challenge: bytes) -> bool:
        return elements.find(frame.elements, Id.CHALLENGE_TEXT) == challenge

    def conclude(self, peer: str, algorithm: int, transaction: int, status: int) -> None:
        self.send_authentication(peer, algorithm, transaction, status)
        if status == Status.SUCCESS:
            self.authentication_succeeded(peer)
        else:
            self.authentication_failed(peer)


class Originator(AuthenticatingMac):
    def __init__(self, context: Context, address: str, setup: Setup) -> None:
        super().__init__(context, address, setup)
        self._pending: tuple[str, Algorithm] | None = None
        self._failure_timer = Timer()

    def choose_algorithm(self, peer: str) -> tuple[Algorithm, bytes]:
        """The algorithm, and what follows the fixed fields of its first frame."""
        if self.setup.security is Security.SAE:
            return Algorithm.SAE, sae.commit_fields(self.context.random)
        shared_key = self.setup.security is Security.SHARED_KEY
        return Algorithm.SHARED_KEY if shared_key else Algorithm.OPEN_SYSTEM, b""

    def authenticate(self, peer: str) -> None:
        """MLME-AUTHENTICATE.request."""
        if not self.uses_authentication:
            return
        algorithm, rest = self.choose_algorithm(peer)
        self._pending = (peer, algorithm)
        self.send_authentication(peer, algorithm, 1, Status.SUCCESS, rest)
        self._failure_timer.cancel()
        timeout = RESPONSE_TIMEOUT + 2 * self.context.options.processing_delay
        self._failure_timer = self.after(timeout, lambda: self.authentication_timed_out(peer))

    def handle(self, frame: Frame, peer: str) -> None:
        answers_us = (peer, frame.algorithm) == self._pending and not frame.group_addressed
        if answers_us and frame.transaction in (2, 4) and frame.algorithm != Algorithm.SAE:
            self.authentication_answered(frame, peer)
        super().handle(frame, peer)

    def authentication_answered(self, frame: Frame, peer: str) -> None:
        if frame.status != Status.SUCCESS:
            self.confirm(peer, success=False)
        elif self.wep and (frame.algorithm, frame.transaction) == (Algorithm.SHARED_KEY, 2):
            body = build.authentication_body(Algorithm.SHARED_KEY, 3)
            body += elements.whole(frame.elements, Id.CHALLENGE_TEXT)
            third = build.management(Kind.AUTHENTICATION, peer, self.address, peer, body)
            self.send(self.wep.protect(third))
        else:
            self.confirm(peer, success=True)

    def authentication_timed_out(self, peer: str) -> None:
        self.confirm(peer, success=False)

    def confirm(self, peer: str, *, success: bool) -> None:
        """MLME-AUTHENTICATE.confirm."""
        self._pending = None
        self._failure_timer.cancel()
        if success:
            self.authentication_succeeded(peer)
        else:
            self.authentication_failed(peer)
