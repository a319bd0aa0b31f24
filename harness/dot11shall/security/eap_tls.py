"""Both ends of EAP-TLS (RFC 5216, and RFC 9190 for TLS 1.3), without I/O: packets in and out."""

from collections import deque

from dot11shall.frames import eap
from dot11shall.frames.eap import Code, Fragment, Packet, Type
from dot11shall.frames.fields import MalformedField
from dot11shall.security.credentials import Credentials
from dot11shall.security.eap_keys import EapKeys

# With its headers a fragment stays within the 1020 octets that every EAP link must carry.
FRAGMENT_OCTETS = 1000
_LONGEST_MESSAGE = 1 << 16


class _Channel:
    """TLS, with each flight cut into fragments that the other end acknowledges one by one."""

    def __init__(self, credentials: Credentials, fragment_octets: int, *, server: bool) -> None:
        from dot11shall.security.tls import Tls  # OpenSSL is slow to import

        self.tls = Tls(credentials, server=server)
        self._fragment_octets = fragment_octets
        self._unsent: deque[Fragment] = deque()
        self._received = b""
        self._total: int | None = None

    def answer(self, fragment: Fragment) -> Fragment | None:
        """None once a message is whole, and TLS has nothing to say to it."""
        if self._unsent and not fragment.records:
            return self._unsent.popleft()
        self._received += fragment.records
        self._total = self._total or fragment.total
        octets, announced = len(self._received), self._total
        if octets > _LONGEST_MESSAGE:
            raise MalformedField("TLS message", f"runs past {_LONGEST_MESSAGE} octets")
        if fragment.more:
            if not fragment.records:
                raise MalformedField("EAP-TLS packet", "is empty, and announces more fragments")
            return Fragment()
        if announced and announced != octets:
            raise MalformedField("TLS Message Length field", f"is {announced}, not {octets}")
        message, self._received, self._total = self._received, b"", None
        flight = self.tls.exchange(message)
        self._unsent = deque(eap.fragments(flight, self._fragment_octets) if flight else ())
        return self._unsent.popleft() if self._unsent else None


class EapPeer:
    """The supplicant's end. It never repeats a packet unasked, as that is for the other end."""

    def __init__(self, credentials: Credentials, fragment_octets: int = FRAGMENT_OCTETS) -> None:
        self._credentials, self._fragment_octets = credentials, fragment_octets
        self._last: tuple[Packet, Packet] | None = None
        self._restart()

    def _restart(self) -> None:
        self._channel: _Channel | None = None
        self._declined: list[int] = []
        self._problem = ""
        # Code.SUCCESS or Code.FAILURE.
        self.outcome: Code | None = None

    @property
    def asked(self) -> bool:
        return self._last is not None

    @property
    def reached_server(self) -> bool:
        return bool(self._channel or self._declined)

    @property
    def keys(self) -> EapKeys | None:
        """They are there before EAP-Success, which is never repeated and so may be lost."""
        if self._channel is None or self.outcome is Code.FAILURE:
            return None
        return self._channel.tls.keys

    @property
    def problem(self) -> str:
        if problem := self._problem or (self._channel.tls.problem if self._channel else ""):
            return problem
        if self.outcome is not Code.FAILURE:
            return ""
        identity = self._credentials.identity
        if self._channel:
            return f"EAP-Failure came; the server may not take the certificate of {identity!r}"
        if self._declined:
            proposed = ", ".join(map(str, self._declined))
            return f"the RADIUS server has no EAP-TLS for {identity!r}; it proposed type {proposed}"
        return (
            f"EAP-Failure came in answer to the identity {identity!r}; "
            "the RADIUS server does not know it, or is out of reach"
        )

    def receive(self, packet: Packet) -> Packet | None:
        if packet.code == Code.FAILURE and self.asked:
            self.outcome = Code.FAILURE
        elif packet.code == Code.SUCCESS and self.keys:
            self.outcome = Code.SUCCESS
        if packet.code != Code.REQUEST:
            return None
        if self._last and self._last[0] == packet:
            return self._last[1]
        try:
            response = self._respond(packet)
        except MalformedField as problem:
            self._problem = f"the server sent a packet in which {problem}"
            return None
        if response:
            self._last = (packet, response)
        return response

    def _respond(self, request: Packet) -> Packet | None:
        def response(kind: Type, data: bytes = b"") -> Packet:
            return Packet(Code.RESPONSE, request.identifier, kind, data)

        if request.type == Type.IDENTITY:
            self._restart()
            return response(Type.IDENTITY, self._credentials.identity.encode())
        if request.type == Type.NOTIFICATION:
            return response(Type.NOTIFICATION)
        if request.type != Type.TLS:
            self._declined.append(request.type or 0)
            return response(Type.NAK, bytes([Type.TLS]))
        fragment = Fragment.read(request.data)
        if fragment.start:
            self._restart()
            self._channel = _Channel(self._credentials, self._fragment_octets, server=False)
        if self._channel is None:
            return None
        return response(Type.TLS, bytes(self._channel.answer(fragment) or Fragment()))


class EapServer:
    """The server's end of one conversation, which begins with the peer's identity."""

    def __init__(self, credentials: Credentials, fragment_octets: int = FRAGMENT_OCTETS) -> None:
        self._channel = _Channel(credentials, fragment_octets, server=True)
        self._awaited: int | None = None
        self._last: tuple[Packet, Packet] | None = None
        self._problem = ""
        self.identity = ""
        # Set with EAP-Success.
        self.keys: EapKeys | None = None

    @property
    def problem(self) -> str:
        return self._channel.tls.problem or self._problem

    @property
    def version(self) -> str:
        return self._channel.tls.version

    def receive(self, response: Packet) -> Packet | None:
        """A Request, Success or Failure. A packet that answers no open request is discarded."""
        if self._last and self._last[0] == response:
            return self._last[1]
        if self._last and response.identifier != self._awaited:
            return None
        try:
            fragment = self._next_fragment(response)
        except MalformedField as problem:
            fragment, self._problem = None, f"the client sent a packet in which {problem}"
        if fragment:
            self._awaited = (response.identifier + 1) % 256
            answer = Packet(Code.REQUEST, self._awaited, Type.TLS, bytes(fragment))
        else:
            self._awaited = None
            if not self.problem and self._channel.tls.keys is None:
                self._problem = "the client gave up TLS; it may not trust the server's certificate"
            self.keys = None if self.problem else self._channel.tls.keys
            answer = Packet(Code.SUCCESS if self.keys else Code.FAILURE, response.identifier)
        self._last = (response, answer)
        return answer

    def _next_fragment(self, response: Packet) -> Fragment | None:
        if self._last is None and response.type == Type.IDENTITY:
            self.identity = response.data.decode(errors="replace")
            return Fragment(start=True)
        if response.type == Type.NAK:
            self._problem = "the client declines EAP-TLS; it may lack a certificate"
            return None
        if self._last is None or response.type != Type.TLS:
            raise MalformedField("Type field", f"is {response.type}, which was not asked for")
        return self._channel.answer(Fragment.read(response.data))
