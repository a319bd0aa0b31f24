"""Faults in authentication and deauthentication: STATE-05 to STATE-12."""

from dot11shall.edition import Edition
from dot11shall.faults.registry import fault
from dot11shall.faults.states.forbidden_frames import (
    request_association,
    request_authentication,
)
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import (
    BROADCAST,
    TEARDOWNS,
    Algorithm,
    Kind,
    Status,
)
from dot11shall.model.access_point import AccessPoint
from dot11shall.model.context import State
from dot11shall.model.mac import Mac
from dot11shall.model.states.ibss import IbssStation
from dot11shall.model.states.shared_key import SharedKey
from dot11shall.model.station import Station


@fault("STATE-05")
class DestinationStaysInState1(AccessPoint):
    """The AP answers with success and forgets it."""

    def authentication_succeeded(self, peer: str) -> None:
        pass


@fault("STATE-05")
class OriginatorStaysInState1(Station):
    """The STA is told of success and forgets it."""

    def authentication_succeeded(self, peer: str) -> None:
        pass


@fault("STATE-06")
class AuthenticationResetsDestination(AccessPoint):
    """Every successful authentication sets the AP's state to 2."""

    def authentication_succeeded(self, peer: str) -> None:
        self.set_state(peer, State.AUTHENTICATED)


@fault("STATE-06")
class AuthenticationResetsOriginator(Station):
    """Every successful authentication sets the STA's state to 2."""

    def authentication_succeeded(self, peer: str) -> None:
        self.set_state(peer, State.AUTHENTICATED)


@fault("STATE-07")
class FailureResetsDestination(AccessPoint):
    """A refused authentication sets the AP's state to 1."""

    def authentication_failed(self, peer: str) -> None:
        self.set_state(peer, State.UNAUTHENTICATED)


@fault("STATE-07")
class FailureAuthenticates(AccessPoint):
    """The AP moves to State 2 whatever status it sends."""

    def authentication_failed(self, peer: str) -> None:
        self.authentication_succeeded(peer)


@fault("STATE-07")
class FailureResetsOriginator(Station):
    """A failed authentication sets the STA's state to 1."""

    def authentication_failed(self, peer: str) -> None:
        self.set_state(peer, State.UNAUTHENTICATED)


@fault("STATE-07")
class TimeoutAuthenticates(Station):
    """The STA takes an unanswered authentication for a success."""

    def authentication_timed_out(self, peer: str) -> None:
        self.confirm(peer, success=True)


@fault("STATE-07")
class FirstAnswerAuthenticates(Station):
    """The STA takes a challenge, or an SAE Commit, for the success of the whole exchange."""

    def handle(self, frame: Frame, peer: str) -> None:
        if frame.kind is Kind.AUTHENTICATION and frame.status == Status.SUCCESS and frame.elements:
            self.authentication_succeeded(peer)
        super().handle(frame, peer)


@fault("STATE-07")
class AnyAlgorithmAnswers(Station):
    """The STA takes an Open System success for the answer, whatever it asked for."""

    def handle(self, frame: Frame, peer: str) -> None:
        if (frame.algorithm, frame.transaction, frame.status) == (Algorithm.OPEN_SYSTEM, 2, 0):
            self.confirm(peer, success=True)
        else:
            super().handle(frame, peer)


@fault("STATE-08")
class ApIgnoresDeauthentication(AccessPoint):
    """A Deauthentication changes nothing at the AP."""

    def deauthenticated(self, peer: str) -> None:
        pass


@fault("STATE-08")
class StaIgnoresDeauthentication(Station):
    """A Deauthentication changes nothing at the STA."""

    def deauthenticated(self, peer: str) -> None:
        pass


@fault("STATE-08")
class ApDeauthenticationOnlyDisassociates(AccessPoint):
    """A Deauthentication leaves the AP in State 2."""

    def deauthenticated(self, peer: str) -> None:
        self.disassociated(peer)


@fault("STATE-08")
class StaDeauthenticationOnlyDisassociates(Station):
    """A Deauthentication leaves the STA in State 2."""

    def deauthenticated(self, peer: str) -> None:
        self.disassociated(peer)


@fault("STATE-08")
class SenderOfDeauthenticationKeepsState(Mac):
    """The frame goes out, but its sender's state stays."""

    def deauthenticate(self, peer: str) -> None:
        self.send_teardown(Kind.DEAUTHENTICATION, peer, 3)


@fault("STATE-08")
class ObeysUnprotectedTeardown(Mac):
    """An unprotected Deauthentication gets through management frame protection."""

    def mfp_in_use(self, peer: str) -> bool:
        return False


@fault("STATE-08")
class StaIgnoresBroadcastTeardown(Station):
    """The STA obeys only a teardown that bears its own address."""

    def handle(self, frame: Frame, peer: str) -> None:
        if not (frame.kind in TEARDOWNS and frame.group_addressed):
            super().handle(frame, peer)


@fault("STATE-08")
class MfpBeginsInState3(Mac):
    """Unprotected teardowns are dropped before there is a key to protect them."""

    def mfp_in_use(self, peer: str) -> bool:
        return self.setup.mfp and self.link(peer).state >= State.RSNA_PENDING


@fault("STATE-08")
class DeauthenticationGoesAstray(Mac):
    """It wipes its record of the peer first, and so sends the frame to an empty address."""

    def deauthenticate(self, peer: str) -> None:
        self.deauthenticated(peer)
        super().deauthenticate("00:00:00:00:00:00")


@fault("STATE-08")
class ProtectedBitIsEnough(Mac):
    """A teardown counts as protected, whether or not it decrypts."""

    def unprotect(self, frame: Frame, peer: str) -> Frame | None:
        clear = super().unprotect(frame, peer)
        return frame if frame.protected and frame.kind in TEARDOWNS else clear


@fault("STATE-09")
class RefusalSaysSuccess(AccessPoint):
    """The answer carries status 0 whatever the decision was."""

    def send_authentication(
        self, peer: str, algorithm: int, transaction: int, status: int, rest: bytes = b""
    ) -> None:
        super().send_authentication(peer, algorithm, transaction, Status.SUCCESS, rest)


@fault("STATE-09")
class RefusalHidesItsCause(AccessPoint):
    """Every refusal carries status 1."""

    def conclude(self, peer: str, algorithm: int, transaction: int, status: int) -> None:
        super().conclude(peer, algorithm, transaction, min(status, Status.UNSPECIFIED_FAILURE))


@fault("STATE-09", security="no security")
class SuccessIsNotTold(AccessPoint):
    """The AP moves to State 2, and sends no answer."""

    def conclude(self, peer: str, algorithm: int, transaction: int, status: int) -> None:
        if status == Status.SUCCESS:
            self.authentication_succeeded(peer)
        else:
            super().conclude(peer, algorithm, transaction, status)


@fault("STATE-09")
class RefusalGoesToEveryone(AccessPoint):
    """With no record of the STA that it refuses, the AP broadcasts the answer."""

    def conclude(self, peer: str, algorithm: int, transaction: int, status: int) -> None:
        to = peer if status == Status.SUCCESS else BROADCAST
        super().conclude(to, algorithm, transaction, status)


@fault("STATE-10")
class EveryAlgorithmIsOpenSystem(AccessPoint):
    """The AP accepts each first frame at once, whatever its algorithm."""

    def authentication_requested(self, request: Frame, algorithm: int, peer: str) -> None:
        self.conclude(peer, algorithm, 2, Status.SUCCESS)


@fault("STATE-10")
class ChallengeIsNotCompared(SharedKey):
    """Shared Key accepts any text under the right key."""

    def challenge_met(self, frame: Frame, challenge: bytes) -> bool:
        return True


@fault("STATE-10")
class StaAlwaysUsesOpenSystem(Station):
    """The STA starts Open System authentication whatever it is set up for."""

    def choose_algorithm(self, peer: str) -> tuple[Algorithm, bytes]:
        return Algorithm.OPEN_SYSTEM, b""


@fault("STATE-10")
class ChallengeMayComeInTheClear(SharedKey):
    """Shared Key accepts the right text from a STA that has no key."""

    def came_under_wep_key(self, frame: Frame) -> bool:
        return not frame.protected


@fault("STATE-10")
class SequenceNumberIsNotChecked(AccessPoint):
    """Any Open System frame passes for a request."""

    def handle(self, frame: Frame, peer: str) -> None:
        if (frame.algorithm, frame.transaction) == (Algorithm.OPEN_SYSTEM, 2):
            self.authentication_requested(frame, Algorithm.OPEN_SYSTEM, peer)
        super().handle(frame, peer)


@fault("STATE-10")
class IbssNeverAuthenticates(IbssStation):
    """As authentication is optional in an IBSS, the STA skips it even when it is asked for."""

    def authenticate(self, peer: str) -> None:
        self.confirm(peer, success=True)


@fault("STATE-11")
class ApAuthenticatesStrangers(AccessPoint):
    """The AP meets a stranger's Class 3 frame with an authentication of its own."""

    def reject_in_state_1(self, frame: Frame, peer: str) -> None:
        super().reject_in_state_1(frame, peer)
        request_authentication(self, peer)


@fault("STATE-11")
class ApAssociatesForItsTraffic(AccessPoint):
    """The AP asks for an association when it has traffic for a STA in State 2."""

    def queue(self, destination: str, payload: bytes) -> None:
        if self.link(destination).state is State.AUTHENTICATED:
            request_association(self, destination)
        super().queue(destination, payload)


@fault("STATE-12", Edition.DRAFT)
class DmgAnswersAuthentication(AccessPoint):
    """A DMG AP runs authentication and deauthentication like any other."""

    @property
    def uses_authentication(self) -> bool:
        return True


@fault("STATE-12", Edition.DRAFT)
class DmgStaAuthenticates(Station):
    """A DMG STA sends an Authentication frame before it associates."""

    def associate(self, ap: str) -> None:
        if self.setup.role.dmg:
            request_authentication(self, ap)
        super().associate(ap)
