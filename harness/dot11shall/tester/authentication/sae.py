"""SAE, and Open System authentication on a PMKSA that SAE has left."""

from dot11shall.frames import build, rsne
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import TEARDOWNS, Algorithm, Kind, Status
from dot11shall.frames.sae import COMMIT, CONFIRM, Message
from dot11shall.security.hierarchy import KeyHierarchy
from dot11shall.security.sae import Pmksa
from dot11shall.security.sae_exchange import (
    WRONG_PASSPHRASE,
    Initiator,
    Policy,
    Responder,
    Step,
    groups_of,
)
from dot11shall.security.sae_groups import Password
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
from dot11shall.tester.outcomes import Inconclusive
from dot11shall.tester.trace import Seen

# Copies of one message, and messages of one authentication: each group may need a token.
_TRIES, _MESSAGES = 3, 12


def _password(peer: Sender, passphrase: str = "") -> Password:
    setup = peer.setup
    return Password(passphrase or setup.passphrase, setup.ssid, peer.address, peer.dut)


def _frame(peer: Sender, message: Message) -> Frame:
    fixed = build.authentication_body(Algorithm.SAE, message.transaction, message.status)
    return peer.management(Kind.AUTHENTICATION, fixed + message.fields)


def _is_commit(frame: Frame) -> bool:
    message = Message.of(frame)
    return message is not None and message.is_commit


def _answers_commit(frame: Frame) -> bool:
    """Not a Confirm that follows the answer at once, nor a request of an IBSS STA's own."""
    message = Message.of(frame)
    if message and message.is_confirm and message.fields:
        return False
    return (frame.algorithm, frame.transaction) != (Algorithm.OPEN_SYSTEM, 1)


class SaeStation(StationMethod):
    algorithm = Algorithm.SAE

    def __init__(self, peer: Sender) -> None:
        super().__init__(peer)
        # That of its latest SAE authentication to succeed.
        self.pmksa: Pmksa | None = None
        # Whether its (Re)Association Requests name that PMKSA, and whether Open System preceded.
        self._names_pmksa = self._by_cache = False

    def _initiator(self, passphrase: str = "") -> Initiator:
        setup = self.peer.setup
        hashed = setup.security.sae and setup.rsn.hash_to_element is not False
        password, random = _password(self.peer, passphrase), self.peer.bench.random
        return Initiator(password, groups_of(setup), random, hash_to_element=hashed)

    def start(self) -> Exchange:
        """One Commit, in the first group that the DUT does not refuse."""
        initiator = self._initiator()
        while True:
            commit = _frame(self.peer, initiator.message())
            exchange = send_request(self.peer, commit, _answers_commit)
            answer = Message.of(exchange.reply.frame) if exchange.reply else None
            if answer is None or answer[:2] != (COMMIT, Status.UNSUPPORTED_GROUP):
                return exchange
            if initiator.receive(answer) is not Step.COMMIT_AGAIN:
                raise _failure(exchange, initiator)

    def authenticate(self) -> None:
        initiator = self._initiator()
        step, exchange = self._run(initiator)
        if step is Step.ACCEPTED:
            self.pmksa = initiator.instance.pmksa
            self._names_pmksa = self._by_cache = False
        elif exchange.reply is None and initiator.confirming:
            message = f"the DUT did not answer the SAE Confirm in {exchange.requests[0].place}"
            raise Inconclusive(f"{message}: {WRONG_PASSPHRASE}", exchange.frames)
        else:
            raise _failure(exchange, initiator)

    def confirm_wrongly(self) -> Exchange:
        """With another passphrase, as far as the Confirm and whatever comes of it."""
        initiator = self._initiator(f"not {self.peer.setup.passphrase}")
        _, exchange = self._run(initiator)
        if not initiator.confirming:
            raise _failure(exchange, initiator)
        return exchange

    def _run(self, initiator: Initiator) -> tuple[Step, Exchange]:
        """To its end: how that came, and the last message with its answer."""
        since = self.peer.bench.position
        for _ in range(_MESSAGES):
            step, exchange = self._deliver(initiator, since)
            if exchange.reply is None or step in (Step.ACCEPTED, Step.FAILED):
                break
            # A Confirm that came at once is older than the tester's own.
            since = exchange.reply.number
        return step, exchange

    def _deliver(self, initiator: Initiator, since: int) -> tuple[Step, Exchange]:
        """Send its next message, and repeat it until a frame of the DUT's has an effect."""
        peer, bench = self.peer, self.peer.bench
        copies: list[Seen] = []

        def bears_on_it(frame: Frame) -> bool:
            return frame.kind is Kind.AUTHENTICATION or frame.kind in TEARDOWNS

        for _ in range(_TRIES):
            copies.append(peer.send(_frame(peer, initiator.message())))
            until = bench.now + bench.window
            while seen := peer.wait(since, bears_on_it, max(until - bench.now, 0)):
                since, message = seen.number, Message.of(seen.frame)
                step = initiator.receive(message) if message else Step.FAILED
                if step is Step.COMMITTED and len(copies) > 1:
                    return self._await_last_commit(initiator, copies, seen)
                if step is not Step.DISCARDED:
                    return step, Exchange(copies, seen)
        return Step.FAILED, Exchange(copies, None)

    def _await_last_commit(
        self, initiator: Initiator, copies: list[Seen], answer: Seen
    ) -> tuple[Step, Exchange]:
        """A DUT that was only slow answers every copy, perhaps with new values each time."""
        peer, bench, step = self.peer, self.peer.bench, Step.COMMITTED
        bench.radio.idle(copies[-1].time - copies[0].time + bench.pixit.settle)
        while later := peer.wait(answer.number, _is_commit, 0):
            answer, commit = later, Message.of(later.frame)
            if commit and initiator.receive(commit) is Step.FAILED:
                step = Step.FAILED
        return step, Exchange(copies, answer)

    def authenticate_by_cache(self) -> None:
        """Open System, after which an association names the PMKSA that it must already have."""
        start(self.peer, Algorithm.OPEN_SYSTEM).require(success=True)
        self._names_pmksa = self._by_cache = True

    @property
    def offered(self) -> tuple[bytes, ...]:
        """The PMKIDs of its (Re)Association Request."""
        return (self.pmksa.pmkid,) if self.pmksa and self._names_pmksa else ()

    def request_elements(self, *, reassociation: bool) -> bytes:
        return rsne.requested(self.peer.setup, *self.offered)

    def tries_again(self, refusal: Frame) -> bool:
        if refusal.status != Status.INVALID_PMKID:
            return False
        if self._by_cache:
            self.authenticate()
            return True
        # A step has sent an Open System request since SAE, so the DUT now wants the PMKID.
        if self.pmksa and not self._names_pmksa:
            self._names_pmksa = True
            return True
        return False

    def keying(self, response: Frame) -> KeyHierarchy | LinkKeys | None:
        peer = self.peer
        if self.pmksa is None:
            return None
        return KeyHierarchy(
            peer.setup, self.pmksa.pmk, peer.dut, peer.address, offered=self.offered
        )


def _failure(exchange: Exchange, initiator: Initiator) -> Inconclusive:
    """The drafts do not specify SAE, so nothing that goes wrong inside it is a breach."""
    request, reply = exchange.requests[0], exchange.reply
    if reply is None or reply.frame.kind in TEARDOWNS:
        exchange.answer()
    message = f"SAE did not succeed: the DUT met {request} with {reply}"
    if initiator.problem:
        message += f"; {initiator.problem}"
    return Inconclusive(message, exchange.frames)


class SaeAccessPoint(AccessPointMethod):
    def __init__(self, peer: Sender) -> None:
        super().__init__(peer)
        self.confirms_at_once = self.spoils_confirms = False
        # That of the association that it has accepted last, or is about to.
        self.pmksa: Pmksa | None = None
        self._responders: dict[str, Responder] = {}

    @property
    def responder(self) -> Responder:
        """A step may give this AP another SSID, on which the password element depends."""
        ssid = self.peer.setup.ssid
        if ssid not in self._responders:
            self._responders[ssid] = Responder(_password(self.peer), self.peer.bench.random)
        return self._responders[ssid]

    def answer(self, request: Frame) -> Reply | None:
        if (request.algorithm, request.transaction) == (Algorithm.OPEN_SYSTEM, 1):
            self.responder.end()
            return Reply(Algorithm.OPEN_SYSTEM, 2, completes=True)
        message = Message.of(request)
        if message is None:
            return None
        policy = Policy.of(self.peer.setup)._replace(confirms_at_once=self.confirms_at_once)
        step, replies, problem = self.responder.receive(message, policy)
        self._note(step, problem)
        if not replies:
            return None
        *earlier, last = replies
        for each in earlier:
            self.peer.send(_frame(self.peer, each))
        if last.is_confirm and self.spoils_confirms:
            return Reply(
                Algorithm.SAE, CONFIRM, rest=last.fields[:-1] + bytes([last.fields[-1] ^ 1])
            )
        return Reply(Algorithm.SAE, *last, completes=last.is_confirm)

    def _note(self, step: Step, problem: str) -> None:
        if step is Step.COMMITTED:
            problem = "it sent no Confirm"
            if self.confirms_at_once:
                problem += f" after the tester's, and {WRONG_PASSPHRASE}"
        if step is Step.ACCEPTED:
            self.trouble = ""
        # A STA with the wrong passphrase begins again, and its next Commit must not hide why.
        elif problem and WRONG_PASSPHRASE not in self.trouble:
            self.trouble = f"SAE did not succeed, as {problem}"

    def refuse(self, request: Frame) -> Reply | None:
        if request.algorithm == Algorithm.SAE and request.transaction in (COMMIT, CONFIRM):
            return Reply(Algorithm.SAE, request.transaction, Status.UNSPECIFIED_FAILURE)
        if request.algorithm is not None and request.transaction == 1:
            return Reply(request.algorithm, 2, Status.UNSPECIFIED_FAILURE)
        return None

    def association_status(self, request: Frame) -> int:
        pmksa = self.responder.pmksa_for(request)
        if pmksa is None:
            self.trouble = self.trouble or "it named no known PMKSA, and did not go on to SAE"
            return Status.INVALID_PMKID
        self.pmksa = pmksa
        return Status.SUCCESS

    def keying(self) -> KeyHierarchy | LinkKeys | None:
        peer = self.peer
        if self.pmksa is None:
            return None
        pmkid, pmk = self.pmksa
        return KeyHierarchy(peer.setup, pmk, peer.address, peer.dut, pmkid=pmkid)
