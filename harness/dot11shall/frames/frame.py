"""The fast reader of MAC headers and fixed fields. It uses no scapy."""

from dot11shall.frames.elements import Extension, Id, parse
from dot11shall.frames.kinds import (
    ACTION_CODES,
    ACTIONS,
    ASSOCIATION_REQUESTS,
    ASSOCIATION_RESPONSES,
    CATEGORY_ERROR,
    CODES,
    CONTROL,
    CONTROL_FRAME_EXTENSION,
    DATA,
    EXTENSION,
    FROM_DS,
    MANAGEMENT,
    ORDER,
    PROTECTED,
    RETRY,
    TEARDOWNS,
    TO_DS,
    Action,
    Category,
    Kind,
)

LLC_SNAP = b"\xaa\xaa\x03\x00\x00\x00"
MESH_CONTROL_PRESENT = 0x01

_KINDS = {code: kind for kind, code in CODES.items()}
_ACTIONS = {bytes(code): action for action, code in ACTION_CODES.items()}
_WITHOUT_TA = frozenset({Kind.CTS, Kind.ACK, Kind.DMG_DTS, Kind.OTHER})
_NOT_ROBUST = frozenset(
    {Category.PUBLIC, Category.HT, Category.SELF_PROTECTED, Category.UNPROTECTED_DMG}
)

_ASSOCIATION = ASSOCIATION_REQUESTS | ASSOCIATION_RESPONSES
_FILS_SESSION = bytes([Id.EXTENSION, 9, Extension.FILS_SESSION])

# Octets of fixed fields before a management frame's elements.
_FIXED_FIELDS = {
    Kind.ASSOCIATION_REQUEST: 4,
    Kind.ASSOCIATION_RESPONSE: 6,
    Kind.REASSOCIATION_REQUEST: 10,
    Kind.REASSOCIATION_RESPONSE: 6,
    Kind.PROBE_RESPONSE: 12,
    Kind.BEACON: 12,
    Kind.AUTHENTICATION: 6,
    Kind.DMG_BEACON: 20,
}


class MalformedFrame(ValueError):
    """The bytes do not hold a whole MAC header."""


class Frame:
    """One MPDU without its FCS. A field that is absent, cut off or encrypted reads as None."""

    __slots__ = (
        "action",
        "address3",
        "body",
        "data",
        "flags",
        "group_addressed",
        "kind",
        "needs_ack",
        "qos",
        "ra",
        "sequence_control",
        "ta",
        "type",
    )

    def __init__(self, data: bytes) -> None:
        if len(data) < 10:
            raise MalformedFrame(f"{len(data)} octets are too few for a MAC header")
        if data[0] & 3:
            raise MalformedFrame(f"protocol version {data[0] & 3}")
        self.data = data
        self.type = frame_type = data[0] >> 2 & 3
        subtype, flags, extension = data[0] >> 4, data[1], 0
        if frame_type == CONTROL and subtype == CONTROL_FRAME_EXTENSION:
            flags, extension = flags & 0xF0, flags & 0x0F
        self.kind = kind = _KINDS.get((frame_type, subtype, extension), Kind.OTHER)
        # In an S1G Beacon that octet announces fields, and holds none of the usual flags.
        self.flags = 0 if kind is Kind.S1G_BEACON else flags
        self.ra = data[4:10].hex(":")
        self.group_addressed = bool(data[4] & 1)
        self.ta: str | None = None
        self.address3: str | None = None
        self.sequence_control: int | None = None
        self.qos = b""
        self.needs_ack = False
        if frame_type == EXTENSION:
            # Its one address is the transmitter's.
            self.ta, self.ra, self.group_addressed = self.ra, "ff:ff:ff:ff:ff:ff", True
            length = 10
        elif frame_type == CONTROL:
            length = 10 if kind in _WITHOUT_TA else 16
            if length == 16:
                self.ta = data[10:16].hex(":")
            self.needs_ack = kind is Kind.PS_POLL and not self.group_addressed
        else:
            length = self._read_long_header(subtype)
        if len(data) < length:
            raise MalformedFrame(f"the {length}-octet header is cut off after {len(data)}")
        self.body = data[length:]
        readable_action = kind in ACTIONS and not flags & PROTECTED
        self.action: Action | None = _ACTIONS.get(self.body[:2]) if readable_action else None

    def _read_long_header(self, subtype: int) -> int:
        data, length = self.data, 24
        self.ta = data[10:16].hex(":")
        self.address3 = data[16:22].hex(":")
        self.sequence_control = int.from_bytes(data[22:24], "little")
        self.needs_ack = not self.group_addressed and self.kind is not Kind.ACTION_NO_ACK
        has_qos = self.type == DATA and subtype & 8
        if self.four_addresses:
            length += 6
        if has_qos:
            self.qos = data[length : length + 2]
            length += 2
        if self.flags & ORDER and (has_qos or self.type == MANAGEMENT):
            length += 4
        return length

    def __repr__(self) -> str:
        return f"<{self.name} {self.ta} > {self.ra}>"

    @property
    def name(self) -> str:
        return self.action or self.kind

    @property
    def header(self) -> bytes:
        return self.data[: len(self.data) - len(self.body)]

    @property
    def duration(self) -> int:
        """In microseconds."""
        return self.data[2] | self.data[3] << 8

    @property
    def retry(self) -> bool:
        return bool(self.flags & RETRY)

    @property
    def protected(self) -> bool:
        return bool(self.flags & PROTECTED)

    @property
    def four_addresses(self) -> bool:
        return self.type == DATA and self.flags & (TO_DS | FROM_DS) == TO_DS | FROM_DS

    @property
    def tid(self) -> int | None:
        return self.qos[0] & 0x0F if self.qos else None

    @property
    def bssid(self) -> str | None:
        if self.type == DATA:
            return (self.address3, self.ra, self.ta, None)[self.flags & (TO_DS | FROM_DS)]
        return self.ta if self.type == EXTENSION else self.address3

    @property
    def destination(self) -> str | None:
        return self.address3 if self.flags & TO_DS else self.ra

    @property
    def source(self) -> str | None:
        if self.four_addresses:
            return self.data[24:30].hex(":")
        return self.address3 if self.flags & FROM_DS else self.ta

    @property
    def algorithm(self) -> int | None:
        return self._field(0) if self.kind is Kind.AUTHENTICATION else None

    @property
    def transaction(self) -> int | None:
        return self._field(2) if self.kind is Kind.AUTHENTICATION else None

    @property
    def status(self) -> int | None:
        if self.kind is Kind.AUTHENTICATION:
            return self._field(4)
        if self.kind in ASSOCIATION_RESPONSES or self.action is Action.DLS_RESPONSE:
            return self._field(2)
        if self.action in (Action.ADDBA_RESPONSE, Action.ADDTS_RESPONSE):
            return self._field(3)
        return None

    @property
    def aid(self) -> int | None:
        field = self._field(4) if self.kind in ASSOCIATION_RESPONSES else None
        return None if field is None else field & 0x3FFF

    @property
    def reason(self) -> int | None:
        return self._field(0) if self.kind in TEARDOWNS else None

    @property
    def current_ap(self) -> str | None:
        return self.body[4:10].hex(":") if self.kind is Kind.REASSOCIATION_REQUEST else None

    @property
    def category(self) -> int | None:
        """The Action category, without the bit that marks a frame returned as unknown."""
        if self.kind in ACTIONS and self.body and not self.protected:
            return self.body[0] & ~CATEGORY_ERROR
        return None

    @property
    def robust(self) -> bool:
        """Whether management frame protection covers this frame."""
        return self.kind in TEARDOWNS or (self.kind in ACTIONS and self.category not in _NOT_ROBUST)

    @property
    def elements(self) -> bytes:
        """The part of a management frame's body that follows its fixed fields, in the clear."""
        if self.kind is Kind.S1G_BEACON:
            optional = (octets for bit, octets in enumerate((3, 4, 1)) if self.data[1] >> bit & 1)
            return self.body[5 + sum(optional) :]
        if self.kind is Kind.DMG_BEACON and len(self.body) > 13 and self.body[13] & 1:
            return self.body[28:]  # after Clustering Control
        return self.body[_FIXED_FIELDS.get(self.kind, 0) : self.sealed_from]

    @property
    def sealed_from(self) -> int | None:
        """Where in a FILS (Re)Association frame's body the FILS Session element ends."""
        if self.kind not in _ASSOCIATION or _FILS_SESSION not in self.body:
            return None
        offset = _FIXED_FIELDS[self.kind]
        for _, body in parse(self.body[offset:]):
            start, offset = offset, offset + 2 + len(body)
            if self.body.startswith(_FILS_SESSION, start):
                return offset
        return None

    @property
    def msdu(self) -> tuple[int, bytes] | None:
        """EtherType and payload of a readable Data frame."""
        if self.type != DATA or self.protected:
            return None
        body = self.body
        if body and self.flags & FROM_DS and self.qos and self.qos[1] & MESH_CONTROL_PRESENT:
            extra_addresses = body[0] & 3
            body = body if body.startswith(LLC_SNAP) else body[6 + 6 * extra_addresses :]
        if len(body) < 8 or not body.startswith(LLC_SNAP):
            return None
        return int.from_bytes(body[6:8], "big"), body[8:]

    def numbered(self, sequence_number: int) -> "Frame":
        if self.sequence_control is None:
            return self
        control = (sequence_number % 4096 << 4).to_bytes(2, "little")
        return Frame(self.data[:22] + control + self.data[24:])

    def retried(self) -> "Frame":
        if self.sequence_control is None:
            return self
        return Frame(self.data[:1] + bytes([self.flags | RETRY]) + self.data[2:])

    def with_body(self, body: bytes, *, protected: bool) -> "Frame":
        flags = self.flags | PROTECTED if protected else self.flags & ~PROTECTED
        return Frame(self.data[:1] + bytes([flags]) + self.header[2:] + body)

    def _field(self, offset: int) -> int | None:
        body = self.body
        if self.flags & PROTECTED or len(body) < offset + 2:
            return None
        return body[offset] | body[offset + 1] << 8


class SequenceNumbers:
    """A transmitter's counters: one for each receiver and TID of QoS data, and one for the rest."""

    def __init__(self, first: int = 0) -> None:
        self._next: dict[tuple[str, int | None] | None, int] = {None: first}

    def assign(self, frame: Frame) -> Frame:
        if frame.sequence_control is None:
            return frame
        counter = (frame.ra, frame.tid) if frame.qos and not frame.group_addressed else None
        number = self._next.get(counter, 0)
        self._next[counter] = number + 1
        return frame.numbered(number)


class DuplicateFilter:
    """Tells a retransmission of a frame that was already received from a new frame."""

    def __init__(self) -> None:
        self._latest: dict[tuple[str | None, str, int, int | None], int] = {}

    def is_duplicate(self, frame: Frame) -> bool:
        if frame.sequence_control is None or frame.group_addressed:
            return False
        stream = (frame.ta, frame.ra, frame.type, frame.tid)
        duplicate = frame.retry and self._latest.get(stream) == frame.sequence_control
        self._latest[stream] = frame.sequence_control
        return duplicate
