"""A few shapes. Every text is escaped here."""

from html import escape

INK, GREY, RULE, PALE = "#1b2430", "#5d6875", "#c5ccd4", "#f1f3f6"
BLUE, PALE_BLUE, RED, PALE_RED, PALE_AMBER = "#1f5a96", "#dce9f7", "#b3261e", "#fbe6e4", "#fdf0cf"
WIDTH = 720
# A browser has the first, and the typesetter the second.
_FONTS = "system-ui, 'Libertinus Serif', sans-serif"


def text_width(text: str, size: float = 11) -> float:
    """In a wide font."""
    return len(text) * size * 0.58


def fitted(text: str, width: float, size: float = 11) -> str:
    most = int(width / text_width(" ", size))
    return text if len(text) <= most else text[: most - 1] + "…"


class Drawing:
    def __init__(self, width: int = WIDTH) -> None:
        self.width = width
        self._shapes: list[str] = []
        self._behind: list[str] = []

    def rect(
        self,
        x: float,
        y: float,
        width: float,
        height: float,
        fill: str,
        stroke: str = "",
        *,
        behind: bool = False,
    ) -> None:
        outline = f' stroke="{stroke}" stroke-width=".7"' if stroke else ""
        size = f'x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}"'
        (self._behind if behind else self._shapes).append(f'<rect {size} fill="{fill}"{outline}/>')

    def line(
        self,
        *points: tuple[float, float],
        stroke: str = INK,
        width: float = 1,
        dashed: bool = False,
        fill: str = "none",
    ) -> None:
        path = "L".join(f"{x:.1f} {y:.1f}" for x, y in points) + ("Z" if fill != "none" else "")
        style = f'fill="{fill}" stroke="{stroke}" stroke-width="{width}"'
        self._shapes.append(
            f'<path d="M{path}" {style}' + ' stroke-dasharray="4 3"' * dashed + "/>"
        )

    def text(
        self,
        x: float,
        y: float,
        text: str,
        anchor: str = "start",
        fill: str = INK,
        size: float = 11,
        *,
        bold: bool = False,
    ) -> None:
        style = (f' text-anchor="{anchor}"' if anchor != "start" else "") + (
            f' fill="{fill}"' if fill != INK else ""
        )
        style += (f' font-size="{size}"' if size != 11 else "") + (
            ' font-weight="700"' if bold else ""
        )
        self._shapes.append(f'<text x="{x:.1f}" y="{y:.1f}"{style}>{escape(text)}</text>')

    def svg(self, height: float, title: str) -> str:
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {self.width} {height:.0f}" '
            f'width="{self.width}" height="{height:.0f}" role="img" aria-label="{escape(title)}" '
            f'font-family="{_FONTS}" font-size="11" fill="{INK}">'
            f'<rect width="{self.width}" height="{height:.0f}" fill="#fff"/>'
            f"{''.join(self._behind)}{''.join(self._shapes)}</svg>"
        )
