"""`shall selftest`: the suite must catch every fault, and fail no legal DUT."""

import argparse
import multiprocessing
import queue
import signal
import sys
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, groupby
from multiprocessing.queues import Queue

from dot11shall import faults, requirements
from dot11shall.edition import Edition
from dot11shall.errors import InputError
from dot11shall.faults import Deviation
from dot11shall.plugin import launch, trials, workers
from dot11shall.runner import cases
from dot11shall.runner.run import Settings
from dot11shall.verdicts import RequirementResult, Verdict

_MOST_WORKERS = 8
_NOTHING_JUDGED = "selftest has nothing to try: no selected requirement has scenarios"

# A trial, what is wrong with its results if anything, and how many were inconclusive.
Outcome = tuple[Settings, str | None, int]


def _editions(deviation: Deviation) -> list[Edition]:
    return [deviation.edition] if deviation.edition else list(Edition)


def plan(only: str | None, seeds: int) -> list[Settings]:
    selected = requirements.select(only)
    if not any(case.requirement.id in selected for case in cases.shipped()):
        return []
    planned = [Settings(edition=edition, only=only) for edition in Edition]
    for index, variant in enumerate(faults.VARIANTS.values()):
        # The editions differ little, so the long trials take turns with them.
        editions = _editions(variant)
        for seed in range(seeds if variant.loss else 1):
            edition = editions[(index + seed) % len(editions)]
            planned.append(Settings(edition=edition, only=only, seed=seed, variant=variant.name))
    for fault in faults.FAULTS.values():
        if fault.requirement in selected:
            planned += [
                Settings(edition=edition, only=fault.requirement, fault=fault.name)
                for edition in _editions(fault)
            ]
            # A probe that comes too early would let a slow DUT's fault through.
            planned.append(replace(planned[-1], variant="slow"))
    return planned


def problem(trial: Settings, results: list[RequirementResult]) -> str | None:
    if trial.fault:
        (result,) = results
        # By its scenarios: the passive checkers must not cover for one that has gone blind.
        caught = any(trials.catches(result.level, scenario) for scenario in result.scenarios)
        return None if caught else f"missed: {result.id} is {result.verdict}"
    unacceptable = {Verdict.FAIL, Verdict.ERROR}
    if trial.variant is None or faults.VARIANTS[trial.variant].conclusive:
        unacceptable.add(Verdict.INCONCLUSIVE)
    for result in results:
        for scenario in result.scenarios:
            for rule, finding in scenario.in_passing.items():
                return f"{rule} is FAIL in passing: {scenario.name}: {finding.message}"
            if scenario.verdict in unacceptable:
                return f"{result.id} is {scenario.verdict}: {scenario.name}: {scenario.message}"
    return None


def _work(to_do: "Queue[list[Settings] | None]", done: "Queue[Outcome]") -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends its workers
    signal.signal(signal.SIGTERM, signal.SIG_DFL)

    def report(trial: Settings, results: list[RequirementResult]) -> None:
        scenarios = [scenario for result in results for scenario in result.scenarios]
        undecided = sum(scenario.verdict is Verdict.INCONCLUSIVE for scenario in scenarios)
        done.put((trial, problem(trial, results), undecided))

    trials.run_all(chain.from_iterable(iter(to_do.get, None)), report)


def outcomes(planned: list[Settings]) -> Iterator[Outcome]:
    if sys.platform == "linux":
        context = multiprocessing.get_context("fork")
    else:
        context = multiprocessing.get_context("spawn")
    to_do: Queue[list[Settings] | None] = context.Queue()
    done: Queue[Outcome] = context.Queue()
    to_do.cancel_join_thread()
    count = min(workers.cores(), _MOST_WORKERS)
    processes = [context.Process(target=_work, args=(to_do, done)) for _ in range(count)]
    # One worker has all the trials of a fault, as the first shows it where to look.
    jobs = [list(job) for _, job in groupby(planned, lambda trial: trial.fault or trial)]
    waiting = set(planned)
    try:
        for worker in processes:
            worker.start()
        # Only now, as the queue starts a thread, and a fork does not go with that.
        for job in (*jobs, *[None] * count):
            to_do.put(job)
        while waiting:
            alive = any(worker.is_alive() for worker in processes)
            try:
                outcome = done.get(timeout=1)
            except queue.Empty:
                if not alive:
                    yield from ((trial, "its worker process died", 0) for trial in waiting)
                    return
            else:
                waiting.remove(outcome[0])
                yield outcome
    finally:
        for worker in processes:
            if worker.is_alive():
                worker.kill()


def _command(trial: Settings) -> str:
    options = {name: value for name, value in vars(trial).items() if value and name != "testbed"}
    return " ".join(["shall run", *(f"--{name} {value}" for name, value in options.items())])


def main(options: argparse.Namespace) -> int:
    if options.seeds < 1:
        raise InputError(f"--seeds is {options.seeds}, and must be 1 or more")
    launch.check_features()
    planned = plan(options.only, options.seeds)
    if not planned:
        print(_NOTHING_JUDGED)
        return 0
    wrong: list[Settings] = []
    for trial, trouble, undecided in outcomes(planned):
        name = trial.fault or trial.variant or "plain model"
        if trouble:
            wrong.append(trial)
            print(f"WRONG   {name}: {trouble}\n        repeat with: {_command(trial)}", flush=True)
        elif trial.fault:
            slow = ", slow DUT" if trial.variant else ""
            print(f"caught  {trial.only:<9} {name} ({trial.edition}{slow})", flush=True)
        else:
            note = f", {undecided} scenarios inconclusive" if undecided else ""
            print(f"no FAIL {name} ({trial.edition}, seed {trial.seed}){note}", flush=True)
    tried = {trial.fault for trial in planned if trial.fault}
    caught = tried - {trial.fault for trial in wrong}
    legal = [trial for trial in planned if not trial.fault]
    clean = [trial for trial in legal if trial not in wrong]
    print(f"\n{len(caught)} of {len(tried)} faults caught")
    print(f"{len(clean)} of {len(legal)} runs of legal DUTs without a wrong verdict")
    return 1 if wrong else 0
