"""Measures the figures in docs/performance.md.

python3 bootstrap.py python benchmarks/measure.py [NAME...]
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import traffic

SHALL = [sys.executable, "-m", "dot11shall"]
MILLION = 1_000_000


@dataclass(frozen=True)
class Benchmark:
    arguments: str
    runs: int
    status: int = 0


BENCHMARKS = {
    "help": Benchmark("--help", 9),
    "list": Benchmark("list", 9),
    "draft": Benchmark("run --edition draft", 3),
    "published": Benchmark("run --edition published", 3),
    "selftest": Benchmark("selftest", 1),
    "hostapd": Benchmark("run --testbed virtual-hostapd", 1, status=1),
    "wpa-supplicant": Benchmark("run --testbed virtual-wpa-supplicant", 1, status=1),
    "virtual-model": Benchmark("run --testbed virtual-model --only DILS,CAC", 1),
}


def measure(command: list[str], status: int | None = 0) -> tuple[float, float]:
    """Wall seconds, and the peak megabytes of the largest process. None takes any verdict."""
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
        _, wait_status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
    process.returncode = os.waitstatus_to_exitcode(wait_status)
    if process.returncode not in ((0, 1) if status is None else (status,)):
        sys.exit(f"{' '.join(command)} exited with {process.returncode}, not {status}")
    return seconds, usage.ru_maxrss / 1024


def measure_check() -> None:
    """`shall check` beside tshark on one file, then alone on a longer and a more crowded one."""
    with tempfile.TemporaryDirectory() as folder:
        path = traffic.write(Path(folder, "capture"), traffic.repeated(MILLION))
        check = [*SHALL, "check", str(path)]
        fields = ("wlan.fc.type_subtype", "wlan.ra", "wlan.ta", "wlan.seq")
        tshark = ["tshark", "-r", str(path), "-T", "fields", *(f"-e{field}" for field in fields)]
        rounds = [(measure(check, None), measure(tshark)) for _ in range(3)]
        ours, theirs = (sorted(samples)[1] for samples in zip(*rounds, strict=True))
        print(f"1,000,000 frames, {path.stat().st_size / 1e6:.0f} MB, median of 3 runs in turn:")
        print(f"  shall check: {ours[0]:.2f} s, {ours[1]:.0f} MB")
        print(f"  tshark: {theirs[0]:.2f} s, {theirs[1]:.0f} MB, ratio {theirs[0] / ours[0]:.1f}")
        for name, items in {
            "10,000,000 frames": traffic.repeated(10 * MILLION),
            "1,000,000 frames with 100,000 STAs that join": traffic.crowded(MILLION, 100_000),
        }.items():
            traffic.write(path, items)
            seconds, memory = measure(check, None)
            print(f"{name}: {seconds:.2f} s, {memory:.0f} MB", flush=True)


def main(names: list[str]) -> None:
    known = [*BENCHMARKS, "check"]
    if unknown := set(names) - set(known):
        sys.exit(f"no benchmark {min(unknown)!r}; there are: {', '.join(known)}")
    for name in names or known:
        if name == "check":
            measure_check()
            continue
        benchmark = BENCHMARKS[name]
        command = [*SHALL, *benchmark.arguments.split()]
        samples = [measure(command, benchmark.status) for _ in range(benchmark.runs)]
        times = [seconds for seconds, _ in samples]
        print(
            f"shall {benchmark.arguments}: median {statistics.median(times):.2f} s, "
            f"slowest {max(times):.2f} s, {max(memory for _, memory in samples):.0f} MB, "
            f"{benchmark.runs} runs",
            flush=True,
        )


if __name__ == "__main__":
    main(sys.argv[1:])
