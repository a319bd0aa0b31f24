"""Open System and Shared Key authentication. In an RSNA the PMK is the PSK."""

from dot11shall.bss import Setup
from dot11shall.frames import build, elements
from dot11shall.frames.elements import Id
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Algorithm, Kind, Status
from dot11shall.security.ciphers import WepKey
from dot11shall.security.hierarchy import KeyHierarchy, psk
from dot11shall.tester.authentication.method import (
    AccessPointMethod,
    LinkKeys,
    Reply,
    Sender,
    StationMethod,
    send_request,
    start,
)
from dot11shall.tester.exchange import Exchange
from dot11shall.tester.trace import Seen


def _on_the_psk(setup: Setup, aa: str, spa: str) -> KeyHierarchy:
    return KeyHierarchy(setup, psk(setup.passphrase, setup.ssid), aa, spa)


def answer_challenge(peer: Sender, challenge: Seen, wep_key: bytes, text: bytes = b"") -> Exchange:
    body = build.authentication_body(Algorithm.SHARED_KEY, 3)
    text = text or elements.find(challenge.frame.elements, Id.CHALLENGE_TEXT) or b""
    third = peer.management(Kind.AUTHENTICATION, body + elements.element(Id.CHALLENGE_TEXT, text))
    if wep_key:
        third = WepKey(wep_key).protect(third)
    return send_request(peer, third, lambda frame: frame.transaction != 2)


class OpenSystemStation(StationMethod):
    def authenticate(self) -> None:
        start(self.peer, Algorithm.OPEN_SYSTEM).require(success=True)

    def keying(self, response: Frame) -> KeyHierarchy | LinkKeys | None:
        return _on_the_psk(self.peer.setup, self.peer.dut, self.peer.address)


class SharedKeyStation(OpenSystemStation):
    def authenticate(self) -> None:
        challenge = start(self.peer, Algorithm.SHARED_KEY).require(success=True)
        answer_challenge(self.peer, challenge, self.peer.setup.wep_key).require(success=True)


class OpenSystemAccessPoint(AccessPointMethod):
    """It also takes Shared Key, as the choice between the two is the DUT's."""

    def __init__(self, peer: Sender) -> None:
        super().__init__(peer)
        self.challenge = peer.bench.random.randbytes(128)

    def answer(self, request: Frame) -> Reply | None:
        algorithm, transaction = request.algorithm, request.transaction
        if algorithm not in (Algorithm.OPEN_SYSTEM, Algorithm.SHARED_KEY):
            return None
        if (algorithm, transaction) == (Algorithm.SHARED_KEY, 1):
            return Reply(algorithm, 2, rest=elements.element(Id.CHALLENGE_TEXT, self.challenge))
        return Reply(algorithm, transaction + 1, completes=True) if transaction in (1, 3) else None

    def refuse(self, request: Frame) -> Reply | None:
        if request.algorithm is None or request.transaction not in (1, 3):
            return None
        return Reply(request.algorithm, request.transaction + 1, Status.UNSPECIFIED_FAILURE)

    def keying(self) -> KeyHierarchy | LinkKeys | None:
        return _on_the_psk(self.peer.setup, self.peer.address, self.peer.dut)
