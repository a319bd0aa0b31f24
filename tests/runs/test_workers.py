"""`--jobs`, and several testbeds in one command."""

import json
import signal
import subprocess

import psutil
import pytest

from bench_plug_ins import install, write_testbed
from support import SHALL, by_id, record, scenarios, shall

SOME = ("--only", "STATE-04,STATE-13,CLASS-09,DILS-08", "--fault", "state-2-filters-nothing")


def timeless(folder):
    results = record(folder)["requirements"]
    for scenario in (scenario for result in results for scenario in result["scenarios"]):
        del scenario["seconds"]
    return results


def evidence(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.glob("evidence/*/*")}


def test_workers_give_the_record_and_the_frames_of_one_process(tmp_path):
    one, three = tmp_path / "1", tmp_path / "3"
    for out in (one, three):
        done = shall("run", *SOME, "--seed", 5, "--jobs", out.name, "--out", out, fresh=True)
        assert (done.returncode, "FAIL           CLASS-09" in done.stdout) == (1, True)
    assert timeless(three) == timeless(one)
    assert evidence(three) == evidence(one)


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_workers_end_with_their_run_and_finish_it_when_it_is_resumed(tmp_path, ending):
    command = [*SHALL, "run", "--only", "STATE,CLASS", "--jobs", "2", "--out", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as run:
        assert any("STATE-08" in line for line in run.stdout)
        workers = psutil.Process(run.pid).children()
        run.send_signal(ending)
        run.stdout.read()
    assert len(workers) == 2
    assert psutil.wait_procs(workers, timeout=60)[1] == []
    entries = (tmp_path / "journal.jsonl").read_text().splitlines()[1:]
    first = json.loads(entries[0])["result"]
    assert shall("run", "--resume", tmp_path, "--jobs", 2, fresh=True).returncode == 0
    results = {scenario["name"]: scenario for scenario in scenarios(tmp_path)}
    assert len(results) > len(entries)
    assert results[first["name"]] == first
    assert shall("verify", tmp_path).returncode == 0


@pytest.mark.parametrize("jobs", [1, 2])
def test_each_of_several_testbeds_has_its_folder_and_the_worst_gives_the_status(tmp_path, jobs):
    lab = write_testbed(tmp_path, options='fault = "state-2-filters-nothing"')
    testbeds = ("--testbed", "model", "--testbed", lab)
    options = ("--only", "STATE-13,CLASS-09", "--jobs", jobs, "--out", tmp_path / "out")
    assert shall("run", *testbeds, *options, env=install(tmp_path), fresh=True).returncode == 1
    verdicts = [by_id(tmp_path / "out" / name)["CLASS-09"]["verdict"] for name in ("model", "lab")]
    assert verdicts == ["PASS", "FAIL"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--jobs", 0), "must be 1 or more"),
        (("--testbed", "model", "--testbed", "model"), "different names"),
    ],
)
def test_bad_input_writes_nothing(tmp_path, arguments, message):
    done = shall("run", *arguments, cwd=tmp_path)
    assert (done.returncode, message in done.stderr, list(tmp_path.iterdir())) == (2, True, [])
