"""What a user installs, and the docs that come with it."""

import ast
import json
import os
import re
import runpy
import subprocess
import sys
import zipfile

import pytest

from support import ROOT, by_id

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
UNIX_ONLY = {"fcntl", "grp", "pty", "pwd", "pyroute2", "resource", "termios", "tty"}
RUN_AND_CHECK = """
import glob, json, sys
from dot11shall.cli.main import main
assert main(["run", "--testbed", "from-wheel", "--only", "CLASS-08", "--out", "run"]) == 0
assert main(["check", *glob.glob("run/evidence/*/*")[:9], "--out", "check"]) == 0
files = {name: getattr(module, "__file__", None) for name, module in sys.modules.items()}
json.dump(files, open("modules.json", "w"))
"""


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Where the unpacked wheel has run on the model, and checked that run's captures."""
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    # Only the wheel's own copy has this name, so the run cannot have used the checkout's.
    testbed = folder / "site" / "dot11shall" / "suite" / "testbeds" / "model.toml"
    testbed.rename(testbed.with_name("from-wheel.toml"))
    environment = os.environ | {"PYTHONPATH": str(folder / "site")}
    subprocess.run([sys.executable, "-c", RUN_AND_CHECK], cwd=folder, env=environment, check=True)
    return folder


def test_the_wheel_has_one_top_level_name_and_runs_outside_the_checkout(installed):
    names = {path.name for path in (installed / "site").iterdir() if "dist-info" not in path.name}
    assert names == {"dot11shall"}
    assert by_id(installed / "run")["CLASS-08"]["verdict"] == "PASS"
    assert (installed / "run" / "report.pdf").exists()
    assert (installed / "check" / "report.html").exists()


def test_the_model_and_check_import_nothing_that_only_unix_has(installed):
    files = json.loads((installed / "modules.json").read_text())
    assert "pyroute2" not in files
    ours = {name: path for name, path in files.items() if name.startswith("dot11shall")}
    assert len(ours) > 100
    for name, path in ours.items():
        body = ast.parse((installed / path).read_bytes()).body
        imported = {alias.name for n in body if isinstance(n, ast.Import) for alias in n.names}
        imported |= {node.module for node in body if isinstance(node, ast.ImportFrom)}
        assert not imported & UNIX_ONLY, name


def test_the_page_of_requirements_is_up_to_date():
    generator = runpy.run_path(str(ROOT / "docs" / "generate.py"))
    assert generator["PAGE"].read_text(encoding="utf-8") == generator["page"](), "run generate.py"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text(encoding="utf-8")):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
