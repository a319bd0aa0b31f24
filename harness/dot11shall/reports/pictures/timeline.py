"""Time from left to right: a DMG allocation with its sweeps, or a DILS hold-off."""

import itertools
import math

from dot11shall.frames.dmg_timing import SIFS
from dot11shall.reports.pictures import Picture, svg
from dot11shall.reports.pictures.svg import BLUE, GREY, INK, RED, RULE, Drawing
from dot11shall.units import MS, US
from dot11shall.verdicts import Chart, Exhibit, Span

_LEFT, _RIGHT, _LANE, _HEIGHT = 84, 704, 40, 14


class _Axis:
    def __init__(self, drawing: Drawing, start: int, end: int, zero: int, unit: int) -> None:
        margin = max((end - start) // 25, 1)
        self.drawing, self.zero, self.unit = drawing, zero, unit
        self.start, self.end = start - margin, end + margin
        self._taken: dict[float, list[tuple[float, float]]] = {}

    def x(self, time: float) -> float:
        share = (time - self.start) / (self.end - self.start)
        return _LEFT + min(max(share, 0), 1) * (_RIGHT - _LEFT)

    def label(
        self, x: float, rows: list[float], text: str, fill: str, *, bold: bool = False
    ) -> None:
        """In the first of the rows that has room, and otherwise not at all."""
        half = svg.text_width(text, 10) / 2 + 2
        x = min(max(x, _LEFT + half), svg.WIDTH - half)
        for y in rows:
            taken = self._taken.setdefault(y, [])
            if all(x + half <= left or x - half >= right for left, right in taken):
                taken.append((x - half, x + half))
                self.drawing.text(x, y, text, "middle", fill, 10, bold=bold)
                return

    def lane(self, y: float, name: str) -> None:
        self.drawing.text(_LEFT - 8, y + 11, svg.fitted(name, _LEFT - 8), "end", bold=True)
        self.drawing.line((_LEFT, y + _HEIGHT), (_RIGHT, y + _HEIGHT), stroke=RULE)

    def draw(self, y: float) -> None:
        rough = (self.end - self.start) / self.unit / 8
        power = 10 ** math.floor(math.log10(rough))
        step = next(power * each for each in (1, 2, 5, 10) if power * each >= rough)
        self.drawing.line((_LEFT, y), (_RIGHT, y), stroke=GREY)
        self.drawing.text(_LEFT - 14, y + 15, "ms" if self.unit == MS else "µs", "end", GREY, 10)
        first, last = ((at - self.zero) / self.unit / step for at in (self.start, self.end))
        for tick in range(math.ceil(first), math.floor(last) + 1):
            x = self.x(self.zero + tick * step * self.unit)
            self.drawing.line((x, y), (x, y + 4), stroke=GREY)
            self.drawing.text(x, y + 15, f"{tick * step:g}", "middle", GREY, 10)


def _lanes(frames: list[Span], top: float) -> dict[str, float]:
    order = dict.fromkeys(span.lane for span in frames)
    return {lane: top + index * _LANE for index, lane in enumerate(order)}


def _groups(frames: list[Span]) -> list[list[Span]]:
    """The frames of a sweep, which follow each other sooner than SIFS, are named together."""
    groups = [frames[:1]]
    for before, span in itertools.pairwise(frames):
        alike = (before.lane, before.label) == (span.lane, span.label)
        if not (alike and span.start - before.end < SIFS):
            groups.append([])
        groups[-1].append(span)
    return groups


def _sweep(drawing: Drawing, chart: Chart, exhibit: Exhibit) -> float:
    names, marked = exhibit.names, exhibit.marked
    frames = [span for span in chart.spans if span.kind == "frame"]
    blocks = [span for span in chart.spans if span.kind == "allocation"]
    start, end = min(span.start for span in frames), max(span.end for span in frames)
    # An allocation's edge is shown if it would not squeeze the frames.
    reach = max(end - start, 100 * US)
    edges = [t for b in blocks for t in (b.start, b.end) if start - reach <= t <= end + reach]
    axis = _Axis(drawing, min([start, *edges]), max([end, *edges]), start, US)
    lanes = _lanes(frames, 30 + 26 * bool(blocks))
    bottom = max(lanes.values()) + _HEIGHT
    if blocks:
        drawing.text(_LEFT - 8, 19, "Allocation", "end", bold=True)
    for block in blocks:
        left, right = axis.x(block.start), axis.x(block.end)
        drawing.rect(left, 6, right - left, bottom - 6, svg.PALE, behind=True)
        drawing.rect(left, 6, right - left, 18, svg.PALE_AMBER, RULE)
        text = f"{block.label}: {(block.end - block.start) / US:,.0f} µs"
        text = (
            ("← " if block.start < axis.start else "")
            + text
            + (" →" if block.end > axis.end else "")
        )
        if svg.text_width(text, 10) > right - left:
            text = block.label.split(",")[0]
        if svg.text_width(text, 10) < right - left:
            axis.label((left + right) / 2, [19], text, INK)
    for lane, y in lanes.items():
        axis.lane(y, names.get(lane, lane[-8:]))
    groups = _groups(frames)
    for group in sorted(groups, key=lambda group: all(span.frame != marked for span in group)):
        y, first, last = lanes[group[0].lane], group[0], group[-1]
        for span in group:
            left, wrong = axis.x(span.start), span.frame == marked
            width = max(axis.x(span.end) - left, 1)
            drawing.rect(
                left, y, width, _HEIGHT, RED if wrong else svg.PALE_BLUE, RED if wrong else BLUE
            )
        numbers = f"{first.frame}-{last.frame}" if len(group) > 1 else first.frame
        wrong = any(span.frame == marked for span in group)
        middle = (axis.x(first.start) + axis.x(last.end)) / 2
        axis.label(
            middle, [y - 4, y - 15], f"{first.label} ({numbers})", RED if wrong else INK, bold=wrong
        )
    drawing.text(_LEFT - 8, bottom + 20, "Gap, µs", "end", GREY, 10)
    for before, after in itertools.pairwise(g for g in groups if g[0].end > g[0].start):
        left, right = axis.x(before[-1].end), axis.x(after[0].start)
        drawing.line(
            (left, bottom + 4),
            (left, bottom + 8),
            (right, bottom + 8),
            (right, bottom + 4),
            stroke=GREY,
        )
        gap = f"{(after[0].start - before[-1].end) / US:.1f}"
        axis.label((left + right) / 2, [bottom + 20], gap, INK)
    axis.draw(bottom + 28)
    return bottom + 50


def _hold_off(drawing: Drawing, chart: Chart, exhibit: Exhibit) -> float:
    names, marked = exhibit.names, exhibit.marked
    hold, *frames = chart.spans
    request = frames[-1]
    start, end = min(span.start for span in chart.spans), max(span.end for span in chart.spans)
    axis = _Axis(drawing, start, end, hold.start, MS)
    lanes = _lanes(frames, 44)
    bottom = max(lanes.values()) + _HEIGHT
    left, right = axis.x(hold.start), axis.x(hold.end)
    drawing.rect(left, 6, max(right - left, 1), bottom - 6, svg.PALE_AMBER, RULE, behind=True)
    axis.label((left + right) / 2, [20], f"Hold-off: {hold.label}", INK, bold=True)
    for lane, y in lanes.items():
        axis.lane(y, names.get(lane, lane[-8:]))
    colour = RED if request.frame == marked else INK
    for span in frames:
        x, y = axis.x(span.start), lanes[span.lane]
        if span is request:
            drawing.rect(x - 1.5, y, 3, _HEIGHT, colour)
            after = f"{(span.start - hold.start) / MS:.1f} ms"
            axis.label(x, [y - 4], f"{span.label} ({span.frame}) after {after}", colour, bold=True)
        elif span.label == "no element":
            drawing.rect(x - 0.6, y + _HEIGHT / 2, 1.2, _HEIGHT / 2, GREY)
        else:
            drawing.rect(x - 1, y, 2, _HEIGHT, BLUE)
        if span.frame == hold.frame:
            axis.label(x, [y - 4], f"DILS element ({span.frame})", BLUE)
    axis.draw(bottom + 8)
    return bottom + 30


def draw(exhibit: Exhibit, chart: Chart) -> Picture:
    drawing = Drawing()
    if chart.kind == "sweep":
        title, height = "DMG timeline", _sweep(drawing, chart, exhibit)
        caption = "Allocation and sweeps, with frame numbers in brackets."
    else:
        title, height = "DILS hold-off", _hold_off(drawing, chart, exhibit)
        caption = (
            "The hold-off. Tall marks are the AP's frames with a DILS element, short ones without."
        )
    return Picture(title, drawing.svg(height, title), caption)
