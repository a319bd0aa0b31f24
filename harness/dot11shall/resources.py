"""Where the features, steps and testbeds are: inside the package, or beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
ROOT = _PACKAGE / "suite" if (_PACKAGE / "suite").is_dir() else _PACKAGE.parent.parent
FEATURES = ROOT / "features"
STEPS = ROOT / "steps"
TESTBEDS = ROOT / "testbeds"
