"""How often the DILS and S1G scenarios fail the sound model, or miss a statistical fault.

python3 bootstrap.py python benchmarks/seeds.py [SOUND_SEEDS [FAULT_SEEDS]]
"""

import sys
from collections import Counter

from dot11shall import faults
from dot11shall.cli import selftest
from dot11shall.edition import Edition
from dot11shall.runner.run import Settings


def main(sound_seeds: int = 200, fault_seeds: int = 100) -> int:
    editions = list(Edition)
    trials = [
        Settings(edition=editions[seed % 2], only="DILS,CAC,DAC", seed=seed)
        for seed in range(sound_seeds)
    ]
    trials += [
        Settings(edition=editions[seed % 2], only=fault.requirement, seed=seed, fault=fault.name)
        for fault in faults.FAULTS.values()
        if fault.statistical
        for seed in range(fault_seeds)
    ]
    tried, wrong = Counter(trial.fault for trial in trials), Counter[str | None]()
    for trial, trouble, _ in selftest.outcomes(trials):
        if trouble:
            wrong[trial.fault] += 1
            print(f"{trial.fault or 'sound model'}, seed {trial.seed}: {trouble}", flush=True)
    for name, count in tried.items():
        result = f"{name}: caught in" if name else "sound model: every scenario passes in"
        print(f"{result} {count - wrong[name]} of {count} seeds")
    missed_too_often = any(100 * wrong[name] > count for name, count in tried.items())
    return int(bool(wrong[None]) or missed_too_often)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
