"""Measures the figures in docs/performance.md, each beside its target.

python3 bootstrap.py python benchmarks/measure.py [NAME...]

Without names it measures all that has a target. It exits 1 if one is missed.
"""

import contextlib
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import psutil

import traffic
from dot11shall.reports import folder
from dot11shall.testbeds import config

SHALL = [sys.executable, "-m", "dot11shall"]
MILLION = 1_000_000
UNBOUNDED = float("inf")


class Sample(NamedTuple):
    seconds: float
    megabytes: float


class Figure(NamedTuple):
    name: str
    samples: list[Sample]
    limit: Sample = Sample(UNBOUNDED, UNBOUNDED)

    @property
    def value(self) -> Sample:
        times, memories = zip(*self.samples, strict=True)
        return Sample(statistics.median(times), max(memories))

    @property
    def met(self) -> bool:
        return all(value <= limit for value, limit in zip(self.value, self.limit, strict=True))

    def __str__(self) -> str:
        units = zip(self.limit, ("s", "MB"), strict=True)
        limits = ", ".join(f"{limit:.3g} {unit}" for limit, unit in units if limit < UNBOUNDED)
        verdict = f"; target {limits}: {'met' if self.met else 'MISSED'}" if limits else ""
        return (
            f"{self.name}: median {self.value.seconds:.2f} s, slowest {max(self.samples)[0]:.2f} s "
            f"of {len(self.samples)}, {self.value.megabytes:.0f} MB{verdict}"
        )


def measure(command: list[str], statuses: tuple[int, ...] = (0,)) -> Sample:
    """Wall time, and the most memory that the process and its children held together."""
    peak, ended = 0, threading.Event()

    def watch(parent: psutil.Process) -> None:
        nonlocal peak
        while not ended.wait(0.1):
            with contextlib.suppress(psutil.Error):
                family = (parent, *parent.children(recursive=True))
                peak = max(peak, sum(each.memory_info().rss for each in family))

    with tempfile.TemporaryDirectory() as scratch:
        started = time.perf_counter()
        process = psutil.Popen(command, cwd=scratch, stdout=subprocess.DEVNULL)
        threading.Thread(target=watch, args=(process,)).start()
        try:
            _, wait_status, usage = os.wait4(process.pid, 0)
        finally:
            ended.set()
        seconds = time.perf_counter() - started
    if (status := os.waitstatus_to_exitcode(wait_status)) not in statuses:
        sys.exit(f"{' '.join(command)} exited with {status}")
    return Sample(seconds, max(peak / 2**20, usage.ru_maxrss / 2**10))


def command(
    arguments: str,
    runs: int,
    seconds: float = UNBOUNDED,
    megabytes: float = UNBOUNDED,
    status: int = 0,
) -> Iterator[Figure]:
    samples = [measure([*SHALL, *arguments.split()], (status,)) for _ in range(runs)]
    yield Figure(f"shall {arguments}", samples, Sample(seconds, megabytes))


def reports() -> Iterator[Figure]:
    """All that a run writes after its record, with the start of Python and the record's reading."""
    with tempfile.TemporaryDirectory() as scratch:
        run, copy, samples = Path(scratch, "run"), Path(scratch, "copy"), []
        fault = ["--fault", "no-deauthentication-in-state-1"]
        measure([*SHALL, "run", *fault, "--out", str(run)], (1,))
        for _ in range(5):
            shutil.rmtree(copy, ignore_errors=True)
            views = shutil.ignore_patterns(folder.ALLURE, *folder.REPORTS, f"{folder.MANIFEST}*")
            shutil.copytree(run, copy, ignore=views)
            samples.append(measure([*SHALL, "report", str(copy)]))
    yield Figure("shall report, of a whole run with a fault", samples, Sample(5, UNBOUNDED))


def check() -> Iterator[Figure]:
    """`shall check` beside tshark on one file, then alone on a longer and a more crowded one."""
    with tempfile.TemporaryDirectory() as scratch:
        path = traffic.write(Path(scratch, "capture"), traffic.repeated(MILLION))
        ours = partial(measure, [*SHALL, "check", str(path)], (0, 1))
        fields = ("wlan.fc.type_subtype", "wlan.ra", "wlan.ta", "wlan.seq")
        tshark = ["tshark", "-r", str(path), "-T", "fields", *(f"-e{field}" for field in fields)]
        rounds = [(ours(), measure(tshark)) for _ in range(3)]
        name = f"1,000,000 frames, {path.stat().st_size / 1e6:.0f} MB"
        yield (theirs := Figure(f"tshark, {name}", [sample for _, sample in rounds]))
        limit = Sample(theirs.value.seconds / 3, 200)
        yield (short := Figure(f"shall check, {name}", [sample for sample, _ in rounds], limit))
        traffic.write(path, traffic.repeated(10 * MILLION))
        flat = Sample(UNBOUNDED, min(1.2 * short.value.megabytes, 200))
        yield Figure("shall check, 10,000,000 frames", [ours()], flat)
        traffic.write(path, traffic.crowded(MILLION, 100_000))
        yield Figure("shall check, 1,000,000 frames with 100,000 STAs that join", [ours()])


def clocks() -> Iterator[Figure]:
    """A whole hostapd run on each clock, and in lock-step again with every core kept busy."""
    with tempfile.TemporaryDirectory() as scratch:

        def whole_run(name: str, clock: str) -> tuple[list[Sample], dict[str, str]]:
            testbed, out = Path(scratch, f"{name}.toml"), Path(scratch, name)
            shipped = config.locate("virtual-hostapd").read_text(encoding="utf-8")
            testbed.write_text(f'{shipped}[virtual]\nclock = "{clock}"\nkvm = false\n')
            sample = measure([*SHALL, "run", "--testbed", str(testbed), "--out", str(out)], (1,))
            results = json.loads((out / folder.RESULTS).read_bytes())["requirements"]
            return [sample], {s["name"]: s["verdict"] for r in results for s in r["scenarios"]}

        samples, in_real_time = whole_run("real", "real")
        yield (real := Figure("hostapd in real time", samples))
        samples, quiet = whole_run("quiet", "lockstep")
        yield Figure("hostapd in lock-step", samples, Sample(real.value.seconds / 2, UNBOUNDED))
        with contextlib.ExitStack() as loops:
            for _ in range(os.cpu_count() or 1):
                loop = subprocess.Popen([sys.executable, "-c", "while True: pass"])
                loops.enter_context(loop)
                loops.callback(loop.kill)
            samples, busy = whole_run("busy", "lockstep")
        yield Figure("hostapd in lock-step, beside a busy loop for each core", samples)
        for name, verdict in in_real_time.items():
            if not verdict == quiet[name] == busy[name]:
                sys.exit(f"{name}: {verdict} in real time, then {quiet[name]} and {busy[name]}")


Benchmarks = dict[str, Callable[[], Iterator[Figure]]]
WITH_TARGETS: Benchmarks = {
    "help": partial(command, "--help", 9, 0.3),
    "list": partial(command, "list", 9, 1),
    "model": partial(command, "run", 5, 15, 300),
    "securities": partial(command, "run --security all", 3, 90),
    "reports": reports,
    "selftest": partial(command, "selftest", 1, 120),
    "check": check,
    "hostapd": clocks,
}
ALL: Benchmarks = WITH_TARGETS | {
    "lossy": partial(command, "selftest --seeds 20", 1),
    "published": partial(command, "run --edition published", 3),
    "wpa-supplicant": partial(command, "run --testbed virtual-wpa-supplicant", 1, status=1),
    "iwd": partial(command, "run --testbed virtual-iwd", 1, status=1),
}


def main(names: list[str]) -> int:
    if unknown := set(names) - set(ALL):
        sys.exit(f"no benchmark {min(unknown)!r}; there are: {', '.join(ALL)}")
    missed = False
    for name in names or WITH_TARGETS:
        for figure in ALL[name]():
            print(figure, flush=True)
            missed |= not figure.met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
