"""What the tests share: the command, tshark, and the public captures."""

import contextlib
import json
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import forked

ROOT = Path(__file__).resolve().parent.parent
CAPTURES = ROOT.parent / "shared" / "captures"
SHALL = [sys.executable, "-m", "dot11shall"]


def require(program):
    if shutil.which(program):
        return
    if os.environ.get("SHALL_REQUIRE_TOOLS"):
        pytest.fail(f"{program} is missing, and SHALL_REQUIRE_TOOLS forbids skipping")
    pytest.skip(f"{program} is not installed")


def public_capture(name):
    if not (CAPTURES / name).exists():
        pytest.skip(f"the public captures are not in {CAPTURES}")
    return CAPTURES / name


def shall(*arguments, fresh=False, **options):
    """With `fresh`, or any option but `cwd` and `env`, Python starts anew as it does for a user."""
    words = list(map(str, arguments))
    if fresh or options.keys() - {"cwd", "env"} or "--extension" in words:
        command = [*SHALL, *words]
        done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    else:
        done = forked.shall(words, **options)
    assert "Traceback" not in done.stderr + done.stdout
    return done


def give_way():
    """For `preexec_fn`: the process gets only the time that a guest in real time leaves."""
    os.nice(19)
    # Linux may share the cores out by session first, and each guest has one of its own.
    os.setsid()
    with contextlib.suppress(OSError):
        Path("/proc/self/autogroup").write_text("19")


def record(folder):
    return json.loads((folder / "results.json").read_text(encoding="utf-8"))


def by_id(folder):
    return {requirement["id"]: requirement for requirement in record(folder)["requirements"]}


def scenarios(folder):
    return [scenario for entry in record(folder)["requirements"] for scenario in entry["scenarios"]]


def tshark(capture, *fields, where="frame", options=()):
    """One dictionary for each matching frame, with the first value of each field."""
    require("tshark")
    command = ["tshark", "-r", capture, "-Y", where, "-T", "fields", "-E", "occurrence=f"]
    command += [word for option in options for word in ("-o", option)]
    command += [word for field in fields for word in ("-e", field)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0 or "cut short" in done.stderr, done.stderr
    output = done.stdout
    return [dict(zip(fields, line.split("\t"), strict=True)) for line in output.splitlines()]


def shipped_testbed(name):
    return (ROOT / "testbeds" / f"{name}.toml").read_text(encoding="utf-8")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]
