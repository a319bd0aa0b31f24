"""Feeds damaged captures to the readers and checkers, and stops at the first crash or hang.

python3 bootstrap.py python benchmarks/fuzz.py SECONDS CAPTURE...
"""

import faulthandler
import gzip
import io
import itertools
import sys
import time
from collections import Counter
from pathlib import Path
from random import Random

from dot11shall import requirements
from dot11shall.checkers.files import CaptureCheck
from dot11shall.checkers.registry import judged_rules
from dot11shall.checkers.tally import Tally
from dot11shall.edition import Edition
from dot11shall.errors import InputError
from dot11shall.frames.capture.capture_file import CaptureFile
from dot11shall.tester.declaration import Pixit

_HANG_S = 10
_LONGEST_SEED = 12_000


def damage(seed: bytes, random: Random) -> bytes:
    data = bytearray(seed)
    for _ in range(random.choice((1, 3, 10, 60))):
        at, source = random.randrange(len(data)), random.randrange(len(data))
        piece = data[source : source + random.choice((1, 2, 6, 12))]
        data[at : at + len(piece)] = random.choice(
            (piece, random.randbytes(len(piece)), bytes(len(piece)), b"\xff" * len(piece))
        )
    return bytes(data[: random.randrange(len(data))] if random.random() < 0.1 else data)


def judge(contents: bytes, edition: Edition) -> str:
    reading = CaptureCheck(edition, Tally(), Pixit().reply_timeout)
    try:
        reading.judge([CaptureFile(io.BytesIO(contents), "fuzz")])
    except InputError:
        return "refused"
    for rule in judged_rules():
        reading.result(requirements.catalogue()[rule], frozenset(judged_rules())).model_dump_json()
    return "judged"


def main(seconds: float, paths: list[Path]) -> None:
    files = [path.read_bytes() for path in paths]
    unpacked = [gzip.decompress(file) for file in files if file.startswith(b"\x1f\x8b")]
    seeds = [file[:_LONGEST_SEED] for file in (*files, *unpacked)]
    outcomes: Counter[str] = Counter()
    until = time.monotonic() + seconds
    for number in itertools.takewhile(lambda _: time.monotonic() < until, itertools.count()):
        random = Random(number)
        contents = damage(random.choice(seeds), random)
        faulthandler.dump_traceback_later(_HANG_S, exit=True)
        try:
            outcomes[judge(contents, random.choice(list(Edition)))] += 1
        except Exception:
            Path(f"crash-{number}").write_bytes(contents)
            raise
    print(f"{outcomes.total()} damaged files, no crash or hang: {dict(outcomes)}")


if __name__ == "__main__":
    main(float(sys.argv[1]), [Path(name) for name in sys.argv[2:]])
