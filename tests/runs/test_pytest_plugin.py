"""Plain `pytest features`, and the mistakes in a feature file that collection refuses."""

import subprocess
import sys

import pytest

from support import ROOT, by_id, scenarios

FEATURE = """Feature: Mine
  @STATE-05
  Rule: Mine
    Scenario: One of my own
      Given the DUT is an AP
      When the tester authenticates
      Then the DUT is in State 2 with the tester
"""
SCENARIO = FEATURE[FEATURE.index("    Scenario") :]


def run_pytest(*arguments, cwd=ROOT):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False, cwd=cwd)


def run_feature(tmp_path, text):
    (tmp_path / "mine.feature").write_text(text)
    plugin = ("-p", "dot11shall.plugin.options")
    return run_pytest(*plugin, "mine.feature", "--out", tmp_path / "out", cwd=tmp_path)


def test_markers_and_xdist_give_one_record(tmp_path):
    done = run_pytest("features", "-m", "STATE-05 or CLASS-11", "-n", 2, "--out", tmp_path)
    assert done.returncode == 0, done.stdout
    passed = {name for name, result in by_id(tmp_path).items() if result["verdict"] == "PASS"}
    assert passed == {"STATE-05", "CLASS-11"}
    assert all((tmp_path / s["capture"]["path"]).exists() for s in scenarios(tmp_path))


def test_part_of_a_requirement_is_a_partial_pass(tmp_path):
    run_pytest("features", "-m", "STATE-05", "-k", "PSK", "--testbed", "model", "--out", tmp_path)
    result = by_id(tmp_path)["STATE-05"]
    assert (result["verdict"], result["partial"], result["reason"]) == (
        "PASS",
        True,
        "not selected",
    )


def test_a_fault_fails_the_pytest_run(tmp_path):
    done = run_pytest(
        "features", "--only", "STATE-04", "--fault", "mesh-associates", "--out", tmp_path
    )
    assert done.returncode == 1
    assert "expected no (Re)Association Request" in done.stdout


def test_a_sound_feature_runs(tmp_path):
    assert "1 passed" in run_feature(tmp_path, FEATURE).stdout


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FEATURE.replace("STATE-05", "STATE-5"), "did you mean 'STATE-05'"),
        (FEATURE.replace("  @STATE-05\n", ""), "a Rule tagged with one requirement ID"),
        (FEATURE + SCENARIO, "duplicate scenario name 'One of my own'"),
        (FEATURE.replace("authenticates", "authenticats"), ":6: undefined step"),
        (FEATURE.replace("an AP", "an APE"), ":5: undefined step"),
        (FEATURE.replace("    Scenario", "    @darft\n    Scenario"), "@darft is not allowed"),
    ],
    ids=["unknown ID", "no ID", "duplicate", "undefined step", "unknown role", "unknown tag"],
)
def test_collection_fails(tmp_path, text, message):
    done = run_feature(tmp_path, text)
    assert done.returncode == pytest.ExitCode.INTERRUPTED
    assert message in done.stdout


def test_rows_of_an_outline_need_distinct_names(tmp_path):
    outline = FEATURE.replace("Scenario", "Scenario Outline") + "      Examples:\n|n|\n|1|\n|2|\n"
    done = run_feature(tmp_path, outline)
    assert done.returncode == pytest.ExitCode.USAGE_ERROR
    assert "duplicate scenario name" in done.stderr
