"""What every peer can do: address, protect and send frames, and read the DUT's."""

from collections.abc import Callable, Container
from dataclasses import replace

from dot11shall.bss import Security, Setup
from dot11shall.frames import actions, build
from dot11shall.frames.frame import Frame, SequenceNumbers
from dot11shall.frames.kinds import (
    BROADCAST,
    DATA,
    FROM_DS,
    TEARDOWNS,
    Action,
    Kind,
    Reason,
    Status,
)
from dot11shall.security.ciphers import IntegrityKey, Key, TemporalKey, WepKey
from dot11shall.security.handshake import EapolKey, GroupKeys
from dot11shall.tester.bench import Bench
from dot11shall.tester.outcomes import Inconclusive, NotTested
from dot11shall.tester.trace import Seen, a, numbers
from dot11shall.units import TU, US

_REQUEST_TRIES = 3


class Peer:
    """One address of the tester, in a role that faces the DUT. It obeys no class rule."""

    def __init__(self, bench: Bench, address: str, dut_setup: Setup, bssid: str) -> None:
        self.bench = bench
        self.address = address
        self.dut = bench.dut.address
        self.setup = replace(dut_setup, role=dut_setup.role.partner)
        self.bssid = bssid
        self.ds = 0
        self.beaconing = False
        # Elements to add to its Beacons and Probe Responses.
        self.advertised = b""
        # Which of those two kinds it does not send for now.
        self.withheld: Container[Kind] = ()
        # Keys outlive a teardown, so that a probe can show whether the DUT still accepts them.
        self._wep = WepKey(dut_setup.wep_key) if dut_setup.security is Security.SHARED_KEY else None
        self.key: Key | None = self._wep
        self.keys_in_force = False
        self.answers_sa_query = True
        # Those that the DUT has given it, and those that it has given the DUT.
        self.group_keys = self.own_group_keys = GroupKeys()
        # An AP goes on with it until all its STAs have the new one.
        self.previous_gtk: TemporalKey | None = None
        # Whether data has been seen to pass, so that its absence later means something.
        self.data_passed = False
        self.agrees_to_block_ack = False
        self._sequence_numbers = SequenceNumbers(bench.random.randrange(2048))
        # When its TSF was 0, which is a TBTT.
        self.started = self._next_beacon = bench.now
        bench.radio.listeners.append(self)

    @property
    def frequency(self) -> int:
        return self.bench.radio.air.frequency

    @property
    def tsf(self) -> int:
        return (self.bench.now - self.started) // US

    def states(self, numbered: set[int]) -> str:
        """Inside the tester State 5 goes by 2, as the same frames show both."""
        fils = self.setup.security.fils and self.bench.edition.has_state_5
        named = sorted(5 if fils and number == 2 else number for number in numbered)
        return f"State {' or '.join(map(str, named))}"

    # Sending

    def management(self, kind: Kind, body: bytes = b"", ra: str | None = None) -> Frame:
        return build.management(kind, ra or self.dut, self.address, self.bssid, body)

    def data(self, kind: Kind, msdu: bytes = b"", ra: str | None = None) -> Frame:
        return build.data(kind, self.ds, ra or self.dut, self.address, self.bssid, msdu)

    def send(self, frame: Frame, *, protect: bool = True) -> Seen:
        return self.bench.radio.send(self.numbered(self._protected(frame) if protect else frame))

    def _protected(self, frame: Frame) -> Frame:
        key = self._key_for(frame)
        if key and not isinstance(key, IntegrityKey):
            self.bench.radio.trace.keys.add(key)
        return key.protect(frame) if key else frame

    def _key_for(self, frame: Frame) -> Key | IntegrityKey | None:
        """Data and Action frames also go under keys that should be gone, to show if they are."""
        if frame.protected:
            return None
        if frame.type == DATA and frame.body:
            if not frame.group_addressed:
                return self.key
            return self.own_group_keys.gtk or (self._wep if self.ds == FROM_DS else None)
        if not (self.setup.mfp and frame.robust):
            return None
        if frame.kind in TEARDOWNS and not self.keys_in_force:
            return None
        return self.own_group_keys.igtk if frame.group_addressed else self.key

    def install(self, key: TemporalKey) -> None:
        self.key, self.keys_in_force = key, True
        if self.setup.mfp:
            self.bench.control.note_key(self.address, key)

    def numbered(self, frame: Frame) -> Frame:
        return self._sequence_numbers.assign(frame)

    def association_request(self, current_ap: str | None = None) -> bytes:
        """The body of a (Re)Association Request as it goes on the air."""
        return build.association_request_body(self.setup, self.frequency, current_ap)

    def send_eapol(self, eapol: bytes, *, protect: bool = False) -> Seen:
        return self.send(self.data(Kind.DATA, build.llc(build.EAPOL, eapol)), protect=protect)

    def tear_down(self, kind: Kind, *, protect: bool = True) -> Seen:
        reason = Reason.LEAVING_NETWORK if kind is Kind.DEAUTHENTICATION else Reason.LEAVING_BSS
        sent = self.send(self.management(kind, build.reason_body(reason)), protect=protect)
        self.keys_in_force &= not protect
        self.require_ack([sent])
        return sent

    def feign_protection(self, kind: Kind) -> None:
        """A teardown with the Protected Frame bit, and no CCMP header or MIC."""
        frame = self.management(kind, build.reason_body(Reason.UNSPECIFIED))
        self.require_ack([self.send(frame.with_body(frame.body, protected=True), protect=False)])

    def require_ack(self, copies: list[Seen]) -> None:
        if copies[0].frame.needs_ack and not any(copy.acknowledged for copy in copies):
            raise Inconclusive(f"the DUT did not acknowledge {copies[0]}", numbers(copies))

    def request(
        self, frame: Frame, answers: Container[Kind], fits: Callable[[Frame], bool] = lambda _: True
    ) -> tuple[list[Seen], Seen | None]:
        """Send a request that must not overlap its own repeats. A teardown also ends the wait."""

        def answer(seen: Seen) -> bool:
            wanted = seen.frame.kind in answers and fits(seen.frame)
            return self.is_for_us(seen) and (wanted or seen.frame.kind in TEARDOWNS)

        copies: list[Seen] = []
        for _ in range(_REQUEST_TRIES):
            copies.append(self.send(frame))
            until = self.bench.now + self.bench.window
            if reply := self.bench.radio.first(answer, copies[0].number, until):
                if len(copies) > 1:
                    # A DUT that was only slow answers every copy, and its last answer stands.
                    self.bench.radio.idle(
                        copies[-1].time - copies[0].time + self.bench.pixit.settle
                    )
                    reply = self.bench.radio.from_dut(copies[0].number, answer)[-1]
                return copies, reply
        return copies, None

    # Hearing

    def is_for_us(self, seen: Seen) -> bool:
        return seen.frame.ra == self.address and seen.frame.ta == self.dut

    def heard(self, since: int, accept: Callable[[Frame], object]) -> list[Seen]:
        """The DUT's frames to this peer after frame number `since`."""
        return self.bench.radio.from_dut(
            since, lambda seen: self.is_for_us(seen) and bool(accept(seen.frame))
        )

    def first(self, since: int, accept: Callable[[Frame], object]) -> Seen | None:
        return next(iter(self.heard(since, accept)), None)

    def wait(self, since: int, accept: Callable[[Frame], object], timeout: int) -> Seen | None:
        until = self.bench.now + timeout
        return self.bench.radio.first(
            lambda seen: self.is_for_us(seen) and bool(accept(seen.frame)), since, until
        )

    def teardowns(self, since: int) -> list[Seen]:
        """The frames that lowered this peer's state, whether sent to it or to everyone."""
        return self.bench.radio.from_dut(
            since,
            lambda seen: (
                seen.frame.kind in TEARDOWNS and seen.frame.ra in (self.address, BROADCAST)
            ),
        )

    def ever_granted(self, since: int, kinds: Container[Kind]) -> bool:
        """Whether a successful frame of these kinds has passed between the two, either way."""
        pair = {self.address, self.dut}
        return any(
            frame.kind in kinds and frame.status == Status.SUCCESS and frame.transaction != 1
            for frame in (seen.frame for seen in self.bench.radio.trace.frames[since:])
            if {frame.ta, frame.ra} == pair
        )

    def carrying(self, token: bytes, since: int) -> Seen | None:
        """The DUT's frame, to anyone, that holds this payload."""
        found = self.bench.radio.from_dut(since, lambda seen: token in seen.frame.body)
        return next(iter(found), None)

    def hear(self, seen: Seen) -> None:
        frame = seen.frame
        if frame.protected and frame.ta == self.dut:
            group = (self._wep, self.group_keys.gtk, self.previous_gtk)
            for key in (self.key,) if frame.ra == self.address else group:
                if key and (clear := key.unprotect(frame)):
                    seen.frame, seen.key = clear, key
        if seen.frame.kind is Kind.PROBE_REQUEST:
            answers = self.beaconing and Kind.PROBE_RESPONSE not in self.withheld
            if answers and frame.ra in (self.address, BROADCAST):
                self.send(self.probe_response(frame.ta))
        elif self.is_for_us(seen):
            if key_frame := eapol_key(seen.frame):
                self.hear_eapol(key_frame)
            elif (msdu := seen.frame.msdu) and msdu[0] == build.EAPOL:
                self.hear_eap(msdu[1])
            elif seen.frame.action is Action.SA_QUERY_REQUEST and seen.key:
                if self.answers_sa_query:
                    self.send(self.management(Kind.ACTION, actions.sa_query_response(seen.frame)))
            elif seen.frame.action is Action.ADDBA_REQUEST and self.agrees_to_block_ack:
                self.send(self.management(Kind.ACTION, actions.addba_response(seen.frame)))
            else:
                self.keys_in_force &= seen.frame.kind not in TEARDOWNS
                self.hear_frame(seen.frame)

    def hear_eapol(self, key: EapolKey) -> None:
        """React to an EAPOL-Key frame."""

    def hear_eap(self, eapol: bytes) -> None:
        """React to any other EAPOL frame."""

    def hear_frame(self, frame: Frame) -> None:
        """React to any other frame for this peer."""

    def tick(self, now: int) -> int | None:
        if not self.beaconing:
            return None
        if now >= self._next_beacon:
            self._next_beacon = self.tbtt_after(now)
            # One that is nearer to the next TBTT than to its own is left out.
            in_time = self._next_beacon - now > self.beacon_interval // 2
            if in_time and Kind.BEACON not in self.withheld:
                self.send(self.beacon())
        return self._next_beacon

    @property
    def beacon_interval(self) -> int:
        return self.setup.beacon_interval * TU

    def tbtt_after(self, now: int) -> int:
        """A Beacon that leaves late does not move those after it."""
        return now + self.beacon_interval - (now - self.started) % self.beacon_interval

    def own_elements(self) -> bytes:
        return self.advertised

    def probe_response(self, ra: str | None = None) -> Frame:
        body = build.probe_response_body(self.setup, self.frequency, self.tsf, self.own_elements())
        return self.management(Kind.PROBE_RESPONSE, body, ra)

    def beacon(self) -> Frame:
        own = (self.setup, self.frequency, self.address, self.bssid)
        return build.beacon(*own, self.tsf, self.own_elements())

    # Preconditions

    def introduce(self) -> None:
        """Take part in the DUT's BSS, as far as that goes without authentication or association."""

    def reach(self, state: int) -> None:
        """Bring the DUT's state for this peer from its initial value to `state`."""
        raise NotTested(f"{a(self.setup.role)} has no State {state}")

    def complete_handshake(self) -> None:
        """Take State 3 to State 4."""
        raise NotTested(f"{a(self.setup.role)} has no State 3")

    def complete_pending_handshake(self) -> None:
        """The same if the link is in State 3, and else nothing."""

    def connect(self) -> None:
        """Do whatever this kind of BSS needs before Class 3 frames may pass."""
        self.reach(4)

    def await_attention(self) -> None:
        """Wait for a moment at which the DUT listens to this peer."""

    def sign_of_life(self) -> Seen | None:
        """A frame that the DUT's software made just now. An Ack or a Beacon may be hardware's."""
        body = build.probe_request_body(self.setup, self.frequency)
        probe, since = self.management(Kind.PROBE_REQUEST, body), self.bench.position
        copies: list[Seen] = []
        answer = self.bench.insist(
            lambda: copies.append(self.send(probe)),
            lambda: self.first(since, lambda frame: frame.kind is Kind.PROBE_RESPONSE),
        )
        if answer or not any(copy.acknowledged for copy in copies):
            return answer
        # The Ack shows that it hears this peer, and a response to anyone that it runs.
        others = self.bench.radio.from_dut(since, lambda s: s.frame.kind is Kind.PROBE_RESPONSE)
        return next(iter(others), None)

    def queued_traffic(self) -> Seen | None:
        """Queue an MSDU for this peer at the DUT, and return the frame that carries it."""
        token, since = self.bench.token(), self.bench.position
        return self.bench.insist(
            lambda: self.bench.control.queue(self.address, token, self.dut),
            lambda: self.carrying(token, since),
        )

    def require_traffic(self) -> None:
        until = self.bench.now + self.bench.pixit.join_timeout
        self.complete_pending_handshake()
        while not self.queued_traffic():
            self.complete_pending_handshake()
            if self.bench.now > until:
                raise Inconclusive(f"the DUT sent none of the traffic queued for {self.address}")


def eapol_key(frame: Frame) -> EapolKey | None:
    msdu = frame.msdu
    return EapolKey.parse(msdu[1]) if msdu and msdu[0] == build.EAPOL else None


def is_message(frame: Frame, number: int) -> bool:
    """Whether this is the given message of the 4-way handshake."""
    key = eapol_key(frame)
    return key is not None and key.message == number
