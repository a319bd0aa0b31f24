"""Writes made-up air traffic for the checkers, and packs frames into every kind of capture."""

import io
import struct
import zlib
from dataclasses import dataclass, field

from dot11shall.bss import Role, Security, Setup
from dot11shall.checkers.files import CaptureCheck
from dot11shall.checkers.settings import UNKNOWN, USUAL_SWEEPS
from dot11shall.checkers.tally import Tally
from dot11shall.edition import Edition
from dot11shall.frames import actions, build
from dot11shall.frames.capture.capture_file import CaptureFile
from dot11shall.frames.elements import Id, find
from dot11shall.frames.frame import Frame, SequenceNumbers
from dot11shall.frames.kinds import BROADCAST, FROM_DS, TO_DS, Action, Kind
from dot11shall.requirements import catalogue, select
from dot11shall.units import MS, SECOND

AP, STA, OTHER_AP = "02:00:00:00:0a:00", "02:00:00:00:0b:00", "02:00:00:00:0c:00"
MSDU = build.llc(0x0800, bytes(20))


@dataclass
class Air:
    """Each sender numbers its frames as the standard has it, and each receiver acknowledges."""

    security: Security = Security.OPEN
    role: Role = Role.AP
    frames: list[tuple[int, Frame]] = field(default_factory=list)
    # Frame numbers, by the names that a test has given them.
    marks: dict[str, int] = field(default_factory=dict)
    time: int = 1_700_000_000 * SECOND
    counters: dict[str, SequenceNumbers] = field(default_factory=dict)

    @property
    def setup(self):
        return Setup(self.role, self.security)

    def put(self, frame, mark=None, *, ack=True):
        numbers = self.counters.setdefault(frame.ta, SequenceNumbers(100 * len(self.counters) + 50))
        self.time += 10 * MS
        self.frames.append((self.time, numbers.assign(frame)))
        if mark:
            self.marks[mark] = len(self.frames)
        if ack and frame.needs_ack:
            self.frames.append((self.time + 100_000, build.control(Kind.ACK, frame.ta)))
        return self

    def wait(self, seconds=2):
        self.time += int(seconds * SECOND)
        return self

    def send(self, kind, ta, ra, body=b"", mark=None, *, bssid=AP, ack=True):
        return self.put(build.management(kind, ra, ta, bssid, body), mark, ack=ack)

    def beacon(self, ta=AP, bssid=None, extra=b"", mark=None):
        frame = build.beacon(self.setup, 2437, ta, bssid or ta, 0)
        return self.put(Frame(frame.data + extra), mark)

    def authentication(self, ta, ra, algorithm, number, status=0, rest=b"", mark=None, bssid=AP):
        body = build.authentication_body(algorithm, number, status) + rest
        return self.send(Kind.AUTHENTICATION, ta, ra, body, mark, bssid=bssid)

    def authenticate(self, ap=AP):
        self.authentication(STA, ap, 0, 1, mark="auth request", bssid=ap)
        return self.authentication(ap, STA, 0, 2, mark="auth response", bssid=ap)

    def request(self, ta=STA, ra=AP, current=None, mark="request", bssid=None, setup=None):
        body = build.association_request_body(setup or self.setup, 2437, current)
        kind = Kind.REASSOCIATION_REQUEST if current else Kind.ASSOCIATION_REQUEST
        return self.send(kind, ta, ra, body, mark, bssid=bssid or ra)

    def respond(self, ta=AP, kind=Kind.ASSOCIATION_RESPONSE, mark="response"):
        body = build.association_response_body(self.setup, 2437, 0)
        return self.send(kind, ta, STA, body, mark, bssid=ta)

    def associate(self):
        return self.request().respond()

    def join(self):
        return self.beacon().authenticate().associate()

    def teardown(self, kind, ta=AP, ra=STA, reason=3, mark="teardown", **options):
        return self.send(kind, ta, ra, build.reason_body(reason), mark, **options)

    def data(self, ta=STA, mark=None, **options):
        ds, ra = (FROM_DS, STA) if ta == AP else (TO_DS, AP)
        return self.put(build.data(Kind.QOS_DATA, ds, ra, ta, AP, MSDU), mark, **options)

    def direct_data(self, bssid, ra=AP, mark=None):
        return self.put(build.data(Kind.QOS_DATA, 0, ra, STA, bssid, MSDU), mark)

    def action(self, ta, ra, action=Action.ADDBA_RESPONSE, mark=None):
        return self.send(Kind.ACTION, ta, ra, actions.plain(action, self.setup), mark)

    def sign_of_life(self, ta=AP, mark="later"):
        """A Class 1 frame from the shared counter, well after whatever came before."""
        body = actions.plain(Action.BSS_COEXISTENCE, self.setup)
        return self.wait().send(Kind.ACTION, ta, BROADCAST, body, mark)

    def without(self, *marks):
        """What a sniffer that missed these frames, and their Acks, would have."""
        gone = {self.marks[mark] for mark in marks}
        gone |= {n + 1 for n in gone if n < len(self.frames) and self.frames[n][1].kind is Kind.ACK}
        return [item for number, item in enumerate(self.frames, 1) if number not in gone]


def fcs(data):
    return zlib.crc32(data).to_bytes(4, "little")


def radiotap(flags=0, frequency=2437):
    return struct.pack("<BBHIBxHH", 0, 0, 14, 0b1010, flags, frequency, 0)


def frequency_of(frames):
    """The band that the Beacons describe."""
    if any(frame.kind is Kind.DMG_BEACON for _, frame in frames):
        return 60480
    beacons = [frame.elements for _, frame in frames if frame.kind is Kind.BEACON]
    return 5180 if any(find(beacon, Id.VHT_OPERATION) for beacon in beacons) else 2437


def packets(frames, wrap=None):
    frequency = frequency_of(frames)
    wrap = wrap or (lambda data: radiotap(frequency=frequency) + data)
    return [(time, wrap(frame.data)) for time, frame in frames]


def pcap(items, link_type=127, order="<", *, nano=False, snap=1 << 16):
    magic, tick = (0xA1B23C4D, 1) if nano else (0xA1B2C3D4, 1000)
    parts = [struct.pack(order + "IHHiIII", magic, 2, 4, 0, 0, snap, link_type)]
    for time, data in items:
        sizes = (len(data[:snap]), len(data))
        parts += [
            struct.pack(order + "4I", time // SECOND, time % SECOND // tick, *sizes),
            data[:snap],
        ]
    return b"".join(parts)


def block(kind, body, order="<"):
    body += bytes(-len(body) % 4)
    return (
        struct.pack(order + "II", kind, len(body) + 12)
        + body
        + struct.pack(order + "I", len(body) + 12)
    )


def section(order="<"):
    return block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1), order)


def interface(link_type=127, order="<", resolution=6):
    option = struct.pack(order + "HHB3x", 9, 1, resolution) + bytes(4)
    return block(1, struct.pack(order + "HHI", link_type, 0, 0) + option, order)


def enhanced(items, index=0, order="<", per_second=10**6):
    parts = []
    for time, data in items:
        units = time * per_second // SECOND
        head = struct.pack(
            order + "5I", index, units >> 32, units & 0xFFFFFFFF, len(data), len(data)
        )
        parts.append(block(6, head + data, order))
    return b"".join(parts)


def read(*contents, edition=Edition.PUBLISHED, dut=None, activated=UNKNOWN, sweeps=USUAL_SWEEPS):
    """Judge the contents of capture files as one recording."""
    check = CaptureCheck(edition, Tally(only=(dut,) if dut else ()), 500 * MS, activated, sweeps)
    check.judge([CaptureFile(io.BytesIO(data), f"file{n}") for n, data in enumerate(contents)])
    return check


def results(check, only=None):
    everything = select(None)
    return {name: check.result(catalogue()[name], everything) for name in only or catalogue()}


def judge(frames, only=None, **options):
    return results(read(pcap(packets(frames)), **options), only)


def having(verdict, judged):
    return {name for name, result in judged.items() if result.verdict == verdict}
