"""A new kind of testbed is one file."""

import subprocess
import sys

from support import by_id, record, shipped_testbed

BACKEND = """
from dot11shall.testbeds import in_process
from dot11shall.testbeds.backend import Backend

class Tabletop(Backend):
    place = "a kitchen table"

    @staticmethod
    def validate(testbed):
        if testbed.partner:
            raise ValueError("the table has room for one")

    def connect(self, random):
        self.facts["Table"] = "oak"
        return in_process.build(self.testbed, self.edition, self.deviations, random)

BACKEND = Tabletop
"""
SHALL_WITH_IT = """
import sys
from dot11shall.testbeds import backends
backends.__path__.append(".")
from dot11shall.cli.main import main
sys.exit(main())
"""


def run(folder, testbed, *arguments):
    (folder / "tabletop.py").write_text(BACKEND)
    text = shipped_testbed(testbed).replace('kind = "model"', 'kind = "tabletop"')
    (folder / "own.toml").write_text(text)
    command = [sys.executable, "-c", SHALL_WITH_IT, "run", "--testbed", "own.toml", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def test_it_runs_and_is_reported_by_its_own_word(tmp_path):
    done = run(
        tmp_path, "model", "--only", "STATE-04", "--fault", "mesh-associates", "--out", "out"
    )
    assert (done.returncode, "on a kitchen table" in done.stdout) == (1, True)
    assert record(tmp_path / "out")["equipment"] == {"Table": "oak"}
    # It does not claim to be repeatable, so a FAIL is confirmed.
    assert any(each["repeats"] for each in by_id(tmp_path / "out")["STATE-04"]["scenarios"])


def test_its_traits_and_its_checks_decide_what_is_refused(tmp_path):
    assert "does not simulate" in run(tmp_path, "model", "--variant", "lossy").stderr
    assert "own.toml: the table has room for one" in run(tmp_path, "model-pair").stderr
