"""Keeps text from a DUT or a user from acting on a terminal, a shell or a page."""

import shlex
from collections.abc import Iterable

# Where Python's "surrogateescape" keeps a byte that is not UTF-8.
_STRAY_BYTES = range(0xDC80, 0xDD00)
# A line break, and the spaces and joiners that ordinary writing needs.
_HARMLESS = "\n\u00a0\u202f\u3000\u200c\u200d"


def _escaped(character: str) -> str:
    code = ord(character)
    return f"\\x{code & 0xFF:02x}" if code in _STRAY_BYTES else ascii(character)[1:-1]


def printable(text: str) -> str:
    """Escape control characters, and bytes that were not UTF-8, but not line breaks."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c in _HARMLESS else _escaped(c) for c in text)


def one_line(text: str) -> str:
    return printable(text).replace("\n", "\\n")


def from_octets(octets: bytes) -> str:
    return one_line(octets.decode(errors="surrogateescape"))


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def _shell_word(word: str) -> str:
    if word.isprintable():
        return shlex.quote(word)
    octets = word.encode(errors="surrogateescape")
    plain = set(range(0x20, 0x7F)) - set(b"'\\")
    return "$'" + "".join(chr(o) if o in plain else f"\\x{o:02x}" for o in octets) + "'"


def command_line(words: Iterable[str], **options: object) -> str:
    """What can be pasted into a shell. An option that is None or False is left out."""
    words = list(words)
    for name, value in options.items():
        flag, text = f"--{name.replace('_', '-')}", str(value)
        if value is True:
            words.append(flag)
        elif value is not None and value is not False:
            words += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
    return " ".join(map(_shell_word, words))
