"""What a peer asks of its authentication method, at either end of a link."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Container
from typing import ClassVar, NamedTuple, Protocol

from dot11shall.bss import Setup
from dot11shall.frames import build
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind, Status
from dot11shall.security.ciphers import TemporalKey
from dot11shall.tester.bench import Bench
from dot11shall.tester.exchange import Exchange
from dot11shall.tester.trace import Seen


class Sender(Protocol):
    """The peer that holds a method."""

    bench: Bench
    address: str
    dut: str
    setup: Setup

    def management(self, kind: Kind, body: bytes = ...) -> Frame: ...

    def request(
        self, frame: Frame, answers: Container[Kind], fits: Callable[[Frame], bool] = ...
    ) -> tuple[list[Seen], Seen | None]: ...


class Pmk(NamedTuple):
    """An association leads to State 3, and a 4-way handshake on this key to State 4."""

    key: bytes


class LinkKeys(NamedTuple):
    """The association itself has confirmed these, so it leads to State 4."""

    pairwise: TemporalKey
    group: TemporalKey


class Defect(NamedTuple):
    """A frame of the DUT's that is cut off or contradicts its exchange."""

    frame: Frame
    problem: MalformedField


class Reply(NamedTuple):
    """An Authentication frame for the tester's AP to send."""

    algorithm: int
    transaction: int
    status: int = Status.SUCCESS
    rest: bytes = b""
    # Whether the DUT is authenticated once it has this frame.
    completes: bool = False

    @property
    def body(self) -> bytes:
        return build.authentication_body(self.algorithm, self.transaction, self.status) + self.rest


class Method:
    # Whether an RSNA has a State 3, in which it waits for a 4-way handshake.
    has_state_3: ClassVar[bool] = True

    def __init__(self, peer: Sender) -> None:
        self.peer = peer
        self.defect: Defect | None = None


class StationMethod(Method, ABC):
    """The end that starts an authentication."""

    @abstractmethod
    def authenticate(self) -> None:
        """Go through a whole authentication that the DUT must accept."""

    @abstractmethod
    def keying(self, response: Frame) -> Pmk | LinkKeys | None:
        """What a successful (Re)Association Response yields in an RSNA, or None without keys."""

    def protect_association(self, body: bytes) -> bytes:
        return body


class AccessPointMethod(Method, ABC):
    """The end that answers. For None the tester stays silent."""

    @abstractmethod
    def answer(self, request: Frame) -> Reply | None: ...

    @abstractmethod
    def refuse(self, request: Frame) -> Reply | None: ...

    @abstractmethod
    def keying(self) -> Pmk | LinkKeys:
        """What a successful association yields in an RSNA."""

    def provision(self) -> None:
        """Give the DUT what it needs, each time before it is prompted to join."""

    def takes_association(self, request: Frame) -> bool:
        """Whether this (Re)Association Request can be answered at all."""
        return True

    def protect_association(self, body: bytes, *, associated: bool) -> bytes:
        return body


def send_request(peer: Sender, frame: Frame, fits: Callable[[Frame], bool]) -> Exchange:
    return Exchange(*peer.request(frame, {Kind.AUTHENTICATION}, fits))
