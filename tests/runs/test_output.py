"""What becomes of the output changes no record and no exit status."""

import os
import subprocess
import sys

import pytest

from support import ROOT, SHALL, by_id, record, scenarios, shall

FAILING = ("run", "--only", "STATE-01,CAC-04", "--fault", "value-is-constant")
WAYS = ["a pipe without a reader", "a full disk", "a full pipe that does not block", "closed"]


def without_output(way, command, **options):
    """Standard error shares the fate of standard output."""
    reading, writing = os.pipe()
    with open(reading) as reader, open(writing, "wb", 0) as pipe, open("/dev/full", "wb") as full:  # noqa: PTH123
        if way == "a pipe without a reader":
            reader.close()
        elif way == "a full pipe that does not block":
            os.set_blocking(writing, False)
            while pipe.write(bytes(4096)):
                pass
        elif way == "closed":
            options["preexec_fn"] = lambda: os.closerange(0, 3)
        output = full if way == "a full disk" else pipe
        return subprocess.call(list(map(str, command)), stdout=output, stderr=output, **options)


def verdicts(folder):
    whole = {name: result["verdict"] for name, result in by_id(folder).items()}
    return whole | {scenario["name"]: scenario["verdict"] for scenario in scenarios(folder)}


@pytest.fixture(scope="module")
def usual(tmp_path_factory):
    out = tmp_path_factory.mktemp("usual")
    assert shall(*FAILING, "--out", out).returncode == 1
    return out


@pytest.mark.parametrize("way", WAYS)
def test_a_run_that_fails_still_does(usual, way, tmp_path):
    assert without_output(way, [*SHALL, *FAILING, "--out", tmp_path]) == 1
    assert verdicts(tmp_path) == verdicts(usual)
    assert shall("verify", tmp_path).returncode == 0


@pytest.mark.parametrize("way", WAYS)
def test_a_clean_capture_is_still_clean(usual, way, tmp_path):
    captures = (usual / "evidence" / "STATE-01").iterdir()
    assert without_output(way, [*SHALL, "check", *captures, "--out", tmp_path]) == 0
    assert "PASS" in verdicts(tmp_path).values()


@pytest.mark.parametrize("way", WAYS[:2])
def test_each_other_command_keeps_its_status(usual, way, tmp_path):
    clean = tmp_path / "clean"
    shall("run", "--only", "STATE-01,CAC-04", "--out", clean)
    (clean / "junit.xml").write_text("changed")
    for status, *arguments in [
        (0, "--help"),
        (0, "schema"),
        (0, "list"),
        (0, "init", tmp_path / "new.toml", "--example", "vendor-ap"),
        (0, "report", usual, "--out", tmp_path / "again"),
        (0, "selftest", "--only", "STATE-04", "--seeds", 1),
        (1, "diff", clean, usual),
        (1, "verify", clean),
        (2, "run", "--only", "STATE-99"),
        (2, "no-such-command"),
    ]:
        assert without_output(way, [*SHALL, *arguments]) == status, arguments
    assert (tmp_path / "new.toml").exists()
    assert (tmp_path / "again" / "report.pdf").exists()


def test_output_that_is_lost_to_a_full_disk_is_mentioned():
    with open("/dev/full", "w") as full:  # noqa: PTH123
        done = subprocess.run([*SHALL, "schema"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.stderr == "shall: standard output is incomplete: No space left on device\n"


def test_plain_pytest_also_runs_to_its_end(usual, tmp_path):
    command = [sys.executable, "-m", "pytest", "-v", "features", *FAILING[1:], "--out", tmp_path]
    assert without_output(WAYS[0], command, cwd=ROOT) == 1
    assert verdicts(tmp_path) == verdicts(usual)


# A selected scenario without a result

FEATURE = """Feature: Mine
  @STATE-05
  Rule: Mine
    Scenario: One that ends badly
      Given the DUT is an AP
      When it ends badly
"""
STEPS = """import os, sys, pytest
from pytest_bdd import when

@when("it ends badly")
def ends():
    {}
"""


def extension(folder, ending):
    for name, text in {
        "features/mine.feature": FEATURE,
        "steps/mine.py": STEPS.format(ending),
    }.items():
        (folder / "mine" / name).parent.mkdir(parents=True)
        (folder / "mine" / name).write_text(text)
    return ("--extension", folder / "mine", "--only", "STATE-05,STATE-09", "--out", folder / "out")


def bad_ending(folder):
    return next(s for s in scenarios(folder / "out") if s["name"] == "One that ends badly")


@pytest.mark.parametrize(
    ("ending", "said", "rest"),
    [
        ("pytest.skip('not today')", "not today", "PASS"),
        ("sys.exit(0)", "SystemExit", "PASS"),
        ("raise KeyboardInterrupt", "the run was interrupted", "ERROR"),
    ],
)
def test_a_scenario_without_a_result_is_an_error(tmp_path, ending, said, rest):
    done = shall("run", *extension(tmp_path, ending))
    assert (done.returncode, "--resume" in done.stdout) == (3, True)
    assert (bad_ending(tmp_path)["verdict"], said in bad_ending(tmp_path)["message"]) == (
        "ERROR",
        True,
    )
    assert by_id(tmp_path / "out")["STATE-09"]["verdict"] == rest
    assert by_id(tmp_path / "out")["STATE-01"]["reason"] == "not selected"
    assert record(tmp_path / "out")["conclusion"] == "incomplete"


@pytest.mark.parametrize(
    ("ending", "options", "said"),
    [
        ("os._exit(1)", ("-n", 2, "--max-worker-restart", 0), "crashed"),
        ("pytest.fail('not today')", ("-x",), "not today"),
    ],
    ids=["a worker dies", "pytest stops early"],
)
def test_so_it_is_under_plain_pytest(tmp_path, ending, options, said):
    arguments = (tmp_path / "mine" / "features", *extension(tmp_path, ending), *options)
    command = [sys.executable, "-m", "pytest", "features", *map(str, arguments)]
    assert subprocess.run(command, cwd=ROOT, capture_output=True).returncode == 1
    assert bad_ending(tmp_path)["verdict"] == "ERROR"
    assert said in bad_ending(tmp_path)["message"]
    assert {scenario["verdict"] for scenario in scenarios(tmp_path / "out")} <= {"PASS", "ERROR"}


@pytest.mark.parametrize("text", ["", "\n", "# Later.\n  # language: en\n"])
def test_a_feature_file_without_a_feature_is_named(tmp_path, text):
    arguments = extension(tmp_path, "pass")
    (tmp_path / "mine" / "features" / "empty.feature").write_text(text)
    for command in (("run", *arguments), ("list", *arguments[:2])):
        done = shall(*command)
        assert (done.returncode, "empty.feature: it has no Feature" in done.stderr) == (2, True)
