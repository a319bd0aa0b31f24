"""Runs the features on a model that stops working, and prints each scenario's verdict.

Its arguments are how it stops and when: at the `start`, or at the `stimulus`. It is `dead`,
`hung` with its hardware still going, or `unreachable` for its Control alone.
"""

import json
import sys

from dot11shall.errors import RigError
from dot11shall.model.dmg.sector_sweep import Sweeper
from dot11shall.model.lower_mac import LowerMac
from dot11shall.model.mac import Mac
from dot11shall.plugin import trials
from dot11shall.runner.run import Settings
from dot11shall.tester.attempts import Attempts
from dot11shall.tester.ports import Control

how, when = sys.argv[1:]
stopped = when == "start"
before_step, send, hear, deliver = Attempts.before_step, LowerMac.send, LowerMac.hear, Mac.deliver


def stop_at_stimulus(self, text, *, precondition):
    global stopped
    stopped = when == "start" or (bool(self.session.peers) and (stopped or not precondition))
    before_step(self, text, precondition=precondition)


def check(_):
    if stopped and how == "unreachable":
        raise RigError("no answer")


def silent():
    return stopped and how != "unreachable"


def goes_out(frame):
    return not silent() or (how == "hung" and "Beacon" in frame.name)


timed = Sweeper.transmit_at
Attempts.before_step, Control.check = stop_at_stimulus, check
# A hung DUT is the hard case: its hardware goes on with Acks and Beacons.
LowerMac.send = lambda self, frame: send(self, frame) if goes_out(frame) else None
Sweeper.transmit_at = lambda self, at, frame: timed(self, at, frame) if goes_out(frame) else None
LowerMac.hear = lambda self, *heard: None if stopped and how == "dead" else hear(self, *heard)
Mac.deliver = lambda self, frame, payload: None if silent() else deliver(self, frame, payload)
trials.run_all(
    [Settings()],
    lambda _, results: print(json.dumps({s.name: s.verdict for r in results for s in r.scenarios})),
)
