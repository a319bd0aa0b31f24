"""Set up the locked environment in .venv, then run a command in it.

python3 bootstrap.py shall run
python3 bootstrap.py pytest
"""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
SCRIPTS = "Scripts" if os.name == "nt" else "bin"


def find_uv() -> str:
    """Return the user's uv, or one installed for this checkout alone."""
    private = ROOT / ".bootstrap"
    found = shutil.which("uv", path=private / SCRIPTS) or shutil.which("uv")
    if found:
        return found
    if subprocess.call([sys.executable, "-m", "venv", str(private)]):
        sys.exit("Python cannot make a virtual environment. On Debian: apt install python3-venv")
    if subprocess.call([str(private / SCRIPTS / "python"), "-m", "pip", "install", "-q", "uv"]):
        sys.exit("pip could not install uv; its message is above.")
    return str(private / SCRIPTS / "uv")


def main(command: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file runs before anything is checked
        sys.exit("Shall needs Python 3.11 or newer.")
    if not command:
        sys.exit(__doc__)
    uv = [find_uv(), "run", "--frozen", "--project", str(ROOT)]
    if not (ROOT / ".venv").exists():
        uv += ["--python", sys.executable]
    # Ctrl-C reaches the command too, which needs time to tear its lab down.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call([*uv, *command])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
