"""Measures how long the reports of a whole run take, and those of a small one.

python3 bootstrap.py python benchmarks/reports.py [DIR...]

Given no results folder, it makes its own on the model.
"""

import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from dot11shall.reports import folder
from measure import SHALL, measure

ROUNDS = 5
RUNS = {
    "a whole run that passes": [],
    "a whole run with a fault": ["--fault", "no-deauthentication-in-state-1"],
    "one requirement": ["--only", "STATE-04"],
}


def time_reports(name: str, original: Path, scratch: Path) -> None:
    """All that a run writes after its record, with the start of Python and the record's reading."""
    out, samples = scratch / "copy", []
    for _ in range(ROUNDS):
        shutil.rmtree(out, ignore_errors=True)
        views = shutil.ignore_patterns(folder.ALLURE, *folder.REPORTS, f"{folder.MANIFEST}*")
        shutil.copytree(original, out, ignore=views)
        samples.append(measure([*SHALL, "report", str(out)]))
    times, memories = zip(*samples, strict=True)
    findings = sum(len(result.findings) for result in folder.read_record(out).requirements)
    print(
        f"{name}, {findings} findings: median {statistics.median(times):.2f} s, "
        f"slowest {max(times):.2f} s, {max(memories):.0f} MB, {ROUNDS} runs",
        flush=True,
    )


def main(folders: list[str]) -> None:
    with tempfile.TemporaryDirectory() as directory:
        scratch = Path(directory)
        for name in folders:
            time_reports(name, Path(name), scratch)
        for name, arguments in ({} if folders else RUNS).items():
            command = [*SHALL, "run", *arguments, "--out", str(scratch / name)]
            subprocess.run(command, stdout=subprocess.DEVNULL, check=False)
            time_reports(name, scratch / name, scratch)


if __name__ == "__main__":
    main(sys.argv[1:])
