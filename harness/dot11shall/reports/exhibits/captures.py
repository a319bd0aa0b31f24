"""Reads a judged capture again, for the frames around each finding."""

import itertools
from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass, field

from dot11shall.checkers import scan
from dot11shall.checkers.settings import SweepSettings
from dot11shall.edition import Edition
from dot11shall.frames import dmg_timing
from dot11shall.frames.capture import pcapng
from dot11shall.frames.capture.capture_file import Packet
from dot11shall.frames.capture.link_layer import RADIOTAP
from dot11shall.frames.elements import pack_address
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.reports.exhibits import selection
from dot11shall.reports.exhibits.frame_sequence import FrameSequence, Heard
from dot11shall.verdicts import Finding

# Packets of the file around each cited frame, and how many of the pair's among them are kept.
_BEFORE, _AFTER, _MOST_KEPT = 2000, 30, 200


@dataclass
class Excerpt:
    finding: Finding
    addresses: set[str]
    kept: dict[int, tuple[Heard, Packet]] = field(default_factory=dict)
    read_until: int = 0
    dmg: bool = False

    def take(self, recent: list[tuple[int, Packet]], origin: int) -> None:
        for number, (interface, _, data, length) in recent:
            if number in self.finding.frames and (decoded := interface.decode(data, length)):
                frame = decoded.frame
                ends = (frame.ta, None if frame.group_addressed else frame.ra)
                self.addresses.update(filter(None, ends))
                self.dmg |= decoded.header.frequency >= dmg_timing.LOWEST_FREQUENCY
        packed = [pack_address(address) for address in self.addresses]
        fresh = [
            (number, packet)
            for number, packet in recent
            if number > self.read_until
            if number in self.finding.frames or any(each in packet[2] for each in packed)
        ]
        found = self._concerning(fresh, origin)
        spare = [pair for pair in found if pair[0].number not in self.finding.frames]
        dropped = {heard.number for heard, _ in spare[:-_MOST_KEPT]}
        found = [pair for pair in found if pair[0].number not in dropped]
        for heard, _ in found:
            if (dropped and heard.number > max(dropped)) or recent[0][0] > self.read_until + 1:
                heard.after_gap = True
                break
        self.kept |= {heard.number: (heard, packet) for heard, packet in found}
        self.read_until = recent[-1][0]

    def _concerning(
        self, packets: list[tuple[int, Packet]], origin: int
    ) -> list[tuple[Heard, Packet]]:
        found: list[tuple[Heard, Packet]] = []
        for number, packet in packets:
            interface, time, data, length = packet
            decoded = interface.decode(data, length)
            if decoded is None:
                continue
            frame, before = decoded.frame, found[-1][0] if found else None
            if frame.kind is Kind.ACK:
                wanted = bool(before and (before.number + 1, before.frame.ta) == (number, frame.ra))
                if before and wanted:
                    before.acknowledged = True
            else:
                wanted = self._between(frame)
            if wanted or number in self.finding.frames:
                radiotap = data if interface.link_type == RADIOTAP else b""
                found.append((Heard(number, time - origin, frame, frame, radiotap), packet))
        return found

    def _between(self, frame: Frame) -> bool:
        return frame.ta in self.addresses and (frame.group_addressed or frame.ra in self.addresses)

    def show(self, edition: Edition, sweeps: SweepSettings) -> None:
        """Give the finding its exhibit."""
        finding, frames = self.finding, [heard for heard, _ in self.kept.values()]
        own = {finding.device: "Device"}
        sequence = FrameSequence(frames, tuple(own), edition, sweeps, self.dmg, own)
        finding.exhibit = selection.exhibit(sequence, finding.frames, finding.message)

    def as_pcapng(self, title: str) -> bytes:
        finding = self.finding
        comments = selection.packet_comments(
            title, finding.message, finding.frames, finding.exhibit
        )
        link_type = next(iter(self.kept.values()))[1][0].link_type
        packets = {n: p for n, (_, p) in self.kept.items() if p[0].link_type == link_type}
        return pcapng.encode(
            [
                (time, data, f"Frame {n} of {finding.capture}\n{comments.get(n, '')}".strip())
                for n, (_, time, data, _) in packets.items()
            ],
            f"An excerpt of {finding.capture}, whose frame numbers the comments use",
            link_type,
            [packet[3] for packet in packets.values()],
        )


def excerpts(packets: Iterable[Packet], findings: list[Finding]) -> list[Excerpt]:
    """One for each finding. The file is read only as far as they reach."""
    made = [Excerpt(finding, {finding.device}) for finding in findings]
    citing = defaultdict(list)
    for excerpt in made:
        for number in excerpt.finding.frames:
            citing[number].append(excerpt)
    numbered = enumerate(scan.calibrated(packets), 1)
    recent = deque(itertools.islice(numbered, 1), maxlen=_BEFORE + _AFTER)
    if not recent:
        return made
    origin = recent[0][1][1]
    for cited in sorted(citing):
        recent.extend(itertools.islice(numbered, max(cited + _AFTER - recent[-1][0], 0)))
        for excerpt in citing[cited]:
            excerpt.take(list(recent), origin)
    return made
