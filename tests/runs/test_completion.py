"""What bash offers, once it has read the script of `shall completion`."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from support import require

SCRIPT = """eval "$(shall completion bash)"
COMP_LINE={line} COMP_POINT={point} COMP_TYPE=9
$(complete -p shall | grep -o '_python[^ ]*') shall
printf '%s\\n' "${{COMPREPLY[@]}}"
"""


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("shall d", ["diff", "doctor"]),
        ("shall run --testbed virtual-h", ["virtual-hostapd"]),
        ("shall run --testbed l", ["lab.toml", "last/"]),
        ("shall run --only DILS,STATE-2", [f"DILS,STATE-2{n}" for n in range(7)]),
        ("shall run --fault mesh-ass", ["mesh-associates"]),
        ("shall verify l", ["last/"]),
        ("shall run --seed l", []),
    ],
)
def test_bash_completes(tmp_path, line, offered):
    require("bash")
    (tmp_path / "lab.toml").touch()
    (tmp_path / "last").mkdir()
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    script = SCRIPT.format(line=shlex.quote(line), point=len(line))
    done = subprocess.run(
        ["bash", "-c", script], env={"PATH": path}, cwd=tmp_path, capture_output=True, text=True
    )
    assert sorted(done.stdout.split()) == offered, done.stderr
