"""The exchange from top to bottom, with the state that each side keeps for the other."""

from dot11shall.reports.pictures import Picture, svg
from dot11shall.reports.pictures.svg import BLUE, GREY, INK, PALE, PALE_RED, RED, RULE, Drawing
from dot11shall.text import counted
from dot11shall.units import SECOND
from dot11shall.verdicts import Exhibit, ShownFrame

_TOP, _ROW, _NOTE, _BAR = 36, 22, 15, 22
_LEFT, _RIGHT = 176, 668
_TINTS = {"1": "#e4e7eb", "2": "#fdf0cf", "3": "#dce9f7", "4": "#d7eedd", "5": "#eadff5"}


def _fitting(text: str, width: float, most: float = 10) -> float:
    """The size of type at which it fits."""
    return round(min(most, width / svg.text_width(text or " ", 1.05)), 1)


class _Ladder:
    def __init__(self, exhibit: Exhibit) -> None:
        self.exhibit, self.drawing = exhibit, Drawing()
        self.peers = exhibit.peers[:2] or [""]
        self.lanes = dict(zip(self.peers, (_LEFT, _RIGHT), strict=False))
        self.own = _RIGHT if len(self.peers) == 1 else (_LEFT + _RIGHT) // 2
        self.sweeps = any(chart.kind == "sweep" for chart in exhibit.charts)
        self.y = _TOP + 16.0
        # Where each state begins.
        self.changes: list[tuple[float, dict[str, tuple[str, str]]]] = []

    def own_bar(self, peer: str) -> float:
        if len(self.peers) == 1:
            return self.own
        return self.own + (_BAR / 2 if self.lanes[peer] > self.own else -_BAR / 2)

    def heads(self) -> None:
        names = self.exhibit.names
        for address, x in (*self.lanes.items(), (self.exhibit.addresses[0], self.own)):
            self.drawing.text(x, 14, names.get(address, "Any STA"), "middle", size=12, bold=True)
            self.drawing.text(x, 28, address, "middle", GREY, 10)
        self.drawing.text(56, 28, "Frame", "end", GREY, 10)
        self.drawing.text(112, 28, "Time, s", "end", GREY, 10)

    def notes(self, row: ShownFrame) -> None:
        left = _LEFT + _BAR / 2 + 6
        if row.steps and len(self.peers) > 1:
            self.y += 8  # a step crosses the DUT's bars, so it must clear a new state's number
        if row.skipped:
            self.drawing.text(
                left, self.y + 8, f"… {counted(row.skipped, 'frame')}", fill=GREY, size=10
            )
            self.y += _NOTE - 2
        for step in row.steps[-3:]:
            step = svg.fitted(step, _RIGHT - left - _BAR, 10)
            self.drawing.text(left, self.y + 10, step, fill=BLUE, size=10)
            self.y += _NOTE

    def frame(self, row: ShownFrame) -> None:
        drawing, y = self.drawing, self.y + _ROW - 5
        own = self.exhibit.addresses
        outgoing = row.ta in own if row.ta else row.ra not in own
        peer = next((end for end in (row.ta, row.ra) if end in self.lanes), self.peers[0])
        group = row.ra[1:2] in tuple("13579bdf")
        side = 1 if self.lanes[peer] < self.own else -1
        ends = self.lanes[peer] + side * _BAR / 2, self.own_bar(peer) - side * _BAR / 2
        start, end = ends[::-1] if outgoing else ends
        marked = row.number == self.exhibit.marked
        colour = RED if marked else INK if row.cited or not self.exhibit.decoded else GREY
        if marked:
            drawing.rect(0, self.y + 1, svg.WIDTH, _ROW, PALE_RED, behind=True)
        numbers = f"{row.number}-{row.last}" if row.last else str(row.number)
        drawing.text(56, y - 1, numbers, "end", colour, _fitting(numbers, 54), bold=row.cited)
        # Sweeps take microseconds.
        time = f"{row.time / SECOND:.{6 if self.sweeps else 4}f}"
        drawing.text(112, y - 1, time, "end", GREY, _fitting(time, 52))
        back = end + (8 if start > end else -8)
        drawing.line((start, y), (back, y), stroke=colour, width=1.6 if marked else 1, dashed=group)
        head = colour if row.acknowledged else "#fff"
        drawing.line((end, y), (back, y - 3), (back, y + 3), stroke=colour, fill=head)
        details = [row.summary] if row.summary else []
        drawn = (own[0], peer)
        details += [f"from {row.ta}"] if row.ta and row.ta not in drawn else []
        details += [f"to {row.ra}"] if not group and row.ra not in drawn else []
        label = (f"{row.count} \N{MULTIPLICATION SIGN} " if row.count > 1 else "") + row.name
        label += f" ({', '.join(details)})" if details else ""
        size = max(_fitting(label, abs(end - start), 11), 8.5)
        label = svg.fitted(label, abs(end - start) + 20, size)
        drawing.text((start + end) / 2, y - 4, label, "middle", colour, size, bold=row.cited)
        self.y += _ROW
        self.changes.append((y, row.states))

    def bars(self) -> None:
        changes = [(float(_TOP), self.exhibit.first_states), *self.changes]
        for peer in self.peers:
            for side, x in enumerate((self.own_bar(peer), self.lanes[peer])):
                states = [(y, each.get(peer, ("", ""))[side]) for y, each in changes]
                starts = [s for i, s in enumerate(states) if not i or s[1] != states[i - 1][1]]
                ends = [y for y, _ in starts[1:]] + [self.y + 12]
                for (y, state), end in zip(starts, ends, strict=True):
                    tint = _TINTS.get(state, PALE)
                    self.drawing.rect(x - _BAR / 2, y, _BAR, end - y, tint, RULE, behind=True)
                    self.drawing.text(x, y + 12, state, "middle", bold=True)


def draw(exhibit: Exhibit, *, proven: bool) -> Picture:
    ladder = _Ladder(exhibit)
    ladder.heads()
    for row in exhibit.frames:
        ladder.notes(row)
        ladder.frame(row)
    ladder.bars()
    caption = ["The exchange."]
    if marked := next((row for row in exhibit.frames if row.number == exhibit.marked), None):
        own = marked.ta in exhibit.addresses
        what = "the offending frame" if own else "the stimulus that was not treated as expected"
        what = what if proven else "the frame in question"
        caption.append(f"Frame {marked.number}, in red, is {what}.")
    if exhibit.first_states:
        caption.append("The bars give each side's state, as inferred from the frames.")
    return Picture(
        "Ladder diagram", ladder.drawing.svg(ladder.y + 16, "Ladder diagram"), " ".join(caption)
    )
