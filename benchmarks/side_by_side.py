"""Times this checkout beside an earlier commit, in turns, so that a slow spell hits both alike.

python3 bootstrap.py python benchmarks/side_by_side.py COMMIT [--rounds N] [--only run|check]

Both use the libraries that are installed now. It exits 1 if this checkout misses a target.
"""

import argparse
import compileall
import subprocess
import sys
import tempfile
from pathlib import Path

import traffic
from measure import MILLION, SHALL, UNBOUNDED, Figure, Sample, measure

CHECKOUT = Path(__file__).resolve().parent.parent
# How many times as long as the earlier commit each command may take.
MOST_TIMES_AS_LONG = {"run": 1.25, "check": 1.0}


def export(commit: str, target: Path) -> None:
    command = ["git", "archive", "--end-of-options", commit]
    archive = subprocess.run(command, cwd=CHECKOUT, stdout=subprocess.PIPE, check=False)
    if archive.returncode:
        sys.exit(f"git cannot export {commit!r}")
    target.mkdir()
    subprocess.run(["tar", "-x", "-C", target], input=archive.stdout, check=True)


def in_turns(trees: list[Path], arguments: list[str], rounds: int) -> list[list[Sample]]:
    # A public capture breaks some rules, but the model breaks none.
    statuses = (0, 1) if arguments[0] == "check" else (0,)
    samples: list[list[Sample]] = [[] for _ in trees]
    for _ in range(rounds):
        for tree, own in zip(trees, samples, strict=True):
            command = ["env", f"PYTHONPATH={tree / 'harness'}", *SHALL, *arguments]
            own.append(measure(command, statuses))
    return samples


def compare(name: str, commit: str, before: list[Sample], now: list[Sample]) -> bool:
    earlier = Figure(f"shall {name} at {commit}", before)
    limit = Sample(MOST_TIMES_AS_LONG[name] * earlier.value.seconds, UNBOUNDED)
    current = Figure(f"shall {name} in this checkout", now, limit)
    ratio = current.value.seconds / earlier.value.seconds
    print(earlier, current, f"It takes {ratio:.2f} times as long.", sep="\n", flush=True)
    return current.met


def main() -> int:
    parser = argparse.ArgumentParser(description="Time this checkout beside an earlier commit.")
    parser.add_argument("commit")
    parser.add_argument("--rounds", metavar="N", type=int, default=7, help="default: 7")
    parser.add_argument("--only", choices=MOST_TIMES_AS_LONG)
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds must be 1 or more")
    met = True
    with tempfile.TemporaryDirectory() as scratch:
        export(options.commit, earlier := Path(scratch, "earlier"))
        trees = [earlier, CHECKOUT]
        for tree in trees:
            for part in ("harness", "steps"):
                compileall.compile_dir(tree / part, quiet=1)
        for name in [options.only] if options.only else MOST_TIMES_AS_LONG:
            arguments = [name]
            if name == "check":
                capture = traffic.write(Path(scratch, "capture"), traffic.repeated(MILLION))
                arguments.append(str(capture))
            met &= compare(name, options.commit, *in_turns(trees, arguments, options.rounds))
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
