"""Runs FILS scenarios on a model that cuts one kind of frame short, at one length after another.

It prints the verdict and the message of each run.
"""

import json
import sys

from dot11shall.model.mac import Mac
from dot11shall.plugin import trials
from dot11shall.runner.run import Settings

kind, send, judged = sys.argv[1], Mac.send, []
RULE = "STATE-10" if kind == "Authentication" else "STATE-25"
FIXED_FIELDS = 6
kept = 0


def cut(self, frame):
    if self.setup.security.fils and frame.kind.startswith(kind):
        body = frame.body[: min(kept, len(frame.body) - 1)]
        frame = frame.with_body(body, protected=False)
    send(self, frame)


def runs():
    global kept
    for kept in range(FIXED_FIELDS, 150, 13):  # noqa: B007 - `cut` reads it
        yield Settings(only=RULE)


def report(_, results):
    judged.extend((s.verdict, s.message) for s in results[0].scenarios if "FILS-SHA" in s.name)


Mac.send = cut
trials.run_all(runs(), report)
print(json.dumps(judged))
