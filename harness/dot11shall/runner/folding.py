"""Keeps the results of `--security all` that say something, and counts the others."""

from collections import Counter, defaultdict

from dot11shall.verdicts import NOT_RUN, LeftOut, ScenarioResult, Verdict


def fold(results: list[ScenarioResult]) -> tuple[list[ScenarioResult], list[ScenarioResult]]:
    """Those that the record lists, and those that it leaves out."""
    by_scenario = defaultdict[str, list[ScenarioResult]](list)
    for result in results:
        by_scenario[result.plain_name].append(result)
    listed, left_out = list[ScenarioResult](), list[ScenarioResult]()
    for own in by_scenario.values():
        judged = any(result.verdict not in NOT_RUN for result in own)
        told = set[str]()
        for result in own:
            if _says_something(result, told, judged=judged):
                listed.append(result)
                told.add(result.message)
            else:
                left_out.append(result)
    return listed, left_out


def _says_something(result: ScenarioResult, told: set[str], *, judged: bool) -> bool:
    if result.verdict not in NOT_RUN or result.in_passing:
        return True
    if result.verdict is Verdict.NOT_APPLICABLE:
        return result.name == result.plain_name
    # If it ended before the rig was touched, its role has no such security in the tester. What the
    # rig lacks is a gap in the run, whatever another security has shown.
    if judged and result.attempts and result.capture is None:
        return False
    return result.message not in told


def summary(left_out: list[ScenarioResult]) -> list[LeftOut]:
    counts = Counter((each.security or "", each.verdict, each.message) for each in left_out)
    return [
        LeftOut(security=security, verdict=verdict, reason=reason, count=count)
        for (security, verdict, reason), count in counts.items()
    ]
