"""What steps are given: the DUT's setup, the tester's peers, and the log of what has happened."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

from dot11shall.bss import Phy, Role, Setup
from dot11shall.checkers.states import frame_classes
from dot11shall.frames.frame import Frame
from dot11shall.security.profile import Profile
from dot11shall.tester.bench import Bench
from dot11shall.tester.declaration import Dut, Feature, features_for
from dot11shall.tester.events import Configured, EventLog, Settled, SubjectChosen
from dot11shall.tester.outcomes import NEEDS_INJECTION, Disturbed, Misstep, NotApplicable, NotTested
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.peers.roles import peer_for
from dot11shall.tester.trace import Seen, numbers
from dot11shall.verdicts import Measurement, Statistic

P = TypeVar("P", bound=Peer)


class Session:
    """One attempt at one scenario."""

    def __init__(
        self,
        dut: Dut,
        open_bench: Callable[[], Bench],
        doubted: bool = False,
        own_security: Profile = Profile(),  # noqa: B008 - it is frozen
    ) -> None:
        self.dut = dut
        # For a scenario that names none.
        self.own_security = own_security
        self._open_bench = open_bench
        # Set when an earlier attempt had a state probe give the wrong teardown.
        self.doubts_class_3_probe = doubted
        self._setup: Setup | None = None
        self._own_phy: Phy | None = None
        self.peers: list[Peer] = []
        self.log = EventLog(lambda: self.bench.position)
        self.warnings: list[str] = []
        self.notes: list[str] = []
        self.measurements: list[Measurement] = []
        self.statistics: list[Statistic] = []

    @cached_property
    def bench(self) -> Bench:
        return self._open_bench()

    @property
    def configured(self) -> bool:
        return self.log.latest(Configured) is not None

    @property
    def setup(self) -> Setup:
        if self._setup is None:
            raise Misstep(f"it needs an earlier step such as '{Configured.step}'")
        return self._setup

    def begin(self, setup: Setup, own_phy: Phy | None = None) -> None:
        """With a DUT that knows no peer. `own_phy` is the tester's, if it is not the DUT's."""
        self._setup, self._own_phy = setup, own_phy
        self.peers.clear()

    def amend(self, setup: Setup) -> None:
        """With what the DUT's frames have shown of a choice that the setup left to it."""
        self._setup = setup

    @property
    def tester(self) -> Peer:
        """The first peer."""
        if self.peers:
            return self.peers[0]
        self.log.require(Configured)
        raise NotTested(NEEDS_INJECTION)

    def declares(self, feature: Feature) -> bool:
        return feature in self.dut.features

    def require(self, feature: Feature) -> None:
        if not self.declares(feature):
            raise NotApplicable(f"the DUT does not declare {feature}")

    def require_role(self, role: Role) -> None:
        if role not in self.dut.roles:
            raise NotApplicable(f"the DUT does not declare the {role} role")

    def require_declared(self, setup: Setup) -> None:
        self.require_role(setup.role)
        for feature in features_for(setup):
            self.require(feature)

    def add_peer(self, index: int, setup: Setup | None = None) -> Peer:
        setup = setup or self.setup
        if self._own_phy:
            setup = replace(setup, phy=self._own_phy)
        self.peers.append(peer_for(self.bench, self.bench.address(index), setup))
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

    def teardowns(self, since: int) -> list[Seen]:
        found = {seen for peer in self.peers for seen in peer.teardowns(since)}
        return sorted(found, key=lambda seen: seen.number)

    def require_undisturbed(self) -> None:
        if unasked := self.teardowns(self.log.explained_until):
            raise Disturbed(f"the DUT sent {unasked[0]} unasked", numbers(unasked[:1]))

    def settle(self) -> None:
        self.bench.settle()
        self.log.add(Settled())

    def frame_class(self, frame: Frame) -> int | None:
        return frame_classes.frame_class(frame, frame_classes.Context.of(self.setup))
