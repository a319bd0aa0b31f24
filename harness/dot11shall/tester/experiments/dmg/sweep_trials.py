"""Repeats a sector-level sweep, and has the passive rules judge each trial.

Sweep frames are not acknowledged, so a trial is repeated as often as the loss calls for.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable

from dot11shall.checkers.dmg.dmg_rules import DmgRules
from dot11shall.checkers.tally import Tally
from dot11shall.frames import dmg
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.tester.declaration import Feature
from dot11shall.tester.experiments import passive
from dot11shall.tester.outcomes import Basis, Breach, Inconclusive
from dot11shall.tester.session import Session
from dot11shall.tester.trace import Seen

# Without such a frame, of the DUT's own ISS or from the tester, a rule asks for nothing.
_ABOUT_THE_ISS = ("SLS-07", "SLS-08")
_PROMPTS = dict.fromkeys((*_ABOUT_THE_ISS, "SLS-14"), Kind.SSW) | {"SLS-15": Kind.SSW_FEEDBACK}


class Trials(ABC):
    def __init__(self, session: Session) -> None:
        session.require(Feature.BEAMFORMING)
        self.session, self.bench = session, session.bench
        self.trial: Callable[[], object] = lambda: None
        self._since = self.bench.position

    @abstractmethod
    def in_cbap(self, *, dut_initiates: bool) -> None: ...

    @abstractmethod
    def in_long_sp(self, *, dut_initiates: bool) -> None: ...

    @abstractmethod
    def prove_alive(self) -> Seen | None:
        """None where nothing can make the DUT's silence count."""

    def sent(self, accept: Callable[[Frame], object]) -> list[Seen]:
        """The DUT's frames of the latest trial."""
        return self.bench.radio.from_dut(self._since, lambda seen: bool(accept(seen.frame)))

    def _prompted(self, rule: str) -> bool:
        """Whether the latest trial came as far as the phase that a rule is about."""
        kind, dut = _PROMPTS.get(rule), self.bench.dut.address
        frames = [seen.frame for seen in self.bench.radio.trace.frames[self._since :]]
        from_dut = rule in _ABOUT_THE_ISS
        return not kind or any(f.kind is kind and (f.ta == dut) == from_dut for f in frames)

    def run(self, rule: str) -> Tally:
        """One trial, and what the passive rules make of it."""
        self._since, bench = self.bench.position, self.bench
        self.trial()
        tally, own = Tally(only=(bench.dut.address,)), bench.radio.air.addresses
        rules = DmgRules(tally, bench.edition, bench.sweep_settings, own.__contains__)
        for seen in self.session.observed():
            if seen.id > self._since or seen.frame.kind not in dmg.SWEEP_KINDS:
                rules.observe(seen)
        rules.finish()
        if breach := passive.first(tally.breaches, rule):
            raise Breach(*breach, Basis.RACE)
        return tally

    def expect_no_breach(self, rule: str) -> None:
        """Once more if frames get lost, since the DUT may have missed what it was to act on."""
        for _ in range(2 if self.bench.radio.copies > 4 else 1):
            if doubt := passive.first(self.run(rule).doubts, rule):
                raise Inconclusive(*doubt)
        self.prove_alive()

    def expect(self, rule: str, shown: Callable[[Tally], object], what: str, *, owed: bool) -> None:
        """Repeat the trial until it shows `what`. The DUT fails without it only if it is `owed`."""
        first, doubt, prompted = self.bench.position + 1, None, False
        for _ in range(2 * self.bench.radio.copies):
            tally = self.run(rule)
            if shown(tally):
                return
            doubt = passive.first(tally.doubts, rule) or doubt
            prompted |= self._prompted(rule)
        if doubt:
            raise Inconclusive(*doubt)
        last = self.bench.position
        message = f"none of the trials from frame {first} to frame {last} showed {what}"
        if not prompted:
            message += ", and none came as far as that phase"
        elif owed and (alive := self.prove_alive()):
            message += f", though the DUT was there in {alive.place}"
            raise Breach(message, [first], Basis.SILENCE)
        raise Inconclusive(message, [first] * (first <= last))
