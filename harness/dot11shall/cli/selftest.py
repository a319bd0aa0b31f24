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
from dot11shall.bss import Security
from dot11shall.edition import Edition
from dot11shall.errors import InputError
from dot11shall.faults import Deviation
from dot11shall.plugin import launch, trials, workers
from dot11shall.runner import cases, securities
from dot11shall.runner.run import Settings
from dot11shall.testbeds import config
from dot11shall.text import command_line
from dot11shall.verdicts import RequirementResult, Verdict

_MOST_WORKERS = 8
_USUAL_SECURITY = str(Security.SAE)
# For the lossy medium under that security, unless --security names it.
_MOST_SEEDS_UNASKED = 2
_UNDER_EVERY_SECURITY = ("STATE", "CLASS")
_NOTHING_JUDGED = "selftest has nothing to try: no selected requirement has scenarios"

# A trial, what is wrong with its results if anything, and how many were inconclusive. The count is
# None if its security leaves nothing to try.
Outcome = tuple[Settings, str | None, int | None]


def _editions(deviation: Deviation) -> list[Edition]:
    return [deviation.edition] if deviation.edition else list(Edition)


def _legal(base: Settings, seeds: int) -> list[Settings]:
    planned = [replace(base, edition=edition) for edition in Edition]
    for index, variant in enumerate(faults.VARIANTS.values()):
        if base.security and variant.security:
            continue
        # The editions differ little, so the long trials take turns with them.
        editions = _editions(variant)
        for seed in range(seeds if variant.loss else 1):
            edition = editions[(index + seed) % len(editions)]
            planned.append(replace(base, edition=edition, seed=seed, variant=variant.name))
    return planned


def _broken(fault: Deviation, security: str | None) -> list[Settings]:
    base = Settings(only=fault.requirement, fault=fault.name, security=security)
    planned = [replace(base, edition=edition) for edition in _editions(fault)]
    if security:
        family = requirements.family_of(fault.requirement or "")
        if fault.security or family not in _UNDER_EVERY_SECURITY:
            return []
        planned = planned[-1:]
    # A probe that comes too early would let a slow DUT's fault through.
    return [*planned, replace(planned[-1], variant="slow")]


def _securities(asked: str | None) -> list[str | None]:
    """None stands for the trials of every scenario, in a run that names no security."""
    if asked is None:
        return [None, _USUAL_SECURITY]
    chosen = securities.chosen(config.load(Settings.testbed), asked)
    return [None if each.security is Security.OPEN else str(each) for each in chosen]


def plan(only: str | None, seeds: int, security: str | None = None) -> list[Settings]:
    selected, under = requirements.select(only), _securities(security)
    if not any(case.requirement.id in selected for case in cases.shipped()):
        return []
    planned = []
    for each in under:
        count = min(seeds, _MOST_SEEDS_UNASKED) if each and security is None else seeds
        planned += _legal(Settings(only=only, security=each), count)
    for fault in faults.FAULTS.values():
        if fault.requirement in selected:
            planned += [trial for each in under for trial in _broken(fault, each)]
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
        if trial.security and not results:
            done.put((trial, None, None))
            return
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
    return command_line(["shall", "run"], **options)


def _line(trial: Settings, trouble: str | None, undecided: int | None) -> str:
    name = trial.fault or trial.variant or "plain model"
    under = f", under {trial.security}" if trial.security else ""
    if trouble:
        return f"WRONG   {name}{under}: {trouble}\n        repeat with: {_command(trial)}"
    if trial.fault:
        slow = ", slow DUT" if trial.variant else ""
        return f"caught  {trial.only:<9} {name} ({trial.edition}{slow}{under})"
    note = f", {undecided} scenarios inconclusive" if undecided else ""
    return f"no FAIL {name} ({trial.edition}, seed {trial.seed}{under}){note}"


def _totals(tried: list[Settings], wrong: list[Settings], absent: list[Settings]) -> Iterator[str]:
    for security in dict.fromkeys(trial.security for trial in tried):
        own = [trial for trial in tried if trial.security == security]
        under = f" under {security}" if security else ""
        broken = {trial.fault for trial in own if trial.fault}
        caught = broken - {trial.fault for trial in own if trial in wrong}
        count = len({trial.fault for trial in absent if trial.security == security} - broken)
        more = f"; {count} more cannot exist there" if count else ""
        yield f"{len(caught)} of {len(broken)} faults caught{under}{more}"
        legal = [trial for trial in own if not trial.fault]
        if legal:
            clean = sum(trial not in wrong for trial in legal)
            yield f"{clean} of {len(legal)} runs of legal DUTs{under} without a wrong verdict"


def main(options: argparse.Namespace) -> int:
    if options.seeds < 1:
        raise InputError(f"--seeds is {options.seeds}, and must be 1 or more")
    launch.check_features()
    planned = plan(options.only, options.seeds, options.security)
    wrong, absent = list[Settings](), list[Settings]()
    for trial, trouble, undecided in outcomes(planned) if planned else ():
        if undecided is None:
            absent.append(trial)
            if trial.fault and not trial.variant:
                print(f"absent  {trial.only:<9} {trial.fault} (under {trial.security})", flush=True)
            continue
        if trouble:
            wrong.append(trial)
        print(_line(trial, trouble, undecided), flush=True)
    tried = [trial for trial in planned if trial not in absent]
    if not tried:
        print(_NOTHING_JUDGED)
        return 0
    print("", *_totals(tried, wrong, absent), sep="\n")
    return 1 if wrong else 0
