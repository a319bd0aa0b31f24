"""A run on a lab survives a DUT that dies, a suite that is killed, and a poor radio."""

import errno
import json
import signal
import subprocess
import sys

import pytest
from filelock import FileLock

from bench_plug_ins import DUT, install, write_testbed
from dot11shall.runner.journal import NAME, append
from support import ROOT, by_id, record, scenarios, shall

RULES = "STATE-05,STATE-13,CLASS-09"


@pytest.fixture
def run(tmp_path):
    def run(*arguments, only=RULES, out="out", **lab):
        options = (
            "--testbed",
            write_testbed(tmp_path, **lab),
            "--only",
            only,
            "--out",
            tmp_path / out,
        )
        return shall("run", *options, *arguments, env=install(tmp_path))

    return run


def events(folder):
    return [event["message"] for event in record(folder)["events"]]


def verdicts(folder):
    return {each["name"]: each["verdict"] for each in scenarios(folder)}


def test_a_dut_that_dies_is_reset_and_its_scenario_run_again(run, tmp_path):
    options = f'power = "{tmp_path}/on", events = {{ 3 = "dies" }}'
    assert run(options=options, more='[recovery]\nreset = "touch on"').returncode == 0
    (event,) = record(tmp_path / "out")["events"]
    assert event["message"].startswith("The DUT is reset: the Control is down")
    (hit,) = (each for each in scenarios(tmp_path / "out") if each["repeats"])
    assert (hit["name"], hit["verdict"]) == (event["scenario"], "PASS")
    (first,) = hit["repeats"]
    assert first["verdict"] == "ERROR"
    assert first["capture"]["path"] != hit["capture"]["path"]
    assert (tmp_path / "out" / first["capture"]["path"]).exists()


def test_without_a_reset_a_dead_dut_gives_errors_that_a_resumed_run_makes_good(run, tmp_path):
    done = run(options=f'power = "{tmp_path}/on", events = {{ 3 = "dies" }}')
    before = verdicts(tmp_path / "out")
    assert (done.returncode, "--resume" in done.stdout) == (3, True)
    assert set(before.values()) == {"PASS", "ERROR", "NOT_APPLICABLE"}
    assert "given up" in events(tmp_path / "out")[-1]
    assert run("--resume").returncode == 0
    assert set(verdicts(tmp_path / "out").values()) == {"PASS", "NOT_APPLICABLE"}


def test_a_reset_that_fails_is_reported_with_what_it_printed(run, tmp_path):
    options = f'power = "{tmp_path}/on", events = {{ 1 = "dies" }}'
    done = run(options=options, more='[recovery]\nreset = "echo no such outlet; exit 4"')
    assert "the reset command exited with 4: no such outlet" in done.stdout


def test_a_dut_that_reboots_within_a_scenario_gets_no_fail(run, tmp_path):
    lab = {"options": 'events = { 2 = "reboots" }', "more": "[pixit]\nsettle_ms = 300"}
    assert run(only="STATE-06", **lab).returncode == 0
    assert "The DUT restarted" in events(tmp_path / "out")[0]


def test_a_killed_run_is_finished_only_on_the_same_terms_and_loses_nothing(run, tmp_path):
    out = tmp_path / "out"
    assert run(options='events = { 6 = "kills the suite" }').returncode == -signal.SIGKILL
    journal = out / "journal.jsonl"
    kept = [json.loads(line)["result"] for line in journal.read_text().splitlines()[1:]]
    assert len(kept) > 2
    with journal.open("a") as file:
        file.write('{"result": {"na')
    before = journal.read_bytes()
    for done, message in (
        (run("--resume", "--seed", "4"), "--seed differs"),
        (run("--resume", roles='"AP", "STA"'), "would not belong together"),
    ):
        assert (done.returncode, message in done.stderr) == (2, True)
    assert journal.read_bytes() == before
    write_testbed(tmp_path)
    assert shall("run", "--resume", out, env=install(tmp_path), cwd=ROOT).returncode == 0
    finished = {each["name"]: each for each in scenarios(out)}
    assert all(finished[each["name"]] == each for each in kept)
    assert events(out) == [f"The run was resumed, with the results of {len(kept)} scenarios"]
    run(out="whole")
    assert verdicts(out) == verdicts(tmp_path / "whole")
    assert "its run is complete" in shall("run", "--resume", out).stderr


def test_a_full_disk_leaves_the_journal_whole(tmp_path, monkeypatch, capsys):
    def run_out_of_room(_):
        with (tmp_path / NAME).open("a") as file:
            file.write("thi")
        raise OSError(errno.ENOSPC, "No space left")

    append(tmp_path, ["first"], durably=True)
    monkeypatch.setattr("os.fsync", run_out_of_room)
    append(tmp_path, ["second"], durably=True)
    assert (tmp_path / NAME).read_text() == "first\nsecond\n"
    assert "No space left" in capsys.readouterr().err


def test_a_fail_is_confirmed_by_a_second_run(run, tmp_path):
    run(
        "--edition",
        "draft",
        only="DMG-09",
        roles='"DMG AP"',
        options='fault = "long-msdus-are-fragmented"',
    )
    (failed,) = (each for each in scenarios(tmp_path / "out") if each["verdict"] == "FAIL")
    assert [repeat["verdict"] for repeat in failed["repeats"]] == ["FAIL"]


def test_a_radio_that_drops_a_fifth_of_all_frames_gives_no_fail(run, tmp_path):
    run(only="STATE,CLASS", options="loss = 0.2", roles='"AP", "STA"')
    found = list(verdicts(tmp_path / "out").values())
    assert not {"FAIL", "ERROR"} & {
        result["verdict"] for result in by_id(tmp_path / "out").values()
    }
    assert found.count("PASS") > 20 * found.count("INCONCLUSIVE")


def test_a_scenario_ends_at_its_time_limit(run, tmp_path):
    run(
        only="CLASS-09",
        more="[pixit]\nsettle_ms = 3000\n[recovery]\nscenario_limit_s = 2\nretries = 2",
    )
    late = [each for each in scenarios(tmp_path / "out") if each["verdict"] != "NOT_APPLICABLE"]
    assert late
    for each in late:
        assert (each["verdict"], len(each["repeats"])) == ("INCONCLUSIVE", 2)
        assert "scenario_limit_s" in each["message"]


def test_two_runs_do_not_share_a_dut(run, tmp_path):
    with FileLock(tmp_path / f"dot11shall-{DUT.replace(':', '')}.lock"):
        done = run()
    assert (done.returncode, f"another run is testing {DUT}" in done.stdout) == (3, True)


def test_testbeds_run_side_by_side_each_on_its_own_worker(tmp_path):
    sound = write_testbed(tmp_path, name="sound")
    own = f'fault = "state-2-filters-nothing", address = "{DUT}"'
    faulty = write_testbed(tmp_path, options=own, name="faulty")
    faulty.write_text(faulty.read_text().replace(DUT, "02:00:00:00:00:0e"))
    options = ["--testbed", sound, "--testbed", faulty, "--only", "CLASS-09"]
    options += ["--out", tmp_path / "out"]
    features = [path for path in ROOT.glob("features/*/*") if b"@CLASS-09" in path.read_bytes()]
    command = [sys.executable, "-m", "pytest", *features, "-p", "no:cacheprovider", "-n", "2"]
    done = subprocess.run(
        [*command, *options], cwd=ROOT, env=install(tmp_path), capture_output=True
    )
    assert done.returncode == 1, done.stdout
    # A second worker on either testbed would have found its DUT locked.
    assert set(verdicts(tmp_path / "out" / "sound").values()) == {"PASS", "NOT_APPLICABLE"}
    assert by_id(tmp_path / "out" / "faulty")["CLASS-09"]["verdict"] == "FAIL"
