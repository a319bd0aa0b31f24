"""Radios with the faults that real ones have, in front of a sound model."""

import re

import pytest

from bench_plug_ins import install, write_testbed
from support import scenarios, shall, tshark

TESTER = "02:00:00:00:01:00"


def run(folder, only, **lab):
    folder.mkdir(exist_ok=True)
    testbed = write_testbed(folder, **lab)
    done = shall(
        "run", "--testbed", testbed, "--only", only, "--out", folder / "out", env=install(folder)
    )
    return done, scenarios(folder / "out")


@pytest.mark.parametrize("quirk", ["shows twice", "shows twice, late"])
@pytest.mark.parametrize(
    ("roles", "only", "fault"),
    [
        ('"AP"', "STATE,CLASS", "state-2-filters-nothing"),
        ('"STA"', "STATE,CLASS", ""),
        ('"DMG STA"', "SLS,DMG", ""),
    ],
)
def test_a_radio_that_shows_each_sent_frame_twice_changes_nothing(
    tmp_path, quirk, roles, only, fault
):
    def outcomes(name):
        options = f'quirk = "{name}", fault = "{fault}"'
        _, results = run(tmp_path / name, only, roles=roles, options=options)
        return {s["name"]: (s["verdict"], s["attempts"], sorted(s["in_passing"])) for s in results}

    usual = outcomes("none")
    assert sum(verdict == "PASS" for verdict, *_ in usual.values()) > 20
    assert any(verdict == "FAIL" for verdict, *_ in usual.values()) == bool(fault)
    assert outcomes(quirk) == usual


def test_beacons_keep_to_their_grid_on_a_radio_that_wakes_late(tmp_path):
    _, results = run(tmp_path, "CLASS-08", roles='"STA"', options='quirk = "wakes late"')
    longest = max(filter(None, (s["capture"] for s in results)), key=lambda c: c["frames"])
    where = f"wlan.fc.type_subtype == 8 && wlan.ta == {TESTER}"
    rows = tshark(tmp_path / "out" / longest["path"], "wlan.fixed.timestamp", where=where)
    stamps = [int(row["wlan.fixed.timestamp"]) for row in rows]
    assert max(stamps) > 5 * 102_400
    assert 2000 <= max(stamp % 102_400 for stamp in stamps) < 10_000


def doctor(folder, quirk, roles='"AP"'):
    testbed = write_testbed(folder, options=f'quirk = "{quirk}"', roles=roles)
    done = shall("doctor", "--testbed", testbed, env=install(folder))
    return done, re.findall(r"^(FAIL|warn) +(.{14})(.*)\n +Fix: (.*)", done.stdout, re.M)


@pytest.mark.parametrize("roles", ['"AP"', '"STA"'])
def test_the_doctor_has_nothing_to_say_of_a_sound_radio(tmp_path, roles):
    done, troubles = doctor(tmp_path, "none", roles)
    assert (done.returncode, troubles) == (0, [])


@pytest.mark.parametrize("roles", ['"AP"', '"STA"'])
@pytest.mark.parametrize(
    ("quirk", "check", "seen"),
    [
        ("mute", "transmission", "nothing leaves this radio"),
        ("mistuned", "channel", "heard on 2412 MHz, not on 6 (2437 MHz)"),
    ],
)
def test_the_doctor_blames_the_radio_and_not_the_dut(tmp_path, roles, quirk, check, seen):
    done, ((status, name, said, fix),) = doctor(tmp_path, quirk, roles)
    assert (done.returncode, status, name.strip(), seen in said) == (1, "FAIL", check, True)
    assert "DUT" not in said + fix


def test_the_doctor_blames_the_dut_once_the_radio_is_proven(tmp_path):
    _, ((_, name, said, _),) = doctor(tmp_path, "too weak")
    assert (name.strip(), said[:23]) == ("DUT heard", "the DUT does not answer")


def test_a_frozen_tsf_matters_to_a_sta_alone(tmp_path):
    assert doctor(tmp_path, "frozen TSF")[1] == []
    _, ((status, name, said, _),) = doctor(tmp_path, "frozen TSF", '"STA"')
    assert (status, name.strip(), said[:17]) == ("warn", "TSF", "the TSF is frozen")


@pytest.mark.parametrize("quirk", ["mute", "mistuned"])
def test_a_run_does_not_reset_the_dut_for_a_fault_of_the_radio(tmp_path, quirk):
    reset = '[recovery]\nreset = "touch was-reset"\nreset_timeout_s = 1'
    done, results = run(tmp_path, "STATE-05", options=f'quirk = "{quirk}"', more=reset)
    assert done.returncode == 3
    assert {s["verdict"] for s in results} == {"ERROR", "NOT_APPLICABLE"}
    assert not (tmp_path / "was-reset").exists()
