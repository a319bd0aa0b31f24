"""What steps are given: the DUT's role, the tester's peers, and what has happened so far."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, TypeVar

from dot11shall.bss import Role, Setup
from dot11shall.checkers.admission.admission_rules import Activated
from dot11shall.checkers.engine import Engine
from dot11shall.checkers.observed import Observed
from dot11shall.checkers.states import frame_classes
from dot11shall.checkers.tally import Tally
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import ASSOCIATION_REQUESTS, BSS_DESCRIPTIONS, Kind
from dot11shall.tester.bench import Bench
from dot11shall.tester.declaration import Dut, Feature, features_for
from dot11shall.tester.events import Configured, EventLog, Settled, SubjectChosen
from dot11shall.tester.outcomes import Disturbed, Inconclusive, Misstep, NotApplicable, NotTested
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.peers.roles import peer_for
from dot11shall.tester.stimuli import Stimulus
from dot11shall.tester.trace import Seen, numbers
from dot11shall.verdicts import Measurement, Statistic

P = TypeVar("P", bound=Peer)

_REQUESTS = {Kind.AUTHENTICATION, *ASSOCIATION_REQUESTS}
# Those of the FILS Discovery frame that rest on nothing but when it is sent.
RULES_ON_TIMING = ("FD-05",)


class Pace(NamedTuple):
    setup: Setup
    # The longest from being told to join to its first request.
    latency: int
    # The longest from an unanswered request to the next. None if the DUT gave up.
    retry: int | None
    # Whether those pauses were all about as long.
    steady: bool


class Session:
    """One attempt at one scenario."""

    setup: Setup
    tester: Peer
    # The DUT's latest (Re)Association Request.
    request: Seen
    # How the DUT joins an AP that holds nobody back.
    pace: Pace
    # What one step has found for a later one: a value, or an experiment's samples.
    found: object

    def __init__(self, dut: Dut, open_bench: Callable[[], Bench], doubted: bool = False) -> None:
        self._dut = dut
        self._open_bench = open_bench
        # Set when an earlier attempt had a state probe give the wrong teardown.
        self.doubts_class_3_probe = doubted
        self.configured = False
        self.peers: list[Peer] = []
        self.stimuli: list[Stimulus] = []
        self.log = EventLog(lambda: self.bench.position)
        self.warnings: list[str] = []
        self.notes: list[str] = []
        self.measurements: list[Measurement] = []
        self.statistics: list[Statistic] = []

    @cached_property
    def bench(self) -> Bench:
        return self._open_bench()

    def declares(self, feature: Feature) -> bool:
        return feature in self._dut.features

    def require(self, feature: Feature) -> None:
        if not self.declares(feature):
            raise NotApplicable(f"the DUT does not declare {feature}")

    def configure(self, setup: Setup, *, hidden: bool = False) -> None:
        """With `hidden`, the tester's AP sends nothing until a step has it do so."""
        self.require_declared(setup)
        self.bench.address(0)
        self.setup = setup = self.bench.control.fit(setup)
        self.peers.clear()
        self.bench.radio.listeners.clear()
        self.bench.server.reset(self.bench.radio.trace.comment)
        since = self.bench.position
        self.bench.control.configure(setup)
        self.bench.radio.trace.follow(self.bench.radio.air.addresses)
        self.bench.radio.idle(0)
        self.bench.radio.trace.forget_sequence_numbers()
        self.tester = self.add_peer(0)
        self.log.add(SubjectChosen(self.tester))
        self.tester.withheld = BSS_DESCRIPTIONS if hidden else frozenset()
        if setup.role.accepts_associations:
            self.prove_alive(patient=True)
        elif setup.role in (Role.IBSS_STA, Role.MESH_STA):
            self._await_beacon()
        else:
            self._await_quiet(since)
        self.log.add(Configured(setup))
        self.configured = True

    def configure_with_partner(self, setup: Setup) -> None:
        """For a testbed that only listens: its second device takes the tester's place."""
        bench = self.bench
        assert bench.partner
        if setup.role.partner not in bench.partner.device.roles:
            raise NotTested(f"the partner does not declare the {setup.role.partner} role")
        # Whichever of the two is the AP may have an SSID of its own.
        other = bench.partner.control.fit(Setup(setup.role.partner))
        self.setup = setup = bench.control.fit(replace(setup, ssid=other.ssid))
        bench.control.configure(setup)
        bench.partner.control.configure(replace(other, ssid=setup.ssid))
        bench.radio.idle(0)
        self.log.add(Configured(setup))
        self.configured = True

    def require_declared(self, setup: Setup) -> None:
        if setup.role not in self._dut.roles:
            raise NotApplicable(f"the DUT does not declare the {setup.role} role")
        for feature in features_for(setup):
            self.require(feature)

    def _await_quiet(self, since: int) -> None:
        """Requests left over from an earlier configuration must not be judged under this one."""
        radio, until = self.bench.radio, self.bench.now + self.bench.pixit.join_timeout
        while radio.from_dut(since, lambda seen: seen.frame.kind in _REQUESTS):
            if self.bench.now > until:
                raise Inconclusive("the DUT keeps trying to join, though it was told to be idle")
            since = self.bench.position
            radio.idle(self.bench.window)

    def _await_beacon(self) -> None:
        """No Probe Request here: any frame would make the tester a peer before a step says so."""
        until = self.bench.now + self.bench.pixit.join_timeout
        if not self.bench.radio.first(
            lambda s: s.frame.kind is Kind.BEACON, self.bench.position, until
        ):
            self.bench.control.check()
            raise Inconclusive("the DUT sends no Beacon")

    def add_peer(self, index: int, setup: Setup | None = None) -> Peer:
        self.peers.append(peer_for(self.bench, self.bench.address(index), setup or self.setup))
        return self.peers[-1]

    @cached_property
    def second(self) -> Peer:
        return self.add_peer(1)

    @property
    def subject(self) -> Peer:
        """The peer that "the peer" means: the tester, unless a step has singled out another."""
        chosen = self.log.latest(SubjectChosen)
        return chosen.peer if chosen else self.tester

    def peer(self, name: str) -> Peer:
        """The peer that a step names."""
        if name == "the second peer":
            return self.second
        return self.tester if name == "the tester" else self.subject

    def peer_as(self, name: str, kind: type[P]) -> P:
        peer = self.peer(name)
        if not isinstance(peer, kind):
            raise Misstep(f"it does not fit a DUT in the {self.setup.role} role")
        return peer

    def prove_alive(self, *, patient: bool = False) -> Seen:
        """Without this, no silence counts for or against the DUT."""
        until = self.bench.now + (self.bench.pixit.join_timeout if patient else 0)
        # A DUT that has roamed, or that filters one peer's frames, still answers the other.
        while not (sign := next(filter(None, (p.sign_of_life() for p in self._witnesses())), None)):
            self.bench.control.check()
            if self.bench.now >= until:
                raise Inconclusive("the DUT gives no sign of life, so its silence proves nothing")
        return sign

    def _witnesses(self) -> list[Peer]:
        main = [peer for peer in self.peers if peer.dut == self._dut.address]
        if self.setup.role.partner.accepts_associations:
            return [max(main, key=lambda peer: getattr(peer, "state", 0))]
        return main

    def teardowns(self, since: int) -> list[Seen]:
        found = {seen for peer in self.peers for seen in peer.teardowns(since)}
        return sorted(found, key=lambda seen: seen.number)

    def require_undisturbed(self) -> None:
        if unasked := self.teardowns(self.log.explained_until):
            raise Disturbed(f"the DUT sent {unasked[0]} unasked", numbers(unasked[:1]))

    def settle(self) -> None:
        self.bench.settle()
        self.log.add(Settled())

    def restart(self) -> Seen | None:
        """The Beacon by which an AP shows that it has started anew since it was set up."""
        if not (self.configured and self.setup.role is Role.AP):
            return None
        beacons = self.bench.radio.from_dut(
            self.log.configured_at, lambda s: s.frame.kind is Kind.BEACON
        )
        timers = [int.from_bytes(seen.frame.body[:8], "little") for seen in beacons]
        return next(
            (seen for seen, a, b in zip(beacons[1:], timers, timers[1:], strict=False) if b < a),
            None,
        )

    def check_passively(self, tally: Tally) -> Engine:
        """Let the passive checkers see this attempt, from where the DUT took up its role."""
        bench, air = self.bench, self.bench.radio.air
        setup, pixit = self.setup, bench.pixit
        if bench.control.relays_discovery:
            tally.exempt = RULES_ON_TIMING
        activated = Activated(setup.dils, setup.centralized_control, setup.distributed_control)
        engine = Engine(
            bench.edition,
            tally,
            pixit.reply_timeout,
            activated,
            pixit.timing_tolerance,
            bench.sweep_settings,
        )
        engine.start_live(self._dut.address, air.addresses, dmg=self.setup.role.dmg)
        for seen in self.observed():
            engine.observe(seen)
        return engine

    def observed(self) -> Iterator[Observed]:
        frequency = self.bench.radio.air.frequency
        for seen in self.bench.radio.trace.frames[self.log.configured_at :]:
            if seen.frame.kind is not Kind.ACK:
                ack = (seen.ack_number or seen.number) if seen.acknowledged else None
                yield Observed(
                    seen.number, seen.time, seen.on_air, False, frequency, seen.packet, ack
                )

    def frame_class(self, frame: Frame) -> int | None:
        return frame_classes.frame_class(frame, frame_classes.Context.of(self.setup))
