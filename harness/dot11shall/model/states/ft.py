"""Fast BSS transition."""

from dot11shall.bss import Security, Setup
from dot11shall.frames import elements, rsne
from dot11shall.frames.elements import Id, pack_address
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Algorithm, Status
from dot11shall.model.authentication import AuthenticationMethod
from dot11shall.model.mac import Mac
from dot11shall.model.station import Station
from dot11shall.security.ft import FtHierarchy


class FastTransition(AuthenticationMethod):
    """The initial mobility domain association, and the first frame of a transition."""

    algorithms = frozenset({Algorithm.OPEN_SYSTEM, Algorithm.FT})

    def __init__(self, mac: Mac) -> None:
        super().__init__(mac)
        self._hierarchy: FtHierarchy | None = None
        self._fte = b""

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

    def response_elements(self, request: Frame, peer: str) -> bytes:
        self._fte = elements.fast_bss_transition(b"model", pack_address(self.address))
        return super().response_elements(request, peer) + self._fte

    def accepts_response(self, response: Frame, ap: str) -> bool:
        self._fte = elements.whole(response.elements, Id.FAST_BSS_TRANSITION)
        return True

    def key_hierarchy(self, peer: str) -> FtHierarchy:
        self._hierarchy = FtHierarchy(self.setup, self.pmk(peer), *self.aa_and_spa(peer), self._fte)
        return self._hierarchy
