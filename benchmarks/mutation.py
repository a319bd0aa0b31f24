"""How many of mutmut's mutants of the model the scenarios catch. It needs Linux.

    uv sync --frozen --group mutation
    python benchmarks/mutation.py run [MODULE...]     try the mutants that have no result yet
    python benchmarks/mutation.py list [MODULE...]    show the open ones: missed or unclassed
    python benchmarks/mutation.py table [MODULE...]   print the score

`--which` takes other mutants for `run` or `list`: `new`, `open`, `all`, an outcome, a class, a
function such as `Mac.reject`, or IDs. After adding scenarios, for example:

    python benchmarks/mutation.py run admission.dils --which open --only DILS-03
    python benchmarks/mutation.py run admission.dils --which 3fa2c1d,77b01e2 --seconds 60

A mutant meets only the scenarios that run its statement, the likeliest first, until one catches it
or `--seconds` are used up; `list` shows how many of them it met. Results are kept in
reports/mutation/, with the record of what each scenario reaches. That record follows changes to the
features by itself. After a change to the model or the steps, renew it with `--record --only IDS`.

Outcomes: `caught` by a FAIL or the warning of a `should`; the model `crashed` or `hung`; only
`inconclusive` or an ERROR outside the model; `survived`. The last two are classed in
benchmarks/mutants/*.toml, as `equivalent`, `allowed` (no requirement forbids what it does) or
`missed` (it breaks a requirement):

    [[allowed]]
    ids = "3fa2c1d 77b01e2"
    reason = "Mac.reject_in_state_1: the draft names no reason code."

The score is caught / (caught + missed + unclassed).
"""

import argparse
import os
from collections import Counter
from pathlib import Path

import mutation_score
from dot11shall import requirements
from dot11shall.errors import InputError
from dot11shall.garbage import tune_garbage_collector
from mutation_model import MODULES
from mutation_mutants import Mutant, mutants
from mutation_score import Class, Outcome, Result
from mutation_search import Search, baselines
from mutation_trials import Runner

KEPT = Path(__file__).parent.parent / "reports" / "mutation"


class Module:
    def __init__(self, name: str, classes: dict[str, Class]) -> None:
        self.name, self.path, self._classes = name, KEPT / f"{name}.json", classes
        self.mutants, kept = mutants(name), mutation_score.load(self.path)
        self.results: dict[str, Result] = {
            mutant.id: kept[mutant.id]
            for mutant in self.mutants
            if mutant.id in kept and kept[mutant.id].version == mutant.function.version
        }

    def standing(self, mutant: Mutant) -> list[str]:
        """Its outcome, and its class if it needs one."""
        if not (result := self.results.get(mutant.id)):
            return ["new"]
        if result.outcome.needs_class:
            return [result.outcome, self._classes.get(mutant.id, Class.UNCLASSED)]
        return [result.outcome]

    def chosen(self, which: str) -> list[Mutant]:
        words = set(which.split(","))
        words |= {Class.MISSED, Class.UNCLASSED} if "open" in words else set()
        return [
            m for m in self.mutants if words & {"all", m.id, m.function.name, *self.standing(m)}
        ]


def run(modules: list[Module], options: argparse.Namespace) -> None:
    selected = set(requirements.select(options.only))

    def work(runner: Runner) -> None:
        sound = baselines(runner, KEPT / "reach.json", selected if options.record else set())
        search = Search(runner, sound, selected, options.seconds)
        for module in modules:
            for mutant in module.mutants:
                if mutant.id in module.results:
                    search.learn(mutant, module.results[mutant.id])
            outcomes = Counter[str]()
            for mutant in module.chosen(options.which or "new"):
                result = search.result(mutant)
                outcomes[result.outcome.value] += 1
                # That a few scenarios miss it says nothing of the others.
                if not options.only or result.outcome is Outcome.CAUGHT:
                    module.results[mutant.id] = result
                    mutation_score.save(module.path, module.results)
            print(f"{module.name}: {dict(outcomes)}, {sum(os.times()[:4]):.0f} CPU s", flush=True)

    KEPT.mkdir(parents=True, exist_ok=True)
    tune_garbage_collector()
    Runner(work).start()


def show(modules: list[Module], options: argparse.Namespace) -> None:
    for module in modules:
        function = None
        for mutant in module.chosen(options.which or "open"):
            if mutant.function is not function:
                function = mutant.function
                print(f"{module.name.replace('.', '/')}.py:{function.tree.lineno} {function.name}")
            result = module.results.get(mutant.id)
            met = f" {result.tried}/{result.covering}" if result else ""
            print(f"  {mutant.id} {' '.join(module.standing(mutant))}{met}: {mutant.change}")
            if result and result.trial and options.why:
                print(f"          {result.trial}: {result.message}")


def score(modules: list[Module], options: argparse.Namespace) -> None:
    counts = {
        module.name: Counter(word for mutant in module.mutants for word in module.standing(mutant))
        for module in modules
    }
    print(mutation_score.table(counts))
    if untried := sum(count["new"] for count in counts.values()):
        print(f"\n{untried} more mutants have not been tried")


def main() -> None:
    commands = {"run": run, "list": show, "table": score}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("command", choices=commands)
    parser.add_argument("modules", nargs="*", metavar="MODULE", help=", ".join(MODULES))
    parser.add_argument("--which", help="the mutants to take, separated by commas")
    parser.add_argument("--only", metavar="IDS", help="try only these requirements' scenarios")
    parser.add_argument("--seconds", type=float, default=1, help="CPU time for one mutant (1)")
    parser.add_argument("--record", action="store_true", help="record again what scenarios reach")
    parser.add_argument("--why", action="store_true", help="list the scenario and its finding too")
    options = parser.parse_args()
    if strange := sorted(set(options.modules) - set(MODULES)):
        parser.error(f"no module {strange[0]}; there are {', '.join(MODULES)}")
    classes = mutation_score.classes()
    modules = [Module(name, classes) for name in options.modules or MODULES]
    try:
        commands[options.command](modules, options)
    except InputError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
