"""The SA Query procedure: does the peer still hold the keys?"""

from collections.abc import Callable

from dot11shall.frames import actions
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Action, Kind
from dot11shall.model.mac import Mac
from dot11shall.units import TU

# The defaults of dot11AssociationSAQueryMaximumTimeout and dot11AssociationSAQueryRetryTimeout.
MAXIMUM_TIMEOUT_TU, _RETRY_TIMEOUT_TU = 1000, 201


class SaQuery:
    def __init__(self, mac: Mac, peer: str, on_timeout: Callable[[], None] = lambda: None) -> None:
        self._mac, self._peer, self._on_timeout = mac, peer, on_timeout
        self.key = mac.link(peer).key
        self._ends = mac.now + MAXIMUM_TIMEOUT_TU * TU
        self._identifiers: list[bytes] = []
        self.answered = False
        self._ask()

    @property
    def _open(self) -> bool:
        return not self.answered and self._mac.link(self._peer).key is self.key

    @property
    def running(self) -> bool:
        return self._open and self._mac.now < self._ends

    @property
    def timed_out(self) -> bool:
        return self._open and not self.running

    @property
    def time_units_left(self) -> int:
        return -((self._mac.now - self._ends) // TU)

    def _ask(self) -> None:
        if self.timed_out:
            self._on_timeout()
        elif self.running:
            self._identifiers.append(self._mac.context.random.randbytes(2))
            request = actions.body(Action.SA_QUERY_REQUEST, self._identifiers[-1])
            self._mac.send_management(Kind.ACTION, self._peer, request)
            self._mac.after(min(_RETRY_TIMEOUT_TU * TU, self._ends - self._mac.now), self._ask)

    def hear(self, frame: Frame) -> None:
        if frame.action is Action.SA_QUERY_RESPONSE and frame.body[2:4] in self._identifiers:
            self.answered |= self.running
