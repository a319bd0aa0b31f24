"""What a peer asks of its authentication method, at either end of a link."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Container
from typing import ClassVar, NamedTuple, Protocol

from dot11shall.bss import Setup
from dot11shall.frames import build, elements, rsne
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Algorithm, Kind, Status
from dot11shall.security.ciphers import TemporalKey
from dot11shall.security.handshake import GroupKeys
from dot11shall.security.hierarchy import KeyHierarchy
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

    def send(self, frame: Frame, *, protect: bool = ...) -> Seen: ...

    def send_eapol(self, eapol: bytes) -> Seen: ...

    def wait(self, since: int, accept: Callable[[Frame], object], timeout: int) -> Seen | None: ...

    def teardowns(self, since: int) -> list[Seen]: ...

    def request(
        self, frame: Frame, answers: Container[Kind], fits: Callable[[Frame], bool] = ...
    ) -> tuple[list[Seen], Seen | None]: ...


class LinkKeys(NamedTuple):
    """The association itself has confirmed these, so it leads to State 4."""

    pairwise: TemporalKey
    group: GroupKeys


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
        # Why the DUT and the tester came to no key, for when a wait for one is in vain.
        self.trouble = ""

    @property
    def name(self) -> str:
        security = self.peer.setup.security
        return "FILS" if security.fils else security

    def hear_eap(self, eapol: bytes) -> KeyHierarchy | None:
        """React to an EAPOL frame that is no EAPOL-Key frame. Keys allow a 4-way handshake."""
        return None


class StationMethod(Method, ABC):
    """The end that starts an authentication."""

    algorithm: ClassVar[int] = Algorithm.OPEN_SYSTEM
    # What is wrong with the latest (Re)Association Response, if no rule of the drafts says so.
    unusable: MalformedField | None = None

    def start(self) -> Exchange:
        """Send the first frame of its algorithm, and go no further."""
        return start(self.peer, self.algorithm)

    @abstractmethod
    def authenticate(self) -> None:
        """Go through a whole authentication that the DUT must accept."""

    @abstractmethod
    def keying(self, response: Frame) -> KeyHierarchy | LinkKeys | None:
        """What a successful (Re)Association Response yields in an RSNA, or None without keys.

        A hierarchy leads to State 3, and a 4-way handshake on it to State 4.
        """

    def run_eap(self, *, prompts: bool) -> None:
        """After an association, see an EAP exchange through. `prompts` asks the DUT for one."""

    def request_elements(self, *, reassociation: bool) -> bytes:
        """The security elements of its next (Re)Association Request."""
        return rsne.requested(self.peer.setup)

    def tries_again(self, refusal: Frame) -> bool:
        """Whether this (Re)Association Response has made it change its request."""
        return False

    def protect_association(self, body: bytes) -> bytes:
        return body


class AccessPointMethod(Method, ABC):
    """The end that answers. For None the tester stays silent."""

    @abstractmethod
    def answer(self, request: Frame) -> Reply | None: ...

    @abstractmethod
    def refuse(self, request: Frame) -> Reply | None: ...

    @abstractmethod
    def keying(self) -> KeyHierarchy | LinkKeys | None:
        """What a successful association yields in an RSNA. None leaves that to `run_eap`."""

    def run_eap(self) -> None:
        """After an association that yielded no keys, go on until `hear_eap` has returned some."""

    def association_status(self, request: Frame) -> int:
        """For a request that the scenario would have it accept."""
        return Status.SUCCESS

    def response_elements(self, request: Frame) -> bytes:
        """The security elements of the response that accepts it. Called before `keying`."""
        return elements.mobility_domain(self.peer.setup)

    def provision(self) -> None:
        """Give the DUT what it needs, each time before it is prompted to join."""

    def takes_association(self, request: Frame) -> bool:
        """Whether this (Re)Association Request can be answered at all."""
        return True

    def protect_association(self, body: bytes, *, associated: bool) -> bytes:
        return body


def send_request(peer: Sender, frame: Frame, fits: Callable[[Frame], bool]) -> Exchange:
    return Exchange(*peer.request(frame, {Kind.AUTHENTICATION}, fits))


def start(peer: Sender, algorithm: int, rest: bytes = b"") -> Exchange:
    frame = peer.management(Kind.AUTHENTICATION, build.authentication_body(algorithm, 1) + rest)
    # In an IBSS the DUT may start an Open System authentication of its own at any moment.
    return send_request(
        peer, frame, lambda f: (f.algorithm, f.transaction) != (Algorithm.OPEN_SYSTEM, 1)
    )
