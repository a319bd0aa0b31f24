"""Shared Key authentication, and as much of SAE and FT as the drafts' dispatch rule reaches."""

from dot11shall.bss import Security, Setup
from dot11shall.frames import build, elements, rsne
from dot11shall.frames.elements import Id, element, pack_address
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Algorithm, Kind, Status
from dot11shall.model.authentication import AuthenticationMethod
from dot11shall.model.mac import Mac
from dot11shall.model.station import Station
from dot11shall.security import sae
from dot11shall.security.hierarchy import KeyHierarchy


class SharedKey(AuthenticationMethod):
    algorithms = frozenset({Algorithm.SHARED_KEY})

    def __init__(self, mac: Mac) -> None:
        super().__init__(mac)
        self._challenges: dict[str, bytes] = {}

    @classmethod
    def called_for(cls, setup: Setup) -> bool:
        return setup.security is Security.SHARED_KEY

    def requested(self, request: Frame, algorithm: int, peer: str) -> None:
        challenge = self._challenges[peer] = self.context.random.randbytes(128)
        text = element(Id.CHALLENGE_TEXT, challenge)
        self.mac.send_authentication(peer, algorithm, 2, Status.SUCCESS, text)

    def continued(self, frame: Frame, peer: str) -> None:
        challenge = self._challenges.pop(peer, None)
        if challenge is None:
            return
        right = self.came_under_wep_key(frame) and self.challenge_met(frame, challenge)
        status = Status.SUCCESS if right else Status.CHALLENGE_FAILURE
        self.mac.conclude(peer, Algorithm.SHARED_KEY, 4, status)

    def came_under_wep_key(self, frame: Frame) -> bool:
        return self.mac.received_protected and not frame.protected

    def challenge_met(self, frame: Frame, challenge: bytes) -> bool:
        return elements.find(frame.elements, Id.CHALLENGE_TEXT) == challenge

    def first_frame(self, peer: str) -> tuple[Algorithm, bytes]:
        return Algorithm.SHARED_KEY, b""

    def answered(self, frame: Frame, peer: str) -> None:
        if (frame.algorithm, frame.transaction) != (Algorithm.SHARED_KEY, 2):
            super().answered(frame, peer)
            return
        assert self.mac.wep
        body = build.authentication_body(Algorithm.SHARED_KEY, 3)
        body += elements.whole(frame.elements, Id.CHALLENGE_TEXT)
        third = build.management(Kind.AUTHENTICATION, peer, self.address, peer, body)
        self.mac.send(self.mac.wep.protect(third))


class Sae(AuthenticationMethod):
    """It sends a Commit, and never a Confirm."""

    algorithms = frozenset({Algorithm.SAE})

    @classmethod
    def called_for(cls, setup: Setup) -> bool:
        return setup.security is Security.SAE

    def requested(self, request: Frame, algorithm: int, peer: str) -> None:
        commit = sae.commit_fields(self.context.random)
        self.mac.send_authentication(peer, algorithm, 1, Status.SUCCESS, commit)

    def first_frame(self, peer: str) -> tuple[Algorithm, bytes]:
        return Algorithm.SAE, sae.commit_fields(self.context.random)


class FastTransition(AuthenticationMethod):
    """The initial mobility domain association, and the first frame of a transition."""

    algorithms = frozenset({Algorithm.OPEN_SYSTEM, Algorithm.FT})

    def __init__(self, mac: Mac) -> None:
        super().__init__(mac)
        self._hierarchy: KeyHierarchy | None = None

    @classmethod
    def called_for(cls, setup: Setup) -> bool:
        return setup.security is Security.FT

    def requested(self, request: Frame, algorithm: int, peer: str) -> None:
        if algorithm == Algorithm.FT:
            # The model is a mobility domain of one AP, so no other key holder knows the key.
            self.mac.conclude(peer, algorithm, 2, Status.INVALID_PMKID)
        else:
            super().requested(request, algorithm, peer)

    def first_frame(self, peer: str) -> tuple[Algorithm, bytes]:
        if self._hierarchy and isinstance(self.mac, Station) and self.mac.current_ap():
            named = rsne.with_pmkids(rsne.of(self.setup), self._hierarchy.pmk_r0_name)
            snonce = self.context.random.randbytes(32)
            fte = elements.fast_bss_transition(self._hierarchy.r0kh_id, snonce=snonce)
            return Algorithm.FT, named + elements.mobility_domain(self.setup) + fte
        return super().first_frame(peer)

    def response_elements(self) -> bytes:
        return elements.fast_bss_transition(b"model", pack_address(self.address))

    def key_hierarchy(self, peer: str, response_elements: bytes) -> KeyHierarchy:
        self._hierarchy = super().key_hierarchy(peer, response_elements)
        return self._hierarchy
