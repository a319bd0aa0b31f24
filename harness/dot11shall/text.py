"""Keeps text from a DUT or a user from acting on a terminal."""


def printable(text: str) -> str:
    """Escape control characters, and bytes that were not UTF-8, but not line breaks."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
