"""What a checker declares is all that the engine, the scan, the results and the docs go by."""

import os
import re
import runpy
import shutil
import sys
from pathlib import Path
from typing import ClassVar

import pytest

import dot11shall
from air import AP, MSDU, STA, Air, judge, packets, pcap
from cases import CASES
from dot11shall.checkers import registry, states
from dot11shall.checkers.checker import ALL_OF_IT, Checker
from dot11shall.checkers.engine import Engine
from dot11shall.checkers.needs import (
    AfterTransition,
    BeforeTransition,
    OnAcknowledged,
    OnAir,
    OnDmgAir,
    OnSent,
)
from dot11shall.checkers.observed import Observed
from dot11shall.checkers.tally import Tally
from dot11shall.edition import Edition
from dot11shall.frames import build
from dot11shall.frames.kinds import BROADCAST, FROM_DS, Kind
from dot11shall.requirements import catalogue
from dot11shall.units import MS
from support import ROOT, by_id, shall

# The example of the docs. No other checker judges its rule, or needs its frames.
(EXAMPLE,) = re.findall(
    r"```python\n(.*?)```", (ROOT / "docs" / "checkers.md").read_text(encoding="utf-8"), re.S
)


def live(frames):
    """As a live run does it: every frame goes to the engine, and there is no scan."""
    tally = Tally()
    engine = Engine(Edition.PUBLISHED, tally, 500 * MS)
    for number, (time, frame) in enumerate(frames, 1):
        engine.observe(Observed(number, time, frame, frequency=2437))
    engine.finish()
    return tally


def rts(*, answered_with_teardown):
    air = Air().join().put(build.control(Kind.RTS, AP, STA), "rts")
    if answered_with_teardown:
        air.teardown(Kind.DEAUTHENTICATION, reason=7)
    return air


def forget_checkers():
    registry.checker_classes.cache_clear()
    registry.judged_rules.cache_clear()


@pytest.fixture
def example(tmp_path, monkeypatch):
    """The example's file lies in the folder of an area."""
    (tmp_path / "rts_rules.py").write_text(EXAMPLE, encoding="utf-8")
    monkeypatch.setattr(states, "__path__", [*states.__path__, str(tmp_path)])
    forget_checkers()
    yield
    sys.modules.pop(f"{states.__name__}.rts_rules", None)
    forget_checkers()


@pytest.fixture
def only(monkeypatch):
    def use(*checkers):
        monkeypatch.setattr(registry, "checker_classes", lambda: checkers)
        forget_judged_rules()

    forget_judged_rules = registry.judged_rules.cache_clear
    yield use
    forget_judged_rules()


def test_one_new_file_gives_a_result_from_shall_check(tmp_path):
    air = rts(answered_with_teardown=True)
    (tmp_path / "air").write_bytes(pcap(packets(air.frames)))
    package = shutil.copytree(Path(dot11shall.__file__).parent, tmp_path / "copy" / "dot11shall")

    def check(out):
        environment = os.environ | {"PYTHONPATH": str(package.parent)}
        shall("check", "air", "--out", out, cwd=tmp_path, env=environment, fresh=True)
        return by_id(tmp_path / out)["CLASS-02"]

    assert check("before")["reason"] == "no checker judges it from a capture"
    (package / "checkers" / "states" / "rts_rules.py").write_text(EXAMPLE, encoding="utf-8")
    result = check("after")
    assert result["verdict"] == "INCONCLUSIVE"
    assert result["doubts"][0]["frames"] == [air.marks["rts"], air.marks["teardown"]]
    assert result["notes"] == ["a capture shows only part of it: what follows an RTS"]


@pytest.mark.usefixtures("example")
def test_one_new_file_is_heard_live_and_listed_in_the_docs():
    assert list(live(rts(answered_with_teardown=True).frames).doubts) == ["CLASS-02"]
    assert not live(rts(answered_with_teardown=False).frames).doubts
    page = runpy.run_path(str(ROOT / "docs" / "generate.py"))["page"]()
    (row,) = (line for line in page.splitlines() if line.startswith("| CLASS-02 |"))
    assert row.endswith("| what follows an RTS |")


def routine_traffic():
    """A join, then three each of the frames that the scan can skip."""
    air = Air().join()
    for _ in range(3):
        for counter in air.counters.values():
            counter.assign(air.frames[0][1])  # a frame that follows no gap would be read anyway
        air.beacon().data()
        air.send(Kind.PROBE_REQUEST, STA, BROADCAST)
        air.send(Kind.PROBE_RESPONSE, AP, STA, air.frames[0][1].body)
        air.put(build.data(Kind.DATA, FROM_DS, BROADCAST, AP, AP, MSDU))
        for kind in (Kind.RTS, Kind.CF_END, Kind.BLOCK_ACK, Kind.BLOCK_ACK_REQ):
            air.put(build.control(kind, AP, STA))
        air.put(build.control(Kind.CTS, STA))
    return air.frames


@pytest.fixture
def given_to(only):
    def run(path, need, kind, **options):
        """The numbers of the frames that a checker with this one need is given."""
        numbers = []

        class Listener(Checker):
            rules: ClassVar = {}

            def needs(self):
                yield need(lambda *arguments: numbers.append(arguments[-1].id), {kind}, **options)

        only(Listener)
        path(routine_traffic())
        return numbers

    return run


def numbers_of(kind):
    return [number for number, (_, frame) in enumerate(routine_traffic(), 1) if frame.kind is kind]


THINNED = [Kind.BEACON, Kind.PROBE_REQUEST, Kind.PROBE_RESPONSE, Kind.DATA, Kind.QOS_DATA]
THINNED += [Kind.BLOCK_ACK, Kind.BLOCK_ACK_REQ]


@pytest.mark.parametrize("path", [judge, live], ids=["scan", "live"])
@pytest.mark.parametrize(
    ("need", "kind"),
    [
        *((OnAir, kind) for kind in (Kind.ACK, Kind.CTS, Kind.BEACON)),
        *((OnSent, kind) for kind in (*THINNED, Kind.RTS, Kind.CF_END)),
        (BeforeTransition, Kind.RTS),
        (AfterTransition, Kind.QOS_DATA),
        (OnAcknowledged, Kind.QOS_DATA),
    ],
)
def test_a_checker_is_given_every_frame_that_it_needs(given_to, path, need, kind):
    assert len(numbers_of(kind)) >= 3
    assert given_to(path, need, kind) == numbers_of(kind)


@pytest.mark.parametrize("kind", THINNED)
def test_the_scan_skips_what_a_thinned_need_allows(given_to, kind):
    assert len(given_to(judge, OnSent, kind, thinned=True)) < len(numbers_of(kind))


def test_a_need_for_60_ghz_is_given_nothing_elsewhere(given_to):
    assert given_to(live, OnDmgAir, Kind.BEACON) == []


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_the_checkers_that_declare_a_rule_judge_it_without_the_others(only, case):
    only(*(each for each in registry.checker_classes() if case.rule in each.rules))
    assert judge(case.write(True).frames, **case.options)[case.rule].verdict == "FAIL"
    assert judge(case.write(False).frames, **case.options)[case.rule].verdict == "PASS"


def test_every_declared_rule_is_in_the_catalogue():
    assert registry.judged_rules().keys() - catalogue().keys() == set()


@pytest.mark.parametrize(
    ("parts", "total"),
    [(["this", "that", "this"], "this; that"), (["this", ALL_OF_IT], ALL_OF_IT)],
)
def test_the_parts_of_a_rule_add_up(only, parts, total):
    only(*(type("Part", (Checker,), {"rules": {"CLASS-02": part}}) for part in parts))
    assert registry.judged_rules() == {"CLASS-02": total}
