"""Runs a scenario as often as its verdict needs, and keeps every attempt's frames."""

from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random

from dot11shall.checkers.tally import Tally
from dot11shall.edition import Edition
from dot11shall.errors import RigError
from dot11shall.security.profile import Profile
from dot11shall.tester import leaving
from dot11shall.tester.bench import Bench
from dot11shall.tester.declaration import Dut, Pixit
from dot11shall.tester.events import StimulusBegan
from dot11shall.tester.in_passing import check_passively
from dot11shall.tester.liveness import prove_alive
from dot11shall.tester.outcomes import (
    Basis,
    Breach,
    Disturbed,
    Inconclusive,
    Misstep,
    NotApplicable,
    NotTested,
    Outcome,
    Overdue,
)
from dot11shall.tester.ports import Ports
from dot11shall.tester.session import Session
from dot11shall.tester.trace import Trace, numbers
from dot11shall.tester.transceiver import Transceiver
from dot11shall.verdicts import Measurement, Statistic, Verdict

_RESTARTS = 3
# How many attempts must end in a breach at one step before it stands.
_CONFIRMATIONS = {Basis.ACT: 1, Basis.SILENCE: 2, Basis.RACE: 2, Basis.TEARDOWN: 3}
_VERDICTS: dict[type[Outcome], Verdict] = {
    NotApplicable: Verdict.NOT_APPLICABLE,
    NotTested: Verdict.NOT_TESTED,
    Inconclusive: Verdict.INCONCLUSIVE,
    Disturbed: Verdict.INCONCLUSIVE,
    Overdue: Verdict.INCONCLUSIVE,
    Breach: Verdict.FAIL,
}


class StimulusWithheld(Outcome):
    """Ends a control attempt in which the DUT kept quiet."""


@dataclass
class Judgement:
    verdict: Verdict
    message: str = ""
    frames: list[int] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    measurements: list[Measurement] = field(default_factory=list)
    statistics: list[Statistic] = field(default_factory=list)


class Attempts:
    """One scenario's attempts. The test runner reports each step through `before_step`."""

    session: Session

    def __init__(
        self,
        connect: Callable[[], Ports],
        dut: Dut,
        pixit: Pixit,
        edition: Edition,
        random: Random,
        time_limit: int | None = None,
        own_security: Profile = Profile(),  # noqa: B008 - it is frozen
    ) -> None:
        self._own_security = own_security
        self._time_limit = time_limit
        self._radio: Transceiver | None = None
        self.count = 0
        self.trace: Trace | None = None
        # By the number of the frame that came next: where each attempt began, and each step.
        self.starts: list[int] = []
        self.steps: dict[int, list[str]] = {}
        # In the latest attempt. A control attempt only bears out the one before it.
        self.steps_passed = 0
        self.in_passing = Tally(only=dut.addresses)
        self._connect = connect
        self._ports: Ports | None = None
        self._dut, self._pixit, self._edition, self._random = dut, pixit, edition, random
        self._step = ""
        self._breaches: list[tuple[str, Breach]] = []
        self._stimulus_time: int | None = None
        self._withhold_for: int | None = None

    @property
    def is_control(self) -> bool:
        return self._withhold_for is not None

    @property
    def confirmed(self) -> bool:
        """Whether the latest breach came in more than one attempt."""
        steps = [step for step, _ in self._breaches]
        return bool(steps) and steps.count(steps[-1]) > 1

    def judge(self, run_steps: Callable[[], None]) -> Judgement:
        judgement = self._judge(run_steps)
        leaving.finish_handshakes(self.session)
        judgement.measurements = self.session.measurements
        judgement.statistics = self.session.statistics
        return judgement

    def _judge(self, run_steps: Callable[[], None]) -> Judgement:
        try:
            self._repeat(run_steps)
        except Misstep as misstep:
            return Judgement(Verdict.ERROR, f"the step '{self._step}' cannot run: {misstep}")
        except Outcome as outcome:
            verdict = next(_VERDICTS[kind] for kind in type(outcome).__mro__ if kind in _VERDICTS)
            return Judgement(verdict, outcome.message, outcome.frames)
        except RigError as error:
            return Judgement(Verdict.ERROR, str(error))
        notes = self.session.notes + [f"not confirmed: {b.message}" for _, b in self._breaches]
        return Judgement(Verdict.PASS, warnings=self.session.warnings, notes=notes)

    def before_step(self, text: str, *, precondition: bool) -> None:
        session, self._step = self.session, text
        if not (session.peers or session.configured):
            return
        if self._stimulus_time is None:
            session.require_undisturbed()
            if not precondition:
                self._stimulus_time = session.bench.now
                session.log.add(StimulusBegan())
                if self._withhold_for is not None:
                    self._withhold(self._withhold_for)
        session.bench.radio.trace.comment(text)
        self.steps.setdefault(session.bench.position + 1, []).append(text)

    def after_step(self) -> None:
        if not self.is_control:
            self.steps_passed += 1

    def _repeat(self, run_steps: Callable[[], None]) -> None:
        restarts = 0
        while True:
            try:
                self._attempt(run_steps)
                return
            except Disturbed:
                restarts += 1
                if restarts > _RESTARTS:
                    raise
            except Breach as breach:
                self._breaches.append((self._step, breach))
                at_this_step = sum(step == self._step for step, _ in self._breaches)
                if at_this_step >= _CONFIRMATIONS[breach.basis]:
                    if breach.basis is not Basis.ACT:
                        self._run_control(run_steps)
                    raise

    def _attempt(self, run_steps: Callable[[], None]) -> None:
        doubted = self.count > 0 and self.session.doubts_class_3_probe
        if self.count:
            leaving.finish_handshakes(self.session)
        self.count += 1
        self._stimulus_time = None
        if not self.is_control:
            self.steps_passed = 0
        self.session = Session(self._dut, self._open_bench, doubted, self._own_security)
        try:
            try:
                run_steps()
                self.session.log.require_stimuli_on_air()
            finally:
                if self.session.configured:
                    check_passively(self.session, self.in_passing)
        except (Breach, Inconclusive) as outcome:
            # A DUT that has died is a matter for the rig, whatever its last frames looked like.
            self.session.bench.control.check()
            if type(outcome) is Inconclusive and not self.is_control:
                self.session.require_undisturbed()
            if isinstance(outcome, Breach) and self._stimulus_time is None:
                # Whatever rule that breaks, it is not the one that this scenario is about.
                message = f"a precondition does not hold: {outcome.message}"
                raise Disturbed(message, outcome.frames) from None
            raise
        # Firmware may answer probes and send data for a DUT whose software has died.
        self.session.bench.control.check()

    def _run_control(self, run_steps: Callable[[], None]) -> None:
        """If a teardown took part in the breach, see whether it comes without the stimulus too."""
        session = self.session
        teardowns = session.teardowns(session.log.stimulated_at)
        if not teardowns or self._stimulus_time is None:
            return
        self._withhold_for = teardowns[0].time - self._stimulus_time + self._pixit.reply_timeout
        try:
            self._attempt(run_steps)
        except StimulusWithheld:
            return

    def _withhold(self, duration: int) -> None:
        session = self.session
        session.bench.radio.trace.comment("Control: the stimulus is withheld")
        session.bench.radio.idle(duration)
        if unasked := session.teardowns(session.log.stimulated_at):
            message = f"the DUT sent {unasked[0]} without the stimulus too, so it is no reply"
            raise Inconclusive(message, numbers(unasked[:1]))
        prove_alive(session)
        session.bench.control.check()
        raise StimulusWithheld("no teardown came without the stimulus")

    def _open_bench(self) -> Bench:
        self._ports = self._ports or self._connect()
        if self.trace is None:
            self.trace = Trace(self._dut.addresses)
        self.starts.append(len(self.trace) + 1)
        self.trace.comment(f"Attempt {self.count}")
        bench = Bench.of(
            self._ports, self.trace, self._dut, self._pixit, self._edition, self._random
        )
        bench.careful = self.count > 1
        if self._time_limit:
            earlier, self._radio = self._radio, bench.radio
            bench.radio.deadline = earlier.deadline if earlier else bench.now + self._time_limit
        return bench
