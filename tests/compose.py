"""Runs any list of steps on the model, as a scenario would be run but without a feature file.

    python tests/compose.py REGEX

tries each When with each Then of the feature files whose path matches, after the Givens that the
When has there, and prints the pairs that break.
"""

import inspect
import re
import sys
import traceback
from collections import Counter
from functools import cache
from random import Random

from dot11shall import resources
from dot11shall.edition import Edition
from dot11shall.plugin import bdd
from dot11shall.runner import cases
from dot11shall.security.profile import Profile
from dot11shall.testbeds import config, in_process
from dot11shall.tester.attempts import Attempts


@cache
def definition(kind, text):
    bdd.step_modules()
    (found,) = (
        d for d in bdd.definitions() if d.type in (None, kind) and d.parser.is_matching(text)
    )
    return found


@cache
def model():
    return config.load("model")


def run(steps, edition=Edition.DRAFT, security="no security"):
    """Each step is its kind, its text and perhaps a table. An exception is the suite's bug."""
    testbed, random = model(), Random(0)
    ports = lambda: in_process.build(testbed, edition, (), random)  # noqa: E731
    attempts = Attempts(
        ports, testbed.dut, testbed.pixit, edition, random, None, Profile.parse(security)
    )

    def perform():
        for kind, text, *table in steps:
            found = definition(kind, text)
            given = {"session": attempts.session, "datatable": next(iter(table), None)}
            given |= found.parser.parse_arguments(text) or {}
            attempts.before_step(f"{kind.title()} {text}", precondition=kind == "given")
            found.step_func(
                **{name: given[name] for name in inspect.signature(found.step_func).parameters}
            )

    return attempts.judge(perform), attempts


def problem(steps):
    """What is wrong with how these steps end, whether or not they make sense together."""
    try:
        judgement, _ = run(steps)
    except Exception as error:
        last = traceback.extract_tb(error.__traceback__)[-1]
        return f"{error!r} at {last.filename.rpartition('/')[2]}:{last.lineno}"
    if judgement.verdict == "ERROR" and "cannot run: " not in judgement.message:
        return judgement.message
    return None


def _steps(case):
    for step in case.scenario.steps:
        rows = [tuple(map(tuple, step.datatable.raw()))] if step.datatable else []
        yield (step.type, step.name, *rows)


def pairs(paths):
    """One text of each When, with the steps before it, and then one text of each Then."""
    whens, thens = {}, {}
    for case in (
        case
        for case in cases.shipped()
        if re.search(paths, case.path.relative_to(resources.ROOT).as_posix())
    ):
        steps = list(_steps(case))
        givens = [step for step in steps if step[0] == "given"]
        for step in steps:
            key = id(definition(*step[:2]))
            if step[0] == "when":
                whens.setdefault(key, [*givens, step])
            elif step[0] == "then":
                thens.setdefault(key, step)
    return [[*lead, then] for lead in whens.values() for then in thens.values()]


if __name__ == "__main__":
    counts, tried = Counter(), pairs(sys.argv[1])
    for steps in tried:
        if found := problem(steps):
            counts[found] += 1
            if counts[found] == 1:
                print(found, *(f"    {kind.title()} {text}" for kind, text, *_ in steps), sep="\n")
    print(f"{counts.total()} of {len(tried)} pairs break, in {len(counts)} ways")
