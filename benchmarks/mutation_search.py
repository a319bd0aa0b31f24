"""Looks for a scenario that catches a mutant, among those that run its statement."""

import json
import signal
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from dot11shall import faults
from mutation_model import MODULES, Function, functions
from mutation_mutants import Mutant
from mutation_score import Outcome, Result
from mutation_trials import Runner, Trial, forked


@dataclass(frozen=True)
class Baseline:
    """A trial on the sound model."""

    outcome: Outcome
    seconds: float
    reached: frozenset[str]


def _record(runner: Runner, trials: list[Trial]) -> Iterator[tuple[str, list[object]]]:
    reached: set[str] = set()
    for module in MODULES:
        for function in functions(module):
            function.report_to(reached)
    for trial in trials:
        reached.clear()
        outcome, _, seconds = runner.judge(trial)
        yield trial.key, [outcome, round(seconds, 4), " ".join(reached)]


def baselines(runner: Runner, path: Path, again: set[str]) -> dict[str, Baseline]:
    """By trial name. Only new or changed scenarios run, and those of the requirements `again`."""
    known = json.loads(path.read_text()) if path.exists() else {}
    new = [t for t in runner.trials if t.key not in known or t.case.requirement.id in again]
    if new:
        print(f"Recording what {len(new)} trials reach", flush=True)
        recorded, status = forked(lambda: _record(runner, new))
        if status:
            raise SystemExit("the sound model could not be recorded")
        known |= dict(recorded)
        path.write_text(json.dumps({trial.key: known[trial.key] for trial in runner.trials}))
    rows = {trial.name: known[trial.key] for trial in runner.trials}
    return {
        name: Baseline(Outcome(outcome), seconds, frozenset(reached.split()))
        for name, (outcome, seconds, reached) in rows.items()
    }


class Search:
    def __init__(
        self, runner: Runner, sound: dict[str, Baseline], selected: set[str], seconds: float
    ) -> None:
        self._runner, self._sound, self._seconds = runner, sound, seconds
        self._trials = [t for t in runner.trials if t.case.requirement.id in selected]
        self._trials.sort(key=lambda trial: sound[trial.name].seconds)
        self._catchers: dict[str, Counter[str]] = defaultdict(Counter)
        self._orders: dict[str, list[Trial]] = {}
        self._confirmed: set[str] = set()
        # What scenarios import or build on first use would slow each fork, and look like a hang.
        for trial in {t.case.requirement.id: t for t in reversed(self._trials)}.values():
            self._confirm(trial)

    def learn(self, mutant: Mutant, result: Result) -> None:
        if result.outcome is Outcome.CAUGHT:
            self._catchers[mutant.function.name][result.trial] += 1
            self._catchers[mutant.function.module][result.trial] = 1

    def _varied(self, function: Function, statement: str) -> list[Trial]:
        """Take turns among outlines and paths through the function, cheapest first."""
        own = frozenset(name for _, name in function.statements)
        suspected = {
            fault.requirement
            for fault in faults.FAULTS.values()
            if fault.patch and function.tree.name in vars(fault.patch)
        }
        turns, ranks = Counter[object](), {}
        trials = [t for t in self._trials if statement in self._sound[t.name].reached]
        for trial in trials:
            reached, case = self._sound[trial.name].reached, trial.case
            path, requirement = reached & own, case.requirement.id
            groups = ((path, trial.setting), (path, case.template.name), (case.name, reached))
            of_setting, of_outline, repeats = (turns[group] for group in groups)
            turns.update(groups)
            turn = (1 + 4 * of_outline) * (1 + repeats) / (4 if requirement in suspected else 1)
            ranks[trial.name] = min(turn, of_setting) * (self._sound[trial.name].seconds + 0.01)
        return sorted(trials, key=lambda trial: ranks[trial.name])

    def _order(self, mutant: Mutant) -> list[Trial]:
        statement = mutant.function.statement_at(mutant.line)
        if statement not in self._orders:
            self._orders[statement] = self._varied(mutant.function, statement)
        near, far = self._catchers[mutant.function.name], self._catchers[mutant.function.module]
        return sorted(self._orders[statement], key=lambda t: (-near[t.name], -far[t.name]))

    def _try(self, mutant: Mutant, trials: list[Trial]) -> Iterator[tuple[Outcome, str]]:
        mutant.function.replace(mutant.tree())
        left = self._seconds
        for trial in trials:
            sound = self._sound[trial.name]
            # The signal ends this process. A FAIL may take several attempts, each a longer one.
            signal.setitimer(signal.ITIMER_PROF, 1.5 + 10 * sound.seconds)
            outcome, message, seconds = self._runner.judge(trial)
            by_chance = outcome is Outcome.INCONCLUSIVE and trial.setting == "lossy"
            outcome = Outcome.SURVIVED if outcome is sound.outcome or by_chance else outcome
            yield outcome, message
            left -= seconds
            if outcome in (Outcome.CAUGHT, Outcome.CRASHED) or left < 0:
                return

    def result(self, mutant: Mutant) -> Result:
        trials = self._order(mutant)
        seen, status = forked(lambda: self._try(mutant, trials))
        if status == -signal.SIGPROF:
            seen.append((Outcome.HUNG, ""))
        elif status:
            raise SystemExit(f"mutant {mutant.id} could not be tried: exit code {status}")
        outcome, message, name = Outcome.SURVIVED, "", ""
        for (found, why), trial in zip(seen, trials, strict=False):
            if list(Outcome).index(found) < list(Outcome).index(outcome):
                outcome, message, name = found, why, trial.name
                if found in (Outcome.CAUGHT, Outcome.CRASHED):
                    self._confirm(trial)
        result = Result(outcome, mutant.function.version, len(seen), len(trials), name, message)
        self.learn(mutant, result)
        return result

    def _confirm(self, trial: Trial) -> None:
        """A record may be older than the steps, and the sound model's FAIL catches nothing."""
        if trial.name not in self._confirmed:
            outcome, message, _ = self._runner.judge(trial)
            if outcome in (Outcome.CAUGHT, Outcome.CRASHED):
                raise SystemExit(f"the sound model fails {trial.name}: {message}")
            self._confirmed.add(trial.name)
