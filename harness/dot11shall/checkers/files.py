"""Judges capture files, each by itself or several as one, and turns the tally into results."""

import heapq
import itertools

from dot11shall.checkers import scan
from dot11shall.checkers.engine import Engine
from dot11shall.checkers.registry import judged_rules
from dot11shall.checkers.settings import UNKNOWN, USUAL_SWEEPS, Activated, SweepSettings
from dot11shall.checkers.tally import Entries, Entry, Tally
from dot11shall.edition import Edition
from dot11shall.frames.capture.capture_file import CaptureFile
from dot11shall.requirements import OTHER_EDITION, Requirement
from dot11shall.verdicts import Capture, Device, Finding, RequirementResult, Verdict

# A frame's ID is its file's index above these bits, and its number in that file below them.
_NUMBER_BITS = 40
_NUMBER = (1 << _NUMBER_BITS) - 1
_DEVICES_LISTED = 1000


class CaptureCheck:
    """One run of `shall check`."""

    def __init__(
        self,
        edition: Edition,
        tally: Tally,
        reply_timeout: int,
        activated: Activated = UNKNOWN,
        sweeps: SweepSettings = USUAL_SWEEPS,
    ) -> None:
        self._activated, self._sweeps = activated, sweeps
        self.captures: list[Capture] = []
        self.warnings: list[str] = []
        self._edition, self._tally, self._reply_timeout = edition, tally, reply_timeout
        self._open: list[CaptureFile] = []
        self._octets_done = 0

    def position(self) -> int:
        return self._octets_done + sum(file.position for file in self._open)

    def judge(self, files: list[CaptureFile]) -> None:
        """Judge these files as one recording."""
        self._open, first = files, len(self.captures)
        self.captures += [Capture(path=file.name, frames=0) for file in files]
        engine = Engine(
            self._edition, self._tally, self._reply_timeout, self._activated, sweeps=self._sweeps
        )
        # The counters are kept apart so that they tell how far each file got, even if interrupted.
        counters = [
            itertools.count(index << _NUMBER_BITS | 1) for index in range(first, len(self.captures))
        ]
        streams = [
            zip(counter, scan.calibrated(file), strict=False)
            for counter, file in zip(counters, files, strict=True)
        ]
        try:
            merged = streams[0] if len(files) == 1 else heapq.merge(*streams, key=lambda p: p[1][1])
            scan.scan(engine, merged)
        finally:
            engine.finish()
            for capture, counter in zip(self.captures[first:], counters, strict=True):
                # zip draws one number more than there are packets.
                capture.frames = max((next(counter) & _NUMBER) - 2, 0)
            self._octets_done, self._open = self.position(), []
        for file, capture in zip(files, self.captures[first:], strict=True):
            file.require_wireless()
            if file.cut_short:
                self.warnings.append(f"{file.name} is cut short after frame {capture.frames}")
        if engine.nameless_beacons:
            self.warnings.append(
                f"{files[0].name} has {engine.nameless_beacons} S1G Beacons whose SA field holds "
                "a group address; no device can be named for them, so they are not judged"
            )
        if engine.times_crowded:
            self.warnings.append(
                f"{files[0].name} has so many addresses that all states were forgotten "
                f"{engine.times_crowded} times; a breach across such a point is not found"
            )

    @property
    def devices(self) -> list[Device]:
        busiest = heapq.nlargest(_DEVICES_LISTED, self._tally.census.items(), key=lambda e: e[1][1])
        return [Device(address=address, role=role, frames=n) for address, (role, n) in busiest]

    def result(self, requirement: Requirement, selected: frozenset[str]) -> RequirementResult:
        rule, tally = requirement.id, self._tally
        if not requirement.holds_in(self._edition):
            return RequirementResult.of(requirement, Verdict.NOT_APPLICABLE, reason=OTHER_EDITION)
        if rule not in selected or rule not in judged_rules():
            reason = "no checker judges it from a capture" if rule in selected else "not selected"
            return RequirementResult.of(requirement, Verdict.NOT_TESTED, reason=reason)
        breaches, doubts = (found.get(rule, Entries()) for found in (tally.breaches, tally.doubts))
        result = RequirementResult.of(
            requirement,
            Verdict.PASS,
            findings=[self._finding(entry) for entry in breaches.by_device.values()],
            doubts=[
                self._finding(entry)
                for device, entry in doubts.by_device.items()
                if device not in breaches.by_device
            ],
            warnings=sorted(tally.warnings.get(rule, ())),
        )
        if part := judged_rules()[rule]:
            result.notes.append(f"a capture shows only part of it: {part}")
        for entries, what in ((breaches, "breaches"), (doubts, "doubts")):
            if entries.others:
                result.notes.append(f"{entries.others} more {what}, by other devices; use --dut")
        if result.findings:
            result.verdict = Verdict.FAIL
        elif result.doubts:
            result.verdict, result.reason = Verdict.INCONCLUSIVE, result.doubts[0].message
        elif rule not in tally.held:
            result.verdict, result.reason = Verdict.NOT_TESTED, "no frame exercises it"
        elif part:
            result.partial, result.reason = True, result.notes[0]
        return result

    def _finding(self, entry: Entry) -> Finding:
        """It belongs to the file of its first frame. The message places frames of other files."""
        home = entry.ids[0] >> _NUMBER_BITS

        def cite(frame_id: int) -> str:
            index = frame_id >> _NUMBER_BITS
            elsewhere = "" if index == home else f" of {self.captures[index].path}"
            return f"frame {frame_id & _NUMBER}{elsewhere}"

        return Finding(
            capture=self.captures[home].path,
            frames=sorted({i & _NUMBER for i in entry.ids if i >> _NUMBER_BITS == home}),
            message=entry.wording(cite),
            device=entry.device,
            count=entry.count,
        )
