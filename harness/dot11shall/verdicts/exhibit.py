"""The frames that a verdict rests on, kept in the record so that a report needs no capture.

Times are nanoseconds since the first frame of the capture.
"""

from typing import Literal

from pydantic import BaseModel


class ShownFrame(BaseModel):
    """One frame, or a run of `count` like ones from `number` to `last`."""

    number: int
    time: int
    name: str
    ta: str | None
    ra: str
    summary: str = ""
    count: int = 1
    last: int | None = None
    acknowledged: bool = False
    # How many frames of the exchange were left out before it, Acks and idle Beacons aside.
    skipped: int = 0
    # The steps that began since the frame shown before.
    steps: list[str] = []
    # By peer: the device's state for it and its state for the device, after this frame.
    states: dict[str, tuple[str, str]] = {}
    cited: bool = False


class DecodedFrame(BaseModel):
    number: int
    time: int
    name: str
    fields: list[tuple[str, str]]
    # In hexadecimal, as on the air. Of a Data frame, the MAC header alone.
    octets: str


class Span(BaseModel):
    kind: Literal["frame", "allocation", "hold"]
    # A transmitter's address. An allocation has none.
    lane: str = ""
    label: str
    start: int
    end: int
    frame: int | None = None


class Chart(BaseModel):
    kind: Literal["sweep", "hold-off"]
    spans: list[Span]


class Exhibit(BaseModel):
    # The device that was judged, with its other addresses, and those that it dealt with.
    addresses: list[str]
    peers: list[str]
    # What to call each of them.
    names: dict[str, str]
    first_states: dict[str, tuple[str, str]] = {}
    frames: list[ShownFrame]
    # The frame that breaks the rule, or else the one that the device mishandled, if there is one.
    marked: int | None = None
    decoded: list[DecodedFrame] = []
    charts: list[Chart] = []
    # From `shall check`: a file in the results folder with these frames.
    excerpt: str | None = None
