"""Frames in, findings out: takes each frame past the tracker and the checkers that need it."""

from collections.abc import Iterable

from dot11shall.checkers import registry
from dot11shall.checkers.checker import Services
from dot11shall.checkers.dispatch import Dispatch
from dot11shall.checkers.observed import Observed
from dot11shall.checkers.settings import UNKNOWN, USUAL_SWEEPS, Activated, Settings, SweepSettings
from dot11shall.checkers.tally import Tally
from dot11shall.checkers.tracking.devices import Device
from dot11shall.checkers.tracking.pairs import Pair
from dot11shall.checkers.tracking.suspicions import Suspicions
from dot11shall.checkers.tracking.tracker import MOST_TRACKED, STATE_CHANGING, Tracker, is_direct
from dot11shall.edition import Edition
from dot11shall.frames import dmg_timing
from dot11shall.frames.dmg import SWEEP_KINDS
from dot11shall.frames.kinds import BSS_DESCRIPTIONS, DATA, Kind
from dot11shall.units import MS, SECOND

_ONLY_DMG = SWEEP_KINDS | {Kind.DMG_BEACON}
_CLOCK_RESET = 5 * SECOND
# For times that come from a capture's timestamps.
_TOLERANCE = 2 * MS


class Engine:
    def __init__(
        self,
        edition: Edition,
        tally: Tally,
        reply_timeout: int,
        activated: Activated = UNKNOWN,
        tolerance: int = _TOLERANCE,
        sweeps: SweepSettings = USUAL_SWEEPS,
    ) -> None:
        """`activated` is what is known of the devices that the tally concerns."""
        self._tally, self._suspicions = tally, Suspicions(tally)
        self.tracker = Tracker(edition, self._suspicions, grace=reply_timeout)
        settings = Settings(edition, reply_timeout, activated, tolerance, sweeps)
        services = Services(settings, tally, self._suspicions, self.tracker)
        self._checkers = [checker(services) for checker in registry.checker_classes()]
        self.dispatch = Dispatch(self._checkers)
        # At 60 GHz any frame may fall into a sweep, so none can be skipped.
        self.heard_dmg = False
        self.nameless_beacons = self.times_crowded = 0
        self._latest = 0

    def start_live(self, dut: str, tester: Iterable[str], *, dmg: bool) -> None:
        """What only a live run knows: the DUT was just reset, and no tester frame is missing."""
        self.tracker.start_live(dut, tester, dmg=dmg)

    def finish(self) -> None:
        for device in self.tracker.devices.values():
            self._suspicions.give_up_all(device)
            if device.frames:
                self._tally.met(device.address, device.role, device.frames)
        for checker in self._checkers:
            checker.finish()

    def observe(self, seen: Observed) -> None:
        frame, tracker, dispatch = seen.frame, self.tracker, self.dispatch
        kind, ta = frame.kind, frame.ta
        if ta is None and kind is Kind.ACK:
            tracker.acks.ack(seen)
        if seen.frequency >= dmg_timing.LOWEST_FREQUENCY or (
            not seen.frequency and (self.heard_dmg or kind in _ONLY_DMG)
        ):
            self.heard_dmg = True
            for handler in dispatch.on_dmg_air[kind]:
                handler(seen)
        for handler in dispatch.on_air[kind]:
            handler(seen)
        if ta is None:
            return
        if ta == frame.ra or int(ta[1], 16) & 1:
            if kind is Kind.S1G_BEACON:
                self.nameless_beacons += 1
            return
        if len(tracker.devices) + len(tracker.pairs) > MOST_TRACKED:
            self.times_crowded += 1
            self._forget()
        elif seen.time < self._latest - _CLOCK_RESET:
            self._forget()  # after a clock jumps back, what follows is another recording
        self._latest = seen.time
        sender = tracker.count(seen, ta)
        if sender is None:
            return
        if kind in BSS_DESCRIPTIONS:
            self._description(sender, seen)
        else:
            self._other(sender, seen)
        if seen.counted and sender in self._suspicions.waiting:
            self._suspicions.counted(sender, seen)

    def _forget(self) -> None:
        self.finish()
        self.tracker.forget()

    def _description(self, sender: Device, seen: Observed) -> None:
        kind = seen.frame.kind
        if self.tracker.describe(sender, seen):
            for handler in self.dispatch.on_described[kind]:
                handler(sender, seen)
        for handler in self.dispatch.on_sent[kind]:
            handler(sender, seen)
        if kind is Kind.BEACON:
            sender.keep_beacon(seen)

    def _other(self, sender: Device, seen: Observed) -> None:
        frame, tracker = seen.frame, self.tracker
        tracker.place(sender, seen)
        for handler in self.dispatch.on_sent[frame.kind]:
            handler(sender, seen)
        if frame.group_addressed:
            tracker.sent_to_all(sender, seen)
        elif frame.kind is not Kind.PROBE_REQUEST and (pair := tracker.pair_of(sender, frame)):
            if pair.ap:
                self._within_bss(pair, seen)
            tracker.decide_skipping(pair, frame)

    def _within_bss(self, pair: Pair, seen: Observed) -> None:
        frame, tracker, dispatch = seen.frame, self.tracker, self.dispatch
        for handler in dispatch.before_transition[frame.kind]:
            handler(pair, seen)
        if frame.kind in STATE_CHANGING:
            tracker.transition(pair, seen)
        for handler in dispatch.after_transition[frame.kind]:
            handler(pair, seen)
        # To await an Ack slows the scan, which the bulk of data is not worth.
        if (
            frame.type != DATA
            or (pair.reverse.state.upper_bound and not is_direct(frame))
            or frame.kind in dispatch.needed_with_acks
        ):
            tracker.acks.when_acknowledged(seen, lambda: self._acknowledged(pair, seen))

    def _acknowledged(self, pair: Pair, seen: Observed) -> None:
        for handler in self.dispatch.on_acknowledged[seen.frame.kind]:
            handler(pair, seen)
        self.tracker.acknowledged(pair, seen)
