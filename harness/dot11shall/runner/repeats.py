"""Runs a scenario again on a real rig: to confirm a FAIL, or to get a verdict at all."""

from collections import Counter
from collections.abc import Callable

from dot11shall.runner.run import Run
from dot11shall.tester.attempts import Attempts
from dot11shall.tester.liveness import sign_of_restart
from dot11shall.verdicts import Repeat, ScenarioResult, Verdict

_UNDECIDED = (Verdict.INCONCLUSIVE, Verdict.ERROR)
# Runs in which a FAIL may come again, and runs after the rig was repaired.
_CHANCES_TO_CONFIRM, _AFTER_REPAIRS = 2, 2


def settle(run: Run, once: Callable[[int], tuple[ScenarioResult, Attempts]]) -> ScenarioResult:
    """`once` is given the number of earlier runs."""
    if run.backend.traits.repeatable:
        return once(0)[0]
    results: list[ScenarioResult] = []
    retries, repairs, chances = run.testbed.recovery.retries, _AFTER_REPAIRS, _CHANCES_TO_CONFIRM
    while True:
        result, attempts = once(len(results))
        results.append(result)
        restarted = _void_if_restarted(run, result, attempts)
        fails = _having(Verdict.FAIL, results)
        if result.verdict is Verdict.FAIL and (attempts.confirmed or len(fails) > 1):
            return _conclude(run, results, result)
        if result.verdict in _UNDECIDED:
            if (run.backend.recover() or restarted) and repairs:
                repairs -= 1
                continue
            if not run.backend.working:
                # An ERROR runs again with --resume, which may still confirm an earlier FAIL.
                if result.verdict is Verdict.ERROR:
                    return _conclude(run, results, result)
                break
        if fails and chances:
            chances -= 1
        elif result.verdict in _UNDECIDED and retries and not fails:
            retries -= 1
        elif len(results) > 1 or result.in_passing.keys() <= run.breaches_in_passing:
            break
    if fails := _having(Verdict.FAIL, results):
        doubted = fails[0]
        doubted.verdict = Verdict.INCONCLUSIVE
        doubted.message = f"it failed in one run of {len(results)}: {doubted.message}"
        return _conclude(run, results, doubted)
    return _conclude(run, results, results[-1])


def _having(verdict: Verdict, results: list[ScenarioResult]) -> list[ScenarioResult]:
    return [result for result in results if result.verdict is verdict]


def _void_if_restarted(run: Run, result: ScenarioResult, attempts: Attempts) -> bool:
    beacon = sign_of_restart(attempts.session) if attempts.count else None
    if beacon is None:
        return False
    run.backend.note("The DUT restarted: the TSF in its Beacons began again")
    result.verdict, result.frames, result.in_passing = Verdict.INCONCLUSIVE, [beacon.number], {}
    result.message = f"the DUT restarted before {beacon.place}, and so lost its state"
    return True


def _conclude(run: Run, results: list[ScenarioResult], final: ScenarioResult) -> ScenarioResult:
    """A breach in passing stands once it has come twice, in this scenario or an earlier one."""
    counts = Counter(rule for result in results for rule in result.in_passing)
    findings = {
        rule: found for result in (*results, final) for rule, found in result.in_passing.items()
    }
    run.breaches_in_passing |= {rule for rule, count in counts.items() if count > 1}
    final.in_passing = {rule: findings[rule] for rule in counts if rule in run.breaches_in_passing}
    for rule in sorted(counts.keys() - run.breaches_in_passing):
        found = findings[rule]
        final.notes.append(f"{rule} seemed broken once, in {found.capture}: {found.message}")
    keys = set(Repeat.model_fields)
    final.repeats = [
        Repeat.model_validate(result.model_dump(include=keys))
        for result in results
        if result is not final
    ]
    return final
