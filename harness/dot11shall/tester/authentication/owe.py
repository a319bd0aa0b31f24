"""OWE: Open System authentication, and a Diffie-Hellman exchange in the association.

A peer keeps its ephemeral keys. So every copy of a request leads to the same PMK, whichever of
the responses arrives.
"""

from dot11shall.frames import rsne
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Status
from dot11shall.frames.owe import DhParameter
from dot11shall.security import owe
from dot11shall.security.hierarchy import KeyHierarchy
from dot11shall.security.owe import OweHierarchy, OweKey, Pmksa
from dot11shall.tester.authentication.method import Method, Sender
from dot11shall.tester.authentication.open_system import OpenSystemAccessPoint, OpenSystemStation
from dot11shall.tester.authentication.requests import latest_request


class _Owe(Method):
    def __init__(self, peer: Sender) -> None:
        super().__init__(peer)
        self._keys: dict[int, OweKey] = {}
        self._cache: dict[bytes, Pmksa] = {}
        self._pmksa: Pmksa | None = None

    def _key(self, group: int) -> OweKey:
        if group not in self._keys:
            self._keys[group] = OweKey(group, self.peer.bench.random)
        return self._keys[group]

    def _cached(self, frame: Frame) -> Pmksa | None:
        named = rsne.pmkids(frame.elements)
        return next((self._cache[pmkid] for pmkid in named if pmkid in self._cache), None)

    def _use(self, pmksa: Pmksa) -> None:
        self._pmksa = self._cache[pmksa.pmkid] = pmksa
        self.trouble = ""


class OweStation(_Owe, OpenSystemStation):
    """It names its latest PMKSA when it reassociates."""

    def __init__(self, peer: Sender) -> None:
        super().__init__(peer)
        self._refused: set[int] = set()

    @property
    def _untried(self) -> list[int]:
        return [group for group in owe.groups(self.peer.setup) if group not in self._refused]

    def request_elements(self, *, reassociation: bool) -> bytes:
        named = [self._pmksa.pmkid] if self._pmksa and reassociation else []
        key = self._key(self._untried[0])
        return rsne.requested(self.peer.setup, *named) + key.parameter.encode()

    def tries_again(self, refusal: Frame) -> bool:
        if refusal.status != Status.UNSUPPORTED_GROUP:
            return False
        self._refused.add(self._untried[0])
        if self._untried:
            return True
        self._refused.clear()
        return False

    def keying(self, response: Frame) -> KeyHierarchy | None:
        peer, request = self.peer, latest_request(self.peer)
        self.unusable = None
        if request is None:
            return None
        offered, cached = rsne.pmkids(request.elements), self._cached(response)
        try:
            if cached and cached.pmkid in offered:
                pmksa = cached
            elif key := self._keys.get(DhParameter.read(request.elements).group):
                pmksa = key.agree_with_ap(DhParameter.read(response.elements))
            else:
                return None  # a scenario made that request, with a key of its own
        except MalformedField as problem:
            self.unusable = problem
            return None
        self._use(pmksa)
        return OweHierarchy(peer.setup, pmksa.pmk, peer.dut, peer.address, offered=offered)


class OweAccessPoint(_Owe, OpenSystemAccessPoint):
    def association_status(self, request: Frame) -> int:
        if cached := self._cached(request):
            self._use(cached)
            return Status.SUCCESS
        try:
            offer = DhParameter.read(request.elements)
            if offer.group not in owe.groups(self.peer.setup):
                self.trouble = f"the tester had to refuse its OWE group {offer.group}"
                return Status.UNSUPPORTED_GROUP
            self._use(self._key(offer.group).agree_with_sta(offer))
        except MalformedField as problem:
            self.trouble = f"the tester had to refuse its {request.name}, in which {problem}"
            return Status.INVALID_ELEMENT
        return Status.SUCCESS

    def response_elements(self, request: Frame) -> bytes:
        own = rsne.of(self.peer.setup)
        if cached := self._cached(request):
            return rsne.with_pmkids(own, cached.pmkid)
        return own + self._key(DhParameter.read(request.elements).group).parameter.encode()

    def keying(self) -> KeyHierarchy | None:
        peer = self.peer
        return self._pmksa and OweHierarchy(peer.setup, self._pmksa.pmk, peer.address, peer.dut)
