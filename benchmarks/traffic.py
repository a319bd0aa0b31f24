"""Makes large captures for the benchmarks out of the public ones."""

import itertools
import struct
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path

from dot11shall.frames import radiotap
from dot11shall.frames.capture.capture_file import CaptureFile
from dot11shall.frames.capture.link_layer import RADIOTAP
from dot11shall.frames.frame import MalformedFrame
from dot11shall.units import MS, SECOND

CAPTURES = Path(__file__).resolve().parents[2] / "shared" / "captures"
# Nanoseconds since the packet before, and the packet.
Item = tuple[int, bytes]


def real_traffic() -> list[Item]:
    """Every radiotap packet of the captures that no simulator made."""
    items: list[Item] = []
    for path in sorted(CAPTURES.glob("*.pcap*")):
        with path.open("rb") as stream:
            packets = [p for p in CaptureFile(stream, path.name) if p[0].link_type == RADIOTAP]
        if not path.name.startswith("ns3"):
            times = [time for _, time, _, _ in packets]
            gaps = [max(later - earlier, 0) for earlier, later in itertools.pairwise(times)]
            items += zip([10 * SECOND, *gaps], (data for _, _, data, _ in packets), strict=False)
    if not items:
        raise SystemExit(f"this benchmark needs public captures in {CAPTURES}")
    return items


def repeated(frames: int) -> Iterator[Item]:
    return itertools.islice(itertools.cycle(real_traffic()), frames)


def crowded(frames: int, addresses: int) -> Iterator[Item]:
    """The same, but with the start of a real join, each time by a new STA, mixed in."""
    station = bytes.fromhex("000d9382363a")
    join = []
    for _, packet in real_traffic():
        try:
            frame = radiotap.mpdu(packet)
        except MalformedFrame:
            continue
        if station in frame[4:16] and frame[0] in (0xB0, 0x00, 0x10, 0xA0):
            join.append((packet[: radiotap.read(packet).length], frame))
    background = repeated(frames)
    for number in range(addresses):
        for header, frame in join:
            own = frame.replace(station, b"\x02\x00" + number.to_bytes(4, "big"))
            yield MS, header + own + zlib.crc32(own).to_bytes(4, "little")
        yield from itertools.islice(background, frames // addresses - len(join))


def write(path: Path, items: Iterable[Item]) -> Path:
    time = 1_700_000_000 * SECOND
    with path.open("wb") as file:
        file.write(struct.pack("<IHHiIII", 0xA1B23C4D, 2, 4, 0, 0, 1 << 18, RADIOTAP))
        for gap, packet in items:
            time += gap
            file.write(struct.pack("<4I", *divmod(time, SECOND), len(packet), len(packet)) + packet)
    return path
