"""The shape of the project: which part may know which, and what the wheel carries."""

import ast
import os
import subprocess
import sys
import zipfile

import pytest

from support import ROOT, by_id, shall

PACKAGE = ROOT / "harness" / "dot11shall"
TOP_TO_BOTTOM = [
    {"cli", "plugin"},
    {"reports"},
    {"testbeds"},
    {"faults", "tester"},
    {"model", "checkers"},
    {"requirements", "verdicts"},
    {"security"},
    {"frames"},
]


def parts_imported_by(folder):
    modules = []
    for path in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                modules += [f"{node.module}.{alias.name}" for alias in node.names]
            elif isinstance(node, ast.Import):
                modules += [alias.name for alias in node.names]
    return {name.split(".")[1] for name in modules if name.startswith("dot11shall.")}


def test_imports_go_one_way():
    above = set()
    for tier in TOP_TO_BOTTOM:
        for part in tier:
            assert not parts_imported_by(PACKAGE / part) & above, part
        above |= tier


@pytest.mark.parametrize(
    ("folder", "unknown"),
    [
        (ROOT / "steps", {"model", "faults", "testbeds", "plugin"}),
        (PACKAGE / "tester", {"model", "faults"}),
        (PACKAGE / "checkers", {"model"}),
        (PACKAGE / "model", {"checkers"}),
    ],
    ids=["steps", "tester", "checkers", "model"],
)
def test_the_judge_and_the_judged_know_nothing_of_each_other(folder, unknown):
    imported = parts_imported_by(folder)
    assert "frames" in imported
    assert not imported & unknown


def test_the_wheel_has_one_top_level_name_and_runs_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    assert {path.name for path in site.iterdir() if "dist-info" not in path.name} == {"dot11shall"}
    # Only the wheel's own copy has this name, so the run cannot have used the checkout's.
    testbed = site / "dot11shall" / "suite" / "testbeds" / "model.toml"
    testbed.rename(testbed.with_name("from-wheel.toml"))
    arguments = ("--testbed", "from-wheel", "--only", "CLASS-08", "--out", "out")
    shall("run", *arguments, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(site)})
    assert by_id(tmp_path / "out")["CLASS-08"]["verdict"] == "PASS"
