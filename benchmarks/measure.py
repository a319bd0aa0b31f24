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


@dataclass(frozen=True)
class Benchmark:
    arguments: str
    runs: int
    status: int = 0


BENCHMARKS = {
    "help": Benchmark("--help", 9),
    "list": Benchmark("list", 9),
    "draft": Benchmark("run --edition draft", 9),
    "published": Benchmark("run --edition published", 9),
    "selftest": Benchmark("selftest", 3),
    "hostapd": Benchmark("run --testbed virtual-hostapd", 1, status=1),
    "wpa-supplicant": Benchmark("run --testbed virtual-wpa-supplicant", 1, status=1),
}


def measure(command: list[str], status: int = 0) -> tuple[float, float]:
    """Wall seconds, and the peak megabytes of the largest process."""
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
        _, wait_status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
    process.returncode = os.waitstatus_to_exitcode(wait_status)
    if process.returncode != status:
        sys.exit(f"{' '.join(command)} exited with {process.returncode}, not {status}")
    return seconds, usage.ru_maxrss / 1024


def main(names: list[str]) -> None:
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"no benchmark {min(unknown)!r}; there are: {', '.join(BENCHMARKS)}")
    for name in names or BENCHMARKS:
        benchmark = BENCHMARKS[name]
        command = [sys.executable, "-m", "dot11shall", *benchmark.arguments.split()]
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
