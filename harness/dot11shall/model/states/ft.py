"""Fast BSS transition over the air, and the initial mobility domain association before it."""

from dot11shall.bss import Security, Setup
from dot11shall.frames import elements, ft, rsne
from dot11shall.frames.elements import pack_address
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.ft import NONCE_OCTETS, Fte
from dot11shall.frames.kinds import Algorithm, Status
from dot11shall.model.authentication import AuthenticationMethod
from dot11shall.model.context import State
from dot11shall.model.mac import Mac
from dot11shall.model.states.sae import Sae
from dot11shall.model.station import Station
from dot11shall.security.ft import FtHierarchy, PmkR0, Transition, authentication_elements
from dot11shall.security.handshake import GroupKeys
from dot11shall.security.hierarchy import KeyHierarchy


class FastTransition(AuthenticationMethod):
    """What both ends have in common."""

    def __init__(self, mac: Mac) -> None:
        super().__init__(mac)
        # By peer, what its FT authentication has set up.
        self.transitions: dict[str, Transition] = {}
        # Set from the Reassociation Response of a transition until the state has changed.
        self.completing: Transition | None = None

    @property
    def mde(self) -> bytes:
        return elements.mobility_domain(self.setup)

    def state_after_association(self) -> State:
        return (
            self.state_after_transition() if self.completing else super().state_after_association()
        )

    def state_after_transition(self) -> State:
        return State.ASSOCIATED

    def associated(self, peer: str) -> None:
        transition, self.completing = self.completing, None
        if transition:
            self.install_keys(peer, transition)
        else:
            super().associated(peer)

    def install_keys(self, peer: str, transition: Transition) -> None:
        link = self.mac.link(peer)
        link.key, link.handshake = transition.pairwise_key, None

    def entering(self, peer: str, state: State) -> None:
        authenticating = self.mac.link(peer).state < state < State.RSNA_PENDING
        if not (authenticating or self.completing):
            self.transitions.pop(peer, None)
        super().entering(peer, state)

    def initial_keys(self, peer: str, response: bytes) -> FtHierarchy | None:
        if (keys := super().key_hierarchy(peer)) is None:
            return None
        aa, spa = self.aa_and_spa(peer)
        return FtHierarchy(self.setup, keys.pmk, aa, spa, response, pmkid=keys.pmkid)


class FtAtAp(FastTransition):
    algorithms = frozenset({Algorithm.OPEN_SYSTEM, Algorithm.FT})

    def __init__(self, mac: Mac) -> None:
        super().__init__(mac)
        self._pmk_r0s: dict[str, PmkR0] = {}
        self._fte = Fte(b"model", pack_address(self.address))

    @classmethod
    def called_for(cls, setup: Setup) -> bool:
        return setup.security is Security.FT and setup.role.accepts_associations

    def pmk_r0(self, peer: str, r0kh_id: bytes) -> PmkR0 | None:
        """It reaches no other key holder. But whoever has the PSK can derive their keys."""
        if self.setup.security.sae:
            return self._pmk_r0s.get(peer)
        return PmkR0.derive(self.setup, self.pmk(peer), self.setup.mobility_domain, r0kh_id, peer)

    def requested(self, request: Frame, algorithm: int, peer: str) -> None:
        if algorithm == Algorithm.FT:
            self.transition_requested(request, peer)
        else:
            super().requested(request, algorithm, peer)

    def transition_requested(self, request: Frame, peer: str) -> None:
        if ft.mdid(request.elements) != self.setup.mobility_domain:
            self.refuse_transition(peer, Status.INVALID_MDE)
            return
        try:
            asked = Fte.read(request.elements, with_r1kh_id=False)
        except MalformedField:
            self.refuse_transition(peer, Status.INVALID_FTE)
            return
        pmk_r0 = self.pmk_r0(peer, asked.r0kh_id)
        if pmk_r0 is None or pmk_r0.name not in rsne.pmkids(request.elements):
            self.refuse_transition(peer, Status.INVALID_PMKID)
            return
        transition = self.transitions.get(peer)
        if transition is None or transition.fte.snonce != asked.snonce:
            anonce = self.context.random.randbytes(NONCE_OCTETS)
            fte = self._fte._replace(anonce=anonce, snonce=asked.snonce)
            transition = Transition(self.setup, pmk_r0, self.address, peer, fte)
        self.grant_transition(peer, transition)

    def refuse_transition(self, peer: str, status: Status) -> None:
        self.mac.conclude(peer, Algorithm.FT, 2, status)

    def grant_transition(self, peer: str, transition: Transition) -> None:
        rest = authentication_elements(self.setup, transition.pmk_r0.name, self.mde, transition.fte)
        self.mac.send_authentication(peer, Algorithm.FT, 2, Status.SUCCESS, rest)
        self.transitions[peer] = transition
        self.mac.authentication_succeeded(peer)

    def association_status(self, request: Frame, peer: str) -> Status:
        if ft.mdid(request.elements) != self.setup.mobility_domain:
            return Status.INVALID_MDE
        if not ft.is_transition(request):
            return super().association_status(request, peer)
        if peer not in self.transitions:
            return Status.INVALID_FTE
        try:
            self.transitions[peer].check_request(request.elements)
        except MalformedField:
            return Status.INVALID_FTE
        return Status.SUCCESS

    def response_elements(self, request: Frame, peer: str) -> bytes:
        self.completing = self.transitions.get(peer) if ft.is_transition(request) else None
        if self.completing is None:
            return super().response_elements(request, peer) + self._fte.encode()
        assert self.mac.group_keys
        return self.completing.response_elements(self.mde, request.elements, self.mac.group_keys)

    def key_hierarchy(self, peer: str) -> KeyHierarchy | None:
        if keys := self.initial_keys(peer, self.mde + self._fte.encode()):
            self._pmk_r0s[peer] = keys.pmk_r0
        return keys


class FtAtSta(FastTransition):
    mac: Station

    def __init__(self, mac: Mac) -> None:
        super().__init__(mac)
        self.pmk_r0: PmkR0 | None = None
        # Empty unless its latest authentication is an FT authentication.
        self._snonce = b""
        self._response = b""
        self._group_keys = GroupKeys()

    @classmethod
    def called_for(cls, setup: Setup) -> bool:
        return setup.security is Security.FT and not setup.role.accepts_associations

    def can_transition(self, ap: str) -> bool:
        """Only from an RSNA in the same ESS."""
        current = self.mac.current_ap()
        return bool(self.pmk_r0 and current and self.mac.link(current).state is State.ASSOCIATED)

    def must_authenticate(self, ap: str) -> bool:
        return self.can_transition(ap) or super().must_authenticate(ap)

    def first_frame(self, peer: str) -> tuple[Algorithm, bytes]:
        self.transitions.pop(peer, None)
        if not (self.pmk_r0 and self.can_transition(peer)):
            self._snonce = b""
            return super().first_frame(peer)
        self._snonce = self.context.random.randbytes(NONCE_OCTETS)
        fte = Fte(self.pmk_r0.r0kh_id, snonce=self._snonce)
        return Algorithm.FT, authentication_elements(self.setup, self.pmk_r0.name, self.mde, fte)

    def first_status(self, peer: str) -> int:
        return Status.SUCCESS if self._snonce else super().first_status(peer)

    def answers(self, frame: Frame) -> bool:
        return frame.transaction == 2 if self._snonce else super().answers(frame)

    def refuses(self, answer: Frame) -> bool:
        if not self._snonce:
            return super().refuses(answer)
        if answer.status == Status.INVALID_PMKID:
            self.pmk_r0 = None  # so that it tries an initial association
        return answer.status != Status.SUCCESS

    def answered(self, frame: Frame, peer: str) -> None:
        if not (self._snonce and self.pmk_r0):
            super().answered(frame, peer)
            return
        try:
            fte = Fte.read(frame.elements)
        except MalformedField:
            return
        if fte.snonce == self._snonce:
            self.transition_granted(
                peer, Transition(self.setup, self.pmk_r0, peer, self.address, fte)
            )

    def transition_granted(self, ap: str, transition: Transition) -> None:
        self.transitions[ap] = transition
        self.mac.confirm(ap, success=True)

    def _transition_to(self, ap: str) -> Transition | None:
        return self.transitions.get(ap) if self.can_transition(ap) else None

    def request_elements(self, ap: str) -> bytes:
        if transition := self._transition_to(ap):
            return transition.request_elements(self.mde, ap_has_rsnxe=True)
        return super().request_elements(ap)

    def accepts_response(self, response: Frame, ap: str) -> bool:
        try:
            if transition := self._transition_to(ap):
                self._group_keys = transition.read_response(response.elements)
                self.completing = transition
                return True
            Fte.read(response.elements)
        except MalformedField:
            return False
        self._response = response.elements
        return super().accepts_response(response, ap)

    def install_keys(self, peer: str, transition: Transition) -> None:
        super().install_keys(peer, transition)
        self.mac.link(peer).group_keys = self._group_keys
        self.transitions.clear()

    def key_hierarchy(self, peer: str) -> KeyHierarchy | None:
        if keys := self.initial_keys(peer, self._response):
            self.pmk_r0 = keys.pmk_r0
        return keys


class FtSaeAtAp(FtAtAp, Sae):
    algorithms = FtAtAp.algorithms | Sae.algorithms

    @classmethod
    def called_for(cls, setup: Setup) -> bool:
        return setup.security is Security.FT_SAE and setup.role.accepts_associations


class FtSaeAtSta(FtAtSta, Sae):
    @classmethod
    def called_for(cls, setup: Setup) -> bool:
        return setup.security is Security.FT_SAE and not setup.role.accepts_associations
