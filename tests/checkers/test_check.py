"""`shall check` against the contract, and the checkers at work in a live run."""

import gzip
import subprocess
import sys

import pytest

from air import AP, STA, Air, packets, pcap
from dot11shall.frames.kinds import Kind
from support import SHALL, by_id, record, shall

CLEAN = Air().join().data()
BROKEN = (
    Air().join().teardown(Kind.DEAUTHENTICATION).wait().authenticate().action(AP, STA, mark="bad")
)


@pytest.fixture
def save(tmp_path):
    def write(frames, name="capture.pcap"):
        (tmp_path / name).write_bytes(pcap(packets(frames)))
        return tmp_path / name

    return write


def check(tmp_path, *arguments):
    return shall("check", *arguments, "--out", tmp_path / "out"), tmp_path / "out"


def test_a_breach_exits_1_and_names_device_and_frames(tmp_path, save):
    path = save(BROKEN.frames, "no extension")
    done, out = check(tmp_path, path)
    assert done.returncode == 1
    assert record(out)["captures"] == [{"path": str(path), "frames": len(BROKEN.frames)}]
    assert (record(out)["format"], record(out)["edition"]) == (1, "published")
    (finding,) = by_id(out)["CLASS-05"]["findings"]
    assert (finding["capture"], finding["device"]) == (str(path), AP)
    assert BROKEN.marks["bad"] in finding["frames"]
    assert finding["message"] in done.stdout
    assert len(by_id(out)) == 119


def test_a_clean_capture_exits_0_and_lists_the_devices(tmp_path, save):
    done, out = check(tmp_path, save(CLEAN.frames))
    assert done.returncode == 0
    assert {d["address"]: d["role"] for d in record(out)["devices"]} == {AP: "AP", STA: None}
    assert STA in done.stdout
    result = by_id(out)["CLASS-05"]
    assert (result["verdict"], result["partial"]) == ("PASS", True)
    assert "only part of it" in result["reason"]


@pytest.mark.parametrize(
    ("frames", "arguments", "status"),
    [
        (BROKEN.frames, ["--dut", STA.upper().replace(":", "-")], 0),
        (BROKEN.frames, ["--only", "STATE"], 0),
        (BROKEN.without("auth response"), ["--only", "CLASS-05"], 0),
        (BROKEN.frames, ["--only", "DILS"], 3),
        (Air().beacon().frames, [], 3),
        ([], [], 3),
    ],
    ids=["another DUT", "other rules", "inconclusive", "no checker", "only a Beacon", "no frames"],
)
def test_exit_status(tmp_path, save, frames, arguments, status):
    assert check(tmp_path, save(frames), *arguments)[0].returncode == status


def test_a_dut_that_is_not_in_the_capture_gets_a_suggestion(tmp_path, save):
    done, _ = check(tmp_path, save(CLEAN.frames), "--dut", "02:00:00:00:0a:01")
    assert (done.returncode, f"did you mean {AP}?" in done.stdout) == (3, True)


def test_standard_input(tmp_path):
    contents = gzip.compress(pcap(packets(BROKEN.frames)))
    command = [*SHALL, "check", "-", "--out", tmp_path]
    assert subprocess.run(command, input=contents, capture_output=True, check=False).returncode == 1
    assert by_id(tmp_path)["CLASS-05"]["findings"][0]["capture"] == "-"


def test_a_file_cut_short_is_judged_with_a_warning(tmp_path, save):
    path = save(BROKEN.frames)
    path.write_bytes(path.read_bytes()[:-5])
    done, out = check(tmp_path, path)
    assert done.returncode == 1
    assert record(out)["warnings"] == [f"{path} is cut short after frame {len(BROKEN.frames) - 1}"]
    assert "cut short" in done.stdout


def test_a_ring_buffer_shows_the_breach_only_when_merged(tmp_path, save):
    split = BROKEN.marks["auth request"] - 1
    first, second = save(BROKEN.frames[:split], "1.pcap"), save(BROKEN.frames[split:], "2.pcap")
    assert shall("check", second, first, "--out", tmp_path / "apart").returncode == 0
    done, out = check(tmp_path, second, first, "--merge")
    (finding,) = by_id(out)["CLASS-05"]["findings"]
    assert (done.returncode, finding["capture"]) == (1, str(second))
    assert finding["frames"] == [BROKEN.marks["bad"] - split]
    assert f"frame {BROKEN.marks['teardown']} of {first}" in finding["message"]
    assert [c["frames"] for c in record(out)["captures"]] == [len(BROKEN.frames) - split, split]


def test_two_sniffers_fill_each_others_gaps(tmp_path, save):
    one, other = save(BROKEN.without("auth response"), "a"), save(BROKEN.without("teardown"), "b")
    assert shall("check", one, other, "--out", tmp_path / "apart").returncode == 0
    done, out = check(tmp_path, one, other, "--merge")
    assert (done.returncode, by_id(out)["CLASS-05"]["findings"][0]["count"]) == (1, 1)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.pcap"], "missing.pcap: No such file"),
        (["."], "it is a folder"),
        (["capture.pcap", "empty"], "the file is empty"),
        (["capture.pcap", "--dut", "router"], "not a MAC address"),
        (["capture.pcap", "--only", "CLAS"], "did you mean 'CLASS'"),
        (["capture.pcap", "--reply-timeout", "0"], "--reply-timeout must be"),
        (["bad\x1b[31m"], r"bad\x1b[31m"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(tmp_path, save, arguments, cause):
    save(CLEAN.frames)
    (tmp_path / "empty").touch()
    done = shall("check", *arguments, cwd=tmp_path)
    assert (done.returncode, cause in done.stderr) == (2, True)
    assert not (tmp_path / "reports").exists()


def test_check_loads_neither_scapy_nor_pytest(tmp_path, save):
    command = [sys.executable, "-X", "importtime", *SHALL[1:], "check", save(BROKEN.frames)]
    imports = subprocess.run(
        command, cwd=tmp_path, capture_output=True, text=True, check=False
    ).stderr
    assert "dot11shall.checkers.engine" in imports
    assert "scapy" not in imports
    assert "pytest" not in imports


def test_a_breach_in_passing_fails_its_own_requirement(tmp_path):
    fault = ("--fault", "answers-addba-in-state-2")
    shall("run", "--only", "CLASS-05,CLASS-10", *fault, "--out", tmp_path)
    results = by_id(tmp_path)
    assert results["CLASS-10"]["verdict"] == "PASS"
    during = "AP in State 2 answers ADDBA Request with a Disassociation"
    (finding,) = (f for f in results["CLASS-05"]["findings"] if f["scenario"] == during)
    assert finding["capture"].startswith("evidence/CLASS-10/")
    assert "it sent the ADDBA Response" in finding["message"]


def test_a_breach_of_a_rule_that_is_not_selected_is_a_warning(tmp_path):
    done = shall(
        "run", "--only", "CLASS-10", "--fault", "answers-addba-in-state-2", "--out", tmp_path
    )
    assert (done.returncode, by_id(tmp_path)["CLASS-05"]["verdict"]) == (0, "NOT_TESTED")
    assert "Warning CLASS-05: not selected, but broken" in done.stdout
