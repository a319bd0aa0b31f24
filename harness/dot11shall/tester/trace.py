"""The numbered log of one scenario's frames, which becomes its capture file."""

from collections.abc import Iterable
from dataclasses import dataclass

from dot11shall.frames.frame import DuplicateFilter, Frame
from dot11shall.frames.kinds import BSS_DESCRIPTIONS, Kind
from dot11shall.security.ciphers import Key
from dot11shall.tester.ports import AckReport, Sample
from dot11shall.units import MS

# Generous, because software timestamps and simulated radios are far coarser than SIFS.
ACK_WINDOW = 30 * MS


@dataclass(slots=True, eq=False)
class Seen:
    """One frame of the capture. Once a peer has decrypted it, `frame` is in the clear."""

    number: int
    time: int
    frame: Frame
    packet: bytes
    duplicate: bool
    on_air: Frame
    key: Key | None = None
    acknowledged: bool = False
    ack_number: int | None = None
    comment: str = ""

    @property
    def numbers(self) -> list[int]:
        return [self.number, self.ack_number] if self.ack_number else [self.number]

    @property
    def place(self) -> str:
        if self.ack_number:
            return f"frame {self.number} (acknowledged in frame {self.ack_number})"
        if self.acknowledged:
            return f"frame {self.number} (acknowledged, as the radio reports)"
        return f"frame {self.number}"

    def __str__(self) -> str:
        frame = self.frame
        fields = {
            "algorithm": frame.algorithm,
            "sequence": frame.transaction,
            "status": frame.status,
            "reason": frame.reason,
        }
        details = ", ".join(f"{name} {at}" for name, at in fields.items() if at is not None)
        return f"{a(frame.name)}{f' ({details})' if details else ''} in frame {self.number}"


def a(name: str) -> str:
    """A frame's name with its article."""
    noun = f"{name} frame" if name.endswith(("Data", "Null")) else name
    return f"an {noun}" if name.startswith(("A", "O", "SA ", "SS", "SP", "RTS")) else f"a {noun}"


def identity(frame: Frame) -> object:
    """Without what a radio may rewrite: Duration, the sequence number and a Timestamp."""
    stamped = frame.kind in BSS_DESCRIPTIONS
    return frame.kind, frame.ra, frame.ta, frame.body[8:] if stamped else frame.body


def numbers(frames: Iterable[Seen | None]) -> list[int]:
    return [number for seen in frames if seen for number in seen.numbers]


class Trace:
    """Keeps the frames from or to `addresses`. Other networks' traffic is never stored."""

    def __init__(self, addresses: Iterable[str]) -> None:
        self.frames: list[Seen] = []
        # Every key that the tester has held, for the evidence.
        self.keys: set[Key] = set()
        self._comments: list[str] = []
        self._addresses = frozenset(addresses)
        self._duplicates = DuplicateFilter()
        self._awaiting_ack: dict[str | None, Seen] = {}

    def __len__(self) -> int:
        return len(self.frames)

    def follow(self, addresses: Iterable[str]) -> None:
        self._addresses |= frozenset(addresses)

    def comment(self, text: str) -> None:
        """Add a line to the comment of the next frame."""
        self._comments.append(text)

    def forget_sequence_numbers(self) -> None:
        self._duplicates = DuplicateFilter()

    def record(self, heard: Sample | AckReport) -> None:
        frame = heard.frame
        if isinstance(heard, AckReport):
            sent = self._awaiting_ack.get(frame.ta)
            if sent and identity(sent.on_air) == identity(frame):
                sent.acknowledged = True
            return
        if frame.ta not in self._addresses and frame.ra not in self._addresses:
            return
        duplicate = self._duplicates.is_duplicate(frame)
        seen = Seen(len(self.frames) + 1, heard.time, frame, heard.packet, duplicate, frame)
        seen.comment, self._comments = "\n".join(self._comments), []
        self.frames.append(seen)
        if frame.kind is Kind.ACK:
            sent = self._awaiting_ack.pop(frame.ra, None)
            if sent and heard.time - sent.time <= ACK_WINDOW:
                sent.acknowledged, sent.ack_number = True, seen.number
        elif frame.needs_ack:
            self._awaiting_ack[frame.ta] = seen
        else:
            self._awaiting_ack.pop(frame.ta, None)
