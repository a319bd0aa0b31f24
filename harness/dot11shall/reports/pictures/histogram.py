"""The samples of a statistical test, beside what was expected of them."""

import itertools
import math

from dot11shall.reports.pictures import Picture, svg
from dot11shall.reports.pictures.svg import BLUE, GREY, INK, RED, Drawing
from dot11shall.verdicts import Statistic

_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 350, 30, 342, 40, 122
_MOST_BINS = 17


def bins(statistic: Statistic) -> list[tuple[int, int, float]]:
    """The lowest and highest value of each bin, and its count. A bracket is shared out evenly."""
    samples = statistic.samples
    top = max(statistic.highest or 1, *(low for low, _ in samples))
    if statistic.highest is None:
        top = max(top, *(high for _, high in samples))
    size = math.ceil((top + 1) / _MOST_BINS)
    size = size if top < 64 else 1 << (size - 1).bit_length()
    # A last bin of one value would look like a hole, so the one before takes it in.
    edges = [*range(0, top + (size == 1), size), top + 1]
    ranges = [(low, after - 1) for low, after in itertools.pairwise(edges)]
    clipped = [(max(low, 0), min(max(high, low, 0), top)) for low, high in samples]
    return [
        (low, high, sum(max(min(b, high) - max(a, low) + 1, 0) / (b - a + 1) for a, b in clipped))
        for low, high in ranges
    ]


def _expected(statistic: Statistic, low: int, high: int) -> float | None:
    if statistic.chance is not None:
        return statistic.sample_size * statistic.chance if low else None
    if statistic.highest is None or low > statistic.highest:
        return None
    return (
        statistic.sample_size * (min(high, statistic.highest) - low + 1) / (statistic.highest + 1)
    )


def draw(statistic: Statistic, title: str) -> Picture:
    drawing, counts = Drawing(_WIDTH), bins(statistic)
    failed, events = statistic.p_value < statistic.significance, statistic.test == "binomial"
    expected = [_expected(statistic, low, high) for low, high, _ in counts]
    most = math.ceil(max(1, *(count for *_, count in counts), *filter(None, expected)))
    width, scale = (_RIGHT - _LEFT) / len(counts), (_BOTTOM - _TOP) / most
    drawing.text(0, 12, svg.fitted(f"{title}: {statistic.name}", _WIDTH), bold=True)
    verdict = f"{statistic.test}, n = {statistic.sample_size}, p = {statistic.p_value:.3g}"
    drawing.text(0, 26, verdict, fill=RED if failed else GREY, size=10)
    for level in (0, most):
        y = _BOTTOM - level * scale
        drawing.line((_LEFT, y), (_RIGHT, y), stroke=svg.RULE)
        drawing.text(_LEFT - 5, y + 3, str(level), "end", GREY, 10)
    fill, outline = (svg.PALE_RED, RED) if failed else (svg.PALE_BLUE, BLUE)
    every = math.ceil(svg.text_width(f"{counts[-1][0]}  ", 10) / width)
    for index, ((low, high, count), line) in enumerate(zip(counts, expected, strict=True)):
        x, inset = _LEFT + index * width, width / 4 if events else 1
        drawing.rect(
            x + inset, _BOTTOM - count * scale, width - 2 * inset, count * scale, fill, outline
        )
        if line is not None:
            y = _BOTTOM - line * scale
            drawing.line((x, y), (x + width, y), stroke=INK, dashed=True)
        if events:
            drawing.text(
                x + width / 2,
                _BOTTOM + 13,
                f"{'yes' if low else 'no'}: {count:g}",
                "middle",
                GREY,
                10,
            )
        elif index % every == 0:
            drawing.text(
                x + (width / 2 if low == high else 0), _BOTTOM + 13, str(low), "middle", GREY, 10
            )
    return Picture(f"Histogram of {statistic.name}", drawing.svg(_BOTTOM + 20, "Histogram"), "")
