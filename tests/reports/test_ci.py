"""What keeps a CI job green or turns it red: waivers, and `shall diff`."""

from datetime import date
from xml.etree import ElementTree

import pytest

from dot11shall.errors import InputError
from dot11shall.reports import folder, waivers
from dot11shall.verdicts import Waiver
from reporting import command, html_text, made_up
from support import by_id, record, shall

WAIVER = '[[waiver]]\nid = "STATE-04"\nreason = "Known, café"\n'


def test_a_waived_fail_keeps_ci_green_and_still_does_not_conform(tmp_path):
    stale = '[[waiver]]\nid = "STATE-03"\nreason = "Fixed"\n'
    (tmp_path / "waivers").write_text(WAIVER + stale, encoding="utf-8")
    options = ("--fault", "mesh-associates", "--waivers", tmp_path / "waivers")
    done = shall("run", "--only", "STATE-03,STATE-04", *options, "--out", tmp_path)
    assert done.returncode == 0
    assert (by_id(tmp_path)["STATE-04"]["verdict"], record(tmp_path)["conclusion"]) == (
        "FAIL",
        "does not conform",
    )
    for text in (done.stdout, html_text(tmp_path), (tmp_path / "summary.md").read_text("utf-8")):
        for part in ("FAIL (waived)", "Known, café", "STALE", "does not conform"):
            assert part in text
    junit = ElementTree.parse(tmp_path / "junit.xml").getroot()
    assert (junit.get("failures"), junit.get("errors")) == ("0", "0")


@pytest.mark.parametrize(
    ("verdicts", "expires", "state", "status"),
    [
        ({"FD-01": "FAIL"}, date(2027, 1, 15), "applied", 0),
        ({"FD-01": "FAIL"}, date(2027, 1, 14), "expired", 1),
        ({"FD-01": "FAIL", "FD-02": "FAIL"}, None, "applied", 1),
        ({"FD-01": "FAIL ERROR"}, None, "applied", 3),
        ({"FD-01": "PASS"}, None, "unneeded", 0),
        ({"FD-01": "PASS NOT_TESTED"}, None, "undecided", 0),
        ({"FD-01": "INCONCLUSIVE"}, None, "undecided", 3),
    ],
)
def test_what_a_waiver_covers(verdicts, expires, state, status):
    made = made_up(verdicts)
    waivers.apply(made, (Waiver(id="FD-01", reason="known", expires=expires),))
    assert (made.waivers[0].state, made.exit_status) == (state, status)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("expires", ["2027-03-31", '"2027-03-31"', "2027-03-31T12:00:00Z"])
def test_a_waivers_file_as_editors_save_it(tmp_path, encoding, expires):
    text = WAIVER.replace("STATE", " state") + f"expires = {expires}"
    (tmp_path / "waivers").write_text(text, encoding=encoding, newline="\r\n")
    wanted = Waiver(id="STATE-04", reason="Known, café", expires=date(2027, 3, 31))
    assert waivers.load(tmp_path / "waivers") == (wanted,)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            WAIVER.replace("-04", "-4"),
            "waiver 1: unknown requirement 'STATE-4'; did you mean 'STATE-04'",
        ),
        (WAIVER + "expiry = 2027-03-31", "did you mean 'expires'"),
        (WAIVER + 'expires = "01/02/2027"', "must be a date such as"),
        (WAIVER + 'expires = "2027-02-30"', "must be a date such as"),
        (WAIVER + "expires = 2027", "must be a date such as"),
        (WAIVER.replace("Known, café", " "), "reason is missing"),
        (WAIVER + WAIVER, "waiver 2: STATE-04 has a waiver already"),
        (WAIVER.replace("waiver", "waivers"), "'waivers' is none"),
        (WAIVER.replace("[[waiver]]", "[waiver]"), r"under the line \[\[waiver\]\]"),
        ("STATE-04, known", "not valid TOML.*line 1"),
    ],
)
def test_a_wrong_waivers_file_names_the_cause(tmp_path, text, cause):
    (tmp_path / "waivers").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        waivers.load(tmp_path / "waivers")


def test_a_missing_waivers_file_stops_the_run_before_it_starts(tmp_path):
    done = shall("run", "--waivers", "missing.toml", cwd=tmp_path)
    assert (done.returncode, "missing.toml: No such file" in done.stderr) == (2, True)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("old", "new", "headings"),
    [
        ("PASS", "PASS", []),
        ("FAIL PASS", "FAIL PASS", []),
        ("NOT_TESTED", "ERROR", []),
        ("PASS", "FAIL", ["Regressions"]),
        ("NOT_TESTED", "FAIL", ["Regressions"]),
        ("FAIL PASS", "FAIL FAIL", ["Regressions"]),
        ("FAIL PASS", "PASS FAIL", ["Regressions", "Fixes"]),
        ("FAIL", "PASS", ["Fixes"]),
        ("FAIL PASS", "NOT_TESTED PASS", ["Lost coverage"]),
        ("FAIL", "NOT_APPLICABLE", ["Lost coverage"]),
        ("PASS", "INCONCLUSIVE", ["Lost coverage"]),
        ("PASS PASS", "PASS NOT_TESTED", ["Lost coverage"]),
        ("PASS PASS", "PASS", ["Lost coverage"]),
        ("ERROR", "PASS", ["Gained coverage"]),
    ],
)
def test_diff(tmp_path, old, new, headings):
    for name, verdicts in (("old", old), ("new", new)):
        folder.write_record(tmp_path / name, made_up({"FD-01": verdicts}))
    done = command("diff", tmp_path / "old", tmp_path / "new")
    lines = done.stdout.splitlines()
    assert [line.removesuffix(" (1)") for line in lines if line.endswith(" (1)")] == headings
    assert sum(line.startswith("  FD-01") for line in lines) == len(headings)
    assert done.returncode == ("Regressions" in headings)


def test_diff_tells_what_else_differs_between_the_runs(tmp_path):
    folder.write_record(tmp_path / "old", made_up({"FD-01": "PASS"}, seed=1))
    shorter = made_up({}, seed=2, edition="published")
    shorter.requirements = [result for result in shorter.requirements if result.id != "FD-01"]
    folder.write_record(tmp_path / "new", shorter)
    shown = command("diff", tmp_path / "old", tmp_path / "new").stdout
    for part in ("seed: 1 -> 2", "edition: draft -> published", "PASS -> absent"):
        assert part in shown
